"""Expressions and conditions as they were written. Every reader builds these trees."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal, NamedTuple, TypeVar

from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, powers
from liepost.errors import Place


class Number(NamedTuple):
    value: Scalar


class Name(NamedTuple):
    text: str
    primes: int = 0
    place: Place | None = None


class Rounded(Name):
    """A decimal that stands for a coefficient. Only printers see one."""


class Call(NamedTuple):
    function: Name
    arguments: tuple[Expression, ...]


class Sum(NamedTuple):
    terms: tuple[Expression, ...]


class Product(NamedTuple):
    factors: tuple[Expression, ...]


class Negation(NamedTuple):
    operand: Expression


class Reciprocal(NamedTuple):
    operand: Expression
    place: Place | None = None


class Power(NamedTuple):
    base: Expression
    exponent: Expression
    place: Place | None = None


class Expanded(NamedTuple):
    """A polynomial in declared names. Readers of large networks skip the tree with it.

    `text` is how a `.lie` file wrote it, if one did.
    """

    polynomial: Polynomial
    text: str = ""

    def written_out(self) -> Sum:
        return of_terms(self.polynomial.terms.items(), Name)


class If(NamedTuple):
    condition: Formula
    then: Expression
    otherwise: Expression
    place: Place | None = None


class Derived(NamedTuple):
    """The total derivative of a bracket or a call: (m*v)' has a prime, and (u^2)_x a subscript."""

    operand: Expression
    primes: int
    subscript: str = ""
    place: Place | None = None


class Comparison(NamedTuple):
    left: Expression
    relation: str
    right: Expression
    place: Place | None = None


class Connective(NamedTuple):
    operator: Literal["and", "or", "not"]
    parts: tuple[Formula, ...]


Expression = (
    Number | Name | Call | Sum | Product | Negation | Reciprocal | Power | Expanded | If | Derived
)
Formula = Comparison | Connective
Node = Expression | Formula
Tree = TypeVar("Tree", Expression, Formula, Node)


def call(function: str, argument: Expression, place: Place | None = None) -> Call:
    return Call(Name(function, 0, place), (argument,))


def quotient(top: Expression, bottom: Expression, place: Place | None = None) -> Product:
    return Product((top, Reciprocal(bottom, place)))


def difference(left: Expression, right: Expression) -> Sum:
    return Sum((left, Negation(right)))


def bare_name(node: Node) -> str | None:
    """Return the text of a name that has no primes, and None for any other node."""
    return node.text if isinstance(node, Name) and not node.primes else None


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Sum(parts) | Product(parts) | Call(_, parts):
            return parts
        case Connective(_, formulas):
            return formulas
        case Negation(operand) | Reciprocal(operand) | Derived(operand):
            return (operand,)
        case Power(left, right) | Comparison(left, _, right):
            return left, right
        case If(condition, then, otherwise):
            return condition, then, otherwise
    return ()


def walk(*roots: Node) -> Iterator[Node]:
    """Yield every node, from left to right."""
    pending = list(reversed(roots))
    while pending:
        yield (node := pending.pop())
        if not isinstance(node, Name):  # Most nodes are names, and this spares them the match.
            pending += reversed(children(node))


def conjuncts(*formulas: Formula) -> Iterator[Formula]:
    """Yield the parts that the outermost `and`s join."""
    for formula in formulas:
        if isinstance(formula, Connective) and formula.operator == "and":
            yield from conjuncts(*formula.parts)
        else:
            yield formula


def calls(*roots: Node) -> Iterator[Call]:
    return (node for node in walk(*roots) if isinstance(node, Call))


def names(*roots: Node) -> Iterator[Name]:
    """Yield the names in the trees, those of called functions included."""
    for node in walk(*roots):
        if isinstance(node, Name):
            yield node
        elif isinstance(node, Call):
            yield node.function
        elif isinstance(node, Expanded):
            yield from map(Name, sorted(node.polynomial.variables))


def texts(*roots: Node) -> set[str]:
    return {name.text for name in names(*roots)}


def scaled(factor: Scalar, node: Expression) -> Expression:
    if factor < 0:
        return Negation(scaled(-factor, node))
    return node if factor == 1 else Product((Number(factor), node))


def of_terms(
    terms: Iterable[tuple[Monomial, Scalar]], variable: Callable[[str], Expression]
) -> Sum:
    """Build the tree of a polynomial's terms, given those of its variables."""

    def term(monomial: Monomial, coefficient: Scalar) -> Expression:
        factors = [
            variable(v) if k == 1 else Power(variable(v), Number(k)) for v, k in powers(monomial)
        ]
        return scaled(coefficient, Product(tuple(factors))) if factors else Number(coefficient)

    return Sum(tuple(term(*pair) for pair in terms))


def rewritten(root: Tree, replacement: Callable[[Expression], Expression | None]) -> Tree:
    """Return the tree with `replacement(node)` for each node where that is not None."""
    known: dict[int, Any] = {}

    def visit(node: Any) -> Any:
        if id(node) not in known:
            new = None if isinstance(node, Formula) else replacement(node)
            known[id(node)] = new or with_children(node, [visit(c) for c in children(node)])
        return known[id(node)]

    result: Tree = visit(root)
    return result


def with_children(node: Any, parts: list[Any]) -> Any:
    """Return the node with these parts in place of its `children`."""
    match node:
        case Sum() | Product():
            return type(node)(tuple(parts))
        case Call(function):
            return Call(function, tuple(parts))
        case Connective(operator):
            return Connective(operator, tuple(parts))
        case Comparison():
            return node._replace(left=parts[0], right=parts[1])
    # The children of any other node are its first fields.
    return type(node)(*parts, *node[len(parts) :]) if parts else node
