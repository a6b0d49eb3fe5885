"""Runs one question in a worker process, and prints its answer."""

import json
import sys
import time
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from typing import Any, TextIO

import click

import liepost
from liepost import tuning
from liepost.errors import InputError
from liepost.framework.asking import cut_short
from liepost.framework.load import entry_names, parse, read_source
from liepost.framework.results.base import Result
from liepost.framework.selection import default_name
from liepost.runtime import interrupts
from liepost.runtime.worker import CutShortError, Supervision, Worker, working


def print_whole(text: str, stream: TextIO | None = None) -> None:
    """Print a text that no interrupt may cut in a file. A pipe can block, so it is not guarded."""
    target = stream or sys.stdout
    with interrupts.held() if target and target.seekable() else nullcontext():
        click.echo(text, stream)


def show(result: Result, as_json: bool, as_latex: bool, digits: int | None = None) -> int:
    if as_json:
        print_whole(json.dumps(result.to_json(), indent=2, ensure_ascii=False))
    else:
        print_whole(result.to_latex(digits) if as_latex else result.to_text(digits))
        for remark in result.remarks:
            click.echo(remark, err=True)
    return result.exit_code


class _Spinner(ExitStack):
    """Shows the latest report on a terminal, once the work has taken a while."""

    def __init__(self) -> None:
        super().__init__()
        self.message, self.started = "reading the model", time.monotonic()
        self.status: Any = None

    def report(self, message: str) -> None:
        self.message = message

    def tick(self) -> None:
        elapsed = time.monotonic() - self.started
        if elapsed > tuning.QUIET_SECONDS and sys.stderr.isatty():
            from rich.console import Console
            from rich.text import Text

            if self.status is None:
                self.status = self.enter_context(Console(stderr=True).status(""))
            self.status.update(Text(f"{self.message} ({elapsed:.0f} s)"))


def _verify_in_archive(
    data: bytes, source: str, reading: dict[str, Any], options: dict[str, Any]
) -> Result:
    """Run `verify` on the entry that the certificate names."""
    from liepost.framework.results.storage import load_json

    stored = load_json(options.pop("certificate"))
    entry = stored.get("entry") if isinstance(stored, dict) else None
    result = liepost.verify(parse(data, source=source, entry=entry, **reading), stored, **options)
    return replace(result, options=f"--entry {entry} {result.options or ''}".strip())


def answer(command: str, options: dict[str, Any]) -> int:
    as_json, as_latex, timeout = (
        options.pop("json", False),
        options.pop("latex", False),
        options.pop("timeout", None),
    )
    if as_json and as_latex:
        raise InputError("give only one of --json and --latex")
    reading: dict[str, Any] = {
        key: options.pop(key) for key in ("entry", "set", "symbolic") if key in options
    }
    data, source = read_source(options.pop("model"))
    function = getattr(liepost, command)
    if command == "safety":
        from liepost.questions.safety.verb import search_seconds

        options["budget"] = search_seconds(timeout)

    def work() -> Result:
        if command == "verify" and "entry" not in reading and len(entry_names(data, source)) > 1:
            return _verify_in_archive(data, source, reading, options)
        result: Result = function(parse(data, source=source, **reading), **options)
        return result

    def unfinished(worker: Worker, reason: str, seconds: float) -> Result:
        from liepost.framework.results.storage import kind_of

        result = cut_short(kind_of(command) or Result, worker.partial, reason)
        return replace(result, backend=options.get("backend") or default_name(), seconds=seconds)

    def finish(result: Result) -> int:
        writes_proof = "certificate" in options and command not in ("verify", "invariants")
        if writes_proof and result.status != "proved":
            click.echo("note: nothing was proved, so no certificate was written", err=True)
        return show(result, as_json, as_latex, digits)

    digits, result = options.pop("digits", None), None
    # A signal takes effect at the end of this block, once the partial result is printed.
    with interrupts.held():
        with (
            _Spinner() as spinner,
            working(work, Supervision(timeout, None, spinner.report, True), True) as worker,
        ):
            try:
                while not worker.is_done() and not interrupts.is_pending():
                    spinner.tick()
                result = worker.result
            except CutShortError as error:
                result = unfinished(worker, str(error), timeout)
        if result is None and worker.partial is not None:
            seconds = round(time.monotonic() - worker.started, 4)
            result = unfinished(worker, "the work was interrupted", seconds)
        if result is None or interrupts.is_pending():
            if result is not None:
                finish(result)
            return 130
    return finish(result)
