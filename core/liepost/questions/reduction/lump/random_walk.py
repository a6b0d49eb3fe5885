"""A guess at the lumping of a large network, by a random walk modulo a prime.

Multiply a vector by the Jacobian at a random point, add the observables, and repeat. The vectors
span the least invariant space, and one dense echelon form finds it, where sparse elimination would
drown in fill-in. Variables that only ever count in a fixed ratio show after a few steps, as
proportional columns. They are merged first, which leaves a much smaller matrix.
"""

from collections.abc import Callable, Iterable
from random import Random
from typing import NamedTuple

import numpy as np

from liepost import tuning
from liepost.algebra.interfaces import ModularArithmetic
from liepost.algebra.modular import power
from liepost.questions.reduction.lump.sparse import Array, first_of_runs
from liepost.questions.reduction.reduced import Rows
from liepost.runtime.progress import report


class _Terms(NamedTuple):
    """A Jacobian's terms: values times numbered monomials. The last rows are observables."""

    rows: Array
    columns: Array
    monomials: Array
    values: Array


class _Walk:
    """The walk. Distinct monomials are independent, so each takes a random value of its own."""

    def __init__(self, terms: _Terms, width: int, prime: int, random: Random) -> None:
        self.prime, self.generator = prime, np.random.default_rng(random.getrandbits(64))
        self._height = max(int(terms.rows.max(initial=0)) + 1, width)
        self._count = int(terms.monomials.max(initial=0)) + 1
        keys = (terms.columns * self._height + terms.rows) * self._count + terms.monomials
        order = np.argsort(keys)
        firsts = first_of_runs(keys[order])
        self._values = np.add.reduceat(terms.values[order], firsts) % prime
        self._rows, columns, self._monomials = (part[order[firsts]] for part in terms[:3])
        self._starts = first_of_runs(columns)
        self._columns, self._vector = columns[self._starts], np.zeros(width, np.int64)

    def draw(self, *shape: int) -> Array:
        return self.generator.integers(1, self.prime, shape)

    def step(self) -> Array:
        prime, width = self.prime, len(self._vector)
        weights = np.concatenate((self._vector, self.draw(self._height - width)))
        entries = self._values * self.draw(self._count)[self._monomials]
        # NumPy divides by a scalar far faster than it takes a remainder.
        entries = (entries - entries // prime * prime) * weights[self._rows]
        self._vector = np.zeros(width, np.int64)
        sums = np.add.reduceat(entries - entries // prime * prime, self._starts)
        self._vector[self._columns] = sums % prime
        return self._vector


def _proportional_columns(walk: _Walk, width: int) -> tuple[Array, Array, Array] | None:
    """Return each class's first column, and each column's class and ratio to that first.

    A column of zeros has the class -1.
    """
    prime, sketch, count = walk.prime, np.zeros((3, width), np.int64), -1
    for _ in range(tuning.LUMP_WALK_DEPTH // tuning.LUMP_WALK_PATIENCE):
        for _ in range(tuning.LUMP_WALK_PATIENCE):
            sketch = (sketch + walk.draw(3, 1) * walk.step()) % prime
        used = np.flatnonzero(sketch[0])
        inverses = power(sketch[0, used], prime - 2, prime)
        second, third = sketch[1:, used] * inverses % prime
        keys = second * prime + third
        _, firsts, labels = np.unique(keys, return_index=True, return_inverse=True)
        if len(firsts) > tuning.LUMP_WALK_COLUMNS:
            break
        if len(firsts) == count:
            classes, ratios = np.full(width, -1), np.zeros(width, np.int64)
            classes[used] = np.searchsorted(np.sort(firsts), firsts[labels])
            ratios[used] = sketch[0, used] * inverses[firsts[labels]] % prime
            return used[np.sort(firsts)], classes, ratios
        count = len(firsts)
    return None


def _merged(terms: _Terms, firsts: Array, classes: Array, ratios: Array, prime: int) -> _Terms:
    """Return the Jacobian on the vectors that are given by their entries at the first columns."""
    extra = np.arange(max(int(terms.rows.max()) + 1 - len(classes), 0))
    rows = np.concatenate((classes, len(firsts) + extra))[terms.rows]
    weights = np.concatenate((ratios, np.ones_like(extra)))[terms.rows]
    kept = (rows >= 0) & np.isin(terms.columns, firsts)
    monomials = np.unique(terms.monomials[kept], return_inverse=True)[1]
    values = terms.values[kept] * weights[kept] % prime
    return _Terms(rows[kept], classes[terms.columns[kept]], monomials, values)


def _echelon_form(walk: _Walk, width: int, modular: ModularArithmetic) -> tuple[Array, Array]:
    """Return the pivots and the rows of the space that the walk spans."""
    vectors: list[Array] = []
    rank, patience = 0, tuning.LUMP_WALK_PATIENCE
    while rank + patience > len(vectors):
        wanted = min(max(16 * len(vectors), tuning.LUMP_WALK_FROM), width + patience)
        vectors += [walk.step() for _ in range(wanted - len(vectors))]
        kernel = modular.kernel(np.array(vectors), walk.prime)
        rank = width - kernel.shape[1]
        report(f"lumping: {rank} variables")
    free = width - 1 - np.argmax(kernel[::-1] != 0, axis=0)
    pivots = np.delete(np.arange(width), free)
    rows = np.zeros((rank, width), np.int64)
    rows[np.arange(rank), pivots] = 1
    rows[:, free] = -kernel[pivots] % walk.prime
    return pivots, rows


def guess_by_walk(
    jacobian: Callable[[int, Random], Iterable[Array]],
    width: int,
    modular: ModularArithmetic,
    prime: int,
    random: Random,
) -> Rows | None:
    """Return the rows of a reduced echelon form by pivot, or None if the walk does not suit."""
    if prime >= 2**31:
        return None
    terms = _Terms(*jacobian(prime, random))
    found = len(terms.rows) and _proportional_columns(_Walk(terms, width, prime, random), width)
    if not found or not len(found[0]):
        return None
    firsts, classes, ratios = found
    walk = _Walk(_merged(terms, firsts, classes, ratios, prime), len(firsts), prime, random)
    pivots, rows = _echelon_form(walk, len(firsts), modular)
    basis = {}
    for pivot, row in zip(firsts[pivots].tolist(), rows, strict=True):
        entries = row[classes] * ratios
        columns = np.flatnonzero(entries)
        basis[pivot] = dict(zip(columns.tolist(), (entries[columns] % prime).tolist(), strict=True))
    return basis
