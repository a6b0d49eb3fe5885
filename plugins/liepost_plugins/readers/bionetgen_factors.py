"""Recover the exact factor of a reaction's rate from the 8 digits that BioNetGen prints.

The factor is a simple fraction, which counts symmetries and pathways, times a unit conversion,
whose formula is in the reaction's comment. Floating point only finds the fraction.
"""

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from liepost.plugin import Expression, Scalar, tree

# Of arbitrary numbers of 8 digits, under 1 in 1000 round a fraction p/q with p*q up to this.
_SIMPLE = 10_000
_OPERATIONS: dict[type | str, Callable[..., Any]] = {
    tree.Sum: lambda *terms: sum(terms), tree.Product: lambda *factors: math.prod(factors),
    tree.Negation: operator.neg, tree.Reciprocal: lambda x: 1 / x, tree.Power: math.pow,
    tree.If: lambda test, then, otherwise: then if test else otherwise,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "=": operator.eq, "!=": operator.ne,
    "and": lambda *parts: all(parts), "or": lambda *parts: any(parts),
    "ln": math.log, "abs": abs, "min": min, "max": max,
}  # fmt: skip


class Estimates:
    """The values of formulas in floating point, at the file's values of its parameters."""

    def __init__(self, values: Mapping[str, Expression | None]) -> None:
        self._values, self._known = dict(values), dict[str, float]()

    def of(self, node: Any) -> float:
        """Return the value of a formula, or NaN if it has none."""
        match node:
            case tree.Name(text):
                if text not in self._known:
                    self._known[text] = self.of(self._values.pop(text, None))
                return self._known[text]
            case tree.Call(tree.Name(key)) | tree.Comparison(_, key) | tree.Connective(key):
                operation = _OPERATIONS.get(key) or getattr(math, key, None)
            case _:
                operation = _OPERATIONS.get(type(node))
        try:
            if operation is None:
                return float(node.value) if isinstance(node, tree.Number) else math.nan
            return float(operation(*map(self.of, tree.children(node))))
        except (ArithmeticError, ValueError, TypeError, RecursionError):
            return math.nan


def simple_fraction(printed: Scalar, conversion: float) -> Scalar | None:
    """Return the simple fraction that, times the conversion, rounds to the printed factor."""
    if not 1e-300 < conversion < 1e300:
        return None
    guess = (printed / Fraction(conversion)).limit_denominator(_SIMPLE)
    if not 0 < guess.numerator * guess.denominator <= _SIMPLE:
        return None
    product = float(guess) * conversion
    # A tie at the ninth digit may have been rounded either way.
    if all(printed != Fraction(f"{product * (1 + error):.8g}") for error in (-1e-14, 1e-14)):
        return None
    return guess.numerator if guess.denominator == 1 else guess
