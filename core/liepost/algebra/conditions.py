"""Semialgebraic conditions: polynomial constraints under `and` and `or`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, product
from math import prod
from typing import Literal, NamedTuple

from liepost import limits
from liepost.algebra.polynomial import Polynomial, sign
from liepost.errors import Place

Operator = Literal["and", "or"]
Relation = Literal["=", "!=", ">", ">="]
_SIGNS = {"=": (0,), "!=": (-1, 1), ">": (1,), ">=": (0, 1)}


class Constraint(NamedTuple):
    """The statement that `polynomial` stands in this relation to zero."""

    polynomial: Polynomial
    relation: Relation
    place: Place | None = None

    def allows(self, sign_of_value: int | None) -> bool:
        return sign_of_value in _SIGNS[self.relation]

    def negated(self) -> Constraint:
        if self.relation in ("=", "!="):
            return self._replace(relation="!=" if self.relation == "=" else "=")
        return Constraint(-self.polynomial, ">" if self.relation == ">=" else ">=", self.place)

    def mapped(self, change: Callable[[Polynomial], Polynomial]) -> Constraint:
        return self._replace(polynomial=change(self.polynomial))

    @property
    def truth(self) -> bool | None:
        """Whether it holds; None if that depends on a variable."""
        if self.polynomial.is_constant:
            return self.allows(sign(self.polynomial.constant_term))
        return None


class Junction(NamedTuple):
    operator: Operator
    parts: tuple[Condition, ...]


Condition = Constraint | Junction
Case = tuple[Constraint, ...]
TRUE, FALSE = Junction("and", ()), Junction("or", ())


def all_of(parts: Iterable[Condition]) -> Junction:
    return Junction("and", tuple(parts))


def constraints_in(condition: Condition) -> Iterator[Constraint]:
    if isinstance(condition, Constraint):
        yield condition
    else:
        for part in condition.parts:
            yield from constraints_in(part)


def equations_in(constraints: Iterable[Constraint]) -> list[Polynomial]:
    return [c.polynomial for c in constraints if c.relation == "="]


def conjuncts(condition: Condition) -> Iterator[Condition]:
    """Yield the parts that the outermost `and`s join."""
    if isinstance(condition, Constraint) or condition.operator == "or":
        yield condition
    else:
        for part in condition.parts:
            yield from conjuncts(part)


def cases(condition: Condition) -> list[Case]:
    """Return the disjunctive normal form: conjunctions whose union is the condition."""
    if isinstance(condition, Constraint):
        return [(condition,)]
    parts = [cases(part) for part in condition.parts]
    if condition.operator == "or":
        return list(chain.from_iterable(parts))
    limits.CASES.check(prod(map(len, parts)), hint="use fewer conditions with 'or'")
    return [tuple(chain.from_iterable(choice)) for choice in product(*parts)]


def negation(condition: Condition) -> Condition:
    if isinstance(condition, Constraint):
        return condition.negated()
    parts = tuple(map(negation, condition.parts))
    return Junction("or" if condition.operator == "and" else "and", parts)


def mapped(condition: Condition, change: Callable[[Polynomial], Polynomial]) -> Condition:
    """Return the condition with each polynomial changed."""
    if isinstance(condition, Constraint):
        return condition.mapped(change)
    return condition._replace(parts=tuple(mapped(part, change) for part in condition.parts))


def holds(condition: Condition, test: Callable[[Constraint], bool]) -> bool:
    """Tell whether the condition holds, where `test` decides each constraint."""
    if isinstance(condition, Constraint):
        return test(condition)
    join = all if condition.operator == "and" else any
    return join(holds(part, test) for part in condition.parts)


def joined(operator: Operator, parts: Iterable[Condition]) -> Condition:
    """Return the junction, less the parts that are plainly true or false."""
    neutral, absorbing = (TRUE, FALSE) if operator == "and" else (FALSE, TRUE)
    kept = []
    for part in parts:
        if isinstance(part, Constraint) and part.truth is not None:
            part = TRUE if part.truth else FALSE
        if part == absorbing:
            return absorbing
        if part != neutral:
            kept.append(part)
    return kept[0] if len(kept) == 1 else Junction(operator, tuple(kept))
