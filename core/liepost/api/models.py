"""Getting a system, and writing it out."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from liepost import limits
from liepost.api.arguments import named_values
from liepost.api.asking import Options, Question, ask_for_model
from liepost.errors import InputError, Place, did_you_mean
from liepost.hooks import Reader
from liepost.model.statements import read_lie
from liepost.model.system import System, with_values
from liepost.registry.plugins import plugins
from liepost.results.structure import Converted
from liepost.running.files import PathLike, read_bytes
from liepost.running.memory import rare_collections
from liepost.syntax.decoding import decode

Values = Mapping[str, Any] | str | Iterable[str] | None
_LIE = Reader((".lie",), lambda text, source, entry: read_lie(text, source))
_EXAMPLE = "example:"


def examples() -> dict[str, str]:
    """The models that ship with liepost, by name. `load("example:NAME")` opens one."""
    from importlib.resources import files

    found = (item for item in files("liepost_examples").iterdir() if item.name.endswith(".lie"))
    return {
        item.name[:-4]: item.read_text("utf-8")
        for item in sorted(found, key=lambda item: item.name)
    }


def read_source(path: PathLike) -> tuple[bytes, str]:
    """A model's bytes, and the name under which errors cite it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a file name, not {type(path).__name__}")
    source = os.fspath(path)
    if source.startswith(_EXAMPLE) and not os.path.exists(source):
        name, known = source.removeprefix(_EXAMPLE).removesuffix(".lie"), examples()
        if name not in known:
            raise InputError(f"there is no example '{name}'", hint=did_you_mean(name, known))
        return known[name].encode(), source
    return read_bytes(path), "<stdin>" if path == "-" else source


def reader_for(text: str, source: str) -> Reader:
    """By the file's suffix, or else by its content."""
    readers = [_LIE, *(reader for _, reader in plugins().offers("liepost_readers", Reader))]
    by_suffix = (reader for reader in readers if Path(source).suffix.lower() in reader.suffixes)
    return next(by_suffix, None) or next(
        (reader for reader in readers if reader.recognises(text)), _LIE
    )


def parse(
    text: str | bytes,
    *,
    source: str = "<model>",
    entry: str | int | None = None,
    set: Values = None,
    symbolic: bool = False,
) -> System:
    """The system of a model's text, in any format that `load` reads."""
    limits.make_room()
    if not isinstance(text, str | bytes):
        raise InputError(f"expected the text of a model, not {type(text).__name__}")
    limits.FILE_SIZE.check(len(text), Place(source))
    text = decode(text, source) if isinstance(text, bytes) else text
    reader = reader_for(text, source)
    if entry is not None and reader.entries is None:
        raise InputError("--entry needs an archive of problems, such as a .kyx file", Place(source))
    with rare_collections():
        model = reader.read(text, source, None if entry is None else str(entry))
        return System(with_values(model, named_values(set), symbolic))


def load(
    path: PathLike, *, entry: str | int | None = None, set: Values = None, symbolic: bool = False
) -> System:
    """The system in a .lie, SBML, ERODE or .kyx file. '-' is standard input."""
    data, source = read_source(path)
    return parse(data, source=source, entry=entry, set=set, symbolic=symbolic)


def from_sympy(
    equations: Any,
    initial: Any = None,
    *,
    assume: Any = None,
    domain: Any = None,
    unsafe: Any = None,
) -> System:
    """The system of SymPy equations in functions such as x(t). Other symbols are unknown constants.

    `initial` maps x(0), x(t).diff(t).subs(t, 0) or u(0, x) to values, or lists such equations.
    """
    from liepost.model.sympy_import import import_model

    given = {"initial": initial, "assume": assume, "domain": domain, "unsafe": unsafe}
    parts = (
        getattr(equations, key, None) if value is None else value for key, value in given.items()
    )
    return System(import_model(equations, *parts))


def to_sympy(value: Any) -> Any:
    """A result's polynomial as an expression, or a system as a list of equations.

    That list has the attributes `initial`, `assume`, `domain` and `unsafe`.
    """
    if not hasattr(value, "to_sympy"):
        raise InputError(
            f"expected a System or a polynomial of a result, not {type(value).__name__}"
        )
    return value.to_sympy()


def convert(
    system: System, *, output: PathLike | None = None, **options: Unpack[Options]
) -> Converted:
    """The model as .lie text, which reads back as the same system."""

    def work(question: Question) -> Converted:
        return Converted(model=str(question.system))

    return ask_for_model(Converted, work, system, output, options)
