"""What the questions about equations share: claims, generic values and certificates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from liepost.algebra.polynomial import Polynomial
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError
from liepost.framework import arguments
from liepost.framework.asking import Task, inputs_of
from liepost.initial_set.problem import NoInitialStateError, Problem, SingularStateError
from liepost.initial_set.real_points import RealPoint
from liepost.runtime.files import PathLike, write_atomically
from liepost.translate.freezing import freeze
from liepost.translate.generic import with_generic_values
from liepost.translate.system import System


def with_generic(task: Task, generic: bool) -> Task:
    """Return the task, with a name for each open initial value if `generic`."""
    if not generic:
        return task
    return task._replace(system=with_generic_values(task.system, task.backend).fork())


def store_certificate(
    path: PathLike,
    system: System,
    problem: Problem,
    closure: Sequence[Polynomial],
    texts: Sequence[str],
) -> None:
    """Write a proof of the claims, which are read from their text as `verify` will read them."""
    from liepost.checker.storage import to_text
    from liepost.framework.selection import get_sdp_solver
    from liepost.questions.certificates.certify import certify_equations

    # A fresh System holds the side conditions of these claims, and of nothing else.
    forked = System(problem.system.model)
    claims = arguments.equations(forked, texts, "claim")
    dynamics = freeze(forked, problem.backend, list(claims.values()))
    proof = certify_equations(dynamics, closure, claims, get_sdp_solver)
    is_generic = len(forked.model.assumptions) > len(system.model.assumptions)
    write_atomically(path, to_text(replace(proof, generic=is_generic)), inputs_of(system))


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
        return ["no initial state lies in the domain, so nothing can be reached"]
    return []
