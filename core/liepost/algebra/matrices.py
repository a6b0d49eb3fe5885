"""Exact tests on symmetric matrices."""

from collections.abc import Sequence
from math import lcm

from liepost.algebra.polynomial import Scalar


def is_positive_semidefinite(matrix: Sequence[Sequence[Scalar]]) -> bool:
    """Tell whether the matrix is symmetric and positive semidefinite.

    In Bareiss's fraction-free LDL^T, each pivot must be positive, or zero along with its row.

    >>> is_positive_semidefinite([[1, 1], [1, 1]]), is_positive_semidefinite([[1, 2], [2, 1]])
    (True, False)
    """
    size = len(matrix)
    if any(len(row) != size for row in matrix):
        return False
    if any(matrix[i][j] != matrix[j][i] for i in range(size) for j in range(i)):
        return False
    scale = lcm(*(entry.denominator for row in matrix for entry in row))
    upper = [[int(entry * scale) for entry in row[i:]] for i, row in enumerate(matrix)]
    previous = 1
    while upper:
        top = upper.pop(0)
        if top[0] < 0 or (top[0] == 0 and any(top)):
            return False
        if top[0]:
            upper = [
                [(top[0] * a - top[i] * b) // previous for a, b in zip(row, top[i:], strict=True)]
                for i, row in enumerate(upper, start=1)
            ]
            previous = top[0]
    return True
