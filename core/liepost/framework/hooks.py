"""What a plugin can offer. A plugin is a module in the entry-point group `liepost`."""

# mypy: disable-error-code="empty-body"
from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import pluggy

if TYPE_CHECKING:
    from liepost.algebra.semidefinite import SemidefiniteSolver
    from liepost.language.statements import Model

hookspec = pluggy.HookspecMarker("liepost")
hookimpl = pluggy.HookimplMarker("liepost")


class BackendSpec(NamedTuple):
    """Cheap facts about a backend. `load` imports it, and raises if it cannot run here.

    `load` returns implementations under the keys 'ring', 'groebner', 'linear', 'completer',
    'modular' and 'balls'. A missing key is borrowed from the default; None opts out of the last
    two. The default takes each part from the highest `priority`, and turns to a backend with
    `for_hard_ideals` when its own Gröbner engine gives up.
    """

    name: str
    load: Callable[[], Mapping[str, Any]]
    version: Callable[[], str] = lambda: ""
    priority: int = 0
    for_hard_ideals: bool = False


class Reader(NamedTuple):
    """A file format. `read` takes the text, the file's name and the entry of an archive.

    `recognises` judges the text of a file whose suffix says nothing, such as standard input.
    `entries` takes the text and the file's name, and names the models of an archive. A binary
    format is known by its `signature`, the bytes that it starts with, and gets bytes for text.
    """

    suffixes: tuple[str, ...]
    read: Callable[[Any, str, str | None], Model]
    recognises: Callable[[str], bool] = lambda text: False
    entries: Callable[[Any, str], list[str]] | None = None
    signature: bytes | None = None


class Writer(NamedTuple):
    """A file format for `--output`. `write` gives a model's text, or raises an InputError."""

    suffixes: tuple[str, ...]
    write: Callable[[Model], str]


class Option(NamedTuple):
    """A keyword argument of a question's function, as the command line offers it.

    `kind` is `str`, `bool` for a flag, `int` for a whole number from `least` on, `float` for a
    positive number, `Path` for a file's name, or a tuple of choices. The function gets a tuple for
    an option that `repeats`. A `positional` one follows the model, and is required. A file that
    `needs_proof` is written only if the answer is proved.
    """

    name: str
    help: str = ""
    kind: type | tuple[str, ...] = str
    metavar: str | None = None
    least: int = 0
    repeats: bool = False
    required: bool = False
    positional: bool = False
    needs_proof: bool = False


class Question(NamedTuple):
    """A question, which becomes a command, a function of `liepost` and a job for `batch`.

    `function` takes a `System` and the options, and returns a `result`. Give each as text,
    "module:name", so that it is imported only when it is needed. `example` holds the arguments of
    the command that `--help` shows. If the user names no entry of an archive, `for_archives` stands
    in for `function`; in place of the system, it gets a function from an entry to its system.
    """

    name: str
    summary: str
    example: str
    function: str | Callable[..., Any]
    result: str | type
    options: Sequence[Option] = ()
    for_archives: str | Callable[..., Any] | None = None


@hookspec
def liepost_questions() -> Iterable[Question]:
    """Return the questions that this plugin answers."""


@hookspec
def liepost_backends() -> Iterable[BackendSpec]:
    """Return the backends of this plugin."""


@hookspec
def liepost_readers() -> Iterable[Reader]:
    """Return the file formats that this plugin reads."""


@hookspec
def liepost_writers() -> Iterable[Writer]:
    """Return the file formats that this plugin writes."""


@hookspec
def liepost_sdp_solvers() -> Iterable[tuple[int, Callable[[], SemidefiniteSolver]]]:
    """Return priorities with loaders of semidefinite solvers. A loader raises if it cannot run."""


@hookspec
def liepost_plots() -> Iterable[tuple[str, Callable[[], Callable[[Any, Any, str], bytes]]]]:
    """Return commands with loaders of plots, which take a system, a result and an image format."""


@hookspec
def liepost_commands() -> Iterable[Any]:
    """Return click commands for the command line."""
