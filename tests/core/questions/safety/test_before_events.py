"""A model with SBML events is refuted only by a run that no event can have touched."""

from dataclasses import replace

import pytest

import liepost as lp
from liepost.language.statements import Event
from liepost.translate.system import System
from support import model


def with_events(text, initially_true=True):
    """Read each jump as the SBML reader reads an event with that trigger."""
    source = model(text).model
    jumps = [
        jump._replace(event=Event("e", jump.condition, initially_true=initially_true))
        for jump in source.jumps
    ]
    return System(replace(source, jumps=jumps, overapproximates=True))


@pytest.mark.parametrize(
    ("text", "initially_true", "status"),
    [
        ("x' = 1; x(0) = 0; when t > 20: x := 0; unsafe x > 3", True, "refuted"),
        ("x' = 1; x(0) = 0; when t > 20: x := 0; unsafe x < 1", False, "refuted"),
        # The event must fire at x = 2, though a jump need not.
        ("x' = 1; x(0) = 0; when x > 2: x := 0; unsafe x > 3", True, "unproved"),
        # A trigger that holds at the start fires then, unless it counts as true before.
        ("x' = 0; x(0) = 5; when x > 2: x := 0; unsafe x > 3", False, "unproved"),
        ("x' = 0; x(0) = 5; when x > 2: x := 0; unsafe x > 3", True, "refuted"),
        # An input stands for one unknown function, unless only an event reads it.
        ("inputs u; x' = u; x(0) = 0; when t > 20: x := 0; unsafe x > 3", True, "unproved"),
        ("inputs u; x' = 1; x(0) = 0; when t > 20: x := u; unsafe x > 3", True, "refuted"),
    ],
)
def test_safety(text, initially_true, status):
    assert lp.safety(with_events(text, initially_true), budget=5).status == status
