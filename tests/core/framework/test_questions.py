"""The manual's question, found through its entry point as an installed package would be."""

import json
import os
import re
import subprocess
import sys

import pytest

from support import QUESTION_PACKAGE, ROOT, as_installed, run, run_json, symbolic

HEADER = "from liepost.plugin import Option, Question, hookimpl\n"


@pytest.fixture
def env(tmp_path):
    return as_installed(QUESTION_PACKAGE, tmp_path)


def python(program, env, **options):
    done = subprocess.run(
        [sys.executable, "-c", "import json, sys, liepost as lp\n" + program],
        env=os.environ | env,
        capture_output=True,
        text=True,
        timeout=100,
        **options,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def offering(folder, source):
    (folder / "odd.py").write_text(HEADER + source)
    (folder / "pyproject.toml").write_text('[project.entry-points.liepost]\nodd = "odd"')
    return as_installed(folder, folder)


def test_the_manual_shows_the_package_and_it_uses_public_names_alone():
    for path in QUESTION_PACKAGE.glob("*/*.py"):
        assert path.read_text() in (ROOT / "docs/questions.md").read_text()
        assert set(re.findall(r"(?:from|import) (liepost\S*)", path.read_text())) <= {
            "liepost",
            "liepost.plugin",
        }


def test_the_divergences(env):
    known = {
        "x' = s*(y - x); y' = x*(r - z) - y; z' = x*y - b*z; constants s, r, b": "-s - 1 - b",
        "q'' = -sin(q)": "0",
        "x''' = -x*x''^2": "-2*x*x''",
        "x' = sin(x*y); y' = t*exp(2*y)": "y*cos(x*y) + 2*t*exp(2*y)",
        "2*x' = x*log(x)": "1/2*log(x) + 1/2",
        "x' = x*y; y = x^2": "3*x^2",
    }
    program = f"for text in {list(known)}: print(lp.divergence(lp.parse(text.replace('; ', chr(10)))).divergence)"
    assert list(map(symbolic, python(program, env).splitlines())) == list(
        map(symbolic, known.values())
    )


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("independent t, x\nu_t = u_xx", "PDE"),
        ("x' = abs(x)", "switches"),
        ("inputs d\nx' = d", "inputs"),
    ],
)
def test_it_refuses_by_name(text, named, env):
    done = run("divergence", "-", input=text, env=env)
    assert done.returncode == 2 and "divergence needs" in done.stderr and named in done.stderr


def test_the_command(env, tmp_path):
    (path := tmp_path / "m.lie").write_text("constants k\nx' = k*sin(x)")
    code, answer = run_json("divergence", path, "--set", "k=3", "--timeout", "60", env=env)
    assert (code, answer["command"], answer["divergence"]) == (0, "divergence", "3*cos(x)")
    assert (
        r"k\,\operatorname{cos}\left(x\right)" in run("divergence", path, "--latex", env=env).stdout
    )
    assert "divergence of an ODE" in run("--help", env=env).stdout
    example = run("divergence", "--help", env=env).stdout.partition("Example:")[2].split()[1:3]
    assert run(*example, env=env).returncode == 0
    (tmp_path / "answer.json").write_text(json.dumps(answer))
    assert (
        python("print(2 * lp.load_result('answer.json').divergence)", env, cwd=tmp_path)
        == "6*cos(x)\n"
    )
    assert json.loads(run("batch", "divergence", path, env=env).stdout)["divergence"] == "k*cos(x)"


def test_the_library(env, tmp_path):
    (tmp_path / "m.lie").write_text("x' = x^2")
    program = """
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
assert "divergence" in dir(lp) and "liepost_divergence.verb" not in sys.modules
print(lp.divergence(lp.load("m.lie"), timeout=60).divergence)
with ProcessPoolExecutor(1, get_context("spawn")) as pool:
    print(*(row["divergence"] for on in (None, pool) for row in lp.batch("divergence", "m.lie", on)))
"""
    assert python(program, env, cwd=tmp_path).split() == ["2*x"] * 3


def test_declared_options_reach_the_function_and_a_time_limit_stops_it(tmp_path):
    source = """
import time, liepost
from liepost import laws
from liepost.plugin import option
class Nap(liepost.Result):
    command = "nap"
def nap(system, degree=0, is_loud=False):
    time.sleep(degree)
    return Nap(notes=[option("is_loud")] * is_loud)
@hookimpl
def liepost_questions():
    return [Question("nap", "Sleep.", "m.lie", nap, Nap, [Option("degree", kind=float), Option("is_loud", kind=bool)])]
"""
    env = offering(tmp_path, source)
    code, late = run_json("nap", "example:sir", "--degree", "100", "--timeout", "0.1", env=env)
    assert (code, late["command"], late["status"]) == (3, "nap", "unproved")
    row = run("batch", "nap", "example:sir", "--degree", "0.01", "--is-loud", env=env).stdout
    assert json.loads(row)["notes"] == ["--is-loud"]
    assert (
        python("print(next(lp.batch('nap', 'example:sir', is_loud=True))['notes'])", env)
        == "['is_loud']\n"
    )


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("Question('laws', '', '', 'a:b', 'a:c')", "'laws' of its question is taken"),
        ("Question('batch', '', '', 'a:b', 'a:c')", "'batch' of its question is taken"),
        ("Question('odd', '', '', 'a:b', 'a:c', [Option('json')])", "the option 'json'"),
    ],
)
def test_a_faulty_question_is_named_and_stops_nothing_else(question, message, tmp_path):
    env = offering(tmp_path, f"@hookimpl\ndef liepost_questions(): return [{question}]")
    assert message in run("backends", env=env).stdout
    assert (
        json.loads(run("batch", "laws", "example:sir", "--degree=1", env=env).stdout)["dimension"]
        == 1
    )


def test_a_function_that_cannot_be_imported(tmp_path):
    question = "Question('odd', '', '', 'absent:odd', 'absent:Odd')"
    env = offering(tmp_path, f"@hookimpl\ndef liepost_questions(): return [{question}]")
    done = run("odd", "example:sir", env=env)
    assert done.returncode == 4 and "'odd' is broken" in done.stderr and "absent" in done.stderr
    assert python("import inspect; print('laws' in dict(inspect.getmembers(lp)))", env) == "True\n"


def test_the_help_imports_no_algorithm():
    program = "from liepost_plugins.cli.main import run\nrun(['--help'])\nprint(json.dumps({n: m.__file__ for n, m in sys.modules.items() if n.startswith('liepost.questions')}))"
    files = json.loads(python(program, {}).splitlines()[-1]).values()
    assert {os.path.basename(path) for path in files} == {"__init__.py"}
