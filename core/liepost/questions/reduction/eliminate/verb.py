"""`eliminate`: the model without its conserved totals."""

from functools import partial
from typing import Any

from typing_extensions import Unpack

from liepost.framework.asking import Options
from liepost.framework.writing.output import ask_for_model
from liepost.questions.reduction.eliminate import elimination
from liepost.questions.reduction.result import Eliminated
from liepost.runtime.files import PathLike
from liepost.translate.system import System


def eliminate(
    system: System, keep: Any = None, *, output: PathLike | None = None, **options: Unpack[Options]
) -> Eliminated:
    """Replace one variable of an ODE for each conserved total. The totals become constants.

    `system` may have switches, jumps and inputs. `keep` names variables that must not be replaced,
    as a list or as text with commas. `output` is a file for the reduced model: SBML if it ends in
    .xml, and else .lie text. For `options`, see `help(liepost)`.

    Each total is proved constant in every branch and across every jump. So the reduced model has
    the same solutions, and `reconstruction` gives the replaced variables back.

    >>> import liepost as lp
    >>> result = lp.eliminate(lp.load("example:sir"), keep="S, I")
    >>> result.totals, result.reconstruction["R"]
    ({'S_total': S + I + R}, -S - I + S_total)
    """
    work = partial(elimination.eliminate, keep=keep)
    return ask_for_model(Eliminated, work, system, output, options)
