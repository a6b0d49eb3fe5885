"""The constants, definitions, inputs and arbitrary functions that a reduced model inherits."""

from collections.abc import Collection, Iterable, Mapping

from liepost.language import tree
from liepost.language.statements import Event, Model
from liepost.language.tree import Expression, Formula, Name


def named_values(model: Model) -> dict[str, Expression]:
    return model.definitions | {n.text: v for n, v in model.constants if v is not None}


def names_reached(
    roots: Iterable[Expression | Formula], values: Mapping[str, Expression]
) -> set[str]:
    """Return the names in these trees, and in the values of those names."""
    found: set[str] = set()
    pending = list(roots)
    while pending:
        for node in tree.walk(pending.pop()):
            if isinstance(node, tree.Expanded):
                new = node.polynomial.variables - found
            elif isinstance(node, Name | tree.Call):
                new = {(node if isinstance(node, Name) else node.function).text} - found
            else:
                continue
            found |= new
            pending += (values[name] for name in new if name in values)
    return found


def timing(events: Iterable[Event]) -> list[Expression | Formula]:
    """Return the triggers, delays and priorities of these events."""
    return [part for e in events for part in (e.trigger, e.delay, e.priority) if part]


def names_used(model: Model, values: Mapping[str, Expression]) -> set[str]:
    events = (jump.event for jump in model.jumps if jump.event)
    return names_reached([*model.formulas(), *model.unsafe_starts, *timing(events)], values)


def inherit(
    model: Model,
    old: Model,
    values: Mapping[str, Expression],
    used: set[str],
    replaced: Collection[str],
    functions: Collection[str],
) -> None:
    """Declare the `used` names as the old model does.

    An input keeps its meaning unless that speaks of a `replaced` variable. A named value that
    depends on one of the new `functions` becomes a definition.
    """
    for name, meaning in old.meanings.items():
        reached = names_reached([meaning], values)
        if name in used and reached.isdisjoint(replaced):
            model.meanings[name] = meaning
            used = used | reached
    model.inputs = [name for name in old.inputs if name.text in used]
    model.arbitrary = list(old.arbitrary)
    named, varying = {name.text for name, _ in old.constants}, set(functions)
    for name in filter(used.__contains__, values):
        if name in named and varying.isdisjoint(names_reached([values[name]], values)):
            model.constants.append((Name(name), values[name]))
        else:
            model.definitions[name] = values[name]
