"""Proofs that given polynomials keep their sign."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint, equations_in
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, ratio
from liepost.algebra.template import monomials
from liepost.checker.facts import Facts
from liepost.checker.proofs import Alternative, Member, Multiple, Square, Step, Sum
from liepost.questions.certificates.cofactors import Lifter
from liepost.questions.certificates.sos.identities import Identity, Region, even, largest_block
from liepost.questions.certificates.sos.programs import Block, Free, Program
from liepost.questions.certificates.sos.refutation import refute_plainly
from liepost.questions.safety.positivity import Slope
from liepost.questions.safety.prove.knowledge import Knowledge


def _darboux(known: Knowledge, facts: Case, p: Polynomial) -> Slope | None:
    """Find a rate with L p = rate * p modulo the equations, as for a Darboux polynomial."""
    lifter = Lifter([*equations_in(facts), p], known.order, degree=3)
    if (multiples := lifter.lift(known.flow.derivative(p), most_pairs=4)) is None:
        return None
    rate = Polynomial.sum(m.cofactor for m in multiples if m.equation == p)
    return rate, Sum((), tuple(m for m in multiples if m.equation != p))


def _compared(known: Knowledge, facts: Case, p: Polynomial) -> Slope | None:
    """Find a rate for which L p - rate * p is a sum of squares over the facts."""
    region, slope = Region(facts, known.order, known.frame), known.flow.derivative(p)
    images = [region.into(p), region.into(slope)]
    names = images[0].variables | images[1].variables
    names.update(known.atoms.leaves(names) & region.connected(names))
    least = even(max(image.degree for image in images))
    is_widened = any(map(known.flow.is_abrupt, names)) or bool(known.atoms.within(names))
    # The derivative of an energy often has a lower degree than the energy, and needs no rate.
    degrees = sorted({even(images[1].degree), least, least + 2 * is_widened})
    shapes = [(names, degree) for degree in degrees]
    if not images[0].variables <= images[1].variables:
        shapes.insert(0, (images[1].variables, even(images[1].degree)))
    for names, degree in shapes:
        if largest_block(names, degree) > tuning.SAFETY_LARGEST_SIGN_BLOCK:
            break
        program, size = Program(), images[1].height or 1
        identity = Identity(program, region, names, degree, refuting=False)
        weight = Block(identity.number, -images[1] / size, [ONE], is_witness=True)
        program.blocks.append(weight)
        powers = monomials(sorted(names), degree - images[0].degree)
        powers = powers if images[0].variables <= names else []
        basis = [region.back(Polynomial({m: 1})) for m in powers]
        program.free += (unknowns := [Free({}) for _ in basis])
        for unknown, element in zip(unknowns, basis, strict=True):
            identity.include(unknown, -element * p)
        if program.solve(known.prover.solvers):
            scale = ratio(size, weight.gram[0][0])
            pairs = zip(unknowns, basis, strict=True)
            rate = Polynomial.combination((u.value * scale, element) for u, element in pairs)
            proof = identity.proof(slope - rate * p, scale)
            return (rate, proof) if proof else None
    return None


def _with_own_rate(slope: Slope, p: Polynomial) -> Sum:
    """Return the sum that equals L p, for a case whose rate is not that of the others."""
    rate, proof = slope
    return Sum(proof.squares, (*proof.multiples, Multiple(p, rate))) if rate else proof


def _comparison(
    known: Knowledge, facts: Facts, p: Polynomial, others: Sequence[Polynomial], strict: bool
) -> Slope | None:
    """Prove in each case that L p - rate * p is a sum over the facts and the other members."""
    flow, prover = known.flow, known.prover
    split = prover.split(facts, [p, flow.derivative(p)], known.frame, 4)
    below, slopes = [] if strict else [Constraint(-p, ">")], []
    for leaf in split.leaves:
        usable = tuple(c for c in leaf if all(map(flow.is_bounded, c.polynomial.variables)))
        members = tuple(Constraint(q, ">=") for q in others)
        found = _darboux(known, usable, p) or _compared(known, usable + members, p)
        if not found and below and (split.cases or facts.alternatives):
            proof = refute_plainly(leaf, below, known.order, known.frame, prover.solvers, (0,))
            found = (ZERO, proof) if proof else None
        if not found:
            return None
        slopes.append(found)
    rates = {rate for rate, _ in slopes}
    if len(rates) == 1:
        proof = prover.proof(split, (proof for _, proof in slopes))
    else:
        proof = prover.proof(split, (_with_own_rate(slope, p) for slope in slopes))
    return (rates.pop() if len(rates) == 1 else ZERO, proof) if proof else None


def initially(known: Knowledge, p: Polynomial) -> tuple[bool, Sum] | None:
    """Prove p > 0, or else p >= 0, at the start. Return whether it is strict, and the proof."""
    for strict in (True, False):
        if proof := known.holds_initially(Constraint(p, ">" if strict else ">=")):
            return strict, proof
    return None


def _usable(known: Knowledge, p: Polynomial) -> Facts:
    return known.facts if any(map(known.flow.is_ghost, p.variables)) else known.present()


def _on_the_boundary(known: Knowledge, p: Polynomial, strict: bool, start: Sum) -> Step | None:
    """Prove the sign by examining only p = 0, or with inputs p >= 0, where bounds are better."""
    facts, zero = _usable(known, p), Constraint(p, "=")
    if not known.flow.inputs:
        boundary = [zero, Constraint(-known.flow.derivative(p), ">=")]
        largest = tuning.SAFETY_LARGEST_SIGN_BLOCK
        proof = known.prover.refute(facts, boundary, known.frame, (0, 2), largest)
        return Step("barrier", (Member(p, strict, start, ZERO, proof),)) if proof else None
    if strict and (proof := known.prover.refute(facts, [zero], known.frame, (0,))):
        return Step("enclosure", (Member(p, True, start, ZERO, proof),))
    inside = [Constraint(p, ">=")]
    if not (strict and (found := _comparison(known, facts + inside, p, [], strict))):
        return None
    inner = known.through_jumps(Step("comparison", (Member(p, True, start, *found),)), inside)
    proof = Sum((Square.product(p),), (Multiple(p, -ONE),))
    return inner and Step("enclosure", (Member(p, True, start, ZERO, proof),), (inner,))


def _recovering(known: Knowledge, p: Polynomial) -> Slope | None:
    """Prove that p does not fall wherever p < 0."""
    rising = Constraint(slope := known.flow.derivative(p), ">=")
    goal = [Constraint(-p, ">"), rising.negated()]
    if not (proof := known.prover.refute(_usable(known, p), goal, known.frame, (0,))):
        return None
    plainly = Alternative((rising,), Sum((Square.product(slope),)))
    return ZERO, Sum(cases=(plainly, Alternative((rising.negated(),), proof)))


def keeps_sign(known: Knowledge, p: Polynomial, thorough: bool) -> Step | None:
    """Prove p > 0, or else p >= 0, on all runs. Unless `thorough`, p must divide L p."""
    facts = _usable(known, p)
    found = _darboux(known, facts.constraints, p)
    if found and not all(map(known.flow.is_bounded, found[0].variables)):
        found = None
    if not (found or thorough):
        return None
    if not (start := initially(known, p)):
        return None
    starts = [start]
    if (
        start[0]
        and known.flow.system.is_hybrid
        and (weak := known.holds_initially(Constraint(p, ">=")))
    ):
        starts.append((False, weak))
    for strict, proof in starts:
        slope = found or _comparison(known, facts, p, [], strict)
        if not (slope or strict) and known.flow.jumps:
            slope = _recovering(known, p)
        if slope:
            step: Step | None = Step("comparison", (Member(p, strict, proof, *slope),))
        else:
            step = _on_the_boundary(known, p, strict, proof) if strict == start[0] else None
        if step and (step := known.through_jumps(step)):
            return step
    return None


def keep_signs_together(known: Knowledge, candidates: Sequence[Polynomial]) -> Step | None:
    """Prove the largest group of signs in which each proof may lean on the others."""
    chosen = candidates[: tuning.SAFETY_SIGN_GROUP]
    starts = {p: start for p in chosen if (start := initially(known, p))}
    while len(starts) > 1 and not known.clock.is_up:
        members = []
        for p, (strict, proof) in starts.items():
            if found := _comparison(
                known, known.present(), p, [q for q in starts if q != p], strict
            ):
                members.append(Member(p, strict, proof, *found))
        step = known.with_jumps(Step("comparison", tuple(members)))
        if len(step.members) == len(starts):
            return step
        starts = {m.polynomial: starts[m.polynomial] for m in step.members}
    return None


def positivity_step(known: Knowledge, group: Mapping[Polynomial, Slope]) -> Step | None:
    """Prove the group's signs, less those that fail at the start or a jump, or rest on such."""
    starts = ((p, initially(known, p)) for p in group if not known.clock.is_up)
    members = [Member(p, *start, *group[p]) for p, start in starts if start]
    while members:
        lost = group.keys() - {m.polynomial for m in members}
        tried = tuple(m for m in members if lost.isdisjoint(m.always.facts))
        step = known.with_jumps(Step("comparison", tried))
        if len(step.members) == len(members):
            return step
        members, kept = list(step.members), {m.polynomial for m in step.members}
        # A jump to 0 breaks only the strict sign.
        for m in (m for m in tried if m.strict and m.polynomial not in kept):
            if weak := known.holds_initially(Constraint(m.polynomial, ">=")):
                members.append(replace(m, strict=False, initially=weak))
    return None
