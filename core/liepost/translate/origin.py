"""The point at which a model's data are given. It is 0 unless the data name another."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from liepost.algebra.polynomial import ZERO, Polynomial
from liepost.atoms import built_ins
from liepost.errors import InputError, Place, name_lines
from liepost.language import tree
from liepost.language.printer import write
from liepost.language.symbols import Symbols
from liepost.language.tree import Call, Expression, Name

if TYPE_CHECKING:
    from liepost.translate.translation import Translator


def uses(root: Expression, symbols: Symbols) -> Iterator[Name | Call]:
    """Yield each mention of something that varies: by its name, or as a call at some point."""
    for node in tree.walk(root):
        if isinstance(node, Call) and node.function.text not in built_ins.RESERVED:
            if symbols.split(node.function).function in symbols.varying:
                yield node.function if symbols.is_everywhere(node) else node
        elif isinstance(node, Name) and symbols.split(node).function in symbols.varying:
            yield node


class Origin:
    """Each coordinate is fixed by the first datum that has it, and all others must agree."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self._first: dict[int, tuple[Polynomial, Expression, Place | None]] = {}

    @property
    def point(self) -> tuple[Polynomial, ...]:
        return tuple(
            self._first[i][0] if i in self._first else ZERO for i in self.symbols.directions
        )

    def slice_of(self, call: Call, translator: Translator) -> frozenset[int]:
        """Return the indices of the independent variables that a value such as u(1, x) fixes."""
        symbols, place = self.symbols, call.function.place or translator.place
        if len(call.arguments) != len(symbols.independent):
            raise self._misplaced(call, place)
        fixed = []
        for i, (argument, x) in enumerate(zip(call.arguments, symbols.independent, strict=True)):
            if isinstance(argument, Name) and argument[:2] == (x, 0):
                continue
            value = translator.polynomial(argument)
            if value and not translator.is_constant(value):
                raise self._misplaced(call, place)
            first, written, first_place = self._first.setdefault(i, (value, argument, place))
            if value != first:
                where = name_lines([first_place, place])
                points = f"{x} = {write(written)} and at {x} = {write(argument)}"
                cause = f"data at {points}, in {where}, make a boundary value problem"
                hint = (
                    "give all data at one point; an unknown constant can stand for a missing value"
                )
                raise InputError(cause, place, hint)
            fixed.append(i)
        return frozenset(fixed)

    def _misplaced(self, call: Call, place: Place | None) -> InputError:
        name, independent = write(call.function), self.symbols.independent
        cause = f"each argument of '{name}' must be a constant or its own independent variable"
        forms = f"{name}({', '.join(independent)}), and data as {self.symbols.at_slice(name, {0})}"
        return InputError(cause, place, f"write the function as {forms} = ...")
