"""Derivatives of whole expressions, and the derivatives and antiderivatives of arbitrary functions.

By an independent variable a derivative is total: the chain rule runs through every function. By
a function, one of its derivatives or a constant it is partial: all other variables are held fixed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from liepost import limits
from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import ONE, Polynomial, variables_of
from liepost.atoms.side_conditions import SideCondition
from liepost.errors import InputError, Place
from liepost.language import tree
from liepost.language.printer import antiderivative, write
from liepost.language.symbols import Orders, spelled_orders
from liepost.language.tree import Call, Expression, Name

if TYPE_CHECKING:
    from liepost.atoms.scope import Scope
    from liepost.translate.translation import Translator

# A derivation, by what it makes of each ordinary variable. None stands for 0.
Derivation = Callable[[str], Polynomial | None]
_FORMS = "write diff(u, t, x), diff(E, x, 2) or diff(H, p)"


def _total(translator: Translator, direction: int, place: Place | None) -> Derivation:
    symbols = translator.symbols

    def rate(name: str) -> Polynomial | None:
        if derivative := symbols.derivatives.get(name):
            limits.DERIVATIVE_ORDER.check(sum(derivative.orders) + 1, place)
            return Polynomial.variable(symbols.name(derivative.shifted(direction)))
        if name in symbols.inputs:
            raise InputError(f"'{name}' is an input, so it has no derivative", place)
        return ONE if name == symbols.independent[direction] else None

    return rate


def _regular(scope: Scope) -> list[Constraint]:
    return [*(c.regular for c in scope.needs), *scope.edges]


def _differentiated(
    translator: Translator,
    operand: Expression,
    steps: Sequence[int | Derivation],
    place: Place | None,
    written: Sequence[Expression] = (),
) -> Polynomial:
    """Differentiate the operand by each step: a direction's index, or a partial derivation."""
    atoms, branches = translator.atoms, translator.scope.branches
    limits.DERIVATIVE_ORDER.check(len(steps), place)
    derivations = [_total(translator, s, place) if isinstance(s, int) else s for s in steps]
    # A value at t = 0, such as x(0), is not the function, and does not change with t.
    fixed = translator.at - {s for s in steps if isinstance(s, int)}

    def moves(names: set[str]) -> bool:
        return any(rate(v) for v in atoms.leaves(names) for rate in derivations)

    # The operand on its own comes first, since the switches of an enclosing `if` are not its own.
    with translator.apart() as scope, translator.on_slice(fixed):
        scope.branches, scope.is_test = (), False
        p = translator.value(operand)
    for by in written:
        if place and isinstance(by, Name):
            _refuse_unclear(translator, operand, p, by, place)
    if moves({name for name in atoms.within(p.variables) if atoms.is_switching(name)}):
        hint = "write the derivative of each branch, with 'if'"
        raise InputError(f"{write(operand)[:80]} switches, so it has no derivative", place, hint)
    if scope.is_partial and (branches or translator.scope.is_test):
        with translator.apart() as inside, translator.on_slice(fixed):
            p = translator.value(operand)
        if inside.is_test and any(moves(c.polynomial.variables) for c in _regular(scope)):
            cause = f"{write(operand)[:80]} has no derivative at some points"
            raise InputError(cause, place, "in the condition of an 'if', write the derivative out")
        scope = inside
    # A derivative exists only where its operand is analytic.
    smooth = dict.fromkeys(c for c in _regular(scope) if moves(c.polynomial.variables))
    scope.needs = dict.fromkeys(
        SideCondition.plain(c.regular) if c.regular in smooth else c for c in scope.needs
    ) | dict.fromkeys(map(SideCondition.plain, smooth))
    translator.scope.include(scope)
    for rate in derivations:
        moving = {v: image for v in atoms.leaves(p.variables) if (image := rate(v))}
        pairs = [(slope, moving[v]) for v, slope in atoms.gradient(p).items() if v in moving]
        limits.EXPANSION.check(sum(len(slope) for slope, _ in pairs), place)
        p = translator.simplified(Polynomial.dot(pairs))
    return p


def total_derivative(
    translator: Translator, operand: Expression, orders: Orders, place: Place | None
) -> Polynomial:
    steps = [i for i, k in enumerate(orders) for _ in range(k)]
    return _differentiated(translator, operand, steps, place)


def of_bracket(translator: Translator, node: tree.Derived) -> Polynomial:
    """Translate the derivative of a bracket, such as (m*v)' or (u^2)_x."""
    symbols, (operand, primes, subscript, place) = translator.symbols, node
    orders = spelled_orders(subscript, symbols.independent, place)
    if orders is None:
        hint = f"those are {', '.join(symbols.independent)}; list others with 'independent'"
        raise InputError(f"'_{subscript}' does not name independent variables", place, hint)
    return total_derivative(translator, operand, (orders[0] + primes, *orders[1:]), place)


def diff(translator: Translator, node: Call) -> Polynomial:
    """Translate diff(E, x, y), in which a number after a variable is its order."""
    operand, *rest = node.arguments
    place = node.function.place or translator.place
    steps: list[int | Derivation] = []
    for before, argument in zip([None, *rest], rest, strict=False):
        if not isinstance(argument, tree.Number):
            steps.append(_step(translator, operand, argument, place))
        elif before is None or isinstance(before, tree.Number) or argument.value.denominator != 1:
            raise InputError("an order is a whole number after its variable", place, _FORMS)
        else:
            limits.DERIVATIVE_ORDER.check(argument.value, place)
            steps[-1:] *= int(argument.value)
    if not rest:
        raise InputError("'diff' takes an expression and variables", place, _FORMS)
    return _differentiated(translator, operand, steps, place, rest)


def _refuse_unclear(
    translator: Translator, operand: Expression, p: Polynomial, by: Name, place: Place
) -> None:
    """Raise an `InputError` where a book's d or ∂ would mean something else than `diff` does."""
    symbols, written = translator.symbols, place.text[place.column - 1 :]
    varying = _varying(translator, [p])
    cause = f"it is not clear whether this derivative by {write(by)} is total or partial"
    if by.text in symbols.independent:
        # In mechanics ∂L/∂t holds the functions fixed, and in a PDE the same sign does not.
        is_curly = written.startswith("∂") and len(symbols.independent) == 1
        if is_curly and {by.text} < varying:
            hint = f"write d/d{by.text} for the total one, or write the partial one out"
            raise InputError(cause, place, hint)
        return
    if not written.startswith("d") or written.startswith("diff"):
        return
    # dH/dq of a named formula is partial, but d(v^2)/dx is meant along the solution.
    head = operand.function if isinstance(operand, Call) else operand
    is_named = isinstance(head, Name) and head.text in (*translator.values, *symbols.arbitrary)
    own = _varying(translator, translator.parts(by))
    if own and varying - own and not (is_named and len(varying) > 1):
        top, bottom, t = write(operand)[:60], write(by), symbols.independent[0]
        hint = f"write diff({top}, {t})/diff({bottom}, {t}), or diff({top}, {bottom})"
        raise InputError(cause, place, hint)


def _varying(translator: Translator, polynomials: Sequence[Polynomial]) -> set[str]:
    symbols, leaves = translator.symbols, translator.atoms.leaves(variables_of(polynomials))
    return leaves & {*symbols.derivatives, *symbols.independent, *symbols.inputs}


def _step(
    translator: Translator, operand: Expression, by: Expression, place: Place | None
) -> int | Derivation:
    symbols = translator.symbols
    if (name := tree.bare_name(by)) in symbols.independent:
        return symbols.independent.index(name)
    with translator.on_slice(frozenset()):
        slopes = translator.direction(translator.value(by))
    # A name for a velocity, as in v = x', is that velocity. Another alias could mean two things.
    is_alias = isinstance(by, Name) and by.text in translator.values
    if slopes is None or (is_alias and not all(map(symbols.order_of, slopes))):
        hint = "differentiate by an independent variable, a function or an unknown constant"
        raise InputError(f"cannot differentiate by {write(by)[:80]}", place, hint)
    if not slopes.keys().isdisjoint(translator.fixed):
        cause = f"cannot differentiate by {write(by)}, which is assumed to be one number"
        raise InputError(cause, place)
    head = operand.function if isinstance(operand, Call) else operand
    function = symbols.split(head).function if isinstance(head, Name) else ""
    if not symbols.is_function(function):
        return slopes.get
    if slopes.keys() <= set(symbols.constants):
        cause = f"how {write(operand)} depends on the constant {write(by)} is not part of the model"
        raise InputError(cause, place, "give that derivative a name, and an equation of its own")
    functions = {symbols.derivatives[v].function for v in slopes if v in symbols.derivatives}
    if function not in functions:
        # Held fixed, it would give 0, which nobody means by dy/dx.
        top, bottom, (t, *_) = write(operand), write(by), symbols.independent
        cause = f"{top} is no function of {bottom}: both depend on {t}"
        hint = f"write diff({top}, {t})/diff({bottom}, {t}), or define {top} by a formula"
        raise InputError(cause, place, hint)
    return slopes.get


def arbitrary(
    translator: Translator, head: Name, arguments: Sequence[Expression] | None, integrals: int = 0
) -> Polynomial:
    """Translate f(a), f'(a) or H_q(a, b). Without arguments, the declared ones stand in."""
    symbols, place = translator.symbols, head.place or translator.place
    function, orders = symbols.split(head)
    parameters = symbols.arbitrary[function]
    declared = f"{function}({', '.join(parameters)})"
    hint = f"it is declared as {declared}"
    if arguments is None:
        arguments = [Name(x, 0, place) for x in parameters]
        if not all(symbols.split(Name(x)).function in symbols.reserved for x in parameters):
            raise InputError(f"'{function}' needs its arguments", place, hint)
    if len(arguments) != len(parameters):
        raise InputError(f"'{function}' has the wrong number of arguments", place, hint)
    if head.primes and len(parameters) > 1:
        hint = f"name the argument, as in {function}_{parameters[0]}(...)"
        raise InputError(f"a prime on {declared} is ambiguous", place, hint)
    values = [translator.polynomial(argument) for argument in arguments]
    return translator.atoms.arbitrary(function, values, (orders[0] - integrals, *orders[1:]))


def integral(translator: Translator, node: Call) -> Polynomial:
    symbols, found = translator.symbols, antiderivative(node)
    if found is None or len(symbols.arbitrary.get(symbols.split(found[0]).function, ())) != 1:
        cause = "'integral' takes an arbitrary function of one variable, and that variable"
        hint = "write integral(D(u), u), or integral(D(s), s, 2*u) for its value at 2*u"
        raise InputError(cause, node.function.place, hint)
    head, count, point = found
    return arbitrary(translator, head, [point], count)
