"""Equations that are linear in some derivatives, solved together by Cramer's rule.

Elimination would assume that each pivot differs from 0. Here a pivot is a number, or alone in its
row and so a factor of the determinant. The determinant is all that is assumed.
"""

from collections.abc import Sequence
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.elimination import solvable_for, solved
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import PolynomialRing
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.atoms.identities import identities
from liepost.differential.division import Division


class Block(NamedTuple):
    """The values that the equations with these numbers give, by dividing by `determinant`."""

    equations: list[int]
    values: dict[str, Polynomial]
    determinant: Polynomial


class NotLinearError(Exception):
    """The equations with these numbers are not linear in their unknowns."""

    def __init__(self, equations: list[int]) -> None:
        self.equations = equations


def maximal_minors(
    rows: Sequence[Sequence[Polynomial]], ring: PolynomialRing
) -> dict[tuple[int, ...], Polynomial]:
    """Return the non-zero maximal minors of a matrix, by their columns.

    They are the coordinates of the rows' exterior product, which takes no division.

    >>> import liepost as lp
    >>> a, b, c, d = map(Polynomial.variable, "abcd")
    >>> maximal_minors([[a, b], [c, d]], lp.get_backend().ring) == {(0, 1): a * d - b * c}
    True
    """
    minors: dict[tuple[int, ...], Polynomial] = {(): ONE}
    for row in rows:
        sums: dict[tuple[int, ...], list[tuple[Polynomial, Polynomial]]] = {}
        for columns, minor in minors.items():
            for j, entry in enumerate(row):
                if entry and j not in columns:
                    signed = -entry if sum(k > j for k in columns) % 2 else entry
                    sums.setdefault(tuple(sorted((*columns, j))), []).append((minor, signed))
        products = zip(sums, ring.dot(list(sums.values())), strict=True)
        minors = {columns: minor for columns, minor in products if minor}
    return minors


class MassMatrix:
    """As many equations as unknowns, which hold on solutions that obey `constraints`."""

    def __init__(
        self,
        division: Division,
        equations: Sequence[Polynomial],
        unknowns: set[str],
        constraints: Sequence[Polynomial],
    ) -> None:
        self.division, self.atoms, self.constraints = division, division.atoms, constraints
        self.equations, self.unknowns = dict(enumerate(equations)), set(unknowns)
        self.rows_of: dict[str, set[int]] = {name: set() for name in unknowns}
        self.names_in: dict[int, set[str]] = {}
        for i in self.equations:
            self._index(i)

    def _index(self, i: int) -> None:
        self.names_in[i] = self.atoms.leaves(self.equations[i].variables) & self.unknowns
        for name in self.names_in[i]:
            self.rows_of[name].add(i)

    def solve(self) -> list[Block] | None:
        """Solve block by block, or return None if a determinant is 0 or too large to write."""
        blocks: list[Block] = []
        waiting = list(reversed(self.equations))
        while self.equations:
            while waiting and len(self.names_in.get(waiting[-1], ())) != 1:
                waiting.pop()
            if waiting:
                block = self._cramer([waiting.pop()])
            else:
                block = self._pivot() or self._cramer(self._coupled())
            if block is None:
                return None
            blocks.append(block)
            for i in block.equations:
                del self.equations[i], self.names_in[i]
            self.unknowns -= block.values.keys()
            for name in block.values:
                for i in sorted(self.rows_of[name] & self.equations.keys()):
                    self._index(i)
                    waiting.append(i)
        return blocks

    def _is_linear(self, i: int) -> bool:
        return self.division.system.is_affine(self.equations[i], self.names_in[i])

    def _pivot(self) -> Block | None:
        """Eliminate an unknown whose coefficient is a number, if there is one."""
        for i, equation in self.equations.items():
            names = self.names_in[i].intersection(solvable_for(equation))
            if names and self._is_linear(i):
                name = max(names, key=self.division.order.rank)
                values = {name: solved(equation, name)}
                for j in self.rows_of[name] & self.equations.keys() - {i}:
                    self.equations[j] = self.atoms.substitute(self.equations[j], values)
                return Block([i], values, ONE)
        return None

    def _coupled(self) -> list[int]:
        """Return the first equation, and all that are linked to it by shared unknowns."""
        rows = [next(iter(self.equations))]
        for i in rows:
            near = {j for name in self.names_in[i] for j in self.rows_of[name]}
            rows += sorted(near & self.equations.keys() - {*rows})
        return rows

    def _cramer(self, rows: list[int]) -> Block | None:
        if nonlinear := [i for i in rows if not self._is_linear(i)]:
            raise NotLinearError(nonlinear)
        names = sorted({name for i in rows for name in self.names_in[i]})
        size = len(rows)
        if len(names) != size or size > tuning.MASS_MATRIX_MOST_ROWS:
            return None
        matrix = []
        for equation in (self.equations[i] for i in rows):
            entries = [[*equation.coefficients_in(name), ZERO][1] for name in names]
            matrix.append([*entries, -equation.substitute(dict.fromkeys(names, ZERO))])
        minors = maximal_minors(matrix, self.division.backend.ring)
        columns = range(size + 1)
        *tops, bottom = (minors.get(tuple(k for k in columns if k != j), ZERO) for j in columns)
        bottom = self._shortened(bottom, self.constraints)
        if not bottom:
            return None
        tops = [p * (-1) ** (size - 1 - j) for j, p in enumerate(tops)]
        if not bottom.is_constant:
            tops = [self._shortened(p) for p in tops]
        values = (self.division.quotient(top, bottom) for top in tops)
        return Block(rows, dict(zip(names, values, strict=True)), bottom)

    def _shortened(self, p: Polynomial, constraints: Sequence[Polynomial] = ()) -> Polynomial:
        """Return p, or its remainder by the identities and the constraints if that is shorter."""
        p = self.atoms.simplified(p)
        known = [c for c in constraints if c.variables & p.variables]
        known += identities(self.atoms, variables_of([p, *known]))
        if not known or p.is_constant:
            return p
        (rest,) = Ideal(known, self.division.order, self.division.backend).remainders([p])
        return min(p, rest, key=lambda q: (len(q), q.degree))
