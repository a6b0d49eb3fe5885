"""`safety`: whether an unsafe state can be reached."""

from numbers import Real

from typing_extensions import Unpack

from liepost import tuning
from liepost.errors import InputError
from liepost.framework.asking import Options, Task, ask, check_outputs, inputs_of, plotter
from liepost.questions.safety.result import Safety
from liepost.runtime.budget import Budget
from liepost.runtime.files import PathLike, write_atomically
from liepost.runtime.progress import time_limit
from liepost.translate.system import System


def _clock(budget: float | None) -> Budget:
    """Return the search's budget. It ends before a hard limit, to leave time for the checker."""
    if (limit := time_limit()) is None:
        return Budget.of_processor(budget or tuning.SAFETY_SECONDS)
    seconds = max(0.9 * limit - 0.5, limit / 2)
    return Budget.of_processor(budget or seconds, seconds)


def safety(
    system: System,
    *,
    certificate: PathLike | None = None,
    plot: PathLike | None = None,
    budget: float | None = None,
    **options: Unpack[Options],
) -> Safety:
    """Decide whether some run can reach an unsafe state without leaving the domain.

    `system` is an ODE with an unsafe set; it may have switches, inputs and jumps. A proof is
    written to the file `certificate`, and a picture to the file `plot`. The search takes up to
    `budget` seconds of processor time: by default 20, or the timeout. For `options`, see
    `help(liepost)`.

    `proved` covers every run, and comes with a certificate that has passed the checker of `verify`.
    `refuted` comes with a `witness`: an exact initial state, inputs and jumps, whose run is
    enclosed rigorously. `unproved` says what was tried.

    >>> import liepost as lp
    >>> lines = "inputs d\\nx' = -x + d\\nx(0) = 0\\ndomain -1 <= d <= 1\\nunsafe x >= "
    >>> lp.safety(lp.parse(lines + "2")).status, lp.safety(lp.parse(lines + "0.9")).status
    ('proved', 'refuted')
    """
    if budget is not None and not (isinstance(budget, Real) and budget > 0):
        raise InputError(f"budget must be a positive number of seconds, not {budget!r}")
    check_outputs(system, certificate, plot)
    draw = plotter("safety", plot)

    def work(task: Task) -> Safety:
        from liepost.questions.safety.answer import answer

        result = answer(task, _clock(budget))
        if certificate is not None and result.certificate:
            write_atomically(certificate, result.certificate, inputs_of(system))
        draw(task.system, result)
        return result

    return ask(Safety, work, system, options)
