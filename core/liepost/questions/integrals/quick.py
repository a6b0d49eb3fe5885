"""Darboux polynomials within some hundredths of a second, for searches that only need suspects."""

from collections.abc import Mapping
from math import comb

from liepost import tuning
from liepost.algebra.polynomial import Polynomial, Scalar
from liepost.dynamics.solved import Dynamics
from liepost.questions.integrals.darboux import Darboux
from liepost.questions.integrals.eigen import eigenspaces
from liepost.questions.integrals.field import Field


def darboux_polynomials(
    dynamics: Dynamics, rates: Mapping[str, Polynomial], degree: int
) -> list[Polynomial]:
    """Return irreducible Darboux polynomials of low degree; conjugates come as their product."""
    found = Darboux(Field(rates, dynamics.order, dynamics.backend), tuning.INTEGRALS_QUICK_WORK)
    for d in range(1, degree + 1):
        if comb(len(rates) + d, d) <= tuning.INTEGRALS_QUICK_TEMPLATE:
            found.try_coefficients(d)
    return list(found.cofactors)


def eigenpolynomials(
    dynamics: Dynamics, rates: Mapping[str, Polynomial], degree: int
) -> dict[Scalar, list[Polynomial]]:
    """Return the `eigenspaces` of these rates, or nothing if the template is large."""
    if comb(len(rates) + degree, degree) > tuning.INTEGRALS_LARGEST_EIGENSPACE:
        return {}
    return eigenspaces(Field(rates, dynamics.order, dynamics.backend), degree)
