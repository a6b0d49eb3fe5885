"""The result of `verify`."""

from collections.abc import Iterator, Sequence

from liepost.framework.results.base import Line, Result, counted, section

# A large model has thousands of claims and conditions. The text shows a page of them.
_MOST_LINES, _MOST_CHARACTERS = 40, 1000


def _abridged(title: str, noun: str, formulas: Sequence[str]) -> Iterator[Line]:
    """Yield a section with the first formulas that are short, and count the others."""
    shown = [text for text in formulas if len(text) <= _MOST_CHARACTERS][:_MOST_LINES]
    yield from section(title, shown)
    if len(shown) < len(formulas):
        yield from (
            "",
            f"Shown: {len(shown)} of {counted(len(formulas), noun)}. The JSON form has all.",
        )


def _shortened(line: Line) -> Line:
    if isinstance(line, str) and len(line) > _MOST_CHARACTERS:
        start = line[:_MOST_CHARACTERS].rpartition(" ")[0]
        return f"{start} ... (the JSON form has the rest)"
    return line


class Verified(Result):
    """The verdict on a certificate. `options` are the flags that the certificate supplied."""

    command = "verify"
    optional_keys = ("reason", "options", "definitions")

    claim: str | None = None
    equations: Sequence[str] = ()
    reason: str | None = None
    options: str | None = None
    definitions: Sequence[str] | None = None

    def lines(self) -> Iterator[Line]:
        changed = f" with {self.options}" if self.options else ""
        if self.reason:
            yield f"Rejected{changed}: {self.reason}."
            return
        if self.claim == "safety":
            yield f"Verified{changed}: no unsafe state can be reached."
        elif not self.equations:
            yield f"Verified{changed}, but the certificate claims nothing."
        if self.equations:
            yield f"Verified{changed}, along every solution:"
            yield from _abridged("", "claim", self.equations)
            yield from _abridged("with", "definition", self.definitions or ())

    def _shown(self, digits: int | None) -> list[Line]:
        return list(map(_shortened, super()._shown(digits)))
