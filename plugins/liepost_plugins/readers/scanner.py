"""Tokens and arithmetic of the network formats, read from any position of a file.

The model language's own parser does not fit. Here line ends may mean nothing, and an expression
ends at the first token that cannot continue it. Tokens are cut one at a time, so that a reader can
take a whole reaction with one regular expression instead.
"""

import re
from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate

from liepost.plugin import NAME, NUMBER, InputError, Place, limits, read_number, split_lines, tree
from liepost_plugins.readers.infix import PRODUCT, SUM, Level, infix
from liepost_plugins.readers.network import Network

_TOKEN = re.compile(
    rf"""\s*(?: (?P<name>{NAME}) | (?P<number>{NUMBER})
    | (?P<string>"[^"\n]*" | '[^'\n]*')
    | (?P<sign><->|->|\*\*|[<>=!~]=|&&|\|\||\S) | (?P<end>) )""",
    re.VERBOSE,
)


class Scanner:
    """`token` is the next token, `kind` its group in the pattern above, and `start` its offset."""

    ending = "the end of the file"
    levels: tuple[Level, ...] = (SUM, PRODUCT)

    def __init__(self, text: str, source: str) -> None:
        self.source, self.lines = source, split_lines(text)
        self.network = Network(source)
        self.offsets = [0, *accumulate(len(line) + 1 for line in self.lines)]
        self.text = self.without_comments()
        self._depth = 0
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
        self.kind = match.lastgroup
        self.token = match[self.kind]
        self.start, self.end = match.span(self.kind)

    def place(self, position: int | None = None) -> Place:
        position = self.start if position is None else position
        i = bisect_right(self.offsets, position) - 1
        return Place(self.source, i + 1, position - self.offsets[i] + 1, self.lines[i])

    def take(self) -> str:
        token = self.token
        self.seek(self.end)
        return token

    def accept(self, token: str) -> bool:
        return self.token == token and bool(self.take())

    def unexpected(self, wanted: str, hint: str | None = None) -> InputError:
        found = self.ending if self.kind == "end" else f"'{self.token[:40]}'"
        return InputError(f"expected {wanted}, found {found}", self.place(), hint)

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(f"'{token}'")

    def name(self) -> tree.Name:
        if self.kind != "name":
            raise self.unexpected("a name")
        place = self.place()
        return tree.Name(self.take(), 0, place)

    def nested(self, read: Callable[[], tree.Expression]) -> tree.Expression:
        self._depth += 1
        limits.NESTING.check(self._depth, self.place())
        node = read()
        self._depth -= 1
        return node

    def expression(self) -> tree.Expression:
        """Read an expression, up to the first token that cannot continue it."""
        node: tree.Expression = infix(self, self.levels, self.power)
        return node

    def power(self, is_exponent: bool = False) -> tree.Expression:
        """Read -a^b as -(a^b), and a^b^c as a^(b^c). Tools differ, so call `on_ambiguity`."""
        negative = False
        while self.token in ("+", "-"):
            negative ^= self.take() == "-"
        node = self._primary()
        if self.token in ("^", "**"):
            place = self.place()
            if negative or is_exponent:
                self.on_ambiguity(place)
            self.take()
            node = tree.Power(node, self.nested(lambda: self.power(True)), place)
        return tree.Negation(node) if negative else node

    def _primary(self) -> tree.Expression:
        if self.kind == "number":
            place = self.place()
            node: tree.Expression = tree.Number(read_number(self.take(), place))
        elif self.accept("("):
            node = self.nested(self.expression)
            self.expect(")")
        elif self.kind == "name":
            node = self.reference(self.name())
        else:
            raise self.unexpected("a number, a name or '('")
        return node

    def arguments(self) -> tuple[tree.Expression, ...]:
        """Read the rest of a call, after its opening bracket."""
        found = [self.nested(self.expression)]
        while self.accept(","):
            found.append(self.nested(self.expression))
        self.expect(")")
        return tuple(found)

    def reference(self, name: tree.Name) -> tree.Expression:
        """Return the meaning of the name that was just taken, and read its arguments, if any."""
        self.network.used.setdefault(name.text, name.place)
        return name

    def on_ambiguity(self, place: Place) -> None:
        """Called at the power sign of -a^b, and at the second one of a^b^c."""
        hint = "add brackets: -(a^b) or (-a)^b, and a^(b^c) or (a^b)^c"
        raise InputError("this power can be read in two ways", place, hint)
