"""The least row space that a Jacobian preserves at random points, for models with atoms or jumps.

With atoms, monomials are not independent, so their coefficients would give too large a space.

A switch has no derivative. It gets a formal one: a new free variable times the derivative of its
argument. So a sum that feels the switch brings in that argument, and no branch is enumerated.
A jump counts as a vector field, its displacement, times a formal function of its guard.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from liepost import tuning
from liepost.algebra.conditions import constraints_in
from liepost.algebra.modular import ModularSpan
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.residues import ModularPoint
from liepost.atoms.table import Atoms
from liepost.dynamics.system import Jump
from liepost.questions.reduction.reduced import Rows
from liepost.runtime.progress import report

Row = dict[int, int]


def _combination(parts: Iterable[tuple[int, Row]], prime: int) -> Row:
    total: defaultdict[int, int] = defaultdict(int)
    for weight, row in parts:
        for j, entry in row.items():
            total[j] += weight * entry
    return {j: value for j, entry in total.items() if (value := entry % prime)}


class _Sample:
    """Gradients at one random point. Each is computed when it is first needed."""

    def __init__(self, closure: "SampledJacobian", prime: int, random: Random) -> None:
        self.closure, self.prime, self.random = closure, prime, random
        self.point = ModularPoint(closure.atoms, prime, random)
        self._of_variable: dict[str, Row] = {}
        self._rows: dict[int, Row] = {}
        guards = (constraints_in(jump.guard) for jump in closure.jumps)
        self._guards = [self.formal(c.polynomial for c in guard) for guard in guards]
        self._weights = [random.randrange(1, prime) for _ in closure.jumps]

    def formal(self, arguments: Iterable[Polynomial]) -> Row:
        """Return the gradient of an unknown function of these arguments."""
        parts = [(self.random.randrange(1, self.prime), self.gradient(p)) for p in arguments]
        return _combination(parts, self.prime)

    def gradient(self, p: Polynomial) -> Row:
        parts = ((partial, self._variable(v)) for v, partial in p.gradient().items())
        return _combination(((self.point.value(q), row) for q, row in parts if row), self.prime)

    def _variable(self, name: str) -> Row:
        atoms, index = self.closure.atoms, self.closure.index
        if name not in atoms:
            return {index[name]: 1} if name in index else {}
        if name not in self._of_variable:
            if self.closure.is_formal or not atoms.has_derivative(name):
                row = self.formal(atoms[name].arguments)
            else:
                pairs = atoms.differential(name)
                parts = [(self.point.value(slope), self.gradient(p)) for slope, p in pairs]
                row = _combination(parts, self.prime)
            self._of_variable[name] = row
        return self._of_variable[name]

    def row(self, i: int) -> Row:
        if i not in self._rows:
            parts = [(1, self.gradient(self.closure.polynomials[i]))]
            for k, change in self.closure.displacements[i]:
                parts.append((self._weights[k], self.gradient(change)))
                parts.append((self.point.value(change), self._guards[k]))
            self._rows[i] = _combination(parts, self.prime)
        return self._rows[i]

    def image(self, row: Row) -> Row:
        return _combination(((weight, self.row(i)) for i, weight in row.items()), self.prime)


@dataclass
class SampledJacobian:
    """The Jacobian of the rates of the variables in `index`, and then of the observables.

    With `is_formal` every atom has a formal derivative. The space may then be larger than it need
    be, but each atom that is left in a sum is a function of the new variables by itself.
    """

    polynomials: Sequence[Polynomial]
    index: Mapping[str, int]
    atoms: Atoms
    jumps: Sequence[Jump]
    is_formal: bool

    def __post_init__(self) -> None:
        self.width = len(self.index)
        self.displacements = defaultdict[int, list[tuple[int, Polynomial]]](list)
        for k, jump in enumerate(self.jumps):
            for name, value in jump.assignments.items():
                self.displacements[self.index[name]].append((k, value - Polynomial.variable(name)))

    def terms(self, prime: int, random: Random) -> Any:
        """Return terms for the walk: the Jacobians at a few points, each as one monomial."""
        import numpy as np

        samples = (_Sample(self, prime, random) for _ in range(tuning.LUMP_WALK_POINTS))
        entries = [
            (i, j, k, value)
            for k, sample in enumerate(samples)
            for i in range(len(self.polynomials))
            for j, value in sample.row(i).items()
        ]
        return np.array(entries, np.int64).reshape(-1, 4).T

    def closure(self, prime: int, random: Random) -> Rows:
        """Return the least space that holds the observables, adding points until it stays."""
        span, samples = ModularSpan(prime), []
        observables = [{i: 1} for i in range(self.width, len(self.polynomials))]
        while True:
            samples.append(_Sample(self, prime, random))
            sources, before = [*span.rows.values(), *observables], len(span.rows)
            images = list(map(samples[-1].image, sources))
            while images:
                known = set(span.rows)
                for image in sorted(images, key=len):
                    span.add(image)
                fresh = [row for pivot, row in span.rows.items() if pivot not in known]
                images = [sample.image(row) for row in fresh for sample in samples]
            report(f"lumping: {len(span.rows)} variables")
            if len(span.rows) in (before, self.width):
                return span.rows
