"""What a plugin can offer. A plugin is a module in the entry-point group `liepost`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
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


@hookspec
def liepost_backends() -> Iterable[BackendSpec]:
    """The backends of this plugin."""
    return ()


@hookspec
def liepost_readers() -> Iterable[Reader]:
    """The file formats that this plugin reads."""
    return ()


@hookspec
def liepost_writers() -> Iterable[Writer]:
    """The file formats that this plugin writes."""
    return ()


@hookspec
def liepost_sdp_solvers() -> Iterable[tuple[int, Callable[[], SemidefiniteSolver]]]:
    """Priorities with loaders of semidefinite solvers. A loader raises if it cannot run here."""
    return ()


@hookspec
def liepost_plots() -> Iterable[tuple[str, Callable[[], Callable[[Any, Any, str], bytes]]]]:
    """Commands with loaders of their plots. A plot takes a system, a result and an image format."""
    return ()


@hookspec
def liepost_commands() -> Iterable[Any]:
    """Click commands for the command line."""
    return ()
