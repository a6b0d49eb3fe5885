"""`minimize`: the smallest equivalent initial value problem."""

from functools import partial

from typing_extensions import Unpack

from liepost.framework.asking import Options
from liepost.framework.writing.output import ask_for_model
from liepost.questions.reduction.minimize import minimization
from liepost.questions.reduction.result import Minimized
from liepost.runtime.files import PathLike
from liepost.translate.system import System


def minimize(
    system: System,
    *,
    orthonormal: bool = False,
    output: PathLike | None = None,
    **options: Unpack[Options],
) -> Minimized:
    """Find the smallest linear aggregation of an initial value problem.

    `system` is an ODE, which may have switches, jumps and inputs. With `orthonormal` the new
    variables are orthonormal combinations, and else some of the old ones. `output` is a file for
    the reduced model: SBML if it ends in .xml, and else .lie text. For `options`, see
    `help(liepost)`. Without a timeout, the search stops after a few seconds.

    The reconstruction is proved along every solution. No aggregation with rational coefficients
    is smaller, unless a note doubts it.

    >>> import liepost as lp
    >>> lp.minimize(lp.load("example:twins")).reconstruction
    {'x': x, 'y': x, 'z': z, 'w': z}
    """
    work = partial(minimization.minimize, orthonormal=orthonormal)
    return ask_for_model(Minimized, work, system, output, options)
