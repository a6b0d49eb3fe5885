"""Counterexamples: an unsafe initial state, or an exact state near a suspect's with its run."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from math import floor

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Condition, Junction, all_of, cases
from liepost.checker.flow import Flow
from liepost.dynamics.arrays import ArrayPoint
from liepost.initial_set.branches import Branch
from liepost.initial_set.problem import NoInitialStateError, Problem
from liepost.initial_set.real_points import RealPoint, real_points
from liepost.questions.safety.falsify.enclosure import Run, Witness, witness_of
from liepost.questions.safety.falsify.suspects import Suspect
from liepost.runtime.budget import Budget


def _branches(flow: Flow, condition: Condition) -> Sequence[Branch]:
    """Return the branches of these states at the origin, even where the flow is singular."""
    try:
        return Problem(flow.dynamics, None, condition, regular=False).branches
    except NoInitialStateError:
        return []


def unsafe_at_start(
    flow: Flow, unsafe: Condition, more: Sequence[Condition] = ()
) -> Witness | None:
    """Find an initial state that is unsafe, or any state that satisfies one of `more`."""
    system = flow.system
    allowed = [system.initial, system.domain, *(c.defined for c in flow.conditions)]
    for condition in (*more, *(all_of([*allowed, *case]) for case in cases(unsafe))):
        for point in (p for branch in _branches(flow, condition) for p in real_points(branch)):
            origin = point.branch.value(flow.time)
            time, grid = point.approximate(origin), 10**12
            low = Fraction(floor(time * grid) - 1, grid)
            times = (time, time) if origin.is_constant else (low, low + Fraction(3, grid))
            return witness_of(flow, point, times, {})
    return None


def _near(flow: Flow, branch: Branch, suspect: Suspect) -> Iterator[RealPoint]:
    """Yield initial states with ever more digits, each much closer to the suspect's start."""
    balls, closest = flow.dynamics.backend.balls, 2.0
    assert balls
    # The free coordinates of a branch may be atoms, such as 1/k in place of k.
    start = ArrayPoint(flow.atoms, {v: np.float64(x) for v, x in suspect.start.items()})
    atoms = (a for a in branch.atoms if flow.atoms.leaves([a]) <= suspect.start.keys())
    values = {a: float(start[a]) for a in atoms}
    near = suspect.start | {a: x for a, x in values.items() if np.isfinite(x)}
    for point in islice(real_points(branch, near), 60):
        pairs = (
            (balls.approximate(point.enclose(branch.value(v), balls))[0], suspect.start[v])
            for v in (*flow.state, *flow.system.constants)
        )
        distance = max((abs(a - b) / (abs(b) + 0.2) for a, b in pairs), default=0)
        if distance < closest / 4:
            yield point
            closest = distance**1.5 if distance < 0.01 else distance
        if closest < 1e-13:
            return


def confirm(
    flow: Flow, unsafe: Condition, suspects: Sequence[Suspect], clock: Budget
) -> Witness | None:
    """Return a rigorous run into the unsafe set that follows a suspect, if one is found."""
    system, balls = flow.system, flow.dynamics.backend.balls
    if balls is None or not suspects:
        return None
    unsafe = Junction("or", tuple(map(all_of, flow.normal_cases(unsafe))))
    branches = _branches(flow, all_of([system.initial, system.domain]))
    with balls.precision():
        for order in tuning.SAFETY_TAYLOR_ORDERS:
            for suspect in suspects[: tuning.SAFETY_SUSPECTS]:
                for point in (p for b in branches for p in islice(_near(flow, b, suspect), 4)):
                    if clock.is_up:
                        return None
                    if found := Run(flow, unsafe, order, clock).follow(point, suspect):
                        return found
    return None
