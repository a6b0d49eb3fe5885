"""The search for first integrals: cheap sources first, until there can be no more.

An ODE with n state variables has at most n functionally independent first integrals, counting those
with the time. The search stops when it has that many, or when its sources are spent.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial

from liepost import tuning
from liepost.algebra.polynomial import Polynomial
from liepost.questions.integrals.conjugates import split
from liepost.questions.integrals.darboux import Darboux
from liepost.questions.integrals.exponential import ExponentialFactors
from liepost.questions.integrals.field import as_polynomials
from liepost.questions.integrals.flow import ClearedFlow
from liepost.questions.integrals.parts import Combination, Logarithm, Part, Quotient
from liepost.questions.integrals.relations import (
    Factor,
    factor_from_integrals,
    first_integrals,
    integrating_factor,
)
from liepost.runtime.progress import report


class Search:
    """One search. At any time, `integrals`, `factor` and `cofactors` hold what is proved so far."""

    def __init__(self, flow: ClearedFlow, degree: int, work: int = tuning.INTEGRALS_WORK) -> None:
        self.flow, self.field, self.degree = flow, flow.field, degree
        self.darboux, self.exponentials = Darboux(self.field, work), ExponentialFactors(self.field)
        self.integrals: list[Combination] = []
        self.factor: Factor | None = None
        self._varies, self._split = cache(flow.varies), cache(partial(split, flow))
        self._combined = (-1, -1)
        self._has_all_exponentials = self._has_all_relations = False

    @property
    def is_full(self) -> bool:
        """Whether there are as many integrals as there can be."""
        return len(self.integrals) == len(self.flow.state)

    @property
    def cofactors(self) -> dict[Polynomial, Polynomial]:
        """The Darboux polynomials, less those that are constant by the identities of atoms."""
        found = self.darboux.cofactors
        listed = filter(self._varies, self.field.order.ascending(found)[::-1])
        return {p: found[p] for p in sorted(listed, key=lambda p: (self.field.degree(p), len(p)))}

    def parts(self, degree: int) -> list[Part]:
        """Return the monomials up to this degree, then logarithms, angles, quotients and time."""
        template, cofactors = self.field.template(degree)[1:], self.cofactors
        monomials = map(Quotient, as_polynomials(template))
        return [
            *map(Part, monomials, self.field.images(template)),
            *(Part(Logarithm(p), k) for p, k in cofactors.items()),
            *(angle for p in cofactors if (angle := self._split(p)[0])),
            *self.exponentials.parts,
            *([Part(self.flow.timer, self.field.clock)] if self.flow.timer else []),
        ]

    def _relate(self, degree: int, is_simpler: bool = False) -> None:
        """Keep the integrals of the parts if they are more, or with `is_simpler` as many."""
        parts = self.parts(degree)
        integrals, self._has_all_relations = first_integrals(self.flow, parts)
        if len(integrals) + is_simpler > len(self.integrals):
            self.integrals = integrals
        if self.flow.is_planar and not self.factor:
            self.factor = integrating_factor(self.flow, parts)

    def _combine(self, degree: int) -> None:
        """Relate the parts so far, and then with the exponential factors up to this degree."""
        degree = self.field.affordable(degree)
        count, reached = self._combined
        if self.is_full or (count == len(self.darboux.cofactors) and reached >= degree):
            return
        self._combined = len(self.darboux.cofactors), degree
        self._relate(degree)
        if not self.is_full:
            before = len(self.exponentials.parts)
            self._has_all_exponentials = self.exponentials.search(self.cofactors, degree)
            if len(self.exponentials.parts) > before:
                self._relate(degree)

    def _sources(self) -> Iterator[int]:
        """Try each source in turn, and yield the degree at which to combine after it."""
        darboux, degree = self.darboux, self.field.affordable(self.degree)
        low = min(degree, 2)
        report("integrals: factors of the rates")
        darboux.try_factors()
        for d in range(1, low + 1):
            report(f"integrals: Darboux polynomials of degree {d}")
            darboux.try_eigenvectors(d)
            darboux.try_coefficients(d)
            yield d
        if degree > low:
            report(f"integrals: constant cofactors up to degree {degree}")
            darboux.try_eigenvectors(degree)
            yield low
        is_plane = len(self.field.rates) == 2 and not self.flow.atoms.within(self.field.rates)
        if is_plane and all(map(self.flow.has_time, self.integrals)):
            report("integrals: relations on a power series")
            darboux.try_series(min(2 * degree + 2, tuning.INTEGRALS_HIGHEST_SERIES_DEGREE))
            yield low
        for d in range(low + 2, degree + 2, 2):
            report(f"integrals: exponential factors of degree {min(d, degree)}")
            yield min(d, degree)
        for d in range(low + 1, degree + 1):
            report(f"integrals: Darboux polynomials of degree {d}")
            darboux.try_coefficients(d)
            yield degree

    def run(self, on_progress: Callable[[], None] = lambda: None) -> None:
        """Search until the sources are spent, and call `on_progress` whenever more is proved."""
        known = None
        for degree in self._sources() if self.degree else ():
            self._combine(degree)
            now = len(self.integrals), len(self.darboux.cofactors), self.factor
            if now != known:
                known = now
                on_progress()
            if self.is_full:
                # What came first may be a function of a polynomial of a higher degree.
                if degree < (highest := self.field.affordable(self.degree)):
                    self._relate(highest, is_simpler=True)
                break
        if self.flow.is_planar and not self.factor:
            self.factor = factor_from_integrals(self.flow, self.integrals)

    def doubt(self) -> str | None:
        """Return why an integral of this degree may be missing; None if none can be."""
        if name := self.flow.hidden_switch:
            return f"{name} hides a switch, on one side of which there may be more"
        if self.is_full or not self.degree:
            return None
        if self.flow.field_atoms:
            return f"functions such as {self.flow.field_atoms[0]} were taken as further variables"
        if (reached := self.field.affordable(self.degree)) < self.degree:
            return f"for its size, the search stopped at degree {reached}"
        report("integrals: showing that no Darboux polynomial is missing")
        is_confirmed = self.darboux.confirm(self.degree)
        self._combine(self.degree)
        if self.is_full:
            return None
        if self.darboux.has_families or (is_confirmed and not self._has_all_relations):
            return "a rational first integral gives infinitely many Darboux polynomials"
        if not is_confirmed:
            return "the search for Darboux polynomials did not exhaust this degree"
        if not all(is_settled for _, is_settled in map(self._split, self.cofactors)):
            return "a Darboux polynomial may have more than two conjugate factors"
        if not self._has_all_exponentials:
            return "the search for exponential factors did not exhaust this degree"
        return None
