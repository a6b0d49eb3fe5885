"""Barrier certificates: p > 0 at first, L p >= rate * p, and p < 0 on a goal.

For a fixed rate this is one program. Where the trajectories seem bounded, the derivative is
only constrained inside a ball, on whose surface p must then be negative too.
Barriers are due to Prajna and Jadbabaie, and the rate to Kong, He, Song, Hung and Gu.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice, product
from math import ceil, log10, prod
from operator import neg
from typing import NamedTuple

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Constraint, equations_in
from liepost.algebra.polynomial import ZERO, Polynomial, Scalar, magnitude, variables_of
from liepost.algebra.template import monomials
from liepost.checker.facts import Facts
from liepost.checker.proofs import Member, Square, Step, Sum
from liepost.dynamics.system import Jump
from liepost.errors import UndefinedError
from liepost.questions.certificates.cases import Split
from liepost.questions.certificates.function_bounds import rounded_up
from liepost.questions.certificates.sos.identities import (
    Frame,
    Identity,
    Region,
    even,
    largest_block,
)
from liepost.questions.certificates.sos.programs import Free, Program
from liepost.questions.safety.prove.energies import lyapunov_functions
from liepost.questions.safety.prove.knowledge import Knowledge


class Attempt(NamedTuple):
    """One search for a barrier p in `variables`, for each mode of the closed subsystem `names`.

    With `carries`, no jump may lower p. Without, p must be positive after every jump.
    """

    goal: int
    names: frozenset[str]
    variables: tuple[str, ...]
    degree: int
    rate: Polynomial
    ball: Polynomial | None = None
    carries: bool = True


def ball_around(known: Knowledge, variables: Sequence[str], room: float) -> Polynomial | None:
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


def tilted_balls(
    known: Knowledge, names: frozenset[str], variables: Sequence[str]
) -> list[Polynomial]:
    """Return ellipsoids around the runs, in the shape that the linearization suggests."""
    found: list[Polynomial] = []
    for form in lyapunov_functions(known, names, must_be_stable=False):
        farthest = float(np.nanmax(known.values(form)))
        first = float(np.nanmax(known.values(form)[0]))
        if form.variables <= set(variables) and 0 < farthest < 100 * first + 100:
            found += (-form + rounded_up(farthest * room, farthest) for room in (1.3, 2))
    return found


def typical_rate(known: Knowledge, variables: Sequence[str]) -> Scalar:
    """Return a power of 2 near the speed of the flow, in the frame's units."""
    region = known.region()
    speeds = [
        region.into(known.flow.field[v]).height / known.frame.get(v, (0, 1))[1]
        for v in variables
        if v in known.flow.field
    ]
    linear = [float(s) for s in speeds if s]
    return Fraction(2) ** round(float(np.mean(np.log2(linear)))) if linear else 1


class Shape(NamedTuple):
    names: set[str]
    degree: int
    light: set[str]

    @property
    def size(self) -> int:
        return largest_block(self.names, self.degree, self.light)


def flow_shape(known: Knowledge, attempt: Attempt, region: Region) -> Shape:
    """Size the identity for L p. Constants, inputs and atoms that p lacks enter it linearly."""
    rates = [region.into(known.flow.field.get(v, ZERO)) for v in attempt.variables]
    names = variables_of(
        [*rates, *(region.into(Polynomial.variable(v)) for v in attempt.variables)]
    )
    growth = max([attempt.rate.degree, *(rate.degree - 1 for rate in rates)])
    return Shape(
        names,
        even(attempt.degree + growth),
        {
            v
            for v in names
            if v not in attempt.variables and (v in known.atoms or v not in known.flow.field)
        },
    )


def _signed_identity(
    program: Program,
    region: Region,
    images: Sequence[Polynomial],
    degree: int,
    within: frozenset[str] | None,
    refuting: bool = True,
) -> Identity:
    names = region.connected(variables_of(images))
    if within is not None:
        names = {v for v in names if v in within} | variables_of(images)
    degree = max(degree, *(p.degree for p in images))
    highest = max((p.degree for p in region.images if p.variables <= names), default=0)
    while highest > degree and largest_block(names, even(highest)) > 70:
        highest -= 2
    return Identity(program, region, names, even(max(degree, highest)), refuting)


def _with(proof: Sum, *facts: Polynomial) -> Sum:
    """Turn a sum that equals minus the sum of the facts into a refutation."""
    return Sum((*proof.squares, *map(Square.product, facts)), proof.multiples)


class _Demand(NamedTuple):
    """A linear image of p must be a sum in each case. `closing` facts make that a refutation."""

    split: Split
    identities: list[Identity]
    image: Callable[[Polynomial], Polynomial]
    closing: Callable[[Polynomial], Sequence[Polynomial]]


class _Search:
    def __init__(self, known: Knowledge, attempt: Attempt, basis: list[Polynomial]) -> None:
        self.known, self.attempt, self.basis, self.program = known, attempt, basis, Program()
        self.unknowns = [Free({}) for _ in self.basis]
        self.program.free += self.unknowns

    def demand(
        self,
        facts: Facts,
        frame: Frame,
        identity_in: Callable[[Region, list[Polynomial]], Identity],
        image: Callable[[Polynomial], Polynomial],
        closing: Callable[[Polynomial], Sequence[Polynomial]] = lambda p: (),
    ) -> _Demand:
        """Require that the image of p is a sum over these facts, in each of their cases."""
        known, images = self.known, list(map(image, self.basis))
        split = known.prover.split(facts, images, frame, even(self.attempt.degree))
        identities = []
        for leaf in split.leaves:
            region = Region(leaf, known.order, frame)
            scaled = list(map(region.into, images))
            identities.append(identity := identity_in(region, scaled))
            for unknown, part in zip(self.unknowns, scaled, strict=True):
                unknown.parts[identity.number] = -part
        return _Demand(split, identities, image, closing)

    def along(self, region: Region, _: list[Polynomial]) -> Identity:
        shape = flow_shape(self.known, self.attempt, region)
        return Identity(self.program, region, shape.names, shape.degree, False, shape.light)

    def signed(
        self, within: frozenset[str] | None, refuting: bool = True
    ) -> Callable[[Region, list[Polynomial]], Identity]:
        return lambda region, images: _signed_identity(
            self.program, region, images, self.attempt.degree, within, refuting
        )

    def across(self, jump: Jump, inside: Facts) -> Iterator[_Demand]:
        """Yield the demands that make a jump keep p positive."""
        flow, carries = self.known.flow, self.attempt.carries

        def image(p: Polynomial) -> Polynomial:
            return flow.after(p, jump) - p if carries else flow.after(p, jump)

        def closing(p: Polynomial) -> list[Polynomial]:
            return [-flow.after(p, jump), p][: 1 + carries]

        for guard in (
            flow.guard_cases(jump) if any(flow.after(p, jump) != p for p in self.basis) else ()
        ):
            facts = inside + guard + flow.facts_after(inside, jump)
            identity_in = self.signed(self.attempt.names, not carries)
            yield self.demand(facts, self.known.frame, identity_in, image, closing)

    def proof(self, demand: _Demand, p: Polynomial) -> Sum | None:
        sums = (identity.proof(demand.image(p)) for identity in demand.identities)
        return self.known.prover.proof(
            demand.split, (s and _with(s, *demand.closing(p)) for s in sums)
        )


def mode_variables(known: Knowledge) -> dict[str, int]:
    """Count the values of each variable that only jumps change and that takes just a few."""
    found: dict[str, set[Polynomial]] = {}
    alternatives = (case for part in known.facts.alternatives for case in part)
    for p in equations_in(chain(known.facts.constraints, *alternatives)):
        if len(p.variables) == 1 and known.flow.field.get(name := min(p.variables)) == ZERO:
            found.setdefault(name, set()).add(p / p.content)
    counts = {v: min(sum(p.degree for p in roots), 4) for v, roots in found.items()}
    return {v: count for v, count in counts.items() if count > 1}


def mode_basis(known: Knowledge, names: frozenset[str]) -> list[Polynomial]:
    """Return monomials that span the functions of the modes."""
    counts = {v: count for v, count in mode_variables(known).items() if v in names}
    powers = ([Polynomial.variable(v) ** k for k in range(count)] for v, count in counts.items())
    return [Polynomial.product(choice) for choice in islice(product(*powers), 8)]


def _barrier_in(
    known: Knowledge, attempt: Attempt, basis: list[Polynomial]
) -> tuple[Step, Sum] | None:
    """Find a barrier in the span of the basis, with its step and its refutation of the goal."""
    flow, ball, frame = known.flow, attempt.ball, known.frame
    search, outer = _Search(known, attempt, basis), [Constraint(ball, ">=")] if ball else []
    inside, apart = known.present() + outer, search.signed(attempt.names)
    bounded = (c for c in inside.constraints if all(map(flow.is_bounded, c.polynomial.variables)))
    demands = [
        search.demand(
            Facts(flow.atoms, bounded, inside.alternatives),
            frame,
            search.along,
            lambda p: flow.derivative(p) - attempt.rate * p,
        ),
        search.demand(
            known.start, known.start_frame, search.signed(None), lambda p: p, lambda p: [-p]
        ),
        search.demand(inside + known.goals[attempt.goal], frame, apart, neg, lambda p: [p]),
    ]
    if ball:
        surface = known.present() + [Constraint(ball, "=")]
        demands.append(search.demand(surface, frame, apart, neg, lambda p: [p]))
    count = len(demands)
    try:
        demands += (demand for jump in flow.jumps for demand in search.across(jump, inside))
    except UndefinedError:
        return None
    if not search.program.solve(known.prover.solvers):
        return None
    p = Polynomial.combination(zip((u.value for u in search.unknowns), search.basis, strict=True))
    proofs = list(filter(None, (search.proof(demand, p) for demand in demands)))
    if len(proofs) < len(demands):
        return None
    member = Member(p, True, proofs[1], attempt.rate, proofs[0], tuple(proofs[count:]))
    step = Step("comparison", (member,))
    if not ball:
        return step, proofs[2]
    if not (initially := known.holds_initially(Constraint(ball, ">"))):
        return None
    whole = known.through_jumps(
        Step("enclosure", (Member(ball, True, initially, ZERO, proofs[3]),), (step,))
    )
    return (whole, proofs[2]) if whole else None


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


def find_barrier(known: Knowledge, attempt: Attempt) -> tuple[Step, Sum] | None:
    """Return a barrier's step and its refutation of the goal, if found. Prefer a short one."""
    back = known.region().back
    powers = [back(Polynomial({m: 1})) for m in monomials(attempt.variables, attempt.degree)]
    basis = [p * mode for mode in mode_basis(known, attempt.names) for p in powers]
    found = _barrier_in(known, attempt, basis)
    if found and len(basis) <= tuning.SAFETY_READABLE_TERMS:
        p = found[0].unnested[0].members[0].polynomial
        for digits in (1, 2, 3):
            if short := _barrier_in(known, attempt, [_shortened(known, p, digits)]):
                return short
    return found
