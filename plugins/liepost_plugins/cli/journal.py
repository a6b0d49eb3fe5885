"""The file of a batch's rows, from which an interrupted run resumes."""

import json
import os
from collections.abc import Container

from liepost.errors import InputError, Place
from liepost.framework.batch import Row
from liepost.runtime.files import write_atomically

_START = b'{"file": '


def resume(path: str, keys: Container[str]) -> dict[str, Row]:
    """Return the finished rows by key. Remove a half-written line and the rows that run again."""
    if not os.path.isfile(path):
        return {}
    with open(path, "rb") as stream:
        *lines, tail = stream.read().split(b"\n")
    try:
        rows = [(json.loads(line), line) for line in lines if line.strip()]
        done = {row["key"]: row for row, _ in rows if row["status"] and not row.get("retry")}
        if not _START.startswith(tail[: len(_START)]):
            raise ValueError
    except (ValueError, KeyError, TypeError):
        cause = "this file holds something other than a batch's rows"
        raise InputError(cause, Place(path), "choose another name") from None
    kept = [line for row, line in rows if not (row.get("retry") and row["key"] in keys)]
    if tail or len(kept) < len(rows):
        write_atomically(path, b"".join(line + b"\n" for line in kept))
    return done
