"""A state of a run, as balls together with the equations that it is known to satisfy exactly.

Balls alone could never show that a state lies on a switch or satisfies a guard such as h = 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction

from liepost.algebra.balls import BallArithmetic, certain_sign
from liepost.algebra.conditions import Condition, all_of, constraints_in, holds
from liepost.algebra.polynomial import Polynomial, sign
from liepost.atoms.enclosures import BallPoint
from liepost.atoms.solving import solve_through_atoms
from liepost.errors import UndefinedError
from liepost.initial_set.real_points import RealPoint
from liepost.questions.safety.falsify.integrator import State
from liepost.questions.safety.falsify.simulation import leaves_of
from liepost.statements.flow import Flow


def balls_of(flow: Flow) -> BallArithmetic:
    assert flow.dynamics.backend.balls
    return flow.dynamics.backend.balls


class Equations:
    """Polynomials that vanish, solved for as many variables as possible."""

    def __init__(self, flow: Flow, zeros: Iterable[Polynomial]) -> None:
        self.flow, self.atoms, self.zeros = flow, flow.atoms, list(dict.fromkeys(zeros))
        self.values, rest = solve_through_atoms(self.zeros, self.atoms, flow.dynamics.order)
        self._rest = set(map(self.atoms.oriented, rest))

    def reduced(self, p: Polynomial) -> Polynomial:
        """Return an equal polynomial, which is 0 if p is seen to vanish. It may be undefined."""
        q = self.atoms.substitute(p, self.values)
        return q * 0 if self._rest and self.atoms.oriented(q) in self._rest else q


class Instant:
    """A moment of a run, with a ball for each state variable, constant and input, and the time."""

    def __init__(self, state: State, equations: Equations) -> None:
        self.flow = flow = equations.flow
        self.equations, balls = equations, balls_of(flow)
        self.state = {v: x for v, x in state.items() if v not in flow.atoms}
        for name, value in equations.values.items():
            if value.is_constant:
                self.state[name] = balls.number(value.constant_term)
        self.point = BallPoint(flow.atoms, balls, self.state)

    def sign(self, p: Polynomial) -> int | None:
        """Return the sign of p, or None if it is unclear or undefined."""
        try:
            q = self.equations.reduced(p)
        except UndefinedError:
            return None
        return sign(q.constant_term) if q.is_constant else certain_sign(self.point.value(q))

    def satisfies(self, condition: Condition) -> bool:
        return holds(condition, lambda c: c.allows(self.sign(c.polynomial)))

    def with_values(self, values: Mapping[str, Polynomial]) -> Instant:
        """Return the instant after these variables have taken these values at once."""
        flow, reduced = self.flow, self.equations.reduced
        new = {v: reduced(p) for v, p in values.items()}
        old = {v: reduced(Polynomial.variable(v)) for v in self.state if v not in values}

        def lasts(p: Polynomial) -> bool:
            return flow.atoms.leaves(p.variables).isdisjoint(values)

        zeros = list(filter(lasts, self.equations.zeros))
        zeros += (Polynomial.variable(v) - p for v, p in (old | new).items() if lasts(p))
        state = self.state | {v: self.point.value(p) for v, p in new.items()}
        return Instant(state, Equations(flow, filter(None, zeros)))


def instant_at(flow: Flow, point: RealPoint, conditions: Iterable[Condition]) -> Instant:
    """Enclose an exact point, with its rational coordinates and boundaries as equations."""
    balls, branch = balls_of(flow), point.branch
    state = {v: point.enclose(branch.value(v), balls) for v in leaves_of(flow)}
    guesses = [c.polynomial for c in constraints_in(all_of(conditions))]
    for name, ball in state.items():
        with suppress(ValueError, OverflowError):
            near = Fraction(balls.approximate(ball)[0]).limit_denominator(10**7)
            guesses.append(Polynomial.variable(name) - near)
        if not flow.atoms.leaves((value := branch.value(name)).variables):
            guesses.append(Polynomial.variable(name) - value)
    zeros = []
    for p in guesses:
        with suppress(UndefinedError):
            zeros += [p] if point.sign(branch.evaluate(p)) == 0 else []
    return Instant(state, Equations(flow, zeros))
