"""Estimates of what a formula expands to, so that one past the limits is refused at once."""

from math import comb, log10, prod
from typing import NamedTuple

from liepost import limits
from liepost.algebra.polynomial import Polynomial, Scalar, variables_of
from liepost.errors import Place


def digits(p: Polynomial) -> float:
    """Return the decimal length of the sum of the numerators, or of a longer denominator."""
    top = sum(abs(c.numerator) for c in p.terms.values())
    return log10(max([top, *(c.denominator for c in p.terms.values()), 1]))


def is_long(c: Scalar) -> bool:
    return c.numerator.bit_length() + c.denominator.bit_length() > 2000


def is_large(p: Polynomial) -> bool:
    return p.degree > 100 or any(map(is_long, p.terms.values()))


class Size(NamedTuple):
    """Upper bounds for a polynomial."""

    terms: int
    degree: int
    digits: float
    variables: frozenset[object]


def checked(terms: int, size: Size, place: Place | None) -> Size:
    """Return the size with this bound on its terms, or raise if it passes a limit."""
    _, degree, length, variables = size
    if degree > limits.EXPONENT.most:
        limits.EXPONENT.check(degree / max(len(variables), 1), place)
    limits.NUMBER_SIZE.check(length, place)
    if terms > 1000:
        terms = min(terms, comb(len(variables) + degree, degree))
    limits.EXPANSION.check(terms, place)
    limits.EXPANDED_SIZE.check(terms * (degree + length), place)
    return size._replace(terms=terms)


def size_of_product(factors: list[tuple[Size, int]], place: Place | None) -> Size:
    degree = sum(size.degree * k for size, k in factors)
    length = sum(size.digits * k for size, k in factors)
    variables = frozenset[object]().union(*(size.variables for size, _ in factors))
    terms = prod(comb(max(size.terms, 1) + k - 1, k) for size, k in factors)
    return checked(terms, Size(0, degree, length, variables), place)


def size_of(p: Polynomial) -> Size:
    return Size(len(p), p.degree, digits(p), frozenset(variables_of([p])))


def check_product(factors: list[tuple[Polynomial, int]], place: Place | None) -> None:
    """Refuse a product of powers that would be too large."""
    size_of_product([(size_of(p), k) for p, k in factors], place)
