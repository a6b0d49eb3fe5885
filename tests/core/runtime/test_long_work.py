import json
import os
import pty
import signal
import subprocess
import time
import uuid

import psutil
import pytest

import liepost as lp
from liepost.runtime.worker import Supervision, run_supervised
from support import COMMAND, hard_model, model, need_backend, run_json, texts


def marked_processes(mark):
    found = []
    for process in psutil.process_iter(["environ", "status"]):
        if (process.info["environ"] or {}).get("TEST_MARK") == mark and process.info[
            "status"
        ] != "zombie":
            found.append(process)
    return found


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize("backend", ["flint", "singular"])
def test_a_time_limit_holds_inside_a_backend(backend, tmp_path):
    need_backend(backend)
    mark = uuid.uuid4().hex
    code, answer = run_json(
        "invariants",
        hard_model(tmp_path),
        "--timeout",
        1.5,
        "--backend",
        backend,
        env={"TEST_MARK": mark},
    )
    assert (code, answer["status"], answer["complete"]) == (
        3,
        "unproved",
        False,
    ) and "time limit" in answer["notes"][-1]
    assert eventually(lambda: not marked_processes(mark))


def test_a_time_limit_returns_what_was_proved():
    found = lp.invariants(model("toda4"), 8, timeout=4)
    assert (found.status, found.complete) == ("unproved", False)
    assert "b1 + b2 + b3 + b4 - q1 - q2 - q3 - q4" in texts(found.generators)


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)]
)
def test_a_signal_leaves_no_process_behind(number, code, tmp_path):
    need_backend("singular")
    mark = uuid.uuid4().hex
    arguments = [*COMMAND, "invariants", hard_model(tmp_path), "--backend", "singular"]
    with subprocess.Popen(
        arguments, env={**os.environ, "TEST_MARK": mark}, stderr=subprocess.PIPE, text=True
    ) as process:
        assert eventually(lambda: any("Singular" in p.name() for p in marked_processes(mark)))
        process.send_signal(number)
        assert process.wait(30) == code and "Traceback" not in process.stderr.read()
    assert eventually(lambda: not marked_processes(mark))


def test_a_terminal_shows_progress_and_keeps_it_off_the_answer(tmp_path):
    screen, terminal = pty.openpty()
    arguments = [
        *COMMAND,
        "invariants",
        "example:toda4",
        "--degree",
        "8",
        "--timeout",
        "3",
        "--json",
    ]
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=terminal, env={**os.environ, "TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        with pytest.raises(OSError):
            while True:
                shown += os.read(screen, 4096) or os.read(-1, 1)
        assert json.loads(process.stdout.read())["status"] == "unproved"
    os.close(screen)
    assert b"guessing" in shown


@pytest.mark.parametrize("timeout", [None, 60])
def test_the_library_reports_progress(timeout):
    messages = []
    assert (
        lp.invariants(model("pendulum"), progress=messages.append, timeout=timeout).dimension == 2
    )
    assert any("proving" in message for message in messages)


def test_errors_and_crashes_come_back_from_the_worker():
    with pytest.raises(lp.InputError, match="'zeta' is not declared"):
        lp.invariants(model("pendulum"), over="zeta", timeout=60)
    with pytest.raises(lp.BackendError, match="signal 9"):
        run_supervised(lambda: os.kill(os.getpid(), signal.SIGKILL), Supervision())


def test_ctrl_c_prints_what_was_proved():
    program = """
import os, signal, time
from liepost.questions.invariants import verb
from liepost.runtime import progress
from liepost_plugins.cli.main import main
search = verb.invariants
def endless(system):
    progress.checkpoint(search(system, 2))
    time.sleep(1)
    os.kill(os.getppid(), signal.SIGINT)
    time.sleep(100)
verb.invariants = endless
main()
"""
    arguments = [COMMAND[0], "-c", program, "invariants", "example:pendulum"]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert (
        done.returncode == 130 and "x^2 + y^2 = 1" in done.stdout and "interrupted" in done.stderr
    )


def test_a_timeout_on_the_command_line_lifts_the_default_limit_of_minimize(tmp_path):
    path = tmp_path / "twins.lie"
    path.write_text("x' = sin(y)\ny' = sin(x)\nx(0) = 1\ny(0) = 1\n")
    program = f"import liepost.tuning; liepost.tuning.MINIMIZE_SECONDS = 0; {COMMAND[-1]}"

    def minimized(*flags):
        command = [*COMMAND[:-1], program, "minimize", path, "--json", *flags]
        return json.loads(subprocess.run(command, capture_output=True, timeout=240).stdout)

    assert any("--timeout allows it more" in note for note in minimized()["notes"])
    assert minimized("--timeout", "200")["dimension"] == 1
