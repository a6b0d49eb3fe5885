"""The search for a counterexample: simulate, or aim by Newton's method, and then enclose."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import islice, product
from math import floor

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Case, Condition, Constraint, all_of, cases, equations_in
from liepost.algebra.interfaces import Backend
from liepost.dynamics.arrays import ArrayPoint, Cloud
from liepost.initial_set.branches import Branch
from liepost.initial_set.problem import NoInitialStateError, Problem
from liepost.initial_set.real_points import RealPoint, real_points
from liepost.questions.certificates.sampling import depth_in, sample, with_corners
from liepost.questions.safety.falsify.enclosure import Run, Witness, witness_of
from liepost.questions.safety.falsify.instants import balls_of
from liepost.questions.safety.falsify.simulation import Trajectories, leaves_of, simulate
from liepost.questions.safety.falsify.suspects import Suspect, find_suspects, shoot
from liepost.questions.safety.positivity import lasting_signs, not_excluded
from liepost.runtime.budget import Budget
from liepost.runtime.progress import report
from liepost.statements.flow import Flow
from liepost.translate.freezing import freeze
from liepost.translate.system import System


def _state(flow: Flow, values: dict[str, float]) -> str:
    return ", ".join(f"{v} = {values[v]:.4g}" for v in (*flow.state, *flow.system.constants))


def _branches(flow: Flow, condition: Condition) -> Sequence[Branch]:
    """Return the branches of these states at the origin, even where the flow is singular."""
    try:
        return Problem(flow.dynamics, None, condition, regular=False).branches
    except NoInitialStateError:
        return []


def _near(flow: Flow, branch: Branch, suspect: Suspect) -> Iterator[RealPoint]:
    """Yield initial states with ever more digits, each much closer to the suspect's start."""
    balls, closest = balls_of(flow), 2.0
    # The free coordinates of a branch may be atoms, such as 1/k in place of k.
    start = ArrayPoint(flow.atoms, {v: np.float64(x) for v, x in suspect.start.items()})
    atoms = (a for a in branch.atoms if flow.atoms.leaves([a]) <= suspect.start.keys())
    values = {a: float(start[a]) for a in atoms}
    near = suspect.start | {a: x for a, x in values.items() if np.isfinite(x)}
    for point in islice(real_points(branch, near), 60):
        pairs = (
            (balls.approximate(point.enclose(branch.value(v), balls))[0], near[v])
            for v in (*flow.state, *flow.system.constants)
        )
        distance = max((abs(a - b) / (abs(b) + 0.2) for a, b in pairs), default=0)
        if distance < closest / 4:
            yield point
            closest = distance**1.5 if distance < 0.01 else distance
        if closest < 1e-13:
            return


class Falsifier:
    """The search for a run that reaches `unsafe`."""

    def __init__(self, flow: Flow, unsafe: Condition) -> None:
        self.flow, self.unsafe = flow, flow.dynamics.sliding.surely(unsafe)
        self.cases = flow.normal_cases(self.unsafe)
        self.suspects: list[Suspect] = []

    def at_start(self, more: Sequence[Condition] = ()) -> Witness | None:
        """Find an initial state that is unsafe, or any state that satisfies one of `more`."""
        flow, grid = self.flow, 10**12
        allowed = [flow.system.initial, flow.system.domain, *(c.defined for c in flow.conditions)]
        for condition in (*more, *(all_of([*allowed, *case]) for case in cases(self.unsafe))):
            for point in (p for branch in _branches(flow, condition) for p in real_points(branch)):
                time = point.approximate(origin := point.branch.value(flow.time))
                low = Fraction(floor(time * grid) - 1, grid)
                times = (time, time) if origin.is_constant else (low, low + Fraction(3, grid))
                return witness_of(flow, point, times, {})
        return None

    def _starts(self, case: Case) -> Cloud:
        """Sample initial states, shared among the alternatives of the domain that have any."""
        flow, names = self.flow, leaves_of(self.flow)
        stated = flow.defined.constraints + flow.with_atoms(case)
        choices = list(islice(product(*flow.domain.alternatives), tuning.SAFETY_CASES)) or [()]
        sets = [sum(choice, stated) for choice in choices]
        if len(sets) > 1:
            sets = [s for s in sets if sample(s, names, 1, flow.atoms)[flow.time].size] or sets[:1]
        size = max(tuning.SAFETY_RUNS // len(sets), 4)
        clouds = [with_corners(sample(s, names, size, flow.atoms), s, flow.atoms) for s in sets]
        shared = (v for v in clouds[0] if all(v in cloud for cloud in clouds))
        return {v: np.concatenate([cloud[v] for cloud in clouds]) for v in shared}

    @cached_property
    def runs(self) -> list[Trajectories]:
        """The simulated runs from each initial case."""
        report("safety: simulating")
        starts = list(map(self._starts, self.flow.initial_cases()))
        # Many alternatives share the steps.
        share = max(1, sum(bool(start[self.flow.time].size) for start in starts)) ** -0.5
        return [simulate(self.flow, start, share) for start in starts]

    def confirm(self, suspects: list[Suspect], clock: Budget) -> Witness | None:
        """Return a rigorous run into the unsafe set that follows a suspect, if one is found."""
        self.suspects += suspects
        flow, balls = self.flow, self.flow.dynamics.backend.balls
        if not (balls and suspects):
            return None
        branches = _branches(flow, all_of([flow.system.initial, flow.system.domain]))
        trials = product(tuning.SAFETY_TAYLOR_ORDERS, suspects[: tuning.SAFETY_SUSPECTS], branches)
        with balls.precision():
            for order, suspect, branch in trials:
                for point in islice(_near(flow, branch, suspect), 4):
                    if clock.is_up:
                        return None
                    if found := Run(flow, self.cases, order, clock).follow(point, suspect):
                        return found
        return None

    def by_simulation(self, clock: Budget, share: float = 1) -> Witness | None:
        """Simulate, and spend at most this share of the time left on confirming a suspect."""
        flow, found = self.flow, []
        for initial, runs in zip(flow.initial_cases(), self.runs, strict=True):
            # A numerical step may take a species below 0, where no run goes.
            start = flow.always + initial
            group = () if flow.jumps or runs.is_empty else lasting_signs(flow, start)
            found += find_suspects(flow, runs, not_excluded(start, group, self.cases))
        return self.confirm(found, clock.share(share))

    def by_shooting(self, clock: Budget) -> Witness | None:
        """Aim runs at the unsafe set by Newton's method, and try to confirm them."""
        flow = self.flow
        for initial, runs in zip(flow.initial_cases(), self.runs, strict=True):
            for case in () if flow.jumps or flow.inputs or runs.is_empty else self.cases:
                if clock.is_up:
                    return None
                if found := self.confirm(list(shoot(flow, runs, initial, case, clock)), clock):
                    return found
        return None

    def closest(self) -> Iterator[str]:
        """Yield a sentence on how close the simulated runs came to the unsafe set."""
        flow, best = self.flow, (-np.inf, "")
        if self.suspects:
            start, until, _ = self.suspects[0]
            yield (
                f"probably unsafe: a simulation from {_state(flow, start)} enters the unsafe set "
                f"within the time {until:.3g}, but this was not confirmed rigorously"
            )
            return
        for runs, case in ((r, case) for r in self.runs if not r.is_empty for case in self.cases):
            sides = [Constraint(q, ">=") for p in equations_in(case) for q in (p, -p)]
            depth = np.nan_to_num(depth_in((*case, *sides), runs.states, flow.atoms), nan=-np.inf)
            state = {v: float(s.flat[depth.argmax()]) for v, s in runs.states.items()}
            where = f"{_state(flow, state)} at {flow.time} = {state[flow.time]:.3g}"
            best = max(best, (depth.max(), where))
        if best[0] > -1e300:
            yield f"the simulated runs came closest to the unsafe set with {best[1]}"


def find_run(system: System, backend: Backend, unsafe: Condition, seconds: float) -> Witness | None:
    """Search for a run that reaches `unsafe`, without trying to prove that none does.

    `system` must be a fork. The model's own unsafe set plays no part.
    """
    if system.model.overapproximates:
        return None
    flow = Flow(freeze(system, backend), "a counterexample")
    with suppress(OverflowError), np.errstate(all="ignore"):
        clock, falsifier = Budget.of_processor(seconds), Falsifier(flow, unsafe)
        return falsifier.at_start() or falsifier.by_simulation(clock)
    return None
