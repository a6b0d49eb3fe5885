"""Elimination of conserved totals: each total becomes a constant, and replaces one variable.

The other equations stay as they were written. A replaced variable keeps its name, as a definition.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

from typing_extensions import Unpack

from liepost import tuning
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.span import independent, reduced_basis
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, LimitError, Place, UndefinedError, option
from liepost.framework.asking import Options, Task, check_outputs
from liepost.framework.certifying import ask_certified
from liepost.framework.writing.output import ask_for_model
from liepost.language.expressions import Expressions, UnwritableError
from liepost.language.symbols import fresh_name
from liepost.language.tree import Comparison, Expression, Name
from liepost.questions.laws.fluxes import conserved_totals
from liepost.questions.reduction.model_builder import ModelBuilder
from liepost.questions.reduction.projection import Projection
from liepost.questions.reduction.reduced import (
    FEATURES,
    Forms,
    lost_sliding,
    new_notation,
    rates_of,
    variable_name,
)
from liepost.questions.reduction.result import Eliminated, ModelText, written
from liepost.runtime.files import PathLike
from liepost.translate.system import System


def _removable(dynamics: Dynamics, totals: Sequence[Polynomial], keep: Forms) -> list[str]:
    """Return the variables not in `keep`. The best lie in one total alone, and are seldom used."""
    state = dict.fromkeys(dynamics.state)
    for text, p in keep.items():
        if p.as_variable() not in state:
            hint = "to keep a sum or another observable, use 'lump'"
            raise InputError(f"'{text[:60]}' is no state variable", Place(option("keep")), hint)
    shares, lengths = Counter[str](), Counter[str]()
    for total in totals:
        shares.update(variables := total.variables)
        lengths.update(dict.fromkeys(variables, len(total)))
    rates = (rate.terms for rate in rates_of(dynamics, dynamics.state))
    uses = Counter(chain.from_iterable(chain.from_iterable(rates)))
    kept, most = variables_of(keep.values()), tuning.ELIMINATE_MOST_FILL
    removable = (v for v in state if v not in kept)
    return sorted(removable, key=lambda v: (uses[v] * lengths[v] > most, shares[v], uses[v]))


def _by_echelon_form(dynamics: Dynamics, totals: Forms, removable: Sequence[str]) -> Forms:
    """Return the replaced variables in terms of the others and of the totals' labels."""
    members, solver = sorted(variables_of(totals.values())), dynamics.backend.linear
    if not (may_go := set(removable)).issuperset(members):
        # A total can replace a variable only if it is independent without the kept ones.
        parts = [{m: c for m, c in t.terms.items() if m[0] in may_go} for t in totals.values()]
        totals = dict(map(list(totals.items()).__getitem__, independent(parts, solver)))
    order = Grevlex.of(dict.fromkeys([*removable, *members, *totals]))
    equations = [total - Polynomial.variable(label) for label, total in totals.items()]
    rows = {order.leading(p)[0]: p for p in reversed(reduced_basis(equations, order, solver))}
    return {name: Polynomial.variable(name) - p for name, p in rows.items()}


def _solved(dynamics: Dynamics, totals: Forms, removable: Sequence[str]) -> Forms:
    """Solve each total for a variable.

    One with constants in its weights comes last, and avoids a division if it can.
    """
    rational = {label: total for label, total in totals.items() if total.degree == 1}
    values = _by_echelon_form(dynamics, rational, removable)
    atoms, rank = dynamics.atoms, {name: j for j, name in enumerate(removable)}
    for label in (label for label in totals if label not in rational):
        equation = atoms.substitute(totals[label], values) - Polynomial.variable(label)
        options = [
            (not slope.is_constant, not dynamics.system.is_nonzero(slope), rank[v])
            for v, slope in equation.gradient().items()
            if v in rank and not dynamics.vanishes(slope)
        ]
        if options:
            rest, slope = equation.coefficients_in(v := removable[min(options)[-1]])
            value = atoms.simplified(-rest * atoms.inverse(slope))
            values = {x: atoms.substitute(p, {v: value}) for x, p in values.items()} | {v: value}
    return values


def _total_names(totals: Forms, names: dict[str, str], reserved: set[str]) -> dict[str, str]:
    """Name each total after its first variable that has not given its name to another."""
    position, taken, found = {v: i for i, v in enumerate(names)}, set[str](), {}
    for label, total in totals.items():
        members = sorted(position.keys() & total.variables, key=position.__getitem__)
        taken.add(stem := next((v for v in members if v not in taken), members[0]))
        found[label] = fresh_name(f"{names[stem]}_total", reserved)
        reserved.add(found[label])
    return found


def _algebraic_functions(projection: Projection, state: Collection[str]) -> dict[str, Expression]:
    """Return a definition for each function that an equation gives outright."""
    found = {}
    for name in filter(str.isidentifier, projection.system.functions):
        function = Polynomial.variable(name)
        if name not in state and not projection.dynamics.sliding.variables([function]):
            with suppress(UnwritableError):
                found[name] = projection.expressions.of(projection.required(function))
    return found


def _stays_defined(dynamics: Dynamics, section: Forms) -> bool:
    """Tell whether the conditions and the jumps can be read with the totals' values put in."""
    system = dynamics.system
    assigned = [p for jump in system.jumps for p in jump.assignments.values()]
    guards = (jump.guard for jump in system.jumps)
    try:
        for name in system.atoms_in(assigned, system.domain, system.unsafe, *guards):
            system.atoms.substitute(Polynomial.variable(name), section)
    except (UndefinedError, LimitError):
        return False
    return True


def _eliminated(task: Task, keep: Any) -> Eliminated:
    """Return the model in which each total replaces a variable that is not in `keep`."""
    dynamics = task.dynamics(FEATURES)
    state, symbols = dynamics.state, dynamics.symbols
    asked = {} if keep is None else task.quantities(keep, "keep")
    totals = conserved_totals(dynamics)
    taken = set(symbols.reserved)
    names = {v: variable_name(symbols, v, taken) for v in state}
    section = {v: Polynomial.variable(y) for v, y in names.items() if y != v}
    aggregates = {y: Polynomial.variable(v) for v, y in names.items()}
    projection = Projection(dynamics, aggregates, section, symbols.constants)

    labelled = {f"#{i}": total for i, total in enumerate(totals)}
    values = _solved(dynamics, labelled, _removable(dynamics, totals, asked))
    used = variables_of(values.values())
    labels = _total_names({k: t for k, t in labelled.items() if k in used}, names, projection.taken)
    named, renaming = {name: labelled[label] for label, name in labels.items()}, names | labels
    outputs = {v: values.get(v, Polynomial.variable(v)).renamed(renaming) for v in state}
    kept = [names[v] for v in state if v not in values]
    notation = new_notation(dynamics, kept, [*symbols.constants, *named])

    expression = Expressions(notation).of_sum
    defined = {names[v]: expression(outputs[v]) for v in state if v in values}
    defined |= _algebraic_functions(projection, names)
    starts = {name: projection.initial_value(total) for name, total in named.items()}
    free = {name for name, start in starts.items() if not start}
    settled = [names[v] for v in values if free.isdisjoint(outputs[v].variables)]
    model, notes = ModelBuilder(projection, task, defined).build(settled)
    known = {label: start[0] for label, name in labels.items() if (start := starts[name])}
    section = {v: p.substitute(known) for v, p in values.items()}
    # A total's initial value is a named value if it can be, and else an assumption.
    is_named = _stays_defined(dynamics, section)
    for name, start in starts.items():
        model.constants.append((Name(name), start[1] if start and is_named else None))
        if start and not is_named:
            model.assumptions.append(Comparison(Name(name), "=", start[1]))
    if dynamics.is_hybrid:
        notes += lost_sliding(dynamics, section)
    if left := len(totals) - len(values):
        notes.append(f"the variables in {option('keep')} still have conserved totals: {left}")
    inverses = dynamics.atoms.within(variables_of(outputs.values()))
    return Eliminated(
        notes=(*dynamics.notes(inverses, regular=False), *notes),
        dimension=len(kept),
        model=ModelText.of(model),
        reconstruction=written(outputs, notation),
        totals=written(named, dynamics.notation),
    )


def eliminate(
    system: System,
    keep: Any = None,
    *,
    output: PathLike | None = None,
    certificate: PathLike | None = None,
    **options: Unpack[Options],
) -> Eliminated:
    """Replace one variable of an ODE for each conserved total. The totals become constants.

    `system` may have switches, jumps and inputs. `keep` names variables that must not be replaced,
    as a list or as text with commas. `output` is a file for the reduced model: SBML if it ends in
    .xml, and else .lie text. A proof for `verify` is written to the file `certificate`. For
    `options`, see `help(liepost)`.

    Each total is proved constant in every branch and across every jump. So the reduced model has
    the same solutions, and `reconstruction` gives the replaced variables back.

    >>> import liepost as lp
    >>> result = lp.eliminate(lp.load("example:sir"), keep="S, I")
    >>> result.totals, result.reconstruction["R"]
    ({'S_total': S + I + R}, -S - I + S_total)
    """
    check_outputs(system, output, certificate)
    asking = partial(ask_for_model, output=output)
    return ask_certified(
        Eliminated, partial(_eliminated, keep=keep), system, options, certificate, asking
    )
