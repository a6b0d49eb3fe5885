"""The result of `safety`."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from liepost.framework.results.base import Line, Math, Result
from liepost.framework.results.wording import state_lines

_MOST_EVENTS, _LONGEST = 12, 160


def _decimal(text: str) -> str:
    return f"{float(Fraction(text)):.6g}"


def assignments(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def story(witness: Mapping[str, Any]) -> Iterator[Line]:
    """Yield the start, each change of the inputs and each jump, and the end."""
    yield from state_lines(witness["initial"])
    events = witness.get("events", ())
    for event in events[:_MOST_EVENTS]:
        time, inputs = _decimal(event["time"]), assignments(event["inputs"])
        if event["jump"] is None:
            yield f"with the input {inputs} from time {time},"
        else:
            yield f"with the jump of {event['jump']}{inputs and f' for {inputs}'} at time {time},"
    if len(events) > _MOST_EVENTS:
        yield f"with {len(events) - _MOST_EVENTS} more of these, which --json lists,"
    low, high = map(_decimal, witness["time"])
    when = f"time {high}" if low == high else f"a time between {low} and {high}"
    state = ", ".join(f"{v} = {x:.6g}" for v, x in witness["state"].items())
    yield f"at {when}, near {state}." if state else "at once: this initial state is unsafe."


class Safety(Result):
    """The verdict on safety, with the `invariants` that were proved. x(0) is an initial value.

    `certificate` is the text of the proof. It is no part of the JSON form.
    """

    command = "safety"
    optional_keys = ("witness",)

    method: str | None = None
    invariants: Sequence[str] = ()
    witness: dict[str, Any] | None = None
    certificate: str | None = None

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in super().to_json().items() if key != "certificate"}

    @property
    def _is_blank(self) -> bool:
        return False

    def lines(self) -> Iterator[Line]:
        if self.witness:
            yield from ("Refuted: an unsafe state is reached from", *story(self.witness))
        elif self.status == "proved":
            yield "Proved: no unsafe state can be reached."
        else:
            yield "Unproved: neither safety nor a counterexample was established."
        if self.method:
            yield f"Method: {self.method}."
        if self.invariants and self.status == "proved":
            yield from ("", "The proof rests on these invariants:")
        elif self.invariants:
            yield from ("", "These invariants were proved, and do not suffice:")
        for text in self.invariants:
            is_short = len(text) <= _LONGEST
            yield Math(text) if is_short else "  (a long polynomial, which --json holds)"
