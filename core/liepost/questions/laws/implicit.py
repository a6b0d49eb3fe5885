"""Linear relations modulo an ideal that involves the constants, such as x^2 + y^2 = L^2.

Its normal forms are not linear over the constants. So the relations are found for random values
of them, and each is then lifted by an ansatz for its coefficients, degree by degree.
"""

from collections.abc import Container, Sequence
from math import comb

from liepost import tuning
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Vector
from liepost.algebra.loci import Locus
from liepost.algebra.parametric import Weights
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.algebra.template import monomials
from liepost.runtime.seeds import random_source


def _relations(polynomials: Sequence[Polynomial], ideal: Ideal) -> list[Vector]:
    return ideal.backend.linear.relations([p.terms for p in ideal.remainders(polynomials)])


def _lifted(columns: Sequence[Polynomial], ideal: Ideal, names: Sequence[str]) -> list[Polynomial]:
    """Return coefficients of least degree for a relation in which the last column takes part."""
    for degree in range(tuning.LAWS_LIFTED_DEGREE + 1):
        if comb(len(names) + degree, degree) * len(columns) > tuning.LAWS_LIFTED_UNKNOWNS:
            break
        factors = [Polynomial({m: 1}) for m in monomials(names, degree)]
        for vector in _relations([f * p for f in factors for p in columns], ideal):
            weights = [ZERO] * len(columns)
            for index, c in vector.items():
                weights[index % len(columns)] += factors[index // len(columns)] * c
            if not ideal.contains(weights[-1:]):
                return weights
    return []


def relations_modulo(
    polynomials: Sequence[Polynomial], ideal: Ideal, constants: Container[str], locus: Locus
) -> tuple[list[Weights], int]:
    """Return the relations for all constants on the locus, and how many were not lifted."""
    ideal += locus.conditions
    order, ring, random = ideal.order, ideal.backend.ring, random_source("constants")
    names = [v for v in order.variables([*polynomials, *ideal.generators]) if v in constants]
    # An equation between constants, such as m*(1/m) = 1, leaves only its least variable free.
    among = [g for g in ideal.basis if g.variables <= set(names)]
    tied = {max(g.variables, key=order.rank) for g in among if g.variables}
    free = [v for v in names if v not in tied]
    values = {v: Polynomial.constant(random.randrange(2**20, 2**21)) for v in free}
    special = Ideal(ring.substitute(ideal.generators, values), order, ideal.backend)
    found, guessed = [], _relations(ring.substitute(polynomials, values), special)
    for support in map(sorted, guessed):
        columns = [polynomials[j] for j in support]
        present = variables_of([*columns, *ideal.generators])
        if weights := _lifted(columns, ideal, [v for v in free if v in present]):
            found.append({j: w for j, w in zip(support, weights, strict=True) if w})
    return found, len(guessed) - len(found)
