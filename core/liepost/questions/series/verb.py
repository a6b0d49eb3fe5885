"""`series`: the Taylor expansion of a solution."""

from math import comb

from typing_extensions import Unpack

from liepost import limits
from liepost.algebra.interfaces import Radical
from liepost.dynamics.features import Feature
from liepost.errors import option
from liepost.framework import arguments
from liepost.framework.asking import Options, Task, ask
from liepost.questions.series.expansion import expand
from liepost.questions.series.result import Series
from liepost.translate.system import System


def series(
    system: System, order: int = 5, *, radical: Radical | None = None, **options: Unpack[Options]
) -> Series:
    """Return the Taylor expansion of each function of `system`, through the total degree `order`.

    The expansion is at the point of the data, and free initial values become symbols. The
    coefficients are exact; convergence is not claimed. At a singular point of an ODE there is an
    answer if exactly one power series fits, and otherwise an `InputError`. `radical` ("real" or
    "complex") simplifies the assumptions first. `options` are backend, timeout, progress, set,
    symbolic and seed, as in `help(liepost)`.

    >>> import liepost as lp
    >>> bessel = lp.parse("independent x\\nx*y'' + y' + x*y = 0\\ny(0) = 1")
    >>> lp.series(bessel, 4).series["y"]
    1 - 1/4*x^2 + 1/64*x^4
    """
    order = arguments.natural_number(order, "order")

    def work(task: Task) -> Series:
        hint = f"lower {option('order')}"
        limits.EXPONENT.check(order, hint=hint)
        limits.EXPANSION.check(comb(order + len(task.system.independent), order), hint=hint)
        dynamics = task.dynamics(Feature.ALL)
        return expand(dynamics, order, arguments.radical_kind(radical))

    return ask(Series, work, system, options)
