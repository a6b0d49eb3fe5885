"""`minimize`: the smallest equivalent initial value problem."""

from typing_extensions import Unpack

from liepost import tuning
from liepost.dynamics.solved import Dynamics
from liepost.errors import option
from liepost.framework.asking import Options, Task
from liepost.framework.writing.output import ask_for_model
from liepost.questions.reduction.minimize import minimization
from liepost.questions.reduction.minimize.minimization import Relations
from liepost.questions.reduction.reduced import FEATURES
from liepost.questions.reduction.result import Minimized, ModelText, written
from liepost.runtime.budget import Budget
from liepost.runtime.files import PathLike
from liepost.runtime.progress import time_limit
from liepost.translate.system import System


def _relations(dynamics: Dynamics, state: list[str], budget: Budget | None) -> Relations:
    if budget is None or minimization.is_small(dynamics):
        return minimization.all_relations(dynamics, state)
    found = budget.run(lambda: minimization.all_relations(dynamics, state))
    stopped = f"the search stopped at its default time limit; {option('timeout')} allows it more"
    return found or Relations({}, dynamics.notes(), stopped)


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

    def work(task: Task) -> Minimized:
        spent = tuning.MINIMIZE_SECONDS_PER_ATOM * len(task.system.atoms)
        seconds = max(tuning.MINIMIZE_SECONDS - spent, tuning.MINIMIZE_SECONDS / 2)
        budget = Budget.of_wall(seconds) if time_limit() is None else None
        dynamics = task.dynamics(FEATURES)
        state = dynamics.state
        relations, notes, doubt = _relations(dynamics, state, budget)
        reduced, classes = minimization.minimize(task, dynamics, state, relations, orthonormal)
        doubts = [f"not shown to be the smallest: {doubt}"] if doubt else []
        return Minimized(
            notes=(*notes, *reduced.notes, *doubts),
            dimension=len(reduced.aggregates),
            model=ModelText.of(reduced.model),
            reconstruction=written(reduced.outputs, reduced.notation),
            variables=written(reduced.aggregates, dynamics.notation),
            classes=classes,
        )

    return ask_for_model(Minimized, work, system, output, options)
