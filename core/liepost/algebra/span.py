"""Linear algebra on polynomials and on sparse vectors with any labels."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from liepost.algebra.interfaces import LinearSolver, Vector
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, ratio

Label = TypeVar("Label", bound=Hashable)


def combine(weights: Vector, polynomials: Sequence[Polynomial]) -> Polynomial:
    return Polynomial.combination((weight, polynomials[j]) for j, weight in weights.items())


def stacked(
    layers: Sequence[Sequence[Polynomial]], width: int
) -> list[dict[tuple[int, Monomial], Scalar]]:
    """Column j holds the coefficients of the j-th polynomial of every layer."""
    return [
        {(k, m): c for k, layer in enumerate(layers) for m, c in layer[j].terms.items()}
        for j in range(width)
    ]


def reduced_basis(
    polynomials: Sequence[Polynomial], order: Grevlex, solver: LinearSolver
) -> list[Polynomial]:
    """The monic basis of the span in which no leading monomial occurs twice, ascending."""
    monomials = sorted({m for p in polynomials for m in p.terms}, key=order.key, reverse=True)
    column = {m: j for j, m in enumerate(monomials)}
    rows = solver.echelon([{column[m]: c for m, c in p.terms.items()} for p in polynomials])
    return [Polynomial({monomials[j]: c for j, c in row.items()}) for row in reversed(rows)]


def independent(columns: Sequence[Mapping[Label, Scalar]], solver: LinearSolver) -> list[int]:
    """The indices of the columns that do not depend on earlier ones."""
    dependent = {max(relation) for relation in solver.relations(columns)}
    return [j for j in range(len(columns)) if j not in dependent]


def add_multiple(
    target: dict[Label, Scalar], weight: Scalar, source: Mapping[Label, Scalar]
) -> None:
    for label, entry in source.items():
        if total := target.get(label, 0) + weight * entry:
            target[label] = total
        else:
            target.pop(label, None)


class Span(Generic[Label]):
    """A small space that grows one vector at a time, for the steps that have no backend."""

    def __init__(self, vectors: Iterable[Mapping[Label, Scalar]] = ()) -> None:
        self._rows: list[tuple[Label, dict[Label, Scalar], Vector]] = []
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self._rows)

    def _reduce(self, vector: Mapping[Label, Scalar]) -> tuple[dict[Label, Scalar], Vector]:
        rest: dict[Label, Scalar] = dict(vector)
        used: Vector = {}
        for pivot, row, origin in self._rows:
            if pivot in rest:
                weight = ratio(rest[pivot], row[pivot])
                add_multiple(rest, -weight, row)
                add_multiple(used, weight, origin)
        return rest, used

    def coordinates(self, vector: Mapping[Label, Scalar]) -> Vector | None:
        """The vector in terms of those that enlarged the span; None if it lies outside."""
        rest, used = self._reduce(vector)
        return None if rest else used

    def add(self, vector: Mapping[Label, Scalar]) -> bool:
        """Whether the vector enlarged the span."""
        rest, used = self._reduce(vector)
        if rest:
            origin = {j: -weight for j, weight in used.items()} | {len(self._rows): 1}
            self._rows.append((next(iter(rest)), rest, origin))
        return bool(rest)
