"""Writing the model of an answer to a file, in the format that the file's suffix selects."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from liepost import limits
from liepost.algebra.interfaces import Backend
from liepost.errors import InputError
from liepost.framework.arguments import named_values
from liepost.framework.asking import Options, Task, ask, check_outputs, inputs_of
from liepost.framework.hooks import Writer
from liepost.framework.plugins import offered
from liepost.framework.results.base import ModelResult
from liepost.framework.selection import get_backend
from liepost.runtime.files import PathLike, write_atomically
from liepost.translate.system import System, with_values

WithModel = TypeVar("WithModel", bound=ModelResult)
_LOST_STARTS = (
    "the written model lacks the condition on initial states marked 'unsafe at once', "
    "so ask 'safety' of the source"
)


def _text(writer: Writer, system: System, backend: Backend) -> tuple[str, list[str]]:
    """Return the file's text, and notes on it.

    The writer gets an ODE as it was written, and solved if it refuses that. Few simulators take
    algebraic equations, so a model that has one is offered solved first.
    """
    from liepost.framework.writing.events import with_events
    from liepost.framework.writing.solved_form import solved, undifferentiated
    from liepost.framework.writing.values import with_initial_values

    def attempt(is_solved: bool) -> tuple[str, list[str]]:
        offered = solved(system, backend) if is_solved else system
        model, notes = with_initial_values(offered, system, backend)
        if model.jumps and not model.overapproximates:
            model.jumps = [*with_events(offered.fork(), backend)]
        return writer.write(model), notes

    if len(system.independent) > 1:
        return writer.write(system.model), []
    if any(system.origin):
        return attempt(False)
    is_algebraic = bool(undifferentiated(system))
    errors: dict[bool, InputError] = {}
    for is_solved in is_algebraic, not is_algebraic:
        try:
            return attempt(is_solved)
        except InputError as error:
            errors[is_solved] = error
    first, second = errors[False], errors[True]
    hint = first.hint if first.cause == second.cause else f"solving did not help: {second.cause}"
    raise InputError(first.cause, first.place, hint)


@limits.room()
def ask_for_model(
    kind: type[WithModel],
    work: Callable[[Task], WithModel],
    system: System,
    output: PathLike | None,
    options: Options,
    system_of: Callable[[Any], System] = lambda result: result.system,
) -> WithModel:
    """Answer the question, and write the answer's model to `output`.

    The file is .lie text, unless a writer has its suffix.
    """
    check_outputs(system, output)
    result = ask(kind, work, system, options)
    notes = [_LOST_STARTS] if system.model.unsafe_starts else []
    if output is not None and result.model:
        suffix, text = Path(output).suffix.lower(), result.model
        writers = offered("liepost_writers", Writer)
        if writer := next((w for w in writers if suffix in w.suffixes), None):
            from liepost.framework.writing.values import with_source_values

            values, symbolic = named_values(options.get("set")), options.get("symbolic", False)
            source = with_values(system.model, values, symbolic)
            forms = getattr(result, "variables", None) or getattr(result, "totals", {})
            backend = get_backend(options.get("backend"))
            written = with_source_values(system_of(result), source, forms, backend)
            text, more = _text(writer, written, backend)
            notes += more
        elif suffix not in ("", ".lie", ".txt"):
            notes.append(f"{output} holds .lie text, since liepost writes no {suffix} files")
        write_atomically(output, text, inputs_of(system))
    return replace(result, notes=(*result.notes, *notes)) if notes else result
