"""Opens a result that was stored as JSON."""

import json
from dataclasses import fields
from importlib import import_module
from typing import Any

import liepost
from liepost import limits
from liepost.errors import InputError, Place
from liepost.framework.results.base import Result
from liepost.language.decoding import decode
from liepost.runtime.files import PathLike, read_bytes


def kind_of(command: object) -> type[Result] | None:
    """Return the class of a command's results."""
    verb = getattr(liepost, str(command)) if command in dir(liepost) else None
    module = getattr(verb, "__module__", __name__)
    members = vars(import_module(module)).values()
    kinds = (m for m in members if isinstance(m, type) and issubclass(m, Result))
    return next((kind for kind in kinds if vars(kind).get("command") == command), None)


@limits.room()
def read_json(text: str, source: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"this is not JSON: {error.msg}", Place(source, error.lineno, error.colno)
        ) from None
    except RecursionError:
        raise InputError("this JSON is nested too deeply", Place(source)) from None


def load_json(path: PathLike) -> Any:
    return read_json(decode(read_bytes(path), str(path)), str(path))


def load_result(path: PathLike) -> Result:
    """The result that `--json` or `to_json` stored in the file at `path`. Nothing is proved again.

    >>> import json, pathlib, liepost as lp
    >>> stored = json.dumps(lp.laws(lp.load("example:sir"), 1).to_json())
    >>> _ = pathlib.Path("totals.json").write_text(stored)
    >>> lp.load_result("totals.json").laws[0].fluxes
    (S + I + R,)
    """
    source = str(path)
    data = load_json(path)
    if not isinstance(data, dict) or not (kind := kind_of(data.get("command"))):
        raise InputError("this is no result of liepost", Place(source))
    if data.get("schema") != Result.schema:
        raise InputError(
            f"its schema is {data.get('schema')!r}, and this liepost reads {Result.schema}",
            Place(source),
        )
    return kind(**{f.name: data[f.name] for f in fields(kind) if f.name in data})
