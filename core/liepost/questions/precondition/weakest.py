"""Weakest preconditions (Boreale): the ideal of all derivatives of the claims, at the origin."""

from liepost import tuning
from liepost.algebra.chain import close
from liepost.algebra.conditions import Condition, constraints_in
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import ONE, Polynomial, variables_of
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.errors import UnsupportedError
from liepost.framework.asking import Task
from liepost.initial_set.branches import Branch
from liepost.language.printer import compared
from liepost.questions.invariants.equivalence import Fails, Holds, decide
from liepost.questions.precondition.given import Given, as_inequality
from liepost.questions.precondition.result import Precondition
from liepost.runtime.progress import report


def _invariant_part(dynamics: Dynamics, known: Ideal, given: list[Polynomial]) -> list[Polynomial]:
    """Return the given equations that stay true by themselves, and so may shorten the chain."""
    while True:
        ideal = known + given
        kept = [p for p in given if ideal.contains(dynamics.jets.all_derivatives([p]))]
        if len(kept) == len(given):
            return kept
        given = kept


def _chain(given: Given, claims: list[Polynomial]) -> tuple[list[Polynomial], Ideal]:
    """Close the claims under the derivatives, and return the conditions with their ideal."""
    dynamics = given.dynamics

    def derivatives(fresh: list[Polynomial]) -> list[Polynomial]:
        report(f"chain: {len(fresh)} further conditions")
        return dynamics.jets.all_derivatives(fresh)

    known = dynamics.identities() + dynamics.implicit
    return close(known + _invariant_part(dynamics, known, given.equations), claims, derivatives)


def _by_counterexamples(given: Given, claims: list[Polynomial]) -> tuple[list[Polynomial], bool]:
    """Add failing Taylor coefficients as conditions until a proof closes, and tell if one did."""
    conditions: list[Polynomial] = []
    for _ in range(tuning.PRECONDITION_MOST_CONDITIONS + len(claims)):
        if (problem := given.problem(conditions)) is None:
            return [ONE], True
        outcome = decide(problem, claims)
        if isinstance(outcome, Holds):
            return conditions, True
        failure = outcome[:2] if isinstance(outcome, Fails) else outcome.obstacle
        if failure is None:
            break
        # The coefficient is taken with no value fixed, so that it speaks of every branch.
        condition = Branch(given.dynamics, {}).taylor.term(claims[failure[0]], *failure[1])
        if condition in conditions:
            break
        conditions.append(condition)
    return conditions, False


def _weakest(given: Given, claims: list[Polynomial]) -> tuple[list[Polynomial], Ideal, bool]:
    """Return necessary conditions for the claims, their ideal, and whether they are sufficient.

    x stays 0 exactly if x and x' = y start at 0:

    >>> import liepost as lp
    >>> lp.precondition(lp.parse("x' = y\\ny' = -x"), "x = 0").ideal
    (y, x)
    """
    dynamics, jets = given.dynamics, given.dynamics.jets
    claims, equations = dynamics.order.distinct(jets.normal_all(claims)), given.equations
    given.refuse_singular(claims)
    shortcut: list[Polynomial] = []
    if dynamics.completion.closed and jets.closure(variables_of(claims + equations)) is not None:
        (conditions, chained), proved = _chain(given, claims), True
        shortcut = chained.basis
    else:
        conditions, proved = _by_counterexamples(given, claims)
    conditions = [*conditions, *dynamics.implicit, *(c.polynomial for c in dynamics.corners)]
    conditions = given.without_nonzero_factors(list(map(given.at_origin, conditions)))
    everything = [*map(given.at_origin, shortcut), *given.values_and_rest, *conditions]
    ideal = given.saturated(dynamics.identities(variables_of(everything)) + everything)
    return dynamics.order.distinct(conditions), ideal, proved


def _radical_ideal(given: Given, ideal: Ideal, kind: Radical, notes: list[str]) -> Ideal:
    """Return the radical of the ideal, or the ideal and a note if no backend can take it."""
    if (problem := given.problem(ideal.basis, kind)) is None:
        return ideal + [ONE]
    branch, *others = problem.branches
    if not others:
        values = [Polynomial.variable(v) - branch.value(v) for v in variables_of(ideal.basis)]
        return ideal + values + branch.equations
    try:
        variables = ideal.order.variables(ideal.basis)
        return ideal + ideal.backend.groebner.radical(ideal.basis, variables, kind)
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
    conditions, ideal, is_proved = _weakest(granted, list(stated.values()))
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
