"""`eliminate`: the model without its conserved totals."""

from typing import Any

from typing_extensions import Unpack

from liepost.algebra.polynomial import variables_of
from liepost.errors import InputError, Place, option
from liepost.framework.asking import Options, Task
from liepost.framework.writing.output import ask_for_model
from liepost.questions.laws.totals import conserved_totals
from liepost.questions.reduction.eliminate import elimination
from liepost.questions.reduction.reduced import FEATURES
from liepost.questions.reduction.result import Eliminated, ModelText, written
from liepost.runtime.files import PathLike
from liepost.translate.system import System


def _kept(task: Task, keep: Any, state: list[str]) -> set[str]:
    names, known = set(), set(state)
    for text, p in ({} if keep is None else task.quantities(keep, "keep")).items():
        if (name := p.as_variable()) is None or name not in known:
            hint = "to keep a sum or another observable, use 'lump'"
            raise InputError(f"'{text[:60]}' is no state variable", Place(option("keep")), hint)
        names.add(name)
    return names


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

    def work(task: Task) -> Eliminated:
        dynamics = task.dynamics(FEATURES)
        state = dynamics.state
        kept = _kept(task, keep, state)
        reduced = elimination.eliminate(task, dynamics, state, conserved_totals(dynamics), kept)
        inverses = dynamics.atoms.within(variables_of(reduced.outputs.values()))
        return Eliminated(
            notes=(*dynamics.notes(inverses, regular=False), *reduced.notes),
            dimension=len(reduced.notation.symbols.functions),
            model=ModelText.of(reduced.model),
            reconstruction=written(reduced.outputs, reduced.notation),
            totals=written(reduced.aggregates, dynamics.notation),
        )

    return ask_for_model(Eliminated, work, system, output, options)
