"""Opens a result that was stored as JSON."""

import json
from dataclasses import fields
from typing import Any

from liepost import limits
from liepost.errors import InputError, Place
from liepost.framework.backends import Backends
from liepost.framework.registry import imported, questions
from liepost.framework.results.base import Result
from liepost.language.decoding import decode
from liepost.runtime.files import PathLike, read_bytes


def _result_class(command: object) -> type[Result] | None:
    if question := questions().get(str(command)):
        kind: type[Result] = imported(question, question.result)
        return kind
    return Backends if command == Backends.command else None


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
    """Open the result that `--json` or `to_json` stored at `path`. Nothing is proved again.

    >>> import json, pathlib, liepost as lp
    >>> stored = json.dumps(lp.laws(lp.load("example:sir"), 1).to_json())
    >>> _ = pathlib.Path("totals.json").write_text(stored)
    >>> lp.load_result("totals.json").laws[0].fluxes
    (S + I + R,)
    """
    source = str(path)
    data = load_json(path)
    if not isinstance(data, dict) or not (kind := _result_class(data.get("command"))):
        raise InputError("this is no result of liepost, or of an installed plugin", Place(source))
    if data.get("schema") != Result.schema:
        raise InputError(
            f"its schema is {data.get('schema')!r}, and this liepost reads {Result.schema}",
            Place(source),
        )
    return kind(**{f.name: data[f.name] for f in fields(kind) if f.name in data})
