"""`lump`: the smallest model that keeps some observables."""

from functools import partial
from typing import Any

from typing_extensions import Unpack

from liepost.framework.asking import Options
from liepost.framework.writing.output import ask_for_model
from liepost.questions.reduction.lump import lumping
from liepost.questions.reduction.result import Lumped
from liepost.runtime.files import PathLike
from liepost.translate.system import System


def lump(
    system: System, keep: Any, *, output: PathLike | None = None, **options: Unpack[Options]
) -> Lumped:
    """Find the smallest linear aggregation y = C x of an ODE that keeps some observables.

    `system` may have switches, jumps and inputs. Its unknown constants count as variables. `keep`
    holds the observables, as a list or as text with commas. `output` is a file for the reduced
    model: SBML if it ends in .xml, and else .lie text. For `options`, see `help(liepost)`.

    C f(x) = g(C x) is verified exactly, so the reduction holds for every initial state, branch
    and jump. No smaller rational C does so, unless a note doubts it.

    >>> import liepost as lp
    >>> result = lp.lump(lp.parse("x' = y + 2*z\\ny' = 4*z - 2*x\\nz' = x + y"), "x")
    >>> result.variables
    {'x': x, 'y1': y + 2*z}
    """
    return ask_for_model(Lumped, partial(lumping.lump, keep=keep), system, output, options)
