"""An SBML model as equations, initial values, jumps and notes."""

from typing import Any

from liepost.plugin import InputError, Model, Place, tree
from liepost_plugins.readers.sbml.events import Events
from liepost_plugins.readers.sbml.mathml import is_switch
from liepost_plugins.readers.sbml.quantities import Quantities, is_real
from liepost_plugins.readers.traversal import names_in, nodes
from liepost_plugins.readers.trees import ZERO


def model_of(sbml: Any, source: str) -> Model:
    """Return the model that libSBML's model means."""
    quantities = Quantities(sbml, source)
    model = quantities.model
    model.independent = [] if quantities.time.text == "t" else [quantities.time]
    for key in (*quantities.algebraic, *quantities.quantities):
        quantities.value(key)
    for key, reaction in quantities.reactions.items():
        if reaction.isSetKineticLaw():
            quantities.value(key)
    variables = {key: name for name, key in quantities.keys.items()}
    states = {}
    for key, element in quantities.states.items():
        name = states[key] = tree.Name(variables[key], 0, quantities.place(element))
        model.add_ode(name.text, quantities.rate(key) or ZERO, name.place)
    model.jumps = Events(quantities, variables).jumps()
    started = dict.fromkeys([*filter(quantities.start, states), *quantities.unknown_starts])
    for name in filter(None, map(states.get, started)):
        model.add_initial_value(name.text, quantities.at_start(name), name.place)
    if quantities.implicit:
        _add_algebraic_rules(quantities)
    if not model.equations:
        _add_closed_forms(quantities)
    if not model.equations:
        cause = "the model has no dynamics: nothing in it changes with time"
        raise InputError(cause, Place(source))
    _check_real(model)
    order = {quantities.names[key]: index for index, key in enumerate(quantities.quantities)}
    model.constants.sort(key=lambda constant: order.get(constant[0].text, len(order)))
    _add_notes(quantities)
    return model


def _check_real(model: Model) -> None:
    parts: list[tuple[Place | None, list[tree.Node]]] = [(e.place, [e]) for e in model.equations]
    parts += [(j.place, [j.condition, *(value for _, value in j.assignments)]) for j in model.jumps]
    for place, roots in parts:
        if not is_real(*roots):
            raise InputError("this needs INF or NaN, which is no real number", place)


def _add_algebraic_rules(quantities: Quantities) -> None:
    """Add the unsolved rules as equations. Beside jumps, inputs or switches, add inputs instead.

    A jump would not move their solutions along with it, and a switch would leave them without
    derivatives.
    """
    model = quantities.model
    roots = *model.equations, *model.definitions.values(), *quantities.implicit.values()
    has_switch = model.equations and any(map(is_switch, nodes(*roots)))
    is_hybrid = bool(model.jumps or model.inputs or has_switch)
    for key, rule in quantities.implicit.items():
        name = tree.Name(quantities.names[key], 0, quantities.place(quantities.algebraic[key]))
        if is_hybrid:
            quantities.input(name, "the solution of a nonlinear algebraic rule")
            continue
        model.functions.append(name)
        model.equations.append(tree.Comparison(rule, "=", ZERO, name.place))
        if key in quantities.unknown_starts:
            model.add_initial_value(name.text, quantities.unknown_starts[key], name.place)


def _add_closed_forms(quantities: Quantities) -> None:
    """Turn the definitions that depend on the time into equations, in a model that has none."""
    model = quantities.model
    for text in [n for n in model.definitions if quantities.varying(tree.Name(n))]:
        model.functions.append(name := tree.Name(text))
        model.equations.append(tree.Comparison(name, "=", model.definitions.pop(text)))


def _listed(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def _names_used(quantities: Quantities) -> set[str]:
    """Return the names on which the runs depend, also through definitions and initial values."""
    model = quantities.model
    bodies = model.named_values() | model.definitions
    bodies |= {start.text: tree.Name(name) for name, start in quantities.unknown_starts.items()}
    return names_in(*model.formulas(), through=bodies)


def _add_notes(quantities: Quantities) -> None:
    model, notes = quantities.model, quantities.model.notes
    used = _names_used(quantities) if model.inputs else set()
    has_input = any(name.text in used for name in model.inputs)
    solutions = [name.text for name in model.functions] if quantities.implicit else []
    model.overapproximates = bool(model.jumps or has_input or solutions)
    if solutions:
        notes.append(f"every solution of the algebraic rules counts: {_listed(solutions)}")
    if model.jumps:
        notes.append(
            "events are jumps, which may happen whenever their trigger holds,"
            " or at any time if a delay or another event can come between"
        )
    for kind, names in quantities.loose.items():
        if listed := _listed([name for name in names if name in used]):
            notes.append(f"{kind} is an input, which may be any function of time: {listed}")
    if amounts := [name.text for name in quantities.amounts.values()]:
        notes.append(f"a volume is not smooth, so amounts are the variables: {_listed(amounts)}")
    if quantities.sbml.getNumConstraints():
        notes.append(
            "the model's <constraint> elements do not change its dynamics, and are not assumed"
        )
