"""Turns the ideal of the weakest precondition into a short list of conditions."""

from liepost.algebra.conditions import Condition, Constraint, all_of, constraints_in
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import ONE, Polynomial, variables_of
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.errors import UnsupportedError
from liepost.framework.asking import Task
from liepost.language.printer import compared
from liepost.questions.precondition.given import Given, as_inequality
from liepost.questions.precondition.result import Precondition
from liepost.questions.precondition.weakest import weakest_precondition


def _radical_ideal(given: Given, ideal: Ideal, kind: Radical, notes: list[str]) -> Ideal:
    """Return the radical of the ideal, or the ideal and a note if no backend can take it."""
    dynamics = given.dynamics
    problem = given.problem(all_of(Constraint(p, "=") for p in ideal.basis), kind)
    if problem is None:
        return ideal + [ONE]
    branch, *others = problem.branches
    if not others:
        values = [Polynomial.variable(v) - branch.value(v) for v in variables_of(ideal.basis)]
        return ideal + values + branch.equations
    try:
        variables = dynamics.order.variables(ideal.basis)
        return ideal + dynamics.backend.groebner.radical(ideal.basis, variables, kind)
    except UnsupportedError as error:
        notes.append(f"the {kind} radical was not taken: {error}")
        return ideal


def _written(condition: Polynomial, dynamics: Dynamics) -> str:
    if inequality := as_inequality(condition, dynamics):
        p = inequality.polynomial
        oriented = dynamics.order.primitive(p)
        relation = ">=" if oriented == p else "<="
        return compared(dynamics.notation.write(oriented), relation, dynamics.notation.in_order({}))
    return dynamics.notation.factored(condition, dynamics.backend.ring)


def conditions_for(
    task: Task, stated: dict[str, Polynomial], among: dict[str, Condition], kind: Radical | None
) -> Precondition:
    """Return the conditions under which the `stated` claims hold, `among` the given values."""
    mentioned = [c.polynomial for part in among.values() for c in constraints_in(part)]
    dynamics = task.dynamics(Feature.SMOOTH, [*stated.values(), *mentioned])
    granted = Given(dynamics, list(among.values()))
    conditions, ideal, is_proved = weakest_precondition(dynamics, list(stated.values()), granted)
    notes = dynamics.notes()
    if kind:
        ideal = _radical_ideal(granted, ideal, kind, notes)
    basis = dynamics.identities(variables_of(ideal.generators)).non_members(ideal.basis)
    shortest = granted.not_implied(basis)
    if not kind and sum(map(len, conditions)) < sum(map(len, shortest)) / 2:
        shortest = granted.not_implied(conditions)
    return Precondition(
        status="proved" if is_proved else "unproved",
        notes=tuple(notes),
        claims=list(stated),
        given=list(among),
        ideal=task.formulas(basis),
        conditions=list(dict.fromkeys(_written(p, dynamics) for p in shortest)),
    )
