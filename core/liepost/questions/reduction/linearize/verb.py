"""`linearize`: a small linear model with the same first Taylor coefficients."""

from typing import Any

from typing_extensions import Unpack

from liepost import limits
from liepost.errors import option
from liepost.framework import arguments
from liepost.framework.asking import Options, Task, check_outputs, plotter
from liepost.framework.writing.output import ask_for_model
from liepost.questions.reduction.linearize import linearization
from liepost.questions.reduction.result import Linearized
from liepost.runtime.files import PathLike
from liepost.translate.system import System


def linearize(
    system: System,
    order: int = 3,
    keep: Any = None,
    *,
    orthonormal: bool = False,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    **options: Unpack[Options],
) -> Linearized:
    """Find a small linear system whose outputs have the same first Taylor coefficients.

    `system` is a smooth ODE with rational initial values. The linear system has at most `order`
    variables. `keep` holds the outputs, by default the state. With `orthonormal` the basis is
    Arnoldi's, with square roots, and else it is rational. `output` is a file for the linear model,
    and `plot` one for a picture of both. For `options`, see `help(liepost)`.

    The error of each output is O(t^order), and none at all if the result is `exact`.

    >>> import liepost as lp
    >>> result = lp.linearize(lp.parse("x' = y\\ny' = -x\\nx(0) = 2\\ny(0) = 1"), 3, "x")
    >>> result.dimension, result.exact
    (2, True)
    """
    order = arguments.natural_number(order, "order", least=1)
    limits.DERIVATIVE_ORDER.check(order, hint=f"lower {option('order')}")
    check_outputs(system, output, plot)
    draw = plotter("linearize", plot)

    def work(task: Task) -> Linearized:
        result = linearization.linearize(task, keep, order, orthonormal)
        draw(task.system, result)
        return result

    return ask_for_model(Linearized, work, system, output, options)
