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
Tree = TypeVar("Tree", Expression, Formula, Expression | Formula)


def call(function: str, argument: Expression, place: Place | None = None) -> Call:
    return Call(Name(function, 0, place), (argument,))


def quotient(top: Expression, bottom: Expression, place: Place | None = None) -> Product:
    return Product((top, Reciprocal(bottom, place)))


def difference(left: Expression, right: Expression) -> Sum:
    return Sum((left, Negation(right)))


def bare_name(node: Expression | Formula) -> str | None:
    """Return the text of a name that has no primes, and None for any other node."""
    return node.text if isinstance(node, Name) and not node.primes else None


def children(node: Expression | Formula) -> tuple[Expression | Formula, ...]:
    match node:
        case Sum(parts) | Product(parts) | Call(_, parts):
            return parts
        case Connective(_, formulas):
            return formulas
        case Negation(operand) | Reciprocal(operand, _) | Derived(operand):
            return (operand,)
        case Power(left, right, _) | Comparison(left, _, right, _):
            return left, right
        case If(condition, then, otherwise, _):
            return condition, then, otherwise
    return ()


def walk(root: Expression | Formula) -> Iterator[Expression | Formula]:
    """Yield every node, from left to right."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(children(node))


def names(root: Expression | Formula) -> Iterator[Name]:
    """Yield the names in a tree, those of called functions included."""
    for node in walk(root):
        if isinstance(node, Name):
            yield node
        elif isinstance(node, Call):
            yield node.function
        elif isinstance(node, Expanded):
            yield from map(Name, sorted(node.polynomial.variables))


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


def size(roots: Iterable[Expression | Formula]) -> int:
    """Count the nodes that writing these out would take. Shared parts are visited once."""
    known: dict[int, int] = {}

    def count(node: Expression | Formula) -> int:
        if id(node) not in known:
            known[id(node)] = 1 + sum([count(child) for child in children(node)])
        return known[id(node)]

    return sum(map(count, roots))


def rewritten(root: Tree, replacement: Callable[[Expression], Expression | None]) -> Tree:
    """Return the tree with `replacement(node)` for each node where that is not None."""
    known: dict[int, Any] = {}

    def visit(node: Any) -> Any:
        if id(node) not in known:
            new = None if isinstance(node, Comparison | Connective) else replacement(node)
            known[id(node)] = (
                new if new is not None else with_children(node, [visit(c) for c in children(node)])
            )
        return known[id(node)]

    result: Tree = visit(root)
    return result


def with_children(node: Any, parts: list[Any]) -> Any:
    """Return the node with these parts in place of its `children`."""
    match node:
        case Sum() | Product():
            return type(node)(tuple(parts))
        case Call():
            return node._replace(arguments=tuple(parts))
        case Connective():
            return node._replace(parts=tuple(parts))
        case Negation() | Reciprocal() | Derived():
            return node._replace(operand=parts[0])
        case Power():
            return node._replace(base=parts[0], exponent=parts[1])
        case If():
            return If(parts[0], parts[1], parts[2], node.place)
        case Comparison():
            return node._replace(left=parts[0], right=parts[1])
    return node
