"""Power series modulo a prime below 2^31, for many points and monomials in each array operation."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from liepost.algebra.modular import residue
from liepost.algebra.polynomial import Monomial, Polynomial

Residues = NDArray[np.int64]


def matrix_product(left: Residues, right: Residues, prime: int) -> Residues:
    """Splits the right factor into limbs so short that floating-point sums are exact."""
    bits = 53 - 31 - left.shape[-1].bit_length()
    floats = left.astype(np.float64)
    total: Residues | None = None
    for shift in reversed(range(0, 31, bits)):
        limb = ((right >> shift) & ((1 << bits) - 1)).astype(np.float64)
        part = (floats @ limb).astype(np.int64)
        if total is not None:
            part += total << bits
        total = part - part // prime * prime  # NumPy divides by a scalar far faster than it takes %
    assert total is not None
    return total


class _Circuit:
    """Each monomial is a shorter monomial times a variable. Rows are numbered by degree."""

    def __init__(self, names: Sequence[str], polynomials: Iterable[Polynomial], prime: int) -> None:
        self.polynomials, self.prime = list(polynomials), prime
        layers: dict[int, dict[Monomial, None]] = {}
        for monomial in (m for p in self.polynomials for m in p.terms if len(m) > 1):
            layers.setdefault(len(monomial), {})[monomial] = None
        for degree in range(max(layers, default=0), 2, -1):
            layers.setdefault(degree - 1, {}).update(dict.fromkeys(m[:-1] for m in layers[degree]))
        self.layers = [list(layers[degree]) for degree in sorted(layers)]
        everything = [
            *((name,) for name in names),
            (),
            *(m for layer in self.layers for m in layer),
        ]
        self.row = {m: i for i, m in enumerate(everything)}

    def sums(self) -> tuple[Residues, Residues, Residues]:
        """The rows, coefficients and starting offsets of the terms. Zero has one term of weight 0."""
        terms = [p.terms or {(): 0} for p in self.polynomials]
        rows = np.array([self.row[m] for t in terms for m in t])
        weights = np.array([residue(c, self.prime) for t in terms for c in t.values()], np.int64)
        return rows, weights, np.cumsum([0, *map(len, terms[:-1])])


def solve(
    field: Mapping[str, Polynomial], start: Mapping[str, Residues], length: int, prime: int
) -> dict[str, Residues]:
    """By the recurrence (k + 1) x[k + 1] = f(x)[k], with one Cauchy product for each monomial."""
    names = list(start)
    circuit = _Circuit(names, (field.get(name) or Polynomial({}) for name in names), prime)
    row, count = circuit.row, len(names)
    table = np.zeros((length, len(row), len(start[names[0]])), np.int64)
    table[0, :count], table[0, count] = [start[name] for name in names], 1
    steps = []
    for layer in circuit.layers:
        lefts, rights = (
            np.array([row[m[part]] for m in layer]) for part in (slice(-1), slice(-1, None))
        )
        history = np.zeros((2, length, len(layer), table.shape[2]), np.int64)
        steps.append((slice(row[layer[0]], row[layer[-1]] + 1), lefts, rights, *history))
    rows, weights, offsets = circuit.sums()
    for k in range(length - 1):
        now = table[k]
        for target, lefts, rights, left, right in steps:
            left[k], right[k] = now[lefts], now[rights]
            products = left[: k + 1] * right[k::-1]
            high = (products >> 31).sum(axis=0) % prime
            now[target] = ((high << 31) + (products & 0x7FFFFFFF).sum(axis=0)) % prime
        rates = np.add.reduceat(now[rows] * weights[:, None] % prime, offsets) % prime
        table[k + 1, :count] = rates * pow(k + 1, -1, prime) % prime
    return dict(zip(names, table[:, :count].transpose(1, 2, 0), strict=True))


def evaluate(
    polynomials: Sequence[Polynomial], series: Mapping[str, Residues], prime: int
) -> Residues:
    """Multiplying many series by one is a product with its triangular Toeplitz matrix."""
    names = list(series)
    circuit = _Circuit(names, polynomials, prime)
    row, (points, length) = circuit.row, series[names[0]].shape
    table = np.zeros((len(row), points, length), np.int64)
    table[: len(names)], table[len(names), :, 0] = [series[name] for name in names], 1
    lags = np.arange(length) - np.arange(length)[:, None]
    for layer in circuit.layers:
        by_last: dict[str, list[Monomial]] = {}
        for monomial in layer:
            by_last.setdefault(monomial[-1], []).append(monomial)
        for name, group in by_last.items():
            toeplitz = series[name][:, lags] * (lags >= 0)
            shorter = table[[row[m[:-1]] for m in group]].transpose(1, 0, 2)
            table[[row[m] for m in group]] = matrix_product(shorter, toeplitz, prime).transpose(
                1, 0, 2
            )
    rows, weights, offsets = circuit.sums()
    if len(rows) == len(polynomials) and (weights == 1).all():
        return table[rows]
    sums: Residues = np.add.reduceat(table[rows] * weights[:, None, None] % prime, offsets) % prime
    return sums
