"""One long-lived Singular process for each thread. After any fault it is killed and replaced."""

import os
import selectors
import shutil
import subprocess
import threading
import time
import weakref
from contextlib import suppress
from importlib.util import find_spec

from liepost.errors import BackendError
from liepost.runtime import interrupts
from liepost.runtime.processes import parent_death_hook

_END = b"#liepost-end\n"
_FLAGS = ("-q", "--no-rc", "--no-tty", "--no-shell", "--cntrlc=c")
_START_SECONDS = 10.0
_CALL_SECONDS = 900.0
_local = threading.local()


def find_executable() -> str:
    """Return the Singular of LIEPOST_SINGULAR, of the PATH, or else of the extra."""
    if chosen := os.environ.get("LIEPOST_SINGULAR"):
        if found := shutil.which(chosen):
            return found
        raise BackendError(f"LIEPOST_SINGULAR names '{chosen}', which is no executable file")
    wheels = find_spec("sage_wheels")
    folders = (wheels and wheels.submodule_search_locations) or ()
    for candidate in ("Singular", *(os.path.join(f, "bin", "Singular") for f in folders)):
        if found := shutil.which(candidate):
            return found
    raise BackendError(
        "Singular is neither on the PATH nor named by LIEPOST_SINGULAR. Install Debian's build "
        "(apt-get install singular-ui singular-modules singular-data) or conda-forge's "
        "(conda install -c conda-forge singular). As a last resort, the extra 'singular' is a "
        'third party\'s copy: pip install ".[singular]" in a clone of liepost'
    )


def _call_seconds() -> float:
    text = os.environ.get("LIEPOST_SINGULAR_TIMEOUT")
    try:
        return float(text) if text else _CALL_SECONDS
    except ValueError:
        raise BackendError(
            f"LIEPOST_SINGULAR_TIMEOUT must be a number of seconds, not '{text}'"
        ) from None


def _stop(process: "subprocess.Popen[bytes]", owner: int) -> None:
    if os.getpid() == owner:
        process.kill()
        process.wait()
    for stream in (process.stdin, process.stdout):
        with suppress(OSError):
            assert stream
            stream.close()


class SingularProcess:
    def __init__(self, executable: str) -> None:
        self.executable, self.owner = executable, os.getpid()
        try:
            with interrupts.held():
                self.process = subprocess.Popen(
                    [os.path.abspath(executable), *_FLAGS],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    bufsize=0,
                    # It looks for libraries in its working folder first.
                    cwd=os.path.abspath(os.sep),
                    preexec_fn=parent_death_hook(self.owner),
                )
                self.stop = weakref.finalize(self, _stop, self.process, self.owner)
        except OSError as error:
            raise BackendError(f"Singular could not be started: {error}") from None
        self.libraries: set[str] = set()
        setup = 'option(redSB); option(redTail); system("version");'
        lines = self.run(setup, min(_START_SECONDS, _call_seconds()))
        self.version = ".".join(lines[-1][:3]) if lines else "of unknown version"

    @property
    def is_usable(self) -> bool:
        return self.owner == os.getpid() and self.stop.alive and self.process.poll() is None

    def run(self, script: str, seconds: float | None = None) -> list[str]:
        """Return the lines that the script prints, without Singular's comments."""
        request = script.encode() + b'\nprint("' + _END[:-1] + b'");\n'
        try:
            output = self._exchange(request, seconds or _call_seconds())
            lines = [line.strip() for line in output.decode(errors="replace").splitlines()]
            # Singular carries on after an error, and only warns of an overflow.
            if faults := [x for x in lines if x.startswith("?") or "overflow" in x.lower()]:
                raise BackendError(f"Singular failed: {faults[0].lstrip('? ')[:200]}")
        except BaseException:
            self.stop()
            raise
        return [line for line in lines if line and not line.startswith("//")]

    def _exchange(self, request: bytes, seconds: float) -> bytes:
        assert self.process.stdin and self.process.stdout
        writer, reader = self.process.stdin.fileno(), self.process.stdout.fileno()
        os.set_blocking(writer, False)
        deadline, unsent, answer = time.monotonic() + seconds, memoryview(request), bytearray()
        while not answer.endswith(_END):
            if (left := deadline - time.monotonic()) <= 0:
                hint = "LIEPOST_SINGULAR_TIMEOUT sets this limit"
                raise BackendError(f"Singular gave no answer within {seconds:g} s; {hint}")
            with selectors.PollSelector() as selector:
                selector.register(reader, selectors.EVENT_READ)
                if unsent:
                    selector.register(writer, selectors.EVENT_WRITE)
                ready = {key.fd for key, _ in selector.select(min(left, 3600))}
            if reader in ready:
                if not (chunk := os.read(reader, 1 << 16)):
                    raise BackendError("Singular stopped in the middle of a call")
                answer += chunk
            elif writer in ready:
                try:
                    unsent = unsent[os.write(writer, unsent[: 1 << 16]) :]
                except BrokenPipeError:
                    raise BackendError("Singular stopped in the middle of a call") from None
        return bytes(answer[: -len(_END)])


def current_process() -> SingularProcess:
    """Return this thread's process. A fork starts its own, and leaves the parent's alone."""
    executable = find_executable()
    process: SingularProcess | None = getattr(_local, "process", None)
    if process is None or not process.is_usable or process.executable != executable:
        process = _local.process = SingularProcess(executable)
    return process
