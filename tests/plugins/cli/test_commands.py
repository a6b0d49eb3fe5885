import os
import shlex

import pytest
from matplotlib.image import imread

from liepost_plugins.cli.dispatch import build
from suite_cases import run_in_process
from support import EXAMPLES, run, run_json


@pytest.mark.parametrize("name", build().commands)
def test_the_example_in_each_help_runs(name, tmp_path):
    example = run(name, "--help").stdout.partition("Example:")[2].strip().splitlines()[0]
    if name == "verify":
        run("safety", "example:spring_mass", "--certificate", "proof.json", cwd=tmp_path)
    program, command, *arguments = shlex.split(example)
    done = run(command, *arguments, cwd=tmp_path)
    assert (program, command, done.returncode) == ("liepost", name, 0) and done.stdout


@pytest.mark.parametrize(
    ("arguments", "code", "out", "err"),
    [
        ("invariants example:pendulum", 0, "degree at most 2", ""),
        ("invariants example:pendulum --latex", 0, r"\begin{aligned}", ""),
        ('check example:running "-x = -y"', 0, "Proved", ""),
        ('check example:running "x = 0"', 1, "Refuted", ""),
        ("complete example:inconsistent", 1, "u_xy = 1 by line 2", ""),
        ("laws example:inconsistent", 1, "", "inconsistent"),
        ("invariants absent.lie", 2, "", "absent.lie: cannot read"),
        ("invariants example:sir --degree -1", 2, "", "--degree"),
        ("invariants example:sir --degree 99999999999999999999", 2, "", "template limit"),
        ("invariants example:sir --over S,Q", 2, "", "'Q' is not declared"),
        ("invariants example:sir --set beta", 2, "", "NAME=VALUE"),
        ("invariants example:sir --timeout nan", 2, "", "positive"),
        ("invariants example:sir --entry 1", 2, "", "archive"),
        ('check example:sir "S = I" --degre', 2, "", "--degre"),
        ("lump example:sir", 2, "", "--keep"),
        ("linearize example:twins --plot picture.txt", 2, "", ".png"),
        ("verify example:sir absent.json", 2, "", "cannot read"),
        ('precondition example:kdv "u = 1"', 3, "Unproved", ""),
        ("invariants example:sir --backend maple", 4, "", "no backend 'maple'"),
    ],
)
def test_exit_codes_and_streams(arguments, code, out, err):
    done = run(*shlex.split(arguments))
    assert done.returncode == code and out in done.stdout and err in done.stderr
    assert bool(done.stdout) == bool(out)


def test_standard_input_and_set():
    _, answer = run_json(
        "invariants",
        "-",
        "--degree",
        1,
        "--set",
        "α=3",
        input="constants α\nx' = α\ny' = 1\nassume x = 3*y",
    )
    assert answer["generators"] == ["x - 3*y"]


def test_a_certificate_names_its_entry(tmp_path):
    entry = 'ArchiveEntry "{}" ProgramVariables Real x; End. Problem x = 1 -> [{{x\' = {}}}] x > 0 End. End.\n'
    (tmp_path / "two.kyx").write_text(entry.format("falls", -1) + entry.format("rises", 1))
    run("safety", "two.kyx", "--entry", "rises", "--certificate", "proof.json", cwd=tmp_path)
    done = run("verify", "two.kyx", "proof.json", cwd=tmp_path)
    assert done.returncode == 0 and done.stdout.startswith("Verified with --entry rises:")
    assert run("verify", "two.kyx", "proof.json", "--entry", "falls", cwd=tmp_path).returncode == 1


def test_output_is_never_the_input_and_never_partial(tmp_path):
    original = (EXAMPLES / "twins.lie").read_text()
    (path := tmp_path / "twins.lie").write_text(original)
    os.symlink(path, tmp_path / "alias.lie")
    for target in ("twins.lie", "alias.lie", "absent/small.lie", "."):
        assert run("minimize", path, "--output", target, cwd=tmp_path).returncode == 2
    with path.open() as stream:
        assert run("minimize", "-", "--output", path, stdin=stream).returncode == 2
    (small := tmp_path / "small.lie").write_text("kept")
    assert run("minimize", "example:kdv", "--output", small).returncode == 2
    assert (path.read_text(), small.read_text()) == (original, "kept")
    assert run_json("minimize", path, "--output", small)[1]["model"] == small.read_text()
    assert {p.name for p in tmp_path.iterdir()} == {"twins.lie", "alias.lie", "small.lie"}


@pytest.mark.parametrize(
    ("arguments", "text", "code"),
    [
        (["linearize", "example:twins"], None, 0),
        (["linearize", "-", "--keep", "sin(q)"], "q'' = -sin(q)\nq(0) = 0\nq'(0) = 1", 0),
        (["safety", "example:lotka_volterra"], None, 0),
        (["safety", "-"], "x' = 1\nx(0) = 0\nunsafe x = 2", 1),
        (["safety", "-"], "q'' = -sin(q)\nq(0) = 0\nq'(0) = 1\nunsafe q' > 1.1", 0),
    ],
)
def test_plots_are_drawn(arguments, text, code, tmp_path):
    done = run(*arguments, "--plot", tmp_path / "plot.png", input=text)
    assert done.returncode == code and "Warning" not in done.stderr
    pixels = imread(tmp_path / "plot.png")[..., :3]
    assert (pixels.max(axis=2) - pixels.min(axis=2) > 0.2).mean() > 0.002


@pytest.mark.parametrize(
    ("package", "arguments", "extra"),
    [
        ("libsbml", ["laws", "-"], "sbml"),
        ("clarabel", ["safety", "example:spring_mass"], "safety"),
        ("matplotlib", ["linearize", "example:twins", "--plot", "p.png"], "plot"),
        (
            "distributed",
            ["batch", "laws", "example:sir", "--scheduler", "tcp://127.0.0.1:1"],
            "cluster",
        ),
    ],
)
def test_a_missing_extra_names_its_install_command(package, arguments, extra, tmp_path):
    (tmp_path / f"{package}.py").write_text("raise ImportError")
    done = run(*arguments, input="<sbml/>", env={"PYTHONPATH": str(tmp_path)}, cwd=tmp_path)
    assert done.returncode == 4 and f'pip install ".[{extra}]"' in done.stderr


def test_each_example_answers_the_question_that_it_suggests():
    lines = run("examples").stdout.splitlines()
    assert len(lines) == 2 * len(list(EXAMPLES.glob("*.lie")))
    for line in lines[1::2]:
        code, answer, said = run_in_process(shlex.split(line.partition("Try: liepost ")[2]))
        assert code in (0, 1) and answer, (line, said)
