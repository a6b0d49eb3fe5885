import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import liepost as lp
from liepost.runtime.worker import Supervision, working
from liepost_backends.singular.process import SingularProcess, current_process, find_executable
from support import hard_model, model, need_backend, run, run_json, texts


@pytest.fixture(autouse=True)
def singular():
    need_backend("singular")


def works():
    return texts(lp.precondition(model("running"), "x^2 = x*y", backend="singular").ideal) == [
        "x^2 - x*y",
        "x*y^2 - y^3",
    ]


def test_a_crash_in_mid_call(tmp_path):
    threading.Timer(1, current_process().process.kill).start()
    with pytest.MonkeyPatch.context() as patch:
        doomed = current_process()
        patch.setattr(
            "liepost_backends.singular.groebner.current_process",
            lambda: doomed if doomed.stop.alive else pytest.fail("reused"),
        )
        with pytest.raises(lp.BackendError, match="stopped in the middle"):
            lp.invariants(lp.load(hard_model(tmp_path)), backend="singular")
    assert works()


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("nonsense + 1;", "nonsense"),
        ("ideal i = (", "no answer|failed"),
        ("while (1) {}", "no answer within 1 s"),
        ("quit;", "stopped"),
    ],
)
def test_a_fault_is_a_typed_error_and_the_next_call_works(script, message):
    before = current_process()
    with pytest.raises(lp.BackendError, match=message):
        before.run(script, seconds=1)
    assert before.process.poll() is not None and works()


def test_one_process_serves_a_thread_and_is_never_shared():
    def pid():
        assert works()
        return current_process().process.pid

    mine = pid()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(pid).result() != mine
    # Only a fork could inherit the process, and threads of other tests would rule one out.
    with working(pid, Supervision(), prefer_fork=True) as worker:
        while not worker.is_done():
            pass
        assert worker.result != mine
    assert pid() == mine


def test_the_users_names_never_reach_it(monkeypatch):
    sent, original = [], SingularProcess.run
    monkeypatch.setattr(
        SingularProcess,
        "run",
        lambda self, script, *more: sent.append(script) or original(self, script, *more),
    )
    assert lp.precondition(
        model("quit' = zebra^2; zebra' = quit*zebra"), "quit^2 = quit*zebra", backend="singular"
    ).ideal
    assert sent and "quit" not in "".join(sent) and "zebra" not in "".join(sent)


def test_without_singular_the_others_work(tmp_path):
    (tmp_path / "sage_wheels.py").touch()
    env = {"PATH": str(tmp_path), "LIEPOST_SINGULAR": "", "PYTHONPATH": str(tmp_path)}
    failed = run("invariants", "example:running", "--backend", "singular", env=env)
    assert failed.returncode == 4 and "PATH" in failed.stderr and ".[singular]" in failed.stderr
    assert "singular: unavailable" in run("backends", env=env).stdout
    assert run_json("check", "example:kepler", "r*(1 + e*c) = a*(1 - e^2)", env=env)[0] == 0


def test_where_it_is_found(tmp_path, monkeypatch):
    real = find_executable()
    (folder := tmp_path / "sage_wheels" / "bin").mkdir(parents=True)
    os.symlink(real, packaged := folder / "Singular")
    os.symlink(real, chosen := tmp_path / "mine")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("LIEPOST_SINGULAR", str(chosen))
    assert find_executable() == str(chosen)
    monkeypatch.setenv("LIEPOST_SINGULAR", str(tmp_path / "absent"))
    with pytest.raises(lp.BackendError, match="LIEPOST_SINGULAR"):
        find_executable()
    monkeypatch.delenv("LIEPOST_SINGULAR")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert find_executable() == str(packaged)
