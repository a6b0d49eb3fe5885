"""Minimization (Boreale): coordinates in the subspace that the trajectories span."""

from functools import partial

from typing_extensions import Unpack

from liepost import tuning
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ZERO, Polynomial, Scalar, ratio
from liepost.algebra.span import combine, reduced_basis
from liepost.algebra.template import Template
from liepost.dynamics.solved import Dynamics
from liepost.errors import option
from liepost.framework.asking import Options, Task, check_outputs
from liepost.framework.certifying import ask_certified
from liepost.framework.writing.output import ask_for_model
from liepost.questions.invariants.moves import assumptions_of
from liepost.questions.invariants.search import find_from_all_states
from liepost.questions.invariants.states import states_of
from liepost.questions.reduction.model_builder import ModelBuilder
from liepost.questions.reduction.projection import Projection
from liepost.questions.reduction.reduced import (
    FEATURES,
    Forms,
    inner_product,
    lost_sliding,
    numbered_names,
    orthogonal,
    square_root,
    variable_name,
)
from liepost.questions.reduction.result import Minimized, ModelText, written
from liepost.runtime.budget import Budget
from liepost.runtime.files import PathLike
from liepost.runtime.progress import time_limit
from liepost.translate.system import System


def _relations(dynamics: Dynamics) -> tuple[Forms, list[str], str | None, list[Polynomial]]:
    """Return the later variables as linear forms in the earlier ones.

    With them come notes, why more may hold, and the invariants that prove them.
    """
    state, solver, states = dynamics.state, dynamics.backend.linear, states_of(dynamics)
    # Affine relations are sought too, since they often close the proof of the linear ones.
    template = Template.of_degree(1, list(map(Polynomial.variable, state)), dynamics.order, solver)
    found = find_from_all_states(states, template)
    affine, order = found.generators, Grevlex.of(reversed(state))
    offsets = [Polynomial.constant(p.constant_term).terms for p in affine]
    linear = reduced_basis([combine(v, affine) for v in solver.relations(offsets)], order, solver)
    undecided = states.singular or "a relation that seems to hold could not be proved"
    forms = {order.leading(p)[0]: Polynomial({order.leading(p): 1}) - p for p in linear}
    notes = [*states.whole.notes, *assumptions_of(states.whole, found.closure)]
    return forms, notes, states.doubt or (undecided if found.unproved else None), found.closure


def _orthonormal(dynamics: Dynamics, old: Forms, kept: list[str]) -> tuple[Forms, Forms]:
    """Return y = C x and x = B y, where Gram-Schmidt makes B orthonormal and C its transpose."""
    columns: dict[Polynomial, Scalar] = {}
    for y in kept:
        column = Polynomial({(x,): c for x, form in old.items() if (c := form.terms.get((y,)))})
        column = orthogonal(column, columns)
        columns[column] = inner_product(column, column)
    aggregates, outputs = {}, dict.fromkeys(old, ZERO)
    names = numbered_names(len(kept), dynamics.symbols.reserved)
    for y, (column, square) in zip(names, columns.items(), strict=True):
        scale = square_root(dynamics.atoms, ratio(1, square))
        aggregates[y] = column * scale
        for (x,), weight in column.terms.items():
            outputs[x] += Polynomial.variable(y) * scale * weight
    return aggregates, outputs


def _minimized(task: Task, orthonormal: bool) -> Minimized:
    """Return the model in the variables that the relations leave, or in orthonormal ones."""
    spent = tuning.MINIMIZE_SECONDS_PER_ATOM * len(task.system.atoms)
    budget = Budget.of_wall(max(tuning.MINIMIZE_SECONDS - spent, tuning.MINIMIZE_SECONDS / 2))
    dynamics = task.dynamics(FEATURES)
    state, search = dynamics.state, partial(_relations, dynamics)
    is_small = not dynamics.atoms and len(dynamics.rules) <= tuning.MINIMIZE_SMALL
    found = budget.run(search) if time_limit() is None and not is_small else search()
    stopped = f"the search stopped at its default time limit; {option('timeout')} allows it more"
    relations, notes, doubt, closure = found or ({}, dynamics.notes(), stopped, [])

    kept = [v for v in state if v not in relations]
    old = {v: relations.get(v, Polynomial.variable(v)) for v in state}
    if orthonormal:
        aggregates, outputs = _orthonormal(dynamics, old, kept)
    else:
        taken = set(dynamics.symbols.reserved)
        names = {v: variable_name(dynamics.symbols, v, taken) for v in kept}
        aggregates = {names[v]: Polynomial.variable(v) for v in kept}
        outputs = {x: form.renamed(names) for x, form in old.items()}
    section = {x: form for x, form in outputs.items() if form.as_variable() != x}
    projection = Projection(dynamics, aggregates, section, dynamics.system.constants)
    model, more = ModelBuilder(projection, task).build()
    classes: dict[Polynomial, list[str]] = {}
    for name, form in old.items():
        classes.setdefault(form, []).append(name)
    doubts = [f"not shown to be the smallest: {doubt}"] if doubt else []
    return Minimized(
        notes=(*notes, *more, *lost_sliding(dynamics, section), *doubts),
        dimension=len(aggregates),
        model=ModelText.of(model),
        reconstruction=written(outputs, projection.notation),
        variables=written(aggregates, dynamics.notation),
        classes=list(classes.values()),
        _evidence=closure,
    )


def minimize(
    system: System,
    *,
    orthonormal: bool = False,
    output: PathLike | None = None,
    certificate: PathLike | None = None,
    **options: Unpack[Options],
) -> Minimized:
    """Find the smallest linear aggregation of an initial value problem.

    `system` is an ODE, which may have switches, jumps and inputs. With `orthonormal` the new
    variables are orthonormal combinations, and else some of the old ones. `output` is a file for
    the reduced model: SBML if it ends in .xml, and else .lie text. A proof for `verify` is written
    to the file `certificate`. For `options`, see `help(liepost)`. Without a timeout, the search
    stops after a few seconds.

    The reconstruction is proved along every solution. No aggregation with rational coefficients
    is smaller, unless a note doubts it.

    >>> import liepost as lp
    >>> lp.minimize(lp.load("example:twins")).reconstruction
    {'x': x, 'y': x, 'z': z, 'w': z}
    """
    work = partial(_minimized, orthonormal=orthonormal)
    check_outputs(system, output, certificate)
    asking = partial(ask_for_model, output=output)
    return ask_certified(Minimized, work, system, options, certificate, asking)
