"""The fast guess: kernels of sampled series modulo a prime, lifted to the rationals."""

from collections import deque
from collections.abc import Iterator, Sequence, Set
from itertools import groupby
from math import prod

import numpy as np

from liepost import tuning
from liepost.algebra.interfaces import ModularArithmetic
from liepost.algebra.modular import Lifting, UnluckyPrimeError, primes
from liepost.algebra.polynomial import Monomial, Polynomial, variables_of
from liepost.algebra.span import combine
from liepost.atoms.residue_arrays import Residues
from liepost.language.symbols import Orders
from liepost.questions.invariants.guess import Block, Guesser, GuessFailedError, Suspects
from liepost.questions.invariants.sampling import SampledFlow, Sampler


class ModularGuesser(Guesser):
    """A guesser on series modulo primes. `frozen` constants get one random value each."""

    def __init__(
        self, flow: SampledFlow, modular: ModularArithmetic, frozen: Set[str] = frozenset()
    ) -> None:
        super().__init__(problem := flow.problem)
        self.flow, self.frozen = flow, frozen
        self.modular, self._primes = modular, primes()
        self._tables: list[Kernels] = []
        self._names: list[str] = []
        self._failures = 0
        if any(branch.tower is None for branch in problem.branches):
            raise GuessFailedError
        degrees = [
            {v: len(p.coefficients_in(v)) - 1 for v, p in b.tower or () if len(p.variables) == 1}
            for b in problem.branches
        ]
        highest = tuning.GUESS_HIGHEST_SPLIT
        self._unsplit = {v for roots in degrees for v in roots if roots[v] > highest}
        conjugates = max(prod(roots.values()) for roots in degrees)
        self.spare_points = max(2 if conjugates == 1 else 6 * min(conjugates, 8), flow.variants)
        self.is_ode = len(problem.system.independent) == 1
        self.is_rigid = self.is_flow = False
        self.length = 8 if self.is_ode else 6

    @property
    def probe_length(self) -> int:
        return 2 * self.length if self.is_flow else self.length + 3

    def reach(self, order: int) -> None:
        """Lengthen the series if they missed something at this order."""
        if order >= self.length:
            self.length = 2 * order if self.is_flow else self.probe_length + 1

    def learn(self, orders: Orders) -> None:
        """Lengthen the series, or blame the prime if they were long enough to see the failure."""
        self._failures += sum(orders) < self.length
        self._tables = []
        self.length = max(self.length, 2 * sum(orders) if self.is_flow else sum(orders) + 2)
        longest = tuning.GUESS_LONGEST_SERIES if self.is_flow else tuning.GUESS_LONGEST_PDE_SERIES
        if self._failures > tuning.GUESS_SECOND_CHANCES or self.length > longest:
            raise GuessFailedError

    def look_further(self, candidates: Block, factor: int) -> tuple[int, Orders] | None:
        self._prepare(variables_of(candidates))
        if not (self.is_ode and self.is_flow):
            return None
        length = min(factor * max(self.order_reached, 32), tuning.GUESS_LONGEST_SERIES // 2)
        prime, names = next(self._primes), sorted(variables_of(candidates)) or self._names
        try:
            table = Sampler(self.flow, self.modular, prime).series(names, 1, length)
            values = self.modular.evaluate(candidates, dict(zip(names, table, strict=True)), prime)
        except UnluckyPrimeError:
            return None
        failing = np.argwhere(values.any(axis=1).T)
        return (int(failing[0, 1]), (int(failing[0, 0]),)) if failing.size else None

    def _prepare(self, names: set[str]) -> None:
        """Draw future series for these variables too, and note if a branch is one solution."""
        if self._names and names <= set(self._names):
            return
        problem, self._tables = self.problem, []
        self._names = sorted(names.union(self._names) or problem.system.independent[:1])
        state = self.flow.state(self._names)
        self.is_flow = state is not None
        starts = (p for b in problem.branches for v in state or () for p in self.flow.starts(b, v))
        free = variables_of(starts)
        if self.frozen:
            free = problem.system.atoms.leaves(free) - self.frozen
        self.is_rigid = self.is_ode and self.is_flow and not free and self.flow.variants == 1

    def suspects(self, monomials: Set[Monomial], known: Block) -> Suspects | None:
        """Find the suspects with the free constants as coefficients, among far fewer monomials.

        Monomials that are independent for one choice of the constants are so for almost all. A
        relation among their multiples by constants then has the coefficient 0 on each.
        """
        problem = self.problem
        constants = set(problem.system.constants)
        for branch in problem.branches:
            constants = {c for c in constants if branch.value(c).as_variable() == c}
            constants -= {step.variable for step in branch.tower or ()}
        if not constants or any(constants.intersection(problem.order.leading(p)) for p in known):
            return None
        part = {m: tuple([v for v in m if v not in constants]) for m in monomials}
        varying = sorted(set(part.values()), key=problem.order.key)
        if 2 * len(varying) > len(monomials) or not monomials >= set(varying):
            return None
        guesser = ModularGuesser(self.flow, self.modular, constants)
        guesser._prepare(set().union(*varying))
        _, (kernel,) = guesser._kernels(0, [[Polynomial({m: 1}) for m in varying]])
        used = {varying[j] for j in np.flatnonzero(kernel.any(axis=1))}
        leaders = {varying[np.flatnonzero(column)[-1]] for column in kernel.T}
        return Suspects(leaders, {m for m in monomials if part[m] in used})

    def _kernels(self, index: int, blocks: Sequence[Block]) -> tuple[int, list[Residues]]:
        """Return the lucky prime with this index, and the kernels modulo it."""
        for _ in range(tuning.GUESS_PRIMES):
            if index == len(self._tables):
                self._tables.append(Kernels(self, self._names, next(self._primes)))
            try:
                return self._tables[index].prime, self._tables[index].kernels(blocks)
            except UnluckyPrimeError:
                del self._tables[index]
        raise GuessFailedError

    def relations(self, blocks: Sequence[Block]) -> list[Polynomial]:
        self._prepare(variables_of(element for block in blocks for element in block))
        for _ in range(tuning.GUESS_SECOND_CHANCES):
            if (lifted := self._lift(blocks) if blocks else []) is not None:
                return lifted
            self._tables = []
        raise GuessFailedError

    def _lift(self, blocks: Sequence[Block]) -> list[Polynomial] | None:
        """Return the rational kernels, or None if a further prime contradicts the first.

        Further primes only see the support of each vector.
        """
        prime, kernels = self._kernels(0, blocks)
        found, pending = [], []
        for block, kernel in zip(blocks, kernels, strict=True):
            for column in kernel.T:
                support = np.flatnonzero(column)
                lifting = Lifting(dict(enumerate(column[support].tolist())), prime)
                pending.append(([block[j] for j in support], lifting))
        # A prime with only some of a number's conjugates ties them by a relation that never lifts.
        if any(set() < variables_of(elements) <= self._unsplit for elements, _ in pending):
            raise GuessFailedError
        for index in range(1, tuning.GUESS_PRIMES):
            tried, pending = pending, []
            for elements, lifting in tried:
                # After a failed proof, a short fraction needs the word of more primes.
                if index > self._failures and (vector := lifting.rationals()):
                    found.append(combine(vector, elements))
                else:
                    pending.append((elements, lifting))
            if not pending:
                return found
            prime, kernels = self._kernels(index, [elements for elements, _ in pending])
            for (_, lifting), kernel in zip(pending, kernels, strict=True):
                if kernel.shape[1] != 1 or kernel[-1, 0] != 1:
                    return None
                lifting.add(dict(enumerate(kernel[:, 0].tolist())), prime)
        raise GuessFailedError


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
        used = {i: np.flatnonzero(kernel.any(axis=1)) for i, kernel in kernels.items()}
        matrices = self._matrices([[blocks[i][j] for j in used[i]] for i in used], [self.probe])
        for i, matrix in zip(used, matrices, strict=True):
            image = self.modular.multiply(matrix, kernels[i][used[i]], self.prime)
            if image.any():
                orders[i] = int((np.flatnonzero(image.any(axis=1)) % length).min())
        guesser.order_reached = max(guesser.order_reached, length - 1)
        return orders
