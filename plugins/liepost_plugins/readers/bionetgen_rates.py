"""The rates of BioNetGen's reactions: their exact factors, and the named laws of its simulator.

In a law the order of the reagents counts: the first is the substrate.
"""

import math
from fractions import Fraction
from itertools import chain, repeat
from typing import Any

from liepost.plugin import InputError, Place, Scalar, tree
from liepost_plugins.readers.traversal import RELATIONS
from liepost_plugins.readers.trees import TWO, plus, times

Factors = list[tree.Expression]
# Of arbitrary numbers of 8 digits, under 1 in 1000 round a fraction p/q with p*q up to this.
_SIMPLE = 10_000
OPERATIONS: dict[Any, Any] = {
    **vars(math), **RELATIONS, "ln": math.log, "abs": abs, "min": min, "max": max,
    "and": lambda *parts: all(parts), "or": lambda *parts: any(parts),
    tree.Power: math.pow, tree.If: lambda test, then, otherwise: then if test else otherwise,
}  # fmt: skip


def simple_fraction(printed: Scalar, conversion: float) -> Scalar | None:
    """Return the simple fraction that, times the conversion, rounds to the 8 printed digits.

    The fraction counts symmetries and pathways. Floating point only finds it.
    """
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


def _saturation(x: tree.Expression, half: tree.Expression, place: Place) -> Factors:
    return [x, tree.Reciprocal(plus(half, x), place)]


def _free_substrate(
    total: tree.Expression, enzyme: tree.Expression, half: tree.Expression, place: Place
) -> tree.Expression:
    """Return the larger root S of total = S + enzyme*S/(half + S)."""
    b = plus(total, tree.Negation(half), tree.Negation(enzyme))
    square = plus(tree.Power(b, TWO, place), times(tree.Number(4), total, half))
    return tree.quotient(plus(b, tree.call("sqrt", square, place)), TWO, place)


def whole_rate(
    name: str, factors: Factors, constants: Factors, reagents: list[str], place: Place
) -> tree.Expression:
    """Return a reaction's rate. `2*Sat k K` has the name Sat, the factor 2, and two constants."""
    k, *others = constants
    parts = (*factors, k, *_dependence(name, others, [*map(tree.Name, reagents)], place))
    return tree.Product(parts) if len(parts) > 1 else k


def _dependence(name: str, constants: Factors, species: Factors, place: Place) -> Factors:
    match name, constants, species:
        case "Ele", [], _:
            return species
        case "Sat", [], _:
            return []
        case "Sat", halves, _ if len(halves) <= len(species):
            saturated = map(_saturation, species, halves, repeat(place))
            return [*chain(*saturated), *species[len(halves) :]]
        case "Hill", [half, n], [x, *others]:
            powers = tree.Power(x, n, place), tree.Power(half, n, place)
            return [*_saturation(*powers, place), *others]
        case "MM", [half], [x, enzyme]:
            return [enzyme, *_saturation(_free_substrate(x, enzyme, half, place), half, place)]
    hint = "read are 'Sat k K...' with at most one K a reagent, 'Hill k K n' and 'MM k K'"
    cause = f"the rate law '{name[:40]}' is not supported"
    raise InputError(f"{cause} with these constants and reagents", place, hint)
