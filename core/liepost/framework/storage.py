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


@limits.room()
def read_json(text: str, source: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = Place(source, error.lineno, error.colno)
        raise InputError(f"this is not JSON: {error.msg}", place) from None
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
    data, place = load_json(path), Place(str(path))
    command = data.get("command") if isinstance(data, dict) else None
    question = questions().get(str(command))
    if not question and command != Backends.command:
        raise InputError("this is no result of liepost, or of an installed plugin", place)
    if (schema := data.get("schema")) != Result.schema:
        raise InputError(f"its schema is {schema!r}, and this liepost reads {Result.schema}", place)
    kind: type[Result] = imported(question, question.result) if question else Backends
    return kind(**{f.name: data[f.name] for f in fields(kind) if f.name in data and f.compare})
