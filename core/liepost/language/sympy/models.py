"""A model from SymPy equations: which objects are its functions and constants, and their names."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import sympy
from sympy.core.function import AppliedUndef, UndefinedFunction

from liepost.atoms import built_ins
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.declarations import symbols_of
from liepost.language.parser import parse_expression
from liepost.language.statements import Model, When
from liepost.language.symbols import Originals, shifted, spelled_derivative
from liepost.language.sympy.formulas import Importer, assumed_sign, spelling
from liepost.language.sympy.values import PLACE, application, basic, is_leaf, pairs, scalars, shown
from liepost.language.tree import Call, Comparison, Name, Number

_COMPLEX = (sympy.I, sympy.conjugate, sympy.re, sympy.im)
# What SymPy can assume of a number, and no polynomial inequality can say.
_DISCRETE = ("integer", "rational", "irrational", "algebraic", "transcendental", "noninteger")


class Given(NamedTuple):
    """The arguments of `from_sympy`, other than the equations."""

    initial: Any
    assume: Any
    domain: Any
    unsafe: Any
    inputs: Any
    jumps: Any
    arbitrary: Any
    complex: Any


def _leaves(*roots: Any) -> Iterator[Any]:
    """Yield the free symbols and the applied functions, from left to right."""
    for e in roots:
        if is_leaf(e) or isinstance(e, AppliedUndef):
            yield e
        if isinstance(e, sympy.Subs | sympy.Integral):
            free = e.free_symbols
            yield from (x for x in _leaves(*e.args) if not isinstance(x, sympy.Symbol) or x in free)
        elif not is_leaf(e):
            yield from _leaves(*e.args)


def _listed(given: Any) -> list[Any]:
    if isinstance(given, list | tuple | set):
        return list(given)
    return [] if given is None else [given]


def _things(given: Any) -> set[Any]:
    """Return the listed symbols and functions, where f(t) stands for f."""
    for item in _listed(given):
        if not (isinstance(item, UndefinedFunction | AppliedUndef) or is_leaf(item)):
            raise InputError(f"expected a function or a symbol, not {item!r:.80}", PLACE)
    return {item.func if isinstance(item, AppliedUndef) else item for item in _listed(given)}


def _functions(equations: list[Any], others: list[Any], arbitrary: set[Any]) -> dict[Any, Any]:
    """Return the unknown functions, each applied to its variables, those on left sides first.

    One that only the `others` have must depend on all the variables of the equations.
    """
    sides = [e.lhs for e in equations if e.is_Relational]
    lefts = [f for side in sides for f in sorted(side.atoms(AppliedUndef), key=str)]
    leaves = list(_leaves(*equations))
    free = {leaf for leaf in leaves if isinstance(leaf, sympy.Symbol)}
    found: dict[Any, Any] = {}
    for e in (*lefts, *leaves):
        if isinstance(e, AppliedUndef) and e.args and len(free & {*e.args}) == len(e.args):
            found.setdefault(e.func, e)
    found = {f: e for f, e in found.items() if f not in arbitrary}
    # In y' = f(k)*y, nothing makes k a variable, so f is an arbitrary function of a constant.
    led = [d.expr for e in equations for d in e.atoms(sympy.Derivative)]
    led += [side for side in sides if isinstance(side, AppliedUndef)]
    applied = {f.func for e in led for f in e.atoms(AppliedUndef)}
    if moving := {x for f, e in found.items() if f in applied for x in e.args}:
        found = {f: e for f, e in found.items() if moving.issuperset(e.args)}
    variables = {x for e in found.values() for x in e.args}
    for e in _leaves(*others):
        is_whole = len(e.args) == len(variables) and set(e.args) == variables
        if isinstance(e, AppliedUndef) and is_whole and e.func not in arbitrary:
            found.setdefault(e.func, e)
    return found


def _named(independent: list[Any], functions: list[Any], others: list[Any]) -> dict[Any, str]:
    """Give each object a name of its own. Dummies come last, so that they are renamed."""
    names: dict[Any, str] = {}
    taken: set[str] = set()
    variables: list[str] = []
    callables: set[str] = set()
    others = sorted(others, key=lambda e: isinstance(e, sympy.Dummy))

    def is_taken(name: str, thing: Any) -> bool:
        spelled = spelled_derivative(name, variables)
        is_built_in = isinstance(thing, UndefinedFunction) and name in built_ins.NAMES
        return name in taken or is_built_in or bool(spelled and spelled.function in callables)

    for thing in (*independent, *functions, *others):
        name = spelling(thing)
        while is_taken(name, thing):
            name += "_"
        taken.add(names.setdefault(thing, name))
        if thing in independent:
            variables.append(name)
        elif isinstance(thing, UndefinedFunction):
            callables.add(name)
    return names


def _declare(equations: list[Any], data: list[Any], conditions: list[Any], given: Given) -> Model:
    qualified = (*_listed(given.inputs), *_listed(given.complex))
    listed = [e for e in qualified if isinstance(e, sympy.Expr)]
    everything = [*equations, *data, *conditions, *listed]
    leaves = list(dict.fromkeys(_leaves(*everything)))
    functions = _functions(equations, [*conditions, *listed], _things(given.arbitrary))
    signatures = sorted((f.args for f in functions.values()), key=len, reverse=True)
    independent = list(dict.fromkeys(x for arguments in signatures for x in arguments))
    arbitrary = {
        e.func: e for e in leaves[::-1] if isinstance(e, AppliedUndef) and e.func not in functions
    }
    primed = {f.name + "'" * k for f in functions for k in range(1, 10)}
    constants = [e for e in leaves if is_leaf(e) and e not in independent and str(e) not in primed]
    names = _named(independent, [*functions, *arbitrary], constants)
    inputs = _things(given.inputs)
    for thing in filter(is_leaf, (*inputs, *_things(given.arbitrary))):
        hint = f"write Function('{thing}')(t)"
        raise InputError(f"{thing} is a symbol, and so a constant, not a function", PLACE, hint)
    for thing in inputs & arbitrary.keys():
        raise InputError(f"the input {thing} must be a function of the time alone", PLACE)
    parts = _complex([*functions.values(), *constants], everything, given)
    for thing in [thing for thing, name in names.items() if parts and name == "i"]:
        while names[thing] == "i" or list(names.values()).count(names[thing]) > 1:
            names[thing] += "_"

    model = Model(PLACE.source, [Name(names[x]) for x in independent])
    model.constants = [(Name(name), None) for name in sorted(names[c] for c in constants)]
    model.functions = [Name(names[f]) for f in functions if f not in inputs]
    model.inputs = [Name(names[f]) for f in functions if f in inputs]
    model.complex = [Name(name) for thing, name in names.items() if thing in parts]
    model.arbitrary = [(Name(names[f]), _parameters(e, names)) for f, e in arbitrary.items()]
    model.originals = Originals({names[e]: functions.get(e, e) for e in names}, set())
    if renamed := [f"{e} is called {name}" for e, name in names.items() if name != spelling(e)]:
        model.notes.append(f"to keep names apart, {', '.join(renamed)}")
    return model


def _complex(quantities: list[Any], everything: list[Any], given: Given) -> set[Any]:
    """Return the complex quantities. If anything is, so is each function not declared real."""
    if given.complex is not None:
        return _things(given.complex)
    is_complex = any(e.has(*_COMPLEX) for e in everything)
    is_complex |= any(e.is_complex and not e.is_real for e in quantities)
    return {
        e.func if isinstance(e, AppliedUndef) else e
        for e in quantities
        if not e.is_real and (e.is_complex or (is_complex and isinstance(e, AppliedUndef)))
    }


def _parameters(applied: Any, names: Mapping[Any, str]) -> tuple[Name, ...]:
    if not applied.args:
        raise InputError(f"{applied} has no arguments", PLACE, "use a Symbol for a constant")
    own = [names.get(a.func if isinstance(a, AppliedUndef) else a, "") for a in applied.args]
    if all(len(name) == 1 for name in own) and len(set(own)) == len(own):
        return tuple(map(Name, own))
    return (Name("s"),) if len(own) == 1 else tuple(Name(f"s{i + 1}") for i in range(len(own)))


def _carry_assumptions(model: Model) -> None:
    """Add what SymPy assumes: of a constant at the origin, and of a function all along."""
    variables = {name.text for name in (*model.independent, *(f for f, _ in model.arbitrary))}
    for name, e in model.originals.objects.items():
        if name in variables:
            continue
        facts = model.domain if isinstance(e, AppliedUndef) else model.assumptions
        if e.is_imaginary:
            facts.append(Comparison(tree.call("re", Name(name)), "=", Number(0), PLACE))
        elif sign := assumed_sign(e):
            facts.append(Comparison(Name(name), sign, Number(0), PLACE))
        if word := next((w for w in _DISCRETE if getattr(e, f"is_{w}") and not e.is_zero), None):
            model.overapproximates = True
            model.notes.append(f"{name} is taken as any real number, though it is declared {word}")


def _split_initial(initial: Any) -> tuple[list[tuple[Any, Any]], list[Any]]:
    """Return the values of functions, and the other conditions."""
    if isinstance(initial, Mapping):
        return [(k, basic(v)) for item in initial.items() for k, v in pairs(*item)], []
    data, conditions = [], []
    for e in scalars(initial):
        if isinstance(e, sympy.Eq) and application(e.lhs):
            data.append(e.args)
        else:
            conditions.append(e)
    return data, conditions


def _datum(importer: Importer, key: Any, value: Any) -> Comparison:
    symbols = importer.symbols
    if isinstance(key, str):
        left = parse_expression(key, PLACE.source)
    elif isinstance(key, UndefinedFunction):
        left = Name(importer.name(key), 0, PLACE)
    elif isinstance(key, sympy.Symbol):
        left = parse_expression(key.name if key.name.endswith("'") else spelling(key), PLACE.source)
    else:
        left = importer.expression(key)
    if isinstance(left, Name) and len(symbols.independent) == 1:
        left = Call(left, (Number(0),))
    if not isinstance(left, Call) or left.function.text in (*built_ins.NAMES, *symbols.arbitrary):
        form = symbols.at_slice(left.text if isinstance(left, Name) else "u", {0})
        cause = f"{shown(key)} does not say where a function has this value"
        raise InputError(cause, PLACE, f"write it as {form}")
    return Comparison(left, "=", importer.expression(value), PLACE)


def _split_jumps(jumps: Any) -> Iterator[tuple[Any, list[Any]]]:
    for jump in jumps if isinstance(jumps, Iterable) else [] if jumps is None else [jumps]:
        if not (isinstance(jump, tuple | list) and len(jump) == 2 and isinstance(jump[1], Mapping)):
            raise InputError("a jump is a pair (condition, {x(t): value})", PLACE)
        yield basic(jump[0]), list(scalars(jump[1]))


def _jump(importer: Importer, condition: Any, assignments: list[Any]) -> When:
    found = []
    for e in assignments:
        if not isinstance(target := importer.expression(e.lhs), Name):
            raise InputError(f"a jump cannot assign to {shown(e.lhs)}", PLACE)
        found.append((target, importer.expression(e.rhs)))
    return When(importer.formula(condition), tuple(found), PLACE)


def import_model(equations: Any, given: Given) -> Model:
    stated = list(scalars(equations))
    data, conditions = _split_initial(given.initial)
    conditions = [*scalars(given.assume), *conditions]
    domain, unsafe = list(scalars(given.domain)), _union(given.unsafe)
    jumps = list(_split_jumps(given.jumps))
    points = [a for key, _ in data if (found := application(key)) for a in found.arguments]
    changes = [e for condition, assignments in jumps for e in (condition, *assignments)]
    values = [*points, *(value for _, value in data)]
    model = _declare(stated, values, [*conditions, *domain, *unsafe, *changes], given)
    independent = [x.text for x in model.independent] or ["t"]
    symbols = symbols_of(model, independent, [f.text for f in model.functions])
    importer = Importer(symbols)
    for equation in stated:
        formula = importer.formula(equation)
        if not isinstance(formula, Comparison) or formula.relation != "=":
            hint = "pass conditions as assume=, domain= or unsafe="
            raise InputError(f"{shown(equation)} is no equation", PLACE, hint)
        model.equations.append(formula)
    for function in model.functions:
        own = {importer.name(x) for x in model.originals.objects[function.text].args}
        for i in (i for i, x in enumerate(symbols.independent) if x not in own):
            orders = shifted(symbols.no_orders, i)
            slope = symbols.differentiated(function.text, orders, symbols.independent)
            model.equations.append(Comparison(slope, "=", Number(0), PLACE))
    model.equations += [_datum(importer, key, value) for key, value in data]
    model.assumptions, model.domain, model.unsafe = (
        list(map(importer.formula, part)) for part in (conditions, domain, unsafe)
    )
    model.jumps = [_jump(importer, *jump) for jump in jumps]
    model.originals.nonnegative.update(importer.principal_bases)
    _carry_assumptions(model)
    return model


def _union(unsafe: Any) -> list[Any]:
    """Return the listed sets. Within one of them, a matrix equation is a conjunction."""
    is_list = isinstance(unsafe, Iterable) and not isinstance(unsafe, Mapping | str | sympy.Basic)
    items = list(unsafe) if is_list else [] if unsafe is None else [unsafe]
    sets = [list(scalars(item)) for item in items]
    return [parts[0] if len(parts) == 1 else sympy.And(*parts, evaluate=False) for parts in sets]
