"""`convert`: a model in another format."""

from typing_extensions import Unpack

from liepost.api.arguments import named_values
from liepost.api.asking import Options, Question
from liepost.api.writing import ask_for_model
from liepost.model.system import System, with_values
from liepost.results.convert import Converted
from liepost.runtime.files import PathLike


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

    def work(question: Question) -> Converted:
        return Converted(model=str(question.system))

    def converted(_: Converted) -> System:
        values, symbolic = named_values(options.get("set")), options.get("symbolic", False)
        return System(with_values(system.model, values, symbolic)) if values or symbolic else system

    return ask_for_model(Converted, work, system, output, options, converted)
