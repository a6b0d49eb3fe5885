"""The named rate laws of BioNetGen, as its network simulator evaluates them.

The order of a reaction's reagents counts: the first is the substrate.
"""

from typing import NamedTuple

from liepost.plugin import InputError, Place, tree

Factors = list[tree.Expression]


def _saturation(x: tree.Expression, half: tree.Expression, place: Place) -> Factors:
    return [x, tree.Reciprocal(tree.Sum((half, x)), place)]


def _free_substrate(
    total: tree.Expression, enzyme: tree.Expression, half: tree.Expression, place: Place
) -> tree.Expression:
    """Return the larger root S of total = S + enzyme*S/(half + S)."""
    b = tree.Sum((total, tree.Negation(half), tree.Negation(enzyme)))
    square = tree.Power(b, tree.Number(2), place)
    root = tree.call("sqrt", tree.Sum((square, tree.Product((tree.Number(4), total, half)))), place)
    return tree.Product((tree.Sum((b, root)), tree.Reciprocal(tree.Number(2), place)))


class RateLaw(NamedTuple):
    """A named law. `2*Sat k K` has the name Sat, the factor 2, and the constants k and K."""

    name: str
    factors: Factors
    constants: Factors

    def rate(self, reagents: list[str], place: Place) -> tree.Expression:
        """Return the whole rate of a reaction with these reagents."""
        species: Factors = [tree.Name(name) for name in reagents]
        factors = (*self.factors, self.constants[0], *self._dependence(species, place))
        return tree.Product(factors) if len(factors) > 1 else factors[0]

    def _dependence(self, species: Factors, place: Place) -> Factors:
        match self.name, self.constants[1:], species:
            case "Ele", [], _:
                return species
            case "Sat", [], _:
                return []
            case "Sat", halves, _ if len(halves) <= len(species):
                saturated = (
                    _saturation(x, k, place) for x, k in zip(species, halves, strict=False)
                )
                return [*(f for factors in saturated for f in factors), *species[len(halves) :]]
            case "Hill", [half, n], [x, *others]:
                powers = tree.Power(x, n, place), tree.Power(half, n, place)
                return [*_saturation(*powers, place), *others]
            case "MM", [half], [x, enzyme]:
                return [enzyme, *_saturation(_free_substrate(x, enzyme, half, place), half, place)]
        hint = "read are 'Sat k K...' with at most one K a reagent, 'Hill k K n' and 'MM k K'"
        cause = f"the rate law '{self.name[:40]}' is not supported"
        raise InputError(f"{cause} with these constants and reagents", place, hint)
