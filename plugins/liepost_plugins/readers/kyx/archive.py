"""The entries of an archive, the blocks of an entry, and the tokens of a block."""

import re
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from liepost.plugin import InfixParser, InputError, Place, Token, did_you_mean, option
from liepost_plugins.readers.scanner import Scanner, token_pattern

_NOISE = re.compile(r'"(?:[^"\\]|\\.)*"|/\*.*?(?:\*/|\Z)|//[^\n]*', re.DOTALL)
_HEADER = re.compile(r'\b(?:ArchiveEntry|Theorem|Lemma|Exercise)\s+(?:\w+\s*:\s*)?"(#*)"')
_PART = re.compile(
    r"(?P<title>SharedDefinitions|Definitions|ProgramVariables|Problem|Tactic)\b\.?"
    r'|\w+\s+"#*"|End\b(?:\s+\w+)?\s*\.|\.|(?P<other>\w+|\S)'
)
_END = re.compile(r"\bEnd\s*\.")
_REFUSED = {
    "\\forall": "a quantifier",
    "\\exists": "a quantifier",
    "'": "a differential outside the left side of an equation",
    "^@": "a game",
    "∩": "a game",
    "×": "a game",
}
Block = tuple[str, list[Token]]


class Cursor(InfixParser):
    """A position in a block. Its errors name the constructs that are not supported."""

    ending, an_operand = "the end", "a term"

    def unexpected(self, wanted: str, hint: str | None = None) -> InputError:
        sign, _, place = self.next
        if sign in _REFUSED:
            return InputError(f'{_REFUSED[sign]} ("{sign}") is not supported', place)
        return super().unexpected(wanted, hint)


class Entry(NamedTuple):
    name: str
    start: int
    end: int


class Archive(Scanner):
    pattern = token_pattern(r"<->|->|<-|<=|>=|!=|::=|:=|\+\+|\^@|\\\w+")
    spellings: ClassVar = {
        "≤": "<=", "≥": ">=", "≠": "!=", "∧": "&", "∨": "|", "¬": "!", "→": "->", "←": "<-",
        "↔": "<->", "∪": "++", "∀": "\\forall", "∃": "\\exists", "−": "-",
    }  # fmt: skip

    def __init__(self, text: str, source: str) -> None:
        super().__init__(text, source)
        # Strings and comments are blanked in place, so that positions stay true.
        self.code = _NOISE.sub(
            lambda m: f'"{"#" * (len(m[0]) - 2)}"' if m[0][0] == '"' else " " * len(m[0]), self.text
        )
        headers = list(_HEADER.finditer(self.code))
        ends = [*(match.start() for match in headers[1:]), len(self.code)]
        self.entries = [
            Entry(self.text[slice(*m.span(1))], m.end(), end)
            for m, end in zip(headers, ends, strict=False)
        ] or [Entry("", 0, len(self.code))]
        self.shared_end = headers[0].start() if headers else 0

    def blocks(self, wanted: str | None) -> tuple[list[Block], list[Token]]:
        """Return the blocks of declarations that hold for an entry, and its problem."""
        _, start, end = self._choose(wanted)
        blocks = [*self._blocks(0, self.shared_end), *self._blocks(start, end)]
        problems = [tokens for title, tokens in blocks if title == "Problem"]
        if not problems:
            raise InputError("the model is empty: it has no 'Problem'", self.place(start))
        if len(problems) > 1:
            raise InputError("this entry has a second 'Problem'", problems[1][0].place)
        return [block for block in blocks if block[0] != "Problem"], problems[0]

    def _blocks(self, position: int, end: int) -> Iterator[Block]:
        while part := _PART.search(self.code, position, end):
            position, title, place = part.end(), part["title"], self.place(part.start())
            if part["other"]:
                hint = "the blocks are 'Definitions', 'ProgramVariables', 'Problem' and 'Tactic'"
                raise InputError(f"'{part['other'][:40]}' starts no known block", place, hint)
            if title:
                if not (closing := _END.search(self.code, position, end)):
                    raise InputError(f"'{title}' has no 'End.'", place)
                if title != "Tactic":
                    yield title, self._tokens(position, closing.start())
                position = closing.end()

    def _tokens(self, start: int, end: int) -> list[Token]:
        """Return the tokens of a block, without each hint @word(...)."""
        self.seek(start, end)
        tokens = []
        while self.next.kind != "end":
            tokens.append(self.take())
            if [token.kind for token in tokens[-3:]] == ["@", "name", "("]:
                del tokens[-3:]
                depth = 1
                while depth and self.next.kind != "end":
                    depth += {"(": 1, ")": -1}.get(self.take().kind, 0)
        return [*tokens, self.next]

    def _choose(self, wanted: str | None) -> Entry:
        """Return the entry with this number, name or last part of a name."""
        entries, place = self.entries, Place(self.source)
        if wanted is None:
            if len(entries) == 1:
                return entries[0]
            hint = f"choose one with {option('entry')}, or run 'liepost batch'"
            raise InputError(f"this archive has {len(entries)} problems", place, hint)
        if wanted.isascii() and wanted.isdigit():
            if len(wanted) > 9 or not 1 <= int(wanted) <= len(entries):
                cause = f"there is no entry {wanted}: they count from 1 to {len(entries)}"
                raise InputError(cause, place)
            return entries[int(wanted) - 1]
        found = [e for e in entries if e.name == wanted] or [
            e for e in entries if e.name.endswith(f"/{wanted}")
        ]
        if len(found) == 1:
            return found[0]
        if found:
            cause = f"{len(found)} entries are named '{wanted}'"
            raise InputError(cause, place, "choose one by its number")
        nearest = did_you_mean(wanted, (e.name.rpartition("/")[2] for e in entries))
        raise InputError(f"there is no entry '{wanted}'", place, nearest)
