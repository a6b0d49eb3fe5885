"""`safety`: whether an unsafe state can be reached."""

from __future__ import annotations

from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Any

from typing_extensions import Unpack

from liepost import tuning
from liepost.algebra.conditions import Condition, Constraint
from liepost.algebra.interfaces import Backend
from liepost.checker import storage
from liepost.checker.flow import FEATURES, Flow
from liepost.checker.proofs import Certificate
from liepost.errors import InputError, Place, name_lines
from liepost.framework.asking import Options, Task, ask, check_outputs, inputs_of, plotter
from liepost.framework.selection import get_sdp_solver
from liepost.questions.certificates.claims import describe_state, emptiness
from liepost.questions.safety.before_events import before_events
from liepost.questions.safety.result import Safety
from liepost.runtime.budget import Budget
from liepost.runtime.files import PathLike, write_atomically
from liepost.runtime.progress import checkpoint, time_limit
from liepost.translate.freezing import freeze
from liepost.translate.system import System

if TYPE_CHECKING:
    from liepost.questions.safety.falsify.enclosure import Counterexample

_METHODS = {
    "equations": "algebraic invariants",
    "comparison": "inequality invariants",
    "barrier": "strict barriers",
    "enclosure": "a bounding region",
}


def _clock(budget: float | None) -> Budget:
    """Return the search's budget. It ends before a hard limit, to leave time for the checker."""
    if (limit := time_limit()) is None:
        return Budget.of_processor(budget or tuning.SAFETY_SECONDS)
    seconds = max(0.9 * limit - 0.5, limit / 2)
    return Budget.of_processor(budget or seconds, seconds)


def _proved(flow: Flow, certificate: Certificate, notes: list[str]) -> Safety:
    from liepost.questions.safety.prove.readable import readable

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


def _witness(flow: Flow, found: Counterexample) -> dict[str, Any]:
    names = [*flow.state, *flow.system.constants, *(() if found.end else flow.inputs)]
    witness: dict[str, Any] = {
        "initial": describe_state(found.start, names),
        "time": [str(t) for t in found.times],
        "state": found.end or {},
    }
    if found.events:
        witness["events"] = [
            {
                "time": str(time),
                "inputs": {name: str(value) for name, value in inputs.items()},
                "jump": None if jump is None else name_lines([flow.jumps[jump].place]),
                "state": state,
            }
            for (time, inputs, jump), state in found.events
        ]
    return witness


def find_run(
    system: System, backend: Backend, unsafe: Condition, seconds: float
) -> dict[str, Any] | None:
    """Return the witness of an enclosed run that reaches `unsafe`, if one is found in time.

    `system` must be a fork. The model's own unsafe set plays no part.
    """
    from liepost.questions.safety.falsify.falsifier import find_counterexample

    if system.model.overapproximates:
        return None
    flow = Flow(freeze(system, backend), "a counterexample")
    found = find_counterexample(flow, unsafe, Budget.of_processor(seconds))
    return _witness(flow, found) if found else None


def _answer(task: Task, clock: Budget) -> Safety:
    from liepost.questions.safety.falsify.enclosure import Counterexample
    from liepost.questions.safety.prove.readable import readable
    from liepost.questions.safety.verdict import Unknown, decide_safety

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
        found = (
            readable(flow, flow.initial_cases()[0], verdict.invariants)
            if verdict.invariants
            else []
        )
        return Safety(status="unproved", notes=(*notes, *verdict.reasons), invariants=found)
    witness = _witness(flow, verdict)
    if model.overapproximates:
        exact = before_events(task.system)
        if not (run := exact and find_run(exact, task.backend, exact.unsafe, clock.left)):
            start = ", ".join(f"{name} = {value}" for name, value in witness["initial"].items())
            reason = f"a run from {start} is unsafe, but the model has more runs than its source"
            return Safety(status="unproved", notes=(*notes, reason))
        witness, notes = run, [*notes, "the run is unsafe before any event fires"]
    method = "an enclosure in ball arithmetic" if witness["state"] else "exact evaluation"
    return Safety(status="refuted", notes=tuple(notes), method=method, witness=witness)


def safety(
    system: System,
    *,
    certificate: PathLike | None = None,
    plot: PathLike | None = None,
    budget: float | None = None,
    **options: Unpack[Options],
) -> Safety:
    """Whether some run can reach an unsafe state without leaving the domain.

    `system` is an ODE with an unsafe set; it may have switches, inputs and jumps. A proof is
    written to the file `certificate`, and a picture to the file `plot`. The search takes up to
    `budget` seconds of processor time: by default 20, or the timeout. `options` are backend,
    timeout, progress, set, symbolic and seed, as in `help(liepost)`.

    `proved` covers every run, and comes with a certificate that has passed the checker of `verify`.
    `refuted` comes with a `witness`: an exact initial state, inputs and jumps, whose run is
    enclosed rigorously. `unproved` says what was tried.

    >>> import liepost as lp
    >>> lines = "inputs d\\nx' = -x + d\\nx(0) = 0\\ndomain -1 <= d <= 1\\nunsafe x >= "
    >>> lp.safety(lp.parse(lines + "2")).status, lp.safety(lp.parse(lines + "0.9")).status
    ('proved', 'refuted')
    """
    if budget is not None and not (isinstance(budget, Real) and budget > 0):
        raise InputError(f"budget must be a positive number of seconds, not {budget!r}")
    check_outputs(system, certificate, plot)
    draw = plotter("safety", plot)

    def work(task: Task) -> Safety:
        result = _answer(task, _clock(budget))
        if certificate is not None and result.certificate:
            write_atomically(certificate, result.certificate, inputs_of(system))
        draw(task.system, result)
        return result

    return ask(Safety, work, system, options)
