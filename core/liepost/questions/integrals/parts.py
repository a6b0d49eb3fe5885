"""The functions whose derivatives are polynomials, and from which integrals are summed.

Darboux multiplies powers of Darboux polynomials and of exponential factors. Here stand their
logarithms, so that a first integral is a linear relation among the derivatives.
"""

from collections.abc import Callable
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


Function = Quotient | Logarithm | Angle


class Part(NamedTuple):
    """A function with its derivative: X(scale * function) = rate, for a constant scale."""

    function: Function
    rate: Polynomial
    scale: Polynomial = ONE


Combination = list[tuple[Polynomial, Function]]
"""A sum of functions, each with a constant coefficient."""

Gradient = dict[str, Polynomial]


def gradient(
    function: Function, partials: Callable[[Polynomial], Gradient] = Polynomial.gradient
) -> tuple[Gradient, Polynomial]:
    """Return the numerators of the partial derivatives, and their common denominator."""
    match function:
        case Logarithm(p):
            return partials(p), p
        case Quotient(b, a):
            bottom = a * a
        case Angle(a, b, square, _):
            bottom = a * a - square * b * b
    da, db = partials(a), partials(b)
    return {v: a * db.get(v, ZERO) - b * da.get(v, ZERO) for v in sorted(da | db)}, bottom
