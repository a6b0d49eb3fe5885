"""`convert`: a model in another format."""

from typing_extensions import Unpack

from liepost.framework.arguments import named_values
from liepost.framework.asking import Options, Task
from liepost.framework.writing.output import ask_for_model
from liepost.questions.conversion.result import Converted
from liepost.runtime.files import PathLike
from liepost.translate.system import System, with_values


def convert(
    system: System, *, output: PathLike | None = None, **options: Unpack[Options]
) -> Converted:
    """Return the model of `system` as .lie text, which reads back as the same system.

    `output` names a file to write: SBML if it ends in .xml or .sbml, and else the text. `options`
    are backend, timeout, progress, set, symbolic and seed, as in `help(liepost)`.

    >>> import liepost as lp
    >>> print(lp.convert(lp.parse("constants k = 1\\nx' = -k*x"), set="k=2"))
    constants k = 2
    x' = -k*x
    """

    def work(task: Task) -> Converted:
        return Converted(model=str(task.system))

    def converted(_: Converted) -> System:
        values, symbolic = named_values(options.get("set")), options.get("symbolic", False)
        return System(with_values(system.model, values, symbolic)) if values or symbolic else system

    return ask_for_model(Converted, work, system, output, options, converted)
