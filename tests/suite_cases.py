"""The cases of `tests/suites`: a model, a command, and what its answer must satisfy."""

import contextlib
import io
import json
import tomllib
import zipfile
from pathlib import Path

import sympy

from liepost.framework.results.values import Formula

SUITES = Path(__file__).parent / "suites"
_KYX = """ArchiveEntry "case"
Definitions {definitions} End.
ProgramVariables Real {variables}; End.
Problem {problem} End.
End.
"""


def cases(suite):
    return tomllib.loads((SUITES / f"{suite}.toml").read_text())["case"]


def _model_file(case, folder):
    if "members" in case:
        with zipfile.ZipFile(path := folder / "model.omex", "w") as archive:
            for name, text in case["members"].items():
                archive.writestr(name, text)
        return path
    if "kyx" in case:
        path, text = folder / "model.kyx", _KYX.format(**{"definitions": ""} | case["kyx"])
    else:
        path, text = folder / f"model{case.get('suffix', '.lie')}", "\n".join(case["model"]) + "\n"
    path.write_text(text, encoding="utf-8")
    return path


def command_line(case, folder):
    """The arguments of the case's command, with its model written into `folder`."""
    command, *rest = case["ask"]
    rest = [str(SUITES / a) if a.endswith(".json") else a for a in rest]
    output = ["--output", str(folder / "written.xml")] if "values" in case else []
    return [command, str(_model_file(case, folder)), *rest, *output]


def run_in_process(arguments):
    """The exit code, the JSON answer if there is one, and all else that was said."""
    from liepost_plugins.cli.main import run

    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = run([*arguments, "--json"])
    return code, json.loads(out.getvalue() or "null"), err.getvalue()


def _value(text, at=None):
    point = {sympy.Symbol(name): sympy.Rational(v) for name, v in (at or {}).items()}
    return sympy.simplify(Formula.read(text).to_sympy().subs(point))


def _same(found, wanted):
    if isinstance(wanted, dict):
        return all(_same(found[key], value) for key, value in wanted.items())
    return _value(f"({found}) - ({wanted})") == 0 if isinstance(wanted, str) else found == wanted


def faults(case, code, answer, said):
    """How the outcome departs from the case. `reaches` is the best exit code attained so far."""
    wanted = case.get("reaches", case.get("exit", [0])[0])
    if code != wanted or code not in case.get("exit", [0]):
        yield f"exit code {code}, not {wanted}: {answer or said}"
        return
    said += " ".join(answer["notes"]) if answer else ""
    if case.get("says", "") not in said or case.get("never_says", "\0") in said:
        yield f"it says: {said}"
    answer = answer or {}
    expected = case.get("answer", {}) | (
        case.get("if_complete", {}) if answer.get("complete") else {}
    )
    yield from (f"{k} is {answer[k]}" for k, v in expected.items() if not _same(answer[k], v))
    yield from (f"{k} is {answer[k]}" for k, v in case.get("at_least", {}).items() if answer[k] < v)
    for key, vanishes in [
        ("ideal_zero_at", True),
        *([] if code else [("if_proved_nonzero_at", False)]),
    ]:
        if key in case and all(_value(p, case[key]) == 0 for p in answer["ideal"]) != vanishes:
            yield f"{key} fails for {answer['ideal']}"
    for probe in case.get("probes", ()):
        applying = [
            found["dimension"]
            for found in answer["cases"]
            if all(_value(p, probe["at"]) == 0 for p in found["conditions"])
        ]
        if (dimension := max([answer["dimension"], *applying])) != probe["dimension"]:
            yield f"dimension {dimension} at {probe['at']}"


def faults_of_written(case, answer, folder):
    """How the model that the answer writes departs from `then`, or from `values` at `time`."""
    if "then" in case:
        following = case["then"] | {"model": [answer["model"]]}
        yield from faults(following, *run_in_process(command_line(following, folder)))
    if "values" in case:
        # The benchmarks import this module, and a command's peak memory would count libSBML's.
        from sbml_courses import assert_consistent, simulated

        assert_consistent(text := (folder / "written.xml").read_text("utf-8"))
        for name, (_, value) in simulated(text, [0, case["time"]], case["values"]).items():
            if abs(value - case["values"][name]) > 1e-4:
                yield f"{name} reaches {value}"
