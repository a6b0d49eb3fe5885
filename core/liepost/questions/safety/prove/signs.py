"""Proofs that given polynomials keep their sign."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint, equations_in
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, ratio
from liepost.algebra.template import monomials
from liepost.checker.proofs import Alternative, Member, Multiple, Square, Step, Sum
from liepost.questions.certificates.cofactors import Lifter
from liepost.questions.certificates.sos.identities import Identity, Region, even, largest_block
from liepost.questions.certificates.sos.programs import Block, Free, Program
from liepost.questions.certificates.sos.refutation import refute_plainly
from liepost.questions.safety.positivity import Slope
from liepost.questions.safety.prove.knowledge import Knowledge
from liepost.statements.facts import Facts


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
    own, image = region.into(p), region.into(slope)
    names = own.variables | image.variables
    names.update(known.atoms.leaves(names) & region.connected(names))
    least = even(max(own.degree, image.degree))
    is_widened = any(map(known.flow.is_abrupt, names)) or bool(known.atoms.within(names))
    # The derivative of an energy often has a lower degree than the energy, and needs no rate.
    degrees = sorted({even(image.degree), least, least + 2 * is_widened})
    shapes = [(names, degree) for degree in degrees]
    if not own.variables <= image.variables:
        shapes.insert(0, (image.variables, even(image.degree)))
    for names, degree in shapes:
        if largest_block(names, degree) > tuning.SAFETY_LARGEST_SIGN_BLOCK:
            break
        program, size = Program(), image.height or 1
        identity = Identity(program, region, names, degree, refuting=False)
        weight = Block(identity.number, -image / size, [ONE], is_witness=True)
        program.blocks.append(weight)
        powers = monomials(sorted(names), degree - own.degree) if own.variables <= names else []
        basis = [region.back(Polynomial({m: 1})) for m in powers]
        program.free += (unknowns := [Free({}) for _ in basis])
        for unknown, element in zip(unknowns, basis, strict=True):
            identity.include(unknown, -element * p)
        if program.solve(known.solvers):
            scale = ratio(size, weight.gram[0][0])
            pairs = zip(unknowns, basis, strict=True)
            rate = Polynomial.combination((u.value * scale, element) for u, element in pairs)
            proof = identity.proof(slope - rate * p, scale)
            return (rate, proof) if proof else None
    return None


def _comparison(
    known: Knowledge, facts: Facts, p: Polynomial, strict: bool, others: Iterable[Polynomial] = ()
) -> Slope | None:
    """Prove in each case that L p - rate * p is a sum over the facts and the other members."""
    split = known.prover.split(facts, [p, known.flow.derivative(p)], known.frame, 4)
    members, slopes = tuple(Constraint(q, ">=") for q in others), []
    for leaf in split.leaves:
        usable = tuple(filter(known.is_bounded, leaf))
        found = _darboux(known, usable, p) or _compared(known, usable + members, p)
        if not (found or strict) and (split.cases or facts.alternatives):
            below = [Constraint(-p, ">")]
            proof = refute_plainly(leaf, below, known.order, known.frame, known.solvers, (0,))
            found = (ZERO, proof) if proof else None
        if not found:
            return None
        slopes.append(found)
    rates = {rate for rate, _ in slopes}
    common = rates.pop() if len(rates) == 1 else ZERO
    # Where the cases differ in their rates, each has its own as a multiple of p.
    sums = (
        s if rate == common else Sum(s.squares, (*s.multiples, Multiple(p, rate)))
        for rate, s in slopes
    )
    proof = known.prover.proof(split, sums)
    return (common, proof) if proof else None


def _starts(known: Knowledge, p: Polynomial) -> Iterator[tuple[bool, Sum]]:
    """Yield proofs of p > 0 and then of p >= 0 at the start, each after whether it is strict."""
    for strict in (True, False):
        if proof := known.holds_initially(Constraint(p, ">" if strict else ">=")):
            yield strict, proof


def initially(known: Knowledge, p: Polynomial) -> tuple[bool, Sum] | None:
    """Prove p > 0, or else p >= 0, at the start. Return whether it is strict, and the proof."""
    return next(_starts(known, p), None)


def _on_the_boundary(
    known: Knowledge, facts: Facts, p: Polynomial, strict: bool, start: Sum
) -> Step | None:
    """Prove the sign by examining only p = 0, or with inputs p >= 0, where bounds are better."""

    def step(rule: str, proof: Sum, *inner: Step) -> Step:
        return Step(rule, (Member(p, strict, start, ZERO, proof),), inner)

    zero, inside = Constraint(p, "="), [Constraint(p, ">=")]
    if not known.flow.inputs:
        boundary = [zero, Constraint(-known.flow.derivative(p), ">=")]
        largest = tuning.SAFETY_LARGEST_SIGN_BLOCK
        proof = known.prover.refute(facts, boundary, known.frame, (0, 2), largest)
        return step("barrier", proof) if proof else None
    if strict and (proof := known.prover.refute(facts, [zero], known.frame, (0,))):
        return step("enclosure", proof)
    if not (strict and (found := _comparison(known, facts + inside, p, strict))):
        return None
    inner = known.through_jumps(Step("comparison", (Member(p, True, start, *found),)), inside)
    return inner and step("enclosure", Sum((Square.product(p),), (Multiple(p, -ONE),)), inner)


def _recovering(known: Knowledge, facts: Facts, p: Polynomial) -> Slope | None:
    """Prove that p does not fall wherever p < 0."""
    rising = Constraint(slope := known.flow.derivative(p), ">=")
    goal = [Constraint(-p, ">"), rising.negated()]
    if not (proof := known.prover.refute(facts, goal, known.frame, (0,))):
        return None
    plainly = Alternative((rising,), Sum((Square.product(slope),)))
    return ZERO, Sum(cases=(plainly, Alternative((rising.negated(),), proof)))


def keeps_sign(known: Knowledge, p: Polynomial, thorough: bool) -> Step | None:
    """Prove p > 0, or else p >= 0, on all runs. Unless `thorough`, p must divide L p."""
    flow, facts = known.flow, known.usable(known.has_ghosts(p))
    found = _darboux(known, facts.constraints, p)
    if found and not all(map(flow.is_bounded, found[0].variables)):
        found = None
    if not (found or thorough):
        return None
    # A jump or a switch may break only the strict sign.
    starts = islice(_starts(known, p), 2 if flow.system.is_hybrid else 1)
    for is_retry, (strict, start) in enumerate(starts):
        slope = found or _comparison(known, facts, p, strict)
        if not (slope or strict) and flow.jumps:
            slope = _recovering(known, facts, p)
        step = slope and Step("comparison", (Member(p, strict, start, *slope),))
        if not (step or is_retry):
            step = _on_the_boundary(known, facts, p, strict, start)
        if step and (step := known.through_jumps(step)):
            return step
    return None


def keep_signs_together(known: Knowledge, candidates: Sequence[Polynomial]) -> Step | None:
    """Prove the largest group of signs in which each proof may lean on the others."""
    chosen = candidates[: tuning.SAFETY_SIGN_GROUP]
    starts = {p: start for p in chosen if (start := initially(known, p))}
    while len(starts) > 1 and not known.clock.is_up:
        members = tuple(
            Member(p, strict, start, *found)
            for p, (strict, start) in starts.items()
            if (found := _comparison(known, known.usable(), p, strict, filter(p.__ne__, starts)))
        )
        step = known.with_jumps(Step("comparison", members))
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
