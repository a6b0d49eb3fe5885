"""A real point strictly inside the assumptions, at which signs are certain.

Laws and integrals are sought for generic constants and states. Assumptions such as a^2 <= 0 leave
no generic ones, and identities of atoms may be unknown. Such a point shows that neither matters:
what is not 0 there is not 0 on an open set of admissible values.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext, suppress
from fractions import Fraction
from itertools import islice
from random import Random

from liepost import tuning
from liepost.algebra.balls import Ball, certain_sign
from liepost.algebra.conditions import (
    Condition,
    Constraint,
    all_of,
    conjuncts,
    constraints_in,
    holds,
    mapped,
)
from liepost.algebra.loci import Locus
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.atoms.enclosures import BallPoint, enclosed_signs
from liepost.atoms.solving import solve_through_atoms
from liepost.differential.assumptions import conflict_in_one_variable, decided
from liepost.dynamics.solved import Dynamics
from liepost.errors import UndefinedError
from liepost.initial_set.projection import Projector
from liepost.runtime.seeds import random_source


def assumptions(dynamics: Dynamics) -> Condition:
    """Return all that is assumed of the constants alone, also under an `or`."""
    is_fixed, stated = dynamics.system.is_fixed, conjuncts(dynamics.system.initial)
    return all_of(c for c in stated if all(is_fixed(d.polynomial) for d in constraints_in(c)))


def domain(dynamics: Dynamics) -> Condition:
    return mapped(dynamics.system.domain, dynamics.jets.normal)


def _lacks_real_zeros(dynamics: Dynamics, p: Polynomial) -> bool:
    """Tell whether p is a number, has a known sign, or has a negative discriminant."""
    system, layers = dynamics.system, map(p.coefficients_in, p.variables)
    return (
        not dynamics.atoms.leaves(p.variables)
        or system.is_nonzero(p)
        or any(len(c) == 3 and system.sign_of(c[1] ** 2 - c[0] * c[2] * 4) == -1 for c in layers)
    )


def is_possible(dynamics: Dynamics, locus: Locus) -> bool:
    """Return False if the locus visibly has no real point at which the model's conditions hold.

    A locus that needs an equation between numbers, such as pi = 3, has none.
    """
    system, atoms = dynamics.system, dynamics.atoms
    values, rest = dict(locus.values), locus.ideal.basis

    def on_locus(p: Polynomial) -> Polynomial:
        p = atoms.substitute(p, values)
        return p if all(locus.reduce([p])) else ZERO

    def may_hold(constraint: Constraint) -> bool:
        try:
            p = on_locus(constraint.polynomial)
        except UndefinedError:
            return False
        sign = (system.sign_of(p) or enclosed_signs([p], atoms, dynamics.backend)[0]) if p else 0
        return sign is None or constraint.allows(sign)

    facts = (fact for c in dynamics.side_conditions for fact in c.facts)
    needs = all_of([assumptions(dynamics), domain(dynamics), *facts])
    try:
        if system.atoms_in(locus.conditions):
            values, rest = _solved(dynamics, locus.conditions)
            rest = [p for p in rest if not dynamics.vanishes(p)]
        stated = [c.mapped(on_locus) for c in conjuncts(needs) if isinstance(c, Constraint)]
    except UndefinedError:
        return False
    stated += (Constraint(p, "=") for p in rest)
    return (
        not any(map(system.is_nonzero, locus.conditions))
        and not any(_lacks_real_zeros(dynamics, p) for p in rest)
        and holds(needs, may_hold)
        and not conflict_in_one_variable(stated, dynamics.order, dynamics.backend.ring)
    )


def draw(random: Random, attempt: int) -> Fraction:
    """Draw a number: at first positive and near 1, in later attempts of any size and sign."""
    spread, negative = ((0.5, 0), (3.5, 0), (0.5, 0.5), (2, 0.2), (6, 0))[attempt % 5]
    size = Fraction(10 ** random.uniform(-spread, spread))
    return -size if random.random() < negative else size


class Point:
    """A real point in balls. On a backend without them it is rational, and atoms have no value.

    A variable that it does not hold yet gets a random value.
    """

    def __init__(self, dynamics: Dynamics, values: Mapping[str, Ball], random: Random) -> None:
        self.atoms, self.balls = dynamics.atoms, dynamics.backend.balls
        self.values = BallPoint(self.atoms, self.balls, values) if self.balls else dict(values)
        self.random = random

    def value(self, p: Polynomial) -> Ball | None:
        """Return the value of p, or None if it needs balls and the backend has none."""
        balls, number = self.balls, self.balls.number if self.balls else Fraction
        if not balls and self.atoms.within(p.variables):
            return None
        with balls.precision() if balls else nullcontext():
            for name in sorted(self.atoms.leaves(p.variables).difference(self.values)):
                self.values[name] = number(draw(self.random, 0))
            return p.evaluate(self.values, number)

    def sign(self, p: Polynomial) -> int | None:
        """Return the sign of p, or None unless p is certainly defined and not 0."""
        value = self.value(p)
        return None if value is None else certain_sign(value)

    def is_inside(self, condition: Condition) -> bool:
        """Tell whether the condition certainly holds on a neighbourhood of the point."""
        return holds(condition, lambda c: c.allows(self.sign(c.polynomial) if c.polynomial else 0))


def _one_case(condition: Condition, random: Random) -> Iterator[Constraint]:
    """Yield the constraints of one alternative of the condition, chosen at random."""
    if isinstance(condition, Constraint):
        yield condition
    elif parts := condition.parts:
        for part in parts if condition.operator == "and" else [random.choice(parts)]:
            yield from _one_case(part, random)


def _solutions_near(
    dynamics: Dynamics, equations: list[Polynomial], near: dict[str, float]
) -> Iterator[dict[str, Ball]]:
    """Yield simple real solutions near a guess. In an irreducible system these are dense."""
    balls = dynamics.backend.balls
    if not equations:
        yield {v: (balls.number if balls else Fraction)(Fraction(x)) for v, x in near.items()}
    elif balls and not dynamics.system.atoms_in(equations):
        from liepost.initial_set.branches import Branch
        from liepost.initial_set.real_points import fibres

        # The first fibres lie above short decimals, which are not generic.
        for fibre in islice(fibres(Branch(dynamics, {}, equations=equations), near), 5, 6):
            for point in (p for points in fibre.components for p in points if fibre.is_generic):
                with balls.precision():
                    values = {v: point.enclose(Polynomial.variable(v), balls) for v in near}
                yield values


def _candidates(
    dynamics: Dynamics, equations: list[Polynomial], condition: Condition
) -> Iterator[Point]:
    """Yield solutions of the equations that floats suggest to satisfy the condition."""
    atoms, random = dynamics.atoms, random_source("interior")
    polynomials = [*equations, *(c.polynomial for c in constraints_in(condition))]
    names = sorted(atoms.leaves(variables_of(polynomials)))
    for attempt in range(tuning.INTEGRALS_INTERIOR_TRIALS):
        wanted = [*(Constraint(p, "=") for p in equations), *_one_case(condition, random)]
        projector = Projector([c for c in wanted if not atoms.within(c.polynomial.variables)])
        start = {v: float(draw(random, attempt)) for v in names}
        if (near := projector.project(start, random.uniform(0.5, 1) / 10 ** (attempt % 8))) is None:
            continue
        for values in _solutions_near(dynamics, equations, near):
            yield Point(dynamics, values, random)


def _solved(
    dynamics: Dynamics, equations: Iterable[Polynomial]
) -> tuple[dict[str, Polynomial], list[Polynomial]]:
    """Return the values that the equations give, and the numerators of those that remain."""
    values, rest = solve_through_atoms(equations, dynamics.atoms, dynamics.order)
    return values, list(filter(None, map(dynamics.atoms.numerator, rest)))


def inner_point(
    dynamics: Dynamics, equations: Iterable[Polynomial], condition: Condition
) -> Point | None:
    """Return a solution of the equations around which the condition holds, if one is found."""
    with suppress(UndefinedError):
        values, rest = _solved(dynamics, equations)
        condition = decided(condition, lambda p: dynamics.atoms.substitute(p, values))
        for point in _candidates(dynamics, rest, condition):
            if point.is_inside(condition):
                point.values.update({v: point.value(p) for v, p in values.items()})
                return point if all(x is not None for x in point.values.values()) else None
    return None
