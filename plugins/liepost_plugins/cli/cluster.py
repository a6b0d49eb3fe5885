"""Runs a batch on a Dask cluster, and tells the user if that has no workers or dies."""

import logging
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import click

from liepost import tuning
from liepost.errors import BackendError, missing_extra
from liepost.framework.batch import Batch, Job, Rows, Tick


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler", "cluster") from None
    # Dask logs a traceback for each thing that a lost scheduler interrupts.
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        return Client(address, timeout=tuning.SCHEDULER_SECONDS)
    except Exception as error:
        raise BackendError(f"cannot reach the Dask scheduler at {address}: {error}") from None


def cluster_rows(plan: Batch, jobs: Iterable[Job], address: str, on_tick: Tick) -> Rows:
    """Yield each job's row from the cluster whose scheduler has this address."""
    client, had_workers, asked = _connect(address), True, 0.0

    def watch(at_once: bool = False) -> None:
        nonlocal had_workers, asked
        on_tick()
        if not at_once and time.monotonic() < asked + 1:
            return
        try:
            if client.status != "running":
                raise ConnectionError
            has_workers = bool(client.nthreads(callback_timeout=tuning.SCHEDULER_SECONDS))
        except Exception:
            raise BackendError(
                f"the Dask scheduler at {address} has stopped; "
                "with --output, the same command resumes the run"
            ) from None
        if had_workers and not has_workers:
            hint = f"start one with 'dask worker {address}'"
            click.echo(f"note: the scheduler has no workers, so the batch waits; {hint}", err=True)
        had_workers, asked = has_workers, time.monotonic()

    try:
        watch()
        for row in plan.rows(jobs, client.get_executor(pure=False), watch):
            if row.get("retry"):
                watch(at_once=True)
            yield row
    finally:
        with suppress(Exception):
            client.close(timeout=2)
