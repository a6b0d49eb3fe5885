"""The errors that liepost raises, each with the exit code of its command."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

_as_flags = ContextVar("as_flags", default=False)


def spells_flags() -> bool:
    """Tell whether the question comes from the command line."""
    return _as_flags.get()


@contextmanager
def spelling_flags(is_on: bool = True) -> Iterator[None]:
    """Make `option` spell the flags of the command line, for a block."""
    token = _as_flags.set(is_on)
    try:
        yield
    finally:
        _as_flags.reset(token)


def option(name: str, value: object = None) -> str:
    """Return an option as its user would write it. Call it as the message is made.

    >>> option("keep_trivial"), option("degree", 2), option("radical", "real")
    ('keep_trivial', 'degree=2', "radical='real'")
    >>> with spelling_flags():
    ...     option("keep_trivial", True), option("degree", 2), option("radical", "real")
    ('--keep-trivial', '--degree 2', '--radical real')
    """
    if not spells_flags():
        return name if value is None else f"{name}={value!r}"
    flag = f"--{name.replace('_', '-')}"
    return flag if value is None or value is True else f"{flag} {value}"


class Place(NamedTuple):
    """A position in some input. Lines and columns count from 1; 0 means unknown."""

    source: str
    line: int = 0
    column: int = 0
    text: str = ""

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.source, self.line, self.column) if part)

    def excerpt(self) -> str:
        """Return the line, or the part of a long one around the column, with a caret beneath."""
        start = max(0, self.column - 70)
        shown = self.text[start : start + 110].replace("\t", " ")
        shown = "".join(c if c.isprintable() else " " for c in shown)
        return f"  {shown}\n  {' ' * (self.column - 1 - start)}^"


class LiepostError(Exception):
    """The base of every error that liepost raises on purpose."""

    exit_code = 2


class InputError(LiepostError):
    """A model, a formula or an option is at fault."""

    def __init__(self, cause: str, place: Place | None = None, hint: str | None = None) -> None:
        lines = [f"{place}: {cause}" if place else cause]
        if place and place.text and place.column:
            lines.append(place.excerpt())
        if hint:
            lines.append(f"hint: {hint}")
        super().__init__("\n".join(lines))
        self.cause, self.place, self.hint = cause, place, hint


class LimitError(InputError):
    """The input is past one of the documented size limits."""


class UndefinedError(InputError):
    """An operation has no real value, such as 1/0 or log(-1)."""


class InconsistentError(LiepostError):
    """The equations contradict each other, so the model has no solution."""

    exit_code = 1


class ResourceError(LiepostError):
    """A limit on time or memory was reached before there was any result."""

    exit_code = 3


class BackendError(LiepostError):
    """A backend or an optional package is missing, or has failed."""

    exit_code = 4


class UnsupportedError(BackendError):
    """A backend declines an optional job."""


def missing_extra(job: str, extra: str) -> BackendError:
    """Return the error that tells how to install the extra that a job needs."""
    return BackendError(
        f"{job} needs the extra '{extra}'. In a clone of liepost, install it with: "
        f'pip install ".[{extra}]" (or, where liepost is already installed: '
        f'pip install "liepost[{extra}]")'
    )


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """Return a hint that names the known name nearest to `name`."""
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold()[:100], by_folded, n=1, cutoff=0)
    return f"the nearest known name is '{by_folded[nearest[0]]}'" if nearest else None


def name_lines(places: Iterable[Place | None]) -> str:
    """Return 'line 3' or 'lines 3, 4 and 7', or the source's name where it has no lines."""
    known = [place for place in places if place]
    lines = [str(line) for line in sorted({place.line for place in known if place.line})]
    if not lines:
        return ", ".join(sorted({place.source for place in known})) or "the model"
    if len(lines) > 12:
        lines[12:] = [f"{len(lines) - 12} more"]
    *first, last = lines
    return f"lines {', '.join(first)} and {last}" if first else f"line {last}"
