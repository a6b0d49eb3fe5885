"""The trees of the polynomials in an answer, with terms and factors as its text has them."""

from collections.abc import Mapping

from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, powers
from liepost.language import tree
from liepost.language.expressions import Expressions, total
from liepost.language.notation import Notation
from liepost.language.printer import as_written
from liepost.language.tree import Expression, Name


class Displayed(Expressions):
    """A builder of trees. `last` names formulas that end each product, such as a series' t - 1."""

    def __init__(self, notation: Notation, last: Mapping[str, str]) -> None:
        super().__init__(notation)
        self.last = {name: as_written(text).to_tree() for name, text in last.items()}

    def sum(self, terms: Mapping[Monomial, Scalar]) -> Expression:
        parts = (self.term(m, c) for m, c in terms.items())
        # As a product, a sum keeps its brackets where it is a whole term.
        return total([tree.Product((p,)) if isinstance(p, tree.Sum) else p for p in parts])

    def of(self, p: Polynomial) -> Expression:
        """Order the argument of an atom alphabetically, as the atom's name does."""
        return self.sum({m: p.terms[m] for m in sorted(p.terms, key=lambda m: (-len(m), m))})

    def factors(self, monomial: Monomial) -> list[tuple[Expression, int]]:
        exponents = dict(powers(monomial))
        ends = [(node, exponents[name]) for name, node in self.last.items() if name in exponents]
        return super().factors(tuple(v for v in monomial if v not in self.last)) + ends

    def _variable(self, name: str) -> Expression:
        function, orders = self.notation.symbols.derivatives.get(name, (name, ()))
        if len(orders) == 1 and function.isidentifier():
            return Name(function, orders[0])
        match node := super()._variable(name):
            case tree.Call(Name("integral") as head, (inner, Name(x), Name(y, 0))) if x == y:
                return tree.Call(head, (inner, Name(x)))
        return node
