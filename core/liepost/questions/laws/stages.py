"""The search for laws by degree or by weight, in stages where the time is limited."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import comb
from typing import Any, NamedTuple

from liepost import limits, tuning
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Completion, Dynamics
from liepost.errors import InputError, option
from liepost.framework.asking import Task
from liepost.initial_set.constants import assumed_locus, used_equations
from liepost.questions.laws import ansatz, weights
from liepost.questions.laws.cases import classify
from liepost.questions.laws.fluxes import FluxSearch
from liepost.questions.laws.initial_data import has_initial_data, with_initial_data
from liepost.questions.laws.multipliers import MultiplierSearch
from liepost.questions.laws.result import Laws
from liepost.questions.laws.search import Conserved, Search
from liepost.runtime.budget import Budget
from liepost.runtime.progress import checkpoint, may_be_cut_short
from liepost.translate.freezing import freeze
from liepost.translate.system import System

_TRY_INTEGRALS = "For rational, logarithmic and exponential ones, try 'liepost integrals'."


class Request(NamedTuple):
    """The options of `laws` that hold at every degree and weight."""

    over: Any = None
    order: int | None = None
    keep_trivial: bool = False
    method: str = "fluxes"
    cases: bool = False


def _dynamics(task: Task, method: str, entries: Sequence[Polynomial]) -> Dynamics:
    if method == "fluxes":
        return task.dynamics(Feature.ALL & ~Feature.PDE_WITH_JUMPS, entries)
    system, backend, job = task.system, task.backend, "the method of multipliers"
    try:
        return freeze(system, backend, entries, Feature.SMOOTH, job)
    except InputError:
        # Multipliers need no solved form. Any other fault is raised again here.
        unsolved = Completion([], [], system.equations, closed=False)
        return freeze(system, backend, entries, Feature.SMOOTH, job, unsolved)


def _suits_integrals(dynamics: Dynamics) -> bool:
    return (
        len(dynamics.symbols.independent) == 1
        and not (dynamics.is_hybrid or dynamics.implicit)
        and not any(map(dynamics.jets.is_endless, dynamics.flow_atoms))
        and dynamics.jets.parametric() is not None
    )


def _in_stages(answer: Callable[[int], Laws], size: Callable[[int], int], last: int) -> Laws:
    """Under a time limit, search far smaller templates first, to have a partial answer."""
    stages = [last]
    for bound in range(last - 1, 0, -1) if may_be_cut_short() else ():
        if size(bound) * tuning.LAWS_STAGE_RATIO <= size(stages[-1]):
            stages.append(bound)
    for bound in reversed(stages[1:]):
        checkpoint(replace(answer(bound), complete=False))
    return answer(last)


class Job:
    """One request for one model, which can be answered for any degree or weight."""

    def __init__(self, task: Task, request: Request) -> None:
        self.task, self.request, over = task, request, request.over
        self.given = None if over is None else task.quantities(over, "over")
        self.dynamics = _dynamics(task, request.method, list((self.given or {}).values()))
        self.dynamics.check_template(self.given or {}, option("over"))
        self.locus = assumed_locus(self.dynamics)
        self.is_generic = not (
            request.cases or self.locus.conditions or has_initial_data(self.dynamics)
        )

    def _entries(self, degree: int) -> dict[str, Polynomial]:
        if self.given is not None:
            return self.given
        names = ansatz.default_indeterminates(self.dynamics, degree, self.request.order)
        return {name: Polynomial.variable(name) for name in names}

    def _search(self, degree: int) -> Search:
        dynamics, keep_trivial = self.dynamics, self.request.keep_trivial
        entries = list(self._entries(degree).values())
        if self.request.method == "fluxes":
            return FluxSearch.of_degree(dynamics, entries, degree, keep_trivial, self.is_generic)
        return MultiplierSearch(dynamics, entries, degree, keep_trivial)

    def _of_degree(self, degree: int) -> Laws:
        return self._answer(
            self._search(degree), Laws(degree=degree, over=list(self._entries(degree)))
        )

    def _posed_like(self, search: Search, scope: Laws, system: System) -> Search:
        """Return the same search for the model with some constants set."""
        job = Job(self.task._replace(system=system), self.request)
        if scope.weight is not None and isinstance(search, FluxSearch):
            return FluxSearch(job.dynamics, search.slots, search.size, search.keep_trivial)
        return job._search(scope.degree)

    def by_degree(self, degree: int) -> Laws:
        count = len(ansatz.varying(self.dynamics, list(self._entries(degree).values())))
        ansatz.check_template(self.dynamics, self.request.method, count, degree)
        return _in_stages(self._of_degree, lambda d: comb(count + d, d), degree)

    def by_default(self) -> Laws:
        """Search degree 2 if its size or the clock shows it to be quick, and else degree 1."""
        budget = Budget.of_wall(tuning.LAWS_DEFAULT_SECONDS)
        jets, entries = self.dynamics.jets, self._entries(2)
        # A variable that stands still costs as much, since its products are integrals.
        terms = len(entries) * sum(len(jets.derivative(name, 0)) or 1 for name in entries)
        unknowns = comb(len(entries) + 2, 2)
        if terms <= tuning.LAWS_CHEAP_TERMS and len(self.dynamics.atoms) <= tuning.LAWS_IDENTITIES:
            return self.by_degree(2)
        linear = self._of_degree(1)
        checkpoint(replace(linear, complete=False))
        reason = f"has {unknowns:,} unknowns and about {terms:,} terms"
        if (products := comb(linear.dimension + 1, 2)) > tuning.LAWS_DEFAULT_PRODUCTS:
            reason = f"would list {products:,} products of these"
        elif terms <= tuning.LAWS_HOPELESS_TERMS and unknowns <= limits.TEMPLATE.most:
            if (found := budget.run(lambda: self._of_degree(2))) is not None:
                return found
            reason = f"takes more than {tuning.LAWS_DEFAULT_SECONDS:g} s"
        further = f"{option('degree', 2)} goes further"
        note = f"the search stopped at degree 1, since degree 2 {reason}; {further}"
        return replace(linear, notes=(*linear.notes, note))

    def by_weight(self, weight: int) -> Laws:
        dynamics = self.dynamics
        grading = weights.scaling(dynamics)
        table = weights.WeightedMonomials(dynamics, grading, weight)
        of_function = {f: grading.of((f,)) for f in dynamics.symbols.functions}
        shown = {f: int(w) if w.denominator == 1 else str(w) for f, w in of_function.items()}

        def answer(bound: int) -> Laws:
            search = table.search(bound, self.request.keep_trivial, self.is_generic)
            densities = [slot.element for slot in search.slots if not slot.direction]
            degree = max((p.degree for p in densities), default=0)
            over = dynamics.notation.listed(variables_of(densities))
            return self._answer(search, Laws(degree=degree, over=over, weight=bound, weights=shown))

        return _in_stages(answer, table.count, weight)

    def _rows(self, found: Conserved) -> list[dict[str, Any]]:
        formulas = self.task.formulas
        return [
            {"fluxes": formulas(fluxes), "characteristic": multipliers and formulas(multipliers)}
            for fluxes, multipliers, _ in found.laws
        ]

    def _notes(self, found: Sequence[Conserved], doubts: Sequence[str]) -> Iterator[str]:
        """Say what the laws assume, and how far they are complete."""
        fluxes = (p for conserved in found for law in conserved.laws for p in law.fluxes)
        dynamics = self.dynamics
        yield from dynamics.notes(dynamics.jets.with_companions(fluxes))
        yield from used_equations(dynamics, self.locus)
        yield from dict.fromkeys(note for conserved in found for note in conserved.notes)
        yield from (f"not complete: {doubt}" for doubt in doubts)
        if len(dynamics.symbols.independent) > 1 and not doubts:
            yield "completeness is for analytic solutions, taken as power series"

    def _answer(self, search: Search, scope: Laws) -> Laws:
        request, found = self.request, search.run(self.locus)
        if has_initial_data(self.dynamics):
            is_plain = scope.weight is None and not (request.cases or self.dynamics.is_hybrid)
            if isinstance(search, FluxSearch) and is_plain:
                found = with_initial_data(search, found)
            else:
                note = "these are the laws of the equations alone; the initial data may add more"
                found = found._replace(notes=[*found.notes, note])
        result = replace(
            scope,
            status="proved" if found.is_settled else "unproved",
            notes=tuple(self._notes([found], found.doubts)),
            method=request.method,
            independent=self.task.system.independent,
            template=search.size,
            dimension=len(found.laws),
            laws=self._rows(found),
            complete=not found.doubts,
            keep_trivial=request.keep_trivial,
            hint=_TRY_INTEGRALS if not found.laws and _suits_integrals(self.dynamics) else None,
            functionally_independent=found.functionally_independent,
            products=[law.factors for law in found.laws]
            if any(law.factors for law in found.laws)
            else None,
        )
        if not request.cases:
            return result
        checkpoint(replace(result, complete=False))
        special, doubts = classify(
            search, self.locus, found, partial(self._posed_like, search, scope)
        )
        rows = [
            {
                "conditions": self.task.formulas(
                    p for p in locus.conditions if p not in self.locus.conditions
                ),
                "dimension": len(conserved.laws),
                "laws": self._rows(conserved),
            }
            for locus, conserved in special
        ]
        notes = tuple(self._notes([found, *(conserved for _, conserved in special)], doubts))
        return replace(result, cases=rows, complete=not doubts, notes=notes)
