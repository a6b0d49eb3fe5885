"""In KeYmaera X every term has a value: 1/0 is some real number, which no proof may depend on.

So an operation that may be undefined becomes if(it is defined, its value, an unknown). A simple
analysis of signs spares the usual ones, such as a division by 2*b where b > 0 is given.
"""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import reduce
from itertools import product
from math import prod

from liepost.plugin import Expression, Formula, Scalar, limits, tree, write
from liepost_plugins.readers.trees import PI, both, nodes

_ANY = frozenset({-1, 0, 1})
_ALLOWED = {"=": {0}, "!=": {-1, 1}, ">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}}
_RANGES = {"exp": {1}, "cosh": {1}, "abs": {0, 1}}
_ZERO = tree.Number(0)


def _sums(first: Iterable[int], second: Iterable[int]) -> set[int]:
    return {s for a, b in product(first, second) for s in (_ANY if a * b < 0 else {a or b})}


def _products(first: Iterable[int], second: Iterable[int]) -> set[int]:
    return {a * b for a, b in product(first, second)}


def _is_small(value: Scalar) -> bool:
    return max(abs(value.numerator), value.denominator) <= limits.EXPONENT.most


class Signs:
    """The signs that a term can have, given named values and comparisons that hold."""

    def __init__(self, values: Mapping[str, Expression], facts: Iterable[Formula] = ()) -> None:
        self.values = values
        self.known: dict[str, set[int]] = {}
        self._numbers: dict[str, Scalar | None] = {}
        self._named: dict[str, set[int]] = {}
        for fact in facts:
            if isinstance(fact, tree.Comparison):
                self._learn(fact.left, _ALLOWED[fact.relation], fact.right)
                self._learn(fact.right, {-s for s in _ALLOWED[fact.relation]}, fact.left)

    def _learn(self, left: Expression, gap: set[int], right: Expression) -> None:
        for term, signs in (left, _sums(gap, self.of(right))), (tree.difference(left, right), gap):
            self.known[write(term)] = signs & self.known.get(write(term), _ANY)

    def of(self, node: Expression) -> set[int]:
        """Return the signs that a term can have."""
        match node:
            case tree.Number(value):
                return {(value > 0) - (value < 0)}
            case tree.Name() if node is PI:
                return {1}
            case tree.Name(text) if text in self.values:
                if text not in self._named:
                    self._named[text] = self.of(self.values[text])
                signs = self._named[text]
            case _:
                signs = self._of_operation(node)
        return signs & self.known.get(write(node), _ANY) if self.known else signs

    def _of_operation(self, node: Expression) -> set[int]:
        match node:
            case tree.Negation(operand):
                return {-s for s in self.of(operand)}
            case tree.Reciprocal(operand) if 0 not in (inner := self.of(operand)):
                return inner
            case tree.Sum(terms):
                return reduce(_sums, map(self.of, terms), {0})
            case tree.Product(factors):
                return reduce(_products, map(self.of, factors), {1})
            case tree.Power(base, exponent):
                inner, power = self.of(base), self.number(exponent)
                if power is not None and power.denominator == 1 and power > 0:
                    return {s if power % 2 else abs(s) for s in inner}
                return inner if inner == {1} else set(_ANY)
            case tree.Call(tree.Name("sqrt" | "atan"), (x, *_)) if -1 not in (inner := self.of(x)):
                return inner
            case tree.Call(function):
                return set(_RANGES.get(function.text, _ANY))
        return set(_ANY)

    def number(self, node: Expression) -> Scalar | None:
        """Evaluate a term of small rational numbers and named values. Any other gives None."""
        match node:
            case tree.Number(value):
                return value
            case tree.Name(text) if text in self.values:
                if text not in self._numbers:
                    self._numbers[text] = self.number(self.values[text])
                return self._numbers[text]
        parts = [self.number(child) for child in tree.children(node)]  # type: ignore[arg-type]
        small = [Fraction(p) for p in parts if p is not None and _is_small(p)]
        match node, small if len(small) == len(parts) else None:
            case tree.Sum(), [*terms]:
                return sum(terms)
            case tree.Product(), [*factors]:
                return prod(factors)
            case tree.Negation(), [operand]:
                return -operand
            case tree.Reciprocal(), [operand] if operand:
                return 1 / operand
            case tree.Power(), [base, power] if base and power.denominator == 1:
                return base**power.numerator
        return None

    def doubt(self, node: Expression | Formula) -> Formula | None:
        """Return the condition for this one operation to be defined, unless it surely holds."""
        match node:
            case tree.Reciprocal(operand):
                needed = operand, "!="
            case tree.Power(base, exponent):
                power = self.number(exponent)
                if power is not None and power.denominator == 1:
                    if power >= 0:
                        return None
                    needed = base, "!="
                else:
                    needed = base, ">=" if self.of(exponent) == {1} else ">"
            case tree.Call(tree.Name("sqrt" | "log" as function), (argument,)):
                needed = argument, ">=" if function == "sqrt" else ">"
            case tree.Call(tree.Name("tan"), (argument,)):
                needed = tree.call("cos", argument), "!="
            case tree.Call(tree.Name("asin" | "acos"), (argument,)):
                needed = tree.difference(tree.Number(1), tree.Power(argument, tree.Number(2))), ">="
            case _:
                return None
        return (
            None if self.of(needed[0]) <= _ALLOWED[needed[1]] else tree.Comparison(*needed, _ZERO)
        )

    def doubts(self, *roots: Expression | Formula) -> list[Formula]:
        return [doubt for node in nodes(roots) if (doubt := self.doubt(node))]

    def is_one_value(self, term: Expression) -> bool:
        """Tell whether the term, where in doubt, is one unspecified value and so may be any.

        Two in a product might have to be equal, and x^y has its usual value if y is an integer.
        """
        match term:
            case tree.Product(factors):
                return len(factors) == 2 and isinstance(factors[1], tree.Reciprocal)
            case tree.Power(_, exponent):
                return self.number(exponent) is not None
        return True

    def total(self, root: tree.Tree, unknown: Callable[[Expression], Expression]) -> tree.Tree:
        """Return the tree with `unknown(term)` in place of each term, where that is undefined."""

        def replaced(node: Expression) -> Expression | None:
            # The whole quotient is unspecified: 0/0 need not be 0.
            parts = node.factors if isinstance(node, tree.Product) else (node,)
            divisors: list[Expression] = [
                p for p in parts if isinstance(p, tree.Reciprocal) or p is node
            ]
            if not (doubts := [doubt for part in divisors if (doubt := self.doubt(part))]):
                return None
            spared = {id(part) for part in (node, *divisors)}
            inner = tree.rewritten(
                node, lambda n: None if id(n) in spared else self.total(n, unknown)
            )
            return tree.If(self.total(both(doubts), unknown), inner, unknown(node))

        return tree.rewritten(root, replaced) if self.doubts(root) else root
