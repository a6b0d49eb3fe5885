"""liepost inside somebody else's process. Each case has an interpreter of its own."""

import json
import subprocess
import sys
import textwrap

import pytest

from support import hard_model, need_backend

PRELUDE = """
import os, signal, sys
import liepost as lp
def ask(**options):
    return lp.invariants(lp.load("example:pendulum"), timeout=100, **options).dimension
"""


def output(program, folder):
    done = subprocess.run(
        [sys.executable, "-P", "-c", PRELUDE + textwrap.dedent(program)],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_limits_of_the_interpreter_stay(tmp_path):
    program = """
        import json, sympy
        limits = lambda: [sys.getrecursionlimit(), sys.get_int_max_str_digits()]
        before = limits()
        system = lp.parse("x' = 10^5000*x\\nx(0) = 1")
        digits = len(str(lp.series(system, 1))) + len(str(system))
        x, t = sympy.Function("x"), sympy.Symbol("t")
        lp.laws(lp.from_sympy([sympy.Eq(x(t).diff(t), 1)])), ask(), list(lp.batch("laws", "example:sir"))
        lp.parse("begin model m begin init x = 1 end init begin ODE d(x) = x end ODE end model", source="m.ode")
        print(json.dumps([before == limits(), digits > 5000]))
    """
    assert output(program, tmp_path) == [True, True]


def test_time_limits_from_several_threads(tmp_path):
    (tmp_path / "signal.py").write_text("raise SystemExit('the working folder was imported')")
    program = f"""
        from concurrent.futures import ThreadPoolExecutor
        with ThreadPoolExecutor(3) as pool:
            late = pool.submit(lp.invariants, lp.load({str(hard_model(tmp_path))!r}), timeout=1)
            print([*pool.map(lambda _: ask(), range(2)), late.result().exit_code])
    """
    assert output(program, tmp_path) == [2, 2, 3]


def test_many_open_files_and_an_ignored_sigchld(tmp_path):
    need_backend("singular")
    (tmp_path / "realrad.lib").write_text("this is no library")
    program = """
        import resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (2000, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
        files = [open(os.devnull) for _ in range(1100)]
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        x, y = lp.Polynomial.variable("x"), lp.Polynomial.variable("y")
        radical = lp.get_backend("singular").groebner.radical([x * x + y * y], ["x", "y"], "real")
        print([ask(backend="singular"), *(p.degree for p in radical)])
    """
    assert output(program, tmp_path) == [2, 1, 1]


def test_without_fork(tmp_path):
    program = f"""
        from pathlib import Path
        del os.fork
        messages = []
        Path("m.lie").write_text("x' = y\\ny' = -x")
        (row,) = lp.batch("laws", Path("m.lie"))
        late = lp.invariants(lp.load({str(hard_model(tmp_path))!r}), timeout=1)
        print([ask(progress=messages.append), min(len(messages), 1), row["dimension"], late.exit_code])
    """
    assert output(program, tmp_path) == [2, 1, 1, 3]


def test_the_command_without_fork(tmp_path):
    program = """
        del os.fork
        from liepost_plugins.cli.main import run
        run(["laws", "example:sir", "--degree", "1", "--timeout", "100", "--json"])
    """
    assert output(program, tmp_path)["dimension"] == 1


@pytest.mark.parametrize("prelude", ["", "del os.fork"])
def test_a_step_within_a_budget(prelude, tmp_path):
    program = f"""
        {prelude}
        import json
        from liepost.runtime.budget import Budget
        from liepost.runtime.progress import report
        def endless():
            while True:
                report("still going")
        print(json.dumps([Budget.of_wall(100).run(lambda: 7), Budget.of_wall(0.1).run(endless)]))
    """
    assert output(program, tmp_path) == [7, None]
