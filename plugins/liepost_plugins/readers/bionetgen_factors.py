"""Recover the exact factor of a reaction's rate from the 8 digits that BioNetGen prints.

The factor is a simple fraction, which counts symmetries and pathways, times a unit conversion,
whose formula is in the reaction's comment. Floating point only finds the fraction.
"""

import math
from fractions import Fraction

from liepost.plugin import Scalar, tree
from liepost_plugins.readers.traversal import RELATIONS

# Of arbitrary numbers of 8 digits, under 1 in 1000 round a fraction p/q with p*q up to this.
_SIMPLE = 10_000
OPERATIONS = {
    **vars(math), **RELATIONS, "ln": math.log, "abs": abs, "min": min, "max": max,
    "and": lambda *parts: all(parts), "or": lambda *parts: any(parts),
    tree.Power: math.pow, tree.If: lambda test, then, otherwise: then if test else otherwise,
}  # fmt: skip


def simple_fraction(printed: Scalar, conversion: float) -> Scalar | None:
    """Return the simple fraction that, times the conversion, rounds to the printed factor."""
    if not 1e-300 < conversion < 1e300:
        return None
    guess = (printed / Fraction(conversion)).limit_denominator(_SIMPLE)
    if not 0 < guess.numerator * guess.denominator <= _SIMPLE:
        return None
    product = float(guess) * conversion
    # A tie at the ninth digit may have been rounded either way.
    if all(printed != Fraction(f"{product * (1 + error):.8g}") for error in (-1e-14, 1e-14)):
        return None
    return guess.numerator if guess.denominator == 1 else guess
