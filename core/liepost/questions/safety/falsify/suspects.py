"""Runs that seem to enter the unsafe set, as plans for a rigorous run: simulated or aimed."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Case
from liepost.algebra.polynomial import variables_of
from liepost.dynamics.arrays import Floats, Mask
from liepost.dynamics.system import Jump
from liepost.questions.certificates.sampling import depth_in, values_on
from liepost.questions.certificates.sos.identities import variables_in
from liepost.questions.safety.falsify.simulation import Field, Trajectories, input_choices
from liepost.runtime.budget import Budget
from liepost.statements.flow import Flow

_DIFFERENCE = 1e-7


class Action(NamedTuple):
    """After about this time the inputs take these values, and the jump follows."""

    time: Fraction
    inputs: dict[str, Fraction]
    jump: Jump | None


class Suspect(NamedTuple):
    """A simulated run that seems to be unsafe by the time `until`."""

    start: dict[str, float]
    until: float
    actions: Sequence[Action] = ()


def _actions(flow: Flow, runs: Trajectories, run: int, end: int) -> list[Action]:
    """List the choices of a run up to step `end`. An input that only jumps read is set at them."""
    exact = {float(x): x for row in input_choices(flow) for x in row}
    read = variables_of(flow.field.values()) | variables_in(flow.always.constraints)
    lasting, times = flow.atoms.leaves(read), runs.states[flow.time][:, run]
    actions, held = [], dict[str, Fraction]()
    for k in range(1, end + 1):
        values = {d: float(runs.states[d][k, run]) for d in flow.inputs}
        inputs = {d: exact.get(x, Fraction(f"{x:.6g}")) for d, x in values.items()}
        jump = flow.jumps[runs.jumps[k, run]] if runs.jumps[k, run] >= 0 else None
        if jump or any(held.get(d) != x for d, x in inputs.items() if d in lasting):
            elapsed = Fraction(f"{times[k - 1] - times[0]:.{6 if jump else 4}g}")
            actions.append(Action(elapsed, held := inputs, jump))
    return actions


def find_suspects(flow: Flow, runs: Trajectories, unsafe: Sequence[Case]) -> list[Suspect]:
    """Return the runs that enter an unsafe case earliest, or go deepest."""
    found, atoms, times = [], flow.atoms, runs.states[flow.time]
    for case in () if runs.is_empty else unsafe:
        depth = depth_in(case, runs.states, atoms)
        defined, depth = np.isfinite(depth), np.nan_to_num(depth, nan=-1, posinf=1)
        inside, crossings = depth >= 0, np.zeros(depth.shape, int)
        for p, relation, _ in case:
            values = values_on(p, runs.states, atoms)
            if relation == "=":
                crosses = np.vstack([values[:-1] * values[1:] < 0, np.zeros_like(inside[:1])])
                inside &= crosses | (np.abs(values) < 1e-12)
                crossings += crosses
            elif relation == "!=":
                inside &= np.abs(values) > 1e-3
            elif relation == ">":
                inside &= values > 1e-9
        inside &= crossings <= 1
        # A run may step over the edge of a root's domain, and miss a set that lies on that edge.
        if not inside.any() and atoms.within(variables_in(case)):
            inside[:-1] = (defined[:-1] != defined[1:]) & np.isfinite(times[1:])
        hits, first = np.flatnonzero(inside.any(axis=0)), inside.argmax(axis=0)
        by_depth = sorted(hits, key=lambda j: -(depth * inside)[:, j].max())
        earliest = sorted(hits, key=lambda j: ((runs.jumps[: first[j], j] >= 0).sum(), first[j]))
        for j in dict.fromkeys([*earliest[:1], *by_depth[: tuning.SAFETY_SUSPECTS_PER_CASE - 1]]):
            last = first[j] + np.isfinite(times[first[j] : first[j] + 12, j]).sum() - 1
            until = float(times[last, j] - times[0, j])
            start = {v: float(s[0, j]) for v, s in runs.states.items() if v not in atoms}
            if np.isfinite([until, *start.values()]).all():
                found.append(Suspect(start, until, _actions(flow, runs, int(j), last)))
    return sorted(found, key=lambda suspect: (len(suspect.actions), suspect.until))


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
    """Aim the closest runs at the unsafe set by Newton's method. The flow has no jumps or inputs.

    The unknowns are the initial state, the constants and the duration. Each step is the shortest
    that satisfies the linearized conditions of the initial set, and of the unsafe set at the end.
    """
    ends = unsafe + flow.domain.constraints
    first, last = ([c.polynomial for c in case if c.relation != "!="] for case in (initial, ends))
    field = Field(flow, first + last)
    at_first, at_last = field.compiled(first), field.compiled(last)
    is_equation = np.array([c.relation == "=" for c in initial + ends if c.relation != "!="], bool)
    depth = np.nan_to_num(depth_in(unsafe, runs.states, flow.atoms), nan=-np.inf)[1:]
    chosen = np.argsort(-depth.max(axis=0))[: tuning.SAFETY_SHOOTING_RUNS]
    times = runs.states[flow.time]
    starts = np.array([runs.states[v][0] for v in field.leaves])
    durations = times[1 + depth.argmax(axis=0)[chosen], chosen] - times[0, chosen]
    # The duration is the last unknown, by its logarithm.
    z = np.vstack([starts[:, chosen], np.log(np.maximum(np.nan_to_num(durations), 1e-2))])
    scale = np.array([*(width if width > 0 else 1 for width in np.ptp(starts, axis=1)), 1])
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
