"""Phrases that several results share."""

from collections.abc import Iterator, Sequence
from typing import Any

from liepost.framework.results.base import Line, Math
from liepost.framework.results.values import Formula
from liepost.language.printer import Written, compared
from liepost.language.tree import Number

Formulas = Sequence[Formula]


def listing(names: Sequence[Any], otherwise: str = "no variable") -> str:
    """Return the names with commas, and a count in place of the end of a long list."""
    shown = [*map(str, names[:24])] + ([f"and {len(names) - 24:,} more"] if len(names) > 24 else [])
    return ", ".join(shown) or otherwise


def against_zero(formula: Formula, relation: str = "=") -> Written:
    return compared(formula.text, relation, Written.from_tree(Number(0)))


def state_lines(state: dict[str, str]) -> Iterator[Line]:
    """Yield a line for each value of a witness: an exact number, or 'about' a decimal."""
    for name, value in state.items():
        is_decimal = value.startswith("about ")
        yield f"  {name} is {value}" if is_decimal else Math(compared(name, "=", value))
