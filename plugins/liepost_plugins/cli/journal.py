"""The file of a batch's rows, from which an interrupted run resumes."""

import json
from collections.abc import Container
from os.path import isfile
from pathlib import Path
from typing import TextIO

import click

from liepost.errors import InputError, Place
from liepost.framework.batch import Row
from liepost.runtime.files import write_atomically

_START = b'{"file": '


def _finished(path: str, keys: Container[str]) -> dict[str, Row]:
    """Return the finished rows by key. Remove a half-written line and the rows that run again."""
    *lines, tail = Path(path).read_bytes().split(b"\n")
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


def resume(path: str, keys: Container[str]) -> tuple[dict[str, Row], TextIO]:
    """Return the finished rows by key, and the file, opened for more."""
    try:
        done = _finished(path, keys) if isfile(path) else {}
        stream = Path(path).open("a", encoding="utf-8", errors="backslashreplace")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot write this file: {error.strerror}", Place(path)) from None
    if (suffix := Path(path).suffix).lower() not in ("", ".jsonl", ".ndjson"):
        note = f"{path} holds JSON Lines, one object for each model, despite its {suffix}"
        click.echo(f"note: {note}; the usual suffix is .jsonl", err=True)
    return done, stream
