"""Floating-point guesses of points that satisfy some constraints. They never decide anything.

The nonlinear Kaczmarz method takes a Newton step onto one violated constraint after another.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from math import dist, isfinite, prod
from typing import Any

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.evaluation import FloatPoint
from liepost.atoms.table import Atoms

_IS_VIOLATED: dict[str, Callable[[Any], Any]] = {
    "=": lambda value: abs(value) >= tuning.PROJECTION_TOLERANCE,
    ">=": lambda value: value <= -tuning.PROJECTION_TOLERANCE,
    ">": lambda value: value <= 0,
}
_ROUND, _DECAY = 10, 0.8


def _in_floats(p: Polynomial) -> Callable[[FloatPoint], Any]:
    """Return p as a function of a point, with its coefficients converted only once."""
    terms = [(float(c), m) for m, c in p.terms.items()]
    return lambda point: sum([prod(map(point.__getitem__, m), start=c) for c, m in terms])


class Height:
    """A polynomial and its gradient, as functions of a point."""

    def __init__(self, p: Polynomial, atoms: Atoms) -> None:
        self.at = _in_floats(p)
        self._partials = {v: _in_floats(q) for v, q in atoms.gradient(p).items()}

    def slopes(self, point: FloatPoint) -> tuple[dict[str, Any], Any]:
        """Return the gradient, and the square of its length, which is never quite 0."""
        slopes = {v: partial(point) for v, partial in self._partials.items()}
        return slopes, sum([s * s for s in slopes.values()], 1e-300)


def move(point: FloatPoint, step: Any, direction: Mapping[str, Any]) -> None:
    """Add a multiple of the direction to the point, and forget the values of its atoms."""
    for name, slope in direction.items():
        point[name] = point[name] + step * slope
    for name in point.atoms.keys() & point.keys() if point.atoms else ():
        del point[name]


class Projector:
    """Moves points onto a set. The `atoms` follow their arguments, and any others are coordinates.

    >>> x, y = Polynomial.variable("x"), Polynomial.variable("y")
    >>> point = Projector([Constraint(x * x + y * y - 25, "=")]).project({"x": 6, "y": 8}, 0)
    >>> round(point["x"], 9), round(point["y"], 9)
    (3.0, 4.0)
    """

    def __init__(self, constraints: Iterable[Constraint], atoms: Atoms | None = None) -> None:
        self.atoms = Atoms() if atoms is None else atoms
        self.constraints = [c for c in constraints if c.relation != "!="]

    @cached_property
    def _heights(self) -> list[tuple[str, Height]]:
        return [(c.relation, Height(c.polynomial, self.atoms)) for c in self.constraints]

    def settle(self, point: FloatPoint, room: float, sweeps: int, decay: float = 1) -> bool:
        """Move a point, or an array of points, and tell whether it came to rest.

        A step aims the distance `room` inside an inequality. Each sweep scales that by `decay`.
        """
        for _ in range(sweeps):
            is_moving = False
            for relation, height in self._heights:
                if point.anywhere(is_off := _IS_VIOLATED[relation](value := height.at(point))):
                    slopes, square = height.slopes(point)
                    step = -value / square + (0 if relation == "=" else room / square**0.5)
                    move(point, point.where(is_off, step), slopes)
                    is_moving = True
            if not is_moving:
                return True
            room *= decay
        return False

    def project(
        self, start: Mapping[str, float], room: float, sweeps: int = tuning.REAL_POINT_SWEEPS
    ) -> dict[str, float] | None:
        """Return a point of the set near `start`, or None if the steps do not converge."""
        point = FloatPoint(self.atoms, start)
        with suppress(OverflowError):
            for done in range(0, sweeps, _ROUND):
                before = [point[name] for name in start]
                if self.settle(point, room * _DECAY**done, min(_ROUND, sweeps - done), _DECAY):
                    values = [*point.values(), *(height.at(point) for _, height in self._heights)]
                    return dict(point) if all(map(isfinite, values)) else None
                # Between sets that do not meet, the steps go back and forth.
                if dist(before, [point[name] for name in start]) < self._gap(point) / 100:
                    break
        return None

    def _gap(self, point: FloatPoint) -> float:
        """Estimate the distance to the farthest of the sets that the point misses."""
        missed = (h for relation, h in self._heights if _IS_VIOLATED[relation](h.at(point)))
        return max((abs(h.at(point)) / h.slopes(point)[1] ** 0.5 for h in missed), default=0.0)
