"""The entry point. It catches Ctrl-C and SIGTERM first, and only then imports the rest."""

import atexit
import gc
import os
import signal
import sys

_PID = os.getpid()


def _ignore_signals() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)


def exit_interrupted(*_: object) -> None:
    """Stop the workers and exit. An exception could be lost in an import or a finalizer."""
    if os.getpid() != _PID:  # A fork that has not yet set its own handlers.
        return
    try:
        _ignore_signals()
        # No worker exists before this module has been imported to its end.
        if stop_all := getattr(sys.modules.get("liepost.runtime.processes"), "stop_all", None):
            stop_all()
        erase_line_and_show_cursor = b"\r\x1b[K\x1b[?25h" if os.isatty(2) else b""
        os.write(2, erase_line_and_show_cursor + b"interrupted\n")
    finally:
        os._exit(130)


def run(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    from liepost_plugins.cli.dispatch import dispatch

    return dispatch(arguments)


def main() -> None:
    signal.signal(signal.SIGTERM, exit_interrupted)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is in a background job
        signal.signal(signal.SIGINT, exit_interrupted)
    # Python drops the handlers as it shuts down. By then there is nothing left to interrupt.
    atexit.register(_ignore_signals)
    # The matrices are too small to gain from threads, and starting the pool takes a while.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding="utf-8", errors="backslashreplace")
    code = run()
    # The interpreter would search all objects for cycles as it exits.
    gc.freeze()
    sys.exit(code)
