"""Drops the invariants that a proof does not rest on, and has the checker accept what is left."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace

from liepost import tuning
from liepost.algebra.polynomial import Polynomial
from liepost.checker.arithmetic import RejectedError
from liepost.checker.certificate import Certificate
from liepost.checker.proofs import Argument, Member, Step
from liepost.questions.safety.prove import signs
from liepost.questions.safety.prove.knowledge import Knowledge
from liepost.runtime.budget import Budget
from liepost.statements.flow import Flow
from liepost.statements.runs import check_flow


def _members(*steps: Step) -> list[Member]:
    return [m for step in steps for inner in step.unnested for m in inner.members]


def _keeping(argument: Argument, is_kept: Callable[[Member], bool]) -> Argument:
    """Keep only these members of the argument. An enclosure stays or goes as a whole."""
    steps = (
        step if step.steps else Step(step.rule, members)
        for step in argument.steps
        if (members := tuple(filter(is_kept, _members(step))))
    )
    return replace(argument, steps=tuple(steps))


def _named(argument: Argument) -> Argument:
    """Keep only the invariants that some needed sum names as a fact."""
    needed = {p for proof in argument.conclusions for p in proof.facts}

    def is_needed(member: Member) -> bool:
        return not needed.isdisjoint({member.polynomial, -member.polynomial})

    while True:
        kept = _keeping(argument, is_needed)
        proofs = (proof for m in _members(*kept.steps) for proof in (m.always, *m.jumps))
        if (more := {p for proof in proofs for p in proof.facts}) <= needed:
            return kept
        needed |= more


def _without(known: Knowledge, dropped: int) -> Knowledge | None:
    """Find the proof again without one step, or return None. Only signs are proved anew."""
    other, gone = copy(known), {m.polynomial for m in known.steps[dropped].members}
    other.steps, other.conclusions = known.steps[:dropped], {}
    for step in known.steps[dropped + 1 :]:
        if step.rule != "equations" and len(step.members) == 1:
            again = signs.keeps_sign(other, step.members[0].polynomial, True)
        else:
            again = step if _is_free_of(step, gone) else None
        if not other.add(again):
            return None
    ghosts = any(known.has_ghosts(p) for proof in known.conclusions.values() for p in proof.facts)
    return other if other.conclude((0,), ghosts) else None


def _is_free_of(step: Step, gone: set[Polynomial]) -> bool:
    """Tell whether the step's proofs visibly use none of these polynomials."""
    proofs = [m.always for m in _members(step)]
    if any(p.cases or p.bounds for p in proofs) or any(m.jumps for m in step.members):
        return False
    return all(gone.isdisjoint({q, -q}) for p in proofs for q in p.facts)


def shortened(known: Knowledge) -> Knowledge:
    """Drop the steps that the proof can do without, as a solver uses every fact it is given."""
    clock = Budget.of_processor(tuning.SAFETY_SHORTENING_SECONDS)
    for k in reversed(range(len(known.steps) if len(known.steps) > 1 and not known.hoped else 0)):
        if not clock.is_up and known.steps[k].rule != "equations":
            known = _without(known, k) or known
    return known


def _is_accepted(flow: Flow, certificate: Certificate) -> bool:
    try:
        check_flow(flow, certificate)
    except RejectedError:
        return False
    return True


def checked_and_pruned(flow: Flow, certificate: Certificate) -> Certificate:
    """Check the certificate, and drop the invariants without which it is still accepted."""
    named = tuple(map(_named, certificate.arguments))
    if _is_accepted(flow, short := replace(certificate, arguments=named)):
        return short
    check_flow(flow, certificate)
    # Cases, bounds and jumps use invariants without naming them, so those are found by trial.
    for k, least in enumerate(named):
        members, needed = _members(*certificate.arguments[k].steps), _members(*least.steps)
        for member in (m for m in reversed(members) if m not in needed):
            arguments = list(certificate.arguments)
            arguments[k] = _keeping(arguments[k], member.__ne__)
            if _is_accepted(flow, short := replace(certificate, arguments=tuple(arguments))):
                certificate = short
    return certificate
