"""Which names a model has, and as what. Statements declare some, and the equations show the rest.

A name is a function if a left side differentiates it. Without an `independent` line, the
independent variables are those that the functions are applied to or differentiated by.
"""

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import TypeGuard

from liepost.atoms import built_ins
from liepost.errors import InputError, Place, name_lines
from liepost.language import tree
from liepost.language.statements import Model
from liepost.language.symbols import Symbols, fresh_name, spelled_derivative
from liepost.language.tree import Call, Expression, Name, bare_name

_AT_ZERO = (tree.Number(0),)


def _declared(model: Model) -> dict[str, Name]:
    names: dict[str, Name] = {}
    for name in model.declared():
        if name.text in names:
            lines = name_lines([names[name.text].place, name.place])
            raise InputError(f"'{name.text}' is declared twice, in {lines}", name.place)
        names[name.text] = name
    return names


def _is_diff(node: tree.Node) -> TypeGuard[Call]:
    return isinstance(node, Call) and node.function.text == "diff" and len(node.arguments) > 1


def _head(node: tree.Node) -> Name | None:
    """Return the u of `u` and of `u(t, x)`, and None for any other node."""
    match node:
        case Call(head, arguments) if head.primes or head.text not in built_ins.RESERVED:
            return head if all(isinstance(argument, Name) for argument in arguments) else None
    return node if isinstance(node, Name) else None


def _operands(*roots: tree.Node) -> list[Expression]:
    """Return the first argument of each `diff`."""
    return [node.arguments[0] for node in tree.walk(*roots) if _is_diff(node)]


def _heads(nodes: Iterable[tree.Node]) -> list[str]:
    return [head.text for node in nodes if (head := _head(node))]


def _stated(model: Model) -> list[tree.Comparison]:
    """Return the equations without data such as x(0) = 1, which show nothing about names."""
    equations = model.equations
    return [e for e in equations if not (isinstance(e.left, Call) and e.left.arguments == _AT_ZERO)]


def independent_variables(model: Model) -> list[str]:
    """Return the independent variables: those declared, or else those shown, or else the time."""
    if model.independent:
        return [name.text for name in model.independent]
    left = list(tree.walk(*(equation.left for equation in _stated(model))))
    calls = [node for node in left if isinstance(node, Call)]
    primed = {node.text for node in left if isinstance(node, Name) and node.primes}
    taken = primed | model.declared_or_complex()
    taken.update(c.function.text for c in calls if c.function.primes)
    taken.update(_heads(c.arguments[0] for c in calls if _is_diff(c)))
    may_show = not primed or any(isinstance(a, Name) for call in calls for a in call.arguments)
    if may_show and (shown := _shown_variables(model, left, taken, bool(primed))):
        return shown
    # A model may use t for a clock or a constant of its own.
    return ["t" if "t" not in taken else fresh_name("time", taken)]


def _candidates(
    call: Call, given: Container[str], is_trusted: bool
) -> Iterator[tuple[Name, int | None]]:
    """Yield the arguments that may be independent variables, and their positions if these count.

    In diff(H, p), where a formula gives H, a misspelt p must not become one unless `is_trusted`.
    """
    if _is_diff(call):
        head = _head(call.arguments[0])
        if is_trusted or not (head and head.text in given):
            yield from ((x, None) for x in call.arguments[1:] if isinstance(x, Name))
    elif call.function.text not in built_ins.RESERVED and call.function.text not in given:
        yield from ((x, i) for i, x in enumerate(call.arguments) if isinstance(x, Name))


def _shown_variables(
    model: Model, left: list[tree.Node], taken: set[str], has_primes: bool
) -> list[str]:
    """Return the variables in u(t, x) and in diff(u, x), in the order of functions' arguments."""
    # The line y = x*diff(y, x) is a differential equation, and gives no formula for y.
    implicit = {
        name
        for e in model.equations
        if (name := bare_name(e.left)) and name in _heads(_operands(e.right))
    }
    given = model.equated().keys() - implicit
    given.update(model.definitions, (f.text for f, _ in model.arbitrary))
    in_time = [spelled_derivative(n.text, ["t"]) for n in left if isinstance(n, Name)]
    taken = taken.union(given, implicit, (d.function for d in in_time if d))
    right = tree.walk(*(e.right for e in model.equations), *model.definitions.values())
    shown: dict[str, int | None] = {"t": None} if any(in_time) and "t" not in taken else {}
    # Beside y' = y, the line y(a) = 1 is data at a point, and a is no variable.
    has_rates = has_primes or bool(shown) or any(map(_is_diff, left))
    lefts = model.left_sides()
    data = {id(n) for n in lefts if has_rates and isinstance(n, Call) and len(n.arguments) == 1}
    # A built-in function that the model does not differentiate is a formula too.
    given.update(built_ins.NAMES - built_ins.RESERVED - taken)
    for nodes, is_trusted in (left, not has_primes), (right, False):
        calls = (node for node in nodes if isinstance(node, Call) and id(node) not in data)
        found = (pair for call in calls for pair in _candidates(call, given, is_trusted))
        for (x, primes, _), i in found:
            is_free = not (primes or x in taken or spelled_derivative(x, [*shown, "t"]))
            if is_free and shown.get(x) is None:
                shown[x] = i
    ordered = sorted((x for x, i in shown.items() if i is None), key=lambda x: x != "t")
    for i, x in sorted((i, x) for x, i in shown.items() if i is not None):
        ordered.insert(i, x)
    return ordered


def differentiated(
    roots: Iterable[Expression], independent: Sequence[str], whole: Container[str]
) -> Iterator[Name]:
    """Yield the names that primes, subscripts or `diff` differentiate. `whole` ones stay whole."""
    for node in tree.walk(*roots):
        if isinstance(node, Name) and node.primes:
            yield node
        elif _is_diff(node):
            operand, *variables = node.arguments
            is_total = all(v.text in independent for v in variables if isinstance(v, Name))
            name = _head(operand) if is_total else None
            if name and (name.text in whole or not spelled_derivative(name.text, independent)):
                yield name
        elif name := _head(node):
            if name.primes:
                yield name
            elif name.text not in whole and (
                found := spelled_derivative(name.text, independent, name.place)
            ):
                yield Name(found.function, 0, name.place)


def _in_brackets(roots: Iterable[Expression], independent: Sequence[str]) -> Iterator[str]:
    """Yield the names inside a total derivative, as m and v are in (m*v)'."""
    for node in tree.walk(*roots):
        if isinstance(node, tree.Derived) or _is_diff(node):
            inner = _heads(tree.walk(tree.children(node)[0]))
            yield from (name for name in inner if not spelled_derivative(name, independent))


def _whole_operands(
    model: Model, lefts: list[Expression], independent: Sequence[str], whole: set[str]
) -> set[str]:
    """Return each u_x of a left side diff(u_x, t) that is a function, and no derivative of u.

    It is a derivative if nothing else explains the name u.
    """
    names = [n.text for n in _operands(*lefts) if isinstance(n, Name) and n.text not in whole]
    bases = {n: d.function for n in names if (d := spelled_derivative(n, independent))}
    if not bases:
        return set()
    own = whole.union(bases)
    known = {n.text for n in differentiated(lefts, independent, own)}.union(whole, independent)
    unexplained = set()
    for text in tree.texts(*model.equations) - known:
        unexplained.add(d.function if (d := spelled_derivative(text, independent)) else text)
    unexplained = (unexplained - known).union(model.definitions)
    for name, base in bases.items():
        note = f"{name} is a function of its own; for a derivative, write diff({base}, ...) alone"
        if base in known and base not in unexplained and note not in model.notes:
            model.notes.append(note)
    return {name for name, base in bases.items() if base not in unexplained}


def _functions(model: Model, declared: dict[str, Name], independent: Sequence[str]) -> list[str]:
    """Return the unknown functions: those declared, and those that the equations show."""
    equations = _stated(model)
    lefts = [equation.left for equation in equations]
    whole = {node.text for node in tree.walk(*lefts) if isinstance(node, Name) and node.primes}
    whole.update(declared, model.definitions)
    whole.update(_whole_operands(model, lefts, independent, whole))
    functions = dict.fromkeys(name.text for name in model.functions)
    others = {*declared, *independent} - functions.keys()
    formulas = {*model.definitions, *(f.text for f, _ in model.arbitrary)}
    for text, _, place in differentiated(lefts, independent, whole):
        if text in formulas:
            continue
        if text in others:
            is_input = any(text == name.text for name in model.inputs)
            lines = name_lines([declared[text].place]) if text in declared else "the left side"
            cause = f"'{text}' is {'an input' if is_input else 'no function'}"
            hint = f"remove '{text}' from {lines}"
            raise InputError(f"{cause}, so it has no derivative", place, hint)
        functions[text] = None
    known = {*others, *formulas, *model.built_in_numbers()}
    functions.update((name.text, None) for name in model.complex if name.text not in known)
    # Where equations are left over, they are for the functions that they show less plainly.
    stated = [e for e in equations if not _is_datum(e.left, independent)]
    if len(stated) > len(functions):
        rights = [*(equation.right for equation in stated), *model.definitions.values()]
        for shown in (
            (name.text for name in differentiated(rights, independent, whole)),
            _in_brackets(lefts, independent),
        ):
            new = dict.fromkeys(name for name in shown if name not in known)
            if len(functions | new) <= len(stated):
                functions |= new
    return list(functions)


def _is_datum(left: Expression, independent: Sequence[str]) -> bool:
    if not isinstance(left, Call) or left.function.text in built_ins.RESERVED:
        return False
    return not all(isinstance(a, Name) and a.text in independent for a in left.arguments)


def declare(model: Model) -> Symbols:
    """Return the model's names, declared or shown."""
    declared = _declared(model)
    if not model.equations:
        hint = "write one such as x' = -x"
        raise InputError("the model is empty: it has no equation", Place(model.source), hint)
    independent = independent_variables(model)
    return symbols_of(model, independent, _functions(model, declared, independent))


def symbols_of(model: Model, independent: Sequence[str], functions: list[str]) -> Symbols:
    """Return the symbols of a model. A complex function or constant becomes two real ones."""
    unknown = [name.text for name, value in model.constants if value is None]
    inputs = [name.text for name in model.inputs]
    arbitrary = {f.text: tuple(x.text for x in arguments) for f, arguments in model.arbitrary}
    parts = {}
    for text, _, place in model.complex:
        if text in independent or text in arbitrary:
            hint = "only functions and constants can"
            raise InputError(f"'{text}' cannot be complex", place, hint)
        if text in (*functions, *unknown, *inputs):
            parts[text] = f"re({text})", f"im({text})"

    def real(names: list[str]) -> list[str]:
        return [part for name in names for part in parts.get(name, (name,))] if parts else names

    symbols = Symbols(independent, real(functions), real(unknown), real(inputs), arbitrary)
    symbols.complex, symbols.originals = parts, model.originals
    symbols.varying.update(functions, inputs, model.definitions)
    symbols.reserved.update(model.constant_names(), parts, model.definitions)
    return symbols
