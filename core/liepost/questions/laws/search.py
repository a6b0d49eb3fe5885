"""What the methods share: each poses linear conditions, and makes laws of their solutions."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.fraction_free import Generic
from liepost.algebra.loci import Locus
from liepost.algebra.parametric import TooHardError, Weights, echelon_basis
from liepost.algebra.polynomial import Polynomial
from liepost.dynamics.solved import Dynamics
from liepost.initial_set.constants import with_identities
from liepost.questions.laws.ansatz import Slot, complexity
from liepost.questions.laws.completeness import Obligation, doubts_about, structural_doubts
from liepost.questions.laws.solutions import Abbreviated, Solutions, tagged
from liepost.questions.laws.variational import Fluxes
from liepost.runtime.budget import Budget
from liepost.runtime.progress import report


class Law(NamedTuple):
    """A conservation law. `factors` index the earlier first integrals whose product it is."""

    fluxes: Fluxes
    characteristic: tuple[Polynomial, ...] | None = None
    factors: tuple[int, ...] = ()


class Conserved(NamedTuple):
    """The laws that were found. `doubts` say why one of the template might be missing."""

    laws: list[Law]
    notes: Sequence[str] = ()
    doubts: Sequence[str] = ()
    is_settled: bool = True
    functionally_independent: int | None = None


class Search(ABC):
    """A template of `size` unknowns. A law is a relation that each of the `obligations` has.

    The unknowns that were kept are the `slots`.
    """

    dynamics: Dynamics
    slots: Sequence[Slot]
    size: int
    keep_trivial: bool
    obligations: list[Obligation]

    def _with_obligations(self, first: Iterable[Polynomial]) -> list[Polynomial]:
        conditions = list(first)
        for k, obligation in enumerate(self.obligations[1:]):
            for j, p in obligation.polynomials.items():
                conditions[j] += tagged([(f"obligation {k}", p)])
        return conditions

    @property
    def conditions(self) -> list[Polynomial]:
        """One polynomial for each unknown, which holds its part in all the obligations."""
        return self._with_obligations(self.obligations[0].polynomials.values())

    def abbreviated(self) -> Abbreviated:
        """Return the conditions in a form that is quick to evaluate."""
        return Abbreviated(self.conditions, {})

    def solutions(self, locus: Locus) -> Solutions:
        """Return the solutions on which the conditions must vanish."""
        return Solutions(self.dynamics, locus)

    def kernel(self, solutions: Solutions) -> list[Weights]:
        """Return a basis of the relations between the conditions, on these solutions."""
        return solutions.relations(self.conditions, self.abbreviated)

    @abstractmethod
    def laws(self, solutions: Solutions, kernel: Sequence[Weights]) -> Conserved:
        """Return the verified laws that these relations give."""

    def _smaller_kernels(self, locus: Locus) -> Iterator[list[Weights]]:
        """Yield the kernels of lower degrees and orders, down to those that fit the budgets."""
        conditions, (forms, definitions) = self.conditions, self.abbreviated()
        order_of = self.dynamics.symbols.order_of
        sizes = [(p.degree, max(map(order_of, p.variables), default=0)) for _, p in self.slots]
        degree, order = map(max, zip(*sizes, strict=True))
        pending = [(degree - 1, order), (degree, order - 1)]
        for degree, order in pending:
            kept = [j for j, (d, k) in enumerate(sizes) if d <= degree and k <= order]
            solutions = self.solutions(locus)
            abbreviated = partial(Abbreviated, [forms[j] for j in kept], definitions)
            kernel = solutions.relations([conditions[j] for j in kept], abbreviated)
            yield [{kept[j]: weight for j, weight in vector.items()} for vector in kernel]
            if solutions.doubts:
                pending += {(degree - 1, order), (degree, order - 1)}.difference(pending)

    def run(self, locus: Locus) -> Conserved:
        """Find the laws for generic constants on the locus."""
        solutions = self.solutions(locus)
        report(f"solving for {self.size:,} unknowns")
        kernel = self.kernel(solutions)
        doubts = doubts_about(solutions, self.obligations, kernel)
        # Elimination is slower modulo the identities of the coefficients, so they come second.
        if doubts and not solutions.doubts and (narrow := with_identities(self.dynamics, locus)):
            other = self.solutions(narrow)
            more = self.kernel(other)
            if other.is_free and not other.doubts:
                # Unless `other` has a doubt too, its kernel took every relation of the atoms.
                if structural_doubts(other):
                    doubts = doubts_about(solutions, self.obligations, more)
                elif not self.dynamics.system.model.overapproximates:
                    doubts = []
                if len(more) > len(kernel):
                    solutions, kernel = other, more
        if doubts and solutions.doubts:
            with suppress(TooHardError):
                vectors = chain(kernel, *self._smaller_kernels(locus))
                kernel = echelon_basis(vectors, Generic(locus, Budget(tuning.PARAMETRIC_WORK)))
        if solutions.shifts and not self.keep_trivial:
            # Of equal laws the first is kept, and it should have the atoms as they were written.
            both = [*solutions.cancelling(self.conditions), *kernel]
            kernel = sorted(both, key=lambda v: max(self.slots[j].element.degree for j in v))
        found = self.laws(solutions, kernel)
        is_settled = found.is_settled and solutions.is_settled
        return found._replace(doubts=[*doubts, *found.doubts], is_settled=is_settled)


def scaled(dynamics: Dynamics, fluxes: Fluxes, multipliers: Fluxes | None = None) -> Law:
    """Return the law whose characteristic leads with 1, or else whose density is primitive."""
    if first := next(filter(None, multipliers or ()), None):
        top = max(first.terms, key=lambda m: (complexity(dynamics, m), dynamics.order.key(m)))
        scale = first.terms[top]
    else:
        first = next(filter(None, fluxes))
        scale = first.content if first.terms[dynamics.order.leading(first)] > 0 else -first.content
    multipliers = multipliers and tuple(p / scale for p in multipliers)
    return Law(tuple(p / scale for p in fluxes), multipliers)
