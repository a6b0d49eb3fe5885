"""Rigorous enclosures of atoms in ball arithmetic, also at switches and at the edge of a root."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from math import floor, isfinite
from typing import TYPE_CHECKING

from liepost.algebra.balls import Ball, BallArithmetic
from liepost.algebra.polynomial import Polynomial, Scalar
from liepost.atoms.evaluation import Point
from liepost.atoms.functions import Atom

if TYPE_CHECKING:
    from liepost.atoms.table import Atoms


def enclose(
    atom: Atom,
    value_of: Callable[[Polynomial], Ball],
    balls: BallArithmetic,
    where_defined: bool = False,
) -> Ball:
    """Return a ball around the atom's value. It is finite only if the atom is certainly defined.

    With `where_defined`, the caller knows that it is, and a root's argument may straddle 0.
    """
    zero, one, x = balls.number(0), balls.number(1), value_of(atom.argument)
    middle, radius = balls.approximate(x)
    if not isfinite(2 * (abs(middle) + radius)):
        return balls.apply("log", -one)
    if atom.kind == "step":
        return one if x > 0 else zero if x <= 0 else balls.hull(zero, one)
    if atom.kind == "is_odd_root":
        return balls.hull(zero, one)
    if atom.kind == "floor":
        whole = balls.number(floor(middle))
        return whole if whole <= x < whole + 1 else balls.hull(x - 1, x)
    if atom.exponent and not (x > 0 or x < 0) and (exponent := value_of(atom.exponent)) > 0:
        if 0 <= x <= 0:
            return zero
        is_total = atom.exponent.is_constant and atom.root_index % 2
        bound = balls.number(Fraction(2 * (abs(middle) + radius) + 1e-300))
        if (where_defined or is_total) and -bound < x < bound:
            size = balls.apply("exp", exponent * balls.apply("log", bound))
            return balls.hull(-size, size)
    return atom.evaluate(value_of, balls.apply)


class BallPoint(Point[Ball]):
    """A box of balls, over which each value is enclosed. See `enclose` for `where_defined`."""

    def __init__(
        self,
        atoms: Atoms,
        balls: BallArithmetic,
        values: Mapping[str, Ball] = {},
        where_defined: bool = False,
    ) -> None:
        super().__init__(atoms, values)
        self.balls, self.where_defined = balls, where_defined

    def number(self, value: Scalar) -> Ball:
        return self.balls.number(value)

    def apply(self, function: str, x: Ball) -> Ball:
        return self.balls.apply(function, x)

    def of_atom(self, atom: Atom) -> Ball:
        return enclose(atom, self.value, self.balls, self.where_defined)

    def middle(self, polynomial: Polynomial) -> float:
        """Return the midpoint of the polynomial's enclosure."""
        return self.balls.approximate(self.value(polynomial))[0]
