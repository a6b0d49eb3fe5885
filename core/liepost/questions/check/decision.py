"""Decides claims by an invariant ideal, and by inequalities or a run where no ideal does."""

from collections.abc import Sequence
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
from liepost.questions.check.first_branch import refute_at_start
from liepost.questions.check.result import Check
from liepost.questions.check.witness import failure_at_origin, later_failure
from liepost.questions.invariants import equivalence
from liepost.questions.invariants.equivalence import Fails, Holds, Open
from liepost.questions.invariants.facts import implicit_consequences
from liepost.questions.invariants.hybrid import prove_on_runs
from liepost.questions.invariants.moves import Moves, assumptions_of
from liepost.questions.invariants.states import FEATURES, States, states_of
from liepost.questions.safety.before_events import before_events
from liepost.translate.freezing import freeze
from liepost.translate.system import System

Claims = dict[str, Polynomial]


def _verdict(states: States, claims: Sequence[Polynomial]) -> Holds | Fails | Open:
    """Prove that the claims vanish on every run, find a failure, or say why neither was done."""
    whole, regular, singular = states
    system, forms = whole.system, whole.jets.normal_all(claims)
    sliding = list(filter(None, map(whole.dynamics.sliding.breaks, claims)))
    switches = sorted(filter(system.is_abrupt, variables_of(forms)))
    is_smooth = not whole.dynamics.is_hybrid and not switches
    on_regular = equivalence.decide(regular, claims) if regular and is_smooth else None
    if on_regular is not None and (regular is whole or isinstance(on_regular, Fails)):
        return on_regular
    if not sliding and (not is_smooth or len(system.independent) == 1):
        forms = implicit_consequences(whole, forms).non_members(forms)
        if (closure := prove_on_runs(Moves(whole), forms)) is not None:
            return Holds(closure)
    if isinstance(on_regular, Holds):
        advice = "leave such states out with 'assume'"
        return Open(f"the claim holds from the regular initial states, but {singular}; {advice}")
    if not is_smooth and regular and (failure := refute_at_start(regular, claims)):
        return failure
    if sliding:
        return Open(f"while a run slides along a switch, no branch gives {sliding[0]}")
    if not whole.dynamics.completion.closed:
        return Open("the claim is no algebraic consequence of the implicit equations")
    if switches:
        return Open(f"the claim depends on {switches[0]}, and was not shown for all its values")
    if singular:
        return on_regular or Open(f"no proof with continuous cofactors was found, and {singular}")
    return Open("no ideal was found that every branch, input and jump keeps")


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
    if dynamics.is_hybrid:
        known = dynamics.identities(variables_of(members))
    else:
        known = problem.identities_near(members)
    notes = (*problem.notes, *assumptions_of(problem, closure))
    return Check(notes=notes, ideal=task.formulas(known.non_members(members)), _evidence=closure)


def _before_events(task: Task, claims: Claims) -> Check | None:
    """Return a refutation in the part of an over-approximated model that is exact."""
    if exact := before_events(task.system):
        # A claim may name an input, and a trigger may hold in every initial state.
        with suppress(InputError):
            early = task._replace(system=exact.fork())
            result = decide(early, stated_claims(early.system, _trees(claims)))
            return result if result.status == "refuted" else None
    return None


def _without_ideal(task: Task, problem: Problem, claims: Claims, outcome: Fails | Open) -> Check:
    """Decide claims for which no invariant ideal was found."""
    dynamics, notes = problem.dynamics, tuple(problem.notes)
    if isinstance(outcome, Fails):
        witness: dict[str, Any] | None = failure_at_origin(dynamics, claims, outcome)
        reason = "the claim fails for the model as read, which has more runs than its source"
    else:
        is_abrupt = dynamics.is_hybrid or any(map(dynamics.atoms.is_switching, dynamics.flow_atoms))
        witness, reason = later_failure(task, claims) if is_abrupt else None, outcome.reason
        if is_abrupt and not witness and (method := _safety_proof(task, claims)):
            cause = "the equations are proved, but by inequalities, with no certificate"
            hint = f"negate them under 'unsafe', and ask 'safety' with {option('certificate')}"
            note = f"no state where a claim is false can be reached, by {method}"
            return Check(notes=(*notes, note), _evidence=InputError(cause, hint=hint))
    if witness and not task.system.model.overapproximates:
        return Check(status="refuted", notes=notes, witness=witness)
    if (early := _before_events(task, claims)) is not None:
        return replace(early, notes=(*notes, "the claim fails before any event fires"))
    return Check(status="unproved", notes=(*notes, reason))


def decide(task: Task, claims: Claims, radical: Radical | None = None) -> Check:
    """Tell whether the claims vanish along every solution.

    The result does not yet list the claims.
    """
    model, polynomials = task.system.model, list(claims.values())
    dynamics = task.dynamics(FEATURES, polynomials)
    try:
        states = states_of(dynamics, radical)
    except SingularStateError:
        from liepost.questions.check.singular_claims import check_at_singular_origin

        if (judged := check_at_singular_origin(dynamics, claims)) is None:
            raise
        refusal = InputError("a proof at a singular point has no certificate")
        return replace(judged, _evidence=refusal)
    except NoInitialStateError:
        # The model alone must be empty, and not just the set where the claims are defined.
        if empty := model.may_be_empty and emptiness(freeze(System(model), task.backend)):
            return Check(notes=tuple(empty))
        raise
    outcome = _verdict(states, polynomials)
    if isinstance(outcome, Open) and outcome.obstacle and radical != "real":
        states = states_of(dynamics, "real")
        outcome = _verdict(states, polynomials)
    if not isinstance(outcome, Holds):
        return _without_ideal(task, states.whole, claims, outcome)
    return _proved(task, states.whole, claims, outcome.closure)
