"""Facts about a model's atoms, whose lemmas are shown by interval arithmetic."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Self

from liepost.algebra.conditions import Case, Constraint
from liepost.atoms.intervals import Interval
from liepost.atoms.table import Atoms
from liepost.checker import facts
from liepost.checker.flows import Lemma
from liepost.checker.proofs import Bound
from liepost.statements.bounds import Ranges, holds


class Facts(facts.Facts):
    """Facts that show each lemma when it is asked for, and add it to the list `shown`, if any."""

    def __init__(
        self,
        atoms: Atoms,
        constraints: Iterable[Constraint],
        alternatives: Iterable[Sequence[Case]] = (),
        shown: list[Lemma] | None = None,
    ) -> None:
        super().__init__((), constraints, alternatives)
        self.atoms, self.shown = atoms, shown

    def only(
        self, constraints: Iterable[Constraint], alternatives: Iterable[Sequence[Case]] = ()
    ) -> Self:
        return type(self)(self.atoms, constraints, alternatives, self.shown)

    @cached_property
    def ranges(self) -> Ranges:
        return Ranges(self.constraints, self.atoms)

    def _shows(self, fact: Constraint, bound: Bound | None) -> bool:
        if bound is None:
            return self.ranges.show(fact)
        return self.ranges.of(bound.argument).within(Interval.between(bound.low, bound.high))

    def imply(self, fact: Constraint, bound: Bound | None = None) -> bool:
        is_bound = bound is None or (bound.fact[:2] == fact[:2] and holds(bound, self.atoms))
        if not (is_bound and self._shows(fact, bound)):
            return False
        if self.shown is not None:
            leaves = self.atoms.leaves
            names = leaves((bound.argument if bound else fact.polynomial).variables)
            near = self.only(c for c in self.constraints if leaves(c.polynomial.variables) <= names)
            given = near if near._shows(fact, bound) else self
            self.shown.append(Lemma(given.constraints, fact, bound))
        return True
