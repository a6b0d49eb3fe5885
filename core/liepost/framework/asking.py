"""The options that every question takes, and the frame in which it runs."""

import time
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import replace
from numbers import Real
from os.path import realpath
from typing import Any, NamedTuple, TypeVar

from typing_extensions import TypedDict

from liepost import limits
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, missing_extra, option
from liepost.framework.arguments import Values, named_values, natural_number, quantities
from liepost.framework.hooks import BackendSpec
from liepost.framework.plugins import offered
from liepost.framework.results.base import Result
from liepost.framework.results.values import Formula
from liepost.framework.selection import get_backend
from liepost.language.tree import Expression
from liepost.runtime.files import PathLike, check_writable, write_atomically
from liepost.runtime.memory import rare_collections
from liepost.runtime.progress import Observer, observed_by
from liepost.runtime.seeds import seeded
from liepost.translate.freezing import freeze
from liepost.translate.system import System, with_values

Answer = TypeVar("Answer", bound=Result)


class Options(TypedDict, total=False):
    """The keyword arguments that every question takes; `help(liepost)` explains them."""

    backend: str | Backend | BackendSpec | None
    timeout: float | None
    progress: Callable[[str], None] | None
    set: Values
    symbolic: bool
    seed: int | None


class Task(NamedTuple):
    """One question about one model. `system` is a fork, to which its formulas may add atoms."""

    system: System
    backend: Backend
    name: str

    def dynamics(self, takes: Feature, asked: Iterable[Polynomial] = ()) -> Dynamics:
        """Return the frozen system, or refuse by name a feature that is not among `takes`."""
        return freeze(self.system, self.backend, list(asked), takes, self.name)

    def quantities(self, given: Any, name: str) -> dict[str, Polynomial]:
        """Return the polynomials that the option `name` lists, each under its text."""
        return quantities(self.system, given, option(name))

    def formula(self, polynomial: Polynomial) -> Formula:
        """Return the polynomial as a result holds it, in the model's notation."""
        return Formula.of(polynomial, self.system.notation)

    def formulas(self, polynomials: Iterable[Polynomial]) -> list[Formula]:
        return list(map(self.formula, polynomials))


def changed(system: System, values: dict[str, Expression], symbolic: bool) -> System:
    """Return the system as the options `set` and `symbolic` change it."""
    return System(with_values(system.model, values, symbolic)) if values or symbolic else system


def cut_short(kind: type[Answer], partial: Answer | None, reason: str) -> Answer:
    """Return the partial result, or a blank one, as unproved for this reason."""
    result = partial or kind()
    return replace(result, status="unproved", notes=(*result.notes, reason))


@limits.room()
def ask(
    kind: type[Answer], work: Callable[[Task], Answer], system: System, options: Options
) -> Answer:
    """Run `work` on the system under the common options, and return its result of this kind."""
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"{kind.command}() got an unexpected keyword argument '{min(unknown)}'")
    if not isinstance(system, System):
        hint = "get one from load, parse or from_sympy"
        raise InputError(f"expected a System, not {type(system).__name__}", hint=hint)
    started, timeout = time.perf_counter(), options.get("timeout")
    # Taken out, since `work` may refer to the options and be sent to another process.
    progress = options.pop("progress", None)
    values, symbolic = named_values(options.get("set"), system), options.get("symbolic", False)
    backend = get_backend(options.get("backend"))
    seed = natural_number(options.get("seed") or 0, "seed")

    def run() -> Answer:
        with rare_collections(), seeded(seed):
            return work(Task(changed(system, values, symbolic).fork(), backend, kind.command))

    if timeout is None:
        with observed_by(Observer(progress)) if progress else nullcontext():
            result = run()
    else:
        from liepost.runtime.worker import CutShortError, Supervision, run_supervised

        if not isinstance(timeout, Real) or not float(timeout) > 0:
            raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}")
        try:
            result = run_supervised(run, Supervision(float(timeout), None, progress))
        except CutShortError as error:
            result = cut_short(kind, error.partial, str(error))
    return replace(result, backend=backend.name, seconds=round(time.perf_counter() - started, 4))


def inputs_of(system: System) -> list[str]:
    """Return the files that no output may replace."""
    source = system.model.source if isinstance(system, System) else ""
    return ["/dev/stdin" if source == "<stdin>" else source]


def check_outputs(system: System, *paths: PathLike | None) -> None:
    """Raise an `InputError` for a path that cannot be written, before the work starts."""
    wanted = [path for path in paths if path is not None]
    for path in wanted:
        check_writable(path, inputs_of(system))
    if len(set(map(realpath, wanted))) < len(wanted):
        raise InputError(f"two outputs have the same file name, {wanted[0]}")


def plotter(command: str, path: PathLike | None) -> Callable[[System, Result], None]:
    """Return the function that writes the plot. A missing extra is reported before the work."""
    if path is None:
        return lambda system, result: None
    image_format = str(path).rpartition(".")[2].lower()
    if image_format not in ("png", "svg", "pdf", "jpg", "jpeg"):
        hint = "end it in .png, .svg, .pdf or .jpg"
        raise InputError(f"cannot tell an image format from the name '{path}'", hint=hint)
    try:
        draw = next(load for name, load in offered("liepost_plots", tuple) if name == command)()
    except (ImportError, StopIteration):
        raise missing_extra(option("plot"), "plot") from None
    return lambda system, result: write_atomically(
        path, draw(system, result, image_format), inputs_of(system)
    )
