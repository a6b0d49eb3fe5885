"""Ideals, which compute a Gröbner basis only when no cheaper test answers."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations, compress

from liepost import tuning
from liepost.algebra.elimination import solved
from liepost.algebra.interfaces import Backend
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, ZERO, Polynomial
from liepost.algebra.span import reduced_basis


class Ideal:
    """An ideal of polynomials over the rationals, given by generators.

    >>> import liepost as lp
    >>> x, y = map(Polynomial.variable, "xy")
    >>> Ideal([x * y - 1, y * y - 1], Grevlex.of("xy"), lp.get_backend()).contains([x - y])
    True
    """

    def __init__(self, generators: Iterable[Polynomial], order: Grevlex, backend: Backend) -> None:
        self.generators = list(dict.fromkeys(filter(None, generators)))
        self.order, self.backend = order, backend
        self._basis: list[Polynomial] | None = None

    def __add__(self, more: Iterable[Polynomial]) -> "Ideal":
        return Ideal([*(self._basis or self.generators), *more], self.order, self.backend)

    @property
    def basis(self) -> list[Polynomial]:
        """The reduced Gröbner basis, primitive and ascending."""
        if self._basis is None:
            if len(self.generators) <= 1:
                basis = self.generators
            elif self._is_linear:
                basis = reduced_basis(self.generators, self.order, self.backend.linear)
            else:
                variables = self.order.variables(self.generators)
                basis = self.backend.groebner.basis(self.generators, variables)
            self._basis = [ONE] if any(p.is_constant for p in basis) else self.order.distinct(basis)
        return self._basis

    @property
    def is_whole_ring(self) -> bool:
        return self.basis == [ONE]

    @property
    def _is_linear(self) -> bool:
        return all(g.degree <= 1 for g in self.generators)

    @cached_property
    def _parts(self) -> "tuple[Ideal, Ideal] | None":
        """The linear generators, if they are many, and the others reduced by them."""
        linear = Ideal((g for g in self.generators if g.degree <= 1), self.order, self.backend)
        if len(linear.generators) < tuning.IDEAL_MANY_LINEAR:
            return None
        others = linear.remainders([g for g in self.generators if g.degree > 1])
        return linear, Ideal(others, self.order, self.backend)

    def remainders(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """Return the normal forms, which are zero exactly for the members of the ideal."""
        if not self.generators or not any(polynomials):
            return list(polynomials)
        if self._is_linear:
            return self._substitute(polynomials)
        if self._basis is None and (parts := self._parts):
            return parts[1].remainders(parts[0].remainders(polynomials))
        variables = self.order.variables([*self.generators, *polynomials])
        engine = self.backend.groebner
        if self._basis is None and len(self.generators) > 1:
            basis = engine.basis_unless_members(self.generators, polynomials, variables)
            if basis is None:
                return [ZERO] * len(polynomials)
            self._basis = self.order.distinct(basis)
        return engine.reduce(polynomials, self.basis, variables)

    def _substitute(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        if self.is_whole_ring:
            return [ZERO] * len(polynomials)
        leaders = {self.order.leading(equation)[0]: equation for equation in self.basis}
        values = {name: solved(equation, name) for name, equation in leaders.items()}
        return self.backend.ring.substitute(polynomials, values)

    def contains(self, polynomials: Sequence[Polynomial]) -> bool:
        return not any(self.remainders(polynomials))

    def non_members(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        return list(compress(polynomials, self.remainders(polynomials)))

    def codimension_exceeds(self, bound: int) -> bool:
        """Tell whether no `bound` variables meet all the leading monomials of the basis."""
        supports = [set(self.order.leading(g)) for g in self.basis]
        names = sorted(set().union(*supports))
        covers = combinations(names, min(bound, len(names)))
        return not any(all(s.intersection(cover) for s in supports) for cover in covers)
