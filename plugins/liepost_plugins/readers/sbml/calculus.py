"""Derivatives of trees, for the dilution by a volume that a rule sets, and for rateOf."""

from collections.abc import Callable

from liepost.plugin import Expression, parse_expression, tree
from liepost_plugins.readers.traversal import substituted
from liepost_plugins.readers.trees import ONE, plus, times

_SLOPES = {
    "exp": "exp(x)",
    "log": "1/x",
    "sin": "cos(x)",
    "cos": "-sin(x)",
    "tan": "1 + tan(x)^2",
    "sinh": "cosh(x)",
    "cosh": "sinh(x)",
    "tanh": "1 - tanh(x)^2",
    "atan": "1/(1 + x^2)",
    "asin": "1/sqrt(1 - x^2)",
    "acos": "-1/sqrt(1 - x^2)",
    "asinh": "1/sqrt(x^2 + 1)",
    "acosh": "1/sqrt(x^2 - 1)",
    "atanh": "1/(1 - x^2)",
}


def is_kink(node: tree.Node) -> bool:
    """Tell whether this is a switch, or another function whose derivative is not known."""
    is_call = isinstance(node, tree.Call) and node.function.text not in _SLOPES
    return is_call or isinstance(node, tree.If)


def differentiate(
    root: Expression, rate_of: Callable[[tree.Name], Expression | None]
) -> Expression | None:
    """Return the derivative by the chain rule, given those of the names. None stands for zero.

    Each kink in the tree must be constant.
    """

    def chain(*pairs: tuple[Expression, Expression]) -> Expression | None:
        terms = [
            times(outer, rate) for outer, inner in pairs if (rate := differentiate(inner, rate_of))
        ]
        return plus(*terms) if terms else None

    match root:
        case tree.Name():
            return rate_of(root)
        case tree.Sum(terms):
            return chain(*((ONE, term) for term in terms))
        case tree.Negation(operand):
            return chain((tree.Number(-1), operand))
        case tree.Product(factors):
            others = (tree.Product(factors[:i] + factors[i + 1 :]) for i in range(len(factors)))
            return chain(*zip(others, factors, strict=True))
        case tree.Reciprocal(operand, place):
            return chain((tree.Negation(tree.Power(operand, tree.Number(-2), place)), operand))
        case tree.Power(base, exponent, place):
            lower = tree.Power(base, tree.difference(exponent, ONE), place)
            growth = times(root, tree.call("log", base, place))
            return chain((times(exponent, lower), base), (growth, exponent))
        case tree.Call(function, (argument,)) if function.text in _SLOPES:
            slope = parse_expression(_SLOPES[function.text], "")
            return chain((substituted(slope, {"x": argument}), argument))
    return None
