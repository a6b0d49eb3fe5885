"""`load` and `parse`: a system from a file or a text, in any format."""

import io
import os
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from liepost import limits
from liepost.errors import InputError, Place, did_you_mean, option
from liepost.framework.arguments import Values, named_values
from liepost.framework.hooks import Reader
from liepost.framework.plugins import offered
from liepost.language.decoding import decode
from liepost.language.lie.statements import read_lie
from liepost.language.statements import Model
from liepost.runtime.files import PathLike, read_bytes
from liepost.runtime.memory import rare_collections
from liepost.translate.system import System, system_or_loosened, with_values

_LIE = Reader((".lie",), lambda text, source, entry: read_lie(text, source))
_EXAMPLE = "example:"
_GZIP = b"\x1f\x8b"


def examples() -> dict[str, str]:
    """Return the texts of the example models, by name. `load("example:NAME")` opens one.

    >>> import liepost as lp
    >>> "pendulum" in lp.examples()
    True
    """
    paths = sorted(Path(import_module("liepost_examples").__path__[0]).glob("*.lie"))
    return {path.stem: path.read_text("utf-8") for path in paths}


def read_source(path: PathLike) -> tuple[bytes, str]:
    """Return a model's bytes, and the name under which errors cite it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a file name, not {type(path).__name__}")
    source = os.fspath(path)
    if source.startswith(_EXAMPLE) and not os.path.exists(source):
        name, known = source.removeprefix(_EXAMPLE).removesuffix(".lie"), examples()
        if name not in known:
            raise InputError(f"there is no example '{name}'", hint=did_you_mean(name, known))
        return known[name].encode(), source
    return read_bytes(path), "<stdin>" if path == "-" else source


def _unzipped(data: bytes, source: str) -> bytes:
    import gzip
    import zlib

    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_SIZE.most + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"this gzip file is damaged: {error}", Place(source)) from None
    limits.FILE_SIZE.check(len(data), Place(source), "this counts the unpacked file")
    return data


def _opened(content: str | bytes, source: str) -> tuple[Reader, str | bytes]:
    """Return a file's reader, and what it takes: the text, or a binary format's bytes.

    The first bytes choose the reader, or else the suffix, or else the text.
    """
    limits.FILE_SIZE.check(len(content), Place(source))
    readers = [_LIE, *offered("liepost_readers", Reader)]
    if isinstance(content, bytes):
        content = _unzipped(content, source) if content.startswith(_GZIP) else content
        for reader in readers:
            if reader.signature and content.startswith(reader.signature):
                return reader, content
        content = decode(content, source)
    readers = [reader for reader in readers if reader.signature is None]
    suffix = Path(source.lower().removesuffix(".gz")).suffix
    by_suffix = (reader for reader in readers if suffix in reader.suffixes)
    by_text = (reader for reader in readers if reader.recognises(content))
    return next(by_suffix, None) or next(by_text, _LIE), content


def _read(reader: Reader, content: str | bytes, source: str, entry: str | None) -> Model:
    """Read a file. One that `--output` wrote may hold .lie text under another format's suffix."""
    try:
        return reader.read(content, source, entry)
    except InputError:
        if reader is not _LIE and isinstance(content, str) and not reader.recognises(content):
            with suppress(InputError):
                if (model := read_lie(content, source)).equations:
                    return model
        raise


def entry_names(data: bytes, source: str) -> list[str]:
    """Return the names of the models of an archive. A file of one model has none."""
    reader, content = _opened(data, source)
    return list(reader.entries(content, source)) if reader.entries else []


@limits.room()
def parse(
    text: str | bytes,
    *,
    source: str = "<model>",
    entry: str | int | None = None,
    set: Values = None,
    symbolic: bool = False,
) -> System:
    """Read a system from a model's `text`, or a file's bytes, in any format of `load`.

    Errors cite the name `source`, whose suffix selects the format. Without one the content does.
    `entry`, `set` and `symbolic` are those of `load`.

    >>> import liepost as lp
    >>> lp.parse("x' = y\\ny' = -x").functions
    ('x', 'y')
    """
    if not isinstance(text, str | bytes):
        raise InputError(f"expected the text of a model, not {type(text).__name__}")
    reader, content = _opened(text, source)
    if entry is not None and reader.entries is None:
        cause = f"{option('entry')} needs an archive of problems, such as a .kyx file"
        raise InputError(cause, Place(source))
    with rare_collections():
        chosen = None if entry is None else str(entry)
        model = replace(_read(reader, content, source, chosen), entry=chosen)
        build = System if reader is _LIE or set else system_or_loosened
        return build(with_values(model, named_values(set), symbolic))


def load(
    path: PathLike, *, entry: str | int | None = None, set: Values = None, symbolic: bool = False
) -> System:
    """Read a system from a .lie, SBML, COMBINE, BioNetGen, ERODE or .kyx file, gzipped or not.

    `path` may be '-' for standard input, or 'example:NAME'. `entry` picks a model of an archive,
    by its name or its number from 1. `symbolic` makes every named value an unknown constant, and
    `set` then gives values, as in {"k": 2} or "k=2". Numbers are read exactly. What cannot be
    read is an InputError, and what is over-approximated gets a note on every answer.

    >>> import liepost as lp
    >>> lp.load("example:sir").functions
    ('S', 'I', 'R')
    """
    data, source = read_source(path)
    return parse(data, source=source, entry=entry, set=set, symbolic=symbolic)
