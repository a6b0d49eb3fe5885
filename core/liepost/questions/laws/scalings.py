"""Scalings of the functions and the independent variables that keep the equations."""

from collections.abc import Mapping
from math import lcm
from operator import mul

from liepost.algebra.interfaces import Vector
from liepost.algebra.polynomial import Monomial, Scalar
from liepost.algebra.span import add_multiple
from liepost.dynamics.solved import Dynamics


def _exponents(dynamics: Dynamics, monomial: Monomial) -> Vector:
    """How often the weight of each function, and then of each derivation, counts in it."""
    symbols, count = dynamics.symbols, len(dynamics.symbols.functions)
    total: Vector = {}
    for name in monomial:
        if derivative := symbols.derivatives.get(name):
            own: Vector = {count + i: k for i, k in enumerate(derivative.orders) if k}
            add_multiple(total, 1, own | {symbols.position[derivative.function]: 1})
        elif name in symbols.independent:
            add_multiple(total, -1, {count + symbols.independent.index(name): 1})
    return total


def homogeneity(dynamics: Dynamics) -> list[Vector]:
    """Linear conditions on the weights of the functions, and then of the derivations."""
    sides = [
        [(dynamics.symbols.name(r.leader),), *r.value.terms] for r in dynamics.completion.rules
    ]
    rows = []
    for first, *others in [*sides, *(list(p.terms) for p in dynamics.implicit)]:
        for other in others:
            rows.append(_exponents(dynamics, first))
            add_multiple(rows[-1], -1, _exponents(dynamics, other))
    return list(filter(None, rows))


class Grading:
    """The weights that one scaling gives. A constant weighs 0."""

    def __init__(self, dynamics: Dynamics, scaling: Mapping[int, Scalar]) -> None:
        self.dynamics, self.scaling = dynamics, scaling
        symbols = dynamics.symbols
        self.derivations = [scaling.get(len(symbols.functions) + i, 0) for i in symbols.directions]
        self._known: dict[str, Scalar] = {}

    def of(self, monomial: Monomial) -> Scalar:
        try:
            return sum(map(self._known.__getitem__, monomial))
        except KeyError:
            for name in monomial:
                exponents = _exponents(self.dynamics, (name,))
                weights = (self.scaling.get(j, 0) for j in exponents)
                self._known[name] = sum(map(mul, weights, exponents.values()))
            return self.of(monomial)

    @staticmethod
    def generic(dynamics: Dynamics) -> "Grading":
        """A mixture of all the scalings. With varying atoms, everything weighs 0."""
        symbols = dynamics.symbols
        mixture: Vector = {}
        if all(map(dynamics.notation.is_constant, dynamics.flow_atoms)):
            width = len(symbols.functions) + len(symbols.independent)
            for k, scaling in enumerate(
                dynamics.backend.linear.kernel(homogeneity(dynamics), width)
            ):
                whole = lcm(*(c.denominator for c in scaling.values()))
                add_multiple(mixture, 1009**k, {j: int(c * whole) for j, c in scaling.items()})
        return Grading(dynamics, mixture)
