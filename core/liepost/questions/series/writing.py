"""Writes Taylor coefficients as a sum of ascending powers, with its remainder."""

from collections.abc import Callable

from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.differential.taylor import ExactTaylor
from liepost.framework.results.values import Formula
from liepost.language.symbols import orders_of_total
from liepost.questions.series.result import Series
from liepost.runtime.progress import report


def truncated(table: ExactTaylor, order: int, tidy: Callable[[Polynomial], Polynomial]) -> Series:
    """Return each function's series through this total degree, with its coefficients tidied."""
    system, notation = table.jets.system, table.jets.system.notation
    # Each t - t0, by the text that stands for it in a product.
    differences = (Polynomial.variable(x) - origin for x, origin in system.start.items())
    distances = {p.as_variable() or f"({notation.write(p)})": p for p in differences}
    sums: dict[str, dict[Monomial, Scalar]] = {f: {} for f in system.functions}
    for total in range(order + 1):
        report(f"expanding: order {total}")
        for orders in orders_of_total(total, len(distances)):
            power = [name for name, k in zip(distances, orders, strict=True) for _ in range(k)]
            for function, terms in sums.items():
                if coefficient := table.term(Polynomial.variable(function), *orders):
                    own = tidy(coefficient).terms
                    for m in sorted(own, key=lambda m: (len(m), m)):
                        terms[tuple(sorted([*m, *power]))] = own[m]
    texts = {name: notation.write(p) for name, p in distances.items()}
    shifted = {name: p for name, p in distances.items() if name != p.as_variable()}
    series = {
        f: Formula(Polynomial(terms).substitute(shifted), notation.in_order(terms, texts), notation)
        for f, terms in sums.items()
    }
    return Series(order=order, series=series, remainder=_remainder(texts, order))


def _remainder(distances: dict[str, str], order: int) -> str:
    """Return the O-term that a sum through this order leaves out."""
    (factor, size), *others = distances.items()
    if others:
        size = " + ".join(f"abs({text})" for text in distances.values())
        factor = f"({size})"
    return f"O({factor}^{order + 1})" if order else f"O({size})"
