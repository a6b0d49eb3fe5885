"""Trees as SBML's MathML."""

from fractions import Fraction

from liepost.plugin import Expression, InputError, Place, Scalar, tree, write
from liepost_plugins.readers.trees import ONE, ZERO, plus, times

_SYMBOL = (
    '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/{0}">{0}</csymbol>'
)
TIME = _SYMBOL.format("time")
_RELATIONS = {"=": "eq", "!=": "neq", "<": "lt", "<=": "leq", ">": "gt", ">=": "geq"}
_CIRCULAR = [f + h for f in ("sin", "cos", "tan", "sec", "csc", "cot") for h in ("", "h")]
# SBML fixes this list, and any other function is refused by name.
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
        kind = ' type="e-notation"' if "e" in text else ""
        return f"<cn{kind}>{text.replace('e', '<sep/>')}</cn>"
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


class MathWriter:
    """Writes trees as MathML. A subclass gives that of each name."""

    def name(self, name: tree.Name) -> str:
        raise NotImplementedError

    def each(self, operator: str, *parts: tree.Node) -> str:
        return _apply(operator, *map(self.node, parts))

    def node(self, root: tree.Node) -> str:
        match root:
            case tree.Number(value):
                return _number(value)
            case tree.Name():
                return self.name(root)
            case tree.Call():
                return self.call(root)
            case tree.If(condition, then, otherwise):
                piece = f"<piece>{self.node(then)}{self.node(condition)}</piece>"
                rest = f"<otherwise>{self.node(otherwise)}</otherwise>"
                return f"<piecewise>{piece}{rest}</piecewise>"
            case tree.Comparison(left, relation, right):
                return self.each(_RELATIONS[relation], left, right)
            case tree.Connective(operator, ()):
                return "<true/>" if operator == "and" else "<false/>"
            case tree.Connective(operator, parts):
                return self.each(operator, *parts)
        return self.arithmetic(root)

    def arithmetic(self, root: Expression) -> str:
        match root:
            case tree.Sum((only,)) | tree.Product((only,)):
                return self.node(only)
            case tree.Sum(terms):
                return self.each("plus", *terms) if terms else _number(0)
            case tree.Product(factors):
                above = [f for f in factors if not isinstance(f, tree.Reciprocal)]
                if below := [f.operand for f in factors if isinstance(f, tree.Reciprocal)]:
                    return self.each("divide", times(*above), times(*below))
                return self.each("times", *factors) if factors else _number(1)
            case tree.Negation(operand):
                return self.each("minus", operand)
            case tree.Reciprocal(operand):
                return self.each("divide", ONE, operand)
            case tree.Power(base, exponent):
                return self.each("power", base, exponent)
            case tree.Expanded(polynomial):
                pairs = polynomial.terms.items()
                products = (tree.scaled(c, times(*map(tree.Name, names))) for names, c in pairs)
                return self.node(plus(*products))
        raise refusal(write(root)[:80])

    def call(self, root: tree.Call) -> str:
        match root:
            case tree.Call(tree.Name("sign", 0), (x,)):
                rest = tree.If(tree.Comparison(x, "<", ZERO), tree.Negation(ONE), ZERO)
                return self.node(tree.If(tree.Comparison(x, ">", ZERO), ONE, rest))
            case tree.Call(tree.Name("infinity" | "notanumber" as constant), ()):
                return f"<{constant}/>"
            case tree.Call(tree.Name("delay" | "rateOf" as symbol), arguments):
                inner = "".join(map(self.node, arguments))
                return f"<apply>{_SYMBOL.format(symbol)}{inner}</apply>"
            case tree.Call(tree.Name(function, 0), arguments) if function in _FUNCTIONS:
                return self.each(_FUNCTIONS[function], *arguments)
        raise refusal(write(root)[:80])


def refusal(what: str, place: Place | None = None) -> InputError:
    return InputError(f"SBML cannot express {what}", place)
