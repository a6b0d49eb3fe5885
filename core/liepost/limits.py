"""Sizes past which input is refused at once, before anything is built."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from types import SimpleNamespace
from typing import NamedTuple

from liepost.errors import LimitError, Place


class Limit(NamedTuple):
    name: str
    most: int
    unit: str = ""

    def check(
        self, size: float | Fraction, place: Place | None = None, hint: str | None = None
    ) -> None:
        if size > self.most:
            raise LimitError(f"past the {self.name} limit of {self.most:,}{self.unit}", place, hint)


FILE_SIZE = Limit("file size", 100_000_000, " bytes (100 MB)")
NESTING = Limit("nesting", 200)
EXPONENT = Limit("exponent", 10_000)
EXPANSION = Limit("expansion", 5_000_000, " terms")
EXPANDED_SIZE = Limit("expanded size", 400_000_000, " factors and digits")
FORMULA_LENGTH = Limit("formula length", 20_000_000, " characters")
DEFINITION_SIZE = Limit("definition size", 20_000, " operations")
DERIVATIVE_ORDER = Limit("derivative order", 100)
TEMPLATE = Limit("template", 2_000_000, " monomials")
NUMBER_SIZE = Limit("number size", 1_000_000, " digits")
CASES = Limit("case", 4096, " alternatives")


# Python's own bounds lie below the limits above. A level of nesting takes up to this many frames.
_FRAMES = 50 * NESTING.most


# The interpreter's bounds are shared, so the last thread to leave restores them.
_ROOM = SimpleNamespace(lock=threading.RLock(), users=0, frames=0, digits=0)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: setattr(_ROOM, "lock", threading.RLock()))


@contextmanager
def room() -> Iterator[None]:
    """Lift Python's bounds on recursion and on digits for a block, or as `@room()` for a call."""
    with _ROOM.lock:
        if not _ROOM.users:
            _ROOM.frames, _ROOM.digits = sys.getrecursionlimit(), sys.get_int_max_str_digits()
            sys.setrecursionlimit(max(_ROOM.frames, _FRAMES))
            sys.set_int_max_str_digits(0)
        _ROOM.users += 1
    try:
        yield
    finally:
        with _ROOM.lock:
            _ROOM.users -= 1
            # A bound that the host has set in the meantime stays.
            if not _ROOM.users and sys.get_int_max_str_digits() == 0:
                sys.set_int_max_str_digits(_ROOM.digits)
            if not _ROOM.users and sys.getrecursionlimit() == _FRAMES:
                with suppress(RecursionError):
                    sys.setrecursionlimit(_ROOM.frames)
