"""What the command does at Ctrl-C and SIGTERM. It is imported before anything heavy."""

import os
import signal
import sys

_PID = os.getpid()


def ignore_signals() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)


def exit_interrupted(*_: object) -> None:
    """Stop the workers and exit. An exception could be lost in an import or a finalizer."""
    if os.getpid() != _PID:  # A fork that has not yet set its own handlers.
        return
    try:
        ignore_signals()
        # No worker exists before this module has been imported to its end.
        if stop_all := getattr(sys.modules.get("liepost.runtime.processes"), "stop_all", None):
            stop_all()
        erase_line_and_show_cursor = b"\r\x1b[K\x1b[?25h" if os.isatty(2) else b""
        os.write(2, erase_line_and_show_cursor + b"interrupted\n")
    finally:
        os._exit(130)
