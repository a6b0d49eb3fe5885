"""Many random points modulo a prime below 2^31 at once, as NumPy arrays."""

from collections.abc import Collection, Container, Iterable, Sequence
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from liepost.algebra.modular import power
from liepost.algebra.polynomial import Polynomial, Scalar
from liepost.atoms.residues import ModularPoint
from liepost.atoms.table import Atoms

Residues = NDArray[np.int64]


class ModularPoints(ModularPoint):
    """A `shared` variable has one value, and any other has an array with one for each point.

    If there are roots among the atoms, the prime must be 2q + 1 with q prime. Free values are
    then squares, which have roots of every index.
    """

    def __init__(
        self, atoms: Atoms, prime: int, random: Random, count: int, shared: Container[str] = ()
    ) -> None:
        super().__init__(atoms, prime, random)
        self.generator, self.shared = np.random.default_rng(random.getrandbits(64)), shared
        self.count, self.one = count, np.ones(count, np.int64)
        self._has_roots = bool(atoms.radicals(atoms))
        self._solvable: list[Any] = []

    def draw(self, names: Collection[str]) -> Any:
        is_shared = all(name in self.shared for name in names)
        free = (
            super().draw(names) if is_shared else self.generator.integers(1, self.prime, self.count)
        )
        return free * free % self.prime if self._has_roots else free

    def solve(self, lead: Polynomial, degree: int, right: Polynomial) -> Any:
        """Return a w with lead * w^degree = right, and note at which points that holds."""
        prime, divisor, target = self.prime, self.value(lead), self.value(right)
        quotient = target * power(divisor, prime - 2, prime) % prime
        w = power(quotient, pow(degree, -1, prime - 1 if degree % 2 else prime // 2), prime)
        holds = divisor * power(w, degree, prime) % prime == target
        self._solvable.append(holds)
        return w * holds + self.draw(lead.variables | right.variables) * (1 - holds)

    def satisfy(self, names: Iterable[str], count: int) -> None:
        """Give values to the atoms in these variables, and keep `count` points at which they exist.

        An identity that would leave too few points is given up.
        """
        inner, prime = self.atoms.within(names), self.prime
        for sine, (cosine, sign) in self.atoms.conics(inner).items():
            # The rational parametrisation of a conic loses no points, as a square root would.
            slope = self.draw([sine])
            square = sign * slope * slope % prime
            scale = power((1 + square) % prime, prime - 2, prime)
            self[sine] = 2 * slope % prime * scale % prime
            self[cosine] = (1 - square) * scale % prime
        self.update({name: self[name] for name in inner})
        alive = np.ones(self.count, bool)
        for holds in self._solvable:
            if (alive & holds).sum() >= count:
                alive &= holds
        self.keep(np.flatnonzero(alive)[:count].tolist())

    def keep(self, indices: Sequence[int]) -> None:
        """Drop all points but those with these indices."""
        kept = np.array(indices, np.int64)
        self.count, self.one = len(kept), self.one[kept]
        self.update({name: values[kept] for name, values in self.items() if np.ndim(values)})

    def evaluate(self, polynomial: Polynomial) -> Residues:
        """Return the polynomial's value at each point."""
        values: Residues = self.one * self.value(polynomial)
        return values

    def combination(self, parts: Sequence[tuple[Scalar, Residues]]) -> Residues:
        """Return the sum of the arrays, each times its rational weight."""
        terms = (self.number(weight) * values % self.prime for weight, values in parts)
        return sum(terms, 0 * self.one) % self.prime

    def dot(self, pairs: Sequence[tuple[Residues, Residues]]) -> Residues:
        """Return the sum of the products of the pairs."""
        table = np.array(pairs)
        total: Residues = (table[:, 0] * table[:, 1] % self.prime).sum(axis=0) % self.prime
        return total
