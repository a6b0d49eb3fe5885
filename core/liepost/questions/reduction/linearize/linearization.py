"""Linearization by a Krylov space (Boreale, section 7).

L is the Lie derivative on the monomials that m - 1 steps reach, and phi their initial values.
Arnoldi's process on the transpose of L and phi gives a linear system whose outputs have the
right first m Taylor coefficients. Only products with the sparse L are formed.
"""

from collections.abc import Iterable
from functools import partial
from typing import Any

from typing_extensions import Unpack

from liepost import limits
from liepost.algebra.polynomial import Polynomial, Scalar, ratio
from liepost.dynamics.features import Feature
from liepost.errors import InputError, option, spells_flags
from liepost.framework import arguments
from liepost.framework.asking import Options, Task, check_outputs, plotter
from liepost.framework.writing.output import ask_for_model
from liepost.initial_set.problem import Problem
from liepost.language.expressions import Expressions
from liepost.language.tree import Name
from liepost.questions.reduction.automaton.weighted_automaton import unfold
from liepost.questions.reduction.model_builder import initial_value, new_model
from liepost.questions.reduction.reduced import (
    inner_product,
    new_notation,
    numbered_names,
    orthogonal,
    square_root,
)
from liepost.questions.reduction.result import Linearized, ModelText, written
from liepost.runtime.files import PathLike
from liepost.runtime.progress import report
from liepost.translate.system import System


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


def _linearized(task: Task, keep: Any, order: int, orthonormal: bool) -> Linearized:
    """Return a linear ODE whose outputs have the first `order` Taylor coefficients of `keep`."""
    asked = {} if keep is None else task.quantities(keep, "keep")
    dynamics = task.dynamics(Feature.ARBITRARY_FUNCTIONS, asked.values())
    problem, asked = Problem(dynamics), asked or {v: Polynomial.variable(v) for v in dynamics.state}
    outputs = {label: dynamics.jets.normal(p) for label, p in asked.items()}
    states, images = unfold(dynamics, outputs.values(), order - 1)
    rim = {m: Polynomial({m: 1}) for m in states if m not in images}
    images.update(zip(rim, dynamics.jets.derive_all(list(rim.values()), 0), strict=True))
    point = _numeric_start(problem, set().union(*states))
    phi = Polynomial.tidied({m: Polynomial({m: 1}).evaluate(point) for m in states})

    # Arnoldi's process. Each vector of the basis comes with its squared length.
    basis: dict[Polynomial, Scalar] = {}
    krylov = [phi]
    while (vector := orthogonal(krylov[-1], basis)) and len(basis) < order:
        report(f"Krylov step {len(basis) + 1}")
        basis[vector] = inner_product(vector, vector)
        krylov.append(Polynomial.tidied({m: inner_product(p, vector) for m, p in images.items()}))
    # Corollary 7.4: the monomials are closed under L, and the Krylov space is invariant.
    is_exact = not vector and all(m in images for image in images.values() for m in image.terms)

    names = numbered_names(len(basis), dynamics.symbols.reserved)
    squares = list(basis.values()) if orthonormal else [1] * len(basis)
    notation, root = new_notation(dynamics, names, []), partial(square_root, dynamics.atoms)
    expression = Expressions(notation).of

    def form(weights: Iterable[Scalar], square: Scalar) -> Polynomial:
        parts = zip(map(Polynomial.variable, names), weights, squares, strict=True)
        return Polynomial.sum(y * root(ratio(square, s)) * c for y, c, s in parts if c)

    model, origin = new_model(task), dynamics.system.origin[0]
    model.constants += [(Name(v), None) for v in sorted(dynamics.atoms.leaves(origin.variables))]
    for name, (b, norm), square in zip(names, basis.items(), squares, strict=True):
        rate = form((ratio(inner_product(p, b), norm) for p in krylov[1:]), square)
        model.add_ode(name, expression(rate))
    for i, name in enumerate(names):
        value = root(squares[0]) * (0 if i else phi.content)
        model.equations.append(initial_value(name, expression(origin), expression(value)))
    if not names:
        model.notes.append("No variable is left: every quantity is 0.")
    forms = {label: form((inner_product(p, b) for b in basis), 1) for label, p in outputs.items()}
    return Linearized(
        notes=tuple(problem.notes),
        dimension=len(names),
        model=ModelText.of(model),
        order=order,
        outputs=written(forms, notation),
        exact=is_exact,
    )


def linearize(
    system: System,
    order: int = 3,
    keep: Any = None,
    *,
    orthonormal: bool = False,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    **options: Unpack[Options],
) -> Linearized:
    """Find a small linear system whose outputs have the same first Taylor coefficients.

    `system` is a smooth ODE with rational initial values. The linear system has at most `order`
    variables. `keep` holds the outputs, by default the state. With `orthonormal` the basis is
    Arnoldi's, with square roots, and else it is rational. `output` is a file for the linear model,
    and `plot` one for a picture of both. For `options`, see `help(liepost)`.

    The error of each output is O(t^order), and none at all if the result is `exact`.

    >>> import liepost as lp
    >>> result = lp.linearize(lp.parse("x' = y\\ny' = -x\\nx(0) = 2\\ny(0) = 1"), 3, "x")
    >>> result.dimension, result.exact
    (2, True)
    """
    order = arguments.natural_number(order, "order", least=1)
    limits.DERIVATIVE_ORDER.check(order, hint=f"lower {option('order')}")
    check_outputs(system, output, plot)
    draw = plotter("linearize", plot)

    def work(task: Task) -> Linearized:
        result = _linearized(task, keep, order, orthonormal)
        draw(task.system, result)
        return result

    return ask_for_model(Linearized, work, system, output, options)
