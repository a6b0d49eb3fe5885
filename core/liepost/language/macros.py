"""Definitions with parameters, such as V(q) = q^2/2. A call stands for the formula, filled in."""

from collections.abc import Mapping
from typing import NamedTuple

from liepost import limits
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.printer import write
from liepost.language.tree import Call, Expression, Name


class Macro(NamedTuple):
    """A definition with parameters.

    `is_closed` says that the body depends on its parameters only where it names them.
    `is_timed` says that they are the independent variables, so that a call may be a datum.
    """

    parameters: tuple[str, ...]
    body: Expression
    is_closed: bool
    is_timed: bool


def _extent(node: tree.Node, known: dict[int, tuple[int, int]]) -> tuple[int, int]:
    """Return a tree's depth, and its size when written out. Shared parts are visited once."""
    if id(node) not in known:
        parts = [_extent(child, known) for child in tree.children(node)]
        known[id(node)] = max((d + 1 for d, _ in parts), default=0), 1 + sum(n for _, n in parts)
    return known[id(node)]


def filled_in(call: Call, macro: Macro) -> Expression | None:
    """Return the macro's body at the call's arguments, or None for a value at a point."""
    (name, primes, place), arguments = call
    declared = f"{name}({', '.join(macro.parameters)})"
    if len(arguments) != len(macro.parameters):
        cause = f"'{name}' has the wrong number of arguments"
        raise InputError(cause, place, f"it is defined as {declared}")
    is_own = tuple(map(tree.bare_name, arguments)) == macro.parameters
    if macro.is_timed and (is_own or primes or not macro.is_closed):
        return None
    if not (is_own or macro.is_closed):
        cause = f"{declared} takes no other arguments: it has a derivative, or more that varies"
        raise InputError(cause, place, "make all that varies in it a parameter")
    values = dict(zip(macro.parameters, arguments, strict=True))
    value = tree.rewritten(macro.body, lambda n: values.get(tree.bare_name(n) or ""))
    depth, size = _extent(value, {})
    limits.NESTING.check(depth, place)
    limits.DEFINITION_SIZE.check(size, place)
    if not primes:
        return value
    by, *others = arguments
    used = tree.texts(macro.body).difference(macro.parameters)
    if others or not isinstance(by, Name) or by.text in used:
        hint = "write it with diff(...), or define it as a function of its own"
        raise InputError(f"cannot read {write(call)[:60]} as a derivative of {name}", place, hint)
    return Call(Name("diff", 0, place), (value, *[by] * primes))


def expanded(root: tree.Tree, macros: Mapping[str, Macro]) -> tree.Tree:
    """Return the tree with each call of a macro filled in."""

    def replacement(node: Expression) -> Expression | None:
        if not isinstance(node, Call) or node.function.text not in macros:
            return None
        macro = macros[node.function.text]
        call = node._replace(arguments=tuple(expanded(a, macros) for a in node.arguments))
        is_datum = macro.is_timed and isinstance(root, tree.Comparison) and node is root.left
        return call if is_datum else filled_in(call, macro) or call

    return tree.rewritten(root, replacement)
