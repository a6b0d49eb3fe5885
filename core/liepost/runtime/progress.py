"""How an algorithm tells whoever is waiting what it is doing, and what it has proved so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple


class Observer(NamedTuple):
    """Whoever waits for the work, and for how many seconds at most."""

    on_progress: Callable[[str], None] | None = None
    on_partial: Callable[[Any], None] | None = None
    seconds: float | None = None


_NOBODY = Observer()
_observer = ContextVar("observer", default=_NOBODY)


@contextmanager
def observed_by(observer: Observer) -> Iterator[None]:
    token = _observer.set(observer)
    try:
        yield
    finally:
        _observer.reset(token)


def report(message: str) -> None:
    if on_progress := _observer.get().on_progress:
        on_progress(message)


def may_be_cut_short() -> bool:
    """Tell whether a time limit or Ctrl-C may stop the work, so partial results are wanted."""
    return _observer.get().on_partial is not None


def time_limit() -> float | None:
    """Return the seconds after which the work is stopped, if there is such a limit."""
    return _observer.get().seconds


def checkpoint(result: Any) -> None:
    """Offer the result to show if the work is stopped before the next checkpoint."""
    if on_partial := _observer.get().on_partial:
        on_partial(result)
