"""Definitions: the equations whose left side is a name that the model does not otherwise have."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from liepost.atoms import built_ins
from liepost.errors import InputError, Place, name_lines
from liepost.language import tree
from liepost.language.declarations import differentiated, independent_variables
from liepost.language.statements import Model
from liepost.language.symbols import spelled_derivative
from liepost.language.tree import Expression, Name, Node, bare_name


def would_be_equations(model: Model, names: Iterable[str]) -> set[str]:
    """Return the functions, derivatives and declared names, for which `=` defines nothing."""
    independent = independent_variables(model)
    taken = model.declared_or_complex().union(independent)
    taken |= {name.text for name in differentiated(model.left_sides(), independent, taken)}
    return {name for name in names if name in taken or spelled_derivative(name, independent)}


def define(model: Model, name: Name, value: Expression) -> None:
    if name.text in model.definitions:
        first = name_lines([model.definition_places[name.text]])
        hint = f"the first is in {first}; remove one, or write 'functions {name.text}'"
        raise InputError(f"a second definition of '{name.text}'", name.place, hint)
    model.definitions[name.text], model.definition_places[name.text] = value, name.place


def has_derivative(root: Node) -> bool:
    """Tell whether a tree has a prime, a subscript on a bracket, or `diff`."""
    is_bracket = any(isinstance(node, tree.Derived) for node in tree.walk(root))
    return is_bracket or any(name.primes or name.text == "diff" for name in tree.names(root))


def _defined_names(model: Model) -> set[str]:
    """Return the names that equations define. In y = t*y' + y'^2, y is a function instead."""
    values = {name: e.right for e in model.equations[::-1] if (name := bare_name(e.left))}
    if not values:
        return set()
    for name in would_be_equations(model, values):
        del values[name]
    independent = independent_variables(model)
    for text, _, place in list(differentiated(values.values(), independent, values)):
        if text in values and text in reached([values[text]], values):
            del values[text]
            model.functions.append(Name(text, 0, place))
    return set(values)


def _defines(model: Model, equation: tree.Comparison, defined: set[str]) -> bool:
    """Add the equation to the definitions if it is one, and tell whether it is."""
    left, _, right, _ = equation
    if not (isinstance(left, Name) and bare_name(left) in defined):
        return False
    # F = m*x'' and F = -k*x are a definition and an equation.
    first = model.definitions.get(left.text)
    if first is not None and (has_derivative(first) or has_derivative(right)):
        return False
    define(model, left, right)
    return True


def take_definitions(model: Model) -> None:
    """Move the definitions out of the equations. Those that are constant become named values."""
    if defined := _defined_names(model):
        model.equations = [e for e in model.equations if not _defines(model, e, defined)]
    if not model.definitions:
        return
    for name in model.declared():
        if name.text in model.definitions:
            place = model.definition_places[name.text]
            raise InputError(f"'{name.text}' is both declared and defined", place)
    order = inner_first(model.definitions, model.definition_places)
    _note_unused(model)
    constant = model.constant_names()
    # Built-in names count as constant unless an equation makes them functions.
    built_in = {*built_ins.NAMES, *model.built_in_numbers()} - model.definitions.keys()
    constant |= built_in - would_be_equations(model, built_in)
    for text in order:
        if tree.texts(model.definitions[text]) <= constant:
            constant.add(text)
    for text in [text for text in model.definitions if text in constant]:
        name = Name(text, 0, model.definition_places.pop(text))
        model.constants.append((name, model.definitions.pop(text)))


def reached(roots: Iterable[Node], values: Mapping[str, Expression]) -> set[str]:
    """Return the defined names that these formulas use, directly or not. J_x uses J."""
    found: set[str] = set()
    pending = list(roots)
    while pending and len(found) < len(values):
        for text, _, _ in tree.names(pending.pop()):
            while text not in values and "_" in text:
                text = text.rpartition("_")[0]
            if text in values and text not in found:
                found.add(text)
                pending.append(values[text])
    return found


def inner_first(values: Mapping[str, Expression], places: Mapping[str, Place | None]) -> list[str]:
    """Sort the defined names so that each comes after those in its formula."""
    needs = {
        text: [n.text for n in tree.walk(value) if isinstance(n, Name) and n.text in values]
        for text, value in values.items()
    }
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        where = name_lines(places.get(name) for name in cycle)
        hint = f"break the circle in {where}, or make these equations with 'functions {cycle[0]}'"
        cause = f"circular definition: {' -> '.join(cycle[:20])}"
        raise InputError(cause, places.get(cycle[0]), hint) from None


class _Unused(str):
    """The note on definitions that nothing uses, with their names."""

    names: list[str]


def _unused_notes(model: Model, names: list[str]) -> list[str]:
    shown = [*names[:12], *([f"{len(names) - 12} more"] if len(names) > 12 else [])]
    where = name_lines(model.definition_places.get(name) for name in names)
    note = _Unused(f"unused in the model: the definition of {', '.join(shown)} ({where})")
    note.names = names
    return [note] if names else []


def used_by(model: Model, roots: Iterable[Node]) -> Model:
    """Return the model without the names that these formulas use in its note on unused ones."""
    for i, note in enumerate(model.notes):
        if isinstance(note, _Unused):
            used = reached(roots, model.definitions)
            left = _unused_notes(model, [name for name in note.names if name not in used])
            return replace(model, notes=[*model.notes[:i], *left, *model.notes[i + 1 :]])
    return model


def _note_unused(model: Model) -> None:
    """Add a note that names the definitions that the model does not use."""
    roots = [*model.formulas(), *model.named_values().values()]
    roots += (macro.body for macro in model.macros.values())
    used = reached(roots, model.definitions).union(model.macros)
    model.notes += _unused_notes(model, [name for name in model.definitions if name not in used])
