"""Minimization (Boreale): coordinates in the subspace that the trajectories span."""

from typing import NamedTuple

from liepost import tuning
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Polynomial, ratio
from liepost.algebra.span import combine, reduced_basis
from liepost.algebra.template import Template
from liepost.dynamics.solved import Dynamics
from liepost.framework.asking import Task
from liepost.questions.invariants.moves import assumptions_of
from liepost.questions.invariants.search import find_from_all_states
from liepost.questions.invariants.states import states_of
from liepost.questions.reduction.model_builder import ModelBuilder
from liepost.questions.reduction.projection import Projection
from liepost.questions.reduction.reduced import (
    Forms,
    Reduced,
    inner_product,
    lost_sliding,
    numbered_names,
    square_root,
    variable_name,
)


class Minimal(NamedTuple):
    """A reduced model, and the classes of old variables that are equal along its solutions."""

    reduced: Reduced
    classes: list[list[str]]


class Relations(NamedTuple):
    """The later variables as linear forms in the earlier ones. `doubt` says if more may hold."""

    forms: Forms
    notes: list[str]
    doubt: str | None


def is_small(dynamics: Dynamics) -> bool:
    return not dynamics.atoms and len(dynamics.rules) <= tuning.MINIMIZE_SMALL


def all_relations(dynamics: Dynamics, state: list[str]) -> Relations:
    """Return the invariants of degree 1 without a constant term, solved for later variables."""
    solver, states = dynamics.backend.linear, states_of(dynamics)
    # Affine relations are sought too, since they often close the proof of the linear ones.
    template = Template.of_degree(1, list(map(Polynomial.variable, state)), dynamics.order, solver)
    found = find_from_all_states(states, template)
    affine, order = found.generators, Grevlex.of(reversed(state))
    offsets = [{0: p.constant_term} if p.constant_term else {} for p in affine]
    linear = reduced_basis([combine(v, affine) for v in solver.relations(offsets)], order, solver)
    undecided = states.singular or "a relation that seems to hold could not be proved"
    return Relations(
        {order.leading(p)[0]: Polynomial({order.leading(p): 1}) - p for p in linear},
        [*states.whole.notes, *assumptions_of(states.whole, found.closure)],
        states.doubt or (undecided if found.unproved else None),
    )


def _orthonormal(dynamics: Dynamics, old: Forms, kept: list[str]) -> tuple[Forms, Forms]:
    """Return y = C x and x = B y, where Gram-Schmidt makes B orthonormal and C its transpose."""
    columns: list[tuple[Polynomial, int]] = []
    for name in kept:
        column = Polynomial(
            {(x,): form.terms[(name,)] for x, form in old.items() if (name,) in form.terms}
        )
        for other, norm in columns:
            column -= other * ratio(inner_product(column, other), norm)
        column /= column.content
        columns.append((column, int(inner_product(column, column))))
    names = numbered_names(len(kept), dynamics.symbols.reserved)
    scales = [square_root(dynamics.atoms, ratio(1, norm)) for _, norm in columns]
    parts = list(zip(names, scales, (column for column, _ in columns), strict=True))
    aggregates = {y: column * scale for y, scale, column in parts}
    return aggregates, {
        x: Polynomial.sum(
            Polynomial.variable(y) * scale * column.terms.get((x,), 0) for y, scale, column in parts
        )
        for x in old
    }


def minimize(
    task: Task, dynamics: Dynamics, state: list[str], relations: Forms, orthonormal: bool
) -> Minimal:
    """Return the model in the variables that the relations leave, or in orthonormal ones."""
    kept = [v for v in state if v not in relations]
    old = {v: relations.get(v, Polynomial.variable(v)) for v in state}
    if orthonormal:
        aggregates, outputs = _orthonormal(dynamics, old, kept)
    else:
        names = {v: variable_name(dynamics.symbols, v) for v in kept}
        aggregates = {names[v]: Polynomial.variable(v) for v in kept}
        outputs = {x: form.renamed(names) for x, form in old.items()}
    section = {x: form for x, form in outputs.items() if form.as_variable() != x}
    projection = Projection(dynamics, aggregates, section, dynamics.system.constants)
    model, notes = ModelBuilder(projection, task).build()
    notes += lost_sliding(dynamics, section)
    classes: dict[Polynomial, list[str]] = {}
    for name in state:
        classes.setdefault(old[name], []).append(name)
    reduced = Reduced(model, projection.notation, aggregates, outputs, notes)
    return Minimal(reduced, list(classes.values()))
