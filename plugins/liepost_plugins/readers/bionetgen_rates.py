"""The named rate laws of BioNetGen, as its network simulator evaluates them.

The order of a reaction's reagents counts: the first is the substrate.
"""

from itertools import chain, repeat

from liepost.plugin import InputError, Place, tree
from liepost_plugins.readers.trees import TWO, plus, times

Factors = list[tree.Expression]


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
