"""Polynomials as text that the parser reads back.

A variable's name may be a formula. Its outermost operator decides only where it stands and
whether it needs brackets, so the text is right without a table of atoms.
"""

from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import accumulate
from typing import Any

from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, magnitude, powers


def write_number(value: Scalar) -> str:
    try:
        return str(value)
    except ValueError:  # Python caps the digits of an int, but not those of a Decimal.
        parts = [value.numerator, value.denominator][: 1 + (value.denominator != 1)]
        return "/".join(str(Decimal(part)) for part in parts)


def join_terms(terms: Iterable[str]) -> str:
    parts = [f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in terms]
    text = "".join(parts)
    return ("-" if text.startswith(" -") else "") + text[3:] if text else "0"


def _raised(name: str, exponent: int) -> str:
    """Write a power. A name with a ^ outside its brackets, such as 'x^a', gets brackets."""
    if exponent == 1:
        return name
    if "^" in name and 0 in accumulate(s.count("(") - s.count(")") for s in name.split("^")[:-1]):
        return f"({name})^{exponent}"
    return f"{name}^{exponent}"


def write_term(monomial: Monomial, coefficient: Scalar, position: Callable[[str], Any]) -> str:
    """Write one term. A variable named '1/x' divides, so that y*(1/x)^2 reads y/x^2."""
    if len(monomial) == 1 and not monomial[0].startswith("1/"):
        if coefficient in (1, -1):
            return monomial[0] if coefficient == 1 else f"-{monomial[0]}"
        return f"{write_number(coefficient)}*{monomial[0]}"
    factors = sorted(powers(monomial), key=lambda pair: position(pair[0]))
    above = [_raised(name, k) for name, k in factors if not name.startswith("1/")]
    below = [_raised(name[2:], k) for name, k in factors if name.startswith("1/")]
    if abs(coefficient) != 1 or not above:
        above.insert(0, write_number(magnitude(coefficient)))
    return ("-" if coefficient < 0 else "") + "/".join(["*".join(above), *below])


def write_plain(polynomial: Polynomial) -> str:
    """Write the polynomial in alphabetical order, which no model influences."""
    ordered = sorted(polynomial.terms, key=lambda m: (-len(m), m))
    return join_terms(write_term(m, polynomial.terms[m], str) for m in ordered)
