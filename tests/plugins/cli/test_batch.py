import json
import os
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from distributed import Client, LocalCluster

import liepost as lp
from support import COMMAND, EXAMPLES, hard_model, run

ARCHIVE = "".join(
    f'ArchiveEntry "{name}"\nProgramVariables Real x; End.\nProblem x = 1 -> [{{x\' = {rate}}}] x > 0 End.\nEnd.\n'
    for name, rate in (("grows", "x"), ("falls", "-1"), ("broken", "y"))
)


def rows(text):
    return [json.loads(line) for line in text.splitlines()]


def by_name(found, key):
    return {os.path.basename(row["file"]): row.get(key) for row in found}


def test_a_failure_costs_one_row(tmp_path):
    (tmp_path / "bad.lie").write_text("x' = 2x")
    files = [
        EXAMPLES / "pendulum.lie",
        tmp_path / "bad.lie",
        tmp_path / "absent.lie",
        hard_model(tmp_path),
        "example:running",
    ]
    done = run("batch", "invariants", *files, "--jobs", 2, "--timeout", 4)
    assert by_name(rows(done.stdout), "exit_code") == {
        "pendulum.lie": 0,
        "bad.lie": 2,
        "absent.lie": 2,
        "hard.lie": 3,
        "example:running": 0,
    }
    assert by_name(rows(done.stdout), "dimension")["example:running"] == 3
    assert (done.returncode, done.stderr) == (
        0,
        "5 models: 2 proved, 0 refuted, 1 unproved, 2 error\n",
    )


def test_the_memory_limit():
    (row,) = rows(
        run("batch", "invariants", "example:toda4", "--degree", 8, "--memory", 150).stdout
    )
    assert row["status"] == "unproved" and "memory limit" in row["notes"][-1]


def test_an_archive_expands_on_any_executor(tmp_path):
    (path := tmp_path / "three.kyx").write_text(ARCHIVE)
    with ThreadPoolExecutor(2) as pool:
        found = {
            row["name"]: (row["entry"], row["status"]) for row in lp.batch("safety", [path], pool)
        }
    assert found == {"grows": (1, "proved"), "falls": (2, "refuted"), "broken": (3, "error")}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_resumes(number, tmp_path):
    journal, fast = tmp_path / "rows.jsonl", EXAMPLES / "running.lie"
    arguments = [
        "batch",
        "invariants",
        fast,
        hard_model(tmp_path),
        EXAMPLES / "sir.lie",
        "--timeout",
        "4",
        "--output",
        journal,
    ]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (
            journal.exists() and journal.read_text().endswith("\n")
        ):
            pass
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == (130 if number == signal.SIGINT else -9)
    first = journal.read_text()
    journal.write_text(first + '{"file": "half a li')
    assert "(1 from an earlier run)" in run(*arguments).stderr
    assert journal.read_text().startswith(first)
    assert [os.path.basename(row["file"]) for row in rows(journal.read_text())] == [
        "running.lie",
        "hard.lie",
        "sir.lie",
    ]


def test_other_options_are_run_again_and_other_files_are_left_alone(tmp_path):
    journal = tmp_path / "rows.jsonl"
    for degree in (1, 2, 2):
        run("batch", "laws", "example:sir", "--degree", degree, "--output", journal)
    assert [row["dimension"] for row in rows(journal.read_text())] == [1, 2]
    journal.write_text("my notes")
    assert run("batch", "laws", "example:sir", "--output", journal).returncode == 2
    assert journal.read_text() == "my notes"
    assert run("batch", "complete", "example:sir", "--degree", 1).returncode == 2


@pytest.mark.parametrize(("name", "is_noted"), [("r.csv", True), ("r.jsonl", False)])
def test_a_suffix_of_another_format_gets_a_note(name, is_noted, tmp_path):
    done = run("batch", "laws", "example:sir", "--degree", 1, "--output", tmp_path / name)
    assert [row["dimension"] for row in rows((tmp_path / name).read_text())] == [1]
    assert (done.returncode, "JSON Lines" in done.stderr) == (0, is_noted)


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    """The names are relative to a folder that the workers are not in, so they cannot open them."""
    names = [f"m{k}.lie" for k in range(1, 11)]
    for k, name in enumerate(names, start=1):
        (tmp_path / name).write_text(f"x' = {k}\ny' = 1")
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            local_directory=str(tmp_path / "dask"),
        ) as cluster,
        Client(cluster) as client,
    ):
        victim = next(iter(client.run(os.getpid).values()))
        arguments = [
            *COMMAND,
            "batch",
            "laws",
            *names,
            "--degree",
            "1",
            "--scheduler",
            cluster.scheduler_address,
        ]
        with subprocess.Popen(
            arguments, stdout=subprocess.PIPE, text=True, cwd=tmp_path
        ) as process:
            first = process.stdout.readline()
            os.kill(victim, signal.SIGKILL)
            found = rows(first + process.stdout.read())
    assert process.returncode == 0 and len(found) == 10
    assert {name: laws[0]["fluxes"] for name, laws in by_name(found, "laws").items()} == {
        name: ["x - y" if k == 1 else f"x - {k}*y"] for k, name in enumerate(names, start=1)
    }


def test_a_dead_worker_costs_its_own_row_and_runs_again(tmp_path):
    journal = tmp_path / "rows.jsonl"
    files = [hard_model(tmp_path), "example:running", "example:twins"]
    arguments = ["batch", "invariants", *files, "--timeout", "3", "--output", journal]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.DEVNULL) as process:
        while not (workers := psutil.Process(process.pid).children()):
            time.sleep(0.02)
        workers[0].kill()
    assert [row["status"] for row in rows(journal.read_text())] == ["error", "proved", "proved"]
    run(*arguments)
    assert [row["status"] for row in rows(journal.read_text())] == ["proved", "proved", "unproved"]


def test_a_scheduler_that_has_no_workers_and_then_dies():
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        arguments = ["batch", "laws", "example:sir", "--scheduler", cluster.scheduler_address]
        process = subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True)
        assert "has no workers" in process.stderr.readline()
    said = process.communicate(timeout=100)[1]
    assert process.returncode == 4 and "has stopped" in said and "Traceback" not in said
