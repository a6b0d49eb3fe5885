"""Claims that hold in one branch of a switch, and not on a run that slides along it."""

import pytest

import liepost as lp
from liepost.checker.certificate import Balance
from liepost.framework.asking import Task
from liepost.questions.certificates.certify import Group, certify
from support import model

SLIDING = "x' = if(x > 0, -1, 1); y' = 0"


def certified(text, flux, source, given=()):
    task = Task(model(text).fork(), lp.get_backend(), "check")
    return certify(task, [Group([Balance((flux,), source)], given)])


@pytest.mark.parametrize(
    ("text", "flux", "source", "given"),
    [
        # x = y = 0 for all time is a run.
        (SLIDING, "x", "1", ["x = -y^2"]),
        ("x' = 1/2 - sign(x)", "x", "1/2", ["sign(x) = 0"]),
        # The two switches slide apart from each other, so z may move.
        ("x' = -sign(x); y' = 1/2 - sign(y); z' = sign(x) - sign(y)", "z", "0", ["x = y"]),
        # y stands still while x slides.
        ("x' = if(x > 0, -1, 1); y' = x'^2", "y - t", "0", []),
    ],
)
def test_it_has_no_certificate(text, flux, source, given):
    with pytest.raises(lp.ResourceError, match=r"slides|switches"):
        certified(text, flux, source, given)


def test_a_condition_may_rename_a_switch():
    text = "x' = if(y > 0, -1, 1); y' = x'"
    proof = certified(text, "y", "if(x > 0, -1, 1)", ["x = y"])
    assert "in each of its branches" in str(lp.verify(model(text), proof))
