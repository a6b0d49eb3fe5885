"""Hybrid programs: their parts around a loop or an equation, and the paths through such a part."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from liepost.plugin import Expression, Formula, InputError, Place, limits, tree
from liepost_plugins.readers.traversal import nodes, shape, substituted
from liepost_plugins.readers.trees import conjuncts, negated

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
Goal = tuple[Program, Formula]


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


def _goals(formula: Any) -> list[Goal]:
    """Split a formula into conjuncts [program] safe: P -> Q is [?P] Q, and [a][b] Q is [a; b] Q."""
    if isinstance(formula, Box):
        steps, rest = formula.program, formula.after
    elif box := box_in(formula):
        if formula.operator == "and":
            return [goal for part in formula.parts for goal in _goals(part)]
        modal = [part for part in formula.parts if box_in(part)]
        if formula.operator != "or" or len(modal) > 1:
            hint = "only problems of the shape init -> [program] safe are read"
            raise InputError("a box modality in this position is not supported", box.place, hint)
        steps = tuple(Test(negated(part)) for part in formula.parts if part is not modal[0])
        rest = modal[0]
    else:
        return [((), formula)]
    return [((*steps, *later), safe) for later, safe in _goals(rest)]


def split(formula: Formula) -> tuple[Program, list[Goal], list[Goal]]:
    """Return the program up to its loop or equation, the goals after that, and the other goals.

    The other goals have no loop and no equation, so they speak of the start alone.
    """
    shared, later, at_once = Program(), list[Goal](), []
    for program, safe in _goals(formula):
        kind = Loop if any(isinstance(step, Loop) for step in program) else Flow
        before, step, after = around(program, kind)
        if step is None:
            at_once.append((program, safe))
            continue
        if shared and shape(shared) != shape((*before, step)):
            cause = "a second differential equation, or another way to reach it, is not supported"
            raise InputError(cause, step.place, SHAPE)
        shared = (*before, step)
        later.append((after, safe))
    return shared, later, at_once


def around(program: Program, kind: type) -> tuple[Program, Any, Program]:
    """Return the steps before the first of this kind, that step, and those after it."""
    for index, step in enumerate(program):
        if isinstance(step, kind):
            return program[:index], step, program[index + 1 :]
    return (), None, program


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
    # Each path gets a copy of its values, to assign in place.
    current = [Path(tests, dict(values)) for tests, values in start or [Path((), {})]]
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
