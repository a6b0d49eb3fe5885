"""The kernel of a sparse matrix whose entries are polynomials in the unknown constants.

Generically the kernel is first taken at random values. That bounds its dimension from above, and
tells which columns each vector needs; only those are then eliminated with polynomial entries.

The rank can drop only where a pivot vanishes. So the pivots that are numbers go first, and what
is left is small. On each factor of another pivot the elimination branches: it is 0, or it is not.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from liepost import tuning
from liepost.algebra.factoring import factors
from liepost.algebra.fraction_free import Everywhere, Generic, size, spend
from liepost.algebra.fraction_free import TooHardError as TooHardError
from liepost.algebra.interfaces import Vector
from liepost.algebra.loci import Locus
from liepost.algebra.polynomial import ONE, Monomial, Polynomial, Scalar, variables_of
from liepost.algebra.polynomial import by_constants as by_constants
from liepost.algebra.span import Echelon, Row, independent, triangulate
from liepost.runtime.budget import Budget
from liepost.runtime.progress import report
from liepost.runtime.seeds import random_source

Column = Mapping[Any, Polynomial]
Weights = dict[int, Polynomial]


class Case(NamedTuple):
    """A locus of the constants, and the kernel at its generic point."""

    locus: Locus
    kernel: list[Weights]


class Classification(NamedTuple):
    """The generic kernel, and the cases in which the kernel is larger.

    If `is_complete`, the nullity at any real point is the largest of the cases that hold it.
    """

    generic: list[Weights]
    cases: list[Case]
    is_complete: bool


def as_weights(vector: Vector) -> Weights:
    """Return a vector of numbers as one of constant polynomials."""
    return {j: Polynomial.constant(c) for j, c in vector.items()}


def _rows(columns: Sequence[Column], locus: Locus) -> list[Row]:
    forms = iter(locus.reduce([p for column in columns for p in column.values()]))
    rows: dict[Hashable, Row] = {}
    for j, column in enumerate(columns):
        for label in column:
            if entry := next(forms):
                rows.setdefault(label, {})[j] = entry
    return list(rows.values())


def _solutions(
    steps: Sequence[tuple[int, Row]], unknowns: Collection[int], field: Generic
) -> list[Weights]:
    """Return the kernel of a triangular system, by back substitution."""
    vectors = []
    for free in sorted(set(unknowns) - {pivot for pivot, _ in steps}):
        vector = {free: ONE}
        for pivot, row in reversed(steps):
            pairs = [(p, vector[j]) for j, p in row.items() if j in vector]
            spend(field.budget, sum(len(a) * len(b) for a, b in pairs))
            if pairs and (total := field.locus.reduce(field.ring.dot([pairs]))[0]):
                lead, total = field.cancelled({0: row[pivot], 1: total}).values()
                if lead != ONE:
                    vector = field.reduced({j: p * lead for j, p in vector.items()})
                vector[pivot] = -total
        vectors.append(vector)
    return echelon_basis(vectors, field)


def echelon_basis(vectors: Iterable[Weights], field: Generic) -> list[Weights]:
    """Return a basis of their span that ascends by the last index, at which the others are 0."""
    echelon = Echelon(field)
    for vector in vectors:
        # With negated indices, the echelon form has its pivots at the last entries.
        echelon.add({-j: p for j, p in vector.items()})
    rows = (field.scaled(echelon.rows[last], last) for last in sorted(echelon.rows, reverse=True))
    return [{-j: p for j, p in row.items()} for row in rows]


def _lifted(support: Vector, rows: list[tuple[Row, Vector]], field: Generic) -> list[Weights]:
    """Solve for the unknowns in `support`, by short rows that are independent at a point.

    Each row comes with its values there.
    """
    rows.sort(key=lambda pair: sum(len(p) for j, p in pair[0].items() if j in support))
    numbers = [{j: c for j, c in values.items() if j in support} for _, values in rows]
    chosen = (rows[i][0] for i in independent(numbers, field.locus.backend.linear))
    restricted = [{j: p for j, p in row.items() if j in support} for row in chosen]
    return _solutions(triangulate(restricted, field), support, field)


def kernel(columns: Sequence[Column], locus: Locus) -> list[Weights]:
    """Return a basis of the relations between the columns at a generic point of the locus.

    The vectors ascend by their last index, at which the others are 0.

    >>> from liepost.algebra.order import Grevlex
    >>> from liepost.framework.selection import get_backend
    >>> a, anywhere = Polynomial.variable("a"), Locus([], Grevlex.of(["a"]), get_backend())
    >>> kernel([{"x": ONE}, {"x": a}], anywhere) == [{0: -a, 1: ONE}]
    True
    """
    field, rows = Generic(locus, Budget(tuning.PARAMETRIC_WORK)), _rows(columns, locus)
    names = variables_of(p for row in rows for p in row.values())
    if names.isdisjoint(locus.bound):
        random = random_source("constants")
        point = {name: random.randrange(2**10, 2**16) for name in sorted(names)}
        value = partial(Polynomial.evaluate, point=point, number=lambda c: c)
        special = [{j: c for j, p in row.items() if (c := value(p))} for row in rows]
        holders: list[list[int]] = [[] for _ in columns]
        for i, row in enumerate(rows):
            for j in row:
                holders[j].append(i)
        found = []
        for vector in locus.backend.linear.kernel(special, len(columns)):
            weights = as_weights(vector)
            if names and not is_relation(weights, columns, locus):
                met = sorted({i for j in vector for i in holders[j]})
                (weights,) = _lifted(vector, [(rows[i], special[i]) for i in met], field)
                if not is_relation(weights, columns, locus):
                    break  # The point was not generic.
            found.append(weights)
        else:
            return found
    return _solutions(triangulate(rows, field), range(len(columns)), field)


def is_relation(weights: Weights, columns: Sequence[Column], locus: Locus) -> bool:
    """Tell whether this combination of the columns is 0 on the locus."""
    pairs: dict[Hashable, list[tuple[Polynomial, Polynomial]]] = {}
    for j, weight in weights.items():
        for label, entry in columns[j].items():
            pairs.setdefault(label, []).append((weight, entry))
    return not any(locus.reduce([Polynomial.dot(products) for products in pairs.values()]))


def _simplified(rows: Sequence[Row], field: Everywhere) -> tuple[list[tuple[int, Row]], list[Row]]:
    """Eliminate with the pivots that vanish nowhere. Return those steps and the other rows."""
    rest = [field.cancelled(field.reduced(row)) for row in rows]
    steps = triangulate(rest, field)
    while True:
        key = field.locus.order.key
        terms = {(j, m) for row in rest for j, p in row.items() for m in p.terms}
        places = sorted(terms, key=lambda term: (key(term[1]), term[0]), reverse=True)
        index = {place: k for k, place in enumerate(places)}
        flat = [{index[j, m]: c for j, p in r.items() for m, c in p.terms.items()} for r in rest]
        spend(field.budget, len(rest) * len(places))
        rest = []
        for vector in field.locus.backend.linear.echelon(flat):
            entries: dict[int, dict[Monomial, Scalar]] = {}
            for k, c in vector.items():
                entries.setdefault(places[k][0], {})[places[k][1]] = c
            rest.append(field.cancelled({j: Polynomial(p) for j, p in entries.items()}))
        if not (more := triangulate(rest, field)):
            return steps, rest
        steps += more


def _blocks(rows: Sequence[Row]) -> list[list[Row]]:
    """Split the rows into groups that share no column."""
    blocks: list[tuple[set[int], list[Row]]] = []
    for row in rows:
        met = [block for block in blocks if not block[0].isdisjoint(row)]
        blocks = [block for block in blocks if block[0].isdisjoint(row)]
        columns = set(row).union(*(b[0] for b in met))
        blocks.append((columns, [row, *(r for b in met for r in b[1])]))
    return [members for _, members in blocks]


def _strata(rows: Sequence[Row], field: Everywhere, rank: int = 0) -> Iterator[tuple[Locus, int]]:
    """Yield loci that cover the field's, generic first, each with the rank on an open part.

    `rank` counts the pivots that were taken before.
    """
    locus, budget = field.locus, field.budget
    steps, rest = _simplified(rows, field)
    rank += len(steps)
    if not rest:
        yield locus, rank
        return
    shared = {j for row in rest if len(row) > 1 for j in row}
    lone = next((j for row in rest for j in row if j not in shared), None)
    if lone is not None or len(rest) == 1:
        # A block of rank 1 loses it only where all its entries vanish.
        block = [row for row in rest if lone is None or lone in row]
        vanishing = [p for row in block for p in row.values()]
        yield from _strata([row for row in rest if row not in block], field, rank + 1)
    else:
        entries = field.without_nonzero([min((p for r in rest for p in r.values()), key=size)])
        vanishing = [next(iter(factors(entries[0], locus.order, field.ring)))]
        yield from _strata(rest, Everywhere(locus, budget, [*field.nonzero, *vanishing]), rank)
    for component in locus.components(vanishing, field.nonzero):
        spend(budget, tuning.PARAMETRIC_WORK // tuning.PARAMETRIC_BRANCHES)
        forms = component.reduce(field.nonzero)
        nonzero = {f: None for p in forms for f in factors(p, locus.order, field.ring)}
        yield from _strata(rest, Everywhere(component, budget, list(nonzero)), rank)


def exceeding(
    generic: int,
    counts: Sequence[tuple[Locus, int]],
    lies_in: Callable[[Locus, Locus], bool] = Locus.lies_in,
) -> list[int]:
    """Return the indices of the loci whose count exceeds the generic one and all around them."""
    return [
        i
        for i, (locus, count) in enumerate(counts)
        if count > generic
        and not any(
            j != i
            and number >= count
            and lies_in(locus, other)
            and (j < i or not lies_in(other, locus) or number > count)
            for j, (other, number) in enumerate(counts)
        )
    ]


def kernel_by_cases(
    columns: Sequence[Column], locus: Locus, is_possible: Callable[[Locus], bool] = lambda _: True
) -> Classification:
    """Return the generic kernel on a locus, and the possible parts where it is larger."""
    generic, budget, is_complete = kernel(columns, locus), Budget(tuning.PARAMETRIC_WORK), True
    found: list[Case] = []
    try:
        everywhere, rows = _simplified(_rows(columns, locus), Everywhere(locus, budget))
        pending, seen = [locus], {locus.key}
        for current in pending:
            report(f"solving case {len(found) + 1} of {len(pending)} so far")
            field = Everywhere(current, budget)
            steps, rest = _simplified(rows, field)
            is_uniform = True
            if current is not locus:
                free = Generic(current, budget)
                steps = [(j, free.reduced(row)) for j, row in everywhere] + steps
                steps += triangulate([dict(row) for row in rest], free)
                vectors = _solutions(steps, range(len(columns)), free)
                if current.is_irreducible:
                    found.append(Case(current, vectors))
            for block in _blocks(rest):
                (_, usual), *others = _strata(block, field)
                is_uniform &= all(rank <= usual for _, rank in others)
                for part, rank in others:
                    if rank < usual and part.key not in seen and is_possible(part):
                        seen.add(part.key)
                        pending.append(part)
            if not current.is_irreducible:
                # Its components may differ in rank, and then it is no case.
                if is_uniform and current is not locus:
                    is_uniform = all(is_relation(v, columns, current) for v in vectors)
                    found += [Case(current, vectors)] * is_uniform
                is_complete &= is_uniform
            spend(budget, tuning.PARAMETRIC_WORK // tuning.PARAMETRIC_LOCI)
    except TooHardError:
        is_complete = False
    found.sort(key=lambda case: (len(case.locus.conditions), len(case.kernel)))
    kept = exceeding(len(generic), [(case.locus, len(case.kernel)) for case in found])
    return Classification(generic, [found[i] for i in kept], is_complete)
