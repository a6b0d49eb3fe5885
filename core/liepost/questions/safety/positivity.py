"""Signs that a group of variables keeps together, such as the species of a reaction network.

If each term of x' that may be negative has the factor x, and so for the whole group, then no member
becomes negative. That is the comparison rule, with a sum that is read off the terms.
"""

from collections.abc import Iterable, Mapping
from math import prod

from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.polynomial import Polynomial, monomial_quotient, powers, variables_of
from liepost.checker.proofs import Square, Sum
from liepost.statements.facts import Facts
from liepost.statements.flow import Flow
from liepost.statements.obligations import is_evidently_empty

Slope = tuple[Polynomial, Sum]
"""A rate, and a sum that equals L p - rate * p."""


def _by_terms(flow: Flow, name: str, signs: Mapping[str, int]) -> Slope | None:
    """Split the slope of sign * variable into a multiple of that, and terms that are >= 0."""
    slope, rate, squares = flow.derivative(Polynomial.variable(name)), {}, []
    if not all(map(flow.is_bounded, slope.variables)):
        return None
    for monomial, coefficient in slope.terms.items():
        if (rest := monomial_quotient(monomial, (name,))) is not None:
            rate[rest] = coefficient
            continue
        odd = [v for v, k in powers(monomial) if k % 2]
        if (weight := coefficient * prod(signs.get(v, 0) for v in (name, *odd))) <= 0:
            return None
        factors = tuple(Polynomial.variable(v) * signs[v] for v in odd)
        root = Polynomial.product(Polynomial.variable(v) ** (k // 2) for v, k in powers(monomial))
        squares.append(Square(factors, (root,), ((weight,),)))
    return Polynomial(rate), Sum(tuple(squares))


def _initial_signs(start: Facts, name: str) -> set[int]:
    """Return the signs that a variable may have at the start. A reciprocal has its divisor's."""
    divisors = start.atoms.denominators([name])
    return start.ranges.signs(divisors.get(name, Polynomial.variable(name)))


def lasting_signs(flow: Flow, start: Facts) -> dict[Polynomial, Slope]:
    """Return the largest group of signed variables that keep the signs they visibly start with."""
    stated = (c.polynomial for c in flow.always.constraints if c.relation in (">", ">="))
    given = {v: side for p in stated for side in (1, -1) if (v := (p * side).as_variable())}
    names = {*flow.field, *filter(flow.is_constant, variables_of(flow.field.values()))}
    initial = {v: _initial_signs(start, v) for v in sorted(names - given.keys())}
    group = {v: side for v in initial for side in (-1, 1) if -side not in initial[v]}
    while True:
        signs = given | group
        slopes = {v: slope for v in group if (slope := _by_terms(flow, v, signs))}
        if len(slopes) == len(group):
            break
        group = {v: group[v] for v in slopes}
    # A constant or an atom is a member only if the slope of a state variable rests on its sign.
    wanted = [v for v in flow.state if v in group]
    for v in wanted:
        used = {w for p in slopes[v][1].facts for w in p.variables}
        wanted += sorted(used.intersection(group).difference(wanted))
    return {Polynomial.variable(v) * group[v]: slopes[v] for v in wanted}


def not_excluded(start: Facts, group: Iterable[Polynomial], goals: Iterable[Case]) -> list[Case]:
    """Return the goals that the signs of the group do not visibly rule out."""
    signs = (Constraint(p, ">=" if 0 in start.ranges.signs(p) else ">") for p in group)
    hoped = Facts(start.atoms, signs)
    return [goal for goal in goals if not is_evidently_empty(hoped, goal)]
