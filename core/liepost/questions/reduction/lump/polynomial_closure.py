"""The least row space that the Jacobian of a polynomial field preserves, on sparse arrays.

For a row r, the product r J(x) is a vector of polynomials. Its coefficient vectors, one for each
monomial, span all its values (Ovchinnikov, Pérez Verona, Pogudin and Tribastone, CLUE, section 3).
Most of them are in the space already. One product with a random vector of the kernel finds the
others, so only these take a step of elimination.
"""

from collections.abc import Mapping, Sequence
from itertools import chain, count
from math import inf, lcm
from operator import attrgetter
from random import Random
from typing import Any

import numpy as np

from liepost import tuning
from liepost.algebra.interfaces import Vector
from liepost.algebra.modular import ModularSpan, UnluckyPrimeError
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.questions.reduction.lump.sparse import (
    Array,
    Sparse,
    first_of_runs,
    integers,
    multiplied,
    spread,
)
from liepost.questions.reduction.reduced import Rows
from liepost.runtime.progress import report


def _whole(rows: Sequence[Mapping[Any, Scalar]], columns: Array) -> tuple[Sparse, int]:
    """Return the rows times their common denominator, and that denominator."""
    values = [*chain.from_iterable(row.values() for row in rows)]
    denominators = list(map(attrgetter("denominator"), values))
    if (scale := lcm(*set(denominators))) > 1:
        values = [c.numerator * (scale // d) for c, d in zip(values, denominators, strict=True)]
    return Sparse(np.cumsum([0, *map(len, rows)]), columns, integers([*map(int, values)])), scale


def _numbered(table: Array, base: int) -> Array:
    """Return a number for each row of the table, the same for equal rows."""
    numbers = np.zeros(len(table), np.int64)
    for column in table.T:
        if int(numbers.max(initial=0)) >= 2**62 // base:
            numbers = np.unique(numbers, return_inverse=True)[1]
        numbers = numbers * base + column
    return np.unique(numbers, return_inverse=True)[1]


class PolynomialJacobian:
    """The Jacobian of the rates of the variables in `index`, and then of the observables.

    Any other variable, such as the time or an input, is a parameter.
    """

    def __init__(self, polynomials: Sequence[Polynomial], index: Mapping[str, int]) -> None:
        self.width = len(index)
        numbers: dict[Monomial, int] = {}
        terms = [p.terms for p in polynomials]
        firsts = np.fromiter(map(numbers.setdefault, chain.from_iterable(terms), count()), np.int64)
        columns = np.searchsorted(np.fromiter(numbers.values(), np.int64), firsts)
        self._field, self._scale = _whole(terms, columns)
        self._observables = [{i: 1} for i in range(self.width, len(terms))]
        self._differentiate(list(numbers), index)

    def _differentiate(self, monomials: list[Monomial], index: Mapping[str, int]) -> None:
        """Store each monomial's gradient, and number the monomials in those gradients."""
        parameters = sorted(set().union(*monomials) - index.keys())
        number = {**index, **dict(zip(parameters, count(self.width)))}
        factors = np.fromiter(map(number.__getitem__, chain.from_iterable(monomials)), np.int64)
        degrees = np.fromiter(map(len, monomials), np.int64)
        offsets, parts = np.cumsum(degrees) - degrees, [np.zeros((4, 0), np.int64)]
        self._rest_count = 0
        for degree in np.flatnonzero(np.bincount(degrees)[1:]) + 1:
            chosen = np.flatnonzero(degrees == degree)
            table = factors[offsets[chosen, None] + np.arange(degree)]
            is_new = np.diff(table, axis=1, prepend=-1) != 0
            i, k = np.nonzero(is_new & (table < self.width))
            others = np.arange(degree - 1)
            rests = _numbered(table[i[:, None], others + (others >= k[:, None])], len(number))
            powers = (table[i] == table[i, k, None]).sum(axis=1)
            parts.append(np.stack([chosen[i], table[i, k], powers, rests + self._rest_count]))
            self._rest_count += int(rests.max(initial=-1)) + 1
        entries = np.concatenate(parts, axis=1)
        owners, variables, powers, self._rests = entries[:, np.argsort(entries[0], kind="stable")]
        starts = np.searchsorted(owners, np.arange(len(monomials) + 1))
        self._gradients = Sparse(starts, variables, powers)

    def _images(self, rows: Sparse, field: Sparse, prime: int | None) -> Sparse:
        """Return the non-empty coefficient vectors of each row times the Jacobian."""
        sums, gradients = rows.times(field, prime), self._gradients
        owners, entries = spread(gradients.starts, sums.columns)
        keys = sums.rows[owners] * self._rest_count + self._rests[entries]
        order = np.argsort(keys)
        owners, entries = owners[order], entries[order]
        values = multiplied(sums.values[owners], gradients.values[entries], prime)
        starts = np.append(first_of_runs(keys[order]), len(keys))
        return Sparse(starts, gradients.columns[entries], values)

    def _modulo(self, prime: int) -> Sparse:
        if self._scale % prime == 0:
            raise UnluckyPrimeError
        values = self._field.values if prime < 2**62 else self._field.values.astype(object)
        return self._field._replace(values=(values % prime).astype(integers([prime]).dtype))

    def terms(self, prime: int, _: Random) -> tuple[Array, ...]:
        """Return the rows, columns, monomials and values of the Jacobian modulo the prime."""
        field, gradients = self._modulo(prime), self._gradients
        owners, entries = spread(gradients.starts, field.columns)
        values = field.values[owners] * gradients.values[entries] % prime
        return field.rows[owners], gradients.columns[entries], self._rests[entries], values

    def closure(self, prime: int, random: Random, most: float = inf) -> Rows | None:
        """Return the least invariant space that holds the observables, modulo the prime.

        None once the echelon form has over `most` different entries, which is how fill-in shows.
        """
        span, field, fresh = ModularSpan(prime), self._modulo(prime), self._observables
        free = integers([random.randrange(prime) for _ in range(self.width)] + [prime])[:-1]
        while fresh:
            known, images = set(span.rows), self._images(Sparse.of(fresh), field, prime)
            while (products := images.applied_to(_in_kernel(span, free), prime)).any():
                # Equal products betray equal rows. Short rows keep the echelon form sparse.
                values, firsts = np.unique(products, return_index=True)
                images = images.selected(firsts[values != 0])
                for i in np.argsort(np.diff(images.starts), kind="stable")[: tuning.LUMP_BATCH]:
                    span.add(images.row(i))
                if most < inf and len(set().union(*map(dict.values, span.rows.values()))) > most:
                    return None
            fresh = [row for pivot, row in span.rows.items() if pivot not in known]
            report(f"lumping: {len(span.rows)} variables")
        return span.rows

    def preserves(self, basis: Mapping[int, Vector]) -> bool:
        """Tell whether each image of a row or an observable is a combination of these rows.

        The basis is in reduced echelon form, so the weights are the image's entries at the pivots.
        """
        shape = [basis.get(j, {}) for j in range(self.width)]
        matrix, scale = _whole(shape, np.fromiter(chain.from_iterable(shape), np.int64))
        for rows in (matrix, Sparse.of(self._observables)):
            images = self._images(rows, self._field, None)
            scaled = multiplied(images.values, integers([scale]), None)
            expected = Sparse.summed(images.rows, images.columns, scaled, images.height, None)
            if not all(map(np.array_equal, images.times(matrix, None), expected)):
                return False
        return True


def _in_kernel(span: ModularSpan, free: Array) -> Array:
    """Return the vector that the span annihilates, and that equals `free` outside the pivots."""
    vector, pivots, rows = free.copy(), list(span.rows), Sparse.of(list(span.rows.values()))
    vector[pivots] = 0
    vector[pivots] = -rows.applied_to(vector, span.prime) % span.prime
    return vector
