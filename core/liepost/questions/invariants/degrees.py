"""The search for invariants at a given degree, or at the highest that the time allows."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from itertools import product
from math import comb
from time import process_time

from liepost import limits, tuning
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import Polynomial, Scalar
from liepost.algebra.template import Template
from liepost.errors import option
from liepost.framework.asking import Task
from liepost.initial_set.problem import Problem
from liepost.questions.invariants.generators import shortened, without_redundant
from liepost.questions.invariants.guess import kernel_seconds
from liepost.questions.invariants.moves import Moves, assumptions_of, has_moves
from liepost.questions.invariants.prove import UndecidedError, prove_vanishing
from liepost.questions.invariants.result import Invariants
from liepost.questions.invariants.scaling import weights
from liepost.questions.invariants.search import Found, find_by_plain_chain, find_from_all_states
from liepost.questions.invariants.states import FEATURES, States, states_of
from liepost.runtime import progress
from liepost.runtime.budget import Budget

_TRY_INTEGRALS = "for rational, logarithmic and exponential first integrals, try 'integrals'"


def _default_entries(states: States) -> dict[str, Polynomial]:
    """Return the functions, an ODE's further state variables, the atoms and the constants."""
    problem = states.whole
    system, dynamics, atoms = problem.system, problem.dynamics, problem.system.atoms
    names = list(system.functions)
    if len(system.independent) == 1:
        order = max((sum(rule.leader.orders) for rule in dynamics.rules), default=2)
        names += problem.jets.parametric(order - 1) or []
    divisors = atoms.denominators(dynamics.model_atoms)
    numbers = [a for a in problem.constant_atoms if a not in divisors and not atoms.is_switching(a)]
    varying = dynamics.atoms_for_templates()
    if states.singular:
        varying = [a for a in varying if a in dynamics.written_atoms]
    entries = {Polynomial.variable(v): v for v in (*names, *varying, *system.constants, *numbers)}
    usable = list(entries)
    if system.is_hybrid or states.regular is None:
        usable = Moves(problem).smooth(usable)
    return {entries[p]: p for p in usable}


def invariant_ideal(problem: Problem, found: Found) -> list[Polynomial]:
    """Return a basis of the least invariant ideal around the generators, if a chain finds it."""
    members = found.closure
    if problem.dynamics.completion.closed and not has_moves(problem):
        with suppress(UndecidedError):
            members = prove_vanishing(problem, found.generators, None)
    ideal = problem.identities + found.generators + members
    return problem.identities.non_members(ideal.basis)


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
        return _default_entries(self.states) if self.given is None else self.given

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
        return self._present(found, degree), found

    def _present(self, found: Found, degree: int | None) -> Invariants:
        task, (problem, _, singular), doubt = self.task, self.states, self.states.doubt
        known = problem.identities.generators
        generators = without_redundant(found.generators, known, task.backend.linear)
        generators = shortened(generators, problem.order, found.template.graded)
        notes = problem.notes + assumptions_of(problem, found.closure)
        if not generators and len(problem.system.independent) == 1 and not has_moves(problem):
            notes.append(_TRY_INTEGRALS)
        if doubt:
            notes.append(f"not complete: {doubt}")
        if found.unproved and singular:
            notes.append(f"the unproved candidates hold from the regular states, but {singular}")
        elif found.unproved:
            order = found.order_checked
            notes.append(f"the unproved candidates were checked through order {order}")
        return Invariants(
            status="unproved" if found.unproved else "proved",
            notes=tuple(notes),
            degree=degree,
            over=list(self.entries),
            template=len(found.template.elements),
            dimension=found.dimension,
            _evidence=found.closure,
            generators=task.formulas(generators),
            equations=list(map(task.system.notation.equation, generators)),
            complete=not (doubt or found.unproved),
            unproved=task.formulas(map(problem.order.primitive, found.unproved)),
        )

    def _size(self, degree: int) -> int:
        return comb(len(self.entries) + degree, degree)

    def checkpoint_below(self, top: int) -> None:
        """Answer lower degrees first where that is cheap, so that an interruption has a result."""
        if not progress.may_be_cut_short() or self._size(top) <= tuning.INVARIANTS_SMALL_TEMPLATE:
            return
        varying = sum(not self.task.system.is_fixed(p) for p in self.entries.values())
        is_long = kernel_seconds([comb(varying + top, top)]) > tuning.INVARIANTS_LONG_SECONDS
        for lower in range(1, top if is_long else min(top, 2)):
            progress.checkpoint(replace(self.answer(lower)[0], complete=False))

    def by_default(self) -> Invariants:
        """Go up to the default degree, as far as the time allows.

        Unless the model is small, each step has a worker of its own, from the initial set on.
        """
        top = tuning.INVARIANTS_DEFAULT_DEGREE
        budget = Budget.of_wall(tuning.INVARIANTS_DEFAULT_SECONDS)
        system = self.task.system
        terms = sum(len(m) + 1 for p in system.equation_polynomials() for m in p.terms)
        is_small = terms + len(system.atoms) ** 2 <= tuning.INVARIANTS_SMALL_MODEL
        if is_small and self._size(top) <= tuning.INVARIANTS_SMALL_TEMPLATE:
            return self.answer(top)[0]
        if self.task.backend.modular is not None:
            # Once, and not in each worker.
            import_module("liepost.questions.invariants.modular_guess")
        reason = f"it takes longer than a search with no {option('degree')} may"
        first = budget.run(self._linear_step)
        if first is None:
            return Invariants(status="unproved", notes=(_stopped(1, reason),))
        result, seconds = first
        progress.checkpoint(replace(result, complete=False))
        size = comb(len(result.over) + top, top)
        if size > limits.TEMPLATE.most:
            advice = f"name fewer with {option('over')}"
            reason = f"its {size:,} monomials are over the limit, so {advice}"
        elif seconds > tuning.INVARIANTS_HOPELESS * budget.left:
            reason = f"its {size:,} monomials would take about {seconds:,.0f} s"
        elif (second := budget.run(lambda: self.answer(top)[0])) is not None:
            return second
        return replace(result, notes=(*result.notes, _stopped(top, reason)))

    def _linear_step(self) -> tuple[Invariants, float]:
        """Return the answer for degree 1, and a low estimate of the seconds that degree 2 takes."""
        started = process_time()
        result, found = self.answer(1)
        problem = self.states.whole
        solved = set(map(problem.order.leading, found.generators))
        unsolved = (p for p in self.entries.values() if solved.isdisjoint(p.terms))
        varying = [p for p in unsolved if not problem.system.is_fixed(p)]
        counts, pairs = Counter(map(weights(problem, varying), varying)), Counter[Scalar]()
        for a, b in product(counts, counts):
            pairs[a + b] += counts[a] * counts[b]
        return result, process_time() - started + kernel_seconds(n // 2 for n in pairs.values())


def _stopped(degree: int, reason: str) -> str:
    return f"degree {degree} was not searched: {reason}; {option('degree', degree)} goes further"
