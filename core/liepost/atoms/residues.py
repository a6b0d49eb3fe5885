"""Random points modulo a prime. A rank at one of them is at most the generic rank."""

from random import Random

from liepost.algebra.modular import UnluckyPrimeError, residue
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.table import Atoms


class ModularPoint(dict[str, int]):
    """A reciprocal is the reciprocal of its argument. Any other atom counts as a free variable."""

    def __init__(self, atoms: Atoms, prime: int, random: Random) -> None:
        super().__init__()
        self.atoms, self.prime, self.random = atoms, prime, random

    def __missing__(self, name: str) -> int:
        atom = self.atoms.get(name)
        if atom and atom.kind == "inverse":
            if not (value := self.evaluate(atom.argument)):
                raise UnluckyPrimeError
            self[name] = pow(value, -1, self.prime)
        else:
            self[name] = self.random.randrange(1, self.prime)
        return self[name]

    def evaluate(self, polynomial: Polynomial) -> int:
        return int(polynomial.evaluate(self, lambda c: residue(c, self.prime)) % self.prime)
