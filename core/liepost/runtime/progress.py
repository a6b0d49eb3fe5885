"""How an algorithm tells whoever is waiting what it is doing, and what it has proved so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple


class Observer(NamedTuple):
    on_progress: Callable[[str], None] | None = None
    on_partial: Callable[[Any], None] | None = None


_observer: ContextVar[Observer | None] = ContextVar("observer", default=None)


@contextmanager
def observed_by(observer: Observer) -> Iterator[None]:
    token = _observer.set(observer)
    try:
        yield
    finally:
        _observer.reset(token)


def report(message: str) -> None:
    if (observer := _observer.get()) and observer.on_progress:
        observer.on_progress(message)


def may_be_cut_short() -> bool:
    """Return whether a time limit or Ctrl-C may stop the work, so partial results are wanted."""
    return bool((observer := _observer.get()) and observer.on_partial)


def checkpoint(result: Any) -> None:
    """Offer the result to show if the work is stopped before the next checkpoint."""
    if (observer := _observer.get()) and observer.on_partial:
        observer.on_partial(result)
