"""What is known at some state, and the checking of one sum against it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Self

from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.matrices import is_positive_semidefinite
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.checker.arithmetic import RejectedError, product, require, spend, substitute, table
from liepost.checker.flows import Lemma, Transition
from liepost.checker.proofs import Bound, Sum

_MOST_FACTORS = 32


class Facts:
    """All the `constraints` hold, and at least one case of each of the `alternatives`."""

    def __init__(
        self,
        lemmas: Sequence[Lemma],
        constraints: Iterable[Constraint],
        alternatives: Iterable[Sequence[Case]] = (),
    ) -> None:
        self.lemmas, self.alternatives = lemmas, tuple(alternatives)
        self.constraints = tuple(constraints)

    def only(
        self, constraints: Iterable[Constraint], alternatives: Iterable[Sequence[Case]] = ()
    ) -> Self:
        """Return other facts, with the same lemmas."""
        return type(self)(self.lemmas, constraints, alternatives)

    def __add__(self, more: Iterable[Constraint] | Facts) -> Self:
        if isinstance(more, Facts):
            alternatives = self.alternatives + more.alternatives
            return self.only(self.constraints + more.constraints, alternatives)
        return self.only((*self.constraints, *more), self.alternatives)

    @property
    def variables(self) -> set[str]:
        cases = (case for part in self.alternatives for case in part)
        return variables_of(c.polynomial for case in (self.constraints, *cases) for c in case)

    def imply(self, fact: Constraint, bound: Bound | None = None) -> bool:
        """Tell whether a lemma gives the fact. A `bound` says how it could be shown."""
        known = {c[:2] for c in self.constraints}
        found = (lemma.given for lemma in self.lemmas if lemma.fact[:2] == fact[:2])
        return any(all(c[:2] in known for c in given) for given in found)

    def before(self, jump: Transition) -> Self:
        """Return what these facts about the state after a jump say of the state before it."""
        values, lost = table(jump.after), set(jump.lost)

        def moved(case: Case) -> Case:
            kept = (c for c in case if lost.isdisjoint(c.polynomial.variables))
            found = (c.mapped(lambda p: substitute(p, values)) for c in kept)
            return tuple(c for c in found if not c.truth)

        return self.only(moved(self.constraints), (list(map(moved, a)) for a in self.alternatives))

    @cached_property
    def _zero(self) -> set[Polynomial]:
        return {q for p, relation, _ in self.constraints if relation == "=" for q in (p, -p)}

    @cached_property
    def _signed(self) -> dict[Polynomial, bool]:
        """The polynomials that are not negative, and whether they are positive."""
        found: dict[Polynomial, bool] = {}
        for p, relation, _ in self.constraints:
            if relation != "=":
                g = product([p, p]) if relation == "!=" else p
                found[g] = found.get(g, False) or relation != ">="
        return found

    def _are_exhaustive(self, cases: Sequence[Case]) -> bool:
        """Tell whether the cases hold opposites, an equation's factors or known alternatives."""
        stated = [{c[:2] for c in case} for case in cases]
        single = [case[0] for case in cases if len(case) == 1]
        if any({c.negated()[:2]} in stated for c in single):
            return True
        factors = [c.polynomial for c in single if c.relation == "="]
        degree = sum(p.degree for p in factors)
        for p in self._zero:
            if p and p.degree == degree:
                whole = product(factors)
                if whole / whole.content == p / p.content:
                    return True
        return any(
            all(any(s <= {c[:2] for c in case} for s in stated) for case in known)
            for known in self.alternatives
        )

    def _leaves(self, proof: Sum, what: str) -> Iterator[tuple[Facts, Sum]]:
        """Yield each plain sum in the proof, with the facts that it may use."""
        for bound in proof.bounds:
            require(self.imply(bound.fact, bound), f"{what}: a bound on a function is not shown")
        facts = self + [bound.fact for bound in proof.bounds] if proof.bounds else self
        if not proof.cases:
            yield facts, proof
            return
        require(not proof.squares and not proof.multiples, f"{what}: cases come with terms")
        cases = [case.assumes for case in proof.cases]
        require(facts._are_exhaustive(cases), f"{what}: the cases leave something out")
        for case in proof.cases:
            yield from (facts + case.assumes)._leaves(case.proof, what)

    def _add_up(self, proof: Sum, total: Polynomial, what: str) -> None:
        """Check that the sum equals `total`, which is then non-negative."""
        equations = (m.equation in self._zero for m in proof.multiples)
        require(all(equations), f"{what}: an equation is not known")
        for square in proof.squares:
            factors = (g in self._signed for g in square.factors)
            require(all(factors), f"{what}: an inequality is not known")
            require(len(square.factors) <= _MOST_FACTORS, f"{what}: a product is too long")
            spend(len(square.gram) ** 3 // 6)
            require(
                len(square.gram) == len(square.basis) and is_positive_semidefinite(square.gram),
                f"{what}: a matrix is not positive semidefinite",
            )
        require(proof.expanded == total, f"{what}: the identity does not hold")

    def _has_positive_term(self, proof: Sum) -> bool:
        return any(
            s.basis == (ONE,) and s.gram > ((0,),) and all(map(self._signed.get, s.factors))
            for s in proof.squares
        )

    def contradict(self, proof: Sum, what: str) -> None:
        """Check a Positivstellensatz refutation: a sum with a positive term that equals 0."""
        for facts, leaf in self._leaves(proof, what):
            facts._add_up(leaf, ZERO, what)
            require(facts._has_positive_term(leaf), f"{what}: no term is strictly positive")

    def vanish(self, p: Polynomial, proof: Sum, what: str) -> None:
        """Check that p = 0: as a member of the ideal, or as p != 0 is contradictory."""
        for facts, leaf in self._leaves(proof, what):
            if leaf.squares:
                (facts + [Constraint(p, "!=")]).contradict(Sum(leaf.squares, leaf.multiples), what)
            else:
                facts._add_up(leaf, p, what)

    def bound_slope(
        self,
        slope: Polynomial,
        proof: Sum,
        members: Sequence[Constraint],
        is_bounded: Callable[[str], bool],
        what: str,
    ) -> None:
        """Check that each case is impossible, or has a sum that equals `slope`.

        Only those sums may use the `members`, which are yet to be proved. Grönwall's lemma then
        needs bounded coefficients. The slope of an equation must lie in the ideal.
        """
        for facts, leaf in self._leaves(proof, what):
            if facts._has_positive_term(leaf):
                try:
                    facts._add_up(leaf, ZERO, what)
                    continue
                except RejectedError:
                    pass
            is_equation = all(c.relation == "=" for c in members)
            require(not (is_equation and leaf.squares), f"{what}: a derivative is not in the ideal")
            parts = [m.cofactor for m in leaf.multiples] + [
                b for s in leaf.squares for b in s.basis
            ]
            names = variables_of([*parts, *leaf.facts])
            require(all(map(is_bounded, names)), f"{what}: a coefficient may be unbounded")
            (facts + members)._add_up(leaf, slope, what)
