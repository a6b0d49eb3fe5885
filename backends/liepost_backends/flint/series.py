"""Power series modulo a prime below 2^31, for many points and monomials in each array operation."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from liepost.algebra.modular import residue
from liepost.algebra.polynomial import ZERO, Monomial, Polynomial
from liepost_backends.flint.dense import Residues, matrix_product, reduced

_SHORT_SERIES = 96
# Up to this length, the rounding error of a transform stays well below 1/2.
_LONGEST_TRANSFORM = 1 << 15


def _halves(monomial: Monomial) -> tuple[Monomial, Monomial]:
    return monomial[: len(monomial) // 2], monomial[len(monomial) // 2 :]


def _last_factor(monomial: Monomial) -> tuple[Monomial, Monomial]:
    return monomial[:-1], monomial[-1:]


def _circuit(
    names: Sequence[str],
    wanted: Iterable[Monomial],
    split: Callable[[Monomial], tuple[Monomial, Monomial]],
) -> tuple[dict[Monomial, int], list[list[Monomial]]]:
    """Return a row for each monomial, and the products in layers that need only earlier ones."""
    depth: dict[Monomial, int] = {(name,): 0 for name in names} | {(): 0}
    layers: dict[int, list[Monomial]] = {0: list(depth)}
    pending = list(wanted)
    while pending:
        if (monomial := pending.pop()) not in depth:
            left, right = split(monomial)
            if left in depth and right in depth:
                depth[monomial] = 1 + max(depth[left], depth[right])
                layers.setdefault(depth[monomial], []).append(monomial)
            else:
                pending += monomial, left, right
    ordered = [layers[k] for k in range(len(layers))]
    return {m: i for i, m in enumerate(m for layer in ordered for m in layer)}, ordered[1:]


def _terms(
    polynomials: Iterable[Polynomial], prime: int
) -> tuple[list[Monomial], Residues, Residues]:
    """Return all monomials, their coefficients, and each polynomial's offset. Zero has one term."""
    terms = [p.terms or {(): 0} for p in polynomials]
    weights = np.array([residue(c, prime) for t in terms for c in t.values()], np.int64)
    return [m for t in terms for m in t], weights, np.cumsum([0, *map(len, terms[:-1])])


class _CauchyProducts:
    """Many products of series, one coefficient at a time.

    A sum of products overflows 64 bits. Wrapping integers give its low word exactly, and the
    same sum in floating point tells how often they wrapped.
    """

    def __init__(self, shape: tuple[int, int], length: int, prime: int) -> None:
        self.words = np.zeros((2, length, shape[0] * shape[1]), np.int64)
        self.floats = np.zeros(self.words.shape)
        self.shape, self.prime, self.known = shape, prime, 0

    def next(self, left: Residues, right: Residues) -> Residues:
        k, prime = self.known, self.prime
        self.known += 1
        sums = []
        for table in (self.words, self.floats):
            table[0, k], table[1, -1 - k] = left.ravel(), right.ravel()
            sums.append(np.einsum("kn,kn->n", table[0, : k + 1], table[1, -1 - k :]))
        wraps = np.rint((sums[1] - sums[0]) / 2.0**64).astype(np.int64)
        total: Residues = (sums[0] % prime + wraps * (2**64 % prime)) % prime
        return total.reshape(self.shape)


def solve(
    field: Mapping[str, Polynomial], start: Mapping[str, Residues], length: int, prime: int
) -> dict[str, Residues]:
    """Solve x' = f(x) by the recurrence (k + 1) x[k + 1] = f(x)[k]."""
    names, points = list(start), len(next(iter(start.values())))
    monomials, coefficients, offsets = _terms((field.get(name) or ZERO for name in names), prime)
    moving = [tuple([v for v in m if field.get(v)]) for m in monomials]
    weights = np.repeat(coefficients[:, None], points, axis=1)
    for i, monomial in enumerate(monomials):
        for name in monomial if len(monomial) > len(moving[i]) else ():
            if not field.get(name):
                weights[i] = weights[i] * start[name] % prime
    row, layers = _circuit(names, moving, _halves)
    steps = [
        (
            slice(row[layer[0]], row[layer[-1]] + 1),
            np.array([[row[half] for half in _halves(m)] for m in layer]).T,
            _CauchyProducts((len(layer), points), length, prime),
        )
        for layer in layers
    ]
    rows, count = np.array([row[m] for m in moving]), len(names)
    series = np.zeros((length, count, points), np.int64)
    now = np.zeros((len(row), points), np.int64)
    series[0] = [start[name] for name in names]
    for k in range(length - 1):
        now[:count], now[count] = series[k], k == 0
        for target, factors, products in steps:
            now[target] = products.next(*now[factors])
        rates = np.add.reduceat(now[rows] * weights % prime, offsets) % prime
        series[k + 1] = rates * pow(k + 1, -1, prime) % prime
    return dict(zip(names, series.transpose(1, 2, 0), strict=True))


def _times_short(many: Residues, one: Residues, prime: int) -> Residues:
    """Multiply many series by one, as a product with its triangular Toeplitz matrix."""
    lags = np.arange(one.shape[1]) - np.arange(one.shape[1])[:, None]
    toeplitz = one[:, lags] * (lags >= 0)
    return matrix_product(many.transpose(1, 0, 2), toeplitz, prime).transpose(1, 0, 2)


def _spectra(series: Residues, prime: int, size: int) -> list[Any]:
    """Return the Fourier transforms of two signed limbs of at most 2^15, the low one first."""
    signed = series - prime * (series > prime // 2)
    high = (signed + (1 << 15)) >> 16
    return [np.fft.rfft(limb, size) for limb in (signed - (high << 16), high)]


def _times_long(many: Residues, one: Residues, prime: int) -> Residues:
    """Multiply many series by one, by Fourier transforms of limbs so short that it is exact."""
    length = one.shape[1]
    size = min(k << ((2 * length - 2) // k).bit_length() for k in (1, 3, 5))
    (a, b), (c, d) = _spectra(many, prime, size), _spectra(one, prime, size)
    total = np.zeros(many.shape, np.int64)
    for spectrum in (b * d, a * d + b * c, a * c):
        total <<= 16
        total += np.rint(np.fft.irfft(spectrum, size)[..., :length]).astype(np.int64)
        total = reduced(total, prime)
    return total


def evaluate(
    polynomials: Sequence[Polynomial], series: Mapping[str, Residues], prime: int
) -> Residues:
    """Evaluate polynomials on series, building each monomial from a shorter one."""
    names = list(series)
    monomials, weights, offsets = _terms(polynomials, prime)
    row, layers = _circuit(names, monomials, _last_factor)
    points, length = series[names[0]].shape
    table = np.zeros((len(row), points, length), np.int64)
    table[: len(names)], table[len(names), :, 0] = [series[name] for name in names], 1
    for layer in layers:
        by_last: dict[str, list[Monomial]] = {}
        for monomial in layer:
            by_last.setdefault(monomial[-1], []).append(monomial)
        for name, group in by_last.items():
            shorter, last = table[[row[m[:-1]] for m in group]], series[name]
            if not last[:, 1:].any():
                product = reduced(shorter * last[:, :1], prime)
            elif _SHORT_SERIES < length <= _LONGEST_TRANSFORM:
                product = _times_long(shorter, last, prime)
            else:
                product = _times_short(shorter, last, prime)
            table[[row[m] for m in group]] = product
    rows = [row[m] for m in monomials]
    if len(rows) == len(polynomials) and (weights == 1).all():
        return table[rows]
    sums: Residues = np.add.reduceat(table[rows] * weights[:, None, None] % prime, offsets) % prime
    return sums
