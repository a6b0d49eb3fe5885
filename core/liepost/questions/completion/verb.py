"""`complete`: integrability conditions, and the data that stay free."""

from typing_extensions import Unpack

from liepost.framework.asking import Options, ask
from liepost.questions.completion.free_data import consistency
from liepost.questions.completion.result import Completed
from liepost.translate.system import System


def complete(system: System, **options: Unpack[Options]) -> Completed:
    """Add the integrability conditions of `system`, and tell which initial data remain free.

    `proved` means that all cross derivatives agree, so that each choice of the free data has one
    formal solution, if it meets the constraints in `implicit` and what the notes state. `refuted`
    means that no real solution has the model's data. For `options`, see `help(liepost)`.

    >>> import liepost as lp
    >>> lp.complete(lp.parse("independent t, x\\nu_xx = 2*u_t\\nu_tx = u")).added
    ('u_tt = 1/2*u_x',)
    """

    return ask(Completed, consistency, system, options)
