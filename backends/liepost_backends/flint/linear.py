"""Exact sparse linear algebra: cheap pivots first, then FLINT's dense echelon form on the rest."""

from collections.abc import Iterator, Sequence

from flint import fmpq_mat
from typing_extensions import override

from liepost.algebra.interfaces import LinearSolver, Vector
from liepost.algebra.span import Echelon, Field, Row, add_multiple, triangulate
from liepost_backends.flint.convert import to_fmpq, to_scalar

# A pivot that would touch more entries than this is left to the dense phase.
_MOST_FILL = 6000
_DENSE_SHARE = 0.15


class _Rationals(Field):
    @override
    def scaled(self, row: Row, pivot: int) -> Row:
        scale = row[pivot]
        return {j: entry / scale for j, entry in row.items()}


def _dense_echelon(rows: Sequence[Row]) -> Iterator[Row]:
    columns = sorted(set().union(*rows))
    position = {j: k for k, j in enumerate(columns)}
    matrix = fmpq_mat(len(rows), len(columns))
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, position[j]] = entry
    reduced, rank = matrix.rref()
    pivots: list[int] = []
    free: list[int] = []
    for k in range(len(columns)):
        (pivots if len(pivots) < rank and reduced[len(pivots), k] else free).append(k)
    for i, pivot in enumerate(pivots):
        yield {columns[k]: entry for k in (pivot, *free) if (entry := reduced[i, k])}


def _echelon(rows: Sequence[Row]) -> list[Row]:
    width = len(set().union(*rows))
    if len(rows) > 4 and sum(map(len, rows)) > _DENSE_SHARE * width * len(rows):
        return list(_dense_echelon(rows))
    echelon = Echelon(_Rationals())
    for row in sorted(filter(None, rows), key=min, reverse=True):
        echelon.add(row)
    return [echelon.rows[pivot] for pivot in sorted(echelon.rows)]


def _without_singletons(rows: Sequence[Vector]) -> tuple[list[Row], set[int]]:
    """Return the rows less the unknowns that a row of one entry sets to 0, and those."""
    zero: set[int] = set()
    supports = [(row, row.keys() - zero) for row in rows]
    while new := {j for _, support in supports if len(support) == 1 for j in support}:
        zero |= new
        before = len(supports)
        supports = [(row, rest) for row, support in supports if (rest := support - new)]
        if before - len(supports) < before // 50:
            break
    return [{j: to_fmpq(row[j]) for j in support} for row, support in supports if support], zero


def _plain(rows: Sequence[Row], sign: int = 1) -> list[Vector]:
    return [{sign * j: to_scalar(entry) for j, entry in row.items()} for row in rows]


class FlintSolver(LinearSolver):
    @override
    def echelon(self, rows: Sequence[Vector]) -> list[Vector]:
        return _plain(_echelon([{j: to_fmpq(c) for j, c in row.items()} for row in rows]))

    @override
    def kernel(self, rows: Sequence[Vector], width: int) -> list[Vector]:
        rest, zero = _without_singletons(rows)
        steps = triangulate(rest, _Rationals(), _MOST_FILL)
        if any(rest):
            steps += [(min(row), row) for row in _dense_echelon(list(filter(None, rest)))]
        bound = zero.union(pivot for pivot, _ in steps)
        values: dict[int, Row] = {j: {j: to_fmpq(1)} for j in range(width) if j not in bound}
        basis: dict[int, Row] = {j: {} for j in values}
        for pivot, row in reversed(steps):
            values[pivot] = {}
            for j, entry in row.items():
                if j != pivot:
                    add_multiple(values[pivot], -entry, values[j])
        # With negated indices, the echelon form has its pivots at the last entries.
        for j, value in values.items():
            for free, entry in value.items():
                basis[free][-j] = entry
        return _plain(_echelon(list(basis.values()))[::-1], -1)
