"""`convert`: a model in another format."""

from typing_extensions import Unpack

from liepost.framework.arguments import named_values
from liepost.framework.asking import Options, Task, changed
from liepost.framework.writing.output import ask_for_model
from liepost.questions.conversion.result import Converted
from liepost.runtime.files import PathLike
from liepost.translate.system import System


def convert(
    system: System, *, output: PathLike | None = None, **options: Unpack[Options]
) -> Converted:
    """Return the model of `system` as .lie text, which reads back as the same system.

    `output` names a file to write: SBML if it ends in .xml or .sbml, and else the text. For
    `options`, see `help(liepost)`.

    >>> import liepost as lp
    >>> print(lp.convert(lp.parse("constants k = 1\\nx' = -k*x"), set="k=2"))
    constants k = 2
    x' = -k*x
    """

    def work(task: Task) -> Converted:
        return Converted(model=str(task.system))

    def converted(_: Converted) -> System:
        return changed(system, named_values(options.get("set")), options.get("symbolic", False))

    return ask_for_model(Converted, work, system, output, options, converted)
