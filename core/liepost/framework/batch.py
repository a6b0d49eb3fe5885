"""`batch`: one question for many models, on any executor. A job carries its model's bytes along."""

import inspect
import json
import os
import sys
import time
from collections.abc import Callable, Container, Generator, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import suppress
from functools import partial
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from liepost import tuning
from liepost.errors import (
    InputError,
    LiepostError,
    ResourceError,
    did_you_mean,
    option,
    spelling_flags,
    spells_flags,
)
from liepost.framework.asking import Options, cut_short
from liepost.framework.certifying import detached
from liepost.framework.hooks import Option, Question
from liepost.framework.load import entry_names, parse, read_source
from liepost.framework.registry import imported, questions
from liepost.framework.results.base import Result
from liepost.runtime import interrupts
from liepost.runtime.files import PathLike
from liepost.runtime.worker import CutShortError, Supervision, Worker, WorkerDiedError

Row = dict[str, Any]
Rows = Generator[Row, None, None]
Tick = Callable[[], None]
# The batches whose caller has left. An executor's threads get no Ctrl-C, and look here instead.
_abandoned: set[bytes] = set()


class Job(NamedTuple):
    """One model of a batch. `key` changes with its content, the question and the limits."""

    key: str
    file: str
    entry: int | None
    name: str | None
    data: bytes
    error: LiepostError | None = None


def is_batched(question: Question) -> bool:
    """Tell whether a batch can ask the question. Its workers may share no files with the user."""
    return not any(o.kind is Path and (o.required or o.positional) for o in question.options)


def flag_name(declared: Option) -> str:
    """Return an option's name on a batch's command line, where CLAIMS... become --claim."""
    is_list = declared.positional and declared.repeats
    return declared.name.removesuffix("s") if is_list else declared.name


class Batch(NamedTuple):
    """A question with its options, and the limits for each model."""

    command: str
    options: Mapping[str, Any]
    timeout: float | None
    memory: float | None

    @property
    def question(self) -> Question:
        known = {name: question for name, question in questions().items() if is_batched(question)}
        if self.command not in known:
            cause = f"batch cannot run '{self.command}'"
            raise InputError(cause, hint=did_you_mean(self.command, known))
        return known[self.command]

    def validate(self) -> None:
        """Raise an `InputError` for an option that the question does not take, or lacks."""
        question = self.question
        keywords = inspect.signature(imported(question, question.function)).parameters.keys()
        allowed = {*keywords, *Options.__annotations__, *(o.name for o in question.options)}
        allowed -= {"progress", *(o.name for o in question.options if o.kind is Path)}
        for key in sorted(self.options.keys() - allowed):
            raise InputError(f"'{self.command}' takes no {option(key)} in a batch")
        for o in question.options:
            if (o.required or o.positional) and o.name not in self.options:
                name = flag_name(o) if spells_flags() else o.name
                raise InputError(f"'{self.command}' needs {option(name)}")

    def jobs(self, files: Iterable[PathLike]) -> Iterator[Job]:
        """Yield a job for each file, or for each problem of an archive."""
        setting = json.dumps(self, sort_keys=True, default=repr)
        for path in files:
            data, names, error = b"", list[str | None](), None
            try:
                data, source = read_source(path)
                names += entry_names(data, source)
            except LiepostError as caught:
                error = caught
            digest = sha256(data).hexdigest()
            for number, name in enumerate(names or [None], start=1):
                key = sha256(f"{setting} {str(path)!r} {digest} {number}".encode()).hexdigest()[:20]
                yield Job(key, str(path), None if name is None else number, name, data, error)

    def _answer(self, job: Job) -> tuple[Result, list[str]]:
        """Return the job's result, and the modules that it had to import."""
        before, options, question = set(sys.modules), dict(self.options), self.question
        reading = {key: options.pop(key) for key in ("set", "symbolic") if key in options}
        system = parse(job.data, source=job.file, entry=job.entry, **reading)
        result = imported(question, question.function)(system, **options)
        return detached(result), [name for name in sys.modules if name not in before]

    def _row(self, job: Job, worker: Worker, patience: float) -> Row | None:
        """Return the job's row, or None while its worker is still running."""
        try:
            try:
                if not worker.is_done(patience):
                    return None
                result = worker.result[0]
            except CutShortError as error:
                kind = imported(self.question, self.question.result)
                result = cut_short(kind, error.partial, str(error))
            row: Row = _label(job) | result.to_json() | {"exit_code": result.exit_code}
        except Exception as error:
            row = self.failed(job, error, retry=isinstance(error, WorkerDiedError))
        worker.stop()
        return row | {"seconds": round(time.monotonic() - worker.started, 4)}

    def run(self, job: Job, batch_id: bytes, as_flags: bool) -> Row:
        """Answer one job in a worker of an executor."""

        def watch() -> None:
            if batch_id in _abandoned:
                raise CancelledError

        with spelling_flags(as_flags):
            (row,) = self.local_rows([job], 1, watch)
        return row

    def local_rows(
        self, jobs: Iterable[Job], processes: int, on_tick: Tick = lambda: None, warm: bool = False
    ) -> Rows:
        """Run each model in a process of its own, so that one that dies costs only its row.

        With `warm`, this process imports what a worker had to, and later forks start with it.
        """
        waiting, running = iter(jobs), dict[Worker, Job]()
        supervision = Supervision(self.timeout, self.memory)
        try:
            while True:
                while len(running) < processes and (job := next(waiting, None)):
                    try:
                        if job.error:
                            raise job.error
                        with interrupts.held():
                            running[Worker(partial(self._answer, job), supervision)] = job
                    except Exception as error:
                        yield self.failed(job, error) | {"seconds": 0.0}
                if not running:
                    return
                for worker, job in list(running.items()):
                    if row := self._row(job, worker, tuning.WORKER_TICK / len(running) ** 2):
                        del running[worker]
                        _import(worker.result[1] if warm and worker.result else ())
                        yield row
                on_tick()
        finally:
            with interrupts.held():
                for worker in running:
                    worker.stop()

    def failed(self, job: Job, error: BaseException, retry: bool = False) -> Row:
        """Return the row of a job that ended in an error. A resumed batch may `retry` it."""
        known = isinstance(error, LiepostError)
        text = str(error) if known else f"{type(error).__name__}: {error}"
        status = "unproved" if isinstance(error, ResourceError) else "error"
        row = {"schema": Result.schema, "command": self.command, "status": status, "error": text}
        row["exit_code"] = getattr(error, "exit_code", 4)
        return _label(job) | row | ({"retry": True} if retry else {})

    def rows(self, jobs: Iterable[Job], executor: Executor, on_tick: Tick = lambda: None) -> Rows:
        """Yield each job's row as the executor finishes it."""
        waiting, running = iter(jobs), dict[Future[Row], Job]()
        batch_id = os.urandom(16)
        try:
            while True:
                while len(running) < tuning.BATCH_IN_FLIGHT and (job := next(waiting, None)):
                    try:
                        running[executor.submit(self.run, job, batch_id, spells_flags())] = job
                    except Exception as error:
                        yield self.failed(job, error, retry=True)
                if not running:
                    return
                finished = wait(running, tuning.QUIET_SECONDS, FIRST_COMPLETED).done
                on_tick()
                for future in finished:
                    job = running.pop(future)
                    try:
                        row = future.result()
                    except Exception as error:
                        row = self.failed(job, error, retry=True)
                    yield row
        except BaseException:
            _abandoned.add(batch_id)
            for future in running:
                future.cancel()
            raise


def _import(modules: Iterable[str]) -> None:
    for name in modules:
        if "." not in name or name.startswith("liepost"):
            with suppress(Exception):
                import_module(name)


def _label(job: Job) -> Row:
    entry = {} if job.entry is None else {"entry": job.entry, "name": job.name}
    return {"file": job.file, **entry, "key": job.key}


def batch(
    command: str,
    files: PathLike | Iterable[PathLike],
    executor: Executor | None = None,
    *,
    timeout: float | None = 60,
    memory: float | None = 4000,
    done: Container[str] = (),
    **options: Any,
) -> Iterator[Row]:
    """Ask one question of many models, and yield a JSON row for each as it finishes.

    Each model runs in a process of its own, so a failure costs its own row alone.

    Args:
        command: The name of a question, such as "laws".
        files: The models' paths, or one path. An archive gives a row for each of its problems.
        executor: Any `concurrent.futures.Executor`. Without one, the models run in turn.
        timeout: The seconds that each model may take.
        memory: The megabytes that each model may take.
        done: The `key`s of rows to skip, from an earlier run.
        options: The arguments of the question's function.

    >>> import liepost as lp
    >>> [row["dimension"] for row in lp.batch("laws", ["example:sir", "example:kdv"], degree=1)]
    [1, 0]
    """
    plan = Batch(command, options, timeout, memory)
    plan.validate()
    paths = [files] if isinstance(files, str | os.PathLike) else files
    jobs = (job for job in plan.jobs(paths) if job.key not in done)
    return plan.local_rows(jobs, 1) if executor is None else plan.rows(jobs, executor)
