"""`from_sympy` and `to_sympy`."""

from typing import Any

from liepost import limits
from liepost.errors import InputError
from liepost.translate.system import System


@limits.room()
def from_sympy(
    equations: Any,
    initial: Any = None,
    *,
    assume: Any = None,
    domain: Any = None,
    unsafe: Any = None,
    inputs: Any = None,
    jumps: Any = None,
    arbitrary: Any = None,
    complex: Any = None,
) -> System:
    """Make a system of SymPy equations in functions such as x(t). Other symbols are constants.

    Each formula keeps its value, or is refused. Objects that SymPy tells apart stay apart, the
    signs that it assumes are assumed, and answers go back into the same objects.

    `equations` are `Eq`s, expressions that vanish, or matrices of these. `initial` maps x(0),
    x(t).diff(t).subs(t, 0) or u(0, x) to values, or lists such equations. `assume`, `domain` and
    `unsafe` take conditions. `inputs` lists the functions that are inputs, and `jumps` pairs
    (condition, {x(t): value}). `arbitrary` lists unspecified functions; one that is only applied
    to other quantities, as in V(q(t)), is so anyway. `complex` lists the complex functions and
    symbols; by default, a model with `I` has all those functions complex that are not `real`.

    >>> import liepost as lp
    >>> import sympy
    >>> t, x = sympy.Symbol("t"), sympy.Function("x")
    >>> lp.check(lp.from_sympy([x(t).diff(t) + x(t)], {x(0): 1}), x(t) - sympy.exp(-t)).status
    'proved'
    """
    from liepost.language.sympy.models import Given, import_model

    given = Given(initial, assume, domain, unsafe, inputs, jumps, arbitrary, complex)
    parts = (getattr(equations, k, None) if v is None else v for k, v in given._asdict().items())
    return System(import_model(equations, Given(*parts)))


def to_sympy(value: Any) -> Any:
    """Convert `value`: a result's formula to an expression, or a system to a list of equations.

    The values are the same on both sides, so a real odd root comes with its sign. The list has
    the other arguments of `from_sympy` as attributes, and reads back as the same system.

    >>> import liepost as lp
    >>> lp.to_sympy(lp.parse("x' = -x"))
    [Eq(Derivative(x(t), t), -x(t))]
    """
    if not hasattr(value, "to_sympy"):
        raise InputError(
            f"expected a System or a polynomial of a result, not {type(value).__name__}"
        )
    return value.to_sympy()
