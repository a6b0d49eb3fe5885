"""Initial states at which the equations have a value, but no analytic vector field.

That happens at the edge of a root's or a power's domain, and where a leader's coefficient is 0.
Solutions need not be unique or analytic there, so a proof by Taylor coefficients says nothing.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import filterfalse
from typing import NamedTuple

from liepost.algebra.conditions import FALSE, Case, Constraint
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.atoms.enclosures import enclosed_signs
from liepost.differential.assumptions import NoInitialStateError, decided
from liepost.differential.division import Division
from liepost.dynamics.solved import Dynamics
from liepost.errors import UndefinedError
from liepost.initial_set.branches import Branch, Scope, branches_of
from liepost.initial_set.radical import is_visibly_empty, real_parts
from liepost.initial_set.real_points import real_points


class SingularStateError(NoInitialStateError):
    """The data put the solution at a singular point."""


class Extent(IntEnum):
    """How much of the initial set is singular."""

    OPEN_EDGE = 0  # perhaps the edge of values that the model leaves open
    STATED_EDGE = 1  # an edge that the model's own conditions include
    BRANCH = 2
    DIVISOR = 3  # a whole branch, on which the equations could not even be solved


class Singularity(NamedTuple):
    """A part of the initial set on which the condition `regular` fails."""

    extent: Extent
    regular: Constraint

    def reason(self, dynamics: Dynamics) -> str:
        needed = dynamics.notation.constraint(self.regular)
        what = "can be solved" if self.extent == Extent.DIVISOR else "are analytic"
        verb = "is" if self.extent else "may be"
        return f"an initial state {verb} a singular point: the equations {what} only where {needed}"

    def error(self, dynamics: Dynamics) -> SingularStateError:
        place = self.regular.place or dynamics.system.place
        hint = "leave such states out with 'assume'"
        return SingularStateError(self.reason(dynamics), place, hint)


def check_origin(dynamics: Dynamics, is_regular: bool) -> None:
    """Raise an error if the independent variables alone make the origin singular, as for y/x."""
    system, atoms, origin = dynamics.system, dynamics.atoms, dynamics.system.start
    for condition in dynamics.side_conditions:
        regular = condition.regular
        if origin.keys().isdisjoint(atoms.leaves(regular.polynomial.variables)):
            continue
        needed = system.needed(condition, is_regular)
        if decided(needed, lambda p: atoms.substitute(p, origin)) == FALSE:
            point = ", ".join(f"{x} = {dynamics.notation.write(p)}" for x, p in origin.items())
            stated = dynamics.notation.constraint(regular)
            cause = f"{point} is a singular point: the formulas need {stated}"
            hint = "give the data at another point"
            raise SingularStateError(cause, regular.place or system.place, hint)


def _bound(branch: Branch, case: Case) -> tuple[set[str], set[str]]:
    """Return the free symbols that the model's conditions restrict, and those that equations do."""
    dynamics, leaves = branch.dynamics, branch.dynamics.atoms.leaves
    stated = [branch.evaluate(c.polynomial) for c in case if c.relation != "="]
    varying = (p for p in branch.equations if leaves(p.variables))
    tied = leaves(variables_of(p for p in varying if not dynamics.vanishes(p)))
    return tied | leaves(variables_of(stated)), tied


def _simplified(branch: Branch, value: Polynomial, bound: set[str], tied: set[str]) -> Polynomial:
    """Reduce a value at the origin, to a number where its sign or its vanishing is known."""
    dynamics, leaves = branch.dynamics, branch.dynamics.atoms.leaves
    if sign := enclosed_signs([value], dynamics.atoms, dynamics.backend)[0]:
        return Polynomial.constant(sign)
    if Division(dynamics.system, dynamics.backend).seems_zero(value):
        return ZERO
    if bound & leaves(value.variables) or dynamics.atoms.within(value.variables):
        (value,) = branch.reduced([value])
    return ZERO if tied & leaves(value.variables) and branch.has_vanishing_power(value) else value


def _on_branch(branch: Branch, case: Case) -> Iterator[Singularity]:
    dynamics, (bound, tied) = branch.dynamics, _bound(branch, case)
    divisors = [Constraint(p, "!=") for p in dynamics.divisors]
    for i, regular in enumerate([*divisors, *dynamics.edges]):
        try:
            start = branch.evaluate(regular.polynomial)
        except UndefinedError:
            continue
        value = _simplified(branch, start, bound, tied)
        holds = regular._replace(polynomial=value).truth
        if holds is False:
            yield Singularity(Extent.DIVISOR if i < len(divisors) else Extent.BRANCH, regular)
        elif holds or i < len(divisors) or dynamics.system.sign_of(value) == 1:
            continue
        elif bound.isdisjoint(dynamics.atoms.leaves(start.variables)):
            yield Singularity(Extent.OPEN_EDGE, regular)
        elif not any(c.polynomial == value and c.relation != ">=" for c in branch.inequalities):
            for part in filterfalse(is_visibly_empty, branch.restricted([value])):
                is_real = next(real_points(part), None) is not None
                yield Singularity(Extent.STATED_EDGE if is_real else Extent.OPEN_EDGE, regular)


def worst_singularity(dynamics: Dynamics, alternatives: Sequence[Case]) -> Singularity | None:
    """Return the most singular part of the states that meet an alternative and are defined."""
    if not (dynamics.edges or dynamics.divisors):
        return None
    scope = Scope((), dynamics.written_conditions)
    found = (
        singularity
        for case in alternatives
        for whole in branches_of(case, dynamics, scope, [])
        for branch in real_parts(whole)
        if not is_visibly_empty(branch)
        for singularity in _on_branch(branch, case)
    )
    return max(found, key=lambda singularity: singularity.extent, default=None)
