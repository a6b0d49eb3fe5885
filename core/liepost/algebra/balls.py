"""The interface of rigorous real arithmetic, which witnesses outside the rationals need."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager
from typing import Any

from liepost.algebra.polynomial import Scalar

Ball = Any
"""An interval with +, -, * and /. `a < b` is true only when it holds for all their members."""


class BallArithmetic(ABC):
    """Interval arithmetic in which each result contains all the exact values."""

    @abstractmethod
    def precision(self) -> AbstractContextManager[Any]:
        """Return a context in which balls carry about 200 bits."""

    @abstractmethod
    def number(self, value: Scalar) -> Ball: ...

    @abstractmethod
    def hull(self, first: Ball, second: Ball) -> Ball: ...

    @abstractmethod
    def apply(self, function: str, argument: Ball) -> Ball:
        """Enclose exp, log, sin, cos, tan, sinh, cosh, tanh or atan of the argument."""

    @abstractmethod
    def encloses(self, outer: Ball, inner: Ball) -> bool:
        """Tell whether `inner` lies in the interior of `outer`."""

    @abstractmethod
    def approximate(self, ball: Ball) -> tuple[float, float]:
        """Return the midpoint and the radius, for display and for choosing steps."""


def certain_sign(ball: Ball) -> int | None:
    """Return 1 or -1 if all members of the ball have that sign, and else None."""
    return 1 if ball > 0 else -1 if ball < 0 else None
