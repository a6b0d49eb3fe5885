"""Runs a call under hard limits on time and memory.

No signal interrupts a running C call, and FLINT aborts on a failed allocation. So a hard limit,
and a clean Ctrl-C, need a process that can be killed along with its children.
"""

import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, NamedTuple

from liepost import limits, tuning
from liepost.errors import BackendError, LiepostError, ResourceError, spelling_flags, spells_flags
from liepost.runtime import interrupts, processes
from liepost.runtime.progress import Observer, observed_by

Call = Callable[[], Any]


class CutShortError(ResourceError):
    """A limit was reached. `partial` is the call's last checkpoint."""

    def __init__(self, reason: str = "", partial: Any = None) -> None:
        super().__init__(reason)
        self.partial = partial


class WorkerDiedError(BackendError):
    """The process ended without an answer."""


class Supervision(NamedTuple):
    """The limits of a call. With `wants_partial`, checkpoints are kept even without a limit."""

    seconds: float | None = None
    megabytes: float | None = None
    on_progress: Callable[[str], None] | None = None
    wants_partial: bool = False


def _answer(call: Call, supervision: Supervision, as_flags: bool, send: processes.Send) -> None:
    """Run the call in the child, and send its reports and then its result or error."""
    wants_partial = supervision.wants_partial or supervision.seconds is not None
    on_partial = (lambda result: send(("partial", result))) if wants_partial else None
    observer = Observer(lambda text: send(("progress", text)), on_partial, supervision.seconds)
    try:
        with observed_by(observer), spelling_flags(as_flags):
            send(("result", call()))
    except MemoryError:
        send(("error", ResourceError("the memory ran out")))
    except Exception as error:
        if not isinstance(error, LiepostError):
            import traceback

            error.add_note(traceback.format_exc())
        send(("error", error))


def _megabytes(pid: int) -> float:
    import psutil

    try:
        process = psutil.Process(pid)
        return float(sum(p.memory_info().rss for p in (process, *process.children(True))) / 1e6)
    except psutil.Error:
        return 0


class Worker:
    """A running call. Create it while interrupts are held, or through `working`."""

    def __init__(self, call: Call, supervision: Supervision, prefer_fork: bool = False) -> None:
        self.supervision, self.started = supervision, time.monotonic()
        self.partial: Any = None
        self.result: Any = None
        main = partial(_answer, call, supervision._replace(on_progress=None), spells_flags())
        self._child = processes.start(main, prefer_fork)
        self._measured = self.started

    def stop(self) -> int | None:
        return self._child.stop()

    def processor_seconds(self) -> float:
        import psutil

        try:
            return float(sum(psutil.Process(self._child.pid).cpu_times()[:2]))
        except psutil.Error:
            return 0

    def is_done(self, patience: float = tuning.WORKER_TICK) -> bool:
        """Wait this long at most for the result. Raise the call's error, or that of a limit."""
        try:
            while (message := self._child.receive(patience)) is not None:
                with limits.room():
                    kind, payload = pickle.loads(message)
                if kind == "result":
                    self.result = payload
                    return True
                if kind == "error":
                    raise payload
                if kind == "partial":
                    self.partial = payload
                elif self.supervision.on_progress:
                    self.supervision.on_progress(payload)
                if time.monotonic() > self._measured + tuning.WORKER_TICK:
                    break
                patience = 0
        except EOFError:
            status = self.stop()
            how = f" with signal {-status}" if status and status < 0 else ""
            cause = f"the computation died{how}; the usual cause is too little memory"
            raise WorkerDiedError(cause) from None
        self._check_limits()
        return False

    def _check_limits(self) -> None:
        seconds, megabytes, *_ = self.supervision
        now = time.monotonic()
        if seconds is not None and now > self.started + seconds:
            raise CutShortError(f"the time limit of {seconds:g} s was reached", self.partial)
        if now > self._measured + tuning.WORKER_TICK:
            self._measured = now
            if megabytes is not None and _megabytes(self._child.pid) > megabytes:
                reason = f"the memory limit of {megabytes:g} MB was reached"
                raise CutShortError(reason, self.partial)


@contextmanager
def working(call: Call, supervision: Supervision, prefer_fork: bool = False) -> Iterator[Worker]:
    """Start a worker that is stopped when the block ends, also if Ctrl-C comes as it starts."""
    with ExitStack() as stack:
        with interrupts.held():
            stack.callback((worker := Worker(call, supervision, prefer_fork)).stop)
        yield worker


def run_supervised(call: Call, supervision: Supervision) -> Any:
    with working(call, supervision) as worker:
        while not worker.is_done():
            pass
        return worker.result
