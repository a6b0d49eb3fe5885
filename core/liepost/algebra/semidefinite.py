"""The interface of numerical semidefinite solvers. Their answers are only ever guesses."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple


class SemidefiniteProgram(NamedTuple):
    """Maximise t, where the rows annul z, each block is at least t*I, and eigenvalues average 1.

    z lists the upper triangle of each block, column by column, and then `free` more unknowns.
    """

    blocks: Sequence[int]
    free: int
    rows: Sequence[Mapping[int, float]]


class SemidefiniteSolver(ABC):
    @abstractmethod
    def solve(
        self, program: SemidefiniteProgram, seconds: float
    ) -> tuple[float, list[float]] | None:
        """Return the best t and its z, or None if nothing useful was found in this time."""
