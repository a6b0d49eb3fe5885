"""A short run of the test with damaged certificates; `damaging.py` runs as many as you like."""

import sys
from collections import Counter
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent))

from believing import shown
from damaging import SOURCES, intact, outcome, system_of
from sweep import WrongVerdictError

import liepost as lp
from liepost.checker import derivations, facts


def test_no_damaged_certificate_proves_a_falsehood():
    counts = Counter(outcome(seed).partition(",")[0] for seed in range(230))
    assert all(counts[end] for end in ("accepted", "malformed", "rejected by step 1", "rejected by step 2"))  # fmt: skip


def test_each_source_claims_something_true():
    for number, (_, text, _) in enumerate(SOURCES):
        printed = str(lp.verify(system_of(text), intact(number)))
        assert shown(text, printed) not in (None, "its claiming nothing"), text


@pytest.mark.parametrize("rules", [derivations, facts])
def test_a_checker_that_skips_its_identities_is_found_out(rules, monkeypatch):
    list(map(intact, range(len(SOURCES))))
    require = rules.require
    monkeypatch.setattr(
        rules, "require", lambda holds, why: require(holds or "not hold" in why, why)
    )
    with pytest.raises(WrongVerdictError):
        list(map(outcome, range(1000)))


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("x' = -1; x(0) = 1; unsafe x <= 0", "no unsafe state"),
        ("x' = 3 - x; x(0) = 1; when x >= 2: x := -1; unsafe x <= -1", "no unsafe state"),
        ("inputs d; x' = -x + d; x(0) = 0; domain -1 <= d <= 3; unsafe x >= 2", "no unsafe state"),
        ("k = 1; x' = -k*x; x(0) = 1; unsafe x >= 2", "Verified with --set k=-1: no unsafe state"),
        ("x' = y; y' = -2*x; x(0) = 1; y(0) = 0", "  x^2 + y^2 = 1"),
        ("x' = y; y' = -x; x(0) = 1", "  x^2 + y^2 = 1"),
        ("x' = -y; y' = x; when x = 1: y := 2*y", "  (x^2 + y^2)' = 0"),
        ("x' = x; y' = 2*y", "  w' = w\n\nwith\n  w = x + y"),
        ("x' = x; y' = y", "  x' = y, where x = 2*y"),
        ("independent t, x; u_t = u_xx; u(0, x) = x^2", "  u = x^2 + t"),
        ("independent t, x; u_t + 2*u*u_x = 0", "  (u)_t + (2*u^2)_x = 0"),
    ],
)
def test_the_evaluator_confirms_no_falsehood(text, printed):
    assert shown(text, printed) is None
