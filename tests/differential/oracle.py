"""The meaning of a formula as it is written, by Python's parser and mpmath. It imports no liepost."""

import ast
import operator
import re
from fractions import Fraction
from functools import cache

from mpmath import mp

mp = mp.clone()
mp.dps = 70
_TINY = mp.mpf(10) ** -50


class UndefinedError(Exception):
    pass


def real(value):
    return mp.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else value


def _snapped(value):
    """A value that rounding alone keeps from a simple fraction is that fraction."""
    if isinstance(value, Fraction):
        return value if value.denominator < 10**30 else real(value)
    if abs(value) > 10**12:
        raise OverflowError
    nearest = Fraction(int(mp.nint(value * 144)), 144)
    return nearest if abs(value - real(nearest)) < _TINY else value


def _need(condition):
    if not condition:
        raise UndefinedError


def _power(base, exponent):
    is_exact = isinstance(exponent, Fraction)
    if abs(exponent) > 60:
        raise OverflowError
    if base == 0:
        _need(exponent >= 0)
        return Fraction(exponent == 0)
    if base < 0:
        _need(is_exact and exponent.denominator % 2)
        return (-1) ** (exponent.numerator % 2) * _power(-base, exponent)
    return real(base) ** real(exponent)


def _partial(function, condition):
    return lambda x: _need(condition(x)) or function(real(x))


_FUNCTIONS = {
    **{f: _partial(getattr(mp, f), lambda x: True) for f in ("exp", "sin", "cos", "atan", "sinh", "cosh", "tanh", "asinh")},
    "tan": _partial(mp.tan, lambda x: _snapped(mp.cos(real(x))) != 0),
    "log": _partial(mp.log, lambda x: x > 0),
    "sqrt": _partial(mp.sqrt, lambda x: x >= 0),
    "asin": _partial(mp.asin, lambda x: -1 <= x <= 1),
    "acos": _partial(mp.acos, lambda x: -1 <= x <= 1),
    "abs": abs,
    "sign": lambda x: Fraction((x > 0) - (x < 0)),
}  # fmt: skip
_ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}  # fmt: skip
_RELATIONS = {ast.Eq: operator.eq, ast.NotEq: operator.ne, ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}  # fmt: skip


@cache
def parsed(text):
    text = re.sub(r"(?<![<>!])=", "==", text.replace("^", "**")).replace("if(", "choose(")
    return ast.parse(text.replace("'", "_prime").strip(), mode="eval").body


def assumptions_in(notes):
    """Return the conditions that the notes of an answer say it assumes."""
    stated = [note.removeprefix("assuming ") for note in notes if note.startswith("assuming ")]
    return [text for note in stated for text in re.split(r", (?![^()]*\))", note)]


class Point(dict):
    """Values by name; a text is a definition. `divisors` collects the signs of all that divides."""

    def __init__(self, *given):
        super().__init__(*given)
        self.divisors = []

    def value(self, text):
        return self._value(parsed(text))

    def holds(self, text):
        return self._holds(parsed(text))

    def is_defined(self, text):
        try:
            self.value(text)
        except UndefinedError:
            return False
        return True

    def _holds(self, node):
        match node:
            case ast.BoolOp(op, parts):
                return (all if isinstance(op, ast.And) else any)([self._holds(p) for p in parts])
            case ast.UnaryOp(ast.Not(), operand):
                return not self._holds(operand)
        try:
            left, right = self._value(node.left), self._value(node.comparators[0])
        except UndefinedError:
            return False
        return _RELATIONS[type(node.ops[0])](_snapped(real(left) - real(right)), 0)

    def _value(self, node):
        match node:
            case ast.Constant(number):
                return Fraction(str(number))
            case ast.Name("pi"):
                return +mp.pi
            case ast.Name(name):
                known = self[name]
                return self.value(known) if isinstance(known, str) else known
            case ast.UnaryOp(ast.USub(), operand):
                return -self._value(operand)
            case ast.Call(ast.Name("choose"), [condition, then, otherwise]):
                return self._value(then if self._holds(condition) else otherwise)
            case ast.Call(ast.Name("min" | "max" as name), arguments):
                return {"min": min, "max": max}[name](map(self._value, arguments), key=real)
            case ast.Call(ast.Name(name), [argument]):
                x = self._value(argument)
                if name in ("tan", "log", "sqrt"):
                    self.divisors.append((mp.cos(real(x)) if name == "tan" else x) > 0)
                return _snapped(_FUNCTIONS[name](x))
        left, right = self._value(node.left), self._value(node.right)
        if isinstance(node.op, ast.Pow):
            self.divisors += [left > 0] * bool(right < 0)
            return _snapped(_power(left, right))
        if isinstance(node.op, ast.Div):
            _need(right != 0)
            self.divisors.append(right > 0)
        if not (isinstance(left, Fraction) and isinstance(right, Fraction)):
            left, right = real(left), real(right)
        return _snapped(_ARITHMETIC[type(node.op)](left, right))


def runge_kutta(rates, start, length, steps):
    """The states after each step, until the rates are undefined."""

    def slope(state, shift, weight):
        moved = Point({**state, **{v: real(state[v]) + weight * shift[v] for v in shift}})
        return {v: real(moved.value(rate)) for v, rate in rates.items()}

    state, h = Point(start), real(Fraction(length) / steps)
    for _ in range(steps):
        try:
            a = slope(state, {}, 0)
            b = slope(state, a, h / 2)
            c = slope(state, b, h / 2)
            d = slope(state, c, h)
        except UndefinedError:
            return
        moved = {v: real(state[v]) + h * (a[v] + 2 * b[v] + 2 * c[v] + d[v]) / 6 for v in rates}
        yield (state := Point({**state, **moved}))
