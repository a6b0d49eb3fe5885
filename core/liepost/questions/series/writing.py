"""Writes Taylor coefficients as a sum of powers, with its remainder."""

from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.framework.results.values import Formula
from liepost.language.symbols import Orders
from liepost.translate.system import System


def _distances(system: System) -> dict[str, Polynomial]:
    """Return t - t0 for each independent variable, by the text that stands for it in a product."""
    differences = (
        Polynomial.variable(x) - origin
        for x, origin in zip(system.independent, system.origin, strict=True)
    )
    return {p.as_variable() or f"({system.notation.write(p)})": p for p in differences}


def truncated(system: System, coefficients: dict[Orders, Polynomial]) -> Formula:
    """Return the sum, written by ascending powers."""
    distances, notation = _distances(system), system.notation
    terms: dict[Monomial, Scalar] = {}
    for orders, coefficient in coefficients.items():
        power = [name for name, k in zip(distances, orders, strict=True) for _ in range(k)]
        for m in sorted(coefficient.terms, key=lambda m: (len(m), m)):
            terms[tuple(sorted([*m, *power]))] = coefficient.terms[m]
    text = notation.in_order(terms, {name: notation.write(p) for name, p in distances.items()})
    shifted = {name: p for name, p in distances.items() if name != p.as_variable()}
    return Formula(Polynomial(terms).substitute(shifted), text, notation)


def remainder(system: System, order: int) -> str:
    """Return the O-term that a sum through this order leaves out."""
    distances = _distances(system)
    sizes = " + ".join(f"abs({system.notation.write(p)})" for p in distances.values())
    if not order:
        return f"O({sizes if len(distances) > 1 else system.notation.write(*distances.values())})"
    return f"O({f'({sizes})' if len(distances) > 1 else min(distances)}^{order + 1})"
