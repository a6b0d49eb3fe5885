"""Operations on trees that several readers need."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from liepost.plugin import Expression, Formula, Place, limits, tree

Node = Expression | Formula
ZERO, ONE, TWO = map(tree.Number, range(3))
TRUE = tree.Connective("and", ())
FALSE = tree.Connective("or", ())
PI = tree.Name("pi")
RELATIONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "=": operator.eq, "!=": operator.ne,
}  # fmt: skip


def plus(*terms: Expression) -> tree.Sum:
    return tree.Sum(terms)


def times(*factors: Expression) -> tree.Product:
    return tree.Product(factors)


def both(parts: Iterable[Formula]) -> Formula:
    found = tuple(parts)
    return found[0] if len(found) == 1 else tree.Connective("and", found)


def either(parts: Iterable[Formula]) -> Formula:
    found = tuple(parts)
    return found[0] if len(found) == 1 else tree.Connective("or", found)


def negated(formula: Formula) -> Formula:
    if isinstance(formula, tree.Connective) and formula.operator == "not":
        return formula.parts[0]
    return tree.Connective("not", (formula,))


def conjuncts(formula: Formula) -> Iterator[Formula]:
    if isinstance(formula, tree.Connective) and formula.operator == "and":
        for part in formula.parts:
            yield from conjuncts(part)
    else:
        yield formula


def nodes(*roots: Node, through: Mapping[str, Expression | None] = {}) -> Iterator[Node]:
    """Yield each node once, also those of the trees that `through` has for the names."""
    pending, seen = list(roots), set()
    while pending:
        if id(node := pending.pop()) not in seen:
            seen.add(id(node))
            yield node
            body = isinstance(node, tree.Name) and through.get(node.text)
            pending += [body] if body else tree.children(node)


def names_in(*roots: Node, through: Mapping[str, Expression | None] = {}) -> set[str]:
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
        case Place():
            return None
        case tree.Number(x) if x.denominator > 1:
            return shape(tree.quotient(tree.Number(x.numerator), tree.Number(x.denominator)))
        case tree.Sum([first, *rest]) | tree.Product([first, *rest]):
            head = shape(first)
            return *(head if head[0] is type(node) else (type(node), head)), *map(shape, rest)
    return (type(node), *map(shape, node)) if isinstance(node, tuple) else node


def check_size(root: Node, place: Place | None) -> None:
    """Refuse a tree that is small only while its shared parts are not written out."""
    known: dict[int, tuple[int, int]] = {}

    def measure(node: Node, depth: int) -> tuple[int, int]:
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
    result = tree.rewritten(
        root, lambda n: values.get(n.text) if isinstance(n, tree.Name) else None
    )
    check_size(result, place)
    return result


class Evaluator:
    """The values of formulas in named values, where `operand` makes each number fit to compute.

    `operations` gives the meaning of each further type of node, function, relation or connective.
    """

    def __init__(
        self, named: Mapping[str, Any], operand: Callable[[Any], Any], operations: Mapping[Any, Any]
    ) -> None:
        self._named, self._operand, self._known = named, operand, dict[str, Any]()
        self._operations = {
            tree.Sum: lambda *terms: sum(terms),
            tree.Product: lambda *factors: math.prod(factors),
            tree.Negation: operator.neg,
            tree.Reciprocal: lambda x: 1 / x,
            **operations,
        }

    def __call__(self, node: Any) -> Any:
        """Return the value of a formula, or NaN if it has none."""
        match node:
            case tree.Number(value):
                return value
            case tree.Name(text):
                if text not in self._known:
                    self._known[text] = math.nan  # in a circular definition
                    self._known[text] = self(self._named.get(text))
                return self._known[text]
            case tree.Call(tree.Name(key)) | tree.Comparison(_, key) | tree.Connective(key):
                operation = self._operations.get(key)
            case _:
                operation = self._operations.get(type(node))
        try:
            operands = (self._operand(self(child)) for child in tree.children(node))
            return operation(*operands) if operation else math.nan
        except (ArithmeticError, ValueError, TypeError, RecursionError):
            return math.nan
