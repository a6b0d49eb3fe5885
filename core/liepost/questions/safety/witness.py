"""A run that reaches an unsafe state, as a result shows it."""

from typing import Any

from liepost.algebra.conditions import Condition
from liepost.algebra.interfaces import Backend
from liepost.checker.flow import Flow
from liepost.errors import name_lines
from liepost.questions.certificates.claims import describe_state
from liepost.questions.safety.falsify.enclosure import Counterexample
from liepost.questions.safety.falsify.falsifier import find_counterexample
from liepost.runtime.budget import Budget
from liepost.translate.freezing import freeze
from liepost.translate.system import System


def witness_of(flow: Flow, found: Counterexample) -> dict[str, Any]:
    """Return the start, the events and the end of the run."""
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
    if system.model.overapproximates:
        return None
    flow = Flow(freeze(system, backend), "a counterexample")
    found = find_counterexample(flow, unsafe, Budget.of_processor(seconds))
    return witness_of(flow, found) if found else None
