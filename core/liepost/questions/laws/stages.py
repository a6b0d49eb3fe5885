"""The search for laws by degree or by weight, in stages where the time is limited."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import comb
from typing import Any

from liepost import limits, tuning
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.template import size_hint
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Completion, Dynamics
from liepost.errors import InputError, option
from liepost.framework.asking import Task
from liepost.initial_set.constants import assumed_locus, used_equations
from liepost.questions.laws import ansatz, weights
from liepost.questions.laws.cases import classify
from liepost.questions.laws.fluxes import FluxSearch, fluxes_of_degree
from liepost.questions.laws.initial_data import has_initial_data, with_initial_data
from liepost.questions.laws.multipliers import MultiplierSearch
from liepost.questions.laws.result import Laws
from liepost.questions.laws.search import Conserved, Search
from liepost.runtime.budget import Budget
from liepost.runtime.progress import checkpoint, may_be_cut_short
from liepost.translate.freezing import freeze
from liepost.translate.system import System

_TRY_INTEGRALS = "For rational, logarithmic and exponential ones, try 'liepost integrals'."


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


@dataclass
class Job:
    """The options of `laws` for one model, which can be answered for any degree or weight."""

    task: Task
    over: Any
    order: int | None
    keep_trivial: bool
    method: str
    cases: bool

    def __post_init__(self) -> None:
        self.given = {} if self.over is None else self.task.quantities(self.over, "over")
        self.dynamics = _dynamics(self.task, self.method, list(self.given.values()))
        self.dynamics.check_template(self.given, option("over"))
        self.locus, self.has_data = assumed_locus(self.dynamics), has_initial_data(self.dynamics)
        self.is_generic = not (self.cases or self.locus.conditions or self.has_data)

    def _entries(self, degree: int) -> dict[str, Polynomial]:
        if self.over is not None:
            return self.given
        names = ansatz.default_indeterminates(self.dynamics, degree, self.order)
        return {name: Polynomial.variable(name) for name in names}

    def _varying(self, degree: int) -> list[Polynomial]:
        """Return the distinct entries that are not constant. Constants are coefficients."""
        entries = dict.fromkeys(self._entries(degree).values())
        return [p for p in entries if not self.dynamics.system.is_fixed(p)]

    def _search(self, degree: int) -> Search:
        posed = self.dynamics, self._varying(degree), degree, self.keep_trivial
        if self.method == "fluxes":
            return fluxes_of_degree(*posed, self.is_generic)
        return MultiplierSearch(*posed)

    def _of_degree(self, degree: int) -> Laws:
        scope = Laws(degree=degree, over=list(self._entries(degree)))
        return self._answer(self._search(degree), scope)

    def _posed_like(self, search: Search, scope: Laws, system: System) -> Search:
        """Return the same search for the model with some constants set."""
        job = replace(self, task=self.task._replace(system=system))
        if scope.weight is not None:
            return FluxSearch(job.dynamics, search.slots, search.size, search.keep_trivial)
        return job._search(scope.degree)

    def by_degree(self, degree: int) -> Laws:
        count, copies = len(self._varying(degree)), len(self.task.system.independent)
        hint = size_hint()
        if self.method != "fluxes":
            copies = len(self.dynamics.system.equations)
        elif copies > 1:
            other = option("method", "multipliers")
            hint += f", or try {other}, which needs a far smaller template"
        limits.EXPONENT.check(degree, hint=hint)
        ansatz.check_size(copies * comb(count + degree, degree), hint)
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
        of_function = {f: grading[f] for f in dynamics.symbols.functions}
        shown = {f: int(w) if w.denominator == 1 else str(w) for f, w in of_function.items()}

        def answer(bound: int) -> Laws:
            search = table.search(bound, self.keep_trivial, self.is_generic)
            densities = [slot.element for slot in search.slots if not slot.component]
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
        dynamics = self.dynamics
        fluxes = (p for conserved in found for law in conserved.laws for p in law.fluxes)
        yield from dynamics.notes(dynamics.jets.with_companions(fluxes))
        yield from used_equations(dynamics, self.locus)
        yield from dict.fromkeys(note for conserved in found for note in conserved.notes)
        yield from dict.fromkeys(f"not complete: {doubt}" for doubt in doubts)
        if len(dynamics.symbols.independent) > 1 and not doubts:
            yield "completeness is for analytic solutions, taken as power series"

    def _answer(self, search: Search, scope: Laws) -> Laws:
        found = search.run(self.locus)
        if self.has_data:
            is_plain = scope.weight is None and not (self.cases or self.dynamics.is_hybrid)
            if isinstance(search, FluxSearch) and is_plain:
                found, evidence = with_initial_data(search, found)
                scope = replace(scope, _evidence=evidence)
            else:
                note = "these are the laws of the equations alone; the initial data may add more"
                found = found._replace(notes=[*found.notes, note])
        products = [law.factors for law in found.laws]
        result = replace(
            scope,
            status="proved" if found.is_settled else "unproved",
            notes=tuple(self._notes([found], found.doubts)),
            method=self.method,
            independent=self.task.system.independent,
            template=search.size,
            dimension=len(found.laws),
            laws=self._rows(found),
            complete=not found.doubts,
            keep_trivial=self.keep_trivial,
            hint=_TRY_INTEGRALS if not found.laws and _suits_integrals(self.dynamics) else None,
            functionally_independent=found.functionally_independent,
            products=products if any(products) else None,
        )
        if not self.cases:
            return result
        checkpoint(replace(result, complete=False))
        pose = partial(self._posed_like, search, scope)
        special, doubts = classify(search, self.locus, len(found.laws), pose)
        rows, doubts = [], [*found.doubts, *doubts]
        for locus, inner in special:
            new = self.task.formulas(p for p in locus.conditions if p not in self.locus.conditions)
            laws = self._rows(inner)
            rows.append({"conditions": new, "dimension": len(laws), "laws": laws})
        notes = tuple(self._notes([found, *(inner for _, inner in special)], doubts))
        return replace(result, cases=rows, complete=not doubts, notes=notes)
