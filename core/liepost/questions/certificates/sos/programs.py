"""Exact solutions of linear identities between sums of squares.

A numerical solver maximises the least eigenvalue of the Gram matrices. If that is positive,
rounding and an exact correction keep them semidefinite. If it is about 0, the solution shows
which directions no solution uses; they are removed, and the smaller problem is solved again.
The rounding is that of Peyrl and Parrilo, and the removal is facial reduction.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import comb, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liepost import tuning
from liepost.algebra.interfaces import LinearSolver, Vector
from liepost.algebra.matrices import is_positive_semidefinite
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, magnitude
from liepost.algebra.semidefinite import SemidefiniteProgram, SemidefiniteSolver
from liepost.runtime.budget import Budget

Matrix = tuple[tuple[Scalar, ...], ...]


@dataclass(eq=False)
class Block:
    """An unknown sum of squares in `basis`, times `factor`, in the identity with this number.

    An identity that has `is_witness` blocks needs one of them to be positive.
    """

    identity: int
    factor: Polynomial
    basis: list[Polynomial]
    is_witness: bool = False
    gram: Matrix = ()


@dataclass(eq=False)
class Free:
    """An unknown number, and the polynomial that it multiplies in each identity."""

    parts: dict[int, Polynomial]
    value: Scalar = 0


class Solvers(NamedTuple):
    """The semidefinite solver is loaded when the first program needs it."""

    semidefinite: Callable[[], SemidefiniteSolver]
    linear: LinearSolver
    clock: Budget

    def solve(self, program: SemidefiniteProgram) -> tuple[float, list[float]] | None:
        """Solve numerically. A program that could outlast the budget runs in a worker."""
        work = partial(self.semidefinite().solve, program, self.clock.wall_left)
        # An interior-point step factors a matrix with a dense square for each block.
        size = len(program.rows) ** 2 + sum(comb(n + 1, 2) ** 2 for n in program.blocks)
        is_brief = size <= tuning.SAFETY_SOLVER_SPEED * max(self.clock.left, 0.1)
        return work() if is_brief else self.clock.run(work)


def _entries(size: int) -> Iterator[tuple[int, int]]:
    return ((i, j) for j in range(size) for i in range(j + 1))


def _terms(p: Polynomial, q: Polynomial) -> Iterable[tuple[Monomial, Scalar]]:
    """Return the terms of p*q. Nearly always q is a monomial, which needs no arithmetic."""
    (b, c), *more = q.terms.items()
    if more or c != 1:
        return (p * q).terms.items()
    return [(tuple(sorted(a + b)), x) for a, x in p.terms.items()]


class Program:
    """Identities between unknown sums of squares. `solve` fills in their exact values.

    In each identity, the blocks and the free unknowns times their parts sum to 0.
    """

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.free: list[Free] = []
        self._live: list[Free] = []

    def _rows(self) -> tuple[list[Vector], list[tuple[Block, int, int]]]:
        """Return the linear equations, one for each monomial, and the Gram entry of each column."""
        rows: dict[Hashable, Vector] = {}
        columns: list[tuple[Block, int, int]] = []
        for block in self.blocks:
            scaled = [b * block.factor for b in block.basis]
            doubled = [b * 2 for b in scaled]
            for i, j in _entries(len(block.basis)):
                for m, c in _terms((scaled if i == j else doubled)[i], block.basis[j]):
                    rows.setdefault((block.identity, m), {})[len(columns)] = c
                columns.append((block, i, j))
        for k, unknown in enumerate(self._live, start=len(columns)):
            for identity, part in unknown.parts.items():
                for m, c in part.terms.items():
                    rows.setdefault((identity, m), {})[k] = c
        return list(rows.values()), columns

    def _prune(self) -> None:
        """Remove what must be 0: a lone unknown, or diagonal entries of one sign."""
        rows, columns = self._rows()
        dead: set[tuple[Block, int]] = set()
        zero: set[int] = set()
        while True:
            before = len(zero)
            for row in rows:
                live = [k for k in row if k not in zero]
                if len(live) == 1 and live[0] >= len(columns):
                    zero.update(live)
                elif (
                    all(k < len(columns) and columns[k][1] == columns[k][2] for k in live)
                    and len({row[k] > 0 for k in live}) == 1
                ):
                    dead.update(columns[k][:2] for k in live)
            zero.update(
                k
                for k, (block, i, j) in enumerate(columns)
                if (block, i) in dead or (block, j) in dead
            )
            if len(zero) == before:
                break
        for block in self.blocks:
            block.basis = [b for i, b in enumerate(block.basis) if (block, i) not in dead]
        self._live = [u for k, u in enumerate(self._live, start=len(columns)) if k not in zero]

    def _has_witnesses(self) -> bool:
        witnesses = [block for block in self.blocks if block.is_witness]
        return {b.identity for b in witnesses} == {b.identity for b in witnesses if b.basis}

    def solve(self, solvers: Solvers) -> bool:
        """Find exact values of all the unknowns, and tell whether that succeeded."""
        self._live = list(self.free)
        for _ in range(tuning.SAFETY_FACE_ROUNDS):
            self._prune()
            if not self._has_witnesses() or solvers.clock.is_up:
                return False
            rows, columns = self._rows()
            active = [block for block in self.blocks if block.basis]
            if not active:
                return self._round(rows, columns, [0.0] * len(self._live), 1, solvers.linear)
            program = SemidefiniteProgram(
                [len(b.basis) for b in active], len(self._live), [_normalised(r) for r in rows]
            )
            answer = solvers.solve(program)
            if answer is None:
                return False
            margin, z = answer
            if margin > tuning.SAFETY_INTERIOR:
                precisions = (8 + int(-log2(min(margin, 0.5))), 44)
                if any(self._round(rows, columns, z, bits, solvers.linear) for bits in precisions):
                    return True
            if margin < tuning.SAFETY_INFEASIBLE or not _reduce_face(active, _grams(active, z)):
                return False
        return False

    def _round(
        self,
        rows: list[Vector],
        columns: list[tuple[Block, int, int]],
        z: list[float],
        bits: int,
        solver: LinearSolver,
    ) -> bool:
        """Round z to an exact solution, and tell whether its matrices are semidefinite."""
        exact = _corrected(
            rows, [Fraction(round(x * 2**bits), 2**bits) for x in z], len(columns), solver
        )
        entries = iter(exact)
        for block in self.blocks:
            size = len(block.basis)
            upper = {key: next(entries) for key in _entries(size)}
            block.gram = tuple(
                tuple(upper[min(i, j), max(i, j)] for j in range(size)) for i in range(size)
            )
            if size and np.linalg.eigvalsh(np.array(block.gram, float))[0] <= 0:
                return False
        for unknown in self._live:
            unknown.value = next(entries)
        return all(is_positive_semidefinite(block.gram) for block in self.blocks)


def _normalised(row: Vector) -> dict[int, float]:
    floats = {k: float(c) for k, c in row.items()}
    largest = max(map(abs, floats.values())) or 1
    return {k: c / largest for k, c in floats.items()}


def _grams(blocks: Sequence[Block], z: Sequence[float]) -> list[NDArray[np.float64]]:
    entries, grams = iter(z), []
    for block in blocks:
        grams.append(gram := np.zeros((len(block.basis),) * 2))
        for i, j in _entries(len(block.basis)):
            gram[i, j] = gram[j, i] = next(entries)
    return grams


def _corrected(
    rows: list[Vector], z: list[Fraction], first_free: int, solver: LinearSolver
) -> list[Fraction]:
    """Return an exact solution near z. An unknown in only one row absorbs that row's error."""
    occurrences = [0] * len(z)
    for k in (k for row in rows for k in row):
        occurrences[k] += 1
    private = [[k for k in row if occurrences[k] == 1] for row in rows]
    shared = [row for row, own in zip(rows, private, strict=True) if not own]
    # Pivots fall on free unknowns first, where a correction cannot spoil a matrix.
    ordered = sorted(
        {k for row in shared for k in row}, key=lambda k: (k < first_free, occurrences[k], k)
    )
    position = {k: i for i, k in enumerate(ordered)}
    for row in solver.echelon([{position[k]: c for k, c in row.items()} for row in shared]):
        z[ordered[min(row)]] -= sum(c * z[ordered[i]] for i, c in row.items())
    for row, own in zip(rows, private, strict=True):
        if own and (error := sum(c * z[k] for k, c in row.items())):
            largest = max(own, key=lambda k: magnitude(row[k]))
            takers = [k for k in own if magnitude(row[k]) == magnitude(row[largest])]
            takers = takers[: 1 << (len(takers).bit_length() - 1)]
            for k in takers:
                z[k] -= error / (row[k] * len(takers))
    return z


def _rational_range(
    gram: NDArray[np.float64], tolerance: float
) -> list[dict[int, Fraction]] | None:
    """Guess a basis with small denominators for the range of a nearly singular matrix."""
    values, vectors = np.linalg.eigh(gram)
    null = vectors[:, values < tolerance].T.copy()
    pivots: list[int] = []
    for i in range(len(null)):
        pivots.append(pivot := int(np.abs(null[i]).argmax()))
        null[i] /= null[i, pivot]
        others = np.arange(len(null)) != i
        null[others] -= np.outer(null[others, pivot], null[i])
    guesses = [[Fraction(x).limit_denominator(64) for x in row] for row in null.tolist()]
    if not pivots or np.abs(np.array(guesses, float) - null).max() > 2e-4:
        return None
    return [
        {j: Fraction(1)} | {p: -row[j] for p, row in zip(pivots, guesses, strict=True) if row[j]}
        for j in range(len(gram))
        if j not in pivots
    ]


def _reduce_face(blocks: Sequence[Block], grams: Sequence[NDArray[np.float64]]) -> bool:
    """Drop unused monomials or combinations (facial reduction), and tell whether any went."""
    for tolerance in (1e-6, 1e-4):
        unused = [np.diag(gram) < tolerance for gram in grams]
        if any(mask.any() for mask in unused):
            for block, mask in zip(blocks, unused, strict=True):
                block.basis = [
                    b for b, is_unused in zip(block.basis, mask, strict=True) if not is_unused
                ]
            return True
        ranges = [_rational_range(gram, tolerance) for gram in grams]
        for block, vectors in zip(blocks, ranges, strict=True):
            if vectors is not None:
                block.basis = [
                    Polynomial.combination((c, block.basis[j]) for j, c in v.items())
                    for v in vectors
                ]
        if any(vectors is not None for vectors in ranges):
            return True
    return False
