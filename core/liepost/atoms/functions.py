"""The table of atoms. Each row holds all that is known of one kind of function.

In the rows, `w` is the atom's variable and `p` its argument. Relations between several atoms
are in `identities`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple

from liepost.algebra.conditions import TRUE, Constraint, Junction, all_of
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, Scalar
from liepost.atoms.side_conditions import SideCondition

if TYPE_CHECKING:
    from liepost.atoms.table import Atoms

Apply = Callable[[str, Any], Any]
Slopes = Callable[["Atoms", "Atom", Polynomial], list[Polynomial]]
Value = Callable[["Atom", Callable[[Polynomial], Any], Apply], Any]
HALF = Polynomial.constant(Fraction(1, 2))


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
    def argument(self) -> Polynomial:
        return self.arguments[0] if self.arguments else ZERO

    @property
    def exponent(self) -> Polynomial:
        return self.arguments[1] if self.kind in ("root", "power") else ZERO

    @property
    def inputs(self) -> set[str]:
        return set().union(*(m for p in self.arguments for m in p.terms))

    @property
    def root_index(self) -> int:
        return self.exponent.constant_term.denominator

    def evaluate(self, value_of: Callable[[Polynomial], Any], apply: Apply) -> Any:
        """The value in some real arithmetic, in which `apply` computes elementary functions."""
        value = KINDS[self.kind].value
        return value(self, value_of, apply) if value else apply(self.kind, value_of(self.argument))


class Kind(NamedTuple):
    """One row of the table.

    slopes      the partial derivatives by the arguments; None if the function jumps
    identities  polynomials that vanish wherever the atom is defined
    signs       inequalities that hold wherever it is defined
    needs       the side conditions of applying the function
    safe        an argument at which it is analytic, which stands in where a branch is not taken
    value       how to compute it from exp, log and the like; None if it is one of them
    at_zero     its value at 0, where that is a number
    parity      1 if it is even, -1 if it is odd
    partner     the atom that its derivative and identities always bring along
    bounded     whether its values lie between -1 and 1
    """

    slopes: Slopes | None
    identities: Callable[[Atom, Polynomial], list[Polynomial]] = lambda atom, w: []
    signs: Callable[[Atom, Polynomial], list[Constraint]] = lambda atom, w: []
    needs: Callable[[Atoms, Atom], list[SideCondition]] = lambda atoms, atom: []
    safe: int = 0
    value: Value | None = None
    at_zero: int | None = None
    parity: int = 0
    partner: str | None = None
    bounded: bool = False


def _positive(p: Polynomial) -> Constraint:
    return Constraint(p, ">")


def _nonnegative(p: Polynomial) -> Constraint:
    return Constraint(p, ">=")


def _closed(p: Polynomial) -> list[SideCondition]:
    """Defined for p >= 0, and singular on the edge."""
    return [SideCondition(_nonnegative(p), _positive(p))]


def _nonzero(atoms: Atoms, p: Polynomial) -> Iterable[SideCondition]:
    """A product is not 0 if no factor is, and a root is not if its radicand is not."""
    if len(p) != 1:
        yield SideCondition.plain(Constraint(atoms.oriented(p), "!="))
        return
    for name in dict.fromkeys(next(iter(p.terms))):
        atom = atoms.get(name)
        if atom and atom.exponent and atom.exponent.is_constant:
            yield from _nonzero(atoms, atom.argument)
        else:
            yield SideCondition.plain(Constraint(Polynomial.variable(name), "!="))


def _power_needs(atoms: Atoms, atom: Atom) -> list[SideCondition]:
    """0^p is 0 for p > 0, and a negative base needs a whole exponent or an odd root."""
    base, exponent = atom.arguments
    if not exponent.is_constant:
        at_zero = all_of([Constraint(base, "="), _nonnegative(exponent)])
        below = all_of([_positive(-base), _positive(atoms.apply("is_odd_root", exponent))])
        return [SideCondition(Junction("or", (_positive(base), at_zero, below)), _positive(base))]
    if atom.root_index % 2 == 0:
        is_positive = exponent.constant_term > 0
        return _closed(base) if is_positive else [SideCondition.plain(_positive(base))]
    if exponent.constant_term < 0:
        return list(_nonzero(atoms, base))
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
    return [by_base, ZERO if exponent.is_constant or not base else w * atoms.apply("log", base)]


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
    """The sum of c*exp(a . s) that stands for an arbitrary function in a witness, as (c, a)."""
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


KINDS: dict[str, Kind] = {
    "inverse": Kind(
        _slope(lambda atoms, w, p: -w * w),
        identities=lambda atom, w: [w * atom.argument - 1],
        needs=lambda atoms, atom: list(_nonzero(atoms, atom.argument)),
        safe=1,
        value=_of(lambda x, apply: 1 / x),
    ),
    "root": Kind(
        lambda atoms, atom, w: [atoms.inverse(w) ** (atom.root_index - 1) / atom.root_index, ZERO],
        identities=lambda atom, w: [w**atom.root_index - atom.argument],
        signs=lambda atom, w: [] if atom.root_index % 2 else [_nonnegative(w)],
        needs=_power_needs,
        safe=1,
        value=_power_value,
    ),
    "power": Kind(
        _power_slopes, signs=_power_signs, needs=_power_needs, safe=1, value=_power_value
    ),
    "exp": Kind(_slope(lambda atoms, w, p: w), signs=lambda atom, w: [_positive(w)], at_zero=1),
    "log": Kind(
        _slope(lambda atoms, w, p: atoms.inverse(p)),
        signs=lambda atom, w: [] if atom.argument.is_constant else [_positive(atom.argument)],
        needs=lambda atoms, atom: [SideCondition.plain(_positive(atom.argument))],
        safe=1,
    ),
    "sin": Kind(
        _slope(lambda atoms, w, p: atoms.apply("cos", p)),
        at_zero=0, parity=-1, partner="cos", bounded=True,
    ),
    "cos": Kind(
        _slope(lambda atoms, w, p: -atoms.apply("sin", p)),
        at_zero=1, parity=1, partner="sin", bounded=True,
    ),
    "tan": Kind(
        _slope(lambda atoms, w, p: ONE + w * w),
        needs=lambda atoms, atom: list(_nonzero(atoms, atoms.apply("cos", atom.argument))),
        at_zero=0, parity=-1,
    ),
    "sinh": Kind(
        _slope(lambda atoms, w, p: atoms.apply("cosh", p)), at_zero=0, parity=-1, partner="cosh"
    ),
    "cosh": Kind(
        _slope(lambda atoms, w, p: atoms.apply("sinh", p)),
        signs=lambda atom, w: [_positive(w)],
        at_zero=1, parity=1, partner="sinh",
    ),
    "tanh": Kind(_slope(lambda atoms, w, p: ONE - w * w), at_zero=0, parity=-1, bounded=True),
    "atan": Kind(_slope(lambda atoms, w, p: atoms.inverse(p * p + 1)), at_zero=0, parity=-1),
    "asin": Kind(
        _slope(lambda atoms, w, p: atoms.power(ONE - p * p, -HALF)),
        needs=lambda atoms, atom: _closed(ONE - atom.argument**2),
        value=_of(_asin),
        at_zero=0, parity=-1,
    ),
    "acos": Kind(
        _slope(lambda atoms, w, p: -atoms.power(ONE - p * p, -HALF)),
        signs=lambda atom, w: [_nonnegative(w)],
        needs=lambda atoms, atom: _closed(ONE - atom.argument**2),
        value=_of(lambda x, apply: 2 * apply("atan", 0 * x + 1) - _asin(x, apply)),
    ),
    "asinh": Kind(
        _slope(lambda atoms, w, p: atoms.power(p * p + 1, -HALF)),
        value=_of(lambda x, apply: apply("log", x + _sqrt(x * x + 1, apply))),
        at_zero=0, parity=-1,
    ),
    "acosh": Kind(
        _slope(lambda atoms, w, p: atoms.power(p * p - 1, -HALF)),
        signs=lambda atom, w: [_nonnegative(w)],
        needs=lambda atoms, atom: _closed(atom.argument - 1),
        safe=2,
        value=_of(lambda x, apply: apply("log", x + _sqrt(x * x - 1, apply))),
    ),
    "atanh": Kind(
        _slope(lambda atoms, w, p: atoms.inverse(ONE - p * p)),
        needs=lambda atoms, atom: [SideCondition.plain(_positive(ONE - atom.argument**2))],
        value=_of(lambda x, apply: apply("log", (1 + x) / (1 - x)) / 2),
        at_zero=0, parity=-1,
    ),
    "pi": Kind(
        lambda atoms, atom, w: [],
        signs=lambda atom, w: [
            _positive(w), _positive(w - Fraction(333, 106)), _positive(-w + Fraction(355, 113))
        ],
        value=lambda atom, value_of, apply: 4 * apply("atan", value_of(ONE)),
    ),
    "arbitrary": Kind(_arbitrary_slopes, value=_sample_value),
    # The facts of a switch also hold on its edge, for each of the branches that meet there.
    "step": Kind(
        None,
        identities=_idempotent,
        signs=lambda atom, w: [_nonnegative((w * 2 - 1) * atom.argument)],
        value=_step_value,
        bounded=True,
    ),
    "both": Kind(
        None,
        identities=lambda atom, w: [w * w - w, w - Polynomial.product(atom.arguments)],
        value=lambda atom, value_of, apply: prod(map(value_of, atom.arguments)),
        bounded=True,
    ),
    "floor": Kind(
        None,
        signs=lambda atom, w: [
            _nonnegative(atom.argument - w), _nonnegative(w + 1 - atom.argument)
        ],
    ),
    # 1 if the argument is a fraction with an odd denominator, and else 0. No sample can tell.
    "is_odd_root": Kind(
        None, identities=_idempotent, value=_of(lambda x, apply: apply("log", 0 * x - 1))
    ),
}  # fmt: skip
INDICATORS = ("step", "both")
CIRCULAR, EXPONENTIAL = ("sin", "cos", "tan"), ("exp", "sinh", "cosh", "tanh")
