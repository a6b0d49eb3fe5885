"""The search for a counterexample: simulate, or aim by Newton's method, and then enclose."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice, product

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Case, Condition, Constraint
from liepost.algebra.interfaces import Backend
from liepost.checker.flow import Flow
from liepost.dynamics.arrays import Cloud
from liepost.questions.certificates.sampling import depth_in, sample, with_corners
from liepost.questions.safety.falsify import counterexamples
from liepost.questions.safety.falsify.enclosure import Witness
from liepost.questions.safety.falsify.shooting import shoot
from liepost.questions.safety.falsify.simulation import Trajectories, simulate
from liepost.questions.safety.falsify.suspects import Suspect, find_suspects
from liepost.questions.safety.positivity import lasting_signs, not_excluded
from liepost.runtime.budget import Budget
from liepost.runtime.progress import report
from liepost.translate.freezing import freeze
from liepost.translate.system import System


def _state(flow: Flow, values: dict[str, float]) -> str:
    return ", ".join(f"{v} = {values[v]:.4g}" for v in (*flow.state, *flow.system.constants))


class Falsifier:
    """The search for a run that reaches `unsafe`."""

    def __init__(self, flow: Flow, unsafe: Condition) -> None:
        self.flow, self.unsafe = flow, flow.dynamics.sliding.surely(unsafe)
        self.cases = flow.normal_cases(self.unsafe)
        self.suspects: list[Suspect] = []

    def _starts(self, case: Case, names: set[str]) -> Cloud:
        """Sample initial states, shared among the alternatives of the domain that have any."""
        flow, count = self.flow, tuning.SAFETY_RUNS
        stated = flow.defined.constraints + flow.with_atoms(case)
        choices = list(islice(product(*flow.domain.alternatives), tuning.SAFETY_CASES)) or [()]
        sets = [sum(choice, stated) for choice in choices]
        if len(sets) > 1:
            sets = [s for s in sets if sample(s, names, 1, flow.atoms)[flow.time].size] or sets[:1]
        size = max(count // len(sets), 4)
        clouds = [with_corners(sample(s, names, size, flow.atoms), s, flow.atoms) for s in sets]
        shared = (v for v in clouds[0] if all(v in cloud for cloud in clouds))
        return {v: np.concatenate([cloud[v] for cloud in clouds]) for v in shared}

    @cached_property
    def runs(self) -> list[Trajectories]:
        """The simulated runs from each initial case."""
        report("safety: simulating")
        flow = self.flow
        names = {*flow.state, flow.time, *flow.system.constants, *flow.inputs}
        starts = [self._starts(case, names) for case in flow.initial_cases()]
        # Many alternatives share the steps.
        share = max(1, sum(bool(start[flow.time].size) for start in starts)) ** -0.5
        return [simulate(flow, start, share) for start in starts]

    def _confirm(self, suspects: list[Suspect], clock: Budget) -> Witness | None:
        self.suspects += suspects
        return counterexamples.confirm(self.flow, self.unsafe, suspects, clock)

    def by_simulation(self, clock: Budget, share: float = 1) -> Witness | None:
        """Simulate, and spend at most this share of the time left on confirming a suspect."""
        flow, found = self.flow, []
        for initial, runs in zip(flow.initial_cases(), self.runs, strict=True):
            # A numerical step may take a species below 0, where no run goes.
            start = flow.always + initial
            group = () if flow.jumps or runs.is_empty else lasting_signs(flow, start)
            found += find_suspects(flow, runs, not_excluded(start, group, self.cases))
        return self._confirm(found, clock.share(share))

    def by_shooting(self, clock: Budget) -> Witness | None:
        """Aim runs at the unsafe set by Newton's method, and try to confirm them."""
        flow = self.flow
        for initial, runs in zip(flow.initial_cases(), self.runs, strict=True):
            for case in () if flow.jumps or flow.inputs or runs.is_empty else self.cases:
                if clock.is_up:
                    return None
                if found := self._confirm(list(shoot(flow, runs, initial, case, clock)), clock):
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
            sides = [
                Constraint(c.polynomial * s, ">=")
                for c in case
                if c.relation == "="
                for s in (1, -1)
            ]
            depth = np.nan_to_num(depth_in((*case, *sides), runs.states, flow.atoms), nan=-np.inf)
            state = {v: float(s.flat[depth.argmax()]) for v, s in runs.states.items()}
            best = max(
                best,
                (depth.max(), f"{_state(flow, state)} at {flow.time} = {state[flow.time]:.3g}"),
            )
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
        found = counterexamples.unsafe_at_start(flow, falsifier.unsafe)
        return found or falsifier.by_simulation(clock)
    return None
