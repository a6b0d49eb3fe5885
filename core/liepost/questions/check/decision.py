"""Decides claims by an invariant ideal, and by inequalities or a run where no ideal does."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from liepost import tuning
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.errors import BackendError, InputError, option
from liepost.framework.asking import Task
from liepost.initial_set.problem import NoInitialStateError, Problem, SingularStateError
from liepost.language import tree
from liepost.language.printer import as_written
from liepost.questions.certificates.claims import emptiness, stated_claims
from liepost.questions.check.result import Check
from liepost.questions.check.verdict import verdict
from liepost.questions.check.witness import failure_at_origin, later_failure
from liepost.questions.invariants.equivalence import Fails, Holds, Open
from liepost.questions.invariants.moves import assumptions_of
from liepost.questions.invariants.states import FEATURES, states_of
from liepost.questions.safety.before_events import before_events
from liepost.translate.freezing import freeze
from liepost.translate.system import System

Claims = dict[str, Polynomial]
# Writes the certificate for an initial set, an invariant ideal and the texts of the claims.
Store = Callable[[Problem, Sequence[Polynomial], Sequence[str]], None]


def _trees(claims: Claims) -> list[tree.Formula]:
    return [as_written(claim).to_tree() for claim in claims]


def _safety_proof(task: Task, claims: Claims) -> str | None:
    """Return the method that shows that no state is reached where a claim is false.

    It sees the signs that decide a switch or a guard, which no ideal does.
    """
    from liepost.questions.safety.verb import safety

    unsafe: list[tree.Formula] = [tree.Connective("not", (claim,)) for claim in _trees(claims)]
    with suppress(InputError, BackendError):
        model = replace(task.system.model, unsafe=unsafe, unsafe_starts=[])
        found = safety(System(model), budget=tuning.HYBRID_PROOF_SECONDS, backend=task.backend)
        return found.method if found.status == "proved" else None
    return None


def _proved(task: Task, problem: Problem, claims: Claims, closure: Sequence[Polynomial]) -> Check:
    dynamics, members = problem.dynamics, problem.order.distinct([*closure, *claims.values()])
    # The identities of hundreds of switches would cost more than the proof did.
    known = (
        dynamics.identities(variables_of(members))
        if dynamics.is_hybrid
        else problem.identities_near(members)
    )
    notes = (*problem.notes, *assumptions_of(problem, closure))
    return Check(claims=list(claims), notes=notes, ideal=task.formulas(known.non_members(members)))


def _before_events(task: Task, claims: Claims) -> Check | None:
    """Return a refutation in the part of an over-approximated model that is exact."""
    if exact := before_events(task.system):
        # A claim may name an input, and a trigger may hold in every initial state.
        with suppress(InputError):
            early = task._replace(system=exact.fork())
            result = decide(early, stated_claims(early.system, _trees(claims)))
            return result if result.status == "refuted" else None
    return None


def _without_ideal(
    task: Task, problem: Problem, claims: Claims, outcome: Fails | Open, store: Store | None
) -> Check:
    """Decide claims for which no invariant ideal was found."""
    dynamics, notes = problem.dynamics, tuple(problem.notes)
    if isinstance(outcome, Fails):
        witness: dict[str, Any] | None = failure_at_origin(dynamics, claims, outcome)
        reason = "the claim fails for the model as read, which has more runs than its source"
    else:
        is_abrupt = dynamics.is_hybrid or any(map(dynamics.atoms.is_switching, dynamics.flow_atoms))
        witness, reason = later_failure(task, claims) if is_abrupt else None, outcome.reason
        if is_abrupt and not witness and (method := _safety_proof(task, claims)):
            if store:
                cause = "the equations are proved, but by inequalities, with no certificate"
                hint = f"negate them under 'unsafe', and ask 'safety' with {option('certificate')}"
                raise InputError(cause, hint=hint)
            note = f"no state where a claim is false can be reached, by {method}"
            return Check(claims=list(claims), notes=(*notes, note))
    if witness and not task.system.model.overapproximates:
        return Check(status="refuted", claims=list(claims), notes=notes, witness=witness)
    if (early := _before_events(task, claims)) is not None:
        return replace(early, notes=(*notes, "the claim fails before any event fires"))
    return Check(status="unproved", claims=list(claims), notes=(*notes, reason))


def decide(
    task: Task, claims: Claims, radical: Radical | None = None, store: Store | None = None
) -> Check:
    """Tell whether the claims vanish along every solution, and `store` a proof if they do."""
    model, polynomials = task.system.model, list(claims.values())
    dynamics = task.dynamics(FEATURES, polynomials)
    try:
        states = states_of(dynamics, radical)
    except SingularStateError:
        from liepost.questions.check.singular_claims import check_at_singular_origin

        if (judged := check_at_singular_origin(dynamics, claims)) is None:
            raise
        if judged and store:
            raise InputError("a proof at a singular point has no certificate") from None
        return judged
    except NoInitialStateError:
        # The model alone must be empty, and not just the set where the claims are defined.
        if empty := model.may_be_empty and emptiness(freeze(System(model), task.backend)):
            return Check(claims=list(claims), notes=tuple(empty))
        raise
    outcome = verdict(states, polynomials)
    if isinstance(outcome, Open) and outcome.obstacle and radical != "real":
        states = states_of(dynamics, "real")
        outcome = verdict(states, polynomials)
    if not isinstance(outcome, Holds):
        return _without_ideal(task, states.whole, claims, outcome, store)
    if store:
        store(states.whole, outcome.closure, list(claims))
    return _proved(task, states.whole, claims, outcome.closure)
