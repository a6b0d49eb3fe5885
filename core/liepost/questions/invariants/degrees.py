"""The search for invariants at a given degree, or at the highest that the time allows."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from math import comb
from time import process_time

from liepost import limits, tuning
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import Polynomial
from liepost.algebra.template import Template
from liepost.errors import option
from liepost.framework.asking import Task
from liepost.initial_set.problem import Problem
from liepost.questions.invariants.cost import kernel_seconds, quadratic_seconds
from liepost.questions.invariants.entries import default_entries
from liepost.questions.invariants.generators import shortened, without_redundant
from liepost.questions.invariants.moves import assumptions_of, has_moves
from liepost.questions.invariants.prove import UndecidedError, prove_vanishing
from liepost.questions.invariants.result import Invariants
from liepost.questions.invariants.search import Found, find_by_plain_chain, find_from_all_states
from liepost.questions.invariants.states import FEATURES, States, states_of
from liepost.runtime import progress
from liepost.runtime.budget import Budget

_TRY_INTEGRALS = "for rational, logarithmic and exponential first integrals, try 'integrals'"


def invariant_ideal(problem: Problem, found: Found) -> list[Polynomial]:
    """Return a basis of the least invariant ideal around the generators, if a chain finds it."""
    members = found.closure
    if problem.dynamics.completion.closed and not has_moves(problem):
        with suppress(UndecidedError):
            members = prove_vanishing(problem, found.generators, None)
    return problem.identities.non_members(
        (problem.identities + [*found.generators, *members]).basis
    )


def _present(task: Task, states: States, found: Found) -> Invariants:
    problem, solver, notation = states.whole, task.backend.linear, task.system.notation
    generators = without_redundant(found.generators, problem.identities.generators, solver)
    generators = shortened(generators, problem.order, found.template.graded)
    notes = [*problem.notes, *assumptions_of(problem, found.closure)]
    if not generators and len(problem.system.independent) == 1 and not has_moves(problem):
        notes.append(_TRY_INTEGRALS)
    notes += [f"not complete: {states.doubt}"] if states.doubt else []
    if found.unproved and states.singular:
        notes.append(f"the unproved candidates hold from the regular states, but {states.singular}")
    elif found.unproved:
        notes.append(f"the unproved candidates were checked through order {found.order_checked}")
    return Invariants(
        status="unproved" if found.unproved else "proved",
        notes=tuple(notes),
        template=len(found.template.elements),
        dimension=found.dimension,
        generators=task.formulas(generators),
        equations=[notation.equation(p) for p in generators],
        complete=not (states.doubt or found.unproved),
        unproved=task.formulas(map(problem.order.primitive, found.unproved)),
    )


@dataclass
class DegreeSearch:
    """One question, which can be answered for any degree. `given` are the user's own entries."""

    task: Task
    given: dict[str, Polynomial] | None
    source: str
    radical: Radical | None
    is_plain: bool

    @cached_property
    def states(self) -> States:
        dynamics = self.task.dynamics(FEATURES, (self.given or {}).values())
        dynamics.check_template(self.given or {}, self.source)
        return states_of(dynamics, self.radical)

    @cached_property
    def entries(self) -> dict[str, Polynomial]:
        return default_entries(self.states) if self.given is None else self.given

    def answer(self, degree: int | None) -> tuple[Invariants, Found]:
        """Search the template of this degree or, without one, the span of the entries."""
        problem, solver = self.states.whole, self.task.backend.linear
        polynomials = list(self.entries.values())
        if degree is None:
            space = Template.spanned_by(polynomials, problem.order, solver)
        else:
            space = Template.of_degree(degree, polynomials, problem.order, solver)
        space = problem.modulo_identities(space)
        if self.is_plain:
            found = find_by_plain_chain(problem, space)
        else:
            found = find_from_all_states(self.states, space)
        result = _present(self.task, self.states, found)
        return replace(result, degree=degree, over=list(self.entries)), found

    def _size(self, degree: int) -> int:
        return comb(len(self.entries) + degree, degree)

    def checkpoint_below(self, top: int) -> None:
        """Answer lower degrees first where that is cheap, so that an interruption has a result."""
        if not progress.may_be_cut_short() or self._size(top) <= tuning.INVARIANTS_SMALL_TEMPLATE:
            return
        is_constant = self.task.system.notation.is_constant
        varying = sum(not all(map(is_constant, p.variables)) for p in self.entries.values())
        is_long = kernel_seconds([comb(varying + top, top)]) > tuning.INVARIANTS_LONG_SECONDS
        for lower in range(1, top if is_long else min(top, 2)):
            progress.checkpoint(replace(self.answer(lower)[0], complete=False))

    def by_default(self) -> Invariants:
        """Go up to the default degree, as far as the time allows.

        Unless the model is small, each step has a worker of its own, from the initial set on.
        """
        top = tuning.INVARIANTS_DEFAULT_DEGREE
        budget = Budget.of_wall(tuning.INVARIANTS_DEFAULT_SECONDS)
        polynomials = self.task.system.equation_polynomials()
        terms = (
            sum(len(m) + 1 for p in polynomials for m in p.terms) + len(self.task.system.atoms) ** 2
        )
        if (
            terms <= tuning.INVARIANTS_SMALL_MODEL
            and self._size(top) <= tuning.INVARIANTS_SMALL_TEMPLATE
        ):
            return self.answer(top)[0]
        if self.task.backend.modular is not None:
            # Once, and not in each worker.
            import_module("liepost.questions.invariants.modular_guess")
        out_of_time = f"it takes longer than a search with no {option('degree')} may"
        first = budget.run(self._linear_step)
        if first is None:
            return Invariants(status="unproved", notes=(_stopped(1, out_of_time),))
        result, seconds = first
        progress.checkpoint(replace(result, complete=False))
        size = comb(len(result.over) + top, top)
        if size > limits.TEMPLATE.most:
            reason = (
                f"its {size:,} monomials are over the limit, so name fewer with {option('over')}"
            )
        elif seconds > tuning.INVARIANTS_HOPELESS * budget.left:
            reason = f"its {size:,} monomials would take about {seconds:,.0f} s"
        elif (second := budget.run(lambda: self.answer(top)[0])) is not None:
            return second
        else:
            reason = out_of_time
        return replace(result, notes=(*result.notes, _stopped(top, reason)))

    def _linear_step(self) -> tuple[Invariants, float]:
        """Return the answer for degree 1, and an estimate of the seconds that degree 2 takes."""
        started = process_time()
        result, found = self.answer(1)
        more = quadratic_seconds(self.states.whole, list(self.entries.values()), found.generators)
        return result, process_time() - started + more


def _stopped(degree: int, reason: str) -> str:
    return f"degree {degree} was not searched: {reason}; {option('degree', degree)} goes further"
