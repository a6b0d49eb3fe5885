"""Definitions with parameters, such as V(q) = q^2/2, told apart from data and equations."""

from dataclasses import replace

from liepost.atoms import built_ins
from liepost.language import tree
from liepost.language.declarations import independent_variables
from liepost.language.lie.definitions import (
    has_derivative,
    inner_first,
    reached,
    would_be_equations,
)
from liepost.language.macros import Macro, expanded
from liepost.language.statements import Model
from liepost.language.tree import Call, Expression, Name, Sum, bare_name, texts


def _with_parameters(model: Model) -> dict[str, tree.Comparison]:
    """Return the lines such as V(q) = q^2/2, which are no data and no functions of time."""
    constants = model.constant_names()
    lines: dict[str, tree.Comparison] = {}
    own: dict[str, set[str]] = {}
    for e in model.equations:
        if isinstance(e.left, Call) and isinstance(e.left.arguments[0], Name):
            name, primes, _ = e.left.function
            names = {x for a in e.left.arguments if (x := bare_name(a))} - constants
            if len(names) == len(e.left.arguments) and not (primes or name in lines):
                lines[name], own[name] = e, names
    if not lines:
        return lines
    known = would_be_equations(model, texts(*tree.calls(*model.formulas())) - {*lines, *constants})
    moving = known.difference(independent_variables(model))

    def unless_composed(node: Expression) -> Expression | None:
        """Drop a call such as V'(q), whose prime does not make V a function of time."""
        is_call = isinstance(node, Call) and node.function.text in lines
        return Sum(()) if is_call and moving & texts(node) else None

    plain = [e._replace(left=tree.rewritten(e.left, unless_composed)) for e in model.equations]
    functions = would_be_equations(replace(model, equations=plain), lines)
    taken = {name for name in functions if not own[name] <= moving}
    taken.update(built_ins.RESERVED, model.definitions, model.equated())
    taken.update(name.text for name in model.declared())
    # A line such as z(a) = 1 is rather a misspelt datum.
    return {n: e for n, e in lines.items() if n not in taken and own[n] & (known | texts(e.right))}


def _is_closed(model: Model, body: Expression, parameters: set[str], timeless: set[str]) -> bool:
    """Tell whether each name but the parameters is `timeless`, or is defined by such names."""
    formulas = model.equated() | model.definitions
    values = {name: value for name, value in formulas.items() if name not in parameters}
    inner = texts(*(values[name] for name in reached([body], values)))
    outer = texts(body) - parameters
    known = {*timeless, *values, *built_ins.NAMES, *model.built_in_numbers()}
    return not has_derivative(body) and inner | outer <= known - parameters


def take_macros(model: Model) -> None:
    """Turn the definitions with parameters into macros, and fill in their calls.

    One whose parameters are the model's own variables also defines its bare name.
    """
    if not (lines := _with_parameters(model)):
        return
    lefts = {name: e.left for name, e in lines.items() if isinstance(e.left, Call)}
    own = {name: tuple(bare_name(x) or "" for x in left.arguments) for name, left in lefts.items()}
    elsewhere = {
        name
        for c in tree.calls(*model.formulas())
        if (name := c.function.text) in own and tuple(map(bare_name, c.arguments)) != own[name]
    }
    apart = [lines[name] for name in elsewhere]
    rest = replace(model, equations=[e for e in model.equations if e not in apart])
    independent = independent_variables(rest)
    timeless = model.constant_names().union(independent)
    calls = {name: Sum(tuple(c.function for c in tree.calls(e.right))) for name, e in lines.items()}
    inner: dict[str, Macro] = {}
    for name in inner_first(calls, {name: e.place for name, e in lines.items()}):
        body = expanded(lines[name].right, inner)
        # A parameter must not capture a name in the formula of a function that is called.
        called = (inner[f] for f in texts(calls[name]) & inner.keys())
        free = {x for f in called for x in texts(f.body).difference(f.parameters)}
        free |= texts(calls[name])
        is_closed = free.isdisjoint(own[name]) and _is_closed(model, body, {*own[name]}, timeless)
        is_constant = is_closed and texts(body).isdisjoint(own[name])
        is_timed = [*own[name]] == independent and not is_constant
        model.macros[name] = macro = Macro(own[name], body, is_closed, is_timed)
        inner[name] = macro._replace(is_timed=is_timed and not is_closed)
    names = {x for parameters in own.values() for x in parameters}
    if names.intersection(independent):
        # Without the arguments, nothing may show the variables any more.
        model.independent = model.independent or list(map(Name, independent))
    known = would_be_equations(rest, names)
    equations, model.equations = model.equations, []
    for e in equations:
        name = e.left.function.text if isinstance(e.left, Call) else ""
        if e is not lines.get(name):
            model.equations.append(e)
        elif known.issuperset(own[name]):
            model.equations.append(e._replace(left=lefts[name].function))
    model.rewrite(lambda root: expanded(root, model.macros))
