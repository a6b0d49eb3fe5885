"""Phrases that several results share."""

from collections.abc import Iterator, Sequence
from typing import Any

from liepost.framework.results.base import Line, Math
from liepost.framework.results.values import Formula
from liepost.language.printer import Written, compared
from liepost.language.tree import Number

Formulas = Sequence[Formula]


def listing(names: Sequence[Any], otherwise: str = "no variable") -> str:
    shown = [*map(str, names[:24])] + ([f"and {len(names) - 24:,} more"] if len(names) > 24 else [])
    return ", ".join(shown) or otherwise


def against_zero(formula: Formula, relation: str = "=") -> Written:
    return compared(formula.text, relation, Written.from_tree(Number(0)))


def state_lines(state: dict[str, str]) -> Iterator[Line]:
    for name, value in state.items():
        yield (
            Math(compared(name, "=", value))
            if not value.startswith("about")
            else f"  {name} is {value}"
        )
