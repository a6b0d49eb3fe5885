"""Certificates for proved equations."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.algebra.semidefinite import SemidefiniteSolver
from liepost.checker import obligations
from liepost.checker.facts import RejectedError
from liepost.checker.flow import Flow
from liepost.checker.proofs import Argument, Certificate, Sum
from liepost.checker.rules import check_flow
from liepost.dynamics.solved import Dynamics
from liepost.errors import ResourceError
from liepost.questions.certificates.cases import Prover
from liepost.questions.certificates.equations import equations_step
from liepost.questions.certificates.sos.programs import Solvers
from liepost.runtime.budget import Budget


def _found(proof: Sum | None, what: str) -> Sum:
    if proof is None:
        raise RejectedError(f"no proof was found that {what}")
    return proof


def _argument(prover: Prover, case: Case, closure: Sequence[Polynomial]) -> Argument:
    """Prove the claims for the runs from one initial case, or raise `RejectedError`."""
    flow, starts = prover.flow, prover.at_the_start(case)
    start = flow.always + flow.with_values(case)
    # What is assumed of the constants holds at all times.
    fixed = (c for c in start.constraints if all(map(flow.is_constant, c.polynomial.variables)))
    known = flow.always + fixed
    members = flow.dynamics.order.distinct(filter(flow.is_differentiable, [*closure, *flow.claims]))
    step = equations_step(
        flow, start.constraints, known.constraints, members, lambda c: prover.refute(start, [c], {})
    )
    if step is None:
        raise RejectedError("their cofactors were too costly to compute")
    before, kept = known + step.statements, []
    for member, claim in zip(step.members, step.statements, strict=True):
        if (jumps := prover.kept_by_jumps(before, known, claim, {})) is None:
            raise RejectedError("no proof was found that each jump keeps them")
        kept.append(replace(member, jumps=jumps))
    conclusions = [
        _found(prover.show(before, Constraint(p, "="), {}), "the claims follow")
        for p in flow.claims
    ]
    for need, goal in obligations.after_jumps(flow):
        if not obligations.is_evidently_empty(before, goal):
            written = flow.dynamics.notation.constraint(need)
            conclusions.append(_found(prover.refute(before, goal, {}), f"jumps keep {written}"))
    return Argument((replace(step, members=tuple(kept)),), (*conclusions, *starts))


def certify_equations(
    dynamics: Dynamics,
    closure: Sequence[Polynomial],
    claims: dict[str, Polynomial],
    solver: Callable[[], SemidefiniteSolver],
) -> Certificate:
    """Return a checked certificate for equations that `check` or `invariants` has proved."""
    solvers = Solvers(
        solver, dynamics.backend.linear, Budget.of_processor(tuning.SAFETY_CERTIFY_SECONDS)
    )
    reasons = []
    for smooth in (True, False):
        flow = Flow(dynamics, "a certificate", list(claims.values()), smooth)
        try:
            arguments = (_argument(Prover(flow, solvers), c, closure) for c in flow.initial_cases())
            certificate = Certificate(tuple(claims), tuple(arguments))
            check_flow(flow, certificate)
            return certificate.about(dynamics.system.model)
        except RejectedError as error:
            reasons.append(str(error))
        if not flow.needs:
            break
    raise ResourceError(f"the equations are proved, but there is no certificate: {reasons[0]}")
