"""Ranks at random real points, in ball arithmetic.

A rank at one point is at most the generic rank, so a sample can prove independence.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from liepost import tuning
from liepost.algebra.balls import BallArithmetic, certain_sign
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.span import Echelon, Field, Row
from liepost.atoms.enclosures import BallPoint
from liepost.atoms.table import Atoms
from liepost.runtime.seeds import random_source


class CertainPivots(Field):
    """Row operations on balls. An entry is a pivot only if it is certainly not 0, and large."""

    def leader(self, row: Row) -> int | None:
        sizes = {j: x * sign for j, x in row.items() if (sign := certain_sign(x))}
        return max(sizes, key=sizes.__getitem__, default=None)

    def scaled(self, row: Row, pivot: int) -> Row:
        return {j: x / row[pivot] for j, x in row.items()}

    def clear(self, target: Row, pivot: int, row: Row) -> None:
        weight = target.pop(pivot)
        target.update({j: target.get(j, 0) - weight * x for j, x in row.items() if j != pivot})


def independent_gradients(
    atoms: Atoms, gradients: Sequence[Mapping[str, Polynomial]], balls: BallArithmetic
) -> list[bool]:
    """Tell for each gradient whether it is certainly independent of the earlier ones that are."""
    names = variables_of(p for g in gradients for p in g.values())
    column = {v: j for j, v in enumerate(sorted(set().union(*gradients)))}
    best = [False] * len(gradients)
    with balls.precision():
        for trial in range(tuning.LAWS_GRADIENT_POINTS if atoms.within(names) else 1):
            random, size = random_source(trial), (1, 5, Fraction(1, 5))[trial % 3]
            leaves = sorted(atoms.leaves(names))
            values = {v: balls.number(size * Fraction(random.random())) for v in leaves}
            point, echelon = BallPoint(atoms, balls, values), Echelon(CertainPivots())
            rows = ({column[v]: point.value(p) for v, p in g.items()} for g in gradients)
            if all(best := max(best, list(map(echelon.add, rows)), key=sum)):
                break
    return best
