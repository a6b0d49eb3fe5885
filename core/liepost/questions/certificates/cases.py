"""Splits an obligation into polynomial cases, and refutes it case by case.

There is a case for each alternative of the domain, each branch of a switch and each value of a
mode. Within a case, the argument of each elementary function is confined to an interval where
that can be proved, and bounds on the function over that interval join the facts.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, product

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint, equations_in
from liepost.algebra.factoring import factors
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.checker.arithmetic import RejectedError
from liepost.checker.proofs import Alternative, Bound, Sum
from liepost.checker.rules import landings
from liepost.questions.certificates import sampling
from liepost.questions.certificates.cofactors import Lifter
from liepost.questions.certificates.function_bounds import FunctionBounds, rounded_up
from liepost.questions.certificates.sos.identities import Frame, Region, variables_in
from liepost.questions.certificates.sos.programs import Solvers
from liepost.questions.certificates.sos.refutation import (
    refute_by_products,
    refute_obvious,
    refute_plainly,
)
from liepost.statements import obligations
from liepost.statements.facts import Facts
from liepost.statements.flow import Flow


@dataclass
class Split:
    """A tree of cases. A node is `closed` by a refutation, has `cases`, or is an open leaf."""

    facts: Case = ()
    bounds: Sequence[Bound] = ()
    cases: list[tuple[Case, Split]] = field(default_factory=list)
    closed: Sum | None = None

    @property
    def leaves(self) -> list[Case]:
        """The facts of each case that is still open."""
        if self.cases or self.closed:
            return [leaf for _, node in self.cases for leaf in node.leaves]
        return [self.facts]


class Prover:
    """Proves that facts about one flow contradict each other, and remembers the bounds it finds."""

    def __init__(self, flow: Flow, solvers: Solvers) -> None:
        self.flow, self.solvers, self.atoms = flow, solvers, flow.atoms
        self.order, self.bounds = flow.dynamics.order, FunctionBounds(flow.atoms)
        self._cuts: dict[tuple[Case, Polynomial], tuple[Constraint, Sum] | None] = {}

    def split(
        self, facts: Facts, about: Iterable[Polynomial], frame: Frame, degree: int = 2
    ) -> Split:
        """Split the facts into the cases that matter to `about`, with bounds up to this degree."""
        if not (facts.alternatives or self.flow.jumps or self.atoms):
            return Split(facts.constraints)
        defining = set(self.flow.with_atoms((), variables_in(facts.constraints)))
        names = variables_of(about) | variables_in(set(facts.constraints) - defining)
        names = self._with_inner(names)
        kept = (c for c in facts.constraints if self.atoms.keys() & c.polynomial.variables <= names)
        facts = Facts(self.atoms, kept, facts.alternatives)
        return self._split(facts, names, frame, degree, tuning.SAFETY_CASES, ())

    def _with_inner(self, names: set[str]) -> set[str]:
        """Add the variables inside the atoms. A sine does not bring its cosine."""
        for name in reversed(self.atoms.within(names)):
            names = names | self.atoms[name].inputs if name in names else names
        return names

    def _split(
        self, facts: Facts, names: set[str], frame: Frame, degree: int, most: float, new: Case
    ) -> Split:
        region = Region(facts.constraints, self.order, frame)
        if closed := refute_obvious(region) or self._plainly(facts.constraints, new, frame, (0,)):
            return Split(closed=closed)
        if (options := self._options(facts, names, region)) and len(options) <= most:
            share = most / len(options)
            nodes = [
                self._split(
                    facts + case, names | variables_in(case), frame, degree, share, case[::-1]
                )
                for case in options
            ]
            return Split(cases=list(zip(options, nodes, strict=True)))
        return self._bounded(facts, [a for a in self.atoms.within(names) if a in names], degree)

    def _plainly(self, facts: Case, goal: Case, frame: Frame, extra: Sequence[int]) -> Sum | None:
        return refute_plainly(facts, goal, self.order, frame, self.solvers, extra) if goal else None

    def _options(self, facts: Facts, names: set[str], region: Region) -> Sequence[Case]:
        """Return the next cases: open alternatives, or the linear factors of an equation."""
        known = set(facts.constraints)
        for alternatives in facts.alternatives:
            if alternatives and not any(known.issuperset(case) for case in alternatives):
                return alternatives
        for p in equations_in(facts.constraints):
            varying = [v for v in p.variables if not self.flow.is_constant(v)] or p.variables
            if len(varying) == 1 < p.degree and names.issuperset(varying) and region.into(p):
                found = factors(p, self.order, self.flow.dynamics.backend.ring)
                if len(found) == p.degree:
                    return [(Constraint(f, "="),) for f in found]
        return []

    def _bounded(self, facts: Facts, names: list[str], degree: int) -> Split:
        """Confine the arguments of these atoms, and add bounds on the atoms to the facts."""
        node = root = Split()
        arguments = (self.atoms[a].argument for a in names if self.bounds.is_elementary(a))
        for p in (argument * side for argument in dict.fromkeys(arguments) for side in (1, -1)):
            if facts.ranges.of(p).ends[1] is None and (cut := self._cut(facts, p)):
                inside = Split()
                node.cases = [((cut[0],), inside), ((cut[0].negated(),), Split(closed=cut[1]))]
                node, facts = inside, facts + [cut[0]]
        spans = ((a, facts.ranges.of(self.atoms[a].argument)) for a in names)
        node.bounds = [b for a, span in spans for b in self.bounds.guesses(a, span, degree)]
        node.facts = (*facts.constraints, *(b.fact for b in node.bounds))
        return root

    def _cut(self, facts: Facts, p: Polynomial) -> tuple[Constraint, Sum] | None:
        """Return an upper bound on p that samples suggest, with a refutation of its negation."""
        plain = [
            c for c in facts.constraints if self.atoms.keys().isdisjoint(c.polynomial.variables)
        ]
        names = set(p.variables)
        while more := variables_in(c for c in plain if c.polynomial.variables & names) - names:
            names |= more
        tied = tuple(c for c in plain if c.polynomial.variables & names)
        if (tied, p) not in self._cuts:
            self._cuts[tied, p] = None
            is_confined = tied and p.variables <= variables_in(tied)
            cloud = sampling.sample(tied, names, 24 if is_confined else 0, self.atoms)
            values = sampling.values_on(p, cloud, self.atoms)
            frame = sampling.frame_around([cloud])
            top = sampling.Landscape(tied, self.atoms).highest(p, cloud) if values.size else 0
            for room in (0.01, 0.3) if values.size else ():
                width = float(top - values.min()) or 1e-3
                bound = Constraint(-p + rounded_up(top + room * width, width), ">=")
                if proof := self._plainly(tied, (bound.negated(),), frame, (0,)):
                    self._cuts[tied, p] = bound, proof
                    break
        return self._cuts[tied, p]

    def proof(self, split: Split, sums: Iterable[Sum | None]) -> Sum | None:
        """Assemble the proof from one sum for each open leaf. None if a sum or a bound fails."""
        sums, cases = iter(sums), []
        for assumes, node in split.cases:
            if (inner := self.proof(node, sums)) is None:
                return None
            cases.append(Alternative(assumes, inner))
        whole = split.closed or (Sum(cases=tuple(cases)) if cases else next(sums))
        if whole is None or not split.bounds:
            return whole
        used = whole.facts
        bounds = tuple(b for b in split.bounds if b.fact.polynomial in used)
        return replace(whole, bounds=bounds) if all(map(self.bounds.holds, bounds)) else None

    def seems_possible(self, facts: Facts, frame: Frame) -> bool:
        """Tell whether floating point finds a state that satisfies the facts."""
        defining = set(self.flow.with_atoms((), variables_in(facts.constraints)))
        stated = [c for c in facts.constraints if c not in defining]
        cases = (tuple(chain(stated, *choice)) for choice in product(*facts.alternatives))
        return any(sampling.has_point(case, frame, self.atoms) for case in islice(cases, 4))

    def refute(
        self,
        facts: Facts,
        goal: Sequence[Constraint],
        frame: Frame,
        extra_degrees: Sequence[int] = (0, 2),
        largest: int = tuning.SAFETY_LARGEST_BLOCK,
    ) -> Sum | None:
        """Prove that no state satisfies the facts and the goal, or return None."""
        about = [c.polynomial for c in goal]
        for extra in extra_degrees:
            if (extra or self.atoms) and self.seems_possible(facts + goal, frame):
                break
            split = self.split(facts + goal, about, frame, 2 + extra)
            extras = (0, extra) if extra and self.atoms else (extra,)
            sums = (
                refute_plainly(leaf, goal, self.order, frame, self.solvers, extras, largest)
                for leaf in split.leaves
            )
            if proof := self.proof(split, sums):
                return proof
        is_parametric = self.flow.system.constants and (self.flow.jumps or self.atoms)
        if not is_parametric or self.seems_possible(facts + goal, frame):
            return None
        split = self.split(facts + goal, about, frame)
        return self.proof(
            split, (refute_by_products(leaf, self.order, self.solvers) for leaf in split.leaves)
        )

    def show(self, facts: Facts, claim: Constraint, frame: Frame) -> Sum | None:
        """Prove the claim, or return None. An equation is looked for in the ideal first."""
        p = claim.polynomial
        for degree in (3, 1) if claim.relation == "=" else ():
            lifter = Lifter(equations_in(facts.constraints), self.order, degree)
            if (multiples := lifter.lift(p, 40)) is not None:
                return Sum((), multiples)
        return self.refute(facts, [claim.negated()], frame)

    def at_the_start(self, initial: Case) -> list[Sum]:
        """Prove the flow's needs in an initial case, or raise `RejectedError`."""
        proofs = []
        for need, broken in obligations.at_the_start(self.flow, initial, tuning.SAFETY_MARGIN):
            if not (proof := self.refute(broken, [need.negated()], {})):
                written = self.flow.dynamics.notation.constraint(need)
                raise RejectedError(
                    f"an initial state may be a singular point, where {written} fails"
                )
            proofs.append(proof)
        return proofs

    def without_ghosts(self, facts: Facts) -> Facts:
        """Return the facts that hold no ghost, and the equations that give a ghost its value."""
        kept = (
            c
            for c in facts.constraints
            if not any(map(self.flow.is_ghost, c.polynomial.variables))
            or (c.relation == "=" and len(c.polynomial.variables) == 1)
        )
        return Facts(self.atoms, kept, facts.alternatives)

    def kept_by_jumps(
        self, before: Facts, after: Facts, claim: Constraint, frame: Frame
    ) -> tuple[Sum, ...] | None:
        """Prove that the claim holds after each jump, or return None."""
        proofs = []
        try:
            names = after.variables | claim.polynomial.variables
            jumps = (self.flow.transition(jump, names) for jump in self.flow.jumps)
            for facts, moved in landings(jumps, before, after, claim.polynomial):
                if not any(map(self.flow.is_ghost, moved.variables)):
                    facts = self.without_ghosts(facts)
                if not (proof := self.show(facts, claim._replace(polynomial=moved), frame)):
                    return None
                proofs.append(proof)
        except RejectedError:
            return None
        return tuple(proofs)
