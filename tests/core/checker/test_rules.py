"""Forged and damaged certificates, for side conditions, cases, bounds, inputs and jumps."""

import json
import re
from fractions import Fraction
from random import Random

import pytest

import liepost as lp
from support import ROOT, model

STORED = {
    version: json.loads((ROOT / f"tests/stored/proofs-{version}.json").read_text())
    for version in (1, 2, 3)
}
X, ONE = [["1", {"x": 1}]], [["1", {}]]


@pytest.mark.parametrize(
    "stored", [*STORED[1], *STORED[2], *STORED[3]], ids=lambda stored: stored["model"]
)
def test_stored_certificates_verify_without_flags(stored):
    assert lp.verify(model(stored["model"]), stored["certificate"]).status == "proved"


def test_the_stored_certificates_of_version_3_each_claim_something():
    for text, certificate in map(dict.values, STORED[3]):
        result = lp.verify(model(text), certificate)
        assert certificate["version"] == 3 and (result.claim == "safety" or result.equations)


@pytest.mark.parametrize(
    ("number", "old", "new"),
    [
        (0, "unsafe q >= 1.5", "unsafe q >= 0.6"),
        (0, "-0.5 <= q <= 0.5", "-0.5 <= q <= 1.4"),
        (1, "max(-2", "max(-1"),
        (2, "-0.8*v", "-1.1*v"),
        (2, "domain", "when h = 1: h := 6; domain"),
        (3, "T <= 22)", "T <= 25)"),
        (3, "domain (", "domain on = 2 or ("),
        (4, "d <= 1", "d <= 3"),
    ],
)
def test_a_proof_fails_for_a_model_that_is_unsafe(number, old, new):
    text, certificate = STORED[2][number].values()
    assert old in text and lp.verify(model(text.replace(old, new)), certificate).status == "refuted"


def proof_of_false(claim, equations):
    """Proves 1 = 0 from a sum of multiples of equations that equals 1, and the claim from that."""
    multiples = [{"equation": e, "cofactor": h} for e, h in equations]
    member = {
        "polynomial": ONE,
        "strict": False,
        "initially": {"multiples": multiples},
        "rate": [],
        "always": {},
    }
    conclusion = {"multiples": [{"equation": ONE, "cofactor": claim}]}
    return {"steps": [{"rule": "equations", "members": [member]}], "conclusions": [conclusion]}


@pytest.mark.parametrize(
    ("text", "claim", "polynomial"),
    [
        ("x' = 1; x(0) = 0", "1/x = 17", [["1", {"1/x": 1}], ["-17", {}]]),
        ("x' = 1 + x^0.55; x(0) = 0", "x = 17", [*X, ["-17", {}]]),
        ("x' = 1/x; x(0) = 0", "x = 17", [*X, ["-17", {}]]),
        ("x' = 1; x*y' = y; x(0) = 0", "x = 17", [*X, ["-17", {}]]),
    ],
)
def test_nothing_follows_from_a_side_condition_that_fails(text, claim, polynomial):
    inverse = [["1", {"1/x": 1, "x": 1}], ["-1", {}]]
    argument = proof_of_false(polynomial, [(inverse, [["-1", {}]]), (X, [["1", {"1/x": 1}]])])
    forged = {
        "format": "liepost-certificate",
        "version": 1,
        "claims": [claim],
        "arguments": [argument],
    }
    reason = lp.verify(model(text), forged).reason
    assert re.search("side condition|no initial state|solved for", reason)


def test_the_barrier_rule_is_refused_with_inputs():
    text, certificate = STORED[2][0].values()
    assert '"barrier"' in json.dumps(certificate)
    assert "inputs" in lp.verify(model("inputs d; " + text), certificate).reason


def nodes(node):
    """Each container with one of its keys."""
    for key in (
        node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    ):
        yield node, key
        yield from nodes(node[key])


def damaged(certificate, random, replacement):
    copy = json.loads(json.dumps(certificate))
    places = list(nodes(copy))
    random.shuffle(places)
    for parent, key in places:
        if (value := replacement(parent[key], key)) is not None:
            parent[key] = value
            return copy, key
    raise AssertionError("nothing was changed")


@pytest.mark.parametrize("number", range(5))
def test_a_changed_number_or_a_missing_part_is_rejected(number):
    """The ends of a bound's interval are left alone: the bound may hold on a wider one too."""
    text, certificate = STORED[2][number].values()
    system, random = model(text), Random(number)

    def change(value, key):
        if (
            isinstance(value, str)
            and re.fullmatch("-?[0-9/]+", value)
            and key not in ("low", "high")
        ):
            return str(Fraction(value) + random.choice([-1, 1]) * Fraction(1, 7))
        if key in ("steps", "cases", "bounds", "jumps", "squares", "members") and value:
            return value[1:]
        return None

    for _ in range(12):
        mutant, _ = damaged(certificate, random, change)
        if lp.verify(system, mutant).status == "proved":
            # Then the changed part was spare: one conclusion can serve two unsafe cases.
            ((old,), (new,)) = certificate["arguments"], mutant["arguments"]
            intact = [c for c in old["conclusions"] if c in new["conclusions"]]
            assert old["steps"] == new["steps"]
            spared = certificate | {"arguments": [old | {"conclusions": intact}]}
            assert lp.verify(system, spared).status == "proved"


JUNK = [
    [],
    {},
    "",
    "x",
    "1/0",
    "9" * 5000,
    -1,
    1.5,
    True,
    [[]],
    [["1", {"x": 10**9}]],
    [["1", {"#": 3, "sin(q)(0)": 1}]],
    {"cases": [{"assumes": [], "proof": {}}]},
    ["1/x = y"],
    "!=",
]


@pytest.mark.parametrize("number", range(len(STORED[2])))
def test_any_damage_gives_an_answer(number):
    text, certificate = STORED[2][number].values()
    system, random = model(text), Random(number)
    for _ in range(20):
        mutant, _ = damaged(certificate, random, lambda *_: random.choice(JUNK))
        assert lp.verify(system, mutant).status in ("proved", "refuted")


def test_deep_nesting_is_no_crash():
    proof = {}
    for _ in range(200):
        proof = {"cases": [{"assumes": [], "proof": proof}]}
    deep = STORED[2][4]["certificate"] | {"starts": [proof]}
    assert "nested too deeply" in lp.verify(model(STORED[2][4]["model"]), deep).reason


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("x' = if(x < 1, 1, -y); y' = if(x < 1, -1, y); x(0) = 0; y(0) = 3", "x + y = 3"),
        ("inputs d; x' = -d*y; y' = d*x; x(0) = 1; y(0) = 0", "x^2 + y^2 = 1"),
        ("h' = v; v' = -10; h(0) = 5; v(0) = 0; when h = 0: v := -v", "v^2 + 20*h = 100"),
    ],
)
def test_hybrid_equations_are_certified(text, claim, tmp_path):
    assert lp.check(model(text), claim, certificate=tmp_path / "proof.json")
    assert lp.verify(model(text), tmp_path / "proof.json").equations == (claim,)
    assert lp.verify(
        model(text + "; when t = 1: " + claim[0] + " := 7"), tmp_path / "proof.json"
    ).reason
