"""SymPy expressions and conditions as trees. They are walked, and never printed and parsed.

Objects that SymPy tells apart keep different names, and a value means here what it means there.
"""

import re
import unicodedata
from functools import reduce
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic import boolalg

from liepost.atoms.built_ins import WRITTEN
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.parser import CONNECTIVES, parse_expression
from liepost.language.symbols import Symbols
from liepost.language.sympy.values import (
    PLACE,
    Application,
    application,
    basic,
    exact,
    is_leaf,
    is_nonnegative,
    order_of,
    shown,
)
from liepost.language.tokens import NAME
from liepost.language.tree import Call, Comparison, Connective, Expression, Formula, Name, Number

# The functions of the language that SymPy has too, by their names here.
FUNCTIONS = {
    name: getattr(sympy, names.sympy or name)
    for name, names in WRITTEN.items()
    if hasattr(sympy, names.sympy or name)
}
_NAMES = {function: name for name, function in FUNCTIONS.items()}
_OF_RECIPROCAL = {
    sympy.acot: "atan",
    sympy.asec: "acos",
    sympy.acsc: "asin",
    sympy.acoth: "atanh",
    sympy.asech: "acosh",
    sympy.acsch: "asinh",
}
SIGNS = {
    "positive": ">", "negative": "<", "zero": "=", "nonnegative": ">=", "nonpositive": "<=",
    "nonzero": "!=",
}  # fmt: skip
_ZERO = Number(0)


def spelling(thing: Any) -> str:
    """Return a name that the language reads back: \\alpha_{1} becomes alpha_1, and k[1] k_1."""
    if is_leaf(thing) and not isinstance(thing, sympy.Symbol):
        base, *indices = thing.args
        if not all(index.is_Integer for index in indices):
            raise InputError(f"the indices of {shown(thing)} must be whole numbers", PLACE)
        text = "_".join(map(str, (base, *indices))).replace("-", "m")
    else:
        text = unicodedata.normalize("NFC", str(thing.name))
    cleaned = text if re.fullmatch(NAME, text) else re.sub(r"\W", "", text)
    if not re.fullmatch(NAME, cleaned):
        raise InputError(f"'{text}' cannot serve as a name", PLACE)
    return cleaned + "_" if cleaned in CONNECTIVES else cleaned


def assumed_sign(e: Any) -> str | None:
    """Return the relation to 0 that SymPy assumes of a symbol or a function."""
    return next((r for word, r in SIGNS.items() if getattr(e, f"is_{word}") is True), None)


def _unsupported(e: Any) -> InputError:
    return InputError(f"'{type(e).__name__}' is not supported, in {shown(e)}", PLACE)


def _not(formula: Formula) -> Formula:
    return Connective("not", (formula,))


def _choice(test: Formula, then: Formula, otherwise: Formula) -> Formula:
    cases = Connective("and", (test, then)), Connective("and", (_not(test), otherwise))
    return Connective("or", cases)


class Importer:
    """A converter to the terms of one model. An object that it lacks goes by its name."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        objects = symbols.originals.objects
        self._names = {e.func if isinstance(e, AppliedUndef) else e: n for n, e in objects.items()}
        self._met: dict[str, Any] = {}
        self.principal_bases: set[Any] = set()
        # The signs that SymPy assumes of constants which only share a name with the model's.
        self.foreign_signs: dict[str, Formula] = {}

    def name(self, thing: Any) -> str:
        name = self._names.get(thing)
        if name is None and isinstance(thing, sympy.Dummy):
            raise InputError(f"the dummy {thing} is no symbol of the model", PLACE)
        if name is None:
            name = spelling(thing)
            if name in self.symbols.constants and (relation := assumed_sign(thing)):
                self.foreign_signs[name] = Comparison(Name(name), relation, _ZERO, PLACE)
        if self._met.setdefault(name, thing) != thing:
            raise InputError(f"two different SymPy objects are called '{name}'", PLACE)
        return name

    def node(self, value: Any) -> tree.Node:
        e = basic(value)
        return self.expression(e) if isinstance(e, sympy.Expr) else self.formula(e)

    def expression(self, value: Any) -> Expression:
        e = basic(value)
        if is_leaf(e):
            return self._symbol(e)
        if e.is_Rational or e.is_Float:
            return Number(exact(e))
        if e.is_Add:
            return tree.Sum(tuple(map(self.expression, e.args)))
        if e.is_Mul:
            if len(e.args_cnc()[1]) > 1:
                raise InputError(f"the factors of {shown(e)} do not commute", PLACE)
            return self._product(list(e.args))
        if e.is_Pow:
            return self._power(e.base, e.exp)
        if found := application(e):
            return self.applied(found)
        if e.func is sympy.log and len(e.args) == 2:
            top, bottom = (tree.call("log", self.expression(a), PLACE) for a in e.args)
            return tree.quotient(top, bottom, PLACE)
        if e.func in _NAMES:
            return Call(Name(_NAMES[e.func], 0, PLACE), tuple(map(self.expression, e.args)))
        return self._other(e) if e.args else self._constant(e)

    def _symbol(self, e: Any) -> Expression:
        text = getattr(e, "name", "")
        # A result in plain symbols has some that are named as derivatives print.
        if e not in self._names and re.fullmatch(r".+'|(diff|re|im)\(.+", text):
            return parse_expression(text, PLACE.source)
        return Name(self.name(e), 0, PLACE)

    def _product(self, factors: list[Any]) -> Expression:
        """Convert a product, in which sign(x)*Abs(x)**(1/3) is a real odd root."""
        roots: list[Expression] = []
        for factor in list(factors):
            base, exponent = factor.as_base_exp()
            if isinstance(base, sympy.Abs) and is_odd_root(exponent):
                signs = (sympy.sign(inner) for inner in (base.args[0], -base.args[0]))
                sign = next((s for s in signs if s in factors), None)
                if sign is not None and exponent.p % 2:
                    factors = [f for f in factors if f not in (factor, sign)]
                    roots.append(tree.Power(self.expression(sign.args[0]), Number(exact(exponent))))
        return tree.Product((*map(self.expression, factors), *roots))

    def _power(self, base: Any, exponent: Any) -> Expression:
        if exponent.is_Float:
            exponent = sympy.Rational(exact(exponent))
        if base.is_number and base.is_negative and not exponent.is_integer and exponent.is_number:
            hint = "for the real root, write sympy.real_root(-8, 3)"
            raise InputError(f"{shown(base**exponent)} is not real in SymPy", PLACE, hint)
        is_odd = is_odd_root(exponent)
        if is_odd and isinstance(base, sympy.Abs) and not (exponent.p % 2 or self.symbols.complex):
            return tree.Power(self.expression(base.args[0]), Number(exact(exponent)), PLACE)
        inner = self.expression(base)
        if exponent == -1:
            return tree.Reciprocal(inner, PLACE)
        power = tree.Power(inner, self.expression(exponent), PLACE)
        if not is_odd or is_nonnegative(base):
            return power
        # SymPy's root of a negative number is not real, so this one must be undefined there.
        self.principal_bases.add(base)
        return tree.Sum((power, tree.Product((_ZERO, tree.call("sqrt", inner, PLACE)))))

    def applied(self, found: Application) -> Expression:
        """Convert a function of the model, one of its values, or an arbitrary function."""
        symbols, name = self.symbols, self.name(found.function)
        if name in symbols.arbitrary:
            if len(found.orders) != len(symbols.arbitrary[name]):
                raise InputError(f"'{name}' is applied to different numbers of arguments", PLACE)
            head = symbols.differentiated(name, found.orders, symbols.arbitrary[name])
            return Call(head._replace(place=PLACE), tuple(map(self.expression, found.arguments)))
        original = symbols.originals.objects.get(name)
        own = [self._names[x] for x in original.args] if original else symbols.independent
        if len(own) != len(found.arguments):
            form = f"{name}({', '.join(own)})"
            cause = f"'{found.function}' is no function of the model, or not written as {form}"
            raise InputError(cause, PLACE)
        orders = dict(zip(own, found.orders, strict=True))
        point = dict(zip(own, map(self.expression, found.arguments), strict=True))
        counts = tuple(orders.get(x, 0) for x in symbols.independent)
        head = symbols.differentiated(name, counts, symbols.independent)._replace(place=PLACE)
        if all(tree.bare_name(a) == x for x, a in point.items()):
            return head
        return Call(head, tuple(point.get(x, Name(x)) for x in symbols.independent))

    def _constant(self, e: Any) -> Expression:
        if e is sympy.pi:
            quarter = tree.call("atan", Number(1))
            return tree.scaled(4, quarter) if "pi" in self.symbols.reserved else Name("pi")
        if e is sympy.E:
            return tree.call("exp", Number(1))
        if e is sympy.I and self.symbols.complex and "i" not in self.symbols.reserved:
            return Name("i", 0, PLACE)
        if e is sympy.I:
            hint = "make the model complex, as with from_sympy(..., complex=[x])"
            raise InputError("I has no meaning in a real model", PLACE, hint)
        raise _unsupported(e)

    def _of_reciprocal(self, e: Any) -> Expression:
        x = self.expression(e.args[0])
        value = tree.call(_OF_RECIPROCAL[e.func], tree.Reciprocal(x))
        if e.func is not sympy.acot or e.args[0].is_nonzero:
            return value
        return tree.If(Comparison(x, "=", _ZERO), self.expression(sympy.pi / 2), value, PLACE)

    def _other(self, e: Any) -> Expression:
        if e.func in _OF_RECIPROCAL:
            return self._of_reciprocal(e)
        if isinstance(e, sympy.Derivative):
            by = [self.expression(v) for v, k in e.variable_count for _ in range(order_of(k))]
            inner = self.expression(e.expr)
            return Call(Name("diff", 0, PLACE), (inner, *by)) if by else inner
        if isinstance(e, sympy.Subs):
            done = e.expr.doit().subs(dict(zip(e.variables, e.point, strict=True)))
            if done != e:
                return self.expression(done)
        if isinstance(e, sympy.Piecewise):
            return self._piecewise(e)
        if isinstance(e, sympy.Integral) and len(e.limits) == 1 and application(e.function):
            return self._integral(e.function, *e.limits[0])
        if isinstance(e, sympy.Heaviside):
            x, middle = e.args[0], (*e.args, sympy.S.Half)[1]
            pieces = (1, x > 0), (0, x < 0), (middle, True)
            return self.expression(sympy.Piecewise(*pieces))
        if isinstance(e, sympy.Mod | sympy.frac):
            a, b = (*e.args, 1)[:2]
            return self.expression(a - b * sympy.floor(a / b))
        if isinstance(e, sympy.UnevaluatedExpr):
            return self.expression(e.args[0])
        raise _unsupported(e)

    def _piecewise(self, e: Any) -> Expression:
        *pieces, (last, otherwise) = e.args
        if otherwise is not sympy.true:
            hint = "end it with a piece such as (0, True)"
            raise InputError(f"{shown(e)} has no value outside its pieces", PLACE, hint)
        node = self.expression(last)
        for value, test in reversed(pieces):
            node = tree.If(self.formula(test), self.expression(value), node, PLACE)
        return node

    def _integral(self, integrand: Any, variable: Any, *ends: Any) -> Expression:
        found = application(integrand)
        if not found or found.arguments != (variable,):
            raise InputError(f"cannot integrate {shown(integrand)}", PLACE)

        def at(end: Any) -> Expression:
            value = self.applied(found._replace(arguments=(end,)))
            return Call(Name("integral", 0, PLACE), (value, self.expression(end)))

        return tree.difference(at(ends[1]), at(ends[0])) if ends[1:] else at((*ends, variable)[0])

    def formula(self, value: Any) -> Formula:
        """Convert a condition. A bare quantity is claimed to be 0."""
        e = basic(value)
        if isinstance(e, sympy.Expr):
            return Comparison(self.expression(e), "=", _ZERO, PLACE)
        if e.is_Relational and not {e.lhs, e.rhs} & {sympy.oo, -sympy.oo}:
            relation = e.rel_op.replace("==", "=")
            return Comparison(self.expression(e.lhs), relation, self.expression(e.rhs), PLACE)
        if e.is_Relational:
            return self.formula(e.func(*(side if side.is_infinite else 0 for side in e.args)))
        if isinstance(e, boolalg.BooleanAtom):
            return Connective("and" if e else "or", ())
        if isinstance(e, sympy.Contains) and isinstance(e.args[1], sympy.Interval):
            return self.formula(e.args[1].as_relational(e.args[0]))
        if isinstance(e, sympy.AppliedPredicate) and e.function.name in SIGNS:
            return Comparison(self.expression(e.arguments[0]), SIGNS[e.function.name], _ZERO, PLACE)
        return self._connective(e)

    def _connective(self, e: Any) -> Formula:
        kinds = sympy.And | sympy.Or | sympy.Not | sympy.Implies | sympy.ITE | sympy.Equivalent
        if not isinstance(e, kinds | sympy.Xor) or any(isinstance(a, sympy.Expr) for a in e.args):
            raise _unsupported(e)
        parts = tuple(map(self.formula, e.args))
        if isinstance(e, sympy.Implies):
            return Connective("or", (_not(parts[0]), parts[1]))
        if isinstance(e, sympy.ITE):
            return _choice(*parts)
        if isinstance(e, sympy.Equivalent):
            none = Connective("and", tuple(map(_not, parts)))
            return Connective("or", (Connective("and", parts), none))
        if isinstance(e, sympy.Xor):
            return reduce(lambda a, b: _choice(b, _not(a), a), parts)
        if isinstance(e, sympy.Not):
            return _not(parts[0])
        return Connective("and" if isinstance(e, sympy.And) else "or", parts)


def is_odd_root(exponent: Any) -> bool:
    return bool(exponent.is_Rational and exponent.q > 1 and exponent.q % 2)
