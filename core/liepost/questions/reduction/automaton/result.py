"""The result of `automaton`."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from liepost.framework.results.base import Line, Result
from liepost.framework.results.values import Record
from liepost.questions.reduction.result import Forms


class Automaton(Result):
    """An automaton of weighted monomials. A transition has `source`, `target` and `weight`."""

    command = "automaton"
    formula_keys = ("states", "start")

    depth: int = 0
    start: Forms = Record()
    states: Forms = Record()
    transitions: Sequence[Any] = ()
    closed: bool = False

    def to_dot(self) -> str:
        def quoted(text: object) -> str:
            return json.dumps(str(text), ensure_ascii=False)

        lines = ["digraph automaton {", "  rankdir=LR;"]
        for state, weight in self.states.items():
            label = quoted(f"{state}\n{weight}")
            rim = ", peripheries=2" if state in self.start else ""
            lines.append(f"  {quoted(state)} [label={label}{rim}];")
        lines += [
            f"  {quoted(t.source)} -> {quoted(t.target)} [label={quoted(t.weight)}];"
            for t in self.transitions
        ]
        return "\n".join([*lines, "}"])

    def lines(self) -> Iterator[Line]:
        yield from self.to_dot().splitlines()
