"""The indicial equation of an ODE along a truncated power series.

Add the term t^(m + d[f]) to each function f. For large m that first changes equation i at the order
m + c[i], where c and d are the structural offsets of the linearised system's valuations. The change
is linear, and its matrix is polynomial in m.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.polynomial import Polynomial, ratio
from liepost.differential.division import Division
from liepost.differential.mass_matrix import maximal_minors
from liepost.differential.structure import matchable, offsets
from liepost.differential.taylor import ExactTaylor
from liepost.dynamics.solved import Dynamics
from liepost.language.symbols import Derivative

INDEX = "#m"


class Indicial(NamedTuple):
    """Each step m from `start` on has one solution, if `determinant` is not 0 at INDEX = m."""

    determinant: Polynomial
    start: int
    least_shift: int

    @property
    def exponents(self) -> Polynomial:
        """Its roots are the lowest powers of t - t0 by which neighbouring solutions differ."""
        return self.determinant.substitute({INDEX: Polynomial.variable(INDEX) - self.least_shift})


class _Term(NamedTuple):
    """The lowest term of an equation's partial derivative by a function's derivative.

    `drop` is the order of that derivative, less the term's power of t - t0.
    """

    function: str
    order: int
    drop: int
    coefficient: Polynomial


def falling_power(base: Polynomial, count: int) -> Polynomial:
    return Polynomial.product(base - k for k in range(count))


def last_whole_root(division: Division, factor: Polynomial, start: int) -> int | None:
    """Return a bound, at least `start` - 1, on the whole roots of an irreducible factor in INDEX.

    None if that depends on constants, or on numbers that cannot be enclosed.
    """
    if factor.variables == {INDEX}:
        root = ratio(-factor.constant_term, factor.terms[INDEX,]) if factor.degree == 1 else None
        return int(root) if root is not None and root.denominator == 1 else start - 1
    last, is_numeric = start - 1, all(map(division.is_number, factor.coefficients_in(INDEX)))
    for m in range(start, start + tuning.SINGULAR_HIGHEST_INDEX):
        layers = factor.substitute({INDEX: Polynomial.variable(INDEX) + m}).coefficients_in(INDEX)
        signs = division.signs(layers)
        # By Descartes' rule, coefficients of one sign leave no root from m on.
        if signs[0] and all(s == signs[0] for s, p in zip(signs, layers, strict=True) if p):
            return last
        if not is_numeric:
            break
        last = last if signs[0] else m
    return None


def indicial_equation(
    dynamics: Dynamics,
    table: ExactTaylor,
    equations: Sequence[Polynomial],
    known: Mapping[str, int],
    imposed: int,
) -> Indicial | None:
    """Return the indicial determinant, or None if it is 0 or more terms are needed.

    `known` counts each function's known coefficients. The equations hold through order `imposed`.
    """
    derivatives = dynamics.symbols.derivatives
    partials = [
        {derivatives[v]: p for v, p in dynamics.atoms.gradient(e).items() if v in derivatives}
        for e in equations
    ]
    top = max((d.orders[0] for row in partials for d in row), default=0)

    def lowest(derivative: Derivative, partial: Polynomial) -> list[_Term]:
        function, (order,) = derivative
        for k in range(min(known.values()) - top):
            if not dynamics.vanishes(coefficient := table.term(partial, k)):
                return [_Term(function, order, order - k, coefficient)]
        return []

    rows = [[term for pair in row.items() for term in lowest(*pair)] for row in partials]
    ordered = (sorted(row, key=lambda t: t.drop) for row in rows)
    signatures = [{t.function: t.drop for t in row} for row in ordered]
    if len(matchable(signatures)) < len(known):
        return None
    c, d, _ = offsets(signatures, [0] * len(rows))
    start = min(*(known[f] - d[f] for f in known), imposed + 1 - max(c))
    # Terms of second order in the change, and partials that are 0 so far, must come in later.
    margin = start + min(d.values()) - top
    if margin < 1 or 2 * margin <= start + max(c):
        return None
    index = Polynomial.variable(INDEX)

    def entry(row: list[_Term], offset: int, f: str) -> Polynomial:
        return Polynomial.dot(
            (t.coefficient, falling_power(index + d[f], t.order))
            for t in row
            if t.function == f and t.drop + offset == d[f]
        )

    matrix = [[entry(row, offset, f) for f in known] for row, offset in zip(rows, c, strict=True)]
    determinant = Polynomial.sum(maximal_minors(matrix, dynamics.backend.ring).values())
    if dynamics.vanishes(determinant):
        return None
    return Indicial(dynamics.atoms.simplified(determinant), start, min(d.values()))
