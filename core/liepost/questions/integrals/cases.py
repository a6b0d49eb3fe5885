"""Values of the unknown constants at which there are more first integrals.

More integrals need a matrix to lose rank: that of X - k on the template, for some cofactor k, or
that of the known cofactors. The unknown coefficients of k count as further constants, and are then
projected away. Each component that results is searched like a model of its own, and has cases too.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from math import comb
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.loci import Locus
from liepost.algebra.order import Grevlex
from liepost.algebra.parametric import TooHardError, by_constants, exceeding, kernel_by_cases
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.span import combine
from liepost.algebra.template import monomials
from liepost.errors import UndefinedError
from liepost.questions.integrals.field import Field, as_polynomials
from liepost.questions.integrals.flow import ClearedFlow
from liepost.questions.integrals.interior import is_possible
from liepost.questions.integrals.polytope import cofactor_support
from liepost.questions.integrals.search import Search
from liepost.questions.integrals.special import lies_in, merging, solved_on
from liepost.questions.integrals.undetermined import undetermined
from liepost.runtime.progress import report


class Case(NamedTuple):
    """A locus of the constants, with the search for integrals on it."""

    locus: Locus
    search: Search


def _projected(field: Field, locus: Locus, unknowns: set[str]) -> list[Polynomial]:
    """Return equations of the locus in the constants alone."""
    kept = [p for p in locus.conditions if not p.variables & unknowns]
    if unknowns & variables_of(locus.conditions) <= locus.values.keys():
        return kept
    names = field.order.descending(variables_of(locus.conditions) - unknowns)
    degree = 2 * max(p.degree for p in locus.conditions)
    while comb(len(names) + degree, degree) > tuning.INTEGRALS_LARGEST_PROJECTION:
        degree -= 1
    basis = as_polynomials(monomials(names, degree))
    relations = field.rational_relations(locus.reduce(basis))
    return kept + [combine(vector, basis) for vector in relations]


def _matrices(search: Search) -> Iterator[tuple[list[Polynomial], list[str]]]:
    """Yield the columns of each matrix, and the unknowns in it."""
    field = search.field
    degree = field.affordable(search.degree)
    unknowns, value = undetermined("c", [()])
    yield field.residuals(value * field.clock, field.template(degree)), unknowns
    yield [part.rate for part in search.parts(degree)], []
    if any(support := cofactor_support(field) or ()):
        unknowns, cofactor = undetermined("k", support)
        yield field.residuals(cofactor, field.template(1)), unknowns


class Cases:
    """The tree of special cases below a generic one. The loci in `skipped` were not searched."""

    def __init__(self, generic: Case) -> None:
        self.generic, self.dynamics = generic, generic.search.flow.dynamics
        self.skipped: list[Locus] = []
        self.is_cut_short = False
        self._searched = [generic]

    @property
    def found(self) -> list[Case]:
        """The cases that have more integrals than any case around them."""
        cases = sorted(self._searched[1:], key=lambda case: len(case.locus.conditions))
        counts = [(case.locus, len(case.search.integrals)) for case in cases]
        generic = len(self.generic.search.integrals)
        return [cases[i] for i in exceeding(generic, counts, partial(lies_in, self.dynamics))]

    def _special(self, case: Case) -> Iterator[Sequence[Polynomial]]:
        """Yield sets of equations under which a matrix of the case loses rank, or atoms merge."""
        field = case.search.field
        for columns, unknowns in _matrices(case.search):
            order = Grevlex.of([*unknowns, *field.order.descending(field.constants)])
            matrix = [by_constants(p, field.constants | set(unknowns)) for p in columns]
            try:
                result = kernel_by_cases(matrix, Locus([], order, field.backend))
            except TooHardError:
                self.is_cut_short = True
                continue
            self.is_cut_short |= not result.is_complete
            yield from (_projected(field, part.locus, set(unknowns)) for part in result.cases)
        yield from merging(self.dynamics, case.search.flow.field_atoms)

    def _search(self, locus: Locus) -> None:
        """Search the locus, unless it cannot be put in the model."""
        with suppress(UndefinedError):
            values, unsolved = solved_on(self.dynamics, locus)
            if unsolved:
                self.skipped.append(locus)
                return
            flow = ClearedFlow(self.dynamics, values)
            search = Search(flow, self.generic.search.degree, tuning.INTEGRALS_WORK_PER_SYSTEM)
            search.run()
            self._searched.append(Case(locus, search))

    def run(self, on_progress: Callable[[], None]) -> None:
        """Search the cases, outer ones first, so that a limit costs only the inner ones."""
        seen = {self.generic.locus.key}
        for case in self._searched:
            if case.search.is_full:
                continue
            for equations in self._special(case):
                for locus in case.locus.components(equations) if equations else ():
                    if locus.key in seen or not is_possible(self.dynamics, locus):
                        continue
                    if len(seen) > tuning.INTEGRALS_MOST_CASES:
                        self.is_cut_short = True
                        return
                    seen.add(locus.key)
                    report(f"integrals: case {len(seen) - 1}")
                    self._search(locus)
                    on_progress()
