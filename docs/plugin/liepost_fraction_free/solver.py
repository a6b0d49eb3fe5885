"""Gauss-Jordan elimination on integer rows, which divides only at the very end."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import gcd, lcm

from liepost import LinearSolver

Row = dict[int, int]


def _integers(row: Mapping[int, int | Fraction]) -> Row:
    scale = lcm(*(entry.denominator for entry in row.values()))
    return {j: int(entry * scale) for j, entry in row.items()}


def _cancel(row: Row, pivot: int, other: Row) -> Row:
    a, b = other[pivot], row[pivot]
    mixed = {j: a * row.get(j, 0) - b * other.get(j, 0) for j in row.keys() | other.keys()}
    content = gcd(*mixed.values())
    return {j: entry // content for j, entry in mixed.items() if entry}


class FractionFreeSolver(LinearSolver):
    def echelon(
        self, rows: Sequence[Mapping[int, int | Fraction]]
    ) -> list[dict[int, int | Fraction]]:
        reduced: dict[int, Row] = {}
        for row in map(_integers, sorted(rows, key=len)):
            for pivot in [j for j in row if j in reduced]:
                row = _cancel(row, pivot, reduced[pivot])
            if row:
                pivot = min(row)
                reduced = {
                    j: _cancel(r, pivot, row) if pivot in r else r for j, r in reduced.items()
                }
                reduced[pivot] = row
        return [
            {j: Fraction(c, row[pivot]) for j, c in row.items()}
            for pivot, row in sorted(reduced.items())
        ]
