"""The tokens of the network formats, read from any position of a file.

They are cut one at a time, so that a reader can take a whole reaction with one regular expression
instead. Line ends may mean nothing: an expression ends at the first token that cannot continue it.
"""

import re
from bisect import bisect_right
from itertools import accumulate

from liepost.plugin import NAME, NUMBER, InfixParser, InputError, Place, Token, split_lines, tree
from liepost_plugins.readers.network import Network

_TOKEN = re.compile(
    rf"""\s*(?: (?P<name>{NAME}) | (?P<number>{NUMBER})
    | (?P<string>"[^"\n]*" | '[^'\n]*')
    | (?P<sign><->|->|\*\*|[<>=!~]=|&&|\|\||\S) | (?P<end>) )""",
    re.VERBOSE,
)
# A named tuple's own constructor would take much of the time.
_new = tuple.__new__


class Scanner(InfixParser):
    """The `next` token lies between the offsets `start` and `end` of the text."""

    ending = "the end of the file"

    def __init__(self, text: str, source: str) -> None:
        self.source, self.lines = source, split_lines(text)
        self.network = Network(source)
        self.offsets = [0, *accumulate(len(line) + 1 for line in self.lines)]
        self.text = self.without_comments()
        self.seek(0, len(self.text))

    def without_comments(self) -> str:
        """Return the lines as one text, with blanks in place of the comments."""
        raise NotImplementedError

    def seek(self, position: int, stop: int | None = None) -> None:
        """Go on from this offset, and from now on read no further than `stop`."""
        if stop is not None:
            self._stop = stop
        match = _TOKEN.match(self.text, position, self._stop)
        assert match and match.lastgroup
        kind = match.lastgroup
        self.start, self.end = start, end = match.span(kind)
        text = self.text[start:end]
        if kind == "sign":
            kind = "^" if text == "**" else text
        self.next = _new(Token, (kind, text, self.place(start)))

    def place(self, position: int) -> Place:
        i = bisect_right(self.offsets, position) - 1
        return _new(Place, (self.source, i + 1, position - self.offsets[i] + 1, self.lines[i]))

    def take(self) -> Token:
        token = self.next
        self.seek(self.end)
        return token

    def arguments(self) -> tuple[tree.Expression, ...]:
        """Read the rest of a call, after its opening bracket."""
        found = self.nested(lambda: self.several(self.expression))
        self.expect(")")
        return tuple(found)

    def reference(self, name: tree.Name) -> tree.Expression:
        self.network.used.setdefault(name.text, name.place)
        return name

    def on_ambiguity(self, place: Place) -> None:
        hint = "add brackets: -(a^b) or (-a)^b, and a^(b^c) or (a^b)^c"
        raise InputError("this power can be read in two ways", place, hint)
