"""Sparse integer matrices as NumPy arrays, with exact products and products modulo a prime."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
_WORD = 2**63


def integers(values: Sequence[int]) -> Array:
    """Return an array of machine words if the values fit, and else of Python's integers."""
    fits = max(map(abs, values), default=0) < _WORD // 2
    return np.array(values, dtype=np.int64 if fits else object)


def spread(starts: Array, chosen: Array) -> tuple[Array, Array]:
    """Return for each index in starts[k]:starts[k + 1] the place of k in `chosen`, and itself."""
    lengths = starts[chosen + 1] - starts[chosen]
    owners = np.repeat(np.arange(len(chosen)), lengths)
    shifts = starts[chosen] - (np.cumsum(lengths) - lengths)
    return owners, np.arange(len(owners)) + shifts[owners]


def multiplied(left: Array, right: Array, prime: int | None, summands: int = 1) -> Array:
    """Multiply entry by entry, in a type in which this many of the products can be added."""
    if len(left) and left.dtype != object and right.dtype != object:
        largest = int(abs(left).max()) * int(abs(right).max())
        if (max(largest, prime * summands) if prime else largest * summands) >= _WORD:
            left = left.astype(object)
    return left * right % prime if prime and len(left) else left * right


def first_of_runs(keys: Array) -> Array:
    """Return the index at which each run of equal keys starts."""
    return np.flatnonzero(np.concatenate(([len(keys) > 0], keys[1:] != keys[:-1])))


class Sparse(NamedTuple):
    """A matrix whose row i has the `values` at the `columns`, from starts[i] to starts[i + 1]."""

    starts: Array
    columns: Array
    values: Array

    @staticmethod
    def of(rows: Sequence[Mapping[int, int]]) -> Sparse:
        columns = np.fromiter(chain.from_iterable(rows), np.int64)
        values = integers([*chain.from_iterable(row.values() for row in rows)])
        return Sparse(np.cumsum([0, *map(len, rows)]), columns, values)

    @staticmethod
    def summed(
        rows: Array, columns: Array, values: Array, height: int, prime: int | None
    ) -> Sparse:
        """Build a matrix from entries in any order, and add those at one place."""
        keys = rows * (int(columns.max(initial=0)) + 1) + columns
        order = np.argsort(keys)
        firsts = first_of_runs(keys[order])
        sums = np.add.reduceat(values[order], firsts) if len(keys) else values
        sums = sums % prime if prime and len(keys) else sums
        kept = np.flatnonzero(sums)
        places = order[firsts[kept]]
        starts = np.searchsorted(rows[places], np.arange(height + 1))
        return Sparse(starts, columns[places], sums[kept])

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    @property
    def rows(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(self.height), np.diff(self.starts))

    def row(self, i: int) -> dict[int, int]:
        part = slice(self.starts[i], self.starts[i + 1])
        return dict(zip(self.columns[part].tolist(), self.values[part].tolist(), strict=True))

    def selected(self, rows: Array) -> Sparse:
        _, entries = spread(self.starts, rows)
        starts = np.concatenate(([0], np.cumsum(np.diff(self.starts)[rows])))
        return Sparse(starts, self.columns[entries], self.values[entries])

    def times(self, other: Sparse, prime: int | None) -> Sparse:
        owners, entries = spread(other.starts, self.columns)
        values = multiplied(self.values[owners], other.values[entries], prime, other.height)
        return Sparse.summed(self.rows[owners], other.columns[entries], values, self.height, prime)

    def applied_to(self, vector: Array, prime: int) -> Array:
        """Return the product with a column vector. No row may be empty."""
        products = multiplied(self.values, vector[self.columns], prime, len(vector))
        return np.add.reduceat(products, self.starts[:-1]) % prime if self.height else products
