"""Taylor coefficients of the solution of a stratified system, computed on demand.

A principal coefficient comes from its rule by Cauchy products of lower ones. This never forms a
high derivative symbolically, and it works over any ring: exact polynomials in the free initial
values, or residues at many points at once.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from math import factorial, perm, prod
from operator import add, sub
from typing import Generic, Protocol, TypeVar

from liepost import tuning
from liepost.algebra.interfaces import PolynomialRing
from liepost.algebra.polynomial import ONE, ZERO, Monomial, Polynomial, Scalar, ratio
from liepost.dynamics.jets import Jets
from liepost.language.symbols import Derivative, Orders, shifted

Value = TypeVar("Value")


class Arithmetic(Protocol[Value]):
    """The ring of the coefficients. A sum has at least one term, and None stands for zero."""

    one: Value

    def combination(self, parts: Sequence[tuple[Scalar, Value]]) -> Value | None: ...

    def dot(self, pairs: Sequence[tuple[Value, Value]]) -> Value | None: ...


class _ExactArithmetic:
    """Polynomials as coefficients. Large products go through the backend's ring."""

    one = ONE

    def __init__(self, ring: PolynomialRing) -> None:
        self.ring = ring

    def combination(self, parts: Sequence[tuple[Scalar, Polynomial]]) -> Polynomial | None:
        return Polynomial.combination(parts) or None

    def dot(self, pairs: Sequence[tuple[Polynomial, Polynomial]]) -> Polynomial | None:
        if sum(len(a) * len(b) for a, b in pairs) >= tuning.TAYLOR_LEAST_PRODUCTS:
            return self.ring.dot([pairs])[0] or None
        return Polynomial.dot(pairs) or None


def factorials(orders: Orders) -> int:
    return prod(map(factorial, orders))


def _box(orders: Orders) -> list[Orders]:
    """List the multi-indices up to `orders`. Reversed, the list holds their complements."""
    return list(product(*(range(k + 1) for k in orders)))


class Taylor(Generic[Value]):
    """The series of a solution. `initial` gives the values at the origin that no rule gives.

    Coefficients are those of the powers of t - t0. Switches and inputs keep their first values.
    """

    def __init__(
        self, jets: Jets, arithmetic: Arithmetic[Value], initial: Callable[[str], Value | None]
    ) -> None:
        self.jets, self.arithmetic, self.initial = jets, arithmetic, initial
        self.symbols, self.is_constant = jets.symbols, jets.system.notation.is_constant
        self._known: dict[Monomial, dict[Orders, Value | None]] = {}

    def coefficient(self, polynomial: Polynomial, orders: Orders) -> Value | None:
        """Return the coefficient with these orders in the polynomial's series, or None for 0."""
        return self._sum([(c, self._monomial(m, orders)) for m, c in polynomial.terms.items()])

    def _sum(self, parts: Iterable[tuple[Scalar, Value | None]]) -> Value | None:
        present = [(weight, value) for weight, value in parts if value is not None]
        if len(present) == 1 and present[0][0] == 1:
            return present[0][1]
        return self.arithmetic.combination(present) if present else None

    def _monomial(self, monomial: Monomial, orders: Orders) -> Value | None:
        known = self._known.setdefault(monomial, {})
        if orders not in known:
            if len(monomial) > 1:
                known[orders] = self._product(monomial, orders)
            elif monomial:
                known[orders] = self._variable(monomial[0], orders)
            else:
                known[orders] = None if any(orders) else self.arithmetic.one
        return known[orders]

    def _product(self, monomial: Monomial, orders: Orders) -> Value | None:
        """Return a monomial's coefficient, as the Cauchy product of two of its factors."""
        left = tuple(filter(self.is_constant, monomial))
        if 0 < len(left) < len(monomial):
            right = tuple(v for v in monomial if not self.is_constant(v))
            indices = [(self.symbols.no_orders, orders)]
        else:
            left, right = monomial[: len(monomial) // 2], monomial[len(monomial) // 2 :]
            box = _box(orders)
            indices = list(zip(box, reversed(box), strict=True))
        firsts, seconds = self._known.setdefault(left, {}), self._known.setdefault(right, {})
        pairs = []
        for i, j in indices:
            a = firsts[i] if i in firsts else self._monomial(left, i)
            if a is not None:
                b = seconds[j] if j in seconds else self._monomial(right, j)
                if b is not None:
                    pairs.append((a, b))
        return self.arithmetic.dot(pairs) if pairs else None

    def _variable(self, name: str, orders: Orders) -> Value | None:
        if derivative := self.symbols.derivatives.get(name):
            total = tuple(map(add, orders, derivative.orders))
            if total == orders:
                return self._function(Derivative(name, orders))
            weight = prod(map(perm, total, derivative.orders))
            return self._sum([(weight, self._monomial((derivative.function,), total))])
        if name in self.symbols.independent and any(orders):
            is_own = sum(orders) == 1 and orders[self.symbols.independent.index(name)]
            return self.arithmetic.one if is_own else None
        if (rewritten := self.jets.value(name)) is not None:
            return self.coefficient(rewritten, orders)
        if not any(orders):
            return self.initial(name)
        varies = name in self.jets.atoms and not self.is_constant(name)
        return self._atom(name, orders) if varies else None

    def _function(self, derivative: Derivative) -> Value | None:
        """Return an unknown function's coefficient, from its rule or else its initial value."""
        rule, orders = self.jets.origin.rule_for(derivative), derivative.orders
        if rule is None:
            value = self.initial(self.symbols.name(derivative))
            return self._sum([(ratio(1, factorials(orders)), value)])
        rest = tuple(map(sub, orders, rule.leader.orders))
        weight = ratio(1, prod(map(perm, orders, rule.leader.orders)))
        parts = ((weight * c, self._monomial(m, rest)) for m, c in rule.value.terms.items())
        if not rule.zeroed:
            return self._sum(parts)
        with self.jets.guard(rule, orders):
            return self._sum(parts)

    def _atom(self, name: str, orders: Orders) -> Value | None:
        """Return an atom's coefficient from w' = slope * argument', in any one direction."""
        i = next(i for i, k in enumerate(orders) if k)
        box, pairs = _box(shifted(orders, i, -1)), []
        for slope, argument in self.jets.atoms.differential(name):
            for low, rest in zip(box, reversed(box), strict=True):
                weight = ratio(rest[i] + 1, orders[i])
                b = self._sum([(weight, self.coefficient(argument, shifted(rest, i)))])
                if b is not None and (a := self.coefficient(slope, low)) is not None:
                    pairs.append((a, b))
        return self.arithmetic.dot(pairs) if pairs else None


class ExactTaylor(Taylor[Polynomial]):
    """The series of a solution, with polynomials in the free initial values as coefficients."""

    def __init__(self, jets: Jets, initial: Callable[[str], Polynomial]) -> None:
        super().__init__(jets, _ExactArithmetic(jets.ring), lambda name: initial(name) or None)

    def term(self, polynomial: Polynomial, *orders: int) -> Polynomial:
        return self.coefficient(polynomial, orders) or ZERO
