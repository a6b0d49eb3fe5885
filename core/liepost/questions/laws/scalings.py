"""Scalings of the functions and the independent variables that keep the equations."""

from collections import defaultdict
from functools import partial

from liepost.algebra.polynomial import Monomial, Scalar
from liepost.algebra.scalings import Grading, generic_grading
from liepost.differential.dimensions import dimension_of
from liepost.dynamics.solved import Dynamics
from liepost.language.symbols import Symbols


def dimension(symbols: Symbols, name: str) -> dict[str, int]:
    """Return the exponents of a variable's dimension. Constants and atoms have none."""
    is_scaled = name in symbols.derivatives or name in symbols.independent
    return dimension_of(symbols, name) if is_scaled else {}


def equation_terms(dynamics: Dynamics) -> list[list[Monomial]]:
    """Return the monomials of each equation."""
    name, rules = dynamics.symbols.name, dynamics.completion.rules
    solved = [[(name(rule.leader),), *rule.value.terms] for rule in rules]
    return solved + [list(p.terms) for p in dynamics.implicit]


def grading_of(dynamics: Dynamics, may_scale: bool = True) -> Grading:
    """Return a generic scaling of the equations. With varying atoms, everything weighs 0."""
    if not (may_scale and all(map(dynamics.notation.is_constant, dynamics.flow_atoms))):
        return Grading(defaultdict(int))
    own = partial(dimension, dynamics.symbols)
    return generic_grading(equation_terms(dynamics), dynamics.backend.linear, own)


def derivation_weights(dynamics: Dynamics, grading: Grading) -> list[Scalar]:
    """Return the weight that a derivative in each direction adds."""
    return [-grading[x] for x in dynamics.symbols.independent]
