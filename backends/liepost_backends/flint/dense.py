"""Dense matrices modulo a prime below 2^31."""

from collections.abc import Callable
from functools import partial

import numpy as np
from flint import nmod_mat
from numpy.typing import NDArray

Residues = NDArray[np.int64]
Floats = NDArray[np.float64]
# With a wider panel, a sum of products would not be exact in floating point.
_PANELS = (128, 64)
_CACHED_ENTRIES = 1 << 18


def reduced(values: Residues, prime: int) -> Residues:
    """Reduce in place, by a division, which NumPy does far faster than a remainder."""
    quotients = values // prime
    quotients *= prime
    values -= quotients
    return values


def matrix_product(left: Residues, right: Residues, prime: int) -> Residues:
    """Multiply in floating point, with limbs of the right factor so short that it is exact."""
    bits = 53 - 31 - (left.shape[-1] - 1).bit_length()
    floats = left.astype(np.float64)
    total: Residues | None = None
    for shift in reversed(range(0, 31, bits)):
        limb = ((right >> shift) & ((1 << bits) - 1)).astype(np.float64)
        part = (floats @ limb).astype(np.int64)
        if total is not None:
            total <<= bits
            part += total
        total = reduced(part, prime)
    assert total is not None
    return total


def _to_flint(matrix: Residues, prime: int) -> nmod_mat:
    return nmod_mat(matrix.shape[0], matrix.shape[1], matrix.ravel().tolist(), prime)


def _small_kernel(matrix: Residues, prime: int) -> Residues:
    width = matrix.shape[1]
    echelon, rank = _to_flint(matrix[matrix.any(axis=1)], prime).rref()
    pivots: list[int] = []
    free: list[int] = []
    for j in range(width if rank < width else 0):
        (pivots if len(pivots) < rank and echelon[len(pivots), j] else free).append(j)
    basis = np.zeros((width, len(free)), np.int64)
    for k, j in enumerate(free):
        basis[j, k] = 1
        basis[pivots[: j - k], k] = [-int(echelon[i, j]) % prime for i in range(j - k)]
    return basis


def _centre(values: Floats, prime: int) -> Floats:
    """Reduce whole numbers below 2^53, in place, to at most about half the prime in size."""
    quotients = values * (1 / prime)
    np.rint(quotients, out=quotients)
    quotients *= prime
    values -= quotients
    return values


def _residues(values: Floats, prime: int) -> Residues:
    return reduced(values.astype(np.int64), prime)


def _add_product(target: Floats, left: Floats, right: Floats, prime: int) -> None:
    """Add left @ right to the target, exactly, by splitting left into 2^16*high + low."""
    high = np.rint(left / 65536)
    limbs = np.hstack([high, left - high * 65536])
    shifted = np.vstack([_centre(right * 65536, prime), right])
    rows = max(_CACHED_ENTRIES // target.shape[1], 32)
    for i in range(0, len(target), rows):
        part = limbs[i : i + rows] @ shifted
        part += target[i : i + rows]
        target[i : i + rows] = _centre(part, prime)


def _minus_inverse(square: Floats, prime: int) -> Floats | None:
    try:
        entries = _to_flint(_residues(square, prime), prime).inv().entries()
    except ZeroDivisionError:
        return None
    return _centre(-np.array(list(map(int, entries)), float).reshape(square.shape), prime)


def _solve_panel(matrix: Floats, size: int, prime: int) -> Floats | None:
    """Solve the first rows for the first unknowns; return None if they are singular."""
    top, rest = matrix[:size], matrix[size:]
    if (inverse := _minus_inverse(top[:, :size], prime)) is None:
        # Random multiples of the other rows make these generic, and keep the row space.
        most = (1 << 22) // len(rest) + 1
        top += np.random.default_rng(matrix.size).integers(0, most, (size, len(rest))) @ rest
        if (inverse := _minus_inverse(_centre(top, prime)[:, :size], prime)) is None:
            return None
    solution = np.zeros((size, matrix.shape[1] - size))
    _add_product(solution, inverse, top[:, size:], prime)
    return solution


def kernel(matrix: Residues, prime: int) -> Residues:
    """Return the null space, eliminating panels by Schur complements, and the rest in FLINT.

    Copying an entry into FLINT costs more than eliminating it with BLAS.
    """
    if min(matrix.shape) <= _PANELS[-1] * 3 // 2:
        return _small_kernel(matrix, prime)
    # In their own order, the first coefficients of series are seldom independent.
    shuffled = matrix[np.random.default_rng(matrix.size).permutation(len(matrix))]
    rest = _centre(shuffled.astype(np.float64), prime)
    steps: list[Callable[[Residues], Residues]] = []
    while min(rest.shape) > _PANELS[-1] * 3 // 2:
        size = _PANELS[min(rest.shape) < 5 * _PANELS[0]]
        if (solution := _solve_panel(rest, size, prime)) is not None:
            _add_product(rest[size:, size:], rest[size:, :size], solution, prime)
            rest = rest[size:, size:]
            steps.append(partial(_with_solved, _residues(solution, prime), prime))
            continue
        panel = _residues(rest[:, :size], prime)
        relations = _small_kernel(panel[:size], prime)
        if not rest.any() or matrix_product(panel, relations, prime).any():
            break
        free = [int(np.flatnonzero(column)[-1]) for column in relations.T]
        rest = np.delete(rest, free, axis=1)
        steps.append(partial(_with_free, relations, free))
    basis = _small_kernel(_residues(rest, prime), prime)
    for step in reversed(steps):
        basis = step(basis)
    return basis


def _with_solved(solution: Residues, prime: int, basis: Residues) -> Residues:
    return np.vstack([matrix_product(solution, basis, prime), basis])


def _with_free(relations: Residues, free: list[int], basis: Residues) -> Residues:
    """Return the kernel with the columns put back that these relations made free."""
    full = np.zeros((len(basis) + len(free), len(free) + basis.shape[1]), np.int64)
    full[: len(relations), : len(free)] = relations
    full[np.delete(np.arange(len(full)), free), len(free) :] = basis
    return full
