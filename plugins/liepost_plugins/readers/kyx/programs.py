"""Hybrid programs, and the paths through one that has no loop and no differential equation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from liepost.plugin import Expression, Formula, InputError, Place, limits, tree
from liepost_plugins.readers.trees import conjuncts, substituted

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
    domain: Formula | None
    place: Place


Step = Assignment | Test | Choice | Loop | Flow
Program = tuple[Step, ...]


class Box(NamedTuple):
    """The formula [program] after: every run of the program ends where `after` holds."""

    program: Program
    after: Formula | Box
    place: Place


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


def paths(program: Iterable[Step], any_value: Callable[[tree.Name], tree.Name]) -> list[Path]:
    """Return the paths, by symbolic execution. `any_value` makes the unknown for x := *."""

    def run(steps: Iterable[Step], current: list[Path]) -> list[Path]:
        current = [Path(tests, dict(values)) for tests, values in current]  # to assign in place
        for step in steps:
            current = list(after(step, current))
        return current

    def after(step: Step, current: list[Path]) -> Iterator[Path]:
        match step:
            case Test(condition):
                yield from (path.testing(condition) for path in current)
            case Assignment(name, value):
                new = any_value(name) if value is None else value
                for path in current:
                    path.values[name.text] = substituted(new, path.values, name.place)
                    yield path
            case Choice(options):
                count = 0
                for option in options:
                    count += len(found := run(option, current))
                    limits.CASES.check(count, hint="the program has too many paths")
                    yield from found
            case Loop() | Flow():
                what = "loop" if isinstance(step, Loop) else "differential equation"
                cause = f"a second {what}, or one in a choice, is not supported"
                raise InputError(cause, step.place, SHAPE)

    return run(program, [Path((), {})])
