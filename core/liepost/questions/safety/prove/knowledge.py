"""What is proved so far about the runs from one alternative of the initial set."""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint, equations_in
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, magnitude
from liepost.checker.proofs import Member, Square, Step, Sum
from liepost.dynamics.arrays import Cloud, Floats
from liepost.questions.certificates.cases import Prover
from liepost.questions.certificates.sampling import depth_in, frame_around, sample, values_on
from liepost.questions.certificates.sos.identities import Frame, Region, variables_in
from liepost.questions.certificates.sos.refutation import refute_obvious
from liepost.questions.safety.falsify.simulation import Trajectories
from liepost.runtime.progress import report
from liepost.statements.bounds import Ranges
from liepost.statements.facts import Facts
from liepost.statements.flow import Flow, ghost


def statements(steps: Iterable[Step]) -> list[Constraint]:
    """Return all that the steps prove, with the steps inside them."""
    return [c for step in steps for inner in step.unnested for c in inner.statements]


def _before_drift(flow: Flow, runs: Trajectories) -> Trajectories:
    """Keep only the early part of smooth runs if one of them goes well into the unsafe set.

    If the model is safe, rounding has led that run astray, as it does along a separatrix.
    """
    if runs.is_empty or flow.system.is_hybrid:
        return runs
    elapsed = runs.states[flow.time] - runs.states[flow.time][0]
    solid = (c for c in flow.normal_cases(flow.system.unsafe) if not equations_in(c))
    depths = (depth_in(case, runs.states, flow.atoms) for case in solid)
    entry = elapsed[np.any([(d > 0.1) & (d < np.inf) for d in depths], axis=0)].min(initial=np.inf)
    states = {v: np.where(elapsed > entry / 3, np.nan, x) for v, x in runs.states.items()}
    return runs._replace(states=states)


class Knowledge:
    """A proof in progress. It must show that no run reaches the `goals`; `runs` are simulated.

    `tried` holds the methods that were tried, each with its highest degree. `attempts` holds
    the signs that were tried, each with the effort and the number of steps at that time. `hoped`
    holds before each jump, provided that later steps prove it.
    """

    def __init__(self, prover: Prover, case: Case, goals: list[Case], runs: Trajectories) -> None:
        flow = self.flow = prover.flow
        runs = self.runs = _before_drift(flow, runs)
        self.prover, self.solvers, self.clock = prover, prover.solvers, prover.solvers.clock
        self.case, self.initial, self.goals = case, flow.with_values(case), goals
        self.order, self.atoms = prover.order, flow.atoms
        self.start = flow.always + flow.at_first(self.initial)
        self.given = flow.always + flow.remembered(self.initial)
        self.steps: list[Step] = []
        self.conclusions: dict[int, Sum] = {}
        self.tried: dict[str, int] = {}
        self.hoped: list[Constraint] = []
        self.on_progress: Callable[[], None] = lambda: None
        self.attempts: set[tuple[Polynomial, bool, int]] = set()
        self.names = {*flow.field, *flow.system.constants, *flow.inputs, *flow.flow_atoms}
        self.states = dict(runs.states)
        self.states |= {a: self.values(Polynomial.variable(a)) for a in flow.flow_atoms}
        self.starts = {v: s[0] for v, s in self.states.items()}
        self.states |= {ghost(v): self.starts[v] + 0 * self.states[v] for v in flow.field}
        self._refuted: dict[Case, Sum | None] = {}
        # An alternative that contradicts itself needs nothing more.
        if runs.is_empty and (proof := self._without_start()):
            self.conclusions = dict.fromkeys(range(len(goals)), proof)

    def _without_start(self) -> Sum | None:
        """Show that there is no initial state, if need be by a step that proves -1 > 0."""
        if proof := refute_obvious(Region(self.given.constraints, self.order, {})):
            return proof
        if proof := self.prover.refute(self.start, self.start.constraints, {}, (0,)):
            self.add(Step("comparison", (Member(-ONE, True, proof, ZERO, Sum()),)))
            return Sum((Square.product(-ONE), Square.product()))
        return None

    @property
    def facts(self) -> Facts:
        return self.given + statements(self.steps)

    @property
    def open_goals(self) -> list[int]:
        return [i for i in range(len(self.goals)) if i not in self.conclusions]

    @property
    def open_hopes(self) -> list[Polynomial]:
        proved = {c.polynomial for c in statements(self.steps)}
        return [c.polynomial for c in self.hoped if c.polynomial not in proved]

    @cached_property
    def goal_clouds(self) -> list[Cloud]:
        """Points of each goal, in the variables that it names."""
        always = self.flow.always.constraints
        clouds = ((goal, sample(goal + always, self.names, 12, self.atoms)) for goal in self.goals)
        return [{v: cloud[v] for v in variables_in(goal)} for goal, cloud in clouds]

    @cached_property
    def frame(self) -> Frame:
        """Coordinates that cover the initial set, the goals' near side, and the runs."""
        near = [self.starts, *self.goal_clouds]
        spans = frame_around(near).values()
        reach = 3 * float(max([1, *(r + magnitude(c) for c, r in spans)]))
        runs = {v: np.where(np.abs(s) <= reach, s, np.nan) for v, s in self.states.items()}
        frame = frame_around([*near, runs])
        return frame | {ghost(v): value for v, value in self.start_frame.items()}

    @cached_property
    def start_frame(self) -> Frame:
        return frame_around([self.starts])

    def usable(self, with_ghosts: bool = False) -> Facts:
        """Return the facts, by default only those that do not refer to the initial state."""
        return self.facts if with_ghosts else self.prover.without_ghosts(self.facts)

    def region(self) -> Region:
        return Region(self.usable().constraints, self.order, self.frame)

    def has_ghosts(self, p: Polynomial) -> bool:
        return any(map(self.flow.is_ghost, p.variables))

    def varies(self, p: Polynomial) -> bool:
        return not self.flow.field.keys().isdisjoint(p.variables)

    def is_bounded(self, c: Constraint) -> bool:
        return all(map(self.flow.is_bounded, c.polynomial.variables))

    def rates(self, names: Container[str]) -> dict[str, Polynomial]:
        """Return the field of these variables, with numbers for the fixed constants."""
        field = self.flow.field
        return {v: field[v].substitute(self.fixed_constants) for v in field if v in names}

    @cached_property
    def fixed_constants(self) -> dict[str, Polynomial]:
        """The constants that the assumptions set to numbers."""
        lifter = Region(self.start.constraints, self.order, {}).lifter
        fixed = filter(self.flow.is_constant, lifter.solved)
        values = {v: lifter.eliminate(Polynomial.variable(v)) for v in fixed}
        return {v: value for v, value in values.items() if value.is_constant}

    @cached_property
    def _influences(self) -> dict[str, set[str]]:
        """For each variable, those that enter its derivative, its definition or its jumps."""
        flow = self.flow
        found = {v: rate.variables for v, rate in flow.field.items()}
        for a in flow.flow_atoms:
            if flow.is_abrupt(a) or self.prover.bounds.is_elementary(a):
                found[a] = found.get(a, set()) | self.atoms[a].inputs
        for jump in flow.jumps:
            guard = variables_in(c for case in flow.guard_cases(jump) for c in case)
            for v, value in jump.assignments.items():
                found[v] |= guard | value.variables
        return found

    def subsystem(self, names: Iterable[str]) -> frozenset[str]:
        """Return these variables, and all on which their courses depend."""
        found = frozenset(names)
        while more := {w for v in found for w in self._influences.get(v, ())} - found:
            found |= more
        return found

    def coupled(self, names: Iterable[str]) -> frozenset[str]:
        """Return the subsystem of these variables, with all the variables that they drive."""
        found = self.subsystem(names)
        moving = found & self.flow.field.keys()
        driven = {v for v, rate in self.flow.field.items() if rate.variables & moving}
        return found if driven <= found else self.coupled(found | driven)

    def _start_near(self, goal: Case) -> Facts:
        """Return the initial facts, less those that no chain of variables ties to the goal."""
        if self.start.alternatives or self.runs.is_empty:
            return self.start
        leaves = [(c, self.atoms.leaves(c.polynomial.variables)) for c in self.start.constraints]
        names = self.atoms.leaves(variables_in(goal))
        while more := {v for _, own in leaves if own & names for v in own} - names:
            names |= more
        return Facts(self.atoms, (c for c, own in leaves if own <= names))

    def holds_initially(self, claim: Constraint) -> Sum | None:
        """Prove the claim for all initial states, or return None."""
        goal = (claim.mapped(self.flow.at_start).negated(),)
        if (values_on(goal[0].polynomial, self.starts, self.atoms) > 1e-6).any():
            return None
        if goal not in self._refuted:
            self._refuted[goal] = self.prover.refute(self._start_near(goal), goal, self.start_frame)
        return self._refuted[goal]

    def values(self, p: Polynomial) -> Floats:
        """Evaluate p on the simulated runs, by step and then by run."""
        return values_on(p, self.states, self.atoms)

    def seems_true(self, p: Polynomial) -> bool:
        """Tell whether p >= 0 on the simulated runs."""
        terms = [np.abs(self.values(Polynomial({m: c}))) for m, c in p.terms.items()]
        size = sum(terms, 0 * self.states[self.flow.time])
        # Be lenient: a stiff step can overshoot, and a false candidate only costs an attempt.
        slack = 1e-3 * min(float(np.nanmax(size, initial=0)), 1) + 1e-9
        share = 3e-3 if self.flow.system.is_hybrid else 1e-5
        return not (self.values(p) < -share * size - slack).any()

    def knows(self, p: Polynomial) -> bool:
        """Tell whether p = 0, or p >= 0, is among the facts, or follows from the atoms alone."""
        if self.atoms.within(p.variables):
            (rest,) = self.flow.dynamics.identities(p.variables).remainders([p])
            if not self.varies(rest) or -1 not in Ranges((), self.atoms).signs(p):
                return True
        q = p / p.content
        forms = {(f / f.content, relation) for f, relation, _ in self.facts.constraints}
        return not forms.isdisjoint([(q, ">"), (q, ">="), (q, "="), (-q, "=")])

    def with_jumps(self, step: Step, outer: Sequence[Constraint] = ()) -> Step:
        """Keep the members that every jump preserves if all held before, and add the proofs.

        `outer` is what an enclosure around the step assumes.
        """
        if not self.flow.jumps:
            return step
        after = self.facts + outer
        before = after + statements([step]) + self.hoped
        pairs = zip(step.members, step.statements, strict=True)
        proved = ((m, self.prover.kept_by_jumps(before, after, c, self.frame)) for m, c in pairs)
        members = (replace(m, jumps=jumps) for m, jumps in proved if jumps is not None)
        return replace(step, members=tuple(members))

    def through_jumps(self, step: Step, outer: Sequence[Constraint] = ()) -> Step | None:
        """Return the step with its proofs for the jumps, or None if a jump breaks a member."""
        kept = self.with_jumps(step, outer)
        return kept if len(kept.members) == len(step.members) else None

    def add(self, step: Step | None) -> bool:
        """Add the step, if there is one, and tell whether there was."""
        if step:
            self.steps.append(step)
            self.on_progress()
        return bool(step)

    def note(self, method: str, degree: int = 0) -> None:
        """Record that this method is being tried."""
        report(f"safety: {method}" + (f" of degree {degree}" if degree else ""))
        self.tried[method] = max(self.tried.get(method, 0), degree)
        self.on_progress()

    def conclude(
        self,
        extra_degrees: Sequence[int] = (0,),
        with_ghosts: bool = False,
        largest: int = tuning.SAFETY_LARGEST_BLOCK,
    ) -> bool:
        """Try to contradict each open goal, and tell whether none is left."""
        facts = self.usable(with_ghosts)
        for i in () if self.clock.is_up else self.open_goals:
            goal = self.goals[i]
            proof = self.prover.refute(facts, goal, self.frame, extra_degrees, largest)
            # A tight proof is easier to round in coordinates that fit the goal.
            if not (proof or with_ghosts or self.prover.seems_possible(facts + goal, self.frame)):
                near = frame_around([self.goal_clouds[i]])
                proof = self.prover.refute(facts, goal, near, extra_degrees, largest)
            if proof:
                self.conclusions[i] = proof
        return not self.open_goals
