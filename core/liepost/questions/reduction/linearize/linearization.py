"""Linearization by a Krylov space (Boreale, section 7).

L is the Lie derivative on the monomials that m - 1 steps reach, and phi their initial values.
Arnoldi's process on the transpose of L and phi gives a linear system whose outputs have the
right first m Taylor coefficients. Only products with the sparse L are formed.
"""

from collections.abc import Mapping
from typing import NamedTuple

from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, ratio
from liepost.errors import InputError, spells_flags
from liepost.initial_set.problem import Problem
from liepost.language.expressions import Expressions
from liepost.language.tree import Name
from liepost.questions.reduction.automaton.weighted_automaton import derivatives, unfold
from liepost.questions.reduction.model_builder import initial_value, new_model
from liepost.questions.reduction.reduced import (
    Reduced,
    inner_product,
    new_notation,
    numbered_names,
    square_root,
)
from liepost.runtime.progress import report


class Linear(NamedTuple):
    """A linear model, and whether its outputs equal the old ones at every order."""

    reduced: Reduced
    is_exact: bool


def _numeric_start(problem: Problem, names: set[str]) -> dict[str, Scalar]:
    """Return the initial values of these variables; raise unless they are rational."""
    system, values = problem.system, {}
    for name in system.notation.listed(names):
        first, *others = (branch.value(name) for branch in problem.branches)
        if not first.is_constant or any(value != first for value in others):
            hint = f"add a line {name}(0) = VALUE"
            if system.notation.is_constant(name):
                setting = f"--set {name}=VALUE" if spells_flags() else f"set={{{name!r}: VALUE}}"
                hint = f"pass {setting}"
            cause = f"linearize needs a rational initial value for '{name}'"
            raise InputError(cause, system.place, None if name in system.atoms else hint)
        values[name] = first.constant_term
    return values


def _arnoldi(
    images: Mapping[Monomial, Polynomial], start: Polynomial, order: int
) -> tuple[list[Polynomial], list[Polynomial], bool]:
    """Return an orthogonal basis of the Krylov space, its images, and whether it is invariant."""
    basis: list[Polynomial] = []
    norms: list[Scalar] = []
    products: list[Polynomial] = []
    following = start
    while following and len(basis) < order:
        report(f"Krylov step {len(basis) + 1}")
        basis.append(vector := following / following.content)
        norms.append(inner_product(vector, vector))
        product = Polynomial.tidied({m: inner_product(p, vector) for m, p in images.items()})
        products.append(product)
        weights = (ratio(inner_product(product, b), n) for b, n in zip(basis, norms, strict=True))
        following = product - Polynomial.combination(zip(weights, basis, strict=True))
    return basis, products, not following


def linearize(
    problem: Problem, keep: Mapping[str, Polynomial], order: int, orthonormal: bool
) -> Linear:
    """Return a linear ODE whose outputs have the first `order` Taylor coefficients of `keep`."""
    dynamics = problem.dynamics
    outputs = {label: dynamics.jets.normal(p) for label, p in keep.items()}
    states, inner = unfold(dynamics, outputs.values(), order - 1)
    images = inner | derivatives(dynamics, [m for m in states if m not in inner])
    point = _numeric_start(problem, set().union(*states))
    phi = Polynomial.tidied({m: Polynomial({m: 1}).evaluate(point) for m in states})
    basis, products, is_invariant = _arnoldi(images, phi, order)
    norms = [inner_product(b, b) for b in basis]
    # Corollary 7.4: the monomials are closed under L, and the Krylov space is invariant.
    is_exact = is_invariant and all(m in images for image in images.values() for m in image.terms)

    squares = norms if orthonormal else [1] * len(norms)

    def root(value: Scalar) -> Polynomial:
        return square_root(dynamics.atoms, value)

    names = numbered_names(len(basis), dynamics.symbols.reserved)
    ys = [Polynomial.variable(name) for name in names]
    rates = {
        name: Polynomial.sum(
            y * root(ratio(squares[i], square)) * weight
            for y, product, square in zip(ys, products, squares, strict=True)
            if (weight := ratio(inner_product(product, basis[i]), norms[i]))
        )
        for i, name in enumerate(names)
    }
    start = {name: root(squares[0]) * (0 if i else phi.content) for i, name in enumerate(names)}
    forms = {
        label: Polynomial.sum(
            y * root(ratio(1, s)) * inner_product(p, b)
            for y, b, s in zip(ys, basis, squares, strict=True)
        )
        for label, p in outputs.items()
    }
    notation = new_notation(dynamics, names, [])
    expressions = Expressions(notation)
    model = new_model(problem.system.model, "linearize", dynamics.symbols.independent[0])
    origin = problem.system.origin[0]
    model.constants += [(Name(v), None) for v in sorted(dynamics.atoms.leaves(origin.variables))]
    for name, rate in rates.items():
        model.add_ode(name, expressions.of(rate))
    for name, value in start.items():
        model.equations.append(initial_value(name, expressions.of(origin), expressions.of(value)))
    if not names:
        model.notes.append("No variable is left: every quantity is 0.")
    return Linear(Reduced(model, notation, {}, forms), is_exact)
