"""`precondition`: the initial values from which some equations hold."""

from typing import Any

from typing_extensions import Unpack

from liepost.algebra.conditions import Constraint, all_of, constraints_in
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import ONE, Polynomial, variables_of
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.errors import UnsupportedError
from liepost.framework import arguments
from liepost.framework.asking import Options, Task, ask
from liepost.language.printer import compared
from liepost.questions.certificates.claims import stated_claims
from liepost.questions.precondition.given import Given, as_inequality
from liepost.questions.precondition.result import Precondition
from liepost.questions.precondition.weakest import weakest_precondition
from liepost.translate.system import System


def _radical_ideal(given: Given, ideal: Ideal, kind: Radical, notes: list[str]) -> Ideal:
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


def precondition(
    system: System,
    *equations: Any,
    claims: Any = (),
    given: Any = (),
    radical: Radical | None = None,
    **options: Unpack[Options],
) -> Precondition:
    """The initial values from which some equations hold along the solution.

    If `proved`, the claims hold exactly from the zeros of `ideal`, among the initial values that
    satisfy the givens and the notes' assumptions. If `unproved`, the conditions are necessary.
    The model's own values at the origin play no part, but its assumptions on constants do.
    A model with switching, jumps or inputs is refused.

    Args:
        system: the model.
        equations: claims such as "x = y", as text or SymPy objects.
        claims: further claims, as a list.
        given: equations and inequalities that the initial values are known to satisfy.
            `conditions` leaves out what they imply.
        radical: "complex" or "real", to replace `ideal` by its radical.
        options: backend, timeout, progress, set, symbolic and seed, as in `help(liepost)`.

    >>> import liepost as lp
    >>> lp.precondition(lp.parse("q'' = -sin(q)"), "sin(q) = 0", given="q = 0").conditions
    ("q' = 0",)
    """

    def work(task: Task) -> Precondition:
        stated = stated_claims(task.system, [*equations, claims])
        among = arguments.conditions(task.system, given or (), "--given")
        mentioned = [c.polynomial for part in among.values() for c in constraints_in(part)]
        dynamics = task.dynamics(Feature.SMOOTH, [*stated.values(), *mentioned])
        granted = Given(dynamics, list(among.values()))
        conditions, ideal, is_proved = weakest_precondition(
            dynamics, list(stated.values()), granted
        )
        notes = dynamics.notes()
        if kind := arguments.radical_kind(radical):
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

    return ask(Precondition, work, system, options)
