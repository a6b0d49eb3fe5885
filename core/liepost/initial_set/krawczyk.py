"""Krawczyk's test, which proves that a small box holds a solution of smooth equations."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from math import isfinite

from liepost import tuning
from liepost.algebra.balls import Ball, BallArithmetic
from liepost.algebra.polynomial import Polynomial

Box = dict[str, Ball]
_RADIUS = Fraction(1, 2**tuning.REAL_POINT_BITS)


def _inverse(rows: Sequence[Mapping[str, float]]) -> dict[str, list[float]] | None:
    """Choose one unknown for each row, and invert that square matrix by Gauss-Jordan steps."""
    names, size, pivots = list(rows[0]), len(rows), []
    matrix = [[*r.values(), *(float(i == j) for j in range(size))] for i, r in enumerate(rows)]
    for i in range(size):
        k = max(range(len(names)), key=lambda k: abs(matrix[i][k]), default=None)
        if k is None or not 1e-12 < abs(pivot := matrix[i][k]) < 1e100:
            return None
        pivots.append(names[k])
        top = [x / pivot for x in matrix[i]]
        matrix = [[x - row[k] * y for x, y in zip(row, top, strict=True)] for row in matrix]
        matrix[i] = top
    inverse = {name: row[len(names) :] for name, row in zip(pivots, matrix, strict=True)}
    return inverse if all(isfinite(x) for row in inverse.values() for x in row) else None


def isolate(
    equations: Sequence[Polynomial],
    jacobian: Sequence[Mapping[str, Polynomial]],
    guess: Mapping[str, Fraction],
    value: Callable[[Polynomial, Box], Ball],
    balls: BallArithmetic,
) -> Box | None:
    """Return a box that holds a solution, if Newton's method from `guess` finds a simple one.

    The box has one unknown for each equation, and the other variables keep their guesses.
    `value` encloses a polynomial over a box.

    >>> from liepost.framework.selection import get_backend
    >>> balls, x = get_backend("flint").balls, Polynomial.variable("x")
    >>> value = lambda p, box: p.evaluate({"x": balls.number(1)} | box, balls.number)
    >>> with balls.precision():
    ...     box = isolate([x * x - 2], [{"x": x * 2}], {"x": Fraction(1)}, value, balls)
    >>> round(balls.approximate(box["x"])[0] ** 2, 12)
    2.0
    """
    x: dict[str, Fraction] = {}
    for _ in range(tuning.REAL_POINT_NEWTON_STEPS):
        centre = {v: balls.number(c) for v, c in x.items()}
        slopes = [
            {v: balls.approximate(value(row[v], centre))[0] for v in x or row} for row in jacobian
        ]
        if (inverse := _inverse(slopes)) is None:
            return None
        if not x:
            x = {v: guess[v] for v in inverse}
            continue
        weights = {v: [balls.number(Fraction(c)) for c in row] for v, row in inverse.items()}

        def times_inverse(column: Sequence[Polynomial], box: Box) -> Box:
            values = [value(p, box) for p in column]
            rows = weights.items()  # noqa: B023
            return {v: sum(a * b for a, b in zip(row, values, strict=True)) for v, row in rows}

        steps = times_inverse(equations, centre)
        sizes = {v: balls.approximate(step)[0] for v, step in steps.items()}
        if not all(abs(size) < 1e6 for size in sizes.values()):
            return None
        if max(map(abs, sizes.values())) < _RADIUS / 8:
            break
        x = {v: c - Fraction(sizes[v]) for v, c in x.items()}
    else:
        return None
    # With Y near the inverse of J, the map x - Y f(x) has a fixed point if it shrinks the box.
    spread = balls.hull(balls.number(-_RADIUS), balls.number(_RADIUS))
    box = {v: c + spread for v, c in centre.items()}
    columns = {w: times_inverse([row[w] for row in jacobian], box) for w in box}
    images = (sum((int(v == w) - columns[w][v]) * spread for w in box) - steps[v] for v in box)
    is_defined = all(isfinite(sum(balls.approximate(value(p, box)))) for p in equations)
    return box if is_defined and all(balls.encloses(spread, image) for image in images) else None
