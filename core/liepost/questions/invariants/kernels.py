"""The relations among polynomials on sampled series, modulo one prime."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import compress, groupby
from typing import TYPE_CHECKING

import numpy as np

from liepost import tuning
from liepost.atoms.residue_arrays import Residues
from liepost.questions.invariants.guess import Block
from liepost.questions.invariants.sampling import Sampler

if TYPE_CHECKING:
    from liepost.questions.invariants.modular_guess import ModularGuesser


class Kernels:
    """Kernels modulo one prime. Batches of series are added until a longer probe adds nothing."""

    def __init__(self, guesser: ModularGuesser, names: list[str], prime: int) -> None:
        self.guesser, self.names, self.prime, self.modular = guesser, names, prime, guesser.modular
        self.sampler = Sampler(guesser.flow, self.modular, prime, guesser.frozen)
        self.batches: list[Residues] = []
        self.probe: Residues | None = None

    def _draw(self, rows: int) -> None:
        """Add a batch of series with at least this many Taylor coefficients."""
        guesser = self.guesser
        if guesser.is_rigid:
            # A single solution has only one series, so the probe is simply more of it.
            length = max(guesser.length, rows + 4)
            self.probe = self.sampler.series(self.names, 1, length + tuning.GUESS_RIGID_PROBE)
            self.batches = [self.probe[:, :, :length]]
        else:
            count = -(-rows // guesser.length) + guesser.spare_points
            self.batches.append(self.sampler.series(self.names, count, guesser.length))
            self.probe = None

    def _matrices(self, blocks: Sequence[Block], batches: Sequence[Residues]) -> Iterator[Residues]:
        """Yield each block's matrix: a column per element, and a row per Taylor coefficient."""
        batches = [np.hstack(list(run)) for _, run in groupby(batches, lambda b: b.shape[2])]
        most = tuning.GUESS_ENTRIES_AT_ONCE / sum(batch[0].size for batch in batches)
        series = [dict(zip(self.names, batch, strict=True)) for batch in batches]
        pending = deque(blocks)
        while pending:
            elements, ends = list(pending.popleft()), []
            while pending and len(elements) + len(pending[0]) < most:
                ends.append(len(elements))
                elements += pending.popleft()
            values = (self.modular.evaluate(elements, batch, self.prime) for batch in series)
            tables = [table.reshape(len(elements), -1) for table in values]
            table = tables[0] if len(tables) == 1 else np.hstack(tables)
            yield from np.hsplit(table.T, ends)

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
        guesser, widest = self.guesser, max(map(len, blocks))
        missing = widest + 4 - sum(batch[0].size for batch in self.batches)
        if missing > 0:
            self._draw(widest if guesser.is_rigid else missing + missing // 4)
        kernels = [self._refined(None, matrix) for matrix in self._matrices(blocks, self.batches)]
        failures = dict.fromkeys(range(len(blocks)), 0)
        may_go_far = guesser.is_ode and guesser.is_flow and not guesser.is_rigid
        while failures := self._probe(blocks, {i: kernels[i] for i in failures if kernels[i].size}):
            guesser.reach(max(failures.values()))
            nullity = max(kernels[i].shape[1] for i in failures)
            if may_go_far and nullity > tuning.GUESS_SHORT_SERIES_GAP * guesser.length:
                # Solutions that differ little, as by constants alone, only tell more later.
                self.batches.append(self.sampler.series(self.names, 1, nullity + 4))
                may_go_far, self.probe = False, None
            else:
                self._draw(2 * nullity)
            matrices = self._matrices([blocks[i] for i in failures], self.batches[-1:])
            for i, matrix in zip(failures, matrices, strict=True):
                kernels[i] = self._refined(kernels[i], matrix)
        return kernels

    def _probe(self, blocks: Sequence[Block], kernels: dict[int, Residues]) -> dict[int, int]:
        """Return for each kernel that fails on fresh, longer series the lowest such order."""
        if not kernels:
            return {}
        guesser, orders = self.guesser, {}
        if self.probe is None:
            self.probe = self.sampler.series(self.names, guesser.spare_points, guesser.probe_length)
        length = self.probe.shape[2]
        used = {i: kernel.any(axis=1) for i, kernel in kernels.items()}
        matrices = self._matrices([list(compress(blocks[i], used[i])) for i in used], [self.probe])
        for i, matrix in zip(used, matrices, strict=True):
            image = self.modular.multiply(matrix, kernels[i][used[i]], self.prime)
            if image.any():
                orders[i] = int((np.flatnonzero(image.any(axis=1)) % length).min())
        guesser.order_reached = max(guesser.order_reached, length - 1)
        return orders
