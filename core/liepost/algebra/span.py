"""Linear algebra on polynomials and on sparse vectors, and the one sparse Gaussian elimination.

The elimination is written against `Field`, so it serves rationals, residues, FLINT's numbers and
polynomials alike. `Echelon` takes rows one at a time. `triangulate` takes a whole matrix, and
chooses its pivots so that it stays sparse.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from math import inf
from typing import Any, Generic, TypeVar

from liepost.algebra.interfaces import LinearSolver, Vector
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, ratio

Label = TypeVar("Label", bound=Hashable)
Item = TypeVar("Item")
Row = dict[int, Any]


def combine(weights: Vector, polynomials: Sequence[Polynomial]) -> Polynomial:
    """Return the linear combination of the polynomials with these weights."""
    return Polynomial.combination((weight, polynomials[j]) for j, weight in weights.items())


def stacked(
    layers: Sequence[Sequence[Polynomial]], width: int
) -> list[dict[tuple[int, Monomial], Scalar]]:
    """Return columns of which the j-th holds the coefficients of each layer's j-th polynomial."""
    return [
        {(k, m): c for k, layer in enumerate(layers) for m, c in layer[j].terms.items()}
        for j in range(width)
    ]


def reduced_basis(
    polynomials: Sequence[Polynomial], order: Grevlex, solver: LinearSolver
) -> list[Polynomial]:
    """Return the ascending monic basis of the span in reduced echelon form."""
    monomials = sorted({m for p in polynomials for m in p.terms}, key=order.key, reverse=True)
    column = {m: j for j, m in enumerate(monomials)}
    rows = solver.echelon([{column[m]: c for m, c in p.terms.items()} for p in polynomials])
    return [Polynomial({monomials[j]: c for j, c in row.items()}) for row in reversed(rows)]


def independent(columns: Sequence[Mapping[Label, Scalar]], solver: LinearSolver) -> list[int]:
    """Return the indices of the columns that do not depend on earlier ones."""
    dependent = {max(relation) for relation in solver.relations(columns)}
    return [j for j in range(len(columns)) if j not in dependent]


def add_multiple(target: dict[Label, Any], weight: Any, source: Mapping[Label, Any]) -> None:
    """Add weight * source to the target in place, and drop the entries that cancel."""
    for label, entry in source.items():
        if label not in target:
            target[label] = weight * entry
        elif total := target[label] + weight * entry:
            target[label] = total
        else:
            del target[label]


class Field:
    """Row operations, here on rationals. Other coefficients override what differs."""

    def scaled(self, row: Row, pivot: int) -> Row:
        """Return the multiple of the row that `clear` needs, with 1 at the pivot."""
        return {j: ratio(entry, row[pivot]) for j, entry in row.items()}

    def clear(self, target: Row, pivot: int, row: Row) -> None:
        """Remove the target's entry at the pivot, by means of a scaled row."""
        add_multiple(target, -target[pivot], row)

    def leader(self, row: Row) -> int | None:
        """Return the pivot of a reduced row in an echelon form, or None if it counts as 0."""
        return min(row, default=None)

    def pivots(self, row: Row) -> Collection[int]:
        """Return the columns at which this row may serve as a pivot row."""
        return row

    def cost(self, row: Row) -> Any:
        """Return the key by which rows are chosen, the least first."""
        return len(row)


class Echelon:
    """A row space in reduced echelon form. `rows` maps each pivot, a row's least index, to it."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.rows: dict[int, Row] = {}

    def reduced(self, vector: Mapping[int, Any]) -> Row:
        """Return what is left of the vector once its entries at the pivots are cleared."""
        rest = dict(vector)
        for pivot in vector:
            if pivot in self.rows and pivot in rest:
                self.field.clear(rest, pivot, self.rows[pivot])
        return rest

    def add(self, vector: Mapping[int, Any]) -> bool:
        """Add a vector that has no zero entry, and tell whether it enlarged the space."""
        rest = self.reduced(vector)
        if (pivot := self.field.leader(rest)) is not None:
            new = self.field.scaled(rest, pivot)
            for row in self.rows.values():
                if pivot in row:
                    self.field.clear(row, pivot, new)
            self.rows[pivot] = new
        return pivot is not None


def triangulate(rows: list[Row], field: Field, most_fill: float = inf) -> list[tuple[int, Row]]:
    """Return pivots and their rows, by Markowitz's rule: the cheapest row's rarest column.

    No row has an entry at an earlier pivot. A used row is emptied in `rows`. One that has no
    pivot, or would touch more than `most_fill` entries, stays there.

    >>> triangulate([{0: 1, 1: 1}, {0: 2, 1: 2}], Field())
    [(0, {0: 1, 1: 1})]
    """
    holders: dict[int, set[int]] = {}
    for i, row in enumerate(rows):
        for j in row:
            holders.setdefault(j, set()).add(i)
    costs = {i: field.cost(row) for i, row in enumerate(rows) if row}
    heap = [(cost, i) for i, cost in costs.items()]
    heapify(heap)
    steps = []
    while heap:
        cost, i = heappop(heap)
        row = rows[i]
        if not row or cost != costs[i] or not (candidates := field.pivots(row)):
            continue
        pivot = min(candidates, key=lambda j: (len(holders[j]), j))
        if len(row) > 4 and (len(row) - 1) * (len(holders[pivot]) - 1) > most_fill:
            continue
        for j in row:
            holders[j].discard(i)
        row, rows[i] = field.scaled(row, pivot), {}
        steps.append((pivot, row))
        for k in [k for k in holders[pivot] if pivot in rows[k]]:
            other = rows[k]
            field.clear(other, pivot, row)
            for j in row:
                (holders[j].add if j in other else holders[j].discard)(k)
            if other:
                costs[k] = field.cost(other)
                heappush(heap, (costs[k], k))
    return steps


class Span(Generic[Label]):
    """A small space that grows one vector at a time, for the steps that have no backend."""

    def __init__(self, vectors: Iterable[Mapping[Label, Scalar]] = ()) -> None:
        # Labels get negative indices. Index k >= 0 records how much of the k-th vector a row holds.
        self._index: dict[Label, int] = {}
        self._echelon = Echelon(Field())
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self._echelon.rows)

    def _reduced(self, vector: Mapping[Label, Scalar]) -> tuple[Row, bool]:
        index = self._index
        row = {index.setdefault(label, -1 - len(index)): c for label, c in vector.items() if c}
        rest = self._echelon.reduced(row)
        return rest, min(rest, default=0) < 0

    def coordinates(self, vector: Mapping[Label, Scalar]) -> Vector | None:
        """Return the vector in terms of those that enlarged the span, or None if outside."""
        rest, is_outside = self._reduced(vector)
        return None if is_outside else {k: -c for k, c in rest.items()}

    def add(self, vector: Mapping[Label, Scalar]) -> bool:
        """Add the vector, and tell whether it enlarged the span."""
        rest, is_outside = self._reduced(vector)
        return is_outside and self._echelon.add(rest | {len(self): 1})


def dependencies(
    items: Iterable[tuple[Item, Mapping[Label, Scalar]]],
) -> Iterator[tuple[Item, list[tuple[Item, Scalar]]]]:
    """Yield each item whose vector is a combination of earlier ones, with those and their weights.

    >>> list(dependencies([("a", {0: 1}), ("b", {1: 1}), ("c", {0: 2, 1: -1})]))
    [('c', [('a', 2), ('b', -1)])]
    """
    span, basis = Span[Label](), []
    for item, vector in items:
        if (weights := span.coordinates(vector)) is None:
            span.add(vector)
            basis.append(item)
        else:
            yield item, [(basis[j], k) for j, k in weights.items()]
