"""Barrier certificates: p > 0 at first, L p >= rate * p, and p < 0 on a goal.

For a fixed rate this is one program. Where the trajectories seem bounded, the derivative is
only constrained inside a ball, on whose surface p must then be negative too.
Barriers are due to Prajna and Jadbabaie, and the rate to Kong, He, Song, Hung and Gu.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, filterfalse, islice, product
from math import ceil, log10, prod
from typing import Literal, NamedTuple

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Constraint, equations_in
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, Scalar, magnitude, variables_of
from liepost.algebra.template import monomials
from liepost.checker.proofs import Member, Square, Step, Sum
from liepost.dynamics.system import Jump
from liepost.errors import UndefinedError
from liepost.questions.certificates.cases import Split
from liepost.questions.certificates.function_bounds import rounded_up
from liepost.questions.certificates.sos.identities import (
    Identity,
    Region,
    even,
    largest_block,
    variables_in,
)
from liepost.questions.certificates.sos.programs import Free, Program
from liepost.questions.integrals.quick import eigenpolynomials
from liepost.questions.safety.prove.energies import lyapunov_functions
from liepost.questions.safety.prove.knowledge import Knowledge
from liepost.statements.facts import Facts

_Terms = Callable[[Polynomial], Sequence[Polynomial]]


class Attempt(NamedTuple):
    """One search for a barrier p in `variables`, for each mode of the closed subsystem `names`.

    With `carries`, no jump may lower p. Without, p must be positive after every jump.
    """

    cost: float
    known: Knowledge
    goal: int
    names: frozenset[str]
    variables: Sequence[str]
    degree: int
    rate: Scalar
    ball: Polynomial | None
    carries: bool


def _ball_around(known: Knowledge, variables: Sequence[str], room: float) -> Polynomial | None:
    """Return a polynomial that is positive on an ellipsoid around the trajectories."""
    if known.runs.is_empty:
        return None
    squares = []
    for name in variables:
        values = known.states[name]
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        centre, radius = known.frame.get(name, (0, 1))
        if max(high - centre, centre - low) > 6 * radius:
            return None
        middle = Fraction(round(2 * (low + high) / radius), 4) * radius
        squares.append(((Polynomial.variable(name) - middle) / radius) ** 2)
    distance = Polynomial.sum(squares)
    farthest = float(np.nanmax(known.values(distance)))
    return -distance + Fraction(int(8 * (room * farthest**0.5 + 0.15) ** 2) + 1, 8)


def _tilted_balls(
    known: Knowledge, names: frozenset[str], variables: Sequence[str]
) -> list[Polynomial]:
    """Return ellipsoids around the runs, in the shape that the linearization suggests."""
    found: list[Polynomial] = []
    for form in lyapunov_functions(known, names, must_be_stable=False):
        values = known.values(form)
        farthest, first = float(np.nanmax(values)), np.nanmax(values[0])
        if form.variables <= set(variables) and 0 < farthest < 100 * first + 100:
            found += (-form + rounded_up(farthest * room, farthest) for room in (1.3, 2))
    return found


def _typical_rate(known: Knowledge, region: Region, variables: Sequence[str]) -> Scalar:
    """Return a power of 2 near the speed of the flow, in the frame's units."""
    speeds = [
        float(height / known.frame.get(v, (0, 1))[1])
        for v in variables
        if (height := region.into(known.flow.field.get(v, ZERO)).height)
    ]
    return Fraction(2) ** round(float(np.mean(np.log2(speeds)))) if speeds else 1


def _flow_shape(
    known: Knowledge, region: Region, variables: Sequence[str], degree: int
) -> tuple[set[str], int, set[str]]:
    """Return the names and the degree of the identity for L p, and the names that enter linearly.

    Those are the constants, inputs and atoms that p lacks.
    """
    rates = [region.into(known.flow.field.get(v, ZERO)) for v in variables]
    names = variables_of([*rates, *map(region.into, map(Polynomial.variable, variables))])
    light = {v for v in names - set(variables) if v in known.atoms or v not in known.flow.field}
    return names, even(degree + max(0, *(rate.degree - 1 for rate in rates))), light


def _mode_variables(known: Knowledge) -> dict[str, int]:
    """Count the values of each variable that only jumps change and that takes just a few."""
    found: dict[str, set[Polynomial]] = {}
    alternatives = (case for part in known.facts.alternatives for case in part)
    for p in equations_in(chain(known.facts.constraints, *alternatives)):
        if len(p.variables) == 1 and known.flow.field.get(name := min(p.variables)) == ZERO:
            found.setdefault(name, set()).add(p / p.content)
    counts = {v: min(sum(p.degree for p in roots), 4) for v, roots in found.items()}
    return {v: count for v, count in counts.items() if count > 1}


def attempts(
    known: Knowledge, goal: int, names: frozenset[str], is_close: bool
) -> Iterator[Attempt]:
    """Yield barrier searches with their estimated costs. With `is_close`, each has a ball."""
    flow, region, modes = known.flow, known.region(), _mode_variables(known)
    usable = (v for v in names if v not in modes and flow.is_differentiable(Polynomial.variable(v)))
    free = tuple(v for v in known.order.descending(usable) if v not in region.lifter.solved)
    moving = tuple(filterfalse(flow.is_constant, free))
    timed = tuple(v for v in moving if v not in known.atoms)
    # Where the time only drives functions such as cos(t), these act as bounded disturbances.
    stated = variables_in(flow.always.constraints + known.goals[goal])
    stated |= variables_of(flow.field.values())
    if not (plain := tuple(v for v in timed if v != flow.time or v in stated)):
        return
    unit = _typical_rate(known, region, plain)
    balls = [None, *filter(None, (_ball_around(known, plain, room) for room in (1.1, 1.6)))]
    if is_close:
        balls = [*_tilted_balls(known, names, plain), *balls[1:2]]
    is_smooth, ways = not any(map(flow.is_abrupt, names)), (True, False) if flow.jumps else (True,)
    choices = dict.fromkeys([plain, timed, moving, free])
    for variables, degree in product(choices, tuning.SAFETY_BARRIER_DEGREES):
        size = largest_block(*_flow_shape(known, region, variables, degree))
        if size > tuning.SAFETY_LARGEST_BARRIER_BLOCK:
            continue
        is_cheap = is_smooth and degree in (1, 2, 4)
        exact = eigenpolynomials(flow.dynamics, known.rates(names), degree) if is_cheap else {}
        rates = [c for c, basis in exact.items() if len(basis) > 1]
        rates += (r * unit for r in tuning.SAFETY_BARRIER_RATES)
        options = product(enumerate(balls), enumerate(dict.fromkeys(rates)), ways)
        for (b, ball), (r, rate), carries in options:
            if not (ball and (degree % 2 or rate > 0)):
                penalty = (1 + r) * (1 + b / 2) * (1 + degree % 2) * (2 - carries + is_close)
                cost = (200 + size**3) * penalty
                yield Attempt(cost, known, goal, names, variables, degree, rate, ball, carries)


class _Search:
    """One program for a barrier p in the span of `basis`."""

    def __init__(self, attempt: Attempt, basis: list[Polynomial]) -> None:
        self.attempt, self.known, self.basis = attempt, attempt.known, basis
        self.program, self.unknowns = Program(), [Free({}) for _ in basis]
        self.program.free += self.unknowns
        self._demands: list[tuple[Split, list[Identity], _Terms, bool]] = []

    def demand(
        self, facts: Facts, terms: _Terms, kind: Literal["flow", "start", "apart", "carry"]
    ) -> None:
        """Require that the terms, which are linear in p, and a sum over the facts add up to 0.

        Except along the flow, the terms are further facts, and the whole is a refutation.
        """
        known, attempt, identities = self.known, self.attempt, []
        frame = known.start_frame if kind == "start" else known.frame
        totals = [Polynomial.sum(terms(p)) for p in self.basis]
        split = known.prover.split(facts, totals, frame, even(attempt.degree))
        for leaf in split.leaves:
            region = Region(leaf, known.order, frame)
            images = list(map(region.into, totals))
            if kind == "flow":
                names, degree, light = _flow_shape(known, region, attempt.variables, attempt.degree)
            else:
                names, light = region.connected(own := variables_of(images)), set()
                names = names if kind == "start" else names & attempt.names | own
                least = max(attempt.degree, *(p.degree for p in images))
                degree = _affordable(region, names, least)
            refuting = kind in ("start", "apart")
            identities.append(Identity(self.program, region, names, degree, refuting, light))
            for unknown, image in zip(self.unknowns, images, strict=True):
                unknown.parts[identities[-1].number] = image
        self._demands.append((split, identities, terms, kind != "flow"))

    def across(self, jump: Jump, inside: Facts) -> None:
        """Require that a jump keeps p positive."""
        flow, carries = self.known.flow, self.attempt.carries

        def terms(p: Polynomial) -> list[Polynomial]:
            return [-flow.after(p, jump), p][: 1 + carries]

        if any(flow.after(p, jump) != p for p in self.basis):
            for guard in flow.guard_cases(jump):
                facts = inside + guard + flow.facts_after(inside, jump)
                self.demand(facts, terms, "carry" if carries else "apart")

    def proofs(self, p: Polynomial) -> Iterator[Sum | None]:
        """Yield the proof of each demand, for the solution p."""
        for split, identities, terms, are_facts in self._demands:
            closing = tuple(map(Square.product, terms(p) if are_facts else ()))
            sums = (identity.proof(-Polynomial.sum(terms(p))) for identity in identities)
            closed = (s and Sum(s.squares + closing, s.multiples) for s in sums)
            yield self.known.prover.proof(split, closed)


def _affordable(region: Region, names: set[str], least: int) -> int:
    """Return an even degree that admits the facts about these names, if that is not too large."""
    degree = max((p.degree for p in region.images if p.variables <= names), default=0)
    while degree > least and largest_block(names, even(degree)) > 70:
        degree -= 2
    return even(max(least, degree))


def _barrier_in(attempt: Attempt, basis: list[Polynomial]) -> tuple[Step, Sum] | None:
    """Find a barrier in the span of the basis, with its step and its refutation of the goal."""
    known, ball, search = attempt.known, attempt.ball, _Search(attempt, basis)
    flow, inside = known.flow, known.usable() + ([Constraint(ball, ">=")] if ball else [])
    bounded = Facts(flow.atoms, filter(known.is_bounded, inside.constraints), inside.alternatives)
    search.demand(bounded, lambda p: [-flow.derivative(p), p * attempt.rate], "flow")
    search.demand(known.start, lambda p: [-p], "start")
    search.demand(inside + known.goals[attempt.goal], lambda p: [p], "apart")
    if ball:
        search.demand(known.usable() + [Constraint(ball, "=")], lambda p: [p], "apart")
    try:
        for jump in flow.jumps:
            search.across(jump, inside)
    except UndefinedError:
        return None
    if not search.program.solve(known.solvers):
        return None
    p = Polynomial.combination(zip((u.value for u in search.unknowns), basis, strict=True))
    if not all(found := list(search.proofs(p))):
        return None
    along, start, goal, *jumps = filter(None, found)
    surface = jumps.pop(0) if ball else None
    step = Step("comparison", (Member(p, True, start, ONE * attempt.rate, along, tuple(jumps)),))
    if not (ball and surface):
        return step, goal
    if not (initially := known.holds_initially(Constraint(ball, ">"))):
        return None
    member = Member(ball, True, initially, ZERO, surface)
    whole = known.through_jumps(Step("enclosure", (member,), (step,)))
    return (whole, goal) if whole else None


def _shortened(known: Knowledge, p: Polynomial, digits: int) -> Polynomial:
    """Round the coefficients to decimals that keep this many digits of the largest term."""
    reach = {v: magnitude(centre) + radius for v, (centre, radius) in known.frame.items()}
    sizes = {m: prod(reach.get(v, 1) for v in m) for m in p.terms}
    p = p / p.height
    largest = max(magnitude(c) * sizes[m] for m, c in p.terms.items())
    terms = {}
    for m, c in p.terms.items():
        unit = Fraction(10) ** (ceil(log10(largest / sizes[m])) - digits)
        terms[m] = round(c / unit) * unit
    return Polynomial.tidied(terms)


def find_barrier(attempt: Attempt) -> tuple[Step, Sum] | None:
    """Return a barrier's step and its refutation of the goal, if found. Prefer a short one."""
    known = attempt.known
    back, counts = known.region().back, _mode_variables(known)
    powers = [back(Polynomial({m: 1})) for m in monomials(attempt.variables, attempt.degree)]
    # These monomials span the functions of the modes.
    modes = (
        [Polynomial({(v,) * k: 1}) for k in range(counts[v])] for v in counts if v in attempt.names
    )
    basis = [Polynomial.product([p, *mode]) for mode in islice(product(*modes), 8) for p in powers]
    found = _barrier_in(attempt, basis)
    if found and len(basis) <= tuning.SAFETY_READABLE_TERMS:
        p = found[0].unnested[0].members[0].polynomial
        for digits in (1, 2, 3):
            if short := _barrier_in(attempt, [_shortened(known, p, digits)]):
                return short
    return found
