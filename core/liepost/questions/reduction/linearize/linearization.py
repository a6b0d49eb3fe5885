"""Linearization by a Krylov space (Boreale, section 7).

L is the Lie derivative on the monomials that m - 1 steps reach, and phi their initial values.
Arnoldi's process on the transpose of L and phi gives a linear system whose outputs have the
right first m Taylor coefficients. Only products with the sparse L are formed.
"""

from collections.abc import Mapping
from typing import NamedTuple

from liepost.algebra.polynomial import Polynomial, Scalar, ratio
from liepost.errors import InputError
from liepost.initial_set.problem import Problem
from liepost.language.expressions import Expressions
from liepost.language.tree import Name
from liepost.questions.reduction.automaton.weighted_automaton import unfold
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
    reduced: Reduced
    is_exact: bool


def _numeric_start(problem: Problem, names: set[str]) -> dict[str, Scalar]:
    values = {}
    for name in problem.system.notation.listed(names):
        first, *others = (branch.value(name) for branch in problem.branches)
        if not first.is_constant or any(value != first for value in others):
            constant = problem.system.notation.is_constant(name)
            hint = f"pass --set {name}=VALUE" if constant else f"add a line {name}(0) = VALUE"
            cause = f"linearize needs a rational initial value for '{name}'"
            raise InputError(
                cause,
                problem.system.place,
                None if name in problem.system.atoms else hint,
            )
        values[name] = first.constant_term
    return values


def linearize(
    problem: Problem, keep: Mapping[str, Polynomial], order: int, orthonormal: bool
) -> Linear:
    dynamics = problem.dynamics

    outputs = {label: dynamics.jets.normal(p) for label, p in keep.items()}
    states, inner = unfold(dynamics, outputs.values(), order - 1)
    images = {
        m: inner[m] if m in inner else dynamics.jets.derive(Polynomial({m: 1}), 0) for m in states
    }
    point = _numeric_start(problem, set().union(*states))
    phi = Polynomial.tidied({m: Polynomial({m: 1}).evaluate(point) for m in states})

    basis: list[Polynomial] = []
    norms: list[Scalar] = []
    products: list[Polynomial] = []
    following = phi
    while following and len(basis) < order:
        report(f"Krylov step {len(basis) + 1}")
        basis.append(following / following.content)
        norms.append(inner_product(basis[-1], basis[-1]))
        products.append(
            Polynomial.tidied({m: inner_product(image, basis[-1]) for m, image in images.items()})
        )
        following = Polynomial.combination(
            [
                (1, products[-1]),
                *(
                    (-ratio(inner_product(products[-1], b), n), b)
                    for b, n in zip(basis, norms, strict=True)
                ),
            ]
        )
    # Corollary 7.4: the monomials are closed under L, and the Krylov space is invariant.
    is_exact = not following and all(m in images for image in images.values() for m in image.terms)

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
