"""Trees as SBML's MathML."""

from collections.abc import Callable
from fractions import Fraction

from liepost.plugin import Expression, Formula, InputError, Scalar, tree, write

_SYMBOL = (
    '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/{0}">{0}</csymbol>'
)
TIME = _SYMBOL.format("time")
_RELATIONS = {"=": "eq", "!=": "neq", "<": "lt", "<=": "leq", ">": "gt", ">=": "geq"}
_CIRCULAR = [f + h for f in ("sin", "cos", "tan", "sec", "csc", "cot") for h in ("", "h")]
_FUNCTIONS = {
    **{name: name for name in ("exp", "ln", "abs", "floor", "min", "max", "factorial", *_CIRCULAR)},
    **{prefix + name: f"arc{name}" for name in _CIRCULAR for prefix in ("a", "ar", "arc")},
    "log": "ln",
    "log10": "log",
    "sqrt": "root",
    "ceil": "ceiling",
}
_BLOCK = 10**15


def decimal(value: Scalar) -> str | None:
    """Return the number as a decimal that a double keeps, or None if there is no such decimal."""
    if not value or Fraction(1, 10**300) < abs(Fraction(value)) < 10**300:
        text = repr(float(value)).removesuffix(".0")
        return text if Fraction(text) == value else None
    return None


def _apply(operator: str, *parts: str) -> str:
    return f"<apply><{operator}/>{''.join(parts)}</apply>"


def _number(value: Scalar) -> str:
    """Write a number. One that no double holds becomes exact arithmetic on doubles."""
    if text := decimal(value):
        return (
            f'<cn type="e-notation">{text.replace("e", "<sep/>")}</cn>'
            if "e" in text
            else f"<cn>{text}</cn>"
        )
    if value.denominator != 1:
        return _apply("divide", _number(value.numerator), _number(value.denominator))
    if value < 0:
        return _apply("minus", _number(-value))
    terms, rest = list[str](), int(value)
    while rest:
        rest, block = divmod(rest, _BLOCK)
        scale = _apply("power", _number(_BLOCK), _number(len(terms)))
        terms.append(_apply("times", _number(block), scale))
    return _apply("plus", *terms)


def mathml(root: Expression | Formula, name: Callable[[tree.Name], str]) -> str:
    """Return the MathML of a tree. `name` gives that of each name."""

    def each(operator: str, *parts: Expression | Formula) -> str:
        return _apply(operator, *(mathml(part, name) for part in parts))

    match root:
        case tree.Number(value):
            return _number(value)
        case tree.Name():
            return name(root)
        case tree.Sum((only,)) | tree.Product((only,)):
            return mathml(only, name)
        case tree.Sum(terms):
            return each("plus", *terms) if terms else _number(0)
        case tree.Product(factors):
            above = tuple(f for f in factors if not isinstance(f, tree.Reciprocal))
            if below := tuple(f.operand for f in factors if isinstance(f, tree.Reciprocal)):
                return each("divide", tree.Product(above), tree.Product(below))
            return each("times", *factors) if factors else _number(1)
        case tree.Negation(operand):
            return each("minus", operand)
        case tree.Reciprocal(operand):
            return each("divide", tree.Number(1), operand)
        case tree.Power(base, exponent):
            return each("power", base, exponent)
        case tree.Expanded(polynomial):
            products = (
                tree.scaled(coefficient, tree.Product(tuple(map(tree.Name, monomial))))
                for monomial, coefficient in polynomial.terms.items()
            )
            return mathml(tree.Sum(tuple(products)), name)
        case tree.If(condition, then, otherwise):
            piece = f"<piece>{mathml(then, name)}{mathml(condition, name)}</piece>"
            return f"<piecewise>{piece}<otherwise>{mathml(otherwise, name)}</otherwise></piecewise>"
        case tree.Comparison(left, relation, right):
            return each(_RELATIONS[relation], left, right)
        case tree.Connective(operator, ()):
            return "<true/>" if operator == "and" else "<false/>"
        case tree.Connective(operator, parts):
            return each(operator, *parts)
        case tree.Call(tree.Name("sign", 0), (x,)):
            zero, one = tree.Number(0), tree.Number(1)
            rest = tree.If(tree.Comparison(x, "<", zero), tree.Negation(one), zero)
            return mathml(tree.If(tree.Comparison(x, ">", zero), one, rest), name)
        case tree.Call(tree.Name("infinity" | "notanumber" as constant), ()):
            return f"<{constant}/>"
        case tree.Call(tree.Name("delay" | "rateOf" as symbol), arguments):
            inner = "".join(mathml(argument, name) for argument in arguments)
            return f"<apply>{_SYMBOL.format(symbol)}{inner}</apply>"
        case tree.Call(tree.Name(function, 0), arguments) if function in _FUNCTIONS:
            return each(_FUNCTIONS[function], *arguments)
    raise InputError(f"SBML cannot express {write(root)[:80]}")
