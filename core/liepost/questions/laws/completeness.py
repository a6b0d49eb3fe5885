"""Whether a kernel holds every law of its template.

It does if the atoms obey no identity but the known ones. Otherwise real points can show it: where
the conditions on the other unknowns have full rank in ball arithmetic, no further law exists.
Such points also show that the branches and the jumps that rule a law out do occur.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from math import isfinite
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.balls import BallArithmetic
from liepost.algebra.conditions import TRUE, Condition, Constraint, all_of, constraints_in, mapped
from liepost.algebra.factoring import factors
from liepost.algebra.parametric import Weights
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.span import Echelon
from liepost.atoms.enclosures import BallPoint
from liepost.atoms.identities import are_all_relations_known
from liepost.atoms.real_samples import CertainPivots
from liepost.differential.assumptions import decided
from liepost.errors import UndefinedError
from liepost.initial_set.constants import (
    algebraic_numbers,
    assumed_equations,
    coefficient_identities,
)
from liepost.questions.integrals.interior import Point, assumptions, domain, draw, inner_point
from liepost.questions.laws.solutions import Solutions
from liepost.runtime.seeds import random_source


class Obligation(NamedTuple):
    """A law's combination of these polynomials is 0 wherever the condition holds.

    `values` gives the variables that the condition fixes, and is already substituted.
    """

    polynomials: Mapping[int, Polynomial]
    condition: Condition = TRUE
    values: Mapping[str, Polynomial] = {}


def structural_doubts(solutions: Solutions) -> list[str]:
    """Say why a polynomial might vanish on all real solutions, though no identity shows it."""
    dynamics, atoms = solutions.dynamics, solutions.atoms
    names, system = dynamics.flow_atoms, dynamics.system
    if system.is_hybrid:
        return ["a branch or a jump that rules out a law may never occur"]
    if any(c.relation == "=" for c in constraints_in(system.domain)):
        return ["the equations of the domain were not used"]
    expanded = {*names, *variables_of(solutions.shifts.values())}.difference(solutions.shifts)
    if not are_all_relations_known(atoms, expanded, solutions.constants):
        return ["the elementary functions may satisfy further relations"]
    numbers, assumed = algebraic_numbers(dynamics), assumed_equations(dynamics)
    if any(solutions.locus.reduce([*assumed, *coefficient_identities(dynamics)])) or (
        assumed and atoms.denominators(names).keys() != set(names)
    ):
        return ["the constants may satisfy further relations"]
    if not _leaves_room(solutions):
        return ["the assumptions or the domain may force further equations"]
    roots = [a for a in atoms.radicals(names) if a not in numbers]
    if roots and not _are_independent(solutions, roots):
        return ["the roots may satisfy further relations"]
    return []


def _allowed(solutions: Solutions) -> Condition:
    """Return the assumptions and the domain, less the equations that hold on the whole locus."""
    dynamics, reduce = solutions.dynamics, solutions.locus.reduce
    return decided(all_of([assumptions(dynamics), domain(dynamics)]), lambda p: reduce([p])[0])


def _leaves_room(solutions: Solutions) -> bool:
    """Tell whether the admissible real values are dense in the locus, and obey nothing more."""
    dynamics, allowed = solutions.dynamics, _allowed(solutions)
    equations = [p for p in solutions.locus.conditions if not dynamics.vanishes(p)]
    if not equations and allowed == TRUE:
        return True
    return inner_point(dynamics, equations, allowed) is not None


def _are_independent(solutions: Solutions, roots: Sequence[str]) -> bool:
    """Tell whether the roots obey no relation beyond their definitions, by Kummer's theory.

    The product of the radicands must have no repeated factor, and at some real point all the
    roots must be analytic.
    """
    atoms, order, ring = solutions.atoms, solutions.dynamics.order, solutions.backend.ring
    radicands = [atoms[a].argument for a in roots]
    if atoms.within(variables_of(radicands)):
        return False
    found = [pair for p in radicands for pair in factors(p, order, ring).items()]
    product = Polynomial({tuple(sorted(roots)): 1})
    return (
        len(found) == len(dict(found))
        and all(k == 1 and not all(v in solutions.constants for v in f.variables) for f, k in found)
        and _has_witness(solutions, [Obligation({0: product})], [])
    )


class _Witness:
    """Real points, with the same constants, at which the model is analytic and in its domain."""

    def __init__(self, solutions: Solutions, balls: BallArithmetic, attempt: int) -> None:
        self.solutions, self.balls, self.random = solutions, balls, random_source(f"real {attempt}")
        dynamics, locus = solutions.dynamics, solutions.locus
        system = dynamics.system
        free = {c: draw(self.random, attempt) for c in system.constants if c not in locus.values}
        self.constants = {c: balls.number(value) for c, value in free.items()}
        point = BallPoint(solutions.atoms, balls, self.constants)
        self.constants |= {c: point.value(p) for c, p in locus.values.items()}
        needs = [_allowed(solutions), *(c.regular for c in dynamics.side_conditions)]
        if system.is_hybrid:
            elapsed = Polynomial.variable(system.independent[0]) - system.origin[0]
            needs.append(Constraint(elapsed, ">="))
        self.needs = all_of(needs)

    def add_rows(self, obligation: Obligation, echelon: Echelon, rank: int) -> None:
        """Add the obligation's values at random points, until the rank is reached or stalls."""
        atoms, balls, polynomials = self.solutions.atoms, self.balls, obligation.polynomials
        needs = mapped(self.needs, lambda p: atoms.substitute(p, obligation.values))
        condition = all_of([obligation.condition, needs])
        tested = (c.polynomial for c in constraints_in(condition))
        names = variables_of([*polynomials.values(), *tested])
        leaves, inner = sorted(atoms.leaves(names) - self.constants.keys()), atoms.within(names)
        attempt, idle, number = 0, 0, cache(balls.number)
        while idle < tuning.LAWS_IDLE_POINTS and len(echelon.rows) < rank:
            # The kind of point changes only once it has stopped adding to the rank.
            attempt, idle = attempt + bool(idle), idle + 1
            values = {v: balls.number(draw(self.random, attempt)) for v in leaves}
            point = Point(self.solutions.dynamics, values | self.constants, self.random)
            is_finite = all(isfinite(sum(balls.approximate(point.values[a]))) for a in inner)
            if is_finite and point.is_inside(condition):
                row = {j: p.evaluate(point.values, number) for j, p in polynomials.items()}
                idle = 0 if echelon.add(row) else idle


def _has_witness(
    solutions: Solutions, obligations: Sequence[Obligation], kernel: Sequence[Weights]
) -> bool:
    """Tell whether real points show that no relation exists beyond those of the kernel."""
    dependent, balls = set(map(max, kernel)), solutions.backend.balls
    rank = len(obligations[0].polynomials) - len(dependent)
    terms = sum(len(p) for o in obligations for p in o.polynomials.values())
    work = rank**3 + (rank + tuning.LAWS_IDLE_POINTS) * (terms + 10 * len(solutions.atoms))
    constants = set(solutions.dynamics.symbols.constants)
    if balls is None or work > tuning.LAWS_WITNESS_WORK or constants & solutions.locus.bound:
        return False
    with balls.precision(), suppress(UndefinedError):
        for attempt in range(3 if constants else 1):
            witness, echelon = _Witness(solutions, balls, attempt), Echelon(CertainPivots())
            for polynomials, condition, values in obligations:
                kept = {j: p for j, p in polynomials.items() if j not in dependent}
                if kept and constants.isdisjoint(values):
                    witness.add_rows(Obligation(kept, condition, values), echelon, rank)
            if len(echelon.rows) == rank:
                return True
    return False


def doubts_about(
    solutions: Solutions, obligations: Sequence[Obligation], kernel: Sequence[Weights]
) -> list[str]:
    """Say why the obligations might have a relation, on real solutions, that the kernel lacks."""
    if solutions.dynamics.system.model.overapproximates:
        return ["the model has more runs than its source, which may have more laws"]
    if not solutions.is_free:
        return [*solutions.doubts, "an implicit system is not known to be nondegenerate"]
    doubts = list(solutions.doubts) or structural_doubts(solutions)
    return [] if doubts and _has_witness(solutions, obligations, kernel) else doubts
