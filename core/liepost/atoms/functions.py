"""The table of functions. One row holds all that liepost knows of one function.

To add a function, add a row to `KINDS`. Its `slopes` give derivatives, series and proofs. Its
`floats` and `interval` give simulation, witnesses and bounds, and its `names` put it into the
language. In the rows, `w` is the atom's variable, `p` its argument, and `x` a value of that.
Identities between several atoms are in `relations`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import ceil, erf, floor, prod
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple

from liepost.algebra.conditions import TRUE, Constraint, Junction, all_of
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, Scalar, variables_of
from liepost.atoms import intervals
from liepost.atoms.exact_values import HALF, at_special_angle, of_logarithms, special_angle
from liepost.atoms.intervals import WHOLE, Interval
from liepost.atoms.side_conditions import SideCondition

if TYPE_CHECKING:
    from liepost.atoms.table import Atoms

Apply = Callable[[str, Any], Any]
Slopes = Callable[["Atoms", "Atom", Polynomial], list[Polynomial]]
Value = Callable[["Atom", Callable[[Polynomial], Any], Apply], Any]
Formula = Callable[["Atoms", Polynomial], Polynomial]
Exact = Callable[["Atoms", str, Polynomial], Polynomial | None]


@dataclass(frozen=True, slots=True)
class Atom:
    """A function and its arguments. A root and a power have their exponent as the second.

    An arbitrary function has its name in `function`, and its derivative's `orders`.
    """

    kind: str
    arguments: tuple[Polynomial, ...] = ()
    function: str = ""
    orders: tuple[int, ...] = ()

    @property
    def row(self) -> Kind:
        return KINDS[self.kind]

    @property
    def head(self) -> str:
        """The name by which the language calls the function."""
        return self.function or self.kind

    @property
    def argument(self) -> Polynomial:
        return self.arguments[0] if self.arguments else ZERO

    @property
    def exponent(self) -> Polynomial:
        return self.arguments[1] if self.kind in ("root", "power") else ZERO

    @property
    def inputs(self) -> set[str]:
        return variables_of(self.arguments)

    @property
    def root_index(self) -> int:
        return self.exponent.constant_term.denominator

    def evaluate(self, value_of: Callable[[Polynomial], Any], apply: Apply) -> Any:
        """Return the value in the arithmetic in which `apply` computes exp, log and the like."""
        if self.row.value:
            return self.row.value(self, value_of, apply)
        x = value_of(self.argument)
        return _in_floats(self.row.floats, x) if self.row.floats else apply(self.kind, x)

    def enclose(self, range_of: Callable[[Polynomial], Interval]) -> Interval:
        """Return an interval with all its values. Raise `UndefinedError` if it may have none."""
        return self.row.interval(*map(range_of, self.arguments))


def _in_floats(function: Callable[[float], float], x: Any) -> Any:
    """Apply a function of one float to a number, or to each entry of an array."""
    import numpy as np

    if not isinstance(x, int | float | np.ndarray):
        raise TypeError(f"{type(x).__name__} must not be rounded to a float")
    values = np.vectorize(function, otypes=[float])(x)
    return values if isinstance(x, np.ndarray) else float(values)


class Names(NamedTuple):
    """How a function of the model language is written, where that differs from its own name.

    `latex` holds the signs around its argument. Without them, its name is set upright.
    A new function `yields` its name to a model that defines it, so that no model breaks.
    """

    aliases: tuple[str, ...] = ()
    sympy: str | None = None
    latex: tuple[str, str] | None = None
    yields: bool = False


class Kind(NamedTuple):
    """One row of the table.

    slopes      the partial derivatives by the arguments; None if the function jumps
    interval    its values on rational intervals of the arguments, for the checker
    value       how floats and balls compute it from exp, log and the like; or else
    floats      how to compute it for one float, and then balls use `interval`.
                A row with neither is a function that each arithmetic has itself.
    names       how it is written; None if the language cannot call it by its key
    needs       the side conditions of applying the function
    safe        an argument at which it is analytic, which stands in where a branch is not taken
    identities  polynomials that vanish wherever the atom is defined
    signs       inequalities that hold wherever it is defined
    crossing    the number c such that it has the sign of p - c
    bounded     whether its values lie between -1 and 1
    parity      1 if it is even, -1 if it is odd
    at_zero     its value at 0, where that is a number
    after       for some functions g, its value at g(p) as a formula in p
    exact       a simpler form at other special arguments, or None
    inverse     the function g that solves f(p) = c as p = g(c)
    partner     the atom that its derivative and identities always bring along
    euler       (g, even, odd, sign) in f(a + i*b) = f(a)*even(b) + sign*i*g(a)*odd(b)
    """

    slopes: Slopes | None
    interval: Callable[..., Interval]
    value: Value | None = None
    floats: Callable[[float], float] | None = None
    names: Names | None = Names()
    needs: Callable[[Atoms, Atom], list[SideCondition]] = lambda atoms, atom: []
    safe: int = 0
    identities: Callable[[Atom, Polynomial], list[Polynomial]] = lambda atom, w: []
    signs: Callable[[Atom, Polynomial], list[Constraint]] = lambda atom, w: []
    crossing: int | None = None
    bounded: bool = False
    parity: int = 0
    at_zero: int | None = None
    after: Mapping[str, Formula] = {}
    exact: Exact = lambda atoms, function, p: None
    inverse: str | None = None
    partner: str | None = None
    euler: tuple[str, str, str, int] | None = None


def _positive(p: Polynomial) -> Constraint:
    return Constraint(p, ">")


def _nonnegative(p: Polynomial) -> Constraint:
    return Constraint(p, ">=")


def _closed(p: Polynomial) -> list[SideCondition]:
    """Return the side condition of being defined for p >= 0, and singular at p = 0."""
    return [SideCondition(_nonnegative(p), _positive(p))]


def _nonzero(atoms: Atoms, p: Polynomial) -> list[SideCondition]:
    """Return the conditions for p != 0: one for each visible factor, or for its radicand."""
    if len(p) != 1:
        return [SideCondition.plain(Constraint(atoms.oriented(p), "!="))]
    found = []
    for name in dict.fromkeys(next(iter(p.terms))):
        if (atom := atoms.get(name)) and atom.exponent and atom.exponent.is_constant:
            found += _nonzero(atoms, atom.argument)
        else:
            found.append(SideCondition.plain(Constraint(Polynomial.variable(name), "!=")))
    return found


def _power_needs(atoms: Atoms, atom: Atom) -> list[SideCondition]:
    """Return the side conditions of a power. A negative base needs an odd root."""
    base, exponent = atom.arguments
    if not exponent.is_constant:
        at_zero = all_of([Constraint(base, "="), _nonnegative(exponent)])
        below = all_of([_positive(-base), _positive(atoms.apply("is_odd_root", exponent))])
        return [SideCondition(Junction("or", (_positive(base), at_zero, below)), _positive(base))]
    if atom.root_index % 2 == 0:
        is_positive = exponent.constant_term > 0
        return _closed(base) if is_positive else [SideCondition.plain(_positive(base))]
    if exponent.constant_term < 0:
        return _nonzero(atoms, base)
    return [SideCondition(TRUE, Constraint(base, "!="))] if atom.root_index > 1 else []


def _power_signs(atom: Atom, w: Polynomial) -> list[Constraint]:
    base, exponent = atom.arguments
    if base.is_constant and base.constant_term > 0:
        return [_positive(w)]
    if not exponent.is_constant:
        return []
    holds = _nonnegative if exponent.constant_term > 0 else _positive
    if atom.root_index % 2 == 0:
        return [holds(w), holds(base)]
    return [holds(w * base if exponent.constant_term.numerator % 2 else w)]


def _power_slopes(atoms: Atoms, atom: Atom, w: Polynomial) -> list[Polynomial]:
    base, exponent = atom.arguments
    by_base = ZERO if base.is_constant else w * exponent * atoms.inverse(base)
    if exponent.is_constant or not base:
        return [by_base, ZERO]
    # A negative number has a power only where the exponent stays put, and its slope is unused.
    size = -base if base.is_constant and base.constant_term < 0 else base
    return [by_base, w * atoms.apply("log", size)]


def _power_value(atom: Atom, value_of: Callable[[Polynomial], Any], apply: Apply) -> Any:
    base, exponent = map(value_of, atom.arguments)
    is_odd_root = atom.exponent.is_constant and atom.root_index % 2
    sign = 1 - 2 * (base < 0) if is_odd_root else 1
    size = apply("exp", exponent * apply("log", sign * base))
    return sign * size if atom.exponent.constant_term.numerator % 2 else size


def _step_value(atom: Atom, value_of: Callable[[Polynomial], Any], apply: Apply) -> Any:
    sign = apply("sign", value_of(atom.argument))
    return (sign * sign + sign) / 2


def _of(formula: Callable[[Any, Apply], Any]) -> Value:
    return lambda atom, value_of, apply: formula(value_of(atom.argument), apply)


def _sqrt(x: Any, apply: Apply) -> Any:
    return apply("exp", apply("log", x) / 2)


def _asin(x: Any, apply: Apply) -> Any:
    return 2 * apply("atan", x / (1 + _sqrt(1 - x * x, apply)))


def sample_function(name: str, count: int) -> list[tuple[Scalar, list[Scalar]]]:
    """Return the pairs (c, a) of a sum of c*exp(a . s) that stands in for a function."""
    random = Random(name)
    return [
        (weight, [Fraction(random.randint(1, 9), 4) * sign for _ in range(count)])
        for weight, sign in ((1, 1), (2, -1))
    ]


def _sample_value(atom: Atom, value_of: Callable[[Polynomial], Any], apply: Apply) -> Any:
    total = 0
    for weight, rates in sample_function(atom.function, len(atom.arguments)):
        factor = weight * prod(Fraction(a) ** k for a, k in zip(rates, atom.orders, strict=True))
        exponent = Polynomial.combination(zip(rates, atom.arguments, strict=True))
        total += value_of(ONE * factor) * apply("exp", value_of(exponent))
    return total


def _arbitrary_slopes(atoms: Atoms, atom: Atom, _: Polynomial) -> list[Polynomial]:
    steps = range(len(atom.orders))
    raised = (tuple(k + (i == j) for j, k in enumerate(atom.orders)) for i in steps)
    return [atoms.arbitrary(atom.function, atom.arguments, orders) for orders in raised]


def _slope(formula: Callable[[Atoms, Polynomial, Polynomial], Polynomial]) -> Slopes:
    return lambda atoms, atom, w: [formula(atoms, w, atom.argument)]


def _idempotent(_: Atom, w: Polynomial) -> list[Polynomial]:
    return [w * w - w]


def _same(_: Atoms, p: Polynomial) -> Polynomial:
    return p


def _at_numbers(formula: Callable[[Atoms, Polynomial], Polynomial | None]) -> Exact:
    return lambda atoms, _, p: formula(atoms, p) if p.is_constant else None


def _erf_slope(atoms: Atoms, _: Polynomial, p: Polynomial) -> Polynomial:
    return atoms.apply("exp", atoms.simplified(-p * p)) * atoms.power(atoms.pi(), -HALF) * 2


_BIT = Interval.between(0, 1)
# The row of an odd function that has the sign of its argument.
_odd = partial(Kind, parity=-1, at_zero=0, crossing=0)

KINDS: dict[str, Kind] = {
    "inverse": Kind(
        _slope(lambda atoms, w, p: -w * w),
        Interval.inverse,
        _of(lambda x, apply: 1 / x),
        identities=lambda atom, w: [w * atom.argument - 1],
        needs=lambda atoms, atom: _nonzero(atoms, atom.argument),
        names=None, safe=1, crossing=0,
    ),
    "root": Kind(
        lambda atoms, atom, w: [atoms.inverse(w) ** (atom.root_index - 1) / atom.root_index, ZERO],
        lambda x, exponent: intervals.root(x, exponent.low[1].denominator),
        _power_value,
        identities=lambda atom, w: [w**atom.root_index - atom.argument],
        signs=lambda atom, w: [] if atom.root_index % 2 else [_nonnegative(w)],
        names=None, needs=_power_needs, safe=1, crossing=0,
    ),
    "power": Kind(
        _power_slopes, intervals.power, _power_value,
        names=None, needs=_power_needs, safe=1, signs=_power_signs,
    ),
    "exp": Kind(
        _slope(lambda atoms, w, p: w),
        intervals.exp,
        signs=lambda atom, w: [_positive(w)],
        at_zero=1, exact=of_logarithms, inverse="log", euler=("exp", "cos", "sin", 1),
    ),
    "log": Kind(
        _slope(lambda atoms, w, p: atoms.inverse(p)),
        intervals.log,
        signs=lambda atom, w: [] if atom.argument.is_constant else [_positive(atom.argument)],
        needs=lambda atoms, atom: [SideCondition.plain(_positive(atom.argument))],
        exact=_at_numbers(lambda atoms, p: ZERO if p == ONE else None),
        names=Names(("ln",)), safe=1, crossing=1, after={"exp": _same}, inverse="exp",
    ),
    "sin": Kind(
        _slope(lambda atoms, w, p: atoms.apply("cos", p)),
        intervals.sin,
        after={
            "asin": _same,
            "acos": lambda atoms, p: atoms.power(ONE - p * p, HALF),
            "atan": lambda atoms, p: p * atoms.power(p * p + 1, -HALF),
        },
        bounded=True, parity=-1, at_zero=0, exact=at_special_angle,
        partner="cos", euler=("cos", "cosh", "sinh", 1),
    ),
    "cos": Kind(
        _slope(lambda atoms, w, p: -atoms.apply("sin", p)),
        intervals.cos,
        after={
            "acos": _same,
            "asin": lambda atoms, p: atoms.power(ONE - p * p, HALF),
            "atan": lambda atoms, p: atoms.power(p * p + 1, -HALF),
        },
        bounded=True, parity=1, at_zero=1, exact=at_special_angle,
        partner="sin", euler=("sin", "cosh", "sinh", -1),
    ),
    "tan": Kind(
        _slope(lambda atoms, w, p: ONE + w * w),
        lambda x: intervals.sin(x) * intervals.cos(x).inverse(),
        needs=lambda atoms, atom: _nonzero(atoms, atoms.apply("cos", atom.argument)),
        parity=-1, at_zero=0, after={"atan": _same}, exact=at_special_angle,
    ),
    "sinh": _odd(
        _slope(lambda atoms, w, p: atoms.apply("cosh", p)),
        intervals.sinh,
        after={"asinh": _same, "acosh": lambda atoms, p: atoms.power(p * p - 1, HALF)},
        exact=of_logarithms, partner="cosh", euler=("cosh", "cos", "sin", 1),
    ),
    "cosh": Kind(
        _slope(lambda atoms, w, p: atoms.apply("sinh", p)),
        lambda x: intervals.root(intervals.sinh(x) ** 2 + 1, 2),
        signs=lambda atom, w: [_positive(w)],
        after={"acosh": _same, "asinh": lambda atoms, p: atoms.power(p * p + 1, HALF)},
        parity=1, at_zero=1, exact=of_logarithms, partner="sinh", euler=("sinh", "cos", "sin", 1),
    ),
    "tanh": _odd(
        _slope(lambda atoms, w, p: ONE - w * w),
        lambda x: ((intervals.exp(x * 2) + 1).inverse() * -2 + 1).rounded(),
        bounded=True, after={"atanh": _same}, exact=of_logarithms,
    ),
    "atan": _odd(
        _slope(lambda atoms, w, p: atoms.inverse(p * p + 1)),
        intervals.atan,
        names=Names(("arctan",)), exact=special_angle,
    ),
    "asin": _odd(
        _slope(lambda atoms, w, p: atoms.power(ONE - p * p, -HALF)),
        intervals.asin,
        _of(_asin),
        needs=lambda atoms, atom: _closed(ONE - atom.argument**2),
        names=Names(("arcsin",)), exact=special_angle,
    ),
    "acos": Kind(
        _slope(lambda atoms, w, p: -atoms.power(ONE - p * p, -HALF)),
        lambda x: intervals.pi() * Fraction(1, 2) - intervals.asin(x),
        _of(lambda x, apply: 2 * apply("atan", 0 * x + 1) - _asin(x, apply)),
        signs=lambda atom, w: [_nonnegative(w)],
        needs=lambda atoms, atom: _closed(ONE - atom.argument**2),
        names=Names(("arccos",)), exact=special_angle,
    ),
    "asinh": _odd(
        _slope(lambda atoms, w, p: atoms.power(p * p + 1, -HALF)),
        intervals.asinh,
        _of(lambda x, apply: apply("log", x + _sqrt(x * x + 1, apply))),
        exact=_at_numbers(lambda atoms, p: atoms.apply("log", p + atoms.power(p * p + 1, HALF))),
        names=Names(("arcsinh", "arsinh")), after={"sinh": _same},
    ),
    "acosh": Kind(
        _slope(lambda atoms, w, p: atoms.power(p * p - 1, -HALF)),
        lambda x: intervals.log(x + intervals.root(x**2 - 1, 2)),
        _of(lambda x, apply: apply("log", x + _sqrt(x * x - 1, apply))),
        signs=lambda atom, w: [_nonnegative(w)],
        needs=lambda atoms, atom: _closed(atom.argument - 1),
        exact=_at_numbers(lambda atoms, p: atoms.apply("log", p + atoms.power(p * p - 1, HALF))),
        names=Names(("arccosh", "arcosh")), safe=2,
    ),
    "atanh": _odd(
        _slope(lambda atoms, w, p: atoms.inverse(ONE - p * p)),
        lambda x: (intervals.log(x + 1) - intervals.log(-x + 1)) * Fraction(1, 2),
        _of(lambda x, apply: apply("log", (1 + x) / (1 - x)) / 2),
        needs=lambda atoms, atom: [SideCondition.plain(_positive(ONE - atom.argument**2))],
        exact=_at_numbers(lambda atoms, p: atoms.apply("log", (p + 1) * atoms.inverse(-p + 1)) / 2),
        names=Names(("arctanh", "artanh")), after={"tanh": _same},
    ),
    "erf": _odd(
        _slope(_erf_slope),
        intervals.erf,
        floats=erf,
        signs=lambda atom, w: [_positive(ONE - w), _positive(w + 1)],
        names=Names(yields=True), bounded=True,
    ),
    "pi": Kind(
        lambda atoms, atom, w: [],
        intervals.pi,
        lambda atom, value_of, apply: 4 * apply("atan", value_of(ONE)),
        signs=lambda atom, w: [
            _positive(w), _positive(w - Fraction(333, 106)), _positive(-w + Fraction(355, 113))
        ],
        names=None,
    ),
    "arbitrary": Kind(_arbitrary_slopes, lambda *_: WHOLE, _sample_value, names=None),
    # The facts of a switch also hold on its edge, for each of the branches that meet there.
    "step": Kind(
        None,
        lambda x: Interval.between(int(x.signs == {1}), int(x.signs != {-1})),
        _step_value,
        signs=lambda atom, w: [_nonnegative((w * 2 - 1) * atom.argument)],
        names=None, identities=_idempotent, bounded=True,
    ),
    "both": Kind(
        None,
        lambda *_: _BIT,
        lambda atom, value_of, apply: prod(map(value_of, atom.arguments)),
        identities=lambda atom, w: [w * w - w, w - Polynomial.product(atom.arguments)],
        names=None, bounded=True,
    ),
    "floor": Kind(
        None,
        lambda x: intervals.rising(lambda y: Interval.between(ceil(y) - 1, floor(y)), x),
        signs=lambda atom, w: [
            _nonnegative(atom.argument - w), _nonnegative(w + 1 - atom.argument)
        ],
        exact=_at_numbers(lambda atoms, p: ONE * floor(p.constant_term)),
        names=Names(latex=(r"\left\lfloor ", r"\right\rfloor")),
    ),
    # 1 if the argument is a fraction with an odd denominator, and else 0. No sample can tell.
    "is_odd_root": Kind(
        None,
        lambda _: _BIT,
        _of(lambda x, apply: apply("log", 0 * x - 1)),
        exact=_at_numbers(lambda atoms, p: ONE * (p.constant_term.denominator % 2)),
        names=None, identities=_idempotent,
    ),
}  # fmt: skip
INDICATORS = ("step", "both")
CIRCULAR, EXPONENTIAL = ("sin", "cos", "tan"), ("exp", "sinh", "cosh", "tanh")
