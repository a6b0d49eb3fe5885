"""What is known at some state, and the checking of one sum against it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.matrices import is_positive_semidefinite
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.atoms.intervals import Interval
from liepost.atoms.table import Atoms
from liepost.checker.bounds import Ranges, holds
from liepost.checker.proofs import Sum

_MOST_FACTORS = 32


class RejectedError(Exception):
    """The certificate does not prove its claim for this model."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise RejectedError(complaint)


class Facts:
    """All the `constraints` hold, and at least one case of each of the `alternatives`."""

    def __init__(
        self,
        atoms: Atoms,
        constraints: Iterable[Constraint],
        alternatives: Iterable[Sequence[Case]] = (),
    ) -> None:
        self.atoms, self.alternatives = atoms, tuple(alternatives)
        self.constraints = tuple(constraints)

    def __add__(self, more: Iterable[Constraint] | Facts) -> Facts:
        if isinstance(more, Facts):
            alternatives = self.alternatives + more.alternatives
            return Facts(self.atoms, self.constraints + more.constraints, alternatives)
        return Facts(self.atoms, (*self.constraints, *more), self.alternatives)

    @cached_property
    def ranges(self) -> Ranges:
        return Ranges(self.constraints, self.atoms)

    @cached_property
    def _zero(self) -> set[Polynomial]:
        return {q for p, relation, _ in self.constraints if relation == "=" for q in (p, -p)}

    @cached_property
    def _signed(self) -> dict[Polynomial, bool]:
        """The polynomials that are not negative, and whether they are positive."""
        found: dict[Polynomial, bool] = {}
        for p, relation, _ in self.constraints:
            if relation != "=":
                g = p * p if relation == "!=" else p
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
                product = Polynomial.product(factors)
                if product / product.content == p / p.content:
                    return True
        return any(
            all(any(s <= {c[:2] for c in case} for s in stated) for case in known)
            for known in self.alternatives
        )

    def _leaves(self, proof: Sum, what: str) -> Iterator[tuple[Facts, Sum]]:
        """Yield each plain sum in the proof, with the facts that it may use."""
        for bound in proof.bounds:
            covered = self.ranges.of(bound.argument).within(Interval.between(bound.low, bound.high))
            require(covered, f"{what}: an argument may leave the interval of its bound")
            require(holds(bound, self.atoms), f"{what}: a bound on a function does not hold")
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
