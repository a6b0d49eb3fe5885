"""Signals at awkward moments. Each process signals itself there, so no test relies on timing."""

import json
import os
import subprocess
import sys
import textwrap
import uuid

import psutil
import pytest

from support import hard_model, need_backend

PRELUDE = """
import os, signal, sys
top = os.getpid()
def fire(*_):
    {kill}(top, signal.{name})
    for _ in range(1000): pass
class Finalized:
    __del__ = fire
def on_import(module, action):
    sys.addaudithook(lambda event, args: event == "import" and args[0] == module and action())
def fire_and_swallow():
    try: fire()
    except BaseException: pass
"""
MAIN = "\nfrom liepost_plugins.cli.main import main\nmain()"
THREAD = "import threading; threading.Thread(target=threading.Event().wait, daemon=True).start()\n"
BEFORE_FORK = "os.register_at_fork(before=fire)"
MOMENTS = {
    "import of pluggy": "on_import('pluggy', fire)",
    "import that swallows it": "on_import('click', fire_and_swallow)",
    "finalizer": "on_import('liepost.framework.load', Finalized)",
    "before a fork": BEFORE_FORK,
    "after a fork": "os.register_at_fork(after_in_parent=fire)",
    "in the fork": "os.register_at_fork(after_in_child=fire)",
}


def finished(program, *arguments, kill="os.killpg", name="SIGINT", **streams):
    mark = uuid.uuid4().hex
    source = PRELUDE.format(kill=kill, name=name) + textwrap.dedent(program)
    done = subprocess.run(
        [sys.executable, "-c", source, *arguments],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
        text=True,
        timeout=100,
        start_new_session=True,
        env={**os.environ, "TEST_MARK": mark},
    )
    environments = (p.info["environ"] or {} for p in psutil.process_iter(["environ"]))
    assert mark not in [environment.get("TEST_MARK") for environment in environments]
    return done


@pytest.mark.parametrize("moment", MOMENTS)
@pytest.mark.parametrize("command", ["invariants", "batch invariants"])
@pytest.mark.parametrize(("kill", "name"), [("os.killpg", "SIGINT"), ("os.kill", "SIGTERM")])
def test_a_command_ends_cleanly(moment, command, kill, name, tmp_path):
    arguments = [*command.split(), hard_model(tmp_path)]
    done = finished(MOMENTS[moment] + MAIN, *arguments, kill=kill, name=name)
    assert (done.returncode, done.stderr) == (130, "interrupted\n")


def test_a_signal_that_another_thread_takes(tmp_path):
    done = finished(THREAD + BEFORE_FORK + MAIN, "invariants", hard_model(tmp_path))
    assert (done.returncode, done.stderr) == (130, "interrupted\n")


def test_a_signal_as_the_command_exits():
    program = "import atexit; on_import('click', lambda: atexit.register(fire))"
    done = finished(program + MAIN, "--version")
    assert (done.returncode, done.stderr) == (130, "interrupted\n")


def test_a_background_job_ignores_ctrl_c():
    program = "signal.signal(signal.SIGINT, signal.SIG_IGN)\n" + BEFORE_FORK
    done = finished(program + MAIN, "laws", "example:sir", "--degree", "1", "--json")
    assert (done.returncode, json.loads(done.stdout)["dimension"]) == (0, 1)


def test_a_file_that_is_being_written_is_finished(tmp_path):
    program = """
        import pathlib, time
        def write_bytes(path, data):
            with open(path, "wb", buffering=0) as stream:
                stream.write(data[:5])
                fire()
                while signal.SIGTERM not in signal.sigpending():
                    time.sleep(0.01)
                stream.write(data[5:])
        pathlib.Path.write_bytes = write_bytes
    """
    output = tmp_path / "sir.lie"
    done = finished(textwrap.dedent(program) + MAIN, "convert", "example:sir", "--output", output)
    assert done.returncode == 130 and list(tmp_path.iterdir()) == [output]
    assert "R' = " in output.read_text()


def test_an_answer_in_a_file_is_whole(tmp_path):
    program = "import click; click.echo = lambda text, _: (os.write(1, text[:5].encode()), fire(), os.write(1, text[5:].encode()))"
    with open(path := tmp_path / "answer.json", "w") as stream:
        done = finished(
            program + MAIN, "laws", "example:sir", "--degree=1", "--json", stdout=stream
        )
    assert (done.returncode, json.loads(path.read_text())["dimension"]) == (130, 1)


def test_the_command_of_a_plugin_cleans_up():
    program = """
        import click
        from liepost.framework.plugins import plugins
        from liepost import hookimpl
        @click.command()
        def mine():
            try: fire()
            finally: print("cleaned")
        class Plugin:
            liepost_commands = staticmethod(hookimpl(lambda: [mine]))
        plugins().manager.register(Plugin, "other")
    """
    done = finished(textwrap.dedent(program) + MAIN, "mine", name="SIGTERM")
    assert (done.returncode, done.stdout, done.stderr.strip()) == (130, "cleaned\n", "interrupted")


LIBRARY = """
import psutil, liepost as lp
from concurrent.futures import ThreadPoolExecutor
hard = sys.argv[1]
# libRoadRunner blocks SIGPIPE in a test process that has imported it, and children inherit that.
signal.pthread_sigmask(signal.SIG_SETMASK, ())
try:
    {call}
except KeyboardInterrupt:
    is_restored = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    print(psutil.Process().children(), is_restored, signal.pthread_sigmask(signal.SIG_BLOCK, ()))
"""


@pytest.mark.parametrize("moment", ["before a fork", "after a fork", "in the fork"])
@pytest.mark.parametrize(
    "call", ["lp.invariants(lp.load(hard), timeout=1000)", "list(lp.batch('invariants', hard))"]
)
def test_the_library_raises_and_leaves_no_child(moment, call, tmp_path):
    done = finished(MOMENTS[moment] + LIBRARY.format(call=call), hard_model(tmp_path))
    assert (done.stdout, done.stderr) == ("[] True set()\n", "")


def test_ctrl_c_as_singular_starts(tmp_path):
    need_backend("singular")
    call = "lp.invariants(lp.load(hard), backend='singular')"
    done = finished(BEFORE_FORK + LIBRARY.format(call=call), hard_model(tmp_path))
    assert done.stdout.endswith("True set()\n") and not done.stderr


def test_ctrl_c_stops_the_threads_of_a_batch(tmp_path):
    moment = """
import concurrent.futures, threading
waiting, wait = threading.Event(), concurrent.futures.wait
concurrent.futures.wait = lambda *arguments: waiting.set() or wait(*arguments)
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and waiting.wait() and fire())
"""
    call = (
        "with ThreadPoolExecutor(1) as pool: list(lp.batch('invariants', hard, pool, timeout=1000))"
    )
    done = finished(moment + LIBRARY.format(call=call), hard_model(tmp_path))
    assert (done.stdout, done.stderr) == ("[] True set()\n", "")
