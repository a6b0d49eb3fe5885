"""Row operations on polynomials in the unknown constants, without fractions."""

from collections.abc import Collection, Sequence
from typing import Any

from liepost.algebra.loci import Locus
from liepost.algebra.polynomial import ONE, ZERO, Polynomial
from liepost.algebra.span import Field, Row
from liepost.errors import ResourceError, option
from liepost.runtime.budget import Budget


class TooHardError(ResourceError):
    """The entries of an elimination grew past its budget."""


def spend(budget: Budget, work: int) -> None:
    """Charge this many products of terms, and give up if the budget does not cover them."""
    budget.spend(work)
    if budget.left < 0:
        raise TooHardError(
            "the coefficients grew too large in the unknown constants; "
            f"give some with {option('set')}"
        )


def size(p: Polynomial) -> tuple[int, int]:
    """Return the number of terms and the degree, by which pivots are compared."""
    return len(p), p.degree


class Generic(Field):
    """Fraction-free row operations at a generic point of a locus, where any entry is a pivot."""

    def __init__(self, locus: Locus, budget: Budget) -> None:
        self.locus, self.budget, self.ring = locus, budget, locus.backend.ring

    def cost(self, row: Row) -> Any:
        return (1, 0) if len(row) == 1 else min(map(size, row.values())), len(row)

    def pivots(self, row: Row) -> Collection[int]:
        least = min(map(size, row.values()))
        return [j for j, p in row.items() if size(p) == least]

    def reduced(self, row: Row) -> Row:
        """Return the row in normal form on the locus, without its zeros."""
        forms = self.locus.reduce(list(row.values()))
        return {j: p for j, p in zip(row, forms, strict=True) if p}

    def cancelled(self, row: Row) -> Row:
        """Return the row divided by the common factor of its entries."""
        entries = list(row.values())
        if not entries or any(p.is_constant for p in entries):
            return row
        common = self.ring.gcd(entries)
        return dict(zip(row, self.ring.divide(entries, common), strict=True))

    def scaled(self, row: Row, pivot: int) -> Row:
        if len(row) == 1:
            return {pivot: ONE}
        entry = row[pivot]
        if entry.is_constant or not self.locus.is_number(entry):
            row = self.cancelled(row)
            scale = row[pivot].constant_term if row[pivot].is_constant else row[pivot].content
            return {j: p / scale for j, p in row.items()}
        inverse = self.locus.inverse(entry)
        return self.reduced({j: p * inverse for j, p in row.items()}) if inverse else row

    def clear(self, target: Row, pivot: int, row: Row) -> None:
        lead, weight = row[pivot], -target.pop(pivot)
        changed = [j for j in (row if lead == ONE else {*row, *target}) if j != pivot]
        pairs = [[(lead, target.get(j, ZERO)), (weight, row.get(j, ZERO))] for j in changed]
        spend(self.budget, sum(len(a) * len(b) + 2 for both in pairs for a, b in both))
        sums = self.ring.dot(pairs) if pairs else []
        forms = self.locus.reduce(sums) if self.locus.bound else sums
        for j, p in zip(changed, forms, strict=True):
            if p:
                target[j] = p
            else:
                target.pop(j, None)
        if lead != ONE:
            target.update(self.cancelled(target))


class Everywhere(Generic):
    """Row operations that hold at every point of a locus where the `nonzero` factors are not 0."""

    def __init__(self, locus: Locus, budget: Budget, nonzero: Sequence[Polynomial] = ()) -> None:
        super().__init__(locus, budget)
        self.nonzero = nonzero

    def without_nonzero(self, entries: list[Polynomial]) -> list[Polynomial]:
        """Divide the entries by each `nonzero` factor as often as it divides them all."""
        for factor in self.nonzero:
            while entries and min(p.degree for p in entries) >= factor.degree:
                quotients = list(filter(None, self.ring.divide(entries, factor)))
                if len(quotients) < len(entries):
                    break
                entries = quotients
        return entries

    def _is_unit(self, p: Polynomial) -> bool:
        if self.locus.is_number(p):
            return p.is_constant or self.locus.is_irreducible
        return self.without_nonzero([p])[0].is_constant

    def pivots(self, row: Row) -> Collection[int]:
        numbers = [j for j, p in row.items() if p.is_constant]
        return numbers or [j for j, p in row.items() if self._is_unit(p)]

    def cancelled(self, row: Row) -> Row:
        return dict(zip(row, self.without_nonzero(list(row.values())), strict=True))
