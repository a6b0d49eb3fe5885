"""The tokenizer. It also accepts the signs that people paste from papers and word processors."""

import re
import sys
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from liepost import limits
from liepost.algebra.polynomial import Scalar, ratio
from liepost.errors import InputError, Place

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_RAISED = str.maketrans(_SUPERSCRIPTS + "⁻", "0123456789-")
_PASTED = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("·×⋅∗∙•", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("≤⩽", "<="),
    **dict.fromkeys("≥⩾", ">="),
    "≠": "!=",
    "∊": "∈",
    **dict.fromkeys("⌀⦰", "∅"),
    "**": "^",
    "==": "=",
    "≔": ":=",
    **dict.fromkeys("→⟶", "->"),
    **dict.fromkeys(["⇌", "⇄", "↔", "⟷", "<=>"], "<->"),
}
_PRIMES = {"'": 1, "′": 1, "’": 1, "‘": 1, "´": 1, "″": 2, "”": 2, "‴": 3}
_SINGLE = "".join(sign for sign in _PASTED if len(sign) == 1)
NAME = rf"[^\W\d{_SUPERSCRIPTS}](?:[^\W{_SUPERSCRIPTS}]|[\u0300-\u036f\u20db₊₋])*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
_TOKEN = re.compile(
    rf"""[\s\u200b\ufeff]*+ (?: (?P<name>{NAME}) | (?P<number>{NUMBER})
    | (?P<sign>\*\*|<[-=]>|->|[<>!=:]=|[-+*/^()\[\],=<>:∂√∅∈|${_SINGLE}])
    | (?P<primes>[{"".join(_PRIMES)}]+) | (?P<raised>⁻?[{_SUPERSCRIPTS}]+)
    | (?:;\s*+)?(?:\#|\Z) | (?P<other>.) )""",
    re.VERBOSE | re.DOTALL,
)
_HINTS = {
    "&": "write 'and'",
    "!": "write 'not', or '!=' for unequal",
    ";": "write one statement a line, and a reaction as A -> B : k, or A -> B : rate k*A",
    ".": "write * and ^ without a point, and wrap a line after an operator, without '...'",
    **dict.fromkeys("˙¨", "put the dot on its letter, as in ẋ, or write x'"),
    "%": "a comment starts with '#'",
    '"': "write a second derivative with two primes, as in x''",
    **dict.fromkeys("{}", "use round brackets"),
}


class Token(NamedTuple):
    """A word, number or sign. `kind` is 'name', 'number', 'primes', 'end', or the sign itself."""

    kind: str
    text: str
    place: Place


def tokenize(line: str, source: str, number: int = 0) -> list[Token]:
    """Return the tokens of a line, and an 'end' token. `number` is the line's, for errors."""
    line = unicodedata.normalize("NFC", line)
    # This loop is most of the cost of reading, and a named tuple's own constructor half of that.
    new = tuple.__new__
    tokens, end = [], 0
    for match in _TOKEN.finditer(line):
        kind = match.lastgroup
        if kind is None:
            break
        start, end = match.span(kind)
        text, place = line[start:end], new(Place, (source, number, start + 1, line))
        if kind == "name" or kind == "number":
            tokens.append(new(Token, (kind, text, place)))
        elif kind == "sign":
            tokens.append(new(Token, (_PASTED.get(text, text), text, place)))
        elif kind == "primes":
            tokens.append(Token(kind, "'" * sum(_PRIMES[c] for c in text), place))
        elif kind == "raised":
            tokens += [Token("^", text, place), Token("number", text.translate(_RAISED), place)]
        else:
            raise InputError(f"unexpected character {text!r}", place, _HINTS.get(text))
    tokens.append(Token("end", "", Place(source, number, end + 1, line)))
    return tokens


def _integer(digits: str) -> int:
    # Python caps the digits of an int, but not those of a Decimal.
    is_short = len(digits) <= sys.int_info.str_digits_check_threshold
    return int(digits) if is_short else int(Decimal(digits))


def read_number(text: str, place: Place | None = None) -> Scalar:
    """Return the exact value of a decimal."""
    limits.NUMBER_SIZE.check(len(text), place)
    if text.isdecimal():
        return _integer(text)
    digits, _, exponent = text.lower().replace("−", "-").partition("e")
    whole, _, fraction = digits.partition(".")
    limits.EXPONENT.check(abs(power := _integer(exponent or "0")), place)
    value, shift = _integer(whole + fraction), power - len(fraction)
    return int(value * 10**shift) if shift >= 0 else ratio(value, 10**-shift)
