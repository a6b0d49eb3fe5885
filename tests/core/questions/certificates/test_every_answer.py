"""Every proved answer in the project's tables gets a certificate, and `verify` accepts it.

A seeded sample runs by default. Set LIEPOST_ALL_CERTIFICATES to run them all.
"""

import os
import random
import tomllib
from pathlib import Path

import pytest

import liepost as lp
from liepost import tuning
from liepost.errors import ResourceError
from suite_cases import SUITES, cases, command_line, run_in_process
from support import EXAMPLES, EXPECTED, model

KINDS = {"laws", "integrals", "lump", "minimize", "eliminate", "check", "invariants"}
SAMPLE = 16
# The exit code and the error of each proved answer that the checker's rules cannot express.
WITHOUT_CERTIFICATE = {
    # min(q, 4) = q holds because q < pi. That is a proof of safety, for another unsafe set.
    "faults: a rounded cosine refutes a claim": (2, "by inequalities, with no certificate"),
    # a^2 + b^2 = 0 gives a = 0 over the reals only, and the rules for PDEs know no signs.
    "own: a sum of squares in a PDE": (3, "proved, but there is no certificate: no identity shows"),
}


def _of_suites():
    for path in sorted(SUITES.glob("*.toml")):
        for case in cases(path.stem):
            if case["ask"][0] in KINDS and case.get("reaches", case.get("exit", [0])[0]) == 0:
                yield f"{path.stem}: {case['name']}", case


def _of_examples(large):
    for question, rows in EXPECTED.items():
        for row in (row for row in rows if row.get("large", False) == large):
            options = [f"--{key}={row[key]}" for key in ("degree", "over") if key in row]
            text = (EXAMPLES / f"{row['model']}.lie").read_text("utf-8")
            name = " ".join([f"{question}: {row['model']}", *options])
            yield name, {"model": [text], "ask": [question, *options]}


def _own():
    for case in tomllib.loads(Path(__file__).with_name("answers.toml").read_text())["case"]:
        yield f"own: {case['name']}", case


ANSWERS = dict([*_of_suites(), *_of_examples(large=False), *_own()])
LARGE = dict(_of_examples(large=True))


def _chosen():
    names = [name for name in ANSWERS if name not in WITHOUT_CERTIFICATE]
    if os.environ.get("LIEPOST_ALL_CERTIFICATES"):
        return [*names, *LARGE]
    return random.Random(0).sample(names, SAMPLE)


@pytest.mark.parametrize("name", _chosen())
def test_a_proved_answer_is_certified(name, tmp_path):
    line, proof = command_line((ANSWERS | LARGE)[name], tmp_path), str(tmp_path / "proof.json")
    code, answer, said = run_in_process([*line, "--certificate", proof])
    assert code == 0, said
    assert answer["status"] == "proved"
    code, verdict, said = run_in_process(["verify", line[1], proof])
    assert code == 0, verdict or said


@pytest.mark.parametrize("name", WITHOUT_CERTIFICATE)
def test_an_answer_without_a_certificate_says_why(name, tmp_path):
    line, proof = command_line(ANSWERS[name], tmp_path), tmp_path / "proof.json"
    code, _, said = run_in_process([*line, "--certificate", str(proof)])
    wanted, reason = WITHOUT_CERTIFICATE[name]
    assert (code, reason in said, proof.exists()) == (wanted, True, False), said


def test_the_search_for_cofactors_stops_when_its_time_is_up(monkeypatch):
    result = lp.check(model("independent t, x; u_t = u_x; u(0, x) = sin(x)"), "u = sin(x + t)")
    monkeypatch.setattr(tuning, "CERTIFY_SECONDS", 0.0)
    with pytest.raises(ResourceError, match="ran out of time"):
        _ = result.certificate
