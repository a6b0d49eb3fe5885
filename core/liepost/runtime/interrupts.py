"""Keeps Ctrl-C and SIGTERM out of steps that must not be left half done.

Python runs a signal's handler between any two instructions. An exception from it is lost in a
fork hook, and elsewhere it can part a new process from the code that would stop it.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

SIGNALS = frozenset({signal.SIGINT, signal.SIGTERM})
_CAN_BLOCK = hasattr(signal, "pthread_sigmask")
_postponed: list[int] = []


def _postpone(number: int, _frame: object) -> None:
    _postponed.append(number)


def _deliver() -> None:
    for _ in range(len(_postponed)):
        signal.raise_signal(_postponed.pop())


def _is_replaceable(handler: object) -> bool:
    """A host's own handler may have a part in C, which `signal.signal` would not put back."""
    is_ours = getattr(handler, "__module__", "").startswith("liepost")
    return is_ours or handler in (signal.SIG_DFL, signal.default_int_handler)


@contextmanager
def held() -> Iterator[None]:
    """Delay both signals until the block ends. A child process starts with them blocked."""
    with ExitStack() as undo:
        if _CAN_BLOCK:
            before = signal.pthread_sigmask(signal.SIG_BLOCK, ())
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
            signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
        # Another thread can still take a signal, and then the main thread runs its handler.
        if threading.current_thread() is threading.main_thread():
            undo.callback(_deliver)
            for number in SIGNALS:
                if _is_replaceable(handler := signal.getsignal(number)):
                    undo.callback(signal.signal, number, handler)
                    signal.signal(number, _postpone)
        yield


def is_pending() -> bool:
    """Tell whether a signal waits for the end of a `held` block."""
    blocked = SIGNALS & signal.sigpending() if _CAN_BLOCK else ()
    return any(signal.getsignal(n) != signal.SIG_IGN for n in (*_postponed, *blocked))


def reset_in_child() -> None:
    """Let both signals end this new process. A Ctrl-C that came so far is its parent's."""
    _postponed.clear()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    if _CAN_BLOCK:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)
