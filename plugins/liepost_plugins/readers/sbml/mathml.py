"""SBML's MathML as trees. A truth value used as a number is 1 or 0, and a number used as a truth
value is true unless it is 0."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from math import factorial, isfinite, isnan
from typing import Any, NamedTuple

import libsbml

from liepost.plugin import Expression, Formula, InputError, Place, limits, read_number, tree
from liepost_plugins.readers.sbml.scaling import RATE_OF
from liepost_plugins.readers.traversal import RELATIONS, check_size, shape
from liepost_plugins.readers.trees import FALSE, ONE, PI, TRUE, ZERO, both, either, negated, times

INFINITY, NOT_A_NUMBER = (tree.Call(tree.Name(name), ()) for name in ("infinity", "notanumber"))
_CONSTANTS: dict[int, tree.Node] = {
    libsbml.AST_CONSTANT_E: tree.call("exp", ONE),
    libsbml.AST_CONSTANT_TRUE: TRUE,
    libsbml.AST_CONSTANT_FALSE: FALSE,
    libsbml.AST_NAME_AVOGADRO: tree.Number(602214179 * 10**15),
}
_NUMBERS = (libsbml.AST_INTEGER, libsbml.AST_REAL, libsbml.AST_REAL_E, libsbml.AST_RATIONAL)
_OPERATORS = {
    kind: name.rpartition("AST_")[2].split("_", 1)[-1].lower()
    for name, kind in vars(libsbml).items()
    if name.startswith(("AST_FUNCTION_", "AST_LOGICAL_", "AST_RELATIONAL_"))
    or name in ("AST_PLUS", "AST_MINUS", "AST_TIMES", "AST_DIVIDE", "AST_POWER")
}
_RELATIONS = {"eq": "=", "neq": "!=", "lt": "<", "leq": "<=", "gt": ">", "geq": ">="}
_CIRCULAR = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_RECIPROCAL = ("csc", "sec", "cot", "csch", "sech", "coth")
_FUNCTIONS = {
    **{name: name for name in ("exp", "abs", "floor", *_CIRCULAR, *_RECIPROCAL)},
    **{f"arc{name}": f"a{name}" for name in _CIRCULAR},
    "ln": "log",
    "ceiling": "ceil",
}
_SWITCHES = ("abs", "min", "max", "floor", "ceil")
# arccsc(x) is asin(1/x), and so on.
_OF_RECIPROCAL = {f"arc{r}": f"a{f}" for r, f in zip(_RECIPROCAL, _CIRCULAR, strict=True)}


class Scope(NamedTuple):
    """How one piece of math is read. `owner` names its element in errors.

    `functions` maps every id of the model to its <functionDefinition>, or to None.
    `special` gives the value of a call of delay, rateOf, factorial or notanumber, which the model
    language lacks. The last is also a piecewise function where none of its pieces applies.
    `compared` gives what stands for a side of a comparison.
    """

    owner: str
    place: Place
    name: Callable[[str], tree.Node]
    time: Expression
    special: Callable[[tree.Call], Expression]
    compared: Callable[[Expression], Expression]
    functions: Mapping[str, Any]
    calls: dict[tuple[Any, ...], tuple[list[tree.Node], tree.Node]]
    depth: int = 0


def number(value: float) -> Expression:
    """Return the shortest decimal that gives this float, which is what the file said."""
    if isfinite(value):
        return tree.Number(read_number(repr(value)))
    return NOT_A_NUMBER if isnan(value) else INFINITY if value > 0 else tree.Negation(INFINITY)


def is_switch(node: tree.Node, functions: tuple[str, ...] = _SWITCHES) -> bool:
    is_call = isinstance(node, tree.Call) and node.function.text in functions
    return is_call or isinstance(node, tree.If)


def quantity(node: tree.Node) -> Expression:
    if isinstance(node, Formula):
        return ONE if node == TRUE else ZERO if node == FALSE else tree.If(node, ONE, ZERO)
    return node


def operand(node: tree.Node, scope: Scope) -> Expression:
    return scope.special(NOT_A_NUMBER) if node == NOT_A_NUMBER else quantity(node)


def condition(node: tree.Node) -> Formula:
    return node if isinstance(node, Formula) else _compare(node, "!=", ZERO)


def read(node: Any, scope: Scope) -> tree.Node:
    kind = node.getType()
    if kind == libsbml.AST_NAME:
        return scope.name(node.getName())
    if kind in _NUMBERS:
        return _number(node, kind, scope)
    if kind == libsbml.AST_CONSTANT_PI:
        return tree.Name("π") if PI.text in scope.functions else PI
    if kind in _CONSTANTS or kind == libsbml.AST_NAME_TIME:
        return _CONSTANTS.get(kind, scope.time)
    is_rate = kind == libsbml.AST_FUNCTION and node.getName() == RATE_OF
    name = "rate_of" if is_rate else _OPERATORS.get(kind, "")
    parts = [read(child, scope) for child in _children(node, kind, name in ("plus", "times"))]
    if kind == libsbml.AST_FUNCTION and not is_rate:
        return _call(node.getName(), parts, scope)
    return _operation(node, name, parts, scope)


def _operation(node: Any, name: str, parts: list[tree.Node], scope: Scope) -> tree.Node:
    if name == "piecewise":
        return _piecewise(parts, scope)
    if name in ("and", "or", "xor", "not", "implies"):
        result: tree.Node | None = _logical(name, [condition(part) for part in parts])
    elif name in _RELATIONS and len(parts) > 1:
        pairs = pairwise(scope.compared(quantity(part)) for part in parts)
        result = both(*(_compare(a, _RELATIONS[name], b) for a, b in pairs))
    else:
        result = _arithmetic(name, tuple(operand(part, scope) for part in parts), scope)
    if result is None:
        cause = f"<{node.getName() or name}> of {len(parts)} arguments is not supported"
        raise InputError(f"{scope.owner}: {cause}", scope.place)
    if name == "xor":
        check_size(result, scope.place)
    return result


def _children(node: Any, kind: int, is_associative: bool) -> list[Any]:
    """Return the operands. libSBML nests a long sum or product to the left, which is undone."""
    later: list[Any] = []
    while True:
        children = [node.getChild(i) for i in range(node.getNumChildren())]
        if not (is_associative and children and children[0].getType() == kind):
            return [*children, *reversed(later)]
        node = children[0]
        later += children[:0:-1]


def _number(node: Any, kind: int, scope: Scope) -> Expression:
    if kind == libsbml.AST_INTEGER:
        return tree.Number(node.getInteger())
    if kind == libsbml.AST_RATIONAL:
        top, bottom = tree.Number(node.getNumerator()), tree.Number(node.getDenominator())
        return tree.quotient(top, bottom, scope.place)
    if kind == libsbml.AST_REAL_E and isinstance(digits := number(node.getMantissa()), tree.Number):
        limits.EXPONENT.check(abs(node.getExponent()), scope.place)
        value = digits.value * Fraction(10) ** node.getExponent()
        return tree.Number(int(value) if value.denominator == 1 else value)
    return number(node.getReal())


def _call(name: str, values: list[tree.Node], scope: Scope) -> tree.Node:
    definition = scope.functions.get(name)
    if not (definition and definition.getBody() and definition.getNumArguments() == len(values)):
        cause = f"no function '{name}' of {len(values)} arguments is defined"
        raise InputError(f"{scope.owner}: {cause}", scope.place)
    if (key := (name, *map(id, values))) not in scope.calls:
        limits.NESTING.check(scope.depth, scope.place, f"the function '{name}' may call itself")
        bound = {definition.getArgument(i).getName(): value for i, value in enumerate(values)}
        inner = scope._replace(
            owner=scope.owner if scope.depth else f"{scope.owner}, through the function '{name}',",
            name=lambda v: bound[v] if v in bound else scope.name(v),
            depth=scope.depth + 1,
        )
        scope.calls[key] = values, (result := read(definition.getBody(), inner))
        if scope.depth:
            limits.CASES.check(len(scope.calls), scope.place, "the functions call too many others")
            check_size(result, scope.place)
    return scope.calls[key][1]


def _piecewise(parts: list[tree.Node], scope: Scope) -> Expression:
    values, tests = [quantity(p) for p in parts[::2]], [condition(p) for p in parts[1::2]]
    if len(values) == len(tests) and not (tests and _is_exhaustive(tests)):
        values.append(NOT_A_NUMBER)
    *values, result = [operand(value, scope) for value in values]
    for test, value in reversed([*zip(tests, values, strict=False)]):
        result = tree.If(test, value, result, scope.place)
    return result


def _is_exhaustive(tests: list[Formula]) -> bool:
    """Tell whether the last test is true, or the opposite of an earlier one."""
    *earlier, last = tests
    if not isinstance(last, tree.Comparison):
        return last == TRUE
    opposite = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}[last.relation]
    return shape(last._replace(relation=opposite)) in map(shape, earlier)


def _exclusive(a: Formula, b: Formula) -> Formula:
    return either(both(a, negated(b)), both(negated(a), b))


def _logical(name: str, parts: list[Formula]) -> Formula | None:
    match name, parts:
        case "and", _:
            return both(*parts)
        case "or", _:
            return either(*parts)
        case "xor", _:
            return reduce(_exclusive, parts or [FALSE])
        case "not", [only]:
            return negated(only)
        case "implies", [premise, conclusion]:
            return either(negated(premise), conclusion)
    return None


def _compare(left: Expression, relation: str, right: Expression) -> Formula:
    """Build a comparison, or decide it at once if a side is infinite or NaN."""
    if NOT_A_NUMBER in (left, right):
        return TRUE if relation == "!=" else FALSE
    if not any(sides := (_infinite(left), _infinite(right))):
        return tree.Comparison(left, relation, right)
    return TRUE if RELATIONS[relation](*sides) else FALSE


def _infinite(node: Expression) -> int:
    return -_infinite(node.operand) if isinstance(node, tree.Negation) else int(node == INFINITY)


def _arithmetic(name: str, parts: tuple[Expression, ...], scope: Scope) -> tree.Node | None:
    place = scope.place
    match name, parts:
        case (("plus" | "times" | "min" | "max"), (only,)):
            return only
        case "plus", _:
            return tree.Sum(parts) if parts else ZERO
        case "times", _:
            return tree.Product(parts) if parts else ONE
        case "minus", (only,):
            return tree.Negation(only)
        case "minus", (left, right):
            return tree.difference(left, right)
        case "divide", (top, bottom):
            return tree.quotient(top, bottom, place)
        case "power", (base, exponent):
            return tree.Power(base, exponent, place)
    return _function(name, parts, scope)


def _function(name: str, parts: tuple[Expression, ...], scope: Scope) -> tree.Node | None:
    place = scope.place
    match name, parts:
        case "root", (index, radicand):
            return tree.Power(radicand, tree.Reciprocal(index, place), place)
        case "log", (base, x):
            return tree.quotient(tree.call("log", x, place), tree.call("log", base, place), place)
        case (("quotient" | "rem"), (top, bottom)):
            q = tree.quotient(top, bottom, place)
            down, up = tree.call("floor", q, place), tree.call("ceil", q, place)
            whole = tree.If(tree.Comparison(q, ">=", ZERO), down, up, place)
            return tree.difference(top, times(bottom, whole)) if name == "rem" else whole
        case (("min" | "max"), (_, _, *_)):
            return tree.Call(tree.Name(name, 0, place), parts)
        case "factorial", (tree.Number(int(n)),) if 0 <= n <= limits.EXPONENT.most:
            return tree.Number(factorial(n))
        case ("factorial", (_,)) | ("rate_of", (_,)) | ("delay", (_, _)):
            return scope.special(tree.Call(tree.Name(name.replace("_of", "Of"), 0, place), parts))
        case _, (x,) if name in _FUNCTIONS:
            # If the model has a variable called floor, floor(t) would be that variable.
            is_ambiguous = x is scope.time and _FUNCTIONS[name] in scope.functions
            return tree.call(_FUNCTIONS[name], times(ONE, x) if is_ambiguous else x, place)
        case _, (x,) if name in _OF_RECIPROCAL:
            return tree.call(_OF_RECIPROCAL[name], tree.Reciprocal(x, place), place)
    return None
