"""An enclosure of a run, from an exact initial state to an unsafe one.

The run goes from phase to phase. A phase ends at the first zero of a watched polynomial, which
is bracketed where that polynomial is monotone. Inputs change and jumps happen at such instants.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from math import ceil, floor
from typing import Any

from liepost import tuning
from liepost.algebra.balls import certain_sign
from liepost.algebra.conditions import Case, Condition, Constraint, Junction, all_of, constraints_in
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.atoms.enclosures import BallPoint
from liepost.errors import UndefinedError, name_lines
from liepost.initial_set.real_points import RealPoint
from liepost.questions.certificates.claims import describe_state
from liepost.questions.safety.falsify.instants import Equations, Instant, balls_of, instant_at
from liepost.questions.safety.falsify.integrator import Arc, Integrator, State
from liepost.questions.safety.falsify.phases import Phase, Watched, next_phase
from liepost.questions.safety.falsify.suspects import Action, Suspect
from liepost.runtime.budget import Budget
from liepost.statements.flow import Flow

_PIECES = 8

Witness = dict[str, Any]


def witness_of(
    flow: Flow, start: RealPoint, times: Sequence[Fraction], end: dict[str, float]
) -> Witness:
    """Describe a run that is unsafe at some time within `times`, near `end` or else at once."""
    names = [*flow.state, *flow.system.constants, *(() if end else flow.inputs)]
    return {"initial": describe_state(start, names), "time": list(map(str, times)), "state": end}


def _union(cases: Sequence[Case]) -> Condition:
    return Junction("or", tuple(map(all_of, cases)))


class _LostError(Exception):
    """The enclosure cannot be continued."""


class Run:
    """One attempt to follow a suspect, by Taylor's method of this order."""

    def __init__(self, flow: Flow, unsafe: Sequence[Case], order: int, clock: Budget) -> None:
        self.flow, self.balls, self.order, self.clock = flow, balls_of(flow), order, clock
        self.unsafe, self.domain = _union(unsafe), flow.normal_cases(flow.system.domain)
        defined = (c.defined for c in flow.conditions)
        self.allowed = all_of([_union(self.domain), *defined, *flow.divisions])
        self.elapsed = Polynomial.variable(flow.time) - flow.system.origin[0]
        self.events: list[dict[str, Any]] = []

    def _number(self, p: Polynomial, state: State) -> tuple[float, float]:
        return self.balls.approximate(BallPoint(self.flow.atoms, self.balls, state).value(p))

    def _near(self, now: Instant) -> dict[str, float]:
        return {v: self.balls.approximate(now.state[v])[0] for v in self.flow.state}

    def _sign(self, watched: Watched, order: int, state: State) -> int | None:
        # The constraints that keep a kept polynomial defined are kept too.
        is_defined = watched.is_kept and order == 0
        point = BallPoint(self.flow.atoms, self.balls, state, is_defined)
        return certain_sign(point.value(watched.derivatives[order]))

    def _course(self, watched: Watched, tube: State, end: State) -> str:
        """Tell whether the sign 'stays' on a piece, 'turns' exactly once, or is 'unclear'."""
        if watched.side is None or self._sign(watched, watched.order, tube) == watched.side:
            return "stays"
        if watched.order or not self._sign(watched, 1, tube):
            return "unclear"
        side = self._sign(watched, 0, end)
        return "stays" if side == watched.side else "turns" if side else "unclear"

    def _bracket(
        self, arc: Arc, watched: Watched, low: Fraction, high: Fraction
    ) -> tuple[Fraction, Fraction]:
        """Bracket the zero in time. Newton's method guesses, and a change of sign confirms."""
        time, (p, slope) = (low + high) / 2, watched.derivatives[:2]
        for _ in range(40):
            state = arc.over(time)
            (value, error), (rate, _) = self._number(p, state), self._number(slope, state)
            time = min(max(time - Fraction(value / rate), low), high)
            if abs(value) <= (noise := max(2 * error, abs(rate) * 1e-45)):
                break
        width = Fraction(4 * noise / abs(rate))
        ends = max(time - width, low), min(time + width, high)
        before, after = (self._sign(watched, 0, arc.over(end)) for end in ends)
        if (ends[0] > low and before != watched.side) or after != -(watched.side or 0):
            raise _LostError
        return ends

    def _event(
        self, phase: Phase, arc: Arc, turning: list[Watched], low: Fraction, high: Fraction
    ) -> Iterator[Instant]:
        """Yield an instant before the first zero of these polynomials, and the one at it."""
        brackets = [self._bracket(arc, watched, low, high) for watched in turning]
        earliest = min(end for _, end in brackets)
        tied = [i for i, (begin, _) in enumerate(brackets) if begin <= earliest]
        first = max(tied, key=lambda i: turning[i].is_kept)
        zeros = [*phase.equations.zeros, turning[first].derivatives[0]]
        event = Instant(arc.over(*brackets[first]), Equations(self.flow, zeros))
        if any(w.is_kept and event.sign(w.derivatives[0]) not in (0, w.side) for w in turning):
            raise _LostError
        if low < brackets[first][0]:
            yield Instant(arc.over((low + brackets[first][0]) / 2), phase.equations)
        yield event

    def _through(self, phase: Phase, longest: float) -> Iterator[Instant]:
        """Yield instants of a phase. The last is the event that ends it."""
        integrator = Integrator(phase.field, self.balls, self.order)
        state = {v: phase.now.point[v] for v in (*phase.now.state, *phase.field)}
        while not self.clock.is_up and (arc := integrator.step(state, longest)):
            low, pending = Fraction(0), [arc.length * k / _PIECES for k in range(_PIECES, 0, -1)]
            while pending:
                tube, state = arc.over(low, pending[-1]), arc.over(pending[-1])
                courses = [(w, self._course(w, tube, state)) for w in phase.watched]
                unclear = [w for w, course in courses if course == "unclear"]
                if unclear and pending[-1] - low > arc.length / 2**tuning.SAFETY_HALVINGS:
                    pending.append((low + pending[-1]) / 2)
                    continue
                if any(w.is_kept for w in unclear):
                    raise _LostError
                if turning := [w for w, course in courses if course == "turns"]:
                    yield from self._event(phase, arc, turning, low, pending[-1])
                    return
                for w in (w for w in phase.watched if w.order or w.side is None or w in unclear):
                    side = self._sign(w, 0, state)
                    if side or not w.is_kept:
                        w.order, w.side = 0, side
                yield Instant(state, phase.equations)
                low = pending.pop()
            sizes = map(self.balls.approximate, state.values())
            if not all(radius < 1e-3 * (1 + abs(middle)) for middle, radius in sizes):
                break
        raise _LostError

    def _act(self, now: Instant, action: Action, is_stuck: bool) -> Instant | None:
        """Return the instant after the action, if it is due and allowed."""
        if jump := action.jump:
            is_due = now.point.middle(self.elapsed) > 0.999 * action.time - 1e-6
        else:
            is_due = now.sign(self.elapsed - action.time) in (0, 1)
        if not (is_due or is_stuck):
            return None
        with suppress(UndefinedError):
            now = now.with_values({d: ONE * x for d, x in action.inputs.items()})
            if jump:
                if not now.satisfies(all_of([self.allowed, jump.guard])):
                    return None
                now = now.with_values(jump.assignments)
            if now.satisfies(self.allowed):
                event = {
                    "time": str(self._times(now)[1]),
                    "inputs": {d: str(x) for d, x in action.inputs.items()},
                    "jump": jump and name_lines([jump.place]),
                    "state": self._near(now),
                }
                self.events.append(event)
                return now
        return None

    def _times(self, now: Instant) -> tuple[Fraction, Fraction]:
        """Return rational bounds on the instant's time."""
        time = now.equations.reduced(Polynomial.variable(self.flow.time))
        if time.is_constant:
            return Fraction(time.constant_term), Fraction(time.constant_term)
        middle, radius = self._number(time, now.state)
        room, grid = 2 * radius + 1e-14 * abs(middle), 10**12
        low, high = floor((middle - room) * grid), ceil((middle + room) * grid)
        return Fraction(low, grid), Fraction(high, grid)

    def _watch_aims(self, phase: Phase, action: Action | None) -> None:
        """Have the phase end at the edge of the unsafe set, and where the action falls due."""
        aims = [self.unsafe]
        if action:
            aims.append(Constraint(self.elapsed - action.time, "="))
            aims += [action.jump.guard] if action.jump else []
        for p in dict.fromkeys(c.polynomial for c in constraints_in(all_of(aims))):
            phase.watch(p, is_kept=False)

    def _instants(self, now: Instant, suspect: Suspect) -> Iterator[Instant]:
        """Yield instants of the run that takes the suspect's actions."""
        actions, until = suspect.actions, 1.05 * suspect.until + 1e-6
        for _ in range(tuning.SAFETY_EVENTS):
            if not now.satisfies(self.allowed):
                return
            yield now
            action = actions[0] if actions else None
            after = action and self._act(now, action, is_stuck=False)
            phase = None if after else next_phase(now, self.domain)
            if action and not (after or phase):
                after = self._act(now, action, is_stuck=True)
            if after:
                now, actions = after, actions[1:]
                continue
            if phase is None:
                return
            self._watch_aims(phase, action)
            for now in self._through(phase, until / 4):
                if now.point.middle(self.elapsed) > until:
                    return
                if now.equations is phase.equations:
                    yield now

    def follow(self, point: RealPoint, suspect: Suspect) -> Witness | None:
        """Enclose the run from this point, and return it if it certainly becomes unsafe."""
        flow = self.flow
        edges = [Constraint(p, "=") for p in flow.atoms.steps(flow.flow_atoms).values()]
        guards = (jump.guard for jump in flow.jumps)
        start = instant_at(flow, point, [self.allowed, self.unsafe, *edges, *guards])
        with suppress(_LostError, UndefinedError, ZeroDivisionError, OverflowError, ValueError):
            for now in self._instants(start, suspect):
                if now.satisfies(self.unsafe):
                    witness = witness_of(flow, point, self._times(now), self._near(now))
                    return witness | ({"events": self.events} if self.events else {})
        return None
