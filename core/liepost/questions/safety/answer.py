"""Decides safety: by a checked certificate, by a rigorous run into the unsafe set, or not."""

from collections.abc import Iterator, Sequence
from functools import cache, partial

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint
from liepost.checker.arithmetic import RejectedError
from liepost.checker.certificate import Certificate
from liepost.checker.proofs import Argument, Sum
from liepost.errors import InputError, Place, option
from liepost.framework.asking import Task
from liepost.framework.selection import get_sdp_solver
from liepost.questions.certificates.cases import Prover
from liepost.questions.certificates.certify import certify_safety
from liepost.questions.certificates.claims import emptiness
from liepost.questions.certificates.sos.programs import Solvers
from liepost.questions.safety.before_events import before_events
from liepost.questions.safety.falsify.enclosure import Witness
from liepost.questions.safety.falsify.falsifier import Falsifier, find_run
from liepost.questions.safety.falsify.simulation import Trajectories
from liepost.questions.safety.prove.knowledge import Knowledge, statements
from liepost.questions.safety.prove.pruning import checked_and_pruned, shortened
from liepost.questions.safety.prove.readable import readable
from liepost.questions.safety.prove.strategy import prove_safe
from liepost.questions.safety.result import Safety, assignments
from liepost.runtime.budget import Budget
from liepost.runtime.progress import checkpoint, may_be_cut_short
from liepost.statements import obligations
from liepost.statements.facts import Facts
from liepost.statements.flow import FEATURES, Flow

_METHODS = {
    "equations": "algebraic invariants",
    "comparison": "inequality invariants",
    "barrier": "strict barriers",
    "enclosure": "a bounding region",
}


class _Proof:
    """The search for a certificate about one flow. `obstacle` says what rules one out."""

    def __init__(self, flow: Flow, solvers: Solvers, runs: Sequence[Trajectories]) -> None:
        self.flow, self.prover, self.obstacle = flow, Prover(flow, solvers), ""
        self.parts: list[Knowledge] = []
        self._starts: list[list[Sum]] = []
        try:
            later = list(obligations.along_the_flow(flow, tuning.SAFETY_MARGIN))
            later += obligations.after_jumps(flow)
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
            Argument(
                tuple(known.steps), (*(p for _, p in sorted(known.conclusions.items())), *starts)
            )
            for known, starts in zip(map(shortened, self.parts), self._starts, strict=True)
        )
        margin = tuning.SAFETY_MARGIN if self.flow.needs or self.flow.poles else None
        whole = Certificate(None, tuple(arguments), margin, tuple(self._empty))
        try:
            return checked_and_pruned(self.flow, whole)
        except RejectedError as error:
            self.obstacle = f"the checker rejects the one proof that was found: {error}"
            return None

    def reasons(self) -> Iterator[str]:
        """Yield what has been tried so far, or what stands in the way."""
        if self.obstacle:
            yield self.obstacle
        elif self.parts:
            known = next((known for known in self.parts if known.open_goals), self.parts[-1])
            if tried := [f"{m} up to degree {k}" if k else m for m, k in known.tried.items()]:
                yield f"no proof was found among {', '.join(tried)}"
            if written := ", ".join(map(self.flow.dynamics.notation.constraint, self.needs)):
                yield f"a proof must also show that the runs keep to {written}"

    def invariants(self) -> list[Constraint]:
        """Return the shortest invariants so far. Steps that rest on a hope are not yet proved."""
        if self.obstacle or len(self.parts) != 1 or self.parts[0].open_hopes:
            return []
        return sorted(statements(self.parts[0].steps), key=lambda c: len(c.polynomial))[:6]


def _proved(task: Task, flow: Flow, certificate: Certificate, notes: list[str]) -> Safety:
    try:
        text = certify_safety(task, flow, certificate)
    except RejectedError as error:
        reason = f"a proof was found for the solved equations, but not for those written: {error}"
        return Safety(status="unproved", notes=(*notes, reason))
    invariants, methods = list[str](), list[str]()
    for case, argument in zip(flow.initial_cases(), certificate.arguments, strict=True):
        invariants += readable(flow, case, statements(argument.steps))
        methods += (_METHODS[inner.rule] for step in argument.steps for inner in step.unnested)
    if len(certificate.arguments) > 1 and invariants:
        notes.append(
            "the initial set has several alternatives, and each invariant holds for one of them"
        )
    first = ", ".join(dict.fromkeys(methods))
    return Safety(
        notes=tuple(notes),
        method=(first and f"{first} and ") + "a Positivstellensatz certificate",
        invariants=list(dict.fromkeys(invariants)),
        certificate=text,
    )


def _refuted(task: Task, witness: Witness, notes: list[str], clock: Budget) -> Safety:
    """Return the refutation, unless the run may be one that the model's source does not have."""
    if task.system.model.overapproximates:
        exact = before_events(task.system)
        if not (run := exact and find_run(exact, task.backend, exact.unsafe, clock.left)):
            start = assignments(witness["initial"])
            reason = f"a run from {start} is unsafe, but the model has more runs than its source"
            return Safety(status="unproved", notes=(*notes, reason))
        witness, notes = run, [*notes, "the run is unsafe before any event fires"]
    method = "an enclosure in ball arithmetic" if witness["state"] else "exact evaluation"
    return Safety(status="refuted", notes=tuple(notes), method=method, witness=witness)


def _search(task: Task, flow: Flow, clock: Budget, notes: list[str], empty: list[str]) -> Safety:
    """Alternate between the search for a counterexample and that for a proof, cheapest first."""
    unproved = partial(Safety, status="unproved")
    checkpoint(unproved(notes=(*notes, "only the search for a counterexample had begun")))
    falsifier = Falsifier(flow, flow.system.unsafe)
    if found := falsifier.at_start(flow.system.unsafe_starts) or falsifier.by_simulation(
        clock, 1 / 3
    ):
        return _refuted(task, found, notes, clock)
    # Without the derivatives of roots there is less to prove, and less to prove it with.
    rough = Flow(flow.dynamics, "safety", smooth=False) if flow.needs else flow
    flows = [flow] if rough.needs == flow.needs else [rough, flow]
    solvers = Solvers(cache(get_sdp_solver), task.backend.linear, clock)
    first, *_ = proofs = [_Proof(each, solvers, falsifier.runs) for each in flows]
    written = cache(lambda *stated: readable(flow, first.parts[0].case, stated) if stated else [])

    def keep() -> None:
        invariants = [text for c in first.invariants() for text in written(c)]
        checkpoint(unproved(notes=(*notes, *first.reasons()), invariants=invariants))

    for known in first.parts if may_be_cut_short() else ():
        known.on_progress = keep
    for is_thorough in (False, True):
        for proof in reversed(proofs) if is_thorough else proofs:
            if certificate := proof.certificate(is_thorough):
                return _proved(task, flow, certificate, notes + empty)
        if not is_thorough and (found := falsifier.by_shooting(clock.share(1 / 4))):
            return _refuted(task, found, notes, clock)
    reasons = [*notes, *first.reasons()]
    if clock.is_up and not first.obstacle:
        reasons.append(f"the search ran out of time; {option('timeout')} gives more")
    return unproved(notes=(*reasons, *falsifier.closest()), invariants=written(*first.invariants()))


@np.errstate(all="ignore")
def answer(task: Task, clock: Budget) -> Safety:
    """Search for a proof and for a counterexample, within the budget `clock`."""
    model = task.system.model
    if not model.unsafe:
        hint = "add a line such as 'unsafe x >= 2'"
        raise InputError("the model has no unsafe set", Place(model.source), hint)
    dynamics = task.dynamics(FEATURES)
    flow, notes = Flow(dynamics, "safety"), dynamics.notes(regular=False)
    try:
        return _search(task, flow, clock, notes, emptiness(dynamics))
    except OverflowError:
        reason = "the model's numbers are too large for the numerical search; rescale it"
        return Safety(status="unproved", notes=(*notes, reason))
