"""Searching, comparing, rewriting and evaluating trees whose parts may be shared."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from liepost.plugin import Expression, Place, limits, tree

RELATIONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "=": operator.eq, "!=": operator.ne,
}  # fmt: skip
_FIELD = {
    tree.Sum: lambda *terms: sum(terms),
    tree.Product: lambda *factors: math.prod(factors),
    tree.Negation: operator.neg,
    tree.Reciprocal: lambda x: 1 / x,
}


def nodes(*roots: tree.Node, through: Mapping[str, Expression | None] = {}) -> Iterator[tree.Node]:
    """Yield each node once, also those of the trees that `through` has for the names."""
    pending, seen = list(roots), set()
    while pending:
        if id(node := pending.pop()) not in seen:
            seen.add(id(node))
            yield node
            body = isinstance(node, tree.Name) and through.get(node.text)
            pending += [body] if body else tree.children(node)


def names_in(*roots: tree.Node, through: Mapping[str, Expression | None] = {}) -> set[str]:
    found: set[str] = set()
    for node in nodes(*roots, through=through):
        if isinstance(node, tree.Name):
            found.add(node.text)
        elif isinstance(node, tree.Expanded):
            found |= node.polynomial.variables
    return found


def shape(node: Any) -> Any:
    """Return a key to compare trees by. It ignores places, (a*b)*c is a*b*c, and 0.5 is 1/2."""
    match node:
        case tree.Name(text, primes):
            return tree.Name, text, primes
        case tree.Number(int(x)):
            return tree.Number, x
        case Place():
            return None
        case tree.Number(x) if x.denominator > 1:
            return shape(tree.quotient(tree.Number(x.numerator), tree.Number(x.denominator)))
        case tree.Sum([first, *rest]) | tree.Product([first, *rest]):
            head = shape(first)
            return *(head if head[0] is type(node) else (type(node), head)), *map(shape, rest)
    return (type(node), *map(shape, node)) if isinstance(node, tuple) else node


def check_size(root: tree.Node, place: Place | None) -> None:
    """Refuse a tree that is small only while its shared parts are not written out."""
    known: dict[int, tuple[int, int]] = {}

    def measure(node: tree.Node, depth: int) -> tuple[int, int]:
        # A bracket of the model language holds up to three levels: a sum, a product and a power.
        limits.NESTING.check((depth + known.get(id(node), (0, 0))[1]) // 3, place)
        if id(node) not in known:
            parts = [measure(child, depth + 1) for child in tree.children(node)]
            height = 1 + max((height for _, height in parts), default=0)
            known[id(node)] = 1 + sum(size for size, _ in parts), height
        return known[id(node)]

    limits.EXPANSION.check(measure(root, 0)[0], place)


def substituted(
    root: tree.Tree, values: Mapping[str, Expression], place: Place | None = None
) -> tree.Tree:
    """Replace the names by their values, all at once."""
    if not values:
        return root
    result = tree.rewritten(root, lambda node: values.get(tree.bare_name(node) or ""))
    check_size(result, place)
    return result


def evaluator(
    named: Mapping[str, Any], operand: Callable[[Any], Any], operations: Mapping[Any, Any]
) -> Callable[[Any], Any]:
    """Return a function that gives the value of a formula in named values, or else NaN.

    `operations` has the meaning of each type of node, function, relation or connective, beyond
    those of a field. `operand` converts each of their arguments.
    """
    known: dict[str, Any] = {}
    operations = {**_FIELD, **operations}

    def value(node: Any) -> Any:
        match node:
            case tree.Number():
                return node.value
            case tree.Name(text):
                if text not in known:
                    known[text] = math.nan  # in a circular definition
                    known[text] = value(named.get(text))
                return known[text]
            case tree.Call(tree.Name(key)) | tree.Comparison(_, key) | tree.Connective(key):
                operation = operations.get(key)
            case _:
                operation = operations.get(type(node))
        with suppress(ArithmeticError, ValueError, TypeError, RecursionError):
            if operation:
                return operation(*(operand(value(child)) for child in tree.children(node)))
        return math.nan

    return value
