"""Signs that a group of variables keeps together, such as the species of a reaction network.

If each term of x' that may be negative has the factor x, and so for the whole group, then no member
becomes negative. That is the comparison rule, with a sum that is read off the terms.
"""

from collections.abc import Mapping
from dataclasses import replace

from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import ONE, Polynomial, powers
from liepost.certificates.proofs import Member, Square, Step, Sum
from liepost.safety.knowledge import Knowledge
from liepost.safety.signs import Slope, initially


def _by_terms(known: Knowledge, name: str, signs: Mapping[str, int]) -> Slope | None:
    """Split the slope of sign * variable into a multiple of that, and terms that are >= 0."""
    slope, rate, squares = known.flow.derivative(Polynomial.variable(name)), {}, []
    if not all(map(known.flow.is_bounded, slope.variables)):
        return None
    for monomial, coefficient in slope.terms.items():
        if name in monomial:
            k = monomial.index(name)
            rate[monomial[:k] + monomial[k + 1 :]] = coefficient
            continue
        weight, factors, root = coefficient * signs[name], [], ONE
        for v, k in powers(monomial):
            root *= Polynomial.variable(v) ** (k // 2)
            if k % 2:
                weight *= signs.get(v, 0)
                factors.append(Polynomial.variable(v) * signs.get(v, 0))
        if weight <= 0:
            return None
        squares.append(Square(tuple(factors), (root,), ((weight,),)))
    return Polynomial(rate), Sum(tuple(squares))


def _signs_among(facts: tuple[Constraint, ...]) -> dict[str, int]:
    stated = (c.polynomial for c in facts if c.relation in (">", ">="))
    return {v: side for p in stated for side in (1, -1) if (v := (p * side).as_variable())}


def lasting_signs(known: Knowledge) -> dict[Polynomial, Slope]:
    """Return the largest group of signed variables that keep the signs they seem to start with."""
    flow, given = known.flow, _signs_among(known.facts.constraints)
    names = {v for v in known.subsystem(flow.state) if v in flow.field or flow.is_constant(v)}
    starts = {v: known.values(Polynomial.variable(v))[:1] for v in sorted(names - given.keys())}
    group = {v: s for v, x in starts.items() for s in (-1, 1) if x.size and (x * s >= -1e-9).all()}
    while True:
        signs = given | group
        slopes = {v: slope for v in group if (slope := _by_terms(known, v, signs))}
        if len(slopes) == len(group):
            break
        group = {v: group[v] for v in slopes}
    # A constant or an atom is a member only if the slope of a state variable rests on its sign.
    wanted = [v for v in flow.state if v in group]
    for v in wanted:
        used = {w for p in slopes[v][1].facts for w in p.variables}
        wanted += sorted(used.intersection(group).difference(wanted))
    return {Polynomial.variable(v) * group[v]: slopes[v] for v in wanted}


def positivity_step(known: Knowledge, group: Mapping[Polynomial, Slope]) -> Step | None:
    """Prove the group's signs, less those that fail at the start or a jump, or rest on such."""
    starts = ((p, initially(known, p)) for p in group if not known.clock.is_up)
    members = [Member(p, *start, *group[p]) for p, start in starts if start]
    while members:
        lost = group.keys() - {m.polynomial for m in members}
        tried = tuple(m for m in members if lost.isdisjoint(m.always.facts))
        step = known.with_jumps(Step("comparison", tried))
        if len(step.members) == len(members):
            return step
        members, kept = list(step.members), {m.polynomial for m in step.members}
        # A jump to 0 breaks only the strict sign.
        for m in (m for m in tried if m.strict and m.polynomial not in kept):
            if weak := known.holds_initially(Constraint(m.polynomial, ">=")):
                members.append(replace(m, strict=False, initially=weak))
    return None
