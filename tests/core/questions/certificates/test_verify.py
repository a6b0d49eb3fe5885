import copy
import json
import re
import subprocess
import sys
from fractions import Fraction

import pytest

import liepost as lp
from support import EXAMPLES, ROOT, model

BOUNDED = "x' = y; y' = (1 - x^2)*y - x; assume x^2 + y^2 <= 1; unsafe y >= 4"


def places(node, path=()):
    yield path, node
    for key, child in (
        node.items()
        if isinstance(node, dict)
        else enumerate(node)
        if isinstance(node, list)
        else ()
    ):
        yield from places(child, (*path, key))


def changed(certificate, path, value=None):
    result = parent = copy.deepcopy(certificate)
    for key in path[:-1]:
        parent = parent[key]
    if value is None:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return result


def mutants(certificate):
    for path, node in places(certificate):
        if isinstance(node, str) and re.fullmatch(r"-?[0-9/]+", node):
            yield path, changed(certificate, path, str(Fraction(node) + Fraction(1, 7)))
        elif path and node not in ([], {}) and path[-1] != "strict":
            yield path, changed(certificate, path)


@pytest.mark.parametrize(
    "text", ["lotka_volterra", BOUNDED, "x' = x; assume x >= 1 or x <= -1; unsafe x = 0"]
)
def test_every_change_is_rejected(text):
    system = model(text)
    certificate = json.loads(lp.safety(system).certificate)
    assert lp.verify(system, certificate).status == "proved"
    paths = [path for path, _ in mutants(certificate)]
    chosen = set(paths[:: 1 + len(paths) // 150]) | {path for path in paths if len(path) <= 6}
    assert not [
        path
        for path, mutant in mutants(certificate)
        if path in chosen and lp.verify(system, mutant).status != "refuted"
    ]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2.17", "2.15"),
        ("k = 1", "k = 2"),
        ("<= 0.25", "<= 0.3"),
        ("x1' = v1", "x1' = 2*v1"),
        ("v1(0) = 0", ""),
        ("unsafe", "unsafe x1 < 0 or"),
    ],
)
def test_a_certificate_for_another_model_is_rejected(old, new):
    text = (EXAMPLES / "spring_mass.lie").read_text()
    assert (
        lp.verify(lp.parse(text.replace(old, new)), ROOT / "tests/stored/safety-1.json").exit_code
        == 1
    )


def test_a_certificate_holds_the_options_that_changed_the_model(tmp_path):
    system = model("k = 1; x' = k*x; x(0) = 1; unsafe x >= 2")
    proof = lp.safety(system, set={"k": Fraction(-1, 2)})
    assert str(lp.verify(system, proof)).startswith("Verified with --set k=-1/2:")
    assert lp.verify(system, proof, set="k=1").status == "refuted"
    lp.check(system, "x = exp(k*t)", symbolic=True, certificate=tmp_path / "proof.json")
    assert lp.verify(system, tmp_path / "proof.json").options == "--symbolic"
    assert lp.verify(model("x' = x; x(0) = 1; unsafe x >= 2"), proof).status == "refuted"


def test_the_order_of_lines_does_not_matter():
    lines = (EXAMPLES / "spring_mass.lie").read_text().splitlines()
    assert (
        lp.verify(lp.parse("\n".join(lines[::-1])), ROOT / "tests/stored/safety-1.json").status
        == "proved"
    )


X, MINUS_X, ONE = [["1", {"x": 1}]], [["-1", {"x": 1}]], [["1", {}]]


def square(*factors, gram="1", basis=ONE):
    return {"factors": list(factors), "basis": [basis], "gram": [[gram]]}


def forged(steps, *squares):
    return {
        "format": "liepost-certificate",
        "version": 1,
        "claims": None,
        "arguments": [{"steps": steps, "conclusions": [{"squares": list(squares)}]}],
    }


def step(rule, always, strict=False):
    member = {
        "polynomial": X,
        "strict": strict,
        "initially": {"squares": [square(X), square(MINUS_X)]},
        "rate": [],
        "always": always,
    }
    return {"rule": rule, "members": [member]}


def test_a_certificate_written_by_hand_is_accepted():
    proof = forged([step("comparison", {"squares": [square()]})], square(X), square(MINUS_X))
    assert lp.verify(model("x' = 1; assume x >= 0; unsafe x < 0"), proof).status == "proved"


@pytest.mark.parametrize(
    ("text", "proof", "reason"),
    [
        ("x' = -1; assume x >= 0; unsafe x < 0", forged([]), "strictly positive"),
        (
            "x' = -1; assume x >= 0; unsafe x < 0",
            forged([], square(), square(gram="-1")),
            "semidefinite",
        ),
        (
            "x' = -1; assume x >= 0; unsafe x < 0",
            forged([], square(X), square(MINUS_X)),
            "not known",
        ),
        (
            "x' = -1; assume x >= 0; unsafe x < 0",
            forged([step("barrier", {})], square(X), square(MINUS_X)),
            "strictly positive",
        ),
        (
            "x' = 0; assume x >= 0; unsafe x <= 0",
            forged([step("comparison", {})], square(X), square(MINUS_X)),
            "strictly positive",
        ),
        (
            "x' = 0; assume x >= 0; unsafe x <= 0",
            forged([step("comparison", {}, True)], square(X), square(MINUS_X)),
            "strictly positive",
        ),
        (
            "x' = -1; assume x >= 0; unsafe x < 0",
            forged([step("trust me", {})], square(X), square(MINUS_X)),
            "unknown rule",
        ),
    ],
)
def test_forgeries_are_rejected(text, proof, reason):
    assert reason in lp.verify(model(text), proof).reason


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("kepler", "r*(1 + e*c) = a*(1 - e^2)"),
        ("twins", "x = y"),
        ("union", "(x - 1)*(y - 2) = 0"),
        ("x' = x; assume x^2 = 0", "x = 0"),
        ("x' = y; y' = x; assume x^2 + y^2 = 0", "x = 0"),
        ("x' = x; y' = y; assume x*y = 0; assume x > 0", "y = 0"),
        ("x' = 0; assume x = 1 or x = 2", "x^2 + 2 = 3*x"),
        ("q'' = -sin(q); q(0) = 1; q'(0) = 0", "q'^2 - 2*cos(q) = -2*cos(1)"),
        ("x' = 1/x; x(0) = 1", "x^2 = 1 + 2*t"),
    ],
)
def test_check_stores_its_cofactors(text, claim, tmp_path):
    assert lp.check(model(text), claim, certificate=tmp_path / "proof.json")
    assert lp.verify(model(text), tmp_path / "proof.json").equations == (claim,)
    stored = json.loads((tmp_path / "proof.json").read_text())
    assert lp.verify(model(text), stored | {"claims": [claim + " + 1"]}).status == "refuted"


@pytest.mark.parametrize(
    ("text", "degree", "generic"),
    [
        ("pendulum", 2, False),
        ("airplane", 3, False),
        ("toda4", 3, False),
        ("flat", 2, False),
        ("lotka_volterra", 3, True),
        ("q'' = -sin(q)", 2, True),
    ],
)
def test_invariants_store_their_cofactors(text, degree, generic, tmp_path):
    found = lp.invariants(model(text), degree, generic=generic, certificate=tmp_path / "proof.json")
    verified = lp.verify(model(text), tmp_path / "proof.json", generic=generic)
    assert verified.status == "proved" and len(verified.equations) == len(found.generators)


def test_the_checker_needs_no_numerical_package():
    program = f"""
import sys
sys.modules.update(numpy=None, scipy=None, clarabel=None)
import liepost
print(liepost.verify(liepost.load("example:spring_mass"), {str(ROOT / "tests/stored/safety-1.json")!r}).status)
"""
    assert (
        subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout
        == "proved\n"
    )
