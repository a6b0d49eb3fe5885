"""The entry point. It catches Ctrl-C and SIGTERM first, and only then imports the rest."""

import atexit
import gc
import os
import signal
import sys

from liepost_plugins.cli.signals import exit_interrupted, ignore_signals


def run(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    from liepost.runtime.memory import rare_collections

    with rare_collections():  # Imports leave no garbage either.
        from liepost_plugins.cli.dispatch import dispatch

        return dispatch(arguments)


def main() -> None:
    signal.signal(signal.SIGTERM, exit_interrupted)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is in a background job
        signal.signal(signal.SIGINT, exit_interrupted)
    # Python drops the handlers as it shuts down. By then there is nothing left to interrupt.
    atexit.register(ignore_signals)
    # The matrices are too small to gain from threads, and starting the pool takes a while.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding="utf-8", errors="backslashreplace")
    code = run()
    # The interpreter would search all objects for cycles as it exits.
    gc.freeze()
    sys.exit(code)
