"""Reading and writing files, with errors that name the file and the cause."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from liepost import limits
from liepost.errors import InputError, Place
from liepost.runtime import interrupts

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike) -> bytes:
    """Return the file's content, or that of standard input for '-'."""
    place, most = Place(os.fspath(path)), limits.FILE_SIZE.most
    try:
        if path == "-":
            data = sys.stdin.buffer.read(most + 1)
        else:
            limits.FILE_SIZE.check(os.stat(path).st_size, place)
            with open(path, "rb") as stream:
                data = stream.read(most + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read this file: {cause}", place) from None
    limits.FILE_SIZE.check(len(data), place)
    return data


def check_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse an output path before the work starts."""
    target, place = Path(path), Place(os.fspath(path))
    for source in inputs:
        if os.path.exists(target) and os.path.exists(source) and target.samefile(source):
            raise InputError("refusing to write over the input", place, "choose another file name")
    if os.path.isdir(target):
        raise InputError("cannot write this file: it is a folder", place)
    if not os.path.isdir(target.absolute().parent):
        raise InputError("cannot write this file: its folder does not exist", place)


def write_atomically(path: PathLike, content: str | bytes, inputs: Iterable[PathLike] = ()) -> None:
    """Write all of the content, or leave the file as it was."""
    check_writable(path, inputs)
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".liepost-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
            Path(path).write_bytes(data)
            return
        with interrupts.held():
            try:
                scratch.write_bytes(data)
                if target.exists():
                    scratch.chmod(target.stat().st_mode)
                scratch.replace(target)
            finally:
                with suppress(OSError):
                    scratch.unlink()
    except OSError as error:
        raise InputError(
            f"cannot write this file: {error.strerror}", Place(os.fspath(path))
        ) from None
