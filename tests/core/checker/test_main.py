"""`python -m liepost.checker` and the command `verify`, on good, false, damaged and greedy files."""

import json
import os
import resource
import subprocess
import sys
from functools import cache

import pytest

import liepost as lp
from liepost.checker import storage
from liepost.checker.__main__ import main
from liepost.statements import patience
from support import ROOT, model, run

CIRCLE = "x' = y; y' = -x"
DECAY = "x' = -x; x(0) = 1; unsafe x <= 0"


@cache
def law():
    return lp.laws(model(CIRCLE), degree=2).certificate


@cache
def safety():
    return lp.safety(model(DECAY)).certificate


def written(tmp_path, content, name="proof.json"):
    (path := tmp_path / name).write_bytes(content.encode() if type(content) is str else content)
    return str(path)


def verify(tmp_path, text, content):
    source = written(tmp_path, text.replace("; ", "\n"), "model.lie")
    return run("verify", source, written(tmp_path, content))


def alone(*arguments):
    """Run the checker with no site packages, and with the core as its only path."""
    command = [sys.executable, "-S", *arguments]
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "core")}
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=60)


def test_the_checker_prints_what_is_proved(tmp_path):
    done = alone("-m", "liepost.checker", written(tmp_path, law()))
    assert done.returncode == 0 and "Verified: the proof is right" in done.stdout
    assert all(line in done.stdout for line in ("x' - y = 0", "x + y' = 0", "D_t(x^2 + y^2) = 0"))
    done = alone("-m", "liepost.checker", written(tmp_path, safety()))
    assert done.returncode == 0 and "D(x) = -x" in done.stdout
    assert "never reaches a state where:\n  -x >= 0" in done.stdout


def test_the_checker_exits_with_1_for_a_wrong_proof_and_2_for_no_proof(tmp_path):
    wrong = law().replace('"rewrites": [0, 1]', '"rewrites": [0]')
    done = alone("-m", "liepost.checker", written(tmp_path, wrong))
    assert done.returncode == 1
    assert done.stdout == "Rejected: part 1: claim 1: the identity does not hold.\n"
    done = alone("-m", "liepost.checker", written(tmp_path, "{"))
    assert done.returncode == 2 and not done.stdout and "cannot read this" in done.stderr


def test_the_checker_loads_no_model_and_no_backend(tmp_path):
    program = "import sys, liepost.checker.__main__ as m; m.main(sys.argv[1:]); print(*sys.modules)"
    loaded = alone("-c", program, written(tmp_path, safety())).stdout.splitlines()[-1].split()
    outer = {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names
    folders = {name.split(".")[1] for name in loaded if name.startswith("liepost.")}
    assert outer == {"__main__", "liepost"} and "checker" in folders
    assert folders <= {"checker", "algebra", "errors", "limits", "framework"}


def test_a_name_cannot_pass_for_a_formula(tmp_path, capsys):
    disguised = law().replace('"y"', '"1 + 1"').replace('"x"', '"x\\nThen"')
    assert main([written(tmp_path, disguised)]) == 0
    assert 'D_t("1 + 1"^2 + "x\\nThen"^2) = 0' in capsys.readouterr().out


def test_the_checker_wants_one_file_of_version_3(tmp_path, capsys):
    old = str(ROOT / "tests/stored/safety-1.json")
    assert [main([]), main([old, old]), main([str(tmp_path / "none")]), main([old])] == [2] * 4
    assert "too old" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "make", "old", "new", "step"),
    [
        ("x' = y; y' = x", law, "", "", "the model does not translate to its statement: part 1: it lacks"),
        (DECAY.replace("-x", "-1"), safety, "", "", "the model does not translate to its statement: the two differ in 'rates'"),
        (CIRCLE, law, "x^2 + y^2", "x^2 - y^2", "the model does not translate to its statement: part 1: its claims"),
        (CIRCLE, law, '["1", {"y": 2}]', '["2", {"y": 2}]', "the proof of its statement fails: part 1: claim 1"),
    ],
)  # fmt: skip
def test_the_command_names_the_step_that_fails(text, make, old, new, step, tmp_path):
    done = verify(tmp_path, text, make().replace(old, new))
    assert done.returncode == 1 and done.stdout.startswith(f"Rejected: {step}")


def nested(depth):
    cases = '{"cases": [{"assumes": [], "proof": ' * depth + "{}" + "}]}" * depth
    return safety().replace('"claims": null', f'"claims": null, "starts": [{cases}]')


def edited(change, make=law):
    data = json.loads(make())
    change(data, data.get("parts", [None])[0])
    return json.dumps(data)


def with_step(polynomial, **identity):
    step = {"equations": [{"polynomial": polynomial}], "identities": [identity]}
    return edited(lambda _, part: part["proofs"][0].update(steps=[step]))


def with_rates(data, part):
    rates = [{"variable": v, "value": [["1", {"x": 2}], ["1", {"y": 2}]]} for v in "xy"]
    part["statement"].update(derivatives=[rates], equations=[{"polynomial": [["1", {"x": 1}]]}])
    part["proofs"][0]["conclusions"] = [{"terms": [{"equation": 0, "directions": [0] * 2000}]}]


DAMAGED = {
    "empty": lambda: "",
    "truncated": lambda: law()[:300],
    "binary": lambda: bytes(range(256)) * 20,
    "another JSON file": lambda: "[1, 2]",
    "a later version": lambda: law().replace('"version": 3', '"version": 4'),
    "a wrong type": lambda: law().replace("[0, 1]", '"01"'),
    "deep brackets": lambda: "[" * 200_000,
    "deep cases": lambda: nested(100),
    "deeper cases": lambda: nested(20_000),
    "a huge exponent": lambda: with_step([["1", {"x": 10**9}]]),
    "many large exponents": lambda: with_step([["1", {f"x{i}": 100_000 for i in range(50)}]]),
    "a large power": lambda: with_step([["1", {f"x{i}": 1}] for i in range(40)], power=16),
    "rewriting a large power": lambda: with_step([["1", {"x'": 99_999}]], rewrites=[0]),
    "many directions": lambda: edited(with_rates),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_or_greedy_file_gets_exit_code_2_quickly(name, tmp_path, capsys):
    content, before = DAMAGED[name](), resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = verify(tmp_path, CIRCLE, content)
    assert done.returncode == 2 and not done.stdout and "proof.json" in done.stderr
    assert resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before < 10
    assert main([written(tmp_path, content)]) == 2 and not capsys.readouterr().out


def test_an_oversized_file_is_not_read(tmp_path, capsys):
    source, path = written(tmp_path, "x' = 1", "model.lie"), written(tmp_path, law())
    os.truncate(path, storage.MOST_BYTES + 1)
    done = run("verify", source, path)
    assert done.returncode == 2 and "100 MB" in done.stderr
    assert main([path]) == 2 and "larger than" in capsys.readouterr().err


def claiming(text):
    return edited(lambda _, part: part.update(claims=[{"fluxes": [text]}]))


def with_lemma(data, _):
    plane = [["1", {"z": 1}], ["1", {"y": 1}], ["1", {"x": 1}], ["1", {}]]
    fact = {"polynomial": [["1", {"z": 5000}]], "relation": ">="}
    data["statement"]["lemmas"] = [
        {"given": [{"polynomial": plane, "relation": "="}], "fact": fact}
    ]


SUM, RATES = "(x + y + t + 1)^150", "x' = x + y + t + 1; y' = x"
OLD = '{"format": "liepost-certificate", "version": 2, "arguments": [], "claims": ["%s"]}'
GREEDY = {
    "an exponent past the limit": (CIRCLE, lambda: claiming("(x + y)^99999999")),
    "a tower of numbers": (CIRCLE, lambda: claiming("9^9^9^9")),
    "a claim": (CIRCLE, lambda: claiming(SUM)),
    "a derivative": (CIRCLE, lambda: claiming("diff(exp(x*y*t)/(x + y), t, 100)")),
    "a condition": (CIRCLE, lambda: edited(lambda _, part: part.update(given=[f"{SUM} = 0"]))),
    "a normal form": (RATES, lambda: lp.check(model(RATES), "y' = x").certificate.replace('"y\' = x"', '"1/(x\'^9999 + 1) = 0"')),
    "an initial value": (CIRCLE, lambda: edited(lambda data, _: data.update(named=[SUM]))),
    "an option": (f"constants a, b, c; k = 1; {CIRCLE} + k", lambda: edited(lambda data, _: data.update(set=["k=(a + b + c + 1)^150"]))),
    "a lemma": (DECAY, lambda: edited(with_lemma, safety)),
    "a normal form in version 2": (RATES, lambda: OLD % "x'^9999 = 0"),
}  # fmt: skip


@pytest.mark.parametrize("name", GREEDY)
def test_the_first_step_gives_up_on_a_greedy_file(name, tmp_path, monkeypatch):
    text, content = GREEDY[name]
    path = written(tmp_path, content())
    monkeypatch.setattr(patience, "_SECONDS_PER_PRODUCT", 1e-7)
    with pytest.raises(lp.InputError, match=r"far more arithmetic|past the"):
        lp.verify(model(text), path)


def test_the_command_gives_up_on_a_greedy_claim_within_seconds(tmp_path):
    content, before = claiming(SUM), resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = verify(tmp_path, CIRCLE, content)
    assert done.returncode == 2 and "far more arithmetic" in done.stderr
    assert resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before < 10
