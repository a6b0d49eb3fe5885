"""Results whose certificate is made on demand, from the answer and the model that it is about."""

from collections.abc import Callable
from dataclasses import field, replace
from functools import cached_property
from typing import Any, TypeVar

from liepost import limits
from liepost.framework.arguments import named_values
from liepost.framework.asking import Options, Task, ask, changed, check_outputs, inputs_of
from liepost.framework.results.base import Result
from liepost.framework.selection import get_backend
from liepost.runtime.files import PathLike, write_atomically
from liepost.runtime.memory import rare_collections
from liepost.runtime.progress import checkpoint
from liepost.translate.system import System

_UNFINISHED = "the answer is proved, but its certificate was not finished"


class Certifiable(Result):
    """An answer that can be certified. `_evidence` is what its search knew and does not print."""

    _evidence: Any = field(default=None, compare=False)
    _is_generic: bool = field(default=False, compare=False)

    def _certify(self, task: Task) -> str:
        """Return the certificate's text, or raise a `ResourceError` that says why there is none."""
        raise NotImplementedError

    @cached_property
    @limits.room()
    def certificate(self) -> str | None:
        """The text of a proof that `verify` accepts; None for an unproved or a stored result."""
        if self.status != "proved" or "_asked" not in vars(self):
            return None
        system, values, symbolic, backend = vars(self)["_asked"]
        with rare_collections():
            fork = changed(system, values, symbolic).fork()
            return self._certify(Task(fork, get_backend(backend), self.command))


Answer = TypeVar("Answer", bound=Certifiable)


def ask_certified(
    kind: type[Answer],
    work: Callable[[Task], Answer],
    system: System,
    options: Options,
    path: PathLike | None,
    asking: Callable[..., Answer] = ask,
) -> Answer:
    """Ask the question, and write the certificate of a proved answer to `path`, if there is one."""
    check_outputs(system, path)

    def work_and_store(task: Task) -> Answer:
        untouched = task._replace(system=task.system.fork())
        result = work(task)
        if path is not None and result.status == "proved":
            checkpoint(replace(result, notes=(*result.notes, _UNFINISHED)))
            write_atomically(path, result._certify(untouched), inputs_of(system))
        return result

    result = asking(kind, work if path is None else work_and_store, system, options=options)
    backend = options.get("backend")
    values, symbolic = named_values(options.get("set"), system), options.get("symbolic", False)
    # Only a backend's name can be pickled with the result.
    vars(result)["_asked"] = system, values, symbolic, backend if isinstance(backend, str) else None
    return result


def detached(result: Result) -> Result:
    """Return the result without its model, which is dear to send to another process."""
    vars(result).pop("_asked", None)
    return result
