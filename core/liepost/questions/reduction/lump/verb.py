"""`lump`: the smallest model that keeps some observables."""

from typing import Any

from typing_extensions import Unpack

from liepost.errors import InputError, option
from liepost.framework.asking import Options, Task
from liepost.framework.writing.output import ask_for_model
from liepost.questions.reduction.lump import lumping
from liepost.questions.reduction.reduced import FEATURES
from liepost.questions.reduction.result import Lumped, ModelText, written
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

    def work(task: Task) -> Lumped:
        observables = task.quantities(keep, "keep")
        dynamics = task.dynamics(FEATURES, observables.values())
        if not any(
            dynamics.atoms.leaves(p.variables) - set(system.independent)
            for p in observables.values()
        ):
            raise InputError(f"{option('keep')} names no variable")
        dynamics.sliding.refuse(observables.values(), option("keep"))
        variables = [*dynamics.state, *dynamics.symbols.constants]
        reduced = lumping.lump(task, dynamics, variables, observables)
        constants = set(dynamics.symbols.constants)
        return Lumped(
            notes=(*dynamics.notes(regular=False), *reduced.notes),
            dimension=len(reduced.aggregates),
            states=sum(not form.variables <= constants for form in reduced.aggregates.values()),
            model=ModelText.of(reduced.model),
            variables=written(reduced.aggregates, dynamics.notation),
            observables=written(reduced.outputs, reduced.notation),
            original=variables,
        )

    return ask_for_model(Lumped, work, system, output, options)
