"""Taylor's method in ball arithmetic, which encloses a solution of a smooth field rigorously.

The recurrence is that of `differential.taylor`, on plain lists: in balls that one takes twice as
long, since it computes each coefficient on demand.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from math import log2
from typing import NamedTuple

from liepost.algebra.balls import Ball, BallArithmetic
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar

State = dict[str, Ball]
# Steps avoid round times, at which a simple solution may lie exactly on a boundary.
_OFF_GRID = Fraction(9973, 10007)


class Arc(NamedTuple):
    """Polynomials in the time since its start, which enclose the solution up to `length`."""

    model: Mapping[str, list[Ball]]
    length: Fraction
    balls: BallArithmetic

    def over(self, low: Scalar, high: Scalar | None = None) -> State:
        """Enclose the state at one time, or from one time to another."""
        time = self.balls.number(low)
        if high is not None:
            time = self.balls.hull(time, self.balls.number(high))
        return {v: reduce(lambda x, c: x * time + c, reversed(s)) for v, s in self.model.items()}


class Integrator:
    """Taylor's method for a polynomial field. A variable that has no rate is constant.

    For x' = x^2 and x(0) = 1 the solution is 1/(1 - t):

    >>> from liepost.framework.selection import get_backend
    >>> balls, x = get_backend("flint").balls, Polynomial.variable("x")
    >>> arc = Integrator({"x": x * x}, balls, 18).step({"x": balls.number(1)}, 1)
    >>> round(balls.approximate(arc.over(Fraction(1, 101))["x"])[0], 12)
    1.01
    """

    def __init__(self, field: Mapping[str, Polynomial], balls: BallArithmetic, order: int) -> None:
        self.balls, self.order = balls, order
        self.rates = {
            v: [(balls.number(c), m) for m, c in p.terms.items()] for v, p in field.items() if p
        }
        prefixes = {m[:k] for p in field.values() for m in p.terms for k in range(2, len(m) + 1)}
        self.products = sorted(prefixes, key=len)

    def coefficients(self, state: State) -> dict[str, list[Ball]]:
        """Enclose the Taylor coefficients of every solution that starts in this state."""
        zero = self.balls.number(0)
        series: dict[Monomial, list[Ball]] = {(v,): [x] for v, x in state.items()}
        series |= {m: [] for m in self.products} | {(): [zero + 1] + [zero] * self.order}
        for k in range(self.order):
            for m in self.products:
                pairs = zip(series[m[:-1]], series[m[-1:]][::-1], strict=True)
                series[m].append(sum((a * b for a, b in pairs), zero))
            rates = {
                v: sum((c * series[m][k] for c, m in self.rates.get(v, ())), zero) for v in state
            }
            for v, rate in rates.items():
                series[v,].append(rate / (k + 1))
        return {v: series[v,] if v in self.rates else [state[v]] for v in state}

    def step(self, state: State, most: float) -> Arc | None:
        """Enclose the solution for a step of at most this length, or return None.

        If Taylor's formula, with its remainder over a box, stays in that box, so does the solution.
        """
        balls, series = self.balls, self.coefficients(state)
        sizes = (
            (abs(balls.approximate(s[k])[0]) / (1 + abs(balls.approximate(s[0])[0]))) ** (1 / k)
            for s in map(series.__getitem__, self.rates)
            for k in (self.order - 1, self.order)
        )
        longest = min(1 / (6 * max(sizes) + 1e-9), most)
        if not longest > 1e-12:
            return None
        slack = balls.hull(balls.number(-1), balls.number(1)) / 2**20
        for halvings in range(10):
            length = _OFF_GRID * Fraction(2) ** (int(log2(longest) // 1) - halvings)
            box = Arc(series, length, balls).over(0, length)
            box |= {v: box[v] + slack * (abs(box[v]) + balls.number(1) / 2**40) for v in self.rates}
            last = self.coefficients(box)
            model = series | {v: [*series[v][:-1], last[v][-1]] for v in self.rates}
            errors = (
                balls.approximate(last[v][-1])[1] / (1 + abs(balls.approximate(state[v])[0]))
                for v in self.rates
            )
            if all(error * (3 * float(length)) ** self.order < 1 for error in errors):
                tube = (arc := Arc(model, length, balls)).over(0, length)
                if all(balls.encloses(box[v], tube[v]) for v in self.rates):
                    return arc
        return None
