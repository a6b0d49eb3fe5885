"""Random points modulo a prime. A rank at one of them is at most the generic rank."""

from collections.abc import Collection
from random import Random
from typing import Any

from liepost.algebra.modular import UnluckyPrimeError, residue
from liepost.algebra.polynomial import Polynomial, Scalar
from liepost.atoms.evaluation import Point
from liepost.atoms.identities import are_all_relations_known, identities
from liepost.atoms.table import Atom, Atoms

_W = "#w"


class ModularPoint(Point[Any]):
    """A random point whose atoms satisfy their own identities, where those are linear.

    Any other atom is a free variable. So is a switch, which then stands for all its values.

    >>> atoms, x = Atoms(), Polynomial.variable("x")
    >>> ModularPoint(atoms, 101, Random(1)).value(atoms.inverse(x + 1) * (x + 1))
    1
    """

    def __init__(self, atoms: Atoms, prime: int, random: Random) -> None:
        super().__init__(atoms)
        self.prime, self.random = prime, random

    def draw(self, names: Collection[str]) -> Any:
        """Return a random value for an unknown function of these variables."""
        return self.random.randrange(1, self.prime)

    def solve(self, lead: Polynomial, degree: int, right: Polynomial) -> Any:
        """Return a w with lead * w^degree = right, or None if w is to be left free."""
        if degree > 1:
            return None
        if not (divisor := self.value(lead)):
            raise UnluckyPrimeError
        return self.value(right) * pow(divisor, -1, self.prime) % self.prime

    def number(self, value: Scalar) -> int:
        return residue(value, self.prime)

    def of_free(self, name: str) -> Any:
        return self.draw([name])

    def of_atom(self, atom: Atom) -> Any:
        kind = atom.row
        for identity in kind.identities(atom, Polynomial.variable(_W)) if kind.slopes else ():
            constant, *middle, lead = identity.coefficients_in(_W)
            if not any(middle) and (w := self.solve(lead, len(middle) + 1, -constant)) is not None:
                return w
        return self.draw(atom.inputs)

    def value(self, polynomial: Polynomial) -> Any:
        """Return the polynomial's residue. Each product is reduced, so that it fits a word."""
        total, prime = 0, self.prime
        for monomial, coefficient in polynomial.terms.items():
            term = residue(coefficient, prime)
            for name in monomial:
                term = term * self[name] % prime
            total += term
        return total % prime


def obeys_all_relations(atoms: Atoms, names: Collection[str]) -> bool:
    """Tell whether a `ModularPoint` is known to satisfy every relation between these atoms."""
    kinds = [atoms[name].kind for name in names]
    return set(kinds) <= {"inverse"} or (
        set(kinds) <= {"inverse", "exp", "log", "arbitrary"}
        and len(identities(atoms, names)) == kinds.count("inverse")
        and are_all_relations_known(atoms, names)
    )
