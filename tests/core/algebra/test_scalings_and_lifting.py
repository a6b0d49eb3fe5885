from fractions import Fraction
from itertools import islice
from random import Random

import pytest

from liepost.algebra.modular import lift, primes, residue
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.algebra.scalings import generic_grading
from liepost.atoms.identities import identities
from liepost.atoms.residue_arrays import ModularPoints
from liepost.atoms.table import Atoms
from liepost.framework.selection import get_backend

SAFE_PRIME = 2147483579


def test_a_generic_grading_keeps_a_long_polynomial_and_merges_nothing_else():
    long = [(f"k{i}", f"x{i}") for i in range(200)]
    grading = generic_grading([long, [("y",), ("x0", "x0")]], get_backend().linear)
    assert len(set(map(grading.of, long))) == 1
    assert grading["y"] == 2 * grading["x0"]
    assert len({grading[f"x{i}"] for i in range(200)} | {grading["unseen"]}) == 201


@pytest.mark.parametrize(
    "value", [Fraction(3, 7), Fraction(-(10**40), 3**50), Fraction(1, next(primes()))]
)
def test_lifting_ends_at_the_true_vector(value):
    guesses = lift(lambda p: {0: residue(value, p), 1: 1}, islice(primes(), 40))
    assert list(guesses)[-1] == {0: value, 1: 1}


def test_modular_points_satisfy_the_identities_of_their_atoms():
    atoms, x = Atoms(), Polynomial.variable("x")
    root = atoms.power(x + 1, ONE / 2)
    atoms.inverse(root + atoms.apply("sin", x) + atoms.apply("cosh", x))
    atoms.power(x + 2, ONE / 3)
    points = ModularPoints(atoms, SAFE_PRIME, Random(1), 200)
    points.satisfy(atoms, 50)
    known = identities(atoms, atoms)
    assert len(known) >= 5 and len(set(points["x"])) == 50
    assert not any(points.evaluate(p).any() for p in known)
