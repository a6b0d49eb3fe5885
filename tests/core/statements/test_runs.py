"""Statements about runs that are proved rightly, but are not the model's."""

import json
from dataclasses import replace
from functools import cache

import pytest

import liepost as lp
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.checker import storage
from liepost.checker.certificate import Certificate
from liepost.checker.proofs import Argument, Multiple, Square, Sum
from liepost.statements.runs import check_flow
from liepost.statements.solving import flows
from liepost.translate.generic import with_named_values
from support import model


def test_a_name_for_an_initial_value_excludes_no_start():
    """y'' has no value where k = 0, so naming it would leave only the safe start k = 1."""
    system = model("constants k; y' = sqrt(k + t); assume k = 0 or k = 1; unsafe k <= 1/2")
    k, t, s, w = map(Polynomial.variable, ["k", "t(0)", "sqrt(k + t)(0)", "1/sqrt(k + t)(0)"])
    zeros = (Multiple(p, -w * w) for p in (s * s - k - t, k, t))
    undefined = Sum((Square.product(),), (Multiple(s * w - 1, s * w + 1), *zeros))
    safe = Sum(
        (Square.product(ONE / 2 - k, weight=2), Square.product()), (Multiple(k - 1, ONE * 2),)
    )
    proof = Certificate(None, (Argument((), (undefined, safe)),))
    *_, rough = flows(with_named_values(system, ["y''"]).fork(), (), ())
    forged = replace(proof, statement=check_flow(rough, proof), named=("y''",))
    assert lp.safety(system).status == "refuted"
    result = lp.verify(system, storage.to_text(forged))
    assert "y'' is no state variable" in str(result)


HYBRID = "inputs d; x' = d - x; x(0) = 0; domain -1 <= d <= 1; when x >= 1/2: x := 0; unsafe x >= 2"
X, FALSE = [["1", {"x": 1}]], {"polynomial": [["-1", {}]], "relation": ">="}


@cache
def honest():
    return lp.safety(model(HYBRID)).certificate


@pytest.mark.parametrize(
    ("key", "change"),
    [
        ("rates", lambda old: [*old, {"variable": "d", "value": []}]),
        ("ghosts", lambda old: [*old, {"variable": "d", "value": X}]),
        ("bounded", lambda old: [*old, "1/x"]),
        ("is_regular", lambda _: True),
        ("always", lambda old: [*old, FALSE]),
        ("alternatives", lambda _: [[[FALSE]]]),
        ("starts", lambda _: []),
        ("starts", lambda old: [old[0] | {"for_ever": [*old[0]["for_ever"], FALSE]}]),
        ("jumps", lambda _: []),
        ("jumps", lambda old: [old[0] | {"guards": []}]),
        ("unsafe", lambda _: []),
    ],
)
def test_a_weaker_statement_is_rejected(key, change):
    data = json.loads(honest())
    data["statement"][key] = change(data["statement"][key])
    assert f"the two differ in '{key}'" in lp.verify(model(HYBRID), data).reason


@pytest.mark.parametrize(
    "lemma",
    [
        {"given": [], "fact": FALSE},
        {"given": [], "fact": {"polynomial": X, "relation": ">="}},
        {"given": [], "fact": FALSE, "bound": {"argument": X, "polynomial": [["1", {}]]}},
        {"given": [], "fact": FALSE, "bound": {"argument": X, "polynomial": [["-1", {}]], "low": "1", "high": "0"}},
        {"given": [], "fact": {"polynomial": X, "relation": ">="}, "bound": {"argument": X, "polynomial": [["1", {"#": 1}]], "low": "0"}},
    ],
)  # fmt: skip
def test_a_false_lemma_is_rejected(lemma):
    data = json.loads(honest())
    data["statement"]["lemmas"] = [lemma]
    assert "does not show lemma 1" in lp.verify(model(HYBRID), data).reason
