"""Opens a result that was stored as JSON."""

import json
from dataclasses import fields
from typing import Any

from liepost.errors import InputError, Place
from liepost.results import equations, reachable, smaller, structure
from liepost.results.base import Result
from liepost.running.files import PathLike, read_bytes
from liepost.syntax.decoding import decode

KINDS: dict[str, type[Result]] = {
    kind.command: kind
    for module in (equations, reachable, smaller, structure)
    for kind in vars(module).values()
    if isinstance(kind, type) and issubclass(kind, Result) and "command" in vars(kind)
}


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
    """The result that `--json` or `to_json` stored in this file."""
    source = str(path)
    data = load_json(path)
    if not isinstance(data, dict) or str(data.get("command")) not in KINDS:
        raise InputError("this is no result of liepost", Place(source))
    if data.get("schema") != Result.schema:
        raise InputError(
            f"its schema is {data.get('schema')!r}, and this liepost reads {Result.schema}",
            Place(source),
        )
    kind = KINDS[data["command"]]
    return kind(**{f.name: data[f.name] for f in fields(kind) if f.name in data})
