"""The relations among polynomials on sampled series, modulo one prime."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from liepost import tuning
from liepost.atoms.residue_arrays import Residues
from liepost.questions.invariants.guess import Block
from liepost.questions.invariants.sampling import Sampler, Series

if TYPE_CHECKING:
    from liepost.questions.invariants.modular_guess import ModularGuesser


class Kernels:
    """Kernels modulo one prime. Batches of series are added until a longer probe adds nothing."""

    def __init__(self, guesser: ModularGuesser, names: list[str], prime: int) -> None:
        self.guesser, self.names, self.prime, self.modular = guesser, names, prime, guesser.modular
        self.sampler = Sampler(guesser.flow, self.modular, prime, guesser.frozen)
        self.batches: list[Series] = []
        self.probe: Series | None = None

    def _draw(self, rows: int) -> None:
        """Add a batch of series with at least this many Taylor coefficients."""
        guesser = self.guesser
        if guesser.is_rigid:
            # A single solution has only one series, so the probe is simply more of it.
            length = max(guesser.length, rows + 4)
            self.probe = self.sampler.series(self.names, 1, length + tuning.GUESS_RIGID_PROBE)
            self.batches = [{name: series[:, :length] for name, series in self.probe.items()}]
        else:
            count = -(-rows // guesser.length) + guesser.spare_points
            self.batches.append(self.sampler.series(self.names, count, guesser.length))
            self.probe = None

    def _matrices(self, blocks: Sequence[Block], batches: Sequence[Series]) -> Iterator[Residues]:
        """Yield each block's matrix: a column per element, and a row per Taylor coefficient."""
        by_length = groupby(batches, lambda batch: batch[self.names[0]].shape[1])
        runs = [list(run) for _, run in by_length]
        batches = [{v: np.vstack([batch[v] for batch in run]) for v in self.names} for run in runs]
        height = sum(batch[self.names[0]].size for batch in batches)
        pending = deque(blocks)
        while pending:
            group = [pending.popleft()]
            width = len(group[0])
            while (
                pending
                and (width := width + len(pending[0])) * height < tuning.GUESS_ENTRIES_AT_ONCE
            ):
                group.append(pending.popleft())
            elements = [element for block in group for element in block]
            tables = [
                self.modular.evaluate(elements, b, self.prime).reshape(len(elements), -1)
                for b in batches
            ]
            table, start = tables[0] if len(tables) == 1 else np.hstack(tables), 0
            for block in group:
                yield table[start : (start := start + len(block))].T

    def _refined(self, kernel: Residues | None, matrix: Residues) -> Residues:
        """Return the part of the kernel, or of the whole space, that the matrix sends to 0."""
        if kernel is None:
            enough = matrix.shape[1] + 8 + matrix.shape[1] // 16
            kernel, matrix = self.modular.kernel(matrix[:enough], self.prime), matrix[enough:]
        if kernel.size and matrix.size:
            image = self.modular.multiply(matrix, kernel, self.prime)
            if image.any():
                return self.modular.multiply(kernel, self._refined(None, image), self.prime)
        return kernel

    def kernels(self, blocks: Sequence[Block]) -> list[Residues]:
        """Return the relations in each block, as the columns of a matrix."""
        widest = max(map(len, blocks))
        missing = widest + 4 - sum(batch[self.names[0]].size for batch in self.batches)
        if missing > 0:
            self._draw(widest if self.guesser.is_rigid else missing + missing // 4)
        kernels = [self._refined(None, matrix) for matrix in self._matrices(blocks, self.batches)]
        unsettled = list(range(len(blocks)))
        may_go_far = self.guesser.is_ode and self.guesser.is_flow and not self.guesser.is_rigid
        while unsettled := [i for i in unsettled if kernels[i].size]:
            failures = self._probe([blocks[i] for i in unsettled], [kernels[i] for i in unsettled])
            unsettled = [
                i for i, order in zip(unsettled, failures, strict=True) if order is not None
            ]
            if unsettled:
                self.guesser.reach(max(order or 0 for order in failures))
                nullity = max(kernels[i].shape[1] for i in unsettled)
                if may_go_far and nullity > tuning.GUESS_SHORT_SERIES_GAP * self.guesser.length:
                    # Solutions that differ little, as by constants alone, only tell more later.
                    self.batches.append(self.sampler.series(self.names, 1, nullity + 4))
                    may_go_far, self.probe = False, None
                else:
                    self._draw(2 * nullity)
                matrices = self._matrices([blocks[i] for i in unsettled], self.batches[-1:])
                for i, matrix in zip(unsettled, matrices, strict=True):
                    kernels[i] = self._refined(kernels[i], matrix)
        return kernels

    def _probe(self, blocks: Sequence[Block], kernels: Sequence[Residues]) -> list[int | None]:
        """Return for each kernel the lowest order at which it fails on fresh, longer series."""
        guesser = self.guesser
        if self.probe is None:
            self.probe = self.sampler.series(self.names, guesser.spare_points, guesser.probe_length)
        length, orders = self.probe[self.names[0]].shape[1], []
        used = [np.flatnonzero(kernel.any(axis=1)) for kernel in kernels]
        blocks = [[block[j] for j in rows] for block, rows in zip(blocks, used, strict=True)]
        kernels = [kernel[rows] for kernel, rows in zip(kernels, used, strict=True)]
        for matrix, kernel in zip(self._matrices(blocks, [self.probe]), kernels, strict=True):
            failing = np.flatnonzero(self.modular.multiply(matrix, kernel, self.prime).any(axis=1))
            orders.append(int((failing % length).min()) if failing.size else None)
        guesser.order_reached = max(guesser.order_reached, length - 1)
        return orders
