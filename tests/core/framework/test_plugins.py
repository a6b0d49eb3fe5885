import os
import shutil
import sys
from importlib import metadata

import pytest

from liepost.framework.entry_points import entry_points
from support import run, run_json

HEADER = "from liepost import BackendSpec, LinearSolver, hookimpl\n"


def offering(spec):
    return (
        HEADER
        + f"class Half(LinearSolver): pass\n@hookimpl\ndef liepost_backends(): return [{spec}]\n"
    )


def install(folder, name, source):
    (folder / f"plugin_{name}.py").write_text(source)
    (info := folder / f"plugin_{name}-1.dist-info").mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: plugin_{name}\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[liepost]\n{name} = plugin_{name}\n")
    return {
        "PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")]).strip(
            os.pathsep
        )
    }


@pytest.mark.parametrize(
    ("source", "backend", "message"),
    [
        ("import no_such_package", "odd", "no_such_package"),
        ("raise SystemExit(7)", "odd", "SystemExit"),
        (HEADER + "@hookimpl\ndef liepost_backend(): pass", "odd", "unknown hook"),
        (offering("'odd'"), "odd", "list of BackendSpec"),
        (offering("BackendSpec('odd', lambda: 1 / 0, priority=999)"), "odd", "ZeroDivisionError"),
        (offering("BackendSpec('odd', lambda: {'linear': Half()})"), "odd", "echelon"),
        (offering("BackendSpec('odd', lambda: {'linear': 3})"), "odd", "is no LinearSolver"),
        (offering("BackendSpec('odd', lambda: {'rings': 3})"), "odd", "unknown part 'rings'"),
        (offering("BackendSpec('sympy', dict)"), "sympy", "named twice"),
    ],
)
def test_a_faulty_plugin_is_named_and_stops_nothing_else(source, backend, message, tmp_path):
    env = install(tmp_path, "odd", source)
    failed = run("invariants", "example:running", "--backend", backend, env=env)
    assert failed.returncode == 4 and message in failed.stderr and "odd" in failed.stderr
    assert message in run("backends", env=env).stdout
    assert run_json("laws", "example:wave", env=env)[1]["status"] == "proved"


@pytest.mark.parametrize("is_zipped", [False, True])
def test_entry_points_are_those_of_the_standard_library(is_zipped, tmp_path, monkeypatch):
    files = {
        "a/My.Plugin-2.dist-info": "[other]\nx = y\n\n [liepost]\n# no = no\nmy one=a.b:c [extra]\n\n two = d\n[liepost.more]\nz = z",
        "b/my_plugin-1.dist-info": "[liepost]\nhidden = old\n",
        "b/legacy.egg-info": "[liepost]\r\nthree = e\r\n",
    }
    for folder, text in files.items():
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "entry_points.txt").write_text(text)
        (tmp_path / folder / "METADATA").write_text(f"Name: {folder[2:].split('-')[0]}\n")
    last = str(tmp_path / "b")
    last = shutil.make_archive(last, "zip", last) if is_zipped else last
    monkeypatch.setattr(sys, "path", [str(tmp_path / "a"), last, "absent", *sys.path])
    found = entry_points()
    assert found[:3] == [("my one", "a.b:c [extra]"), ("two", "d"), ("three", "e")]
    assert found == [(e.name, e.value) for e in metadata.entry_points(group="liepost")]


def test_priority_decides_the_default(tmp_path):
    source = HEADER + "from liepost_backends.sympy.parts import SympySolver\n"
    source += "@hookimpl\ndef liepost_backends(): return [BackendSpec('zz', lambda: {'linear': SympySolver()}, priority=200)]"
    rows = run_json("backends", env=install(tmp_path, "zz", source))[1]["backends"]
    supplies = next(row["supplies"] for row in rows if row["name"] == "auto")
    assert (supplies["linear"], supplies["ring"]) == ("zz", "flint")


def test_the_backend_comes_from_the_option_and_then_the_environment():
    env = {"LIEPOST_BACKEND": "sympy"}
    assert run_json("laws", "example:sir", env=env)[1]["backend"] == "sympy"
    assert run_json("laws", "example:sir", "--backend", "flint", env=env)[1]["backend"] == "flint"
    failed = run("laws", "example:sir", "--backend", "flnt")
    assert failed.returncode == 4 and "'flint'" in failed.stderr


def test_a_run_on_flint_does_not_import_sympy(tmp_path):
    (tmp_path / "sympy.py").write_text("raise ImportError('SymPy was imported')")
    code, answer = run_json(
        "invariants", "example:kepler", "--over", "r,u", env=install(tmp_path, "empty", "")
    )
    assert (code, answer["generators"]) == (0, ["r*u - 1"])


@pytest.mark.parametrize(
    "hook",
    [
        "@hookimpl(wrapper=True)\ndef liepost_backends():\n    return [*(yield), [SPEC]]",
        "@hookimpl(hookwrapper=True)\ndef liepost_backends():\n    (yield).get_result().append([SPEC])",
        "@hookimpl\ndef liepost_backends():\n    return [SPEC]",
    ],
)
def test_a_wrapper_and_a_plugin_that_is_registered_twice(hook, tmp_path):
    env = install(tmp_path, "odd", HEADER + "SPEC = BackendSpec('odd', dict)\n" + hook)
    with (tmp_path / "plugin_odd-1.dist-info" / "entry_points.txt").open("a") as entries:
        entries.write("again = plugin_odd\n")
    rows = {row["name"]: row["available"] for row in run_json("backends", env=env)[1]["backends"]}
    assert rows["odd"] and rows["flint"] and "again" not in rows
