"""Floating-point runs, many at once. They suggest invariants and counterexamples.

Each run takes Runge-Kutta steps that follow its own time scale, and shortens a step to land on a
switch, a guard or the edge of the domain. The runs differ in how eagerly they jump, and in how
they choose their inputs: constant, at random, or to drive the state in some direction.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint, all_of
from liepost.algebra.factoring import factors
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.dynamics.arrays import Cloud, Floats, Layout, Mask
from liepost.questions.certificates.sampling import sample
from liepost.questions.certificates.sos.identities import variables_in
from liepost.runtime.seeds import random_source
from liepost.statements.flow import Flow


class Trajectories(NamedTuple):
    """States by step and then by run, NaN once a run has ended. `jumps` led there, or are -1."""

    states: Cloud
    jumps: NDArray[np.int64]

    @property
    def is_empty(self) -> bool:
        return not self.jumps.size


def leaves_of(flow: Flow) -> list[str]:
    """Return the variables that determine a moment of a run."""
    return [*flow.state, flow.time, *flow.system.constants, *flow.inputs]


class Field(Layout):
    """The flow on arrays. These also have rows for the atoms of the polynomials `more`."""

    def __init__(self, flow: Flow, more: Sequence[Polynomial] = ()) -> None:
        atoms, rates = flow.atoms, [flow.field[v] for v in (*flow.state, flow.time)]
        super().__init__(atoms, leaves_of(flow), [*rates, *more])
        self.switches = atoms.switches(self.computed)
        used = atoms.within(variables_of(rates))
        self._within_step = [a for a in used if not (a in self.switches or flow.is_constant(a))]
        self._rates = self.compiled([*rates, *[ZERO] * (len(self.index) + 1 - len(rates))])

    def slope(self, x: Floats) -> Floats:
        """Return the rates at x, with the switches held."""
        return self._rates(self.filled(x, self._within_step))

    def step(self, x: Floats, length: Floats) -> tuple[Floats, Floats]:
        """Take a Runge-Kutta step with the switches held. Return the state and its error."""
        k1 = self._rates(x)
        k2 = self.slope(x + length / 2 * k1)
        k3 = self.slope(x + length / 2 * k2)
        k4 = self.slope(x + length * k3)
        error = length * np.abs(k1 - k2 - k3 + k4).max(axis=0)
        return self.filled(x + length / 6 * (k1 + 2 * k2 + 2 * k3 + k4)), error


def input_choices(flow: Flow) -> list[list[Fraction]]:
    """Return short values for the inputs: the corners of their box, and some samples."""
    if not flow.inputs:
        return []
    ends = (flow.domain.ranges.of(Polynomial.variable(d)).ends for d in flow.inputs)
    sides = (
        ([-1, -30] if low is None else [low]) + ([1, 30] if high is None else [high])
        for low, high in ends
    )
    found = [list(map(Fraction, corner)) for corner in islice(product(*sides), 8)]
    conditions = [flow.system.domain, *(all_of([flow.system.domain, j.guard]) for j in flow.jumps)]
    cases = [case for condition in conditions for case in flow.normal_cases(condition)]
    for case in islice((c for c in cases if variables_in(c) & set(flow.inputs)), 6):
        cloud = sample(case, flow.inputs, 6, flow.atoms)
        rows = zip(*(cloud[d] for d in flow.inputs), strict=True)
        found += ([Fraction(f"{x:.{2 + i % 2}g}") for x in row] for i, row in enumerate(rows))
    random_source("inputs").shuffle(samples := found[8:])
    return [*found[:8], *samples][: tuning.SAFETY_INPUT_CHOICES]


def holes(flow: Flow, case: Case) -> Iterator[Polynomial]:
    """Yield polynomials whose zeros the case cuts out, as x != 1 and (x - 1)^2 > 0 do."""
    for p, relation, _ in case:
        if relation == "!=":
            yield p
        if relation in ("!=", ">") and p.degree > 1:
            found = factors(p, flow.dynamics.order, flow.dynamics.backend.ring)
            yield from (factor for factor, power in found.items() if power > 1)


class _Runs:
    """Simulated runs, one in each column of `x`. A run that has ended is NaN."""

    def __init__(self, flow: Flow, start: Cloud) -> None:
        defined = all_of([flow.system.domain, *(c.defined for c in flow.conditions)])
        domain = flow.normal_cases(defined if len(flow.conditions) < 6 else flow.system.domain)
        self.domain = [(*c, *(Constraint(p, "!=") for p in holes(flow, c))) for c in domain]
        self.guards = [flow.normal_cases(jump.guard) for jump in flow.jumps]
        stated = chain(self.domain, *self.guards)
        edges = list(dict.fromkeys(c.polynomial for case in stated for c in case))
        values = [p for jump in flow.jumps for p in jump.assignments.values()]
        self.field = field = Field(flow, [*edges, *values])
        self.edge, self._edges = {p: i for i, p in enumerate(edges)}, field.compiled(edges)
        self._scales = np.array([float(p.height or 1) for p in edges]).reshape(-1, 1)
        strict = (c.polynomial for case in self.domain for c in case if not c.allows(0))
        smooth = (p for p in strict if not any(map(flow.atoms.is_switching, p.variables)))
        self.open_edges = {self.edge[p] for p in smooth}
        self.switches = [field.index[a] for a in field.switches]
        self.assignments = [
            ([field.index[v] for v in j.assignments], field.compiled(list(j.assignments.values())))
            for j in flow.jumps
        ]
        self.inputs = [field.index[d] for d in flow.inputs]
        self.choices = np.array(input_choices(flow), float)
        self.x = field.array([start[v] for v in field.leaves])
        count = self.count = self.x.shape[1]
        states = self.states = len(flow.state)
        self.random = np.random.default_rng(random_source("runs").getrandbits(64))
        # The number of a run decides how it steers and how eagerly it jumps.
        self.run = np.arange(count)
        self.aim = self.random.normal(size=(count, states, states + 1))
        self.aim[self.run % 4 == 1] = np.eye(states, states + 1)
        self.length, self.cut = np.full(count, 1e-3), np.ones(count)
        self.blocked, self.has_jumped = np.zeros(count, bool), np.zeros(count, bool)

    def edges(self, x: Floats) -> Floats:
        return np.asarray(self._edges(x) / self._scales)

    def size(self, x: Floats) -> Floats:
        return np.asarray(1e-2 + np.abs(x[: self.states]).max(axis=0, initial=0))

    def holds(self, cases: Sequence[Case], x: Floats, values: Floats | None = None) -> Mask:
        """Tell in which runs some case holds. `values` replace those of the edges at x."""
        values = self.edges(x) if values is None else values
        slack, found = 2 * tuning.SAFETY_EVENT_TOLERANCE * self.size(x), np.zeros(x.shape[1], bool)
        for case in cases:
            inside = np.ones(x.shape[1], bool)
            for p, relation, _ in case:
                v = values[self.edge[p]]
                v = np.abs(v) if relation == "!=" else -np.abs(v) if relation == "=" else v
                inside &= v >= -slack if relation in ("=", ">=") else v > 0
            found |= inside
        return found

    def meets_hole(self, x: Floats, new: Floats) -> Mask:
        """Tell which steps cross an edge at a point outside the domain, as in `domain x != 1`."""
        found = np.zeros(self.count, bool)
        if self.open_edges:
            old, now = self.edges(x), self.edges(new)
            for i in self.open_edges:
                if (crosses := old[i] * now[i] < 0).any():
                    between = old + (now - old) * old[i] / (old[i] - now[i])
                    between[np.abs(between) < 1e-9 * np.abs(now - old)] = 0
                    found |= crosses & ~self.holds(self.domain, x, between)
        return found

    def choose_inputs(self, turn: int) -> None:
        """Give new inputs to the runs that are due: steering ones, or random ones."""
        x, count, states, kind = self.x, self.count, self.states, self.run % 4
        trials = np.tile(x, len(self.choices))
        trials[self.inputs] = np.repeat(self.choices.T, count, axis=1)
        slopes = self.field.slope(self.field.filled(trials))[:states]
        aim = np.einsum("jik,kj->ij", self.aim, np.vstack([x[:states], self.size(x)]))
        scores = np.einsum("icj,ij->cj", slopes.reshape(states, -1, count), aim)
        is_steered = (kind == 1) | (kind == 2)
        has_aim = is_steered & (np.ptp(scores, axis=0) > 0)
        scores = np.where(has_aim, scores, self.random.random(scores.shape))
        allowed = self.holds(self.domain, trials).reshape(-1, count)
        best = np.where(allowed, np.nan_to_num(scores), -np.inf).argmax(axis=0)
        is_due = is_steered | self.blocked | (turn == 0) | ((kind == 3) & (turn % 32 == 0))
        self.x = np.where(is_due & allowed.any(axis=0), trials[:, best * count + self.run], x)

    def jump(self) -> NDArray[np.int64]:
        """Take a jump in some runs: always, never unless it must, sometimes, or again and again."""
        count, kind = self.count, self.run % 5
        eagerness = np.array([1, 0, 0.3, 0.03, 0.8])[kind]
        wants = (self.random.random(count) < eagerness) & ~(self.has_jumped & (kind < 4))
        taken, before = np.full(count, -1), self.x
        for number in self.random.permutation(len(self.guards)):
            ready = (wants | self.blocked) & (taken < 0) & self.holds(self.guards[number], before)
            if ready.any():
                (rows, values), after = self.assignments[number], before.copy()
                after[rows] = values(before)
                ready &= self.holds(self.domain, self.field.filled(after))
                ready &= (after[rows] != before[rows]).any(axis=0)
                self.x, taken = np.where(ready, after, self.x), np.where(ready, number, taken)
        self.has_jumped = taken >= 0
        return taken

    def flow_on(self, is_hybrid: bool) -> None:
        """Take one step in each run, or shorten it if it is too coarse or passes an edge."""
        x, length, size = self.x, self.length * self.cut, self.size(self.x)
        new, error = self.field.step(x, length)
        change = np.abs(new - x)[: self.states].max(axis=0, initial=0)
        strain = np.maximum(change / size / 0.04, (error / size / 1e-4) ** (1 / 3))
        growth = np.clip(np.nan_to_num(0.9 / (strain + 1e-9), nan=0.1), 0.1, 1 + (self.cut >= 1))
        accepted, cut = (strain < 2.5) & ~self.has_jumped, np.ones(self.count)
        if is_hybrid:
            old, now = self.edges(x), self.edges(new)
            slack = tuning.SAFETY_EVENT_TOLERANCE * size
            passed = (old * now < 0) & (np.abs(now) > slack) & (np.abs(old) > slack / 4)
            shares = (np.abs(old) + slack / 2) / np.abs(old - now)
            cut = shares.min(axis=0, initial=1, where=passed)
            switched = (new[self.switches] != x[self.switches]).any(axis=0) & (self.cut > 1 / 16)
            cut = np.where(switched, np.minimum(cut, 1 / 4), cut)
        leaves = accepted & (cut == 1) & (~self.holds(self.domain, new) | self.meets_hole(x, new))
        # A hybrid run that is blocked gets some turns to jump or to change its inputs.
        gives_up = self.blocked & (self.random.random(self.count) < 0.3) if is_hybrid else True
        is_stuck, self.blocked = leaves & gives_up, leaves
        self.length = np.minimum(self.length * growth, 5)
        self.cut = np.where(accepted & (cut < 1), self.cut * cut, 1)
        x = np.where(accepted & (cut == 1) & ~leaves, new, x)
        self.x = np.where((self.size(x) < tuning.SAFETY_ESCAPE) & ~is_stuck, x, np.nan)


@np.errstate(all="ignore")
def simulate(flow: Flow, start: Cloud, share: float) -> Trajectories:
    """Simulate runs from these states, for this share of the usual number of steps."""
    is_hybrid = flow.system.is_hybrid or bool(flow.inputs)
    steps = tuning.SAFETY_HYBRID_RUN_STEPS if is_hybrid else tuning.SAFETY_RUN_STEPS
    runs = _Runs(flow, start)
    none = np.full(runs.count, -1)
    history, jumps = [runs.x], [none]
    for turn in range(int(share * steps) + 1):
        if not np.isfinite(runs.x[-1]).any():
            break
        if flow.inputs and (turn % 4 == 0 or runs.blocked.any()):
            runs.choose_inputs(turn)
        jumps.append(runs.jump() if flow.jumps else none)
        runs.flow_on(is_hybrid)
        history.append(runs.x)
    table = np.array(history)
    return Trajectories({v: table[:, i] for v, i in runs.field.index.items()}, np.array(jumps))
