"""The functions whose derivatives are polynomials, and from which integrals are summed.

Darboux multiplies powers of Darboux polynomials and of exponential factors. Here stand their
logarithms, so that a first integral is a linear relation among the derivatives.
"""

from typing import NamedTuple

from liepost.algebra.polynomial import ONE, ZERO, Polynomial


class Quotient(NamedTuple):
    """The function top/bottom, which is the logarithm of an exponential factor."""

    top: Polynomial
    bottom: Polynomial = ONE


class Logarithm(NamedTuple):
    """The logarithm of a Darboux polynomial."""

    argument: Polynomial


class Angle(NamedTuple):
    """log((a + s b)/(a - s b))/(2 s) with s^2 = square, an arctangent if that is negative.

    The two factors are conjugate, and their product is the Darboux polynomial `norm`, up to scale.
    """

    a: Polynomial
    b: Polynomial
    square: Polynomial
    norm: Polynomial


class Time(NamedTuple):
    """The independent variable of a field in which it does not occur."""


Function = Quotient | Logarithm | Angle | Time


class Part(NamedTuple):
    """A function with its derivative: X(scale * function) = rate, for a constant scale."""

    function: Function
    rate: Polynomial
    scale: Polynomial = ONE


Combination = list[tuple[Polynomial, Function]]
"""A sum of functions, each with a constant coefficient."""


def has_time(combination: Combination) -> bool:
    return any(isinstance(function, Time) for _, function in combination)


def gradient(function: Function, time: str) -> tuple[dict[str, Polynomial], Polynomial]:
    """Return the numerators of the partial derivatives, and their common denominator."""
    match function:
        case Logarithm(p):
            return p.gradient(), p
        case Quotient(top, bottom):
            return _wronskians(bottom, top), bottom * bottom
        case Angle(a, b, square, _):
            return _wronskians(a, b), a * a - square * b * b
        case Time():
            return {time: ONE}, ONE


def _wronskians(a: Polynomial, b: Polynomial) -> dict[str, Polynomial]:
    """Return a*db/dv - b*da/dv for each variable v."""
    da, db = a.gradient(), b.gradient()
    return {v: a * db.get(v, ZERO) - b * da.get(v, ZERO) for v in sorted(da.keys() | db.keys())}
