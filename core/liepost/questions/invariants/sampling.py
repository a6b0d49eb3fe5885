"""Power series of random solutions modulo a prime.

Each point is a simple root of each equation of its branch, so by Hensel's lemma it lifts to a
true point. A rank on these series therefore never exceeds the rank over the rationals.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from liepost import tuning
from liepost.algebra.interfaces import ModularArithmetic
from liepost.algebra.modular import UnluckyPrimeError
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.residue_arrays import ModularPoints, Residues
from liepost.atoms.table import Atoms
from liepost.differential.taylor import Taylor
from liepost.initial_set.branches import Branch
from liepost.initial_set.problem import Problem
from liepost.language.symbols import orders_of_total, shifted
from liepost.runtime.seeds import random_source

Series = dict[str, Residues]


class SampledFlow:
    """The solutions to sample. With finitely many parametric derivatives, they are a flow.

    Each initial state gives rise to this many `variants` of a solution.
    """

    variants = 1

    def __init__(self, problem: Problem) -> None:
        self.problem, self.jets = problem, problem.jets

    def state(self, names: Iterable[str]) -> set[str] | None:
        """Return the variables that the series of these need; None if infinitely many."""
        return self.jets.closure(variables_of(self.forms(names)))

    def forms(self, names: Iterable[str]) -> list[Polynomial]:
        """Return the normal forms of these variables."""
        return [self.jets.normal(Polynomial.variable(name)) for name in names]

    def field(self, state: Sequence[str]) -> dict[str, Polynomial]:
        """Return the rates along a line through the origin, whose slopes are new constants."""
        jets = self.jets
        if len(jets.directions) == 1:
            return jets.field(state, 0)
        slopes = [Polynomial.variable(_slope(i)) for i in jets.directions]
        images = {v: [jets.derivative(v, i) for i in jets.directions] for v in state}
        return {v: Polynomial.dot(zip(slopes, images[v], strict=True)) for v in state}

    def starts(self, branch: Branch, name: str) -> list[Polynomial]:
        """Return the variable's first value in each variant."""
        return [branch.value(name)]


def _slope(direction: int) -> str:
    return f"#{direction}"


class Sampler:
    """A source of random solutions. They share one value for each of the `frozen` symbols."""

    def __init__(
        self, flow: SampledFlow, modular: ModularArithmetic, prime: int, frozen: Iterable[str] = ()
    ) -> None:
        self.flow, self.problem, self.modular, self.prime = flow, flow.problem, modular, prime
        self.random = random_source(prime)
        self.frozen = {name: self.random.randrange(1, prime) for name in sorted(frozen)}

    def _solve(self, points: ModularPoints, variable: str, layers: list[Polynomial]) -> None:
        """Give the variable a random root of its equation, and drop the points that have none."""
        rows = list(map(tuple, np.array([points.evaluate(layer) for layer in layers]).T.tolist()))
        roots = {row: self.modular.roots(row, self.prime) if row[-1] else [] for row in set(rows)}
        # Only all conjugates together surely give a kernel that is defined over the rationals.
        # Primes that split an equation of high degree are too rare to insist on.
        wanted = len(layers) - 1 if len(layers) - 1 <= tuning.GUESS_HIGHEST_SPLIT else 1
        if all(layer.is_constant for layer in layers) and len(roots[rows[0]]) < wanted:
            raise UnluckyPrimeError
        points.keep([i for i, row in enumerate(rows) if roots[row]])
        options = list(filter(None, map(roots.__getitem__, rows)))
        picks = points.generator.integers(0, 1 << 30, len(options)).tolist()
        points[variable] = np.array(
            [r[k % len(r)] for r, k in zip(options, picks, strict=True)], np.int64
        )

    def _points(self, branch: Branch, count: int) -> ModularPoints:
        """Return this many random points of the branch."""
        steps = [(v, equation.coefficients_in(v)) for v, equation in branch.tower or ()]
        # A root exists about half of the time.
        risks = sum(
            len(layers) > 2 and not all(p.is_constant for p in layers) for _, layers in steps
        )
        drawn = (count + 4 + count // 4) << min(risks, 8) if risks else count
        for attempt in range(tuning.GUESS_DRAWS):
            # The branch's equations hold the identities of its atoms.
            points = ModularPoints(Atoms(), self.prime, self.random, drawn << attempt)
            points.update({name: points.one * value for name, value in self.frozen.items()})
            for variable, layers in steps:
                if points.count:
                    self._solve(points, variable, layers)
            if points.count >= count:
                points.keep(range(count))
                return points
        raise UnluckyPrimeError

    def series(self, names: Sequence[str], count: int, length: int) -> Series:
        """Return the series along a random line through the origin, at `count` points a branch."""
        forms, state = self.flow.forms(names), self.flow.state(names)
        parts = []
        for branch in self.problem.branches:
            points = self._points(branch, count)
            if state is None:
                parts.append(self._by_coefficients(branch, points, names, length))
            else:
                parts.append(self._by_flow(branch, points, forms, sorted(state), length))
        table = np.stack(parts, axis=2).reshape(len(names), -1, length)
        return dict(zip(names, table, strict=True))

    def _by_flow(
        self,
        branch: Branch,
        points: ModularPoints,
        forms: list[Polynomial],
        state: list[str],
        length: int,
    ) -> Residues:
        variant = np.arange(points.count) % self.flow.variants, np.arange(points.count)
        start = {
            name: np.array(list(map(points.evaluate, self.flow.starts(branch, name))))[variant]
            for name in state
        }
        if len(directions := self.problem.jets.directions) > 1:
            start |= {name: points[name] for name in map(_slope, directions)}
        field = self.flow.field(state)
        series = self.modular.solve(field, start | {"#": points.one}, length, self.prime)
        if all(form.as_variable() for form in forms):
            return np.array([series[form.as_variable() or ""] for form in forms])
        return self.modular.evaluate(forms, series, self.prime)

    def _by_coefficients(
        self, branch: Branch, points: ModularPoints, names: Sequence[str], length: int
    ) -> Residues:
        jets = self.problem.jets

        def initial(name: str) -> Residues | None:
            return points.evaluate(value) if (value := branch.value(name)) else None

        taylor = Taylor(jets, points, initial)
        table = np.zeros((len(names), points.count, length), np.int64)
        variables = [Polynomial.variable(name) for name in names]
        slopes = {jets.symbols.no_orders: points.one}
        for total in range(length):
            for word in orders_of_total(total, len(jets.directions)):
                if total:
                    i = next(i for i, k in enumerate(word) if k)
                    lower = shifted(word, i, -1)
                    slopes[word] = slopes[lower] * points[_slope(i)] % self.prime
                for row, variable in enumerate(variables):
                    if (values := taylor.coefficient(variable, word)) is not None:
                        table[row, :, total] += values * slopes[word] % self.prime
        return table % self.prime
