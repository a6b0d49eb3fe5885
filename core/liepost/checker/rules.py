"""The checker. Each obligation comes from the model, and is met by identities between polynomials.

The rules, for a run that stays in the domain, with L the Lie derivative in any branch and for
any input:

equations   Each p is 0 at first, and L p lies in the ideal of the members and the known
            equations. The members then solve a linear ODE from 0.
comparison  Each p is >= 0 at first, and L p - rate * p is a sum that may use the members as
            facts. The negative parts of the members then stay 0, by Grönwall's lemma; so only
            p < 0 matters. A member that starts positive stays so, if this holds for all p.
barrier     p >= 0 at first, and no state has p = 0 and L p <= 0. There must be no input.
enclosure   p > 0 at first. Up to a first zero of p, steps may assume p >= 0, and they exclude it.

In each rule, no jump may lead from a state that satisfies the members of all steps to one that
breaks a member. That is an induction on the number of jumps.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import TypeVar

from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.checker import obligations
from liepost.checker.facts import Facts, RejectedError, require
from liepost.checker.flow import Flow
from liepost.checker.proofs import Argument, Certificate, Member, Step, Sum
from liepost.dynamics.solved import Dynamics
from liepost.errors import UndefinedError

Proof = TypeVar("Proof")
_LEAST_MARGIN = Fraction(1, 2**64)


def _by_one_of(proofs: Sequence[Proof], place: int, check: Callable[[Proof], None]) -> None:
    """Accept any of the proofs, since lines may have been reordered. Try that at `place` first."""
    complaints = []
    for proof in (*proofs[place:], *proofs[:place]):
        try:
            return check(proof)
        except RejectedError as error:
            complaints.append(str(error))
    raise RejectedError(complaints[0] if complaints else "a proof is missing")


def starting_facts(flow: Flow, initial: Case) -> Facts:
    """Return what holds at the start, with the identities that tie its atoms to the flow's."""
    known = flow.always + initial
    stated = set(known.constraints)
    return known + (
        c
        for c in flow.with_atoms(initial, flow.flow_atoms)
        if c.relation == "=" and c not in stated
    )


def landings(
    flow: Flow, before: Facts, after: Facts, p: Polynomial
) -> Iterator[tuple[Facts, Polynomial]]:
    """Yield, for each way to jump that changes p, what is known then and the new value of p."""
    for jump in flow.jumps:
        try:
            moved = flow.after(p, jump)
        except UndefinedError:
            raise RejectedError("an invariant is undefined after a jump") from None
        for guard in flow.guard_cases(jump) if moved != p else ():
            yield before + guard + flow.facts_after(after, jump), moved


def _check_flow(flow: Flow, known: Facts, step: Step, member: Member, what: str) -> None:
    p = member.polynomial
    slope = flow.derivative(p) - member.rate * p
    if step.rule == "equations":
        known.bound_slope(slope, member.always, step.statements, flow.is_bounded, what)
    elif step.rule == "comparison":
        # A multiple of p itself is a rate, which may then differ from case to case.
        members = [Constraint(p, "="), *(c._replace(relation=">=") for c in step.statements)]
        below = known if member.strict else known + [Constraint(-p, ">")]
        below.bound_slope(slope, member.always, members, flow.is_bounded, what)
    elif step.rule == "barrier":
        require(not flow.inputs, f"{what}: the barrier rule does not hold with inputs")
        require(not (flow.claims and flow.poles), f"{what}: the barrier rule fails at a pole")
        (known + [Constraint(p, "="), Constraint(-slope, ">=")]).contradict(member.always, what)
    else:
        (known + [Constraint(p, "=")]).contradict(member.always, what)


def _check_claim(facts: Facts, claim: Constraint, what: str, proof: Sum) -> None:
    if claim.relation == "=":
        facts.vanish(claim.polynomial, proof, what)
    else:
        (facts + [claim.negated()]).contradict(proof, what)


def _check_step(
    flow: Flow, start: Facts, final: Facts, known: Facts, step: Step, what: str
) -> Facts:
    rule, earlier = step.rule, known
    rules = ("equations", "comparison", "barrier", "enclosure")
    require(rule in rules, f"{what}: unknown rule '{rule}'")
    if rule == "enclosure":
        require([m.strict for m in step.members] == [True], f"{what}: needs one strict member")
        inside = [Constraint(step.members[0].polynomial, ">=")]
        known = _check_steps(flow, start, final, known + inside, step.steps, f"{what}.")
    else:
        require(not step.steps, f"{what}: only an enclosure has steps")
    for member, claim in zip(step.members, step.statements, strict=True):
        p = member.polynomial
        is_known = flow.is_differentiable(p) and all(map(flow.is_bounded, member.rate.variables))
        require(is_known, f"{what}: an unknown variable")
        _check_claim(start, claim.mapped(flow.at_start), f"{what}, at the start", member.initially)
        _check_flow(flow, known, step, member, what)
        for number, (facts, moved) in enumerate(landings(flow, final, earlier, p)):
            kept = claim._replace(polynomial=moved)
            _by_one_of(
                member.jumps, number, partial(_check_claim, facts, kept, f"{what}, at a jump")
            )
    return known + step.statements


def _check_steps(
    flow: Flow,
    start: Facts,
    final: Facts,
    known: Facts,
    steps: Sequence[Step],
    prefix: str = "step ",
) -> Facts:
    for number, step in enumerate(steps, start=1):
        known = _check_step(flow, start, final, known, step, f"{prefix}{number}")
    return known


def _check_argument(flow: Flow, certificate: Certificate, case: Case, argument: Argument) -> None:
    margin, conclusions = certificate.margin or _LEAST_MARGIN, argument.conclusions

    def establish(need: Constraint, broken: Facts, where: str) -> None:
        try:
            _by_one_of(conclusions, 0, partial(broken.contradict, what=""))
        except RejectedError:
            written = flow.dynamics.notation.constraint(need)
            raise RejectedError(f"the side condition {written} is not proved {where}") from None

    for need, broken in obligations.at_the_start(flow, case, margin):
        establish(need, broken, "for every initial state")
    initial = flow.with_values(case)
    known = flow.always + flow.remembered(initial)
    final = known + (c for step in argument.steps for s in step.unnested for c in s.statements)
    known = _check_steps(flow, starting_facts(flow, initial), final, known, argument.steps)
    later = [(*pair, "after a jump") for pair in obligations.after_jumps(flow)]
    if certificate.claims is None:
        later += ((*pair, "along the flow") for pair in obligations.along_the_flow(flow, margin))
        for number, goal in enumerate(flow.unsafe_cases()):
            what = f"unsafe case {number + 1}"
            _by_one_of(conclusions, number, partial((known + goal).contradict, what=what))
    for number, p in enumerate(flow.claims):
        _by_one_of(conclusions, number, partial(known.vanish, p, what=f"claim {number + 1}"))
    for need, goal, where in later:
        if not obligations.is_evidently_empty(known, goal):
            establish(need, known + goal, where)


def check_flow(flow: Flow, certificate: Certificate) -> None:
    """Raise `RejectedError` unless the flow's claims vanish, or without any the model is safe."""
    require(certificate.margin is None or certificate.margin > 0, "the margin is not positive")
    if certificate.claims is None:
        require(flow.system.unsafe.parts, "the model has no unsafe set")
        for number, case in enumerate(obligations.unsafe_starts(flow)):
            refute = partial(Facts(flow.atoms, case).contradict, what="an unsafe start")
            _by_one_of(certificate.starts, number, refute)
    for number, case in enumerate(flow.initial_cases()):
        try:
            _by_one_of(
                certificate.arguments, number, partial(_check_argument, flow, certificate, case)
            )
        except RejectedError as error:
            raise RejectedError(f"initial case {number + 1}: {error}") from None


def check(dynamics: Dynamics, certificate: Certificate, claims: Sequence[Polynomial]) -> None:
    """Check a certificate with the derivatives of roots, or else without, which needs less."""
    smooth = Flow(dynamics, "verify", claims)
    try:
        check_flow(smooth, certificate)
    except RejectedError as error:
        rough = Flow(dynamics, "verify", claims, smooth=False)
        if rough.needs == smooth.needs:
            raise
        try:
            check_flow(rough, certificate)
        except RejectedError:
            raise error from None
