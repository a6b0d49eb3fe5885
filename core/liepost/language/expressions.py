"""Polynomials and conditions as trees of the model language: the way back from the translation."""

from collections.abc import Mapping, Sequence

from liepost import tuning
from liepost.algebra.conditions import Condition, Constraint
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, magnitude, powers
from liepost.atoms.exact_values import HALF
from liepost.atoms.functions import Atom
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.notation import Notation
from liepost.language.printer import as_written
from liepost.language.symbols import Symbols
from liepost.language.tree import Comparison, Expression, Formula, Name

ZERO, ONE = tree.Number(0), tree.Number(1)


class UnwritableError(InputError):
    def __init__(self) -> None:
        super().__init__("a formula of the model has no form in the new variables")


def product(coefficient: Scalar, factors: list[tuple[Expression, int]]) -> Expression:
    """Return the coefficient times these powers. Reciprocals stand last, and divide."""
    above: list[Expression] = []
    below: list[Expression] = []
    for factor, exponent in factors:
        base = factor.operand if isinstance(factor, tree.Reciprocal) else factor
        power = base if exponent == 1 else tree.Power(base, tree.Number(exponent))
        if base is factor:
            above.append(power)
        else:
            below.append(tree.Reciprocal(power))
    if magnitude(coefficient) != 1 or not above:
        above.insert(0, tree.Number(magnitude(coefficient)))
    node = above[0] if len(above + below) == 1 else tree.Product((*above, *below))
    return tree.Negation(node) if coefficient < 0 else node


def total(terms: list[Expression]) -> Expression:
    return ZERO if not terms else terms[0] if len(terms) == 1 else tree.Sum(tuple(terms))


class Expressions:
    """A builder of trees whose terms and factors stand in the order of the notation."""

    def __init__(self, notation: Notation) -> None:
        self.notation, self.atoms = notation, notation.atoms
        self._variables: dict[str, Expression] = {}

    def of(self, p: Polynomial) -> Expression:
        is_long = len(p) > tuning.REDUCED_MOST_EXPANDED_TERMS
        if is_long and p.variables <= self.notation.symbols.position.keys():
            return tree.Expanded(p)
        return total([self.term(m, p.terms[m]) for m in self.notation.order.monomials(p)])

    def of_sum(self, p: Polynomial) -> Expression:
        """Return the tree of p with the positive terms first, as in E_total - C."""
        monomials = sorted(self.notation.order.monomials(p), key=lambda m: p.terms[m] < 0)
        return total([self.term(m, p.terms[m]) for m in monomials])

    def term(self, monomial: Monomial, coefficient: Scalar) -> Expression:
        return product(coefficient, self.factors(monomial))

    def factors(self, monomial: Monomial) -> list[tuple[Expression, int]]:
        pairs = sorted(powers(monomial), key=lambda pair: self.notation.position(pair[0]))
        return [(self._variable(name), exponent) for name, exponent in pairs]

    def _variable(self, name: str) -> Expression:
        if name not in self._variables:
            self._variables[name] = self._atom(name) if name in self.atoms else Name(name)
        return self._variables[name]

    def _atom(self, name: str) -> Expression:
        atoms, atom = self.atoms, self.atoms[name]
        arguments = tuple(map(self.of, atom.arguments))
        if not atoms.is_computable(name):
            raise UnwritableError
        if atoms.denominators([name]):
            return tree.Reciprocal(arguments[0])
        if atom.exponent == HALF:
            return tree.call("sqrt", arguments[0])
        if atom.exponent:
            return tree.Power(arguments[0], arguments[1])
        if atoms.unspecified([name]):
            return _arbitrary(atom, arguments, atoms.parameters[atom.function])
        if atoms.steps([name]):
            return tree.If(self.formula(Constraint(atom.argument, ">")), ONE, ZERO)
        if len(arguments) == 2:  # the product of two indicators
            return tree.If(Comparison(tree.Sum(arguments), ">", ONE), ONE, ZERO)
        return tree.Call(Name(atom.head), arguments) if arguments else Name(atom.head)

    def formula(self, condition: Condition) -> Formula:
        """Return the tree of a condition, with the constant terms on the right."""
        if not isinstance(condition, Constraint):
            parts = tuple(map(self.formula, condition.parts))
            return parts[0] if len(parts) == 1 else tree.Connective(condition.operator, parts)
        p, relation = condition.polynomial, str(condition.relation)
        varying = {m: c for m, c in p.terms.items() if not all(map(self.notation.is_constant, m))}
        left = Polynomial(varying) if varying else p - p.constant_term
        right = left - p
        if left and max(left.terms.values()) < 0:
            left, relation, right = -left, relation.replace(">", "<"), -right
        return Comparison(self.of(left), relation, self.of(right))


def _arbitrary(
    atom: Atom, arguments: tuple[Expression, ...], parameters: Sequence[str]
) -> Expression:
    """Return a tree such as D'(u), H_qp(q, p) or integral(D(u), u, x + y)."""
    order, bound = min(atom.orders), Name(parameters[0])
    if order >= 0:
        return tree.Call(Symbols.differentiated(atom.function, atom.orders, parameters), arguments)
    node = tree.Call(Name(atom.function), (bound,))
    for _ in range(-order - 1):
        node = tree.Call(Name("integral"), (node, bound))
    return tree.Call(Name("integral"), (node, bound, *arguments))


class Displayed(Expressions):
    """The trees of an answer's polynomials, with terms and factors as its text has them.

    `last` names formulas that end each product, such as a series' t - 1.
    """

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
