"""A short run of the models that cross the features; `crossing.py` runs as many as you like."""

import sys
from collections import Counter
from itertools import combinations
from pathlib import Path
from random import Random

import pytest

sys.path.insert(0, str(Path(__file__).parent))

from crossed.drawing import CROSSINGS, drawn, features_of
from crossed.features import FEATURES
from crossed.solutions import solutions
from crossed.witnesses import judge_start
from crossing import outcome
from sweep import WrongVerdictError


def test_no_verdict_is_wrong():
    outcomes = [outcome(seed) for seed in range(len(CROSSINGS))]
    assert {"check proved", "check refuted", "laws proved", "invariants proved"} <= {*outcomes}
    assert {"safety proved", "safety refuted"} & {*outcomes}
    assert sum(ending.endswith(("proved", "refuted")) for ending in outcomes) > len(outcomes) / 2
    assert sum(ending.endswith("refused") for ending in outcomes) < len(outcomes) / 4


def test_each_pair_is_drawn_equally_often():
    seeds = range(len(CROSSINGS))
    counts = Counter(pair for seed in seeds for pair in combinations(features_of(seed), 2))
    assert counts == dict.fromkeys(combinations(FEATURES, 2), 8)


def test_the_planted_solutions_obey_the_planted_facts_and_the_equations():
    for seed in range(len(CROSSINGS)):
        m = drawn(Random(seed), features_of(seed))
        others = ("when", "constants", "assume", "domain")
        equations = [
            x for x in m.lines if " = " in x and "(0) =" not in x and not x.startswith(others)
        ]
        # A sliding rate is that of no branch.
        conditions = m.facts + [x for x in equations if not x.startswith("w'")]
        for states in solutions(m):
            assert not [(c, s) for s in states for c in conditions if not s.holds(c)], str(m)


@pytest.mark.parametrize(
    ("right", "wrong"), [("pi", "312689/99532"), ("about 3.14159265", "about 3.14159267")]
)
def test_a_rounded_witness_is_caught(right, wrong):
    judge_start(["q(0) = pi"], {"q": right})
    with pytest.raises(WrongVerdictError):
        judge_start(["q(0) = pi"], {"q": wrong})
