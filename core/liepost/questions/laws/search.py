"""What the methods share: each poses linear conditions, and makes laws of their solutions."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from liepost.algebra.loci import Locus
from liepost.algebra.parametric import TooHardError, Weights
from liepost.algebra.polynomial import Polynomial, ratio
from liepost.dynamics.solved import Dynamics
from liepost.errors import BackendError
from liepost.initial_set.constants import with_identities
from liepost.questions.laws.ansatz import complexity
from liepost.questions.laws.completeness import Obligation, doubts_about, structural_doubt
from liepost.questions.laws.solutions import Abbreviated, Solutions, tagged
from liepost.questions.laws.variational import Fluxes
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

    The unknowns that were kept are the coefficients of the `elements`.
    """

    dynamics: Dynamics
    size: int
    keep_trivial: bool
    elements: list[Polynomial]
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

    @abstractmethod
    def laws(self, solutions: Solutions, kernel: Sequence[Weights]) -> Conserved:
        """Return the verified laws that these relations give."""

    def _smaller_kernels(self, locus: Locus) -> Iterator[list[Weights]]:
        """Yield the kernels of lower degrees and orders, down to those that fit the budgets."""
        conditions, (forms, definitions) = self.conditions, self.abbreviated()
        order_of = self.dynamics.symbols.order_of
        sizes = [(p.degree, max(map(order_of, p.variables), default=0)) for p in self.elements]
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
        kernel = solutions.relations(self.conditions, self.abbreviated)
        doubts = doubts_about(solutions, self.obligations, kernel)
        # Elimination is slower modulo the identities of the coefficients, so they come second.
        if doubts and not solutions.doubts and (narrow := with_identities(self.dynamics, locus)):
            other = self.solutions(narrow)
            more = other.relations(self.conditions, self.abbreviated)
            if other.is_free and not other.doubts:
                is_sure = not structural_doubt(other)
                doubts = doubts_about(solutions, self.obligations, more, is_sure)
                solutions, kernel = (
                    (other, more) if len(more) > len(kernel) else (solutions, kernel)
                )
        if doubts and solutions.doubts:
            with suppress(TooHardError):
                kernel = solutions.merged([kernel, *self._smaller_kernels(locus)])
        if solutions.shifts and not self.keep_trivial:
            # Of equal laws the first is kept, and it should have the atoms as they were written.
            both = [*solutions.cancelling(self.conditions), *kernel]
            kernel = sorted(both, key=lambda v: max(self.elements[j].degree for j in v))
        found = self.laws(solutions, kernel)
        return found._replace(
            doubts=list(dict.fromkeys([*doubts, *found.doubts])),
            is_settled=found.is_settled and solutions.is_settled,
        )


def verify(solutions: Solutions, residual: Polynomial) -> None:
    """Raise an error unless the residual is proved to vanish on the solutions."""
    if not solutions.vanishes(residual):
        name = solutions.backend.name
        raise BackendError(f"the backend '{name}' gave a kernel that fails its exact check")


def scaled(dynamics: Dynamics, law: Law) -> Law:
    """Scale the law so that its characteristic leads with 1, or else its density is primitive."""
    fluxes, multipliers, factors = law
    if multipliers and (first := next(filter(None, multipliers), None)):
        top = max(first.terms, key=lambda m: (complexity(dynamics, m), dynamics.order.key(m)))
        scale = first.terms[top]
    else:
        first = next(filter(None, fluxes))
        top = next(iter(first.terms))
        scale = ratio(first.terms[top], dynamics.order.primitive(first).terms[top])
    return Law(
        tuple(p / scale for p in fluxes),
        multipliers and tuple(p / scale for p in multipliers),
        factors,
    )
