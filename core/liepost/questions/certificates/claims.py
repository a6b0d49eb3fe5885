"""What the questions about equations share: claims, generic values and certificates."""

from collections.abc import Sequence
from typing import Any

from liepost.algebra.polynomial import Polynomial
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError
from liepost.framework import arguments
from liepost.framework.asking import Task
from liepost.initial_set.problem import NoInitialStateError, Problem, SingularStateError
from liepost.initial_set.real_points import RealPoint
from liepost.language.notes import NO_START
from liepost.translate.generic import open_values, with_named_values
from liepost.translate.system import System


def with_generic(task: Task, generic: bool) -> Task:
    """Return the task, with a name for each open initial value if `generic`."""
    if not generic:
        return task
    return task._replace(
        system=with_named_values(task.system, open_values(task.system, task.backend)).fork()
    )


def describe_state(point: RealPoint, names: Sequence[str]) -> dict[str, str]:
    """Return the value of each name at the point, as a witness shows it."""
    return {name: point.describe(point.branch.value(name)) for name in names}


def stated_claims(system: System, given: Any) -> dict[str, Polynomial]:
    """Return LHS - RHS for each claim, under its text. There must be one at least."""
    found = arguments.equations(system, given, "claim")
    if not found:
        raise InputError("no equation was given", hint='pass one such as "x = y"')
    return found


def emptiness(dynamics: Dynamics) -> list[str]:
    """Return a note if there is no initial state, or raise unless the format allows that."""
    try:
        Problem(dynamics, regular=False)
    except SingularStateError:
        return []
    except NoInitialStateError:
        if not dynamics.system.model.may_be_empty:
            raise
        return [NO_START]
    return []
