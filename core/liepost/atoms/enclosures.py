"""Rigorous enclosures of atoms in ball arithmetic, also at switches and at the edge of a root."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from math import floor, isfinite

from liepost.algebra.balls import Ball, BallArithmetic, certain_sign
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial, Scalar, sign, variables_of
from liepost.atoms.evaluation import Point
from liepost.atoms.intervals import Interval
from liepost.atoms.table import Atom, Atoms
from liepost.errors import UndefinedError


def _by_intervals(atom: Atom, x: Ball, balls: BallArithmetic) -> Ball:
    """Apply a function that balls lack, on a rational interval. Floats only guess its ends."""
    middle, radius = balls.approximate(x)
    centre = Fraction(middle)
    centre += Fraction(balls.approximate(x - balls.number(centre))[0])
    reach = Fraction(1.001 * radius + 1e-30 * abs(middle) + 1e-300)
    if balls.number(centre - reach) < x < balls.number(centre + reach):
        with suppress(UndefinedError):
            low, high = atom.row.interval(Interval.between(centre - reach, centre + reach)).ends
            if low is not None and high is not None:
                return balls.hull(balls.number(low), balls.number(high))
    return balls.apply("log", balls.number(-1))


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
    if atom.row.floats:
        return _by_intervals(atom, x, balls)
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

    def of_atom(self, atom: Atom) -> Ball:
        return enclose(atom, self.value, self.balls, self.where_defined)

    def middle(self, polynomial: Polynomial) -> float:
        """Return the midpoint of the polynomial's enclosure."""
        return self.balls.approximate(self.value(polynomial))[0]


def is_number(name: str, atoms: Atoms) -> bool:
    """Tell whether the variable is an atom that holds no variable and no arbitrary function."""
    return not (atoms.leaves([name]) or atoms.unspecified(atoms.within([name])))


def enclosed_signs(
    polynomials: Sequence[Polynomial], atoms: Atoms, backend: Backend
) -> list[int | None]:
    """Return 1 or -1 for each number, such as sin(1) - 1, whose enclosure shows its sign."""
    names = atoms.within(variables_of(polynomials)) if atoms else ()
    numbers = {a for a in names if is_number(a, atoms)}
    if not numbers or (balls := backend.balls) is None:
        return [sign(p.constant_term) or None if p.is_constant else None for p in polynomials]
    point = BallPoint(atoms, balls)
    with balls.precision():
        return [
            certain_sign(point.value(p)) if p.variables <= numbers else None for p in polynomials
        ]
