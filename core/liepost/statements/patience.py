"""A limit on the time of the first step, so that a short file cannot ask for ever.

The translation expands whatever formulas a certificate holds, and does not count its arithmetic as
the checker does. The limit can only refuse a file, and never accept one.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import thread_time

from liepost.checker.arithmetic import allowance_left, spend
from liepost.dynamics.system import PolynomialSystem

_SECONDS_PER_PRODUCT, _SECONDS_PER_TERM, _TICK = 1.5e-6, 2e-3, 0.1


@contextmanager
def in_time(system: PolynomialSystem) -> Iterator[None]:
    """Raise `MalformedError` once this block outlasts what the file and the model can need.

    Only the main thread can be interrupted, and only where there is a timer of processor time.
    """
    is_free = hasattr(signal, "SIGVTALRM") and not callable(signal.getsignal(signal.SIGVTALRM))
    if not (is_free and threading.current_thread() is threading.main_thread()):
        yield
        return
    terms = sum(map(len, system.equation_polynomials()))
    end = thread_time() + allowance_left() * _SECONDS_PER_PRODUCT + terms * _SECONDS_PER_TERM

    def look(*_: object) -> None:
        if thread_time() > end:
            spend(allowance_left() + 1)

    signal.signal(signal.SIGVTALRM, look)
    signal.setitimer(signal.ITIMER_VIRTUAL, _TICK, _TICK)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        # By default, a tick that is still on its way would end the process.
        signal.signal(signal.SIGVTALRM, signal.SIG_IGN)
