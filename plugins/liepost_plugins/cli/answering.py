"""Runs one question in a worker process, and prints its answer."""

import json
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from typing import Any, TextIO

import click

from liepost import tuning
from liepost.errors import InputError
from liepost.framework.asking import cut_short
from liepost.framework.certifying import detached
from liepost.framework.hooks import Question
from liepost.framework.load import entry_names, parse, read_source
from liepost.framework.registry import imported
from liepost.framework.results.base import Result
from liepost.framework.selection import default_name
from liepost.runtime import interrupts
from liepost.runtime.worker import CutShortError, Supervision, Worker, working
from liepost.translate.system import System


def print_whole(text: str, stream: TextIO | None = None) -> None:
    """Print a text that no interrupt may cut in a file. A pipe can block, so it is not guarded."""
    target = stream or sys.stdout
    with interrupts.held() if target and target.seekable() else nullcontext():
        click.echo(text, stream)


def show(result: Result, as_json: bool, as_latex: bool, digits: int | None = None) -> int:
    """Print a result, and return its exit code."""
    if as_json:
        print_whole(json.dumps(result.to_json(), indent=2, ensure_ascii=False))
    else:
        print_whole(result.to_latex(digits) if as_latex else result.to_text(digits))
        for remark in result.remarks:
            click.echo(remark, err=True)
    return result.exit_code


class _Spinner(ExitStack):
    """The latest report, shown on a terminal once the work has taken a while."""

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


def _work(question: Question, options: dict[str, Any]) -> Callable[[], Result]:
    """Read the model's file, and return the call that parses it and asks the question."""
    reading = {key: options.pop(key) for key in ("set", "symbolic") if key in options}
    entry = options.pop("entry", None)
    data, source = read_source(options.pop("model"))
    function = imported(question, question.function)

    def system_of(chosen: str | None) -> System:
        return parse(data, source=source, entry=chosen, **reading)

    def work() -> Any:
        if question.for_archives and entry is None and len(entry_names(data, source)) > 1:
            return imported(question, question.for_archives)(system_of, **options)
        return detached(function(system_of(entry), **options))

    return work


def _await(worker: Worker, spinner: _Spinner) -> tuple[str, float] | None:
    """Wait for the result. If the work is stopped first, return why, and after how long."""
    try:
        while not worker.is_done():
            if interrupts.is_pending():
                return "the work was interrupted", round(time.monotonic() - worker.started, 4)
            spinner.tick()
    except CutShortError as error:
        return str(error), worker.supervision.seconds or 0
    return None


def answer(question: Question, options: dict[str, Any]) -> int:
    """Ask the question with the options of its command, and return the exit code."""
    as_json, as_latex = options.pop("json", False), options.pop("latex", False)
    timeout, digits = options.pop("timeout", None), options.pop("digits", None)
    if as_json and as_latex:
        raise InputError("give only one of --json and --latex")
    work = _work(question, options)

    def finish(result: Result) -> int:
        for o in question.options:
            if o.needs_proof and o.name in options and result.status != "proved":
                cause = "the work was stopped" if stopped else "nothing was proved"
                click.echo(f"note: {cause}, so no {o.name} was written", err=True)
        return show(result, as_json, as_latex, digits)

    # A signal takes effect at the end of this block, once the partial result is printed.
    with interrupts.held():
        with (
            _Spinner() as spinner,
            working(work, Supervision(timeout, None, spinner.report, True), True) as worker,
        ):
            stopped = _await(worker, spinner)
        result = worker.result
        if stopped and (worker.partial is not None or not interrupts.is_pending()):
            result = cut_short(imported(question, question.result), worker.partial, stopped[0])
            backend = options.get("backend") or default_name()
            result = replace(result, backend=backend, seconds=stopped[1])
        if interrupts.is_pending():
            if result is not None:
                finish(result)
            return 130
    return finish(result)
