"""Runs a batch, with its journal of rows, its progress bar and its summary."""

import json
import sys
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from liepost.errors import InputError, Place
from liepost.framework.batch import Batch, Row
from liepost.framework.selection import get_backend
from liepost.runtime.files import check_writable
from liepost_plugins.cli.answering import print_whole
from liepost_plugins.cli.cluster import cluster_rows
from liepost_plugins.cli.journal import resume


def screen(options: dict[str, Any]) -> int:
    """Run a batch with the options of its command, and return the exit code."""
    command, files = options.pop("command"), options.pop("files")
    jobs, scheduler, output = (options.pop(key, None) for key in ("jobs", "scheduler", "output"))
    if jobs and scheduler:
        raise InputError("give only one of --jobs and --scheduler")
    options.pop("json", None)
    timeout, memory = options.pop("timeout"), options.pop("memory")
    plan = Batch(command, options, timeout, memory)
    plan.validate()
    if not scheduler:
        get_backend(options.get("backend"))
    files = list(dict.fromkeys(files))
    with ExitStack() as stack:
        earlier: dict[str, Row] = {}
        journal = None
        if output:
            check_writable(output, files)
        # Only the keys are kept here, so that a whole database need not fit in memory.
        piped = list(plan.jobs(["-"])) if "-" in files else []
        files = [path for path in files if path != "-"]
        keys = [job.key for job in piped] + [job.key for job in plan.jobs(files)]
        if output:
            try:
                earlier = resume(output, set(keys))
                journal = stack.enter_context(
                    open(output, "a", encoding="utf-8", errors="backslashreplace")
                )
            except OSError as error:
                raise InputError(
                    f"cannot write this file: {error.strerror}", Place(output)
                ) from None
            if (suffix := Path(output).suffix).lower() not in ("", ".jsonl", ".ndjson"):
                note = f"{output} holds JSON Lines, one object for each model, despite its {suffix}"
                click.echo(f"note: {note}; the usual suffix is .jsonl", err=True)
        counts = Counter(earlier[key]["status"] for key in keys if key in earlier)
        resumed = counts.total()
        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        bar = Progress(
            *columns,
            console=Console(stderr=True),
            disable=not sys.stderr.isatty(),
            transient=True,
            auto_refresh=False,  # Its thread would make forking unsafe.
            redirect_stdout=sys.stdout.isatty(),
        )
        task = stack.enter_context(bar).add_task(command, total=len(keys), completed=resumed)
        waiting = (
            job for part in (piped, plan.jobs(files)) for job in part if job.key not in earlier
        )
        if scheduler:
            rows = cluster_rows(plan, waiting, scheduler, bar.refresh)
        else:
            rows = plan.local_rows(waiting, jobs or 1, bar.refresh, warm=True)
        stack.callback(getattr(rows, "close"))  # noqa: B009
        for row in rows:
            print_whole(json.dumps(row, ensure_ascii=False), journal)
            counts[row["status"]] += 1
            bar.advance(task)
    summary = ", ".join(
        f"{counts[status]} {status}" for status in ("proved", "refuted", "unproved", "error")
    )
    click.echo(
        f"{len(keys)} models: {summary}" + (f" ({resumed} from an earlier run)" if resumed else ""),
        err=True,
    )
    return 0
