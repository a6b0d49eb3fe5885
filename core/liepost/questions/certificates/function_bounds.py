"""Polynomial bounds on an elementary function over an interval, for the checker to prove.

They are guessed from samples: the function's range, the sector between two lines or parabolas
through its value at 0, and a band around a least-squares fit.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from math import ceil, floor, log10

import numpy as np

from liepost.algebra.polynomial import ZERO, Polynomial, Scalar
from liepost.atoms.intervals import Interval
from liepost.atoms.table import Atom, Atoms
from liepost.checker.proofs import ARGUMENT, Bound
from liepost.errors import UndefinedError
from liepost.questions.certificates.sampling import Floats, apply
from liepost.statements.bounds import Ranges, holds

_U = Polynomial.variable(ARGUMENT)


def rounded_up(value: float | Scalar, scale: float | Scalar, digits: int = 2) -> Fraction:
    """Round up to a decimal with this many digits, counted from the first digit of `scale`."""
    unit = Fraction(10) ** (floor(log10(scale)) + 1 - digits)
    return ceil(Fraction(value) / unit) * unit


def _widened(values: Interval, digits: int) -> tuple[Scalar | None, Scalar | None]:
    low, high = values.ends
    sizes = [abs(Fraction(x)) for x in (low, high) if x is not None]
    width = high - low if low is not None and high is not None else max(sizes, default=1) or 1
    scale = max(width, max(sizes, default=0) / 10**7, Fraction(1, 10**12))
    return (
        None if low is None else -rounded_up(-low, scale, digits),
        None if high is None else rounded_up(high, scale, digits),
    )


def _spread(values: Floats, room: float) -> tuple[Fraction, Fraction]:
    low, high = float(values.min()), float(values.max())
    width = max(high - low, 1e-7 * max(abs(low), abs(high)), 1e-12)
    return -rounded_up(room * width - low, width), rounded_up(high + room * width, width)


def _sectors(atom: Atom, w: Polynomial, us: Floats, ws: Floats) -> Iterator[Polynomial]:
    """Yield bounds by two lines or parabolas through a point where the value is known exactly."""
    row = atom.row
    centre, value = (row.crossing, 0) if row.at_zero is None else (0, row.at_zero)
    if centre is None or not us[0] <= centre <= us[-1]:
        return
    away, parity = np.abs(us - centre) > 1e-3 * (us[-1] - us[0]), row.parity
    u, offsets, rises = _U - centre, us[away] - centre, ws[away] - value
    if parity != 1:
        low, high = _spread(rises / offsets, 0.01)
        yield (w - value - u * low) * (u * high - w + value)
    if parity != -1:
        slope = int(parity == 0)
        low, high = _spread((rises - slope * offsets) / offsets**2, 0.01)
        rest = w - value - u * slope
        yield from (rest - u * u * low, u * u * high - rest)


def _band(w: Polynomial, us: Floats, ws: Floats, degree: int) -> list[Polynomial]:
    """Return bounds above and below a least-squares polynomial of this degree."""
    radius = (us[-1] - us[0]) / 2
    middle, unit = rounded_up(us[0] + radius, radius), rounded_up(radius, radius, 1)
    scaled = (us - float(middle)) / float(unit)
    fit = np.polyfit(scaled, ws, degree)
    error = max(float(np.ptp(ws - np.polyval(fit, scaled))), 1e-9 * float(np.abs(ws).max()), 1e-12)
    short = [rounded_up(float(c), error, 3) for c in fit]
    low, high = _spread(ws - np.polyval(np.array(short, float), scaled), 0.1)
    rest = w - Polynomial.sum(((_U - middle) / unit) ** k * c for k, c in enumerate(short[::-1]))
    sides = [rest - low, -rest + high]
    return sides if degree > 1 else [sides[0] * sides[1]]


def _everywhere(w: Polynomial) -> list[Polynomial]:
    """Return bounds that some functions keep on an unbounded interval."""
    square = _U * _U
    tangents = [w - 1 - _U, _U - 1 - w, w - 1 + square / 2, w - 1 - square / 2]
    return [square - w * w, w * _U, w * _U - square, w - _U, _U - w, *tangents]


class FunctionBounds:
    """Guessed bounds on atoms, with the checker's verdicts on them."""

    def __init__(self, atoms: Atoms) -> None:
        self.atoms = atoms
        self._verdicts: dict[Bound, bool] = {}
        self._guesses: dict[tuple[str, Interval], list[Bound]] = {}

    def is_elementary(self, name: str) -> bool:
        """Tell whether the atom is a smooth function that no polynomial equation describes."""
        atoms = self.atoms
        is_algebraic = atoms.denominators([name]) or atoms.radicals([name])
        return atoms.is_elementary(name) and not is_algebraic

    def holds(self, bound: Bound) -> bool:
        if bound not in self._verdicts:
            self._verdicts[bound] = holds(bound, self.atoms)
        return self._verdicts[bound]

    def guesses(self, name: str, span: Interval, degree: int) -> list[Bound]:
        """Return bounds on an atom, up to a degree in its argument, which lies in `span`."""
        if (name, span) not in self._guesses:
            self._guesses[name, span] = []
            with suppress(UndefinedError, OverflowError), np.errstate(all="ignore"):
                self._guesses[name, span] += self._guess(name, span)
        found = self._guesses[name, span]
        return [b for b in found if b.polynomial.degree <= degree and self._verdicts.get(b, True)]

    def _guess(self, name: str, span: Interval) -> Iterator[Bound]:
        atom, w = self.atoms[name], Polynomial.variable(name)
        if not self.atoms.is_elementary(name):
            return
        if not self.atoms.leaves([name]):
            values = Ranges((), self.atoms).of(w)
            yield from (Bound(ZERO, p) for p in _sides(w, values))
            return
        if not atom.exponent.is_constant:
            return
        exponent = Interval.point(atom.exponent.constant_term)
        values = atom.enclose(lambda p: span if p == atom.argument else exponent)
        low, high = span.ends
        yield from (Bound(atom.argument, p, low, high) for p in _sides(w, values))
        if not self.is_elementary(name) or (low is not None and low == high):
            return
        us = np.linspace(
            float(-20 if low is None else low), float(20 if high is None else high), 401
        )
        ws = atom.evaluate(lambda p: us if p == atom.argument else float(p.constant_term), apply)
        if low is None or high is None:
            for p in _everywhere(w):
                bound = Bound(atom.argument, p, low, high)
                if p.evaluate({ARGUMENT: us, name: ws}, float).min() > -1e-9 and self.holds(bound):
                    yield bound
        elif np.isfinite(ws).all() and np.ptp(ws) > 1e-9 * np.abs(ws).max():
            sectors = list(_sectors(atom, w, us, ws))
            bands = (p for k in (2, 3, 1)[: 2 if sectors else 3] for p in _band(w, us, ws, k))
            yield from (Bound(atom.argument, p, low, high) for p in (*sectors, *bands))


def _sides(w: Polynomial, values: Interval) -> list[Polynomial]:
    low, high = _widened(values, 4)
    return [(w - end) * side for end, side in ((low, 1), (high, -1)) if end is not None]
