"""Proofs about the runs of a flow, by identities between polynomials.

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

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.checker.arithmetic import (
    RejectedError,
    derive,
    dot,
    require,
    substitute,
    table,
    within,
)
from liepost.checker.facts import Facts
from liepost.checker.flows import FlowStatement, Need, Start, Transition
from liepost.checker.proofs import Argument, Member, Step, Sum

Proof = TypeVar("Proof")
Known = TypeVar("Known", bound=Facts)
_RULES = ("equations", "comparison", "barrier", "enclosure")


def _by_one_of(proofs: Sequence[Proof], place: int, check: Callable[[Proof], None]) -> None:
    """Accept any of the proofs, since lines may have been reordered. Try that at `place` first."""
    complaints = []
    for proof in (*proofs[place:], *proofs[:place]):
        try:
            return check(proof)
        except RejectedError as error:
            complaints.append(str(error))
    raise RejectedError(complaints[0] if complaints else "a proof is missing")


def landings(
    jumps: Iterable[Transition], before: Known, after: Known, p: Polynomial
) -> Iterator[tuple[Known, Polynomial]]:
    """Yield, for each way to jump that changes p, what is known then and the new value of p."""
    for jump in jumps:
        require(p.variables.isdisjoint(jump.lost), "an invariant is undefined after a jump")
        moved = substitute(p, table(jump.after))
        for guard in jump.guards if moved != p else ():
            yield before + guard + after.before(jump), moved


def _check_claim(facts: Facts, claim: Constraint, what: str, proof: Sum) -> None:
    if claim.relation == "=":
        facts.vanish(claim.polynomial, proof, what)
    else:
        (facts + [claim.negated()]).contradict(proof, what)


class _Steps:
    """The steps of one argument. `first` holds at the start, and `final` before each jump."""

    def __init__(self, flow: FlowStatement, first: Facts, final: Facts) -> None:
        self.flow, self.first, self.final = flow, first, final
        self.rates, self.ghosts, self.bounded = (
            table(flow.rates),
            table(flow.ghosts),
            {*flow.bounded},
        )

    def check(self, known: Facts, steps: Sequence[Step], prefix: str = "step ") -> Facts:
        """Return the facts that are known after these steps."""
        for number, step in enumerate(steps, start=1):
            known = self._check_step(known, step, f"{prefix}{number}")
        return known

    def _check_step(self, earlier: Facts, step: Step, what: str) -> Facts:
        require(step.rule in _RULES, f"{what}: unknown rule '{step.rule}'")
        known = earlier
        if step.rule == "enclosure":
            require([m.strict for m in step.members] == [True], f"{what}: needs one strict member")
            inside = earlier + [Constraint(step.members[0].polynomial, ">=")]
            known = self.check(inside, step.steps, f"{what}.")
        else:
            require(not step.steps, f"{what}: only an enclosure has steps")
        for member, claim in zip(step.members, step.statements, strict=True):
            p = member.polynomial
            is_known = p.variables <= self.rates.keys() and member.rate.variables <= self.bounded
            require(is_known, f"{what}: an unknown variable")
            at_first = claim._replace(polynomial=substitute(p, self.ghosts))
            _check_claim(self.first, at_first, f"{what}, at the start", member.initially)
            self._check_slope(known, step, member, what)
            for n, (facts, moved) in enumerate(landings(self.flow.jumps, self.final, earlier, p)):
                kept = claim._replace(polynomial=moved)
                _by_one_of(
                    member.jumps, n, partial(_check_claim, facts, kept, f"{what}, at a jump")
                )
        return known + step.statements

    def _check_slope(self, known: Facts, step: Step, member: Member, what: str) -> None:
        p, is_bounded = member.polynomial, self.bounded.__contains__
        slope = derive(p, self.rates) - dot([(member.rate, p)])
        if step.rule == "equations":
            known.bound_slope(slope, member.always, step.statements, is_bounded, what)
        elif step.rule == "comparison":
            # A multiple of p itself is a rate, which may then differ from case to case.
            members = [Constraint(p, "="), *(c._replace(relation=">=") for c in step.statements)]
            below = known if member.strict else known + [Constraint(-p, ">")]
            below.bound_slope(slope, member.always, members, is_bounded, what)
        elif step.rule == "barrier":
            require(
                self.flow.is_regular, f"{what}: the barrier rule fails with inputs or at a pole"
            )
            (known + [Constraint(p, "="), Constraint(-slope, ">=")]).contradict(member.always, what)
        else:
            (known + [Constraint(p, "=")]).contradict(member.always, what)


def _check_need(known: Facts, need: Need, conclusions: Sequence[Sum]) -> None:
    if not any(known.imply(c.negated()) for c in need.region):
        try:
            _by_one_of(conclusions, 0, partial((known + need.region).contradict, what=""))
        except RejectedError:
            raise RejectedError(
                f"the side condition {need.condition} is not proved {need.when}"
            ) from None


def _check_argument(flow: FlowStatement, always: Facts, start: Start, argument: Argument) -> None:
    conclusions = argument.conclusions
    for need in start.needs:
        _check_need(always.only(()), need, conclusions)
    known = always + start.for_ever
    final = known + (c for step in argument.steps for s in step.unnested for c in s.statements)
    known = _Steps(flow, always + start.at_first, final).check(known, argument.steps)
    for n, goal in enumerate(flow.unsafe):
        _by_one_of(conclusions, n, partial((known + goal).contradict, what=f"unsafe case {n + 1}"))
    for n, p in enumerate(flow.claims):
        _by_one_of(conclusions, n, partial(known.vanish, p, what=f"claim {n + 1}"))
    for need in flow.needs:
        _check_need(known, need, conclusions)


def check(
    flow: FlowStatement,
    arguments: Sequence[Argument],
    refutations: Sequence[Sum],
    nothing: Facts | None = None,
) -> None:
    """Raise `RejectedError` unless the arguments prove the statement from each of its starts.

    The `refutations` are for its empty sets. Facts grow from `nothing`, which holds the lemmas.
    """
    nothing = nothing or Facts(flow.lemmas, ())
    for n, case in enumerate(flow.empty):
        _by_one_of(refutations, n, partial(nothing.only(case).contradict, what="an unsafe start"))
    always = nothing.only(flow.always, flow.alternatives)
    for n, start in enumerate(flow.starts):
        with within(f"initial case {n + 1}"):
            _by_one_of(arguments, n, partial(_check_argument, flow, always, start))
