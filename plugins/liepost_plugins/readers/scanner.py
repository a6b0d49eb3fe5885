"""The tokenizer of the text formats, which reads from any position of a file.

Tokens are cut one at a time, so that a reader can take a whole reaction with one regular expression
instead. Line ends may mean nothing: an expression ends at the first token that cannot continue it.
"""

import re
import sys
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import ClassVar

from liepost.plugin import NAME, NUMBER, InfixParser, Place, Token, split_lines

# A named tuple's own constructor would take much of the time.
_new = tuple.__new__


def token_pattern(signs: str) -> re.Pattern[str]:
    """Return the pattern of a format whose signs of several characters match `signs`."""
    return re.compile(
        rf"\s*(?:(?P<name>{NAME})|(?P<number>{NUMBER})|(?P<sign>{signs}|\S)|(?P<end>))"
    )


class Scanner(InfixParser):
    """A reader of `code`, the file's `text` with blanks for comments. `next` is at `start`."""

    pattern: re.Pattern[str]
    spellings: ClassVar[dict[str, str]]

    def __init__(self, text: str, source: str) -> None:
        self.source, self.lines = source, split_lines(text)
        self.code = self.text = "\n".join(self.lines)
        self.offsets = [0, *accumulate(len(line) + 1 for line in self.lines)]

    def place(self, position: int) -> Place:
        i = bisect_right(self.offsets, position) - 1
        return _new(Place, (self.source, i + 1, position - self.offsets[i] + 1, self.lines[i]))

    def _cut(self, position: int, stop: int) -> Iterator[Token]:
        line_end = 0
        for match in self.pattern.finditer(self.code, position, stop):
            kind = match.lastgroup or ""
            self.start = start = match.start(kind)
            if start >= line_end:
                number = bisect_right(self.offsets, start)
                line, before = self.lines[number - 1], self.offsets[number - 1] - 1
                line_end = self.offsets[number]
            text, place = match[kind], _new(Place, (self.source, number, start - before, line))
            if kind == "sign":
                kind = self.spellings.get(text, text)
            yield _new(Token, (kind, text, place))

    def seek(self, position: int, stop: int = sys.maxsize) -> None:
        """Go on from this offset, and read no further than `stop`."""
        self._ahead = self._cut(position, stop)
        self.next = next(self._ahead)

    def take(self) -> Token:
        token = self.next
        self.next = next(self._ahead, token)
        return token
