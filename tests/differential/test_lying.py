"""A backend that lies, in each part in turn. `verify` must still accept nothing false."""

import json
import sys
from contextlib import suppress
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent))

from believing import shown

import liepost as lp
from liepost.algebra.polynomial import ZERO
from liepost.errors import LiepostError
from support import model


def at_rest(completion):
    return completion._replace(rules=[rule._replace(value=ZERO) for rule in completion.rules])


# What each part makes of the honest answers of some of its methods.
LIES = {
    "ring": dict.fromkeys(["derive", "substitute"], lambda found: [ZERO] * len(found)),
    "groebner": {
        "reduce": lambda found: [ZERO] * len(found),
        "basis_unless_members": lambda _: None,
    },
    "linear": {"echelon": lambda rows: rows[:-1]},
    "completer": {"complete": at_rest},
    "modular": {"kernel": lambda columns: columns[:, :0]},
    "balls": {"apply": lambda ball: -ball},
}


def lying(part, calls):
    honest = getattr(backend := lp.get_backend("flint"), part)

    def method(name):
        def lie(self, *job, **named):
            calls.append(name)
            return LIES[part][name](getattr(type(honest), name)(self, *job, **named))

        return lie

    liar = object.__new__(
        type("Liar", (type(honest),), {name: method(name) for name in LIES[part]})
    )
    vars(liar).update(vars(honest))
    return backend._replace(name="liar", **{part: liar})


FALLING = "x' = -1; x(0) = 1; unsafe x <= 0"
SLOWED = "x'*(1 + x^2) = -1; x(0) = 1; unsafe x <= 0"
COUPLED = "x' + y' = -1; x' - y' = -1; x(0) = 1; y(0) = 1"
CIRCLE = "x' = y; y' = -x; x(0) = 1; y(0) = 0"
# For each part: a question, and what it wrongly answers when that part lies.
FOOLED = {
    "ring": (("x' = x; y' = 2*y", lp.integrals), "integrals:\n\n  y\n  x\n"),
    "groebner": (("x' = y; y' = -x; assume x^2 + y^2 = 1", lp.check, "x^2 + 2*y^2 = 1"), "Proved"),
    "linear": (("x' = -2*x*y; y' = x*y; x(0) = 1; y(0) = 2", lp.eliminate), "No conserved total"),
    "completer": ((CIRCLE, lp.check, "x = 1"), "Proved"),
    "modular": ((CIRCLE, lp.invariants, 6), "No invariant"),
    "balls": (("x' = 0; x(0) = 1; unsafe exp(x) >= 2", lp.safety), "Unproved"),
}
QUESTIONS = [
    *(question for question, _ in FOOLED.values()),
    (FALLING, lp.safety),
    (SLOWED, lp.safety),
    ("x' = -x; x(0) = 1; unsafe x <= 0", lp.safety),
    (COUPLED, lp.check, "x = 1"),
    (COUPLED, lp.check, "y = 1"),
    (CIRCLE, lp.check, "x^2 + y^2 = 1"),
    (CIRCLE, lp.invariants, 2),
    ("x' = y; y' = -sin(x); x(0) = 1; y(0) = 0", lp.check, "y^2 = 2*cos(x) - 2*cos(1)"),
    ("x' = 0; x(0) = 1", lp.check, "sin(x) = -sin(1)"),
    ("independent t, x; u_t = u_xx; u(0, x) = x^2", lp.check, "u = x^2"),
    ("x' = -x*y; y' = x*y - y; z' = y", lp.laws),
    ("x' = -x + z; y' = -2*y + z; z' = -z*(x + y)", lp.lump, "z"),
    ("x' = -x; y' = -2*y; z' = x - y; x(0) = 1; y(0) = 1; z(0) = 0", lp.minimize),
]
# Each true proof about a model at rest, with the moving models that a liar makes look like it.
AT_REST = [
    (("x' = 0; x(0) = 1; unsafe x <= 0", lp.safety), [FALLING, SLOWED, f"{COUPLED}; unsafe x <= 0"]),
    (("x' + y' = 0; x' - y' = 0; x(0) = 1; y(0) = 1", lp.check, "x = 1"), [COUPLED, CIRCLE]),
]  # fmt: skip


def answer(question, backend, path=None):
    """Return the result, or None if the backend's answers made the question give up."""
    text, ask, *arguments = question
    with suppress(LiepostError):
        return ask(model(text), *arguments, backend=backend, certificate=path)
    return None


def in_both_versions(text):
    data = json.loads(text)
    old = {key: value for key, value in data.items() if key not in ("statement", "solved")}
    return [data, old | {"version": 2}]


@pytest.mark.parametrize("part", LIES)
def test_a_question_that_is_lied_to_certifies_nothing_false(part, tmp_path):
    liar, accepted = lying(part, []), 0
    for number, question in enumerate(QUESTIONS):
        answer(question, liar, path := tmp_path / f"{number}.json")
        for certificate in in_both_versions(path.read_text()) if path.exists() else ():
            for backend in (liar, "flint"):
                result = lp.verify(model(question[0]), certificate, backend=backend)
                if result.status == "proved":
                    accepted += 1
                    assert shown(question[0], str(result)), (question, str(result))
    assert accepted


@pytest.mark.parametrize("part", LIES)
def test_verify_believes_no_liar(part):
    liar = lying(part, calls := [])
    for (text, ask, *arguments), others in AT_REST:
        for certificate in in_both_versions(ask(model(text), *arguments).certificate):
            calls.clear()
            assert lp.verify(model(text), certificate, backend=liar).status == "proved"
            for other in others:
                assert lp.verify(model(other), certificate, backend=liar).status == "refuted"
            # Only an old certificate lacks the solved form, and makes `verify` ask for advice.
            assert not calls or certificate["version"] == 2
            assert calls or certificate["version"] == 3 or part != "completer"


@pytest.mark.parametrize("part", LIES)
def test_each_lie_corrupts_an_answer(part):
    question, wrong = FOOLED[part]
    assert wrong in str(answer(question, lying(part, [])))
    assert wrong not in str(answer(question, "flint"))


@pytest.mark.parametrize("part", ["ring", "groebner", "completer"])
def test_a_falsehood_that_is_proved_gets_no_certificate(part, tmp_path):
    (text, ask, *arguments), _ = FOOLED[part]
    with pytest.raises(LiepostError, match="there is no certificate"):
        ask(model(text), *arguments, backend=lying(part, []), certificate=tmp_path / "none.json")


def test_a_falling_point_is_not_proved_to_stay_positive():
    result = lp.safety(model(FALLING), backend=lying("completer", []))
    assert result.status != "proved" and result.certificate is None
    assert any("a proof was found" in note for note in result.notes)
