"""Dense matrices modulo a prime below 2^31."""

import numpy as np
from flint import nmod_mat
from numpy.typing import NDArray

Residues = NDArray[np.int64]
_PANEL = 64


def _reduced(values: Residues, prime: int) -> Residues:
    """NumPy divides by a scalar far faster than it takes a remainder."""
    quotients = values // prime
    quotients *= prime
    values -= quotients
    return values


def matrix_product(left: Residues, right: Residues, prime: int) -> Residues:
    """Splits the right factor into limbs so short that floating-point sums are exact."""
    bits = 53 - 31 - (left.shape[-1] - 1).bit_length()
    floats = left.astype(np.float64)
    total: Residues | None = None
    for shift in reversed(range(0, 31, bits)):
        limb = ((right >> shift) & ((1 << bits) - 1)).astype(np.float64)
        part = (floats @ limb).astype(np.int64)
        if total is not None:
            total <<= bits
            part += total
        total = _reduced(part, prime)
    assert total is not None
    return total


def _to_flint(matrix: Residues, prime: int) -> nmod_mat:
    return nmod_mat(matrix.shape[0], matrix.shape[1], matrix.ravel().tolist(), prime)


def _small_kernel(matrix: Residues, prime: int) -> Residues:
    width = matrix.shape[1]
    reduced, rank = _to_flint(matrix[matrix.any(axis=1)], prime).rref()
    pivots: list[int] = []
    free: list[int] = []
    for j in range(width if rank < width else 0):
        (pivots if len(pivots) < rank and reduced[len(pivots), j] else free).append(j)
    basis = np.zeros((width, len(free)), np.int64)
    for k, j in enumerate(free):
        basis[j, k] = 1
        basis[pivots[: j - k], k] = [-int(reduced[i, j]) % prime for i in range(j - k)]
    return basis


def _mixed(matrix: Residues, count: int, prime: int) -> Residues:
    """Random combinations of the rows, with weights small enough for exact floating point."""
    weights = np.random.default_rng(matrix.size).integers(
        0, (1 << 22) // len(matrix) + 1, (count, len(matrix))
    )
    return _reduced(
        (weights.astype(np.float64) @ matrix.astype(np.float64)).astype(np.int64), prime
    )


def _kernel_by_panels(matrix: Residues, prime: int) -> Residues:
    """Solves for a panel of unknowns at a time by Schur complements, and leaves the rest to FLINT.

    Copying an entry into FLINT costs more than eliminating it with BLAS.
    """
    solved = []
    while min(matrix.shape) > _PANEL + _PANEL // 2:
        top, rest = matrix[:_PANEL], matrix[_PANEL:]
        try:
            entries = _to_flint(top[:, :_PANEL], prime).inv().entries()
        except ZeroDivisionError:
            break
        minus_inverse = -np.array(list(map(int, entries))).reshape(_PANEL, _PANEL) % prime
        solved.append(matrix_product(minus_inverse, top[:, _PANEL:], prime))
        update = matrix_product(rest[:, :_PANEL], solved[-1], prime)
        update += rest[:, _PANEL:]
        matrix = _reduced(update, prime)
    basis = _small_kernel(matrix, prime)
    for values in reversed(solved):
        basis = np.vstack([matrix_product(values, basis, prime), basis])
    return basis


def kernel(matrix: Residues, prime: int) -> Residues:
    """Once the rows are mixed, any of them serve as pivots. A product confirms the result."""
    if min(matrix.shape) > _PANEL + _PANEL // 2:
        basis = _kernel_by_panels(_mixed(matrix, min(matrix.shape) + 8, prime), prime)
        if not basis.size or not matrix_product(matrix, basis, prime).any():
            return basis
    return _small_kernel(matrix, prime)
