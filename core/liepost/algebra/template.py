"""Templates: the finite-dimensional spaces of polynomials in which a search runs."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

from liepost import limits
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import LinearSolver
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Monomial, Polynomial
from liepost.algebra.span import independent, reduced_basis
from liepost.errors import option


class Template(NamedTuple):
    """A basis that ascends by leading monomial.

    A `graded` template consists of the monomials up to a degree, less those that known
    identities rewrite. It holds the multiples of its invariants, so a search can skip them.
    """

    elements: list[Polynomial]
    graded: bool

    @staticmethod
    def spanned_by(
        polynomials: Sequence[Polynomial], order: Grevlex, solver: LinearSolver
    ) -> "Template":
        """Return the template of the linear combinations of these polynomials."""
        return Template(reduced_basis(polynomials, order, solver), graded=False)

    @staticmethod
    def of_degree(
        degree: int, entries: Sequence[Polynomial], order: Grevlex, solver: LinearSolver
    ) -> "Template":
        """Return the template of all polynomials of at most this degree in the entries."""
        entries = list(dict.fromkeys(entries))
        check_size(len(entries), degree)
        names = [name for entry in entries if (name := entry.as_variable())]
        if len(names) == len(entries):
            ascending = monomials(order.descending(names), degree)
            return Template([Polynomial({m: 1}) for m in ascending], graded=True)
        choices = (c for k in range(degree + 1) for c in combinations_with_replacement(entries, k))
        return Template.spanned_by(list(map(Polynomial.product, choices)), order, solver)

    def modulo(self, identities: Ideal) -> "Template":
        """Return the template without the elements that identities express by smaller ones."""
        if not identities.generators:
            return self
        forms = [p.terms for p in identities.remainders(self.elements)]
        kept = independent(forms, identities.backend.linear)
        return Template([self.elements[j] for j in kept], self.graded)


def size_hint() -> str:
    """Return the advice for a template that is too large."""
    return f"lower {option('degree')}, or name fewer indeterminates with {option('over')}"


def check_size(indeterminates: int, degree: int) -> None:
    """Raise an error if a template of this degree exceeds the limits."""
    hint = size_hint()
    limits.TEMPLATE.check(degree, hint=hint)
    limits.EXPONENT.check(degree, hint=hint)
    limits.TEMPLATE.check(comb(indeterminates + degree, degree), hint=hint)


def monomials(descending: Sequence[str], degree: int, least: int = 0) -> list[Monomial]:
    """Return the monomials of degree `least` to `degree`, ascending in grevlex."""
    ascending = descending[::-1]
    return [
        tuple(sorted(choice))
        for k in range(least, degree + 1)
        for choice in combinations_with_replacement(ascending, k)
    ]
