"""The order of a system's variables, and its polynomials as a textbook writes them."""

from collections.abc import Iterable, Mapping
from typing import Any

from liepost.algebra.conditions import Constraint
from liepost.algebra.factoring import factors
from liepost.algebra.interfaces import PolynomialRing
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, monomial_quotient, ratio
from liepost.algebra.printing import join_terms, write_term
from liepost.atoms.table import Atoms
from liepost.language import tree
from liepost.language.printer import Written, compared, multiplied
from liepost.language.symbols import Symbols

_CONSTANT_ATOM, _CONSTANT, _INDEPENDENT, _DERIVATIVE, _ATOM, _LAST = range(6)


class Notation:
    """An order of variables. From the greatest: atoms, derivatives, independent ones, constants."""

    def __init__(self, symbols: Symbols, atoms: Atoms) -> None:
        self.symbols, self.atoms = symbols, atoms
        self.order = Grevlex(self._rank)

    def __reduce__(self) -> tuple[Any, ...]:
        return Notation, (self.symbols, self.atoms)

    def _rank(self, name: str) -> tuple[Any, ...]:
        symbols = self.symbols
        if derivative := symbols.derivatives.get(name):
            function, orders = derivative
            return _DERIVATIVE, sum(orders), -symbols.position[function], orders
        if name in symbols.inputs:
            return _DERIVATIVE, 0, -symbols.position[name], symbols.no_orders
        if name in self.atoms:
            constant = all(map(self.is_constant, self.atoms[name].inputs))
            return _CONSTANT_ATOM if constant else _ATOM, len(name), name
        kind = _INDEPENDENT if name in symbols.independent else _CONSTANT
        return kind, -symbols.position.get(name, len(symbols.position)), name

    def is_constant(self, name: str) -> bool:
        return bool(self.order.rank(name)[0] <= _CONSTANT)

    def position(self, name: str) -> tuple[Any, ...]:
        """Return a variable's sort key in a product or a list: coefficients come first."""
        kind, first, *rest = self.order.rank(name)
        if kind == _DERIVATIVE:
            return kind, first, -rest[0], [-k for k in rest[1]]
        return kind, -first if kind in (_CONSTANT, _INDEPENDENT) else first, *rest

    def listed(self, names: Iterable[str]) -> list[str]:
        """Sort names: independent variables, then functions and their atoms, then constants."""
        return sorted(names, key=lambda name: (self.is_constant(name), self.position(name)))

    def write(self, polynomial: Polynomial) -> str:
        return self.in_order({m: polynomial.terms[m] for m in self.order.monomials(polynomial)})

    def in_order(
        self, terms: Mapping[Monomial, Scalar], last: Mapping[str, str] | None = None
    ) -> Written:
        """Write the terms in the given order. `last` names formulas that end each product."""
        ends = {name: (_LAST, i) for i, name in enumerate(last or ())}
        position = (lambda name: ends.get(name) or self.position(name)) if ends else self.position
        text = join_terms(write_term(m, c, position) for m, c in terms.items())
        return Written.of(text, self._tree, terms, last or {})

    def _tree(self, terms: Mapping[Monomial, Scalar], last: Mapping[str, str]) -> tree.Expression:
        from liepost.language.expressions import Displayed

        return Displayed(self, last).sum(terms)

    def _side(self, polynomial: Polynomial) -> str:
        """Write a polynomial with a positive term first, and the terms' common factor taken out."""
        ordered = self.order.monomials(polynomial)
        if len(ordered) == 2 and polynomial.terms[ordered[0]] < 0 < polynomial.terms[ordered[1]]:
            ordered.reverse()
        shared: tuple[str, ...] = ()
        for name in ordered[0] if len(ordered) > 1 else ():
            if all(monomial_quotient(m, (*shared, name)) is not None for m in ordered):
                shared = (*shared, name)
        rest = self.in_order(
            {monomial_quotient(m, shared) or (): polynomial.terms[m] for m in ordered}
        )
        if not shared:
            return rest
        factor = self.in_order({shared: 1})
        return Written.of(f"{factor}*({rest})", tree.Product, [factor, rest])

    def equation(self, polynomial: Polynomial, relation: str = "=") -> str:
        """Write p = 0, with the constant terms on the right, or else the negative ones."""
        terms = polynomial.terms
        moved = {m: -c for m, c in terms.items() if all(map(self.is_constant, m))}
        if not moved or len(moved) == len(terms):
            moved = {m: -c for m, c in terms.items() if c < 0}
        if len(moved) == len(terms):
            moved = {}
        right = Polynomial(moved)
        left = polynomial + right
        if left and all(c < 0 for c in left.terms.values()):
            left, right, relation = -left, -right, relation.replace(">", "<")
        return compared(self._side(left), relation, self._side(right))

    def constraint(self, constraint: Constraint) -> str:
        return compared(self.write(constraint.polynomial), constraint.relation, self.in_order({}))

    def factored(self, polynomial: Polynomial, ring: PolynomialRing) -> str:
        """Write p = 0 as a product of irreducible factors."""
        found = factors(polynomial, self.order, ring)
        if sum(found.values()) <= 1:
            return self.equation(polynomial)
        ordered = sorted(found.items(), key=lambda item: len(item[0]))
        return compared(multiplied((self.write(f), k) for f, k in ordered), "=", self.in_order({}))

    def solved(self, name: str, polynomial: Polynomial) -> str:
        """Write p = 0, solved for a variable in which it is linear."""
        weight = ratio(-1, polynomial.terms[(name,)])
        left = Written.of(name, self._tree, {(name,): 1}, {})
        return compared(left, "=", self.write(polynomial * weight + Polynomial.variable(name)))
