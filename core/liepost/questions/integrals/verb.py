"""First integrals of an ODE that need not be polynomials."""

from typing_extensions import Unpack

from liepost import limits
from liepost.errors import option
from liepost.framework import arguments
from liepost.framework.asking import Options, ask
from liepost.questions.integrals.answer import answer
from liepost.questions.integrals.result import Integrals
from liepost.translate.system import System


def integrals(
    system: System, degree: int = 2, *, cases: bool = False, **options: Unpack[Options]
) -> Integrals:
    """Find first integrals of an ODE from Darboux polynomials, exponential factors and the time.

    `system` is an explicit ODE. `degree` bounds the Darboux polynomials, and the numerators and
    denominators of the exponential factors. With `cases`, the result also lists values of the
    unknown constants that have more integrals. For `options`, see `help(liepost)`.

    Each integral is verified exactly, and they are functionally independent for generic constants.
    In the plane, an integrating factor is given if one is found. If `complete`, every integral that
    can be built at this degree is a function of those listed.

    >>> import liepost as lp
    >>> lp.integrals(lp.parse("x' = x*(1 - y)\\ny' = y*(x - 2)"), 1).integrals
    (x + y - 2*log(x) - log(y),)
    """
    degree = arguments.natural_number(degree, "degree")
    limits.EXPONENT.check(degree, hint=f"lower {option('degree')}")
    return ask(Integrals, lambda task: answer(task, degree, cases), system, options)
