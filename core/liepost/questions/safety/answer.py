"""Turns the verdict of the search into the result of `safety`."""

from functools import cache

from liepost.algebra.conditions import Constraint
from liepost.checker import storage
from liepost.checker.flow import FEATURES, Flow
from liepost.checker.proofs import Certificate
from liepost.errors import InputError, Place
from liepost.framework.asking import Task
from liepost.framework.selection import get_sdp_solver
from liepost.questions.certificates.claims import emptiness
from liepost.questions.safety.before_events import before_events
from liepost.questions.safety.falsify.enclosure import Counterexample
from liepost.questions.safety.prove.readable import readable
from liepost.questions.safety.result import Safety
from liepost.questions.safety.verdict import Unknown, decide_safety
from liepost.questions.safety.witness import find_run, witness_of
from liepost.runtime.budget import Budget
from liepost.runtime.progress import checkpoint

_METHODS = {
    "equations": "algebraic invariants",
    "comparison": "inequality invariants",
    "barrier": "strict barriers",
    "enclosure": "a bounding region",
}


def _proved(flow: Flow, certificate: Certificate, notes: list[str]) -> Safety:
    invariants, methods = list[str](), list[str]()
    for case, argument in zip(flow.initial_cases(), certificate.arguments, strict=True):
        steps = [inner for step in argument.steps for inner in step.unnested]
        invariants += readable(flow, case, [c for step in steps for c in step.statements])
        methods += (_METHODS[step.rule] for step in steps)
    if len(certificate.arguments) > 1 and invariants:
        notes.append(
            "the initial set has several alternatives, and each invariant holds for one of them"
        )
    first = ", ".join(dict.fromkeys(methods))
    return Safety(
        notes=tuple(notes),
        method=(first and f"{first} and ") + "a Positivstellensatz certificate",
        invariants=list(dict.fromkeys(invariants)),
        certificate=storage.to_text(certificate.about(flow.system.model)),
    )


def answer(task: Task, clock: Budget) -> Safety:
    """Search for a proof and for a counterexample, within the budget `clock`."""
    model = task.system.model
    if not model.unsafe:
        hint = "add a line such as 'unsafe x >= 2'"
        raise InputError("the model has no unsafe set", Place(model.source), hint)
    dynamics = task.dynamics(FEATURES)
    flow = Flow(dynamics, "safety")
    notes, empty = dynamics.notes(regular=False), emptiness(dynamics)

    @cache
    def written(invariant: Constraint) -> list[str]:
        return readable(flow, flow.initial_cases()[0], [invariant])

    def keep(so_far: Unknown) -> None:
        invariants = [text for c in so_far.invariants for text in written(c)]
        checkpoint(
            Safety(status="unproved", notes=(*notes, *so_far.reasons), invariants=invariants)
        )

    keep(Unknown(["only the search for a counterexample had begun"]))
    verdict = decide_safety(flow, get_sdp_solver, clock, keep)
    if isinstance(verdict, Certificate):
        return _proved(flow, verdict, notes + empty)
    if not isinstance(verdict, Counterexample):
        known = verdict.invariants
        found = readable(flow, flow.initial_cases()[0], known) if known else []
        return Safety(status="unproved", notes=(*notes, *verdict.reasons), invariants=found)
    witness = witness_of(flow, verdict)
    if model.overapproximates:
        exact = before_events(task.system)
        if not (run := exact and find_run(exact, task.backend, exact.unsafe, clock.left)):
            start = ", ".join(f"{name} = {value}" for name, value in witness["initial"].items())
            reason = f"a run from {start} is unsafe, but the model has more runs than its source"
            return Safety(status="unproved", notes=(*notes, reason))
        witness, notes = run, [*notes, "the run is unsafe before any event fires"]
    method = "an enclosure in ball arithmetic" if witness["state"] else "exact evaluation"
    return Safety(status="refuted", notes=tuple(notes), method=method, witness=witness)
