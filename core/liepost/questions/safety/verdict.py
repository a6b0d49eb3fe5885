"""Decides safety: by a checked certificate, by a rigorous run into the unsafe set, or not."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.semidefinite import SemidefiniteSolver
from liepost.checker import obligations
from liepost.checker.facts import Facts, RejectedError
from liepost.checker.flow import Flow
from liepost.checker.proofs import Argument, Certificate, Sum
from liepost.errors import option
from liepost.questions.certificates.cases import Prover
from liepost.questions.certificates.sos.programs import Solvers
from liepost.questions.safety.falsify import counterexamples
from liepost.questions.safety.falsify.enclosure import Counterexample
from liepost.questions.safety.falsify.falsifier import Falsifier
from liepost.questions.safety.falsify.simulation import Trajectories
from liepost.questions.safety.prove.knowledge import Knowledge
from liepost.questions.safety.prove.pruning import checked_and_pruned, shortened
from liepost.questions.safety.prove.strategy import prove_safe
from liepost.runtime.budget import Budget
from liepost.runtime.progress import may_be_cut_short


class Unknown(NamedTuple):
    """Why there is no verdict, and the invariants that were proved on the way."""

    reasons: Sequence[str]
    invariants: Sequence[Constraint] = ()


class _Proof:
    """The search for a certificate about one flow. `obstacle` says what rules one out."""

    def __init__(self, flow: Flow, solvers: Solvers, runs: Sequence[Trajectories]) -> None:
        self.flow, self.prover, self.obstacle = flow, Prover(flow, solvers), ""
        self.parts: list[Knowledge] = []
        self._starts: list[list[Sum]] = []
        try:
            later = [
                *obligations.along_the_flow(flow, tuning.SAFETY_MARGIN),
                *obligations.after_jumps(flow),
            ]
            self.needs = list(dict.fromkeys(need for need, _ in later))
            goals = [*flow.unsafe_cases(), *(goal for _, goal in later)]
            self._empty = list(map(self._unsafe_start, obligations.unsafe_starts(flow)))
            for case, part in zip(flow.initial_cases(), runs, strict=True):
                self._starts.append(self.prover.at_the_start(case))
                self.parts.append(Knowledge(self.prover, case, goals, part))
        except RejectedError as error:
            self.obstacle = str(error)

    def _unsafe_start(self, case: Case) -> Sum:
        if proof := self.prover.refute(Facts(self.flow.atoms, ()), case, {}):
            return proof
        raise RejectedError("it is not proved that the states before the first flow are safe")

    def certificate(self, is_thorough: bool) -> Certificate | None:
        """Search with the cheap methods, or with all, and return a checked certificate."""
        if self.obstacle:
            return None
        for known in self.parts:
            if not known.tried:
                prove_safe(known, is_thorough=False)
            if known.open_goals and not (is_thorough and prove_safe(known, is_thorough)):
                return None
        arguments = (
            Argument(tuple(known.steps), (*known.listed_conclusions(), *starts))
            for known, starts in zip(map(shortened, self.parts), self._starts, strict=True)
        )
        margin = tuning.SAFETY_MARGIN if self.flow.needs or self.flow.poles else None
        whole = Certificate(None, tuple(arguments), margin, tuple(self._empty))
        try:
            return checked_and_pruned(self.flow, whole)
        except RejectedError as error:
            self.obstacle = f"the checker rejects the one proof that was found: {error}"
            return None

    def unknown(self, *more_reasons: str) -> Unknown:
        """Return what has been tried and proved so far."""
        if self.obstacle or not self.parts:
            return Unknown([*filter(None, [self.obstacle]), *more_reasons])
        known = next((known for known in self.parts if known.open_goals), self.parts[-1])
        tried = (f"{method} up to degree {k}" if k else method for method, k in known.tried.items())
        reasons = [f"no proof was found among {', '.join(tried)}"] if known.tried else []
        if self.needs:
            written = ", ".join(map(self.flow.dynamics.notation.constraint, self.needs))
            reasons.append(f"a proof must also show that the runs keep to {written}")
        stated = [c for step in known.steps for inner in step.unnested for c in inner.statements]
        # Steps that rest on a hope are not proved until the hope is.
        is_proved = {c.polynomial for c in known.hoped} <= {c.polynomial for c in stated}
        short = sorted(stated, key=lambda c: len(c.polynomial))[:6]
        return Unknown(
            [*reasons, *more_reasons], short if is_proved and len(self.parts) == 1 else ()
        )


def _search(
    flow: Flow, solvers: Solvers, on_partial: Callable[[Unknown], None]
) -> Certificate | Counterexample | Unknown:
    """Alternate between the search for a counterexample and that for a proof, cheapest first."""
    system, clock = flow.system, solvers.clock
    falsifier = Falsifier(flow, system.unsafe)
    found = counterexamples.unsafe_at_start(flow, falsifier.unsafe, system.unsafe_starts)
    if found := found or falsifier.by_simulation(clock, 1 / 3):
        return found
    # Without the derivatives of roots there is less to prove, and less to prove it with.
    rough = Flow(flow.dynamics, "safety", smooth=False) if flow.needs else flow
    flows = [flow] if rough.needs == flow.needs else [rough, flow]
    proofs = [_Proof(each, solvers, falsifier.runs) for each in flows]
    for known in proofs[0].parts if may_be_cut_short() else ():
        known.on_progress = lambda: on_partial(proofs[0].unknown())
    for is_thorough in (False, True):
        for proof in reversed(proofs) if is_thorough else proofs:
            if certificate := proof.certificate(is_thorough):
                return certificate
        if not is_thorough and (found := falsifier.by_shooting(clock.share(1 / 4))):
            return found
    is_late = clock.is_up and not proofs[0].obstacle
    late = [f"the search ran out of time; {option('timeout')} gives more"] if is_late else []
    return proofs[0].unknown(*late, *falsifier.closest())


def decide_safety(
    flow: Flow,
    solver: Callable[[], SemidefiniteSolver],
    clock: Budget,
    on_partial: Callable[[Unknown], None],
) -> Certificate | Counterexample | Unknown:
    """Search within the budget. If it may be cut short, `on_partial` hears of each step."""
    try:
        with np.errstate(all="ignore"):
            return _search(
                flow, Solvers(cache(solver), flow.dynamics.backend.linear, clock), on_partial
            )
    except OverflowError:
        return Unknown(["the model's numbers are too large for the numerical search; rescale it"])
