"""Clarabel as the semidefinite solver."""

from collections.abc import Callable
from typing import Any

from liepost.framework.hooks import hookimpl


def _load() -> Any:
    from liepost_plugins.sdp.clarabel_solver import ClarabelSolver

    return ClarabelSolver()


@hookimpl
def liepost_sdp_solvers() -> list[tuple[int, Callable[[], Any]]]:
    return [(100, _load)]
