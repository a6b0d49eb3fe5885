"""Aims a run at an unsafe set that the sampled runs miss, by Newton's method.

The unknowns are the initial state, the constants and the duration. Each step is the shortest that
satisfies the linearized conditions of the initial set, and of the unsafe set at the end.
"""

from collections.abc import Iterator

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Case
from liepost.checker.flow import Flow
from liepost.dynamics.arrays import Floats, Mask
from liepost.questions.certificates.sampling import depth_in
from liepost.questions.safety.falsify.simulation import Field, Trajectories
from liepost.questions.safety.falsify.suspects import Suspect
from liepost.runtime.budget import Budget

_DIFFERENCE = 1e-7


def _shortest_step(values: Floats, slopes: Floats, is_equation: Mask, room: Floats) -> Floats:
    """Return the shortest step into the linearized constraints, by an active-set method."""
    active, step = is_equation | (values < room / 2), np.zeros(slopes.shape[1])
    norms = np.linalg.norm(slopes, axis=1) + 1e-300
    for _ in range(8):
        wanted = ((room - values) / norms)[active]
        step = np.linalg.lstsq((slopes / norms[:, None])[active], wanted, rcond=1e-12)[0]
        # Constraints join the active ones once the step would break them.
        if not (broken := ~active & (values + slopes @ step < 0)).any():
            break
        active |= broken
    return step


def shoot(
    flow: Flow, runs: Trajectories, initial: Case, unsafe: Case, clock: Budget
) -> Iterator[Suspect]:
    """Yield suspects by improving the closest runs. The flow must have no jumps or inputs."""
    ends = [*unsafe, *flow.domain.constraints]
    first, last = ([c for c in case if c.relation != "!="] for case in (initial, ends))
    field = Field(flow, [c.polynomial for c in (*first, *last)])
    at_first, at_last = (field.compiled([c.polynomial for c in case]) for case in (first, last))
    is_equation = np.array([c.relation == "=" for c in (*first, *last)], bool)
    depth = np.nan_to_num(depth_in(unsafe, runs.states, flow.atoms), nan=-np.inf)[1:]
    chosen = np.argsort(-depth.max(axis=0))[: tuning.SAFETY_SHOOTING_RUNS]
    times = runs.states[flow.time]
    starts = np.array([runs.states[v][0] for v in field.leaves])
    durations = times[1 + depth.argmax(axis=0)[chosen], chosen] - times[0, chosen]
    # The duration is the last unknown, by its logarithm.
    z = np.vstack([starts[:, chosen], np.log(np.maximum(np.nan_to_num(durations), 1e-2))])
    scale = np.append(np.where(np.ptp(starts, axis=1) > 0, np.ptp(starts, axis=1), 1), 1)
    offsets = np.hstack([np.zeros((len(z), 1)), np.diag(scale * _DIFFERENCE)])
    for _ in range(tuning.SAFETY_SHOOTING_ROUNDS if z.size else 0):
        trials = (z[:, :, None] + offsets[:, None, :]).reshape(len(z), -1)
        x = start = field.array(trials[:-1])
        for _ in range(tuning.SAFETY_SHOOTING_STEPS):
            x = field.step(x, np.exp(trials[-1]) / tuning.SAFETY_SHOOTING_STEPS)[0]
        table = np.vstack([at_first(start), at_last(x)]).reshape(len(is_equation), z.shape[1], -1)
        going = []
        for j in np.flatnonzero(np.isfinite(table).all(axis=(0, 2))):
            values, slopes = table[:, j, 0], (table[:, j, 1:] - table[:, j, :1]) / _DIFFERENCE
            room = np.where(is_equation, 0, 1e-4 * np.linalg.norm(slopes, axis=1))
            if np.where(is_equation, np.abs(values) < 1e-9, values > 0).all():
                point = dict(zip(field.leaves, z[:, j].tolist(), strict=False))
                yield Suspect(point, float(np.exp(z[-1, j])))
                continue
            step = _shortest_step(values, slopes, is_equation, room)
            going.append(z[:, j] + scale * step / max(1, 2 * abs(step[-1])))
        if not going or clock.is_up:
            return
        z = np.array(going).T
