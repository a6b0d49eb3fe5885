"""`series`: the Taylor expansion of a solution."""

from math import comb

from typing_extensions import Unpack

from liepost import limits
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.dynamics.features import Feature
from liepost.framework import arguments
from liepost.framework.asking import Options, Task, ask
from liepost.framework.results.values import Formula
from liepost.language.symbols import Orders
from liepost.questions.series.expansion import expand
from liepost.questions.series.result import Series
from liepost.translate.system import System


def _distances(system: System) -> dict[str, Polynomial]:
    """t - t0 for each independent variable, by the text that stands for it in a product."""
    differences = (
        Polynomial.variable(x) - origin
        for x, origin in zip(system.independent, system.origin, strict=True)
    )
    return {p.as_variable() or f"({system.notation.write(p)})": p for p in differences}


def _formula(system: System, coefficients: dict[Orders, Polynomial]) -> Formula:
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


def _remainder(system: System, order: int) -> str:
    distances = _distances(system)
    sizes = " + ".join(f"abs({system.notation.write(p)})" for p in distances.values())
    if not order:
        return f"O({sizes if len(distances) > 1 else system.notation.write(*distances.values())})"
    return f"O({f'({sizes})' if len(distances) > 1 else min(distances)}^{order + 1})"


def series(
    system: System, order: int = 5, *, radical: Radical | None = None, **options: Unpack[Options]
) -> Series:
    """The Taylor expansion of each function of `system`, through the total degree `order`.

    The expansion is at the point of the data, and free initial values become symbols. The
    coefficients are exact; convergence is not claimed. At a singular point of an ODE there is an
    answer if exactly one power series fits, and otherwise an `InputError`. `radical` ("real" or
    "complex") simplifies the assumptions first. `options` are backend, timeout, progress, set,
    symbolic and seed, as in `help(liepost)`.

    >>> import liepost as lp
    >>> bessel = lp.parse("independent x\\nx*y'' + y' + x*y = 0\\ny(0) = 1")
    >>> lp.series(bessel, 4).series["y"]
    1 - 1/4*x^2 + 1/64*x^4
    """
    order = arguments.natural_number(order, "order")

    def work(task: Task) -> Series:
        forked = task.system
        limits.EXPONENT.check(order, hint="lower --order")
        limits.EXPANSION.check(comb(order + len(forked.independent), order), hint="lower --order")
        dynamics = task.dynamics(Feature.ALL)
        expansion = expand(dynamics, order, arguments.radical_kind(radical))
        return Series(
            notes=tuple(expansion.notes),
            order=order,
            series={f: _formula(forked, own) for f, own in expansion.coefficients.items()},
            symbols=expansion.symbols,
            remainder=_remainder(forked, order),
        )

    return ask(Series, work, system, options)
