"""Hybrid programs, and the paths through one that has no loop and no differential equation."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from liepost.plugin import Expression, Formula, InputError, Place, limits, tree
from liepost_plugins.readers.trees import conjuncts, nodes, substituted

SHAPE = "the programs that are read have one differential equation, in at most one loop"


class Assignment(NamedTuple):
    """x := value, or x := * if the value is None."""

    name: tree.Name
    value: Expression | None


class Test(NamedTuple):
    condition: Formula


class Choice(NamedTuple):
    options: tuple[Program, ...]


class Loop(NamedTuple):
    body: Program
    place: Place


class Flow(NamedTuple):
    rates: tuple[tuple[tree.Name, Expression], ...]
    domain: Formula
    place: Place


Step = Assignment | Test | Choice | Loop | Flow
Program = tuple[Step, ...]


class Box(NamedTuple):
    """The formula [program] after: every run of the program ends where `after` holds."""

    program: Program
    after: Formula | Box
    place: Place


def box_in(formula: Any) -> Box | None:
    return next((node for node in list[Any](nodes(formula)) if isinstance(node, Box)), None)


def length(program: Program) -> int:
    """Count the steps, inner ones included."""
    options = [option for step in program if isinstance(step, Choice) for option in step.options]
    bodies = [step.body for step in program if isinstance(step, Loop)]
    return len(program) + sum(map(length, options + bodies))


class Path(NamedTuple):
    """The tests passed and the values assigned, both in terms of the state at the start."""

    tests: tuple[Formula, ...]
    values: dict[str, Expression]

    def testing(self, condition: Formula) -> Path:
        return Path((*self.tests, *conjuncts(substituted(condition, self.values))), self.values)


def paths(
    program: Program, any_value: Callable[[tree.Name], tree.Name], start: Iterable[Path] = ()
) -> list[Path]:
    """Return the paths, by symbolic execution. `any_value` makes the unknown for x := *."""
    current = [
        Path(tests, dict(values)) for tests, values in start or [Path((), {})]
    ]  # to assign in place
    for step in program:
        match step:
            case Test(condition):
                current = [path.testing(condition) for path in current]
            case Assignment(name, value):
                new = value or any_value(name)
                for path in current:
                    path.values[name.text] = substituted(new, path.values, name.place)
            case Choice(options):
                before, current = current, []
                for option in options:
                    current += paths(option, any_value, before)
                    limits.CASES.check(len(current), hint="the program has too many paths")
            case _:
                what = "loop" if isinstance(step, Loop) else "differential equation"
                cause = f"a second {what}, or one in a choice, is not supported"
                raise InputError(cause, step.place, SHAPE)
    return current
