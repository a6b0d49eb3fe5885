"""Certificates as a user meets them: on public models, through the command, and when stopped."""

import json
import pickle
import subprocess
import sys

import pytest

import liepost as lp
from support import ROOT, data, model, run

HEAVY = {"flint", "sympy", "numpy", "scipy", "clarabel"}
MAIN = "\nfrom liepost_plugins.cli.main import main\nmain()"
# The worker is a fork, and so reports its imports too.
WATCHING = """
import sys
class Watcher:
    def find_spec(name, *_): print("imports", name, file=sys.stderr)
sys.meta_path.insert(0, Watcher)
"""
STALLING = """
import os, signal, time
from liepost.questions.laws.result import Laws
top = os.getpid()
Laws._certify = lambda *_: ({action}, time.sleep(100))
"""
SIR = "S' = -S*I; I' = S*I - I; R' = I"
TWINS = "x' = -x*y; y' = -x*y; x(0) = 1; y(0) = 1"
WAVE = "independent t, x; u_t = u_x; u(0, x) = x"
KDV = "independent t, x; u_t + u*u_x + u_xxx = 0"
KINDS = {
    "safety": ("x' = -x; x(0) = 1; unsafe x <= 0", lp.safety),
    "check": (TWINS, lambda system: lp.check(system, "x = y")),
    "invariants": (TWINS, lambda system: lp.invariants(system, 1)),
    "check of a PDE": (WAVE, lambda system: lp.check(system, "u = x + t")),
    "invariants of a PDE": (WAVE, lambda system: lp.invariants(system, 1, over="u_x")),
    "laws": (SIR, lambda system: lp.laws(system, 1)),
    "laws of a PDE": (KDV, lambda system: lp.laws(system, 3)),
    "integrals": ("x' = x*(1 - y); y' = y*(x - 1)", lambda system: lp.integrals(system, 1)),
    "lump": (SIR, lambda system: lp.lump(system, "I")),
    "eliminate": (SIR, lp.eliminate),
    "minimize": (TWINS, lp.minimize),
}


def command_after(prelude, *arguments):
    program = [sys.executable, "-c", prelude + MAIN, *map(str, arguments)]
    return subprocess.run(program, capture_output=True, encoding="utf-8", timeout=90)


def imports_of_verify(text, certificate, folder):
    (folder / "model.lie").write_text(text.replace("; ", "\n"))
    (folder / "proof.json").write_text(certificate)
    done = command_after(WATCHING, "verify", folder / "model.lie", folder / "proof.json")
    assert done.returncode == 0 and "claims nothing" not in done.stdout, done.stdout
    names = {line.split()[1] for line in done.stderr.splitlines() if line.startswith("imports ")}
    assert "liepost.checker.rules" in names
    return {name.partition(".")[0] for name in names}


@pytest.mark.parametrize("kind", KINDS)
def test_verifying_a_polynomial_model_loads_no_backend(kind, tmp_path):
    text, question = KINDS[kind]
    assert not HEAVY & imports_of_verify(text, question(model(text)).certificate, tmp_path)


@pytest.mark.parametrize("version", [1, 2])
def test_nor_does_a_stored_certificate(version, tmp_path):
    stored = json.loads((ROOT / f"tests/stored/proofs-{version}.json").read_text())
    polynomial = [case for case in stored if not model(case["model"]).atoms]
    assert polynomial
    implicit = [case for case in polynomial if "*x'" in case["model"]]
    for case in [*polynomial[:2], *implicit]:
        certificate = json.dumps(case["certificate"])
        assert not HEAVY & imports_of_verify(case["model"], certificate, tmp_path)


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_keeps_its_certificate_when_pickled(kind):
    text, question = KINDS[kind]
    result = pickle.loads(pickle.dumps(question(model(text))))
    assert lp.verify(model(text), result).status == "proved"


def test_certificates_pass_through_a_time_limit(tmp_path):
    system, path = model(f"k = 1; {SIR}*k - I*(k - 1)"), tmp_path / "proof.json"
    result = lp.eliminate(system, set="k=2", timeout=60, certificate=path)
    assert result.notes == lp.eliminate(system, set="k=2").notes
    assert pickle.loads(pickle.dumps(result)).certificate == path.read_text()
    assert lp.verify(system, result, timeout=60).status == "proved"


@pytest.mark.parametrize(
    ("action", "options", "code", "cause"),
    [
        ("None", ["--timeout", "4"], 3, "the time limit of 4 s was reached"),
        ("os.kill(top, signal.SIGINT)", [], 130, "the work was interrupted"),
    ],
)
def test_an_answer_survives_a_stop_while_it_is_certified(action, options, code, cause, tmp_path):
    arguments = "laws", "example:sir", "--degree", 1, "--certificate", tmp_path / "proof.json"
    done = command_after(STALLING.format(action=action), *arguments, *options)
    assert done.returncode == code and "S + I + R" in done.stdout
    assert "the answer is proved, but its certificate was not finished" in done.stderr
    assert cause in done.stderr and "nothing was proved" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_batch_refuses_to_write_certificates(tmp_path):
    with pytest.raises(lp.InputError, match="no certificate in a batch"):
        lp.batch("laws", "example:sir", degree=1, certificate=tmp_path / "proof.json")
    done = run("batch", "laws", "example:sir", "--degree", 1, "--certificate", tmp_path / "p.json")
    assert done.returncode == 2 and "--certificate" in done.stderr


@pytest.mark.parametrize(
    ("number", "feature"),
    [(1, "<event "), (7, "<event "), (101, "<event "), (19, "4.3E-6"), (500, "<functionDef")],
)
def test_biomodels_are_certified(number, feature):
    path = data(f"biomodels/BIOMD{number:010}.xml")
    assert feature in path.read_text("utf-8")
    system = lp.load(path)
    laws, reduced = lp.laws(system, 1), lp.eliminate(system)
    of_laws, of_reduced = lp.verify(system, laws), lp.verify(system, reduced)
    assert (of_laws.status, len(of_laws.equations)) == ("proved", laws.dimension)
    assert of_reduced.status == "proved" and len(of_reduced.equations) >= reduced.dimension
    assert lp.verify(lp.load(data("biomodels/BIOMD0000000003.xml")), reduced).status == "refuted"


def test_a_long_verdict_is_abridged_in_the_text_alone():
    system = model("; ".join(f"x{i}' = -y{i}/(1 + x{i}); y{i}' = -x{i}'" for i in range(100)))
    verified = lp.verify(system, lp.laws(system, 1))
    text, stored = verified.to_text(), verified.to_json()
    assert "Shown: 40 of 100 claims" in text and text.endswith("(the JSON form has the rest)")
    assert len(text.splitlines()) < 50 and len(text) < 2500
    assert len(stored["equations"]) == 100 and "x99 + 1 != 0" in stored["notes"][-1]


def test_the_certificate_of_an_empty_answer_says_that_it_claims_nothing():
    system = model("x' = x")
    assert "claims nothing" in str(lp.verify(system, lp.laws(system, 1)))
