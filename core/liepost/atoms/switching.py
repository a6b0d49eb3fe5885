"""Conditions as indicators, and indicators as cases.

In the equations a condition is a polynomial in steps, so that no branch is ever enumerated. In a
set of states it is the other way round: a step is split into its two cases, which are exact.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate, pairwise

from liepost import tuning
from liepost.algebra.conditions import (
    FALSE,
    TRUE,
    Condition,
    Constraint,
    constraints_in,
    joined,
    mapped,
    negation,
)
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.atoms.table import Atoms
from liepost.errors import UndefinedError


def indicator(condition: Condition, atoms: Atoms) -> Polynomial:
    """Return a polynomial in steps that is 1 where the condition holds, and 0 elsewhere."""
    if isinstance(condition, Constraint):
        p, relation, _ = condition
        if relation in (">", ">="):
            return atoms.step(p) if relation == ">" else ONE - atoms.step(-p)
        differs = atoms.step(p) + atoms.step(-p)
        return differs if relation == "!=" else ONE - differs
    parts = [indicator(part, atoms) for part in condition.parts]
    return every(parts, atoms) if condition.operator == "and" else some(parts, atoms)


def every(indicators: Sequence[Polynomial], atoms: Atoms) -> Polynomial:
    return reduce(atoms.both, indicators, ONE)


def some(indicators: Sequence[Polynomial], atoms: Atoms) -> Polynomial:
    return ONE - every([ONE - s for s in indicators], atoms)


def greatest(values: Sequence[Polynomial], atoms: Atoms) -> Polynomial:
    """Return the maximum. For two values it has the same step as their minimum."""
    if len(values) == 2:
        return (values[0] + values[1] + atoms.absolute(values[0] - values[1])) / 2
    wins = [
        every([ONE - atoms.step(later - value) for later in values[i + 1 :]], atoms)
        for i, value in enumerate(values[:-1])
    ]
    # The first value that no later one exceeds is taken.
    none_yet = [*accumulate((ONE - s for s in wins), atoms.both, initial=ONE), ZERO]
    taken = (before - after for before, after in pairwise(none_yet))
    return atoms.simplified(Polynomial.dot(zip(taken, values, strict=True)))


def _steps_in(conditions: Sequence[Condition], atoms: Atoms) -> list[str]:
    names = variables_of(c.polynomial for part in conditions for c in constraints_in(part))
    return list(atoms.steps(atoms.within(names)))


def in_turn(conditions: Sequence[Condition], negated: bool, atoms: Atoms) -> Condition:
    """Join conditions of which each presupposes the earlier ones, or negate their conjunction.

    No alternative of the result mentions an atom that is undefined in it.
    """
    steps = _steps_in(conditions, atoms)
    return _in_turn(conditions, negated, atoms, 0 < len(steps) <= tuning.MOST_SPLIT_SWITCHES)


def _in_turn(
    conditions: Sequence[Condition], negated: bool, atoms: Atoms, split: bool
) -> Condition:
    if not conditions:
        return FALSE if negated else TRUE
    if not (negated or split):
        return joined("and", conditions)
    first, *rest = conditions
    for name in _steps_in([first], atoms)[:1] if split else ():
        above = Constraint(atoms[name].argument, ">")
        sides = (
            joined("and", [side, _given(name, value, conditions, negated, atoms)])
            for side, value in ((above, ONE), (above.negated(), ZERO))
        )
        return joined("or", sides)
    later = joined("and", [first, _in_turn(rest, negated, atoms, split)])
    return joined("or", [negation(first), later]) if negated else later


def _given(
    step: str, value: Polynomial, conditions: Sequence[Condition], negated: bool, atoms: Atoms
) -> Condition:
    try:
        decided = [mapped(c, lambda p: atoms.substitute(p, {step: value})) for c in conditions]
    except UndefinedError:
        return TRUE if negated else FALSE
    return _in_turn(decided, negated, atoms, split=True)
