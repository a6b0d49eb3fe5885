"""Proofs that equations hold along the runs of an ODE, from the invariant ideal around them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial
from liepost.checker.arithmetic import RejectedError
from liepost.checker.certificate import Certificate
from liepost.checker.proofs import Argument, Sum
from liepost.framework.selection import get_sdp_solver
from liepost.questions.certificates.cases import Prover
from liepost.questions.certificates.equations import equations_step
from liepost.questions.certificates.sos.programs import Solvers
from liepost.runtime.budget import Budget
from liepost.statements import obligations
from liepost.statements.flow import Flow
from liepost.statements.runs import check_flow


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
        raise RejectedError("no cofactors were found for their derivatives or initial values")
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
    flows: Iterable[Flow], backend: Backend, closure: Sequence[Polynomial], claims: Iterable[str]
) -> Certificate:
    """Return a checked proof of the claims on one of the flows, or raise `RejectedError`."""
    solvers = Solvers(get_sdp_solver, backend.linear, Budget.of_processor(tuning.CERTIFY_SECONDS))
    errors = []
    for flow in flows:
        # The search may use the backend, now that the statement no longer depends on it.
        flow.dynamics = replace(flow.dynamics, backend=backend)
        try:
            arguments = (_argument(Prover(flow, solvers), c, closure) for c in flow.initial_cases())
            certificate = Certificate(tuple(claims), tuple(arguments))
            return replace(certificate, statement=check_flow(flow, certificate))
        except RejectedError as error:
            errors.append(error)
    raise errors[0]
