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
from liepost.language.symbols import orders_of_total
from liepost.runtime.seeds import random_source


class SampledFlow:
    """The solutions to sample. With finitely many parametric derivatives, they are a flow.

    Each initial state gives rise to this many `variants` of a solution.
    """

    variants = 1

    def __init__(self, problem: Problem) -> None:
        self.problem, self.jets = problem, problem.jets
        self.slopes = [f"#{i}" for i in problem.jets.directions]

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
        slopes = list(enumerate(map(Polynomial.variable, self.slopes)))
        return {v: Polynomial.dot((s, jets.derivative(v, i)) for i, s in slopes) for v in state}

    def starts(self, branch: Branch, name: str) -> list[Polynomial]:
        """Return the variable's first value in each variant."""
        return [branch.value(name)]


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
        if not variables_of(layers) and len(roots[rows[0]]) < wanted:
            raise UnluckyPrimeError
        points.keep([i for i, row in enumerate(rows) if roots[row]])
        options = [roots[row] for row in rows if roots[row]]
        points[variable] = np.array(list(map(self.random.choice, options)), np.int64)

    def _points(self, branch: Branch, count: int) -> ModularPoints:
        """Return this many random points of the branch."""
        steps = [(v, equation.coefficients_in(v)) for v, equation in branch.tower or ()]
        # A root exists about half of the time.
        risks = sum(len(layers) > 2 and bool(variables_of(layers)) for _, layers in steps)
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

    def series(self, names: Sequence[str], count: int, length: int) -> Residues:
        """Return the series along a random line through the origin, at `count` points a branch.

        The table is indexed by variable, point and order.
        """
        forms, state = self.flow.forms(names), self.flow.state(names)
        parts = []
        for branch in self.problem.branches:
            points = self._points(branch, count)
            if state is None:
                parts.append(self._by_coefficients(branch, points, names, length))
                continue
            series = self._by_flow(branch, points, sorted(state), length)
            if all(form.as_variable() for form in forms):
                parts.append(np.array([series[v] for form in forms for v in form.variables]))
            else:
                parts.append(self.modular.evaluate(forms, series, self.prime))
        return np.stack(parts, axis=2).reshape(len(names), -1, length)

    def _by_flow(
        self, branch: Branch, points: ModularPoints, state: list[str], length: int
    ) -> dict[str, Residues]:
        flow, each = self.flow, np.arange(points.count)
        start = {name: points[name] for name in flow.slopes}
        for name in state:
            values = np.array(list(map(points.evaluate, flow.starts(branch, name))))
            start[name] = values[each % flow.variants, each]
        return self.modular.solve(flow.field(state), start, length, self.prime)

    def _by_coefficients(
        self, branch: Branch, points: ModularPoints, names: Sequence[str], length: int
    ) -> Residues:
        def initial(name: str) -> Residues | None:
            return points.evaluate(value) if (value := branch.value(name)) else None

        taylor = Taylor(self.problem.jets, points, initial)
        table = np.zeros((len(names), points.count, length), np.int64)
        slopes = list(map(Polynomial.variable, self.flow.slopes))
        for total in range(length):
            for word in orders_of_total(total, len(slopes)):
                factor = points.evaluate(Polynomial.product(map(pow, slopes, word)))
                for row, name in enumerate(names):
                    if (values := taylor.coefficient(Polynomial.variable(name), word)) is not None:
                        table[row, :, total] += values * factor % self.prime
        return table % self.prime
