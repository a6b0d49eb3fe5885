"""The initial values and constants that a written file needs in order to run."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from textwrap import shorten
from typing import Any

from liepost import tuning
from liepost.algebra.interfaces import Backend
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, LiepostError
from liepost.framework.writing.solved_form import Trees, variable
from liepost.initial_set.forced import forced_values
from liepost.language import tree
from liepost.language.printer import write
from liepost.language.statements import Model
from liepost.language.symbols import uses
from liepost.language.tree import Call, Comparison, Expression, Formula, Name, bare_name
from liepost.runtime.budget import Budget
from liepost.translate.freezing import freeze
from liepost.translate.system import System, with_values

Values = dict[str, Expression]


def with_source_values(
    written: System, source: Model, forms: Mapping[str, Any], backend: Backend
) -> System:
    """Give a converted or reduced model the numbers that its source has, and that it lacks.

    These are the values that `--symbolic` took away, and initial values that a reduction dropped.
    `forms` writes the names that the reduction made up in those of the source.
    """
    model = written.model
    restored = [(name, v or source.former_values.get(name.text)) for name, v in source.constants]
    calls = (e.left for e in model.equations if isinstance(e.left, Call))
    given = {bare_name(f) for f, point in calls if point == (tree.Number(0),)}
    starts = [f for f in written.functions if f in forms and f not in given]
    if not (starts or source.former_values or forms.keys() & written.constants):
        return written
    # The values may be what `--symbolic` was to avoid, as a 0 in a denominator is.
    with suppress(InputError):
        if model.constants == source.constants and not forms:
            return System(replace(model, constants=restored))
        trees = {v: forms[v].tree if v in forms else Name(v) for v in (*written.constants, *starts)}
        numbers = _numbers(System(replace(source, constants=restored)), trees, backend)
        constants = [(name, v or numbers.get(name.text)) for name, v in model.constants]
        assumed = [Comparison(Name(f), "=", numbers[f]) for f in starts if f in numbers]
        assumptions = [*model.assumptions, *assumed]
        return System(replace(model, constants=constants, assumptions=assumptions))
    return written


def _numbers(system: System, forms: Values, backend: Backend) -> Values:
    """Return the initial value of each form for which the system fixes a number."""
    names = (name for form in forms.values() for name in tree.names(form))
    state = sorted({write(name) for name in names if name.text in system.functions})
    initial = _forced(system, state, backend)[0] if state else {}

    def at_start(node: Expression) -> Expression | None:
        return initial.get(write(node)) if isinstance(node, Name) else None

    numbers = {}
    for name, form in forms.items():
        with suppress(InputError):
            p = system.translator.polynomial(tree.rewritten(form, at_start))
            if not system.atoms.leaves(p.variables):
                numbers[name] = Trees(system.notation).of(p)
    return numbers


def _restates(condition: Formula, values: Values, system: System) -> bool:
    """Tell whether a condition only says that a variable has its value.

    One that arranges the names otherwise, as a factored form does, is still worth showing.
    """
    match condition:
        case Comparison(Name() as name, "=", right) if value := values.get(write(name)):
            stated, found = ([n.text for n in tree.names(side)] for side in (right, value))
            gap = tree.difference(right, value)
            with suppress(LiepostError):
                return stated == found and not any(system.translator.parts(gap))
    return False


def _listed(names: list[str]) -> str:
    return shorten(", ".join(names), tuning.NOTE_LIST_WIDTH, placeholder=" ...")


def _is_datum(equation: Comparison, system: System) -> bool:
    """Tell whether the left side has a value at a point, such as x(0)."""
    calls = (node for node in tree.walk(equation.left) if isinstance(node, Call))
    return any(map(system.symbols.is_point_value, calls))


def with_initial_values(
    system: System, source: System, backend: Backend
) -> tuple[Model, list[str]]:
    """Keep the data that give a variable directly, and work out what the other conditions force.

    `system` is `source` itself, or its solved form. Notes come with the new model.
    """
    model, symbols, notes = system.model, system.symbols, list[str]()
    orders = {rule.leader.function: rule.leader.orders[0] for rule in system.solved}
    state = [f + "'" * k for f in system.functions for k in range(orders.get(f, 1))]
    missing = dict.fromkeys([*state, *system.constants])
    equations, conditions = list[Comparison](), [*model.assumptions]
    for equation in model.equations:
        left, _, right, _ = equation
        name = write(left.function) if isinstance(left, Call) else ""
        if not _is_datum(equation, system):
            equations.append(equation)
        elif (name in missing or system.unsolved) and not any(uses(right, symbols)):
            equations.append(equation)
            missing.pop(name, None)
        else:
            conditions.append(equation)
    values: Values = {}
    if conditions or system.unsolved or source is not system or (missing and model.domain):
        try:
            values, notes = _forced(source, [*missing], backend)
        except LiepostError as error:
            # A solved form is wrong where its start is singular.
            if source is not system:
                raise
            cause = error.cause if isinstance(error, InputError) else error
            notes = [f"only the values that are given directly were written, since {cause}"]
    origin = Trees(system.notation).of(system.origin[0])
    equations += (
        Comparison(Call(variable(v), (origin,)), "=", values[v]) for v in state if v in values
    )
    scratch = system.fork() if values and conditions else system
    if unknown := [name for name in missing if name not in values]:
        notes.append(f"the written file leaves open {_listed(unknown)}: a simulator needs values")
    return replace(
        model,
        equations=equations,
        constants=[(name, values.get(name.text, value)) for name, value in model.constants],
        assumptions=[c for c in conditions if not _restates(c, values, scratch)],
    ), notes


def _dynamics(system: System, backend: Backend) -> Dynamics:
    """Complete the ODE, or else its solved part alone: what that forces is forced all the more."""
    try:
        return freeze(system.fork(), backend)
    except InputError:
        model = system.model
        kept = [
            e
            for e in model.equations
            if (isinstance(e.left, Name) and e.left.primes) or _is_datum(e, system)
        ]
        if model.complex or not kept:
            raise
    functions = [Name(name) for name in system.functions]
    part = replace(model, equations=kept, functions=functions, jumps=[])
    return freeze(System(part), backend)


def _forced(system: System, names: list[str], backend: Backend) -> tuple[Values, list[str]]:
    """Return the forced values, and notes. A value names the constants where that is right."""

    def search(own: System) -> tuple[Values, bool]:
        dynamics = _dynamics(own, backend)
        found, trees = forced_values(dynamics, names), Trees(dynamics.notation)
        return {name: trees.of(p) for name, p in found.values.items()}, found.is_exact

    if (found := Budget.of_wall(tuning.FORCED_SECONDS).run(partial(search, system))) is None:
        return {}, ["the search for forced initial values stopped at its time limit"]
    values, is_exact = found
    if values and any(value for _, value in system.model.constants) and not system.model.complex:
        value_of = system.fork().translator.polynomial
        with suppress(LiepostError):
            general = System(with_values(system.model, {}, symbolic=True))
            formulas = Budget.of_wall(tuning.FORCED_FORMULA_SECONDS).run(partial(search, general))
            for name, formula in formulas[0].items() if formulas else ():
                is_state = name in values and name not in system.constants
                if is_state and value_of(formula) == value_of(values[name]):
                    values[name] = formula
    rounded = "initial values that no linear or quadratic equation gives are rounded to doubles"
    return values, [] if is_exact else [rounded]
