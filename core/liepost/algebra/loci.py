"""Loci: the sets of values of the unknown constants at which some polynomials vanish.

A locus is kept solved for as many constants as its equations allow. It is split into components
by factoring its Gröbner basis and, where it is finite, the minimal polynomial of a linear form.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import comb

from liepost import tuning
from liepost.algebra.elimination import eliminate, solvable_for
from liepost.algebra.factoring import factors
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Backend
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, Monomial, Polynomial, Scalar, variables_of
from liepost.algebra.roots import real_roots, univariate
from liepost.algebra.span import Span, combine
from liepost.algebra.template import monomials

_Z = "#z"


class Locus:
    """The zeros of some equations. `values` solves for some constants; `ideal` binds the rest."""

    def __init__(self, equations: Iterable[Polynomial], order: Grevlex, backend: Backend) -> None:
        self.order, self.backend = order, backend
        self.values: dict[str, Polynomial] = {}
        rest = list(equations)
        while True:
            values, rest = eliminate(rest, lambda names, _: max(names, key=order.rank))
            self.values = {v: p.substitute(values) for v, p in self.values.items()} | values
            self.ideal = Ideal(rest, order, backend)
            rest = self.ideal.basis
            if not any(map(solvable_for, rest)):
                break
        solved = self.ideal.remainders(list(self.values.values()))
        self.values = dict(zip(self.values, solved, strict=True))

    @cached_property
    def conditions(self) -> list[Polynomial]:
        """Polynomials whose common zeros are the locus."""
        solved = (Polynomial.variable(v) - p for v, p in self.values.items())
        return self.order.distinct([*solved, *self.ideal.basis])

    @cached_property
    def key(self) -> tuple[Polynomial, ...]:
        """The reduced Gröbner basis, which is the same for loci with the same ideal."""
        return tuple(Ideal(self.conditions, self.order, self.backend).basis)

    @cached_property
    def bound(self) -> set[str]:
        """The constants in the equations that could not be solved."""
        return variables_of(self.ideal.basis)

    def reduce(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """Return normal forms, which are 0 for the polynomials of the locus's ideal."""
        if self.values:
            polynomials = self.backend.ring.substitute(polynomials, self.values)
        if self.bound and not self.bound.isdisjoint(variables_of(polynomials)):
            return self.ideal.remainders(polynomials)
        return list(polynomials)

    def lies_in(self, other: Locus) -> bool:
        """Tell whether the other locus's equations follow from this one's."""
        return not any(self.reduce(other.conditions))

    @cached_property
    def _is_finite(self) -> bool:
        """Whether the bound constants have finitely many values."""
        leading = (set(self.order.leading(g)) for g in self.ideal.basis)
        return self.bound <= {names.pop() for names in leading if len(names) == 1}

    def _powers(self, p: Polynomial) -> tuple[list[Polynomial], dict[int, Scalar]]:
        """Return the independent powers of p on a finite locus, and the next in their terms."""
        span: Span[Monomial] = Span()
        powers = [ONE]
        while (weights := span.coordinates(powers[-1].terms)) is None:
            span.add(powers[-1].terms)
            powers += self.ideal.remainders([powers[-1] * p])
        return powers[:-1], weights

    def is_number(self, p: Polynomial) -> bool:
        """Tell whether p is an algebraic number on each component."""
        return p.is_constant or (p.variables <= self.bound and self._is_finite)

    def inverse(self, p: Polynomial) -> Polynomial | None:
        """Return 1/p for a number, from its minimal polynomial; None if it is 0 somewhere."""
        powers, weights = self._powers(p)
        if 0 not in weights:
            return None
        lower = ((-c, powers[k - 1]) for k, c in weights.items() if k)
        return (powers[-1] + Polynomial.combination(lower)) / weights[0]

    @cached_property
    def _minimal_factors(self) -> tuple[Polynomial, dict[Polynomial, int], bool]:
        """A linear form, its minimal polynomial's factors, and whether it separates the points."""
        variables = [Polynomial.variable(v) for v in sorted(self.bound)]
        form = Polynomial.sum(v * (k**3 + 3 * k + 1) for k, v in enumerate(variables))
        powers, weights = self._powers(form)
        minimal = Polynomial({(_Z,) * len(powers): 1} | {(_Z,) * k: -c for k, c in weights.items()})
        span = Span(p.terms for p in powers)
        separates = all(span.coordinates(v.terms) is not None for v in variables)
        return form, factors(minimal, Grevlex.of([_Z]), self.backend.ring), separates

    @cached_property
    def _splitting(self) -> list[Polynomial]:
        """The factors of a member of the ideal, if one is found that is not irreducible."""
        for g in self.ideal.basis:
            if sum((found := factors(g, self.order, self.backend.ring)).values()) > 1:
                return list(found)
        if len(self.ideal.basis) > 1 and self._is_finite:
            form, found, _ = self._minimal_factors
            if sum(found.values()) > 1:
                return [f.substitute({_Z: form}) for f in found]
        return []

    @cached_property
    def is_irreducible(self) -> bool:
        """Whether its ideal is known to be prime."""
        if self._splitting:
            return False
        return len(self.ideal.basis) <= 1 or (self._is_finite and self._minimal_factors[2])

    def _has_no_real_point(self) -> bool:
        """Tell whether an irreducible locus visibly has no real point."""
        equations = list(self.ideal.basis)
        if len(equations) > 1 and self._is_finite:
            equations = list(self._minimal_factors[1])
        return any(
            p.degree % 2 == 0 and not real_roots(univariate(p))
            if len(p.variables) == 1
            else p.constant_term > 0
            and all(c > 0 and m[::2] == m[1::2] for m, c in p.terms.items())
            for p in equations
        )

    def _saturating(self, nonzero: Sequence[Polynomial]) -> list[Polynomial]:
        """Return equations of low degree that follow where these polynomials are not 0."""
        product = Polynomial.product(self.reduce(nonzero))
        names = self.order.descending(self.bound | product.variables)
        degree = max(g.degree for g in self.ideal.basis)
        if product.is_constant or comb(len(names) + degree, degree) > tuning.PARAMETRIC_MONOMIALS:
            return []
        inverted = [*self.ideal.basis, product * Polynomial.variable(_Z) - 1]
        candidates = [Polynomial({m: 1}) for m in monomials(names, degree)]
        forms = Ideal(inverted, Grevlex.of([_Z, *names]), self.backend).remainders(candidates)
        relations = self.backend.linear.relations([p.terms for p in forms])
        return self.ideal.non_members([combine(vector, candidates) for vector in relations])

    def components(
        self, equations: Iterable[Polynomial], nonzero: Sequence[Polynomial] = ()
    ) -> list[Locus]:
        """Return loci that cover the real points where the equations hold and no `nonzero` is 0.

        >>> from liepost.framework.selection import get_backend
        >>> a, anywhere = Polynomial.variable("a"), Locus([], Grevlex.of(["a"]), get_backend())
        >>> [part.values["a"] for part in anywhere.components([a**4 - a], nonzero=[a])] == [ONE]
        True
        """
        locus = Locus([*self.conditions, *equations], self.order, self.backend)
        if locus.ideal.is_whole_ring or not all(locus.reduce(nonzero)):
            return []
        if not locus._splitting:
            if not locus.is_irreducible and (more := locus._saturating(nonzero)):
                return locus.components(more, nonzero)
            return [] if locus._has_no_real_point() else [locus]
        found = {c.key: c for f in locus._splitting for c in locus.components([f], nonzero)}
        parts = found.values()
        return [a for a in parts if not any(a is not b and a.lies_in(b) for b in parts)]
