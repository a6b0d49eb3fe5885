"""The functions of the model language, in terms of atoms."""

from collections.abc import Callable, Sequence

from liepost.algebra import sizes
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.atoms.exact_values import HALF
from liepost.atoms.functions import KINDS, Names
from liepost.atoms.scope import Scope
from liepost.atoms.switching import greatest
from liepost.errors import InputError, Place

Function = Callable[[Scope, Polynomial], Polynomial]


def inverse(scope: Scope, p: Polynomial) -> Polynomial:
    return scope.atoms.inverse(p if p and p.is_constant else scope.admit("inverse", p))


def power(scope: Scope, base: Polynomial, exponent: Polynomial) -> Polynomial:
    return scope.atoms.power(scope.admit("power", base, exponent), exponent)


def log_of_size(scope: Scope, parts: Sequence[Polynomial]) -> Polynomial:
    """Return log(abs(p)) from the parts of p. As log(p^2)/2 it needs no switch."""
    parts = [p for p in parts if p]
    if len(parts) == 1 and (sign := scope.atoms.sign_of(parts[0])):
        return _OF_ONE["log"](scope, parts[0] * sign)
    for p in parts:
        sizes.check_product([(p, 2)], None)
    return _OF_ONE["log"](scope, scope.atoms.simplified(Polynomial.dot((p, p) for p in parts))) / 2


def _elementary(kind: str) -> Function:
    return lambda scope, p: scope.atoms.apply(kind, scope.admit(kind, p))


def _quotient(top: str | None, bottom: str) -> Function:
    def function(scope: Scope, p: Polynomial) -> Polynomial:
        above = scope.atoms.apply(top, p) if top else ONE
        return scope.atoms.simplified(above * inverse(scope, scope.atoms.apply(bottom, p)))

    return function


QUOTIENTS = {
    name + h: (top and top + h, bottom + h)
    for name, top, bottom in (
        ("tan", "sin", "cos"), ("cot", "cos", "sin"), ("sec", None, "cos"), ("csc", None, "sin")
    )
    for h in ("", "h")
}  # fmt: skip
_OF_ONE = {name: _quotient(*pair) for name, pair in QUOTIENTS.items()}
_OF_ONE |= {kind: _elementary(kind) for kind, row in KINDS.items() if row.names}
_OF_ONE |= {
    "log10": lambda scope, p: scope.atoms.simplified(
        _OF_ONE["log"](scope, p) * scope.atoms.inverse(scope.atoms.apply("log", ONE * 10))
    ),
    "sqrt": lambda scope, p: power(scope, p, HALF),
    "abs": lambda scope, p: scope.atoms.absolute(p),
    "sign": lambda scope, p: scope.atoms.step(p) - scope.atoms.step(-p),
    "ceil": lambda scope, p: -scope.atoms.apply("floor", -p),
}
_SIDES = {"max": 1, "min": -1}
OF_COMPLEX = ("re", "im", "conj")
# How each function is written: those of the table, and those that are formulas in them.
WRITTEN = dict.fromkeys((*_OF_ONE, *_SIDES, *OF_COMPLEX), Names()) | {
    "sqrt": Names(latex=(r"\sqrt{", "}")),
    "abs": Names(sympy="Abs", latex=(r"\left|", r"\right|")),
    "ceil": Names(sympy="ceiling", latex=(r"\left\lceil ", r"\right\rceil")),
    "conj": Names(sympy="conjugate", latex=(r"\overline{", "}")),
    "min": Names(sympy="Min"),
    "max": Names(sympy="Max"),
}
WRITTEN |= {kind: row.names for kind, row in KINDS.items() if row.names}
# Each spelling of a function, with the function's own name.
MEANT = {alias: name for name, names in WRITTEN.items() for alias in (name, *names.aliases)}
FUNCTIONS = frozenset(MEANT).difference(OF_COMPLEX)
EULER = {kind: row.euler for kind, row in KINDS.items() if row.euler}
NAMES = FUNCTIONS.union(OF_COMPLEX, ("diff", "integral"))
# A model cannot define these by a line such as f(x) = ...
RESERVED = NAMES.difference(alias for alias, name in MEANT.items() if WRITTEN[name].yields)
# These take their arguments even where a model has a function of the same name.
ALWAYS = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "log", "sqrt", "diff")


def apply(
    scope: Scope, name: str, arguments: Sequence[Polynomial], place: Place | None
) -> Polynomial:
    """Apply a function of the language, and record its side conditions in the scope."""
    if side := _SIDES.get(name):
        return greatest([p * side for p in arguments], scope.atoms) * side
    if len(arguments) != 1:
        hint = "write decimals with a point" + ", and a base as log(x)/log(2)" * (name == "log")
        raise InputError(f"'{name}' takes one argument", place, hint)
    return _OF_ONE[MEANT[name]](scope, arguments[0])
