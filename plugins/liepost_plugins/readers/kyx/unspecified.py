"""In KeYmaera X every term has a value: 1/0 is some real number, which no proof may depend on.

So an operation that may be undefined becomes if(it is defined, its value, an unknown). A simple
analysis of signs spares the usual ones, such as a division by 2*b where b > 0 is given.
"""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cache, reduce
from math import nan

from liepost.plugin import Expression, Formula, limits, tree
from liepost_plugins.readers.traversal import RELATIONS, evaluator, nodes, shape
from liepost_plugins.readers.trees import ONE, PI, TWO, ZERO, both

_ANY = {-1, 0, 1}
_ALLOWED = {sign: {s for s in _ANY if holds(s, 0)} for sign, holds in RELATIONS.items()}
_RANGES = {"exp": {1}, "cosh": {1}, "abs": {0, 1}}


def _sums(first: set[int], second: set[int]) -> set[int]:
    return {s for a in first for b in second for s in (_ANY if a * b < 0 else {a or b})}


def _products(first: set[int], second: set[int]) -> set[int]:
    return {a * b for a in first for b in second}


def _small(value: Fraction) -> Fraction:
    """Refuse a number that is NaN, or so long that its powers would be slow."""
    value = Fraction(value)
    if max(abs(value.numerator), value.denominator) > limits.EXPONENT.most:
        raise OverflowError
    return value


def _power(base: Fraction, exponent: Fraction) -> Fraction | float:
    return base**exponent if base and exponent.denominator == 1 else nan


class Signs:
    """The signs that a term can have, given named values and comparisons that hold."""

    def __init__(self, values: Mapping[str, Expression], facts: Iterable[Formula] = ()) -> None:
        self.values, self.number = values, evaluator(values, _small, {tree.Power: _power})
        self.known: dict[object, set[int]] = {}
        self._of_named = cache(lambda text: self.of(values[text]))
        for fact in facts:
            if isinstance(fact, tree.Comparison):
                self._learn(fact.left, _ALLOWED[fact.relation], fact.right)
                self._learn(fact.right, {-s for s in _ALLOWED[fact.relation]}, fact.left)

    def _learn(self, left: Expression, gap: set[int], right: Expression) -> None:
        for term, signs in (left, _sums(gap, self.of(right))), (tree.difference(left, right), gap):
            key = shape(term)
            self.known[key] = signs & self.known.get(key, _ANY)

    def of(self, node: Expression) -> set[int]:
        """Return the signs that a term can have."""
        match node:
            case tree.Number(value):
                return {(value > 0) - (value < 0)}
            case tree.Name() if node is PI:
                return {1}
            case tree.Name(text) if text in self.values:
                signs = self._of_named(text)
            case _:
                signs = self._of_operation(node)
        return signs & self.known.get(shape(node), _ANY) if self.known else signs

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
                if power % 1 == 0 and power > 0:
                    return {s if power % 2 else abs(s) for s in inner}
                return inner if inner == {1} else _ANY
            case tree.Call(tree.Name("sqrt" | "atan"), (x, *_)) if -1 not in (inner := self.of(x)):
                return inner
            case tree.Call(function):
                return _RANGES.get(function.text, _ANY)
        return _ANY

    def doubt(self, node: tree.Node) -> Formula | None:
        """Return the condition for this one operation to be defined, unless it surely holds."""
        match node:
            case tree.Reciprocal(operand):
                needed = operand, "!="
            case tree.Power(base, exponent) if self.number(exponent) % 1 != 0:
                needed = base, ">=" if self.of(exponent) == {1} else ">"
            case tree.Power(base, exponent) if self.number(exponent) < 0:
                needed = base, "!="
            case tree.Call(tree.Name("sqrt" | "log" as function), (argument,)):
                needed = argument, ">=" if function == "sqrt" else ">"
            case tree.Call(tree.Name("tan"), (argument,)):
                needed = tree.call("cos", argument), "!="
            case tree.Call(tree.Name("asin" | "acos"), (argument,)):
                needed = tree.difference(ONE, tree.Power(argument, TWO)), ">="
            case _:
                return None
        term, relation = needed
        return None if self.of(term) <= _ALLOWED[relation] else tree.Comparison(*needed, ZERO)

    def doubts(self, *roots: tree.Node) -> list[Formula]:
        return [*filter(None, map(self.doubt, nodes(*roots)))]

    def is_one_value(self, term: Expression) -> bool:
        """Tell whether the term, where in doubt, is one unspecified value and so may be any.

        Two in a product might have to be equal, and x^y has its usual value if y is an integer.
        """
        match term:
            case tree.Product(factors):
                return len(factors) == 2 and isinstance(factors[1], tree.Reciprocal)
            case tree.Power(_, exponent):
                return not isinstance(self.number(exponent), float)
        return True

    def total(self, root: tree.Tree, unknown: Callable[[Expression], Expression]) -> tree.Tree:
        """Return the tree with `unknown(term)` in place of each term, where that is undefined."""

        def replaced(node: Expression) -> Expression | None:
            # The whole quotient is unspecified: 0/0 need not be 0.
            parts = node.factors if isinstance(node, tree.Product) else (node,)
            divisors: list[Expression]
            divisors = [p for p in parts if isinstance(p, tree.Reciprocal) or p is node]
            if not (doubts := [*filter(None, map(self.doubt, divisors))]):
                return None
            own = {id(part) for part in (node, *divisors)}
            inner = tree.rewritten(node, lambda n: None if id(n) in own else self.total(n, unknown))
            return tree.If(self.total(both(*doubts), unknown), inner, unknown(node))

        return tree.rewritten(root, replaced) if self.doubts(root) else root
