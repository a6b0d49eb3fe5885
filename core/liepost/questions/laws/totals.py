"""The conserved totals of an ODE: its linear first integrals."""

from liepost.algebra.polynomial import Polynomial
from liepost.dynamics.solved import Dynamics
from liepost.initial_set.constants import assumed_locus
from liepost.questions.laws.fluxes import FluxSearch


def conserved_totals(dynamics: Dynamics) -> list[Polynomial]:
    """Return a verified basis of the totals that jumps keep too, short non-negative first.

    The coefficients may be polynomials in the constants.
    """
    states = [Polynomial.variable(name) for name in dynamics.jets.parametric() or ()]
    search = FluxSearch.of_degree(dynamics, states, 1)
    solutions = search.solutions(assumed_locus(dynamics))
    found = search.laws(solutions, solutions.relations(search.conditions, search.abbreviated))
    return [law.fluxes[0] for law in found.laws]
