"""A child process in a group of its own, forked or spawned, that sends messages to its parent."""

import os
import pickle
import queue
import selectors
import signal
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import IO, Any

from liepost import limits, tuning
from liepost.runtime import interrupts

Send = Callable[[Any], None]
Main = Callable[[Send], None]
_HEADER = 8
# A fork by another thread would inherit a pipe's open end, and hide the death of its child.
_forking = threading.Lock()
_children: set["Child"] = set()


def parent_death_hook(parent: int) -> Callable[[], None]:
    """Return a call by which a child asks Linux to kill it when its parent is killed outright."""
    if sys.platform != "linux":
        return lambda: None
    import ctypes

    prctl = ctypes.CDLL(None).prctl

    def hook() -> None:
        prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
        if os.getppid() != parent:  # It died before the request was made.
            os.kill(os.getpid(), signal.SIGKILL)

    return hook


def _serve(main: Main, pipe: int, parent: int) -> None:
    def send(message: Any) -> None:
        data = pickle.dumps(message)
        stream.write(len(data).to_bytes(_HEADER) + data)
        stream.flush()

    parent_death_hook(parent)()
    _children.clear()
    interrupts.reset_in_child()
    if hasattr(signal, "SIGCHLD"):
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(2, 1)  # FLINT prints its last words on standard output.
    with limits.room(), open(pipe, "wb") as stream:
        main(send)


def serve_spawned(parent: int) -> None:
    payload = sys.stdin.buffer.read()
    _serve(lambda send: pickle.loads(payload)(send), os.dup(1), parent)


def _read_message(stream: IO[bytes]) -> bytes:
    def read(count: int) -> bytes:
        chunks = []
        while count and (chunk := stream.read(count)):
            chunks.append(chunk)
            count -= len(chunk)
        if count:
            raise EOFError
        return b"".join(chunks)

    return read(int.from_bytes(read(_HEADER)))


class Child(ABC):
    pid: int

    @abstractmethod
    def receive(self, seconds: float) -> bytes | None:
        """Return the next pickled message, or None if it is late. Raise EOFError at the end."""

    @abstractmethod
    def _reap(self) -> int | None:
        """Wait for the killed process, and release its pipe."""

    def stop(self) -> int | None:
        """End it along with its own children, and return its exit status if that is known.

        SIGTERM ends it at once, unless it holds interrupts to finish a file.
        """
        with interrupts.held():
            if self not in _children:
                return None
            _children.remove(self)
            self._signal(signal.SIGTERM)
            deadline = time.monotonic() + tuning.WORKER_GRACE
            with suppress(EOFError):
                while (left := deadline - time.monotonic()) > 0:
                    self._skip_output(left)
            self._signal(getattr(signal, "SIGKILL", signal.SIGTERM))
            return self._reap()

    def _skip_output(self, seconds: float) -> None:
        self.receive(seconds)

    def _signal(self, number: int) -> None:
        for kill in (os.kill, os.killpg) if hasattr(os, "killpg") else (os.kill,):
            with suppress(OSError):
                kill(self.pid, number)


class Forked(Child):
    def __init__(self, main: Main) -> None:
        parent = os.getpid()
        with _forking:
            reader, writer = os.pipe()
            try:
                self.pid = os.fork()
            except OSError:
                os.close(reader)
                os.close(writer)
                raise
            os.close(writer if self.pid else reader)
        if not self.pid:
            try:
                os.setsid()
                _serve(main, writer, parent)
            finally:
                os._exit(0)
        self._stream = open(reader, "rb", buffering=0)  # noqa: SIM115

    def _is_readable(self, seconds: float) -> bool:
        # Unlike select, poll takes descriptors past 1,024. A signal's handler needs its own.
        with selectors.PollSelector() as selector:
            selector.register(self._stream, selectors.EVENT_READ)
            return bool(selector.select(seconds))

    def receive(self, seconds: float) -> bytes | None:
        return _read_message(self._stream) if self._is_readable(seconds) else None

    def _skip_output(self, seconds: float) -> None:
        # An interrupt may have left the stream in the middle of a message.
        if self._is_readable(seconds) and not self._stream.read(1 << 16):
            raise EOFError

    def _reap(self) -> int | None:
        self._stream.close()
        try:
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        except ChildProcessError:  # The host ignores SIGCHLD, so the child is gone already.
            return None


class Spawned(Child):
    """A new interpreter. A thread talks to it, since Windows cannot wait for a pipe."""

    def __init__(self, payload: bytes) -> None:
        import subprocess

        # The working folder comes last, so that a signal.py there hides nothing.
        here = os.getcwd()
        paths = sorted(map(os.path.abspath, sys.path), key=lambda path: path == here)
        program = (
            f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve_spawned; "
            f"serve_spawned({os.getpid()})"
        )
        with _forking:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", program, *paths],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
        self.pid = self._process.pid
        self._messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._talk, args=(payload,), daemon=True)
        self._thread.start()

    def _talk(self, payload: bytes) -> None:
        assert self._process.stdin and self._process.stdout
        with suppress(OSError), self._process.stdin:
            self._process.stdin.write(payload)
        with suppress(OSError, EOFError), self._process.stdout:
            while True:
                self._messages.put(_read_message(self._process.stdout))
        self._messages.put(b"")

    def receive(self, seconds: float) -> bytes | None:
        try:
            if message := self._messages.get(timeout=seconds):
                return message
        except queue.Empty:
            return None
        self._messages.put(b"")  # for the next call
        raise EOFError

    def _reap(self) -> int | None:
        status = self._process.wait()
        self._thread.join(1)
        return status or None


def start(main: Main, prefer_fork: bool = False) -> Child:
    """Run `main` in a child. A fork is quicker, but may inherit another thread's locks.

    Hold interrupts from before this call until the child is sure to be stopped.
    """
    can_fork, payload = hasattr(os, "fork"), None
    if not (can_fork and (prefer_fork or threading.active_count() == 1)):
        import cloudpickle

        # What cannot be pickled is forked after all.
        with suppress(Exception) if can_fork else nullcontext():
            payload = cloudpickle.dumps(main)
    _children.add(child := Spawned(payload) if payload else Forked(main))
    return child


def stop_all() -> None:
    """Stop every child, for a process that is about to exit without unwinding."""
    for child in list(_children):
        child.stop()
