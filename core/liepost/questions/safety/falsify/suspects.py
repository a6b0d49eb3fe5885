"""Simulated runs that seem to enter the unsafe set, as plans for a rigorous run."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Case
from liepost.algebra.polynomial import variables_of
from liepost.checker.flow import Flow
from liepost.questions.certificates.sampling import depth_in, values_on
from liepost.questions.safety.falsify.simulation import Trajectories, input_choices


class Action(NamedTuple):
    """After about this time the inputs take these values, and the jump of this index follows."""

    time: Fraction
    inputs: dict[str, Fraction]
    jump: int | None = None


class Suspect(NamedTuple):
    """A simulated run that seems to be unsafe by the time `until`."""

    start: dict[str, float]
    until: float
    actions: Sequence[Action] = ()


def _actions(flow: Flow, runs: Trajectories, run: int, end: int) -> list[Action]:
    """List the choices of a run up to step `end`. An input that only jumps read is set at them."""
    exact = {float(x): x for row in (input_choices(flow) if flow.inputs else ()) for x in row}
    read = variables_of([*flow.field.values(), *(c.polynomial for c in flow.always.constraints)])
    lasting, times = flow.atoms.leaves(read), runs.states[flow.time][:, run]
    actions, held = [], dict[str, Fraction]()
    for k in range(1, end + 1):
        values = {d: float(runs.states[d][k, run]) for d in flow.inputs}
        inputs = {d: exact.get(x, Fraction(f"{x:.6g}")) for d, x in values.items()}
        jump = int(runs.jumps[k, run]) if runs.jumps[k, run] >= 0 else None
        if jump is not None or any(held.get(d) != x for d, x in inputs.items() if d in lasting):
            elapsed = Fraction(f"{times[k - 1] - times[0]:.{4 if jump is None else 6}g}")
            actions.append(Action(elapsed, held := inputs, jump))
    return actions


def find_suspects(flow: Flow, runs: Trajectories, unsafe: Sequence[Case]) -> list[Suspect]:
    """Return the runs that enter an unsafe case earliest, or go deepest."""
    found, atoms, times = [], flow.atoms, runs.states[flow.time]
    for case in () if runs.is_empty else unsafe:
        depth = np.nan_to_num(depth_in(case, runs.states, atoms), nan=-1, posinf=1)
        inside, crossings = depth >= 0, np.zeros(depth.shape, int)
        for c in case:
            values = values_on(c.polynomial, runs.states, atoms)
            if c.relation == "=":
                crosses = np.vstack([values[:-1] * values[1:] < 0, np.zeros_like(inside[:1])])
                inside &= crosses | (np.abs(values) < 1e-12)
                crossings += crosses
            elif c.relation == "!=":
                inside &= np.abs(values) > 1e-3
            elif c.relation == ">":
                inside &= values > 1e-9
        inside &= crossings <= 1
        # A run may step over the edge of a root's domain, and miss a set that lies on that edge.
        if not inside.any() and atoms.within(variables_of(c.polynomial for c in case)):
            defined = np.isfinite(depth_in(case, runs.states, atoms))
            inside[:-1] = (defined[:-1] != defined[1:]) & np.isfinite(times[1:])
        hits, first = np.flatnonzero(inside.any(axis=0)), inside.argmax(axis=0)
        by_depth = sorted(hits, key=lambda j: -(depth * inside)[:, j].max())
        earliest = sorted(hits, key=lambda j: ((runs.jumps[: first[j], j] >= 0).sum(), first[j]))
        for j in dict.fromkeys([*earliest[:1], *by_depth[: tuning.SAFETY_SUSPECTS_PER_CASE - 1]]):
            later = times[first[j] : first[j] + 12, j]
            last = first[j] + int(np.isfinite(later).sum()) - 1
            start = {v: float(s[0, j]) for v, s in runs.states.items()}
            until = float(times[last, j] - times[0, j])
            start = {v: x for v, x in start.items() if v not in atoms}
            if np.isfinite([until, *start.values()]).all():
                found.append(Suspect(start, until, _actions(flow, runs, int(j), last)))
    return sorted(found, key=lambda suspect: (len(suspect.actions), suspect.until))
