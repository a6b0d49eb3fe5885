"""Switches, inputs and jumps, with answers in closed form."""

from fractions import Fraction

import pytest

import liepost as lp
from support import model


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("x' = -sign(x); y' = 1; x(0) = 1; y(0) = 0; unsafe y >= 2", 2),
        ("x' = floor(t); x(0) = 0; unsafe x >= 4", Fraction(10, 3)),
        (
            "x' = 1; n' = 0; x(0) = 0; n(0) = 0; domain x <= 1; when x = 1: x := 0, n := n + 1; unsafe n >= 3",
            3,
        ),
    ],
)
def test_runs_through_events_arrive_at_the_exact_time(text, time):
    assert lp.safety(model(text)).witness.time == (str(time),) * 2


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("h' = 1 - sqrt(h); assume 0 <= h <= 2; unsafe h > 3", "proved"),
        ("x' = 0; x(0) = 1; when x > 0: x := x/2; unsafe x > 1 or x <= 0", "proved"),
        ("x' = -x; x(1) = 2; unsafe x > 2 or t < 1", "proved"),
        (
            "constants a, b; x' = a; y' = b; x(0) = 0; y(0) = 0; unsafe (x - 900)^2 + (y - 40)^2 <= 0.01",
            "refuted",
        ),
        # x = t^2/4 is a solution too.
        ("x' = sqrt(x); x(0) = 0; unsafe x > 1", "unproved"),
        # With k = 0 the equation says nothing.
        ("constants k; k*x' = k; assume k = 0 or k = 1; x(0) = 0; unsafe x < 0", "unproved"),
        # The solution ends at x = 0.
        ("x' = -x/x; x(0) = 1; unsafe x <= -1", "proved"),
        # The jump lands on an unsafe state, where the equation is undefined.
        ("x' = 1/x; x(0) = 1; when x = 2: x := 0; unsafe x <= 0", "unproved"),
        # With k = 0, which the domain allows, the equation says nothing.
        ("constants k; k*x' = k; x(0) = 0; domain k^2 <= 0; unsafe x < 0", "unproved"),
        ("x' = -x/max(abs(x), 0.1); x(0) = 2; unsafe x >= 3", "proved"),
        ("constants m; assume m > 0; x' = if(x > 0, -x/m, 0); x(0) = 1; unsafe x > 2", "proved"),
        ("inputs d; domain 1 <= d <= 2; x' = -x/d; x(0) = 1; unsafe x <= 0", "proved"),
    ],
)
def test_edges(text, status):
    assert lp.safety(model(text), budget=1.5 if status == "unproved" else None).status == status


@pytest.mark.parametrize(
    "text",
    [
        # x = 1 - t in the first three, where the input is 1 - t until the time 1.
        "x' = if(y > 0, -x/y, 0); y' = -1; x(0) = 1; y(0) = 1; unsafe x <= 0",
        "x' = if(x != 0, -x/abs(x), 0); x(0) = 1; unsafe x <= 0",
        "inputs d; x' = -x/d; x(0) = 1; domain d > 0; unsafe x <= 0",
        # x = -sqrt(2*t), and x = t.
        "x' = if(x < 0, 1/x, 1); x(0) = 0; unsafe x < 0",
        "x' = if(t > 0, x/t, 0); x(0) = 0; unsafe x > 0",
    ],
)
def test_a_pole_behind_a_switch_or_an_input_is_no_proof(text):
    assert lp.safety(model(text), budget=0.8).status != "proved"


@pytest.mark.parametrize(
    ("text", "status"),
    [
        # In these four the energy falls, and starts at or below that of each unsafe state.
        ("q'' = -sin(q) - q'*abs(q'); assume q^2 + q'^2 <= 1; unsafe q >= 1.5", "proved"),
        ("q'' = -sin(q) - q'; assume abs(q) <= 2; q'(0) = 0; unsafe abs(q) >= pi", "proved"),
        (
            "h' = v; v' = -9.81 - v*abs(v); assume 1 <= h <= 2; v(0) = 0; domain h >= 0; when h = 0: v := -v/2; unsafe h > 2",
            "proved",
        ),
        (
            "constants m, k, c; assume m > 0 and k > 0 and c >= 0; m*x'' = -k*x - c*x'; x(0) = 1; x'(0) = 0; unsafe x > 1",
            "proved",
        ),
        # The force is at most 0.3, whatever its phase.
        ("x' = y; y' = -x - x^3 - y + 0.3*cos(t); x(0) = 0; y(0) = 0; unsafe x >= 2", "proved"),
        # A push in phase with the speed makes it swing over.
        (
            "inputs d; q'' = -sin(q) - q'/10 + d; domain abs(d) <= 0.2; q(0) = 0; q'(0) = 0; unsafe q >= 1.5",
            "refuted",
        ),
        ("inputs d; x' = d; domain d = 2 or d = 3; x(0) = 0; unsafe x >= 1", "refuted"),
        # These only look like the two sides of an absolute value.
        ("x' = 0; assume (x > 0 and x >= 1) or (x <= 0 and x <= -1); unsafe x = 2", "refuted"),
        ("x' = 0; assume abs(x) >= 1; unsafe x = -2", "refuted"),
    ],
)
def test_plants(text, status):
    assert lp.safety(model(text)).status == status


def test_a_sampled_controller():
    text = "x' = v; v' = a; a' = 0; c' = 1; x(0) = 0; v(0) = 0; a(0) = 1; c(0) = 0; domain v >= 0 and c <= 1; when v <= 1: a := 1, c := 0; when v >= 0: a := -1, c := 0; unsafe v > 2"
    assert "v <= 2" in lp.safety(model(text)).invariants


STOP_SIGN = "constants A, B, S, T; assume A > 0 and B > 0 and T > 0; x' = v; v' = a; a' = 0; c' = 1; assume v >= 0 and x + v^2/(2*B) <= S; a(0) = -B; c(0) = 0; domain v >= 0 and c <= T; when v >= 0: a := -B, c := 0; unsafe x > S; when x + v^2/(2*B) + {} <= S: a := A, c := 0"


@pytest.mark.parametrize(
    ("room", "status"), [("(A/B + 1)*(A*T^2/2 + T*v)", "proved"), ("0", "refuted")]
)
def test_a_car_must_leave_room_for_one_period_of_acceleration(room, status):
    assert lp.safety(model(STOP_SIGN.format(room))).status == status


def test_a_jump_may_lean_on_a_later_step():
    """v + a*(1 - c) <= 1 needs v <= 1 at each jump, and that needs the first in between."""
    text = "v' = a; a' = 0; c' = 1; v(0) = 0; a(0) = 0; c(0) = 0; domain c <= 1; when c >= 0: a := (1 - v)/2, c := 0; unsafe v > 1"
    proof = lp.safety(model(text))
    assert lp.verify(model(text), proof).status == "proved"
    assert lp.verify(model(text.replace("/2", "*2")), proof).status == "refuted"


def test_invariants_are_printed_in_their_shortest_form():
    assert "x*y*z = 3*x(0)*y(0)" in lp.safety(model("lotka_volterra")).invariants


def test_a_run_that_slides_has_the_derivative_0():
    assert lp.safety(model("x' = 0.5 - sign(x); x(0) = 1; unsafe x' = 0")).status == "refuted"


def test_unproved_says_what_was_tried_and_what_came_closest():
    text = str(
        lp.safety(
            model("x' = y; y' = -x; x(0) = 0; y(0) = 1; unsafe x - sin(t) > 1e-3*cos(t^2)^2"),
            budget=1.5,
        )
    )
    assert "algebraic invariants" in text and ("came closest" in text or "probably unsafe" in text)
