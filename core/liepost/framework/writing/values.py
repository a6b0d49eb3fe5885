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
from liepost.language.parser import parse_expression
from liepost.language.printer import write, write_formula
from liepost.language.statements import Model
from liepost.language.tree import Call, Comparison, Expression, Name
from liepost.runtime.budget import Budget
from liepost.translate.freezing import freeze
from liepost.translate.origin import uses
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
    lefts = {write(e.left) for e in model.equations if isinstance(e.left, Call)}
    starts = [f for f in written.functions if f in forms and f"{f}(0)" not in lefts]
    if not (starts or source.former_values or forms.keys() & written.constants):
        return written
    # The values may be what `--symbolic` was to avoid, as a 0 in a denominator is.
    with suppress(InputError):
        if model.constants == source.constants and not forms:
            return System(replace(model, constants=restored))
        valued = System(replace(source, constants=restored))
        names = [*written.constants, *starts]
        read = {v: parse_expression(str(forms.get(v, v)), source.source) for v in names}
        needed = {write(name) for form in read.values() for name in tree.names(form)}
        state = [v for v in sorted(needed) if variable(v).text in valued.functions]
        initial = _forced(valued, state, backend)[0] if state else {}
        numbers = {}
        for name, form in read.items():
            with suppress(InputError):
                p = valued.translator.polynomial(
                    tree.rewritten(
                        form, lambda n: initial.get(write(n)) if isinstance(n, Name) else None
                    )
                )
                if not valued.atoms.leaves(p.variables):
                    numbers[name] = Trees(valued.notation).of(p)
        constants = [(name, v or numbers.get(name.text)) for name, v in model.constants]
        assumed = [Comparison(Name(f), "=", numbers[f]) for f in starts if f in numbers]
        assumptions = [*model.assumptions, *assumed]
        return System(replace(model, constants=constants, assumptions=assumptions))
    return written


def _listed(names: list[str]) -> str:
    return shorten(", ".join(names), tuning.NOTE_LIST_WIDTH, placeholder=" ...")


def _is_datum(equation: Comparison, system: System) -> bool:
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
    stated = {f"{name} = {write(value)}" for name, value in values.items()}
    if unknown := [name for name in missing if name not in values]:
        notes.append(f"the written file leaves open {_listed(unknown)}: a simulator needs values")
    return replace(
        model,
        equations=equations,
        constants=[(name, values.get(name.text, value)) for name, value in model.constants],
        assumptions=[c for c in conditions if write_formula(c) not in stated],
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
