"""Python's, NumPy's and SymPy's values, brought to the few forms that the importer walks."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import sympy
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from liepost import limits
from liepost.algebra.polynomial import Scalar, ratio
from liepost.errors import InputError, Place
from liepost.language.tokens import read_number

PLACE = Place("from_sympy")
_MATRICES = (sympy.MatrixBase, sympy.MatrixExpr, sympy.NDimArray)


def shown(e: Any) -> str:
    return str(e)[:80]


def basic(value: Any) -> Any:
    """Return a scalar as a SymPy object. Text is refused, since SymPy would run it as code."""
    if isinstance(value, sympy.Poly):
        return value.as_expr()
    if isinstance(value, sympy.Basic):
        return value
    if isinstance(value, bool):
        return sympy.true if value else sympy.false
    if isinstance(value, numbers.Rational):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        return sympy.Rational(_decimal(str(value)))
    if isinstance(value, numbers.Complex):
        return basic(value.real) + sympy.I * basic(value.imag)
    if hasattr(value, "_sympy_") and not isinstance(value, type):
        return value._sympy_()
    raise InputError(f"expected a SymPy expression or a number, not {value!r:.80}", PLACE)


def _decimal(text: str) -> Scalar:
    if not text.lstrip("-")[:1].isdigit():
        raise InputError(f"{text} is no finite number", PLACE)
    return read_number(text, PLACE)


def exact(number: Any) -> Scalar:
    """Return a number exactly. A Float is its shortest decimal, unless it has more digits."""
    if number.is_Rational:
        return ratio(int(number.p), int(number.q))
    is_double = number._prec == 53 and 1e-300 < abs(number) < 1e300
    return _decimal(repr(float(number)) if is_double else str(number))


def entries(value: Any) -> list[Any] | None:
    """Return the entries of a matrix or an array, row by row, or None for a scalar."""
    if isinstance(value, sympy.Derivative) and (inner := entries(value.expr)) is not None:
        return [sympy.Derivative(entry, *value.variable_count) for entry in inner]
    if isinstance(value, sympy.MatrixExpr) and not isinstance(value, sympy.MatrixBase):
        if not all(size.is_Integer for size in map(basic, value.shape)):
            raise InputError(f"the matrix {shown(value)} has no fixed size", PLACE)
        value = value.doit().as_explicit()
    if isinstance(value, _MATRICES):
        return list(sympy.flatten(value.tolist()))
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | sympy.Basic):
        return list(value)
    return list(value) if isinstance(value, sympy.Tuple | sympy.FiniteSet) else None


def pairs(left: Any, right: Any) -> Iterator[tuple[Any, Any]]:
    """Yield the two sides of each scalar equation in one between matrices."""
    lefts, rights = entries(left), entries(right)
    if lefts is None and rights is None:
        yield left, right
    elif lefts is None or rights is None or len(lefts) != len(rights):
        raise InputError(f"{shown(left)} and {shown(right)} differ in their shape", PLACE)
    else:
        for pair in zip(lefts, rights, strict=True):
            yield from pairs(*pair)


def scalars(given: Any) -> Iterator[Any]:
    """Yield the expressions and conditions in lists, matrices and mappings of sides."""
    if isinstance(given, Mapping | sympy.Dict | sympy.Eq):
        for sides in [given.args] if isinstance(given, sympy.Eq) else given.items():
            for left, right in pairs(*sides):
                yield sympy.Eq(basic(left), basic(right), evaluate=False)
    elif isinstance(given, sympy.And):
        yield from scalars(given.args)
    elif (items := entries(given)) is not None:
        for item in items:
            yield from scalars(item)
    elif given is not None:
        yield basic(given)


class Application(NamedTuple):
    """An undefined function, differentiated by some of its arguments and then applied."""

    function: Any
    orders: tuple[int, ...]
    arguments: tuple[Any, ...]


def order_of(count: Any) -> int:
    if not (count.is_Integer and count >= 0):
        raise InputError(f"the order of a derivative must be a whole number, not {count}", PLACE)
    limits.DERIVATIVE_ORDER.check(int(count), PLACE)
    return int(count)


def application(e: Any) -> Application | None:
    """Return the function under `Derivative` and `Subs`, if they need no chain rule."""
    if isinstance(e, AppliedUndef):
        return Application(e.func, (0,) * len(e.args), e.args)
    inner = application(e.expr) if isinstance(e, sympy.Derivative | sympy.Subs) else None
    if inner is None:
        return None
    if isinstance(e, sympy.Subs):
        point = dict(zip(e.variables, e.point, strict=True))
        arguments = tuple(a.subs(point, simultaneous=True) for a in inner.arguments)
        return inner._replace(arguments=arguments)
    orders = list(inner.orders)
    for variable, count in e.variable_count:
        if [a for a in inner.arguments if a.has(variable)] != [variable]:
            return None
        orders[inner.arguments.index(variable)] += order_of(count)
    limits.DERIVATIVE_ORDER.check(sum(orders), PLACE)
    return inner._replace(orders=tuple(orders))


def is_leaf(e: Any) -> bool:
    """Tell whether e is a symbol, or an entry such as k[1], which stands for one."""
    return isinstance(e, sympy.Symbol | sympy.Indexed | MatrixElement)


def is_nonnegative(e: Any) -> bool:
    """Tell whether SymPy shows e >= 0, given that every quantity is real."""
    unknown = e.atoms(sympy.Symbol, AppliedUndef, sympy.Derivative)
    real = {x: sympy.Dummy(real=True) for x in unknown if x.is_real is None}
    return bool(e.xreplace(real).is_nonnegative)
