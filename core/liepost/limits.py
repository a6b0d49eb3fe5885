"""Sizes past which input is refused at once, before anything is built."""

import sys
from fractions import Fraction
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
DERIVATIVE_ORDER = Limit("derivative order", 100)
TEMPLATE = Limit("template", 2_000_000, " monomials")
NUMBER_SIZE = Limit("number size", 1_000_000, " digits")
CASES = Limit("case", 4096, " alternatives")


def make_room() -> None:
    """Lift Python's own bounds, which lie below the limits above."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 10_000))
    sys.set_int_max_str_digits(0)
