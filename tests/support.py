"""What the tests share."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import sympy

import liepost as lp
from liepost.framework.results.values import Formula

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "docs" / "examples"
QUESTION_PACKAGE = ROOT / "docs" / "plugin" / "question"
DATA = ROOT.parent / "shared" / "data"
EXPECTED = tomllib.loads((ROOT / "tests" / "expected.toml").read_text())
COMMAND = [sys.executable, "-c", "from liepost_plugins.cli.main import main; main()"]
BACKENDS = ["flint", "sympy", "singular", "fraction-free", "auto"]


def need(condition, what):
    """Skip without it, but never in CI."""
    if not condition:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


def need_backend(name):
    need(
        any(row.name == name and row.available for row in lp.backends().backends),
        f"the backend {name}",
    )


def data(path):
    need(DATA.is_dir(), "the public models in ../shared/data")
    return DATA / path


def data_table(*keys):
    """A part of the public models' answers; empty without them, where `data` then skips."""
    if not DATA.is_dir():
        return None
    table = tomllib.loads((DATA / "expected.toml").read_text())
    for key in keys:
        table = table[key]
    return table


def model(text, **options):
    """An example by name, or a model with ';' between its lines."""
    if text.isidentifier():
        return lp.load(EXAMPLES / f"{text}.lie", **options)
    return lp.parse(text.replace("; ", "\n"), **options)


def symbolic(text):
    return sympy.expand(Formula.read(str(text)).to_sympy())


def rank(rows):
    """Of tuples of polynomials, by SymPy."""
    columns = [
        {
            (i, m): c
            for i, p in enumerate(row)
            for m, c in symbolic(p).as_coefficients_dict().items()
            if c
        }
        for row in rows
    ]
    keys = list({key for column in columns for key in column})
    return (
        sympy.Matrix([[column.get(key, 0) for key in keys] for column in columns]).to_DM().rank()
        if keys
        else 0
    )


def spans(basis, members):
    rows, more = ([p if isinstance(p, tuple) else (p,) for p in ps] for ps in (basis, members))
    return rank(rows + more) == rank(rows)


def texts(polynomials):
    return [str(p) for p in polynomials]


def comparable(result):
    return {
        key: value for key, value in result.to_json().items() if key not in ("backend", "seconds")
    }


def run(*arguments, env=None, **options):
    environment = {**os.environ, **(env or {})}
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env=environment,
        timeout=240,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def as_installed(package, folder):
    """The environment in which a package's entry points are found, by metadata in the folder."""
    project = tomllib.loads((package / "pyproject.toml").read_text())["project"]
    ((name, module),) = project["entry-points"]["liepost"].items()
    (info := folder / f"{module}-1.0.dist-info").mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[liepost]\n{name} = {module}\n")
    paths = [str(folder), str(package), os.environ.get("PYTHONPATH")]
    return {"PYTHONPATH": os.pathsep.join(filter(None, paths))}


def run_json(*arguments, **options):
    done = run(*arguments, "--json", **options)
    return done.returncode, json.loads(done.stdout)


def hard_model(tmp_path):
    """Its Gröbner basis, that of the cyclic 9-roots, keeps every engine busy for a long time."""
    xs = [f"x{i}" for i in range(9)]
    sums = [" + ".join("*".join((xs + xs)[i : i + k]) for i in range(9)) for k in range(1, 9)]
    lines = (
        [f"{x}' = 0" for x in xs]
        + [f"assume {s} = 0" for s in sums]
        + [f"assume {'*'.join(xs)} = 1"]
    )
    path = tmp_path / "hard.lie"
    path.write_text("\n".join(lines))
    return path
