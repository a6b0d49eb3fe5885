"""Runs a batch, with its journal of rows, its progress bar and its summary."""

import json
import sys
from collections import Counter
from contextlib import ExitStack, closing
from itertools import chain
from typing import Any

import click
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from liepost.errors import InputError
from liepost.framework.batch import Batch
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
    timeout, memory = options.pop("timeout", 60.0), options.pop("memory", 4000.0)
    plan = Batch(command, options, timeout, memory)
    plan.validate()
    if not scheduler:
        get_backend(options.get("backend"))
    if output:
        check_writable(output, files)
    piped = list(plan.jobs(["-"])) if "-" in files else []
    files = [path for path in dict.fromkeys(files) if path != "-"]
    # Only the keys are kept here, so that a whole database need not fit in memory.
    keys = [job.key for job in chain(piped, plan.jobs(files))]
    with ExitStack() as stack:
        earlier, journal = resume(output, set(keys)) if output else ({}, None)
        if journal:
            stack.enter_context(journal)
        counts = Counter(earlier[key]["status"] for key in keys if key in earlier)
        resumed = counts.total()
        bar = Progress(
            *Progress.get_default_columns(),
            MofNCompleteColumn(),
            console=Console(stderr=True),
            disable=not sys.stderr.isatty(),
            transient=True,
            auto_refresh=False,  # Its thread would make forking unsafe.
            redirect_stdout=sys.stdout.isatty(),
        )
        task = stack.enter_context(bar).add_task(command, total=len(keys), completed=resumed)
        waiting = (job for job in chain(piped, plan.jobs(files)) if job.key not in earlier)
        if scheduler:
            rows = cluster_rows(plan, waiting, scheduler, bar.refresh)
        else:
            rows = plan.local_rows(waiting, jobs or 1, bar.refresh, warm=True)
        for row in stack.enter_context(closing(rows)):
            print_whole(json.dumps(row, ensure_ascii=False), journal)
            counts[row["status"]] += 1
            bar.advance(task)
    summary = ", ".join(f"{counts[s]} {s}" for s in ("proved", "refuted", "unproved", "error"))
    remark = f" ({resumed} from an earlier run)" if resumed else ""
    click.echo(f"{len(keys)} models: {summary}{remark}", err=True)
    return 0
