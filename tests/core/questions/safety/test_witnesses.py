"""A witness is an initial state exactly, also where the initial set speaks of functions."""

import mpmath
import pytest

import liepost as lp
from liepost.algebra.polynomial import Polynomial
from liepost.framework.selection import get_backend
from liepost.initial_set.problem import Problem
from liepost.initial_set.real_points import real_points
from liepost.translate.freezing import freeze
from support import model


@pytest.mark.parametrize(
    ("initial", "residuals"),
    [
        ("x = pi and y = sin(x/7)", lambda x, y: [x - mpmath.pi, y - mpmath.sin(x / 7)]),
        ("y = exp(x) and 0 < x < 1", lambda x, y: [y - mpmath.exp(x)]),
        ("sin(x) = 1/2 and 2 < x < 3 and y = 0", lambda x, y: [x - 5 * mpmath.pi / 6, y]),
        ("x = exp(-x) and y^2 = x", lambda x, y: [x - mpmath.lambertw(1), y * y - x]),
        ("x = cos(y) and y = sin(x)", lambda x, y: [x - mpmath.cos(y), y - mpmath.sin(x)]),
        ("x*log(y) = 1 and x^2 + y^2 = 9", lambda x, y: [x * mpmath.log(y) - 1, x * x + y * y - 9]),
        ("sqrt(x) = cos(x) and x^y = 2", lambda x, y: [x**0.5 - mpmath.cos(x), x**y - 2]),
        ("x + abs(x) = cos(x) and y = 1", lambda x, y: [x + abs(x) - mpmath.cos(x)]),
    ],
)
def test_points_satisfy_the_initial_conditions(initial, residuals):
    dynamics = freeze(model(f"x' = 1; y' = 1; assume {initial}"), get_backend("flint"))
    balls, branches = dynamics.backend.balls, Problem(dynamics).branches
    # A guess for an atom must not become its value.
    near = {"x": 2.5, "y": 1.5} | dict.fromkeys(dynamics.atoms, 0.5)
    points = [p for b in branches for guess in (None, near) for p in real_points(b, guess)]
    assert points
    with mpmath.workdps(60), balls.precision():
        for point in points:
            values = (point.branch.evaluate(Polynomial.variable(v)) for v in "xy")
            middles = (point.enclose(v, balls).mid().str(58, radius=False) for v in values)
            assert max(map(abs, residuals(*map(mpmath.mpf, middles)))) < 1e-45


@pytest.mark.parametrize(
    "initial",
    ["exp(x) = x", "x^2 + 1 + 1/10^60 = cos(x)", "x + floor(x) = 1.5 + sin(x)/10", "exp(x) = -x^2"],
)
def test_equations_without_a_solution_give_no_witness(initial):
    assert lp.check(model(f"x' = 1; assume {initial}"), "x = 100").status != "refuted"


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        ("q'' = -sin(q); q(0) = pi/2; q'(0) = 0; unsafe q <= 0", "q", "about 1.57079633"),
        ("x' = x; x(0) = exp(1); unsafe x >= 3", "x", "about 2.71828183"),
        ("x' = 1; assume x = exp(-x); unsafe x >= 3", "x", "about 0.56714329"),
        ("q' = 1; assume sin(q) = 1/2 and 0 < q < 1; unsafe q >= 3", "q", "about 0.523598776"),
        (
            "constants k; x' = k; x(0) = 0; assume k = cos(k); unsafe x >= 3",
            "k",
            "about 0.739085133",
        ),
        ("x' = 1; x(0) = log(2); when x = 1: x := -pi; unsafe x < -3", "x", "about 0.693147181"),
    ],
)
def test_runs_from_transcendental_states_refute(text, name, value):
    result = lp.safety(model(text))
    assert (result.status, result.witness.initial[name]) == ("refuted", value)


@pytest.mark.parametrize(
    "text",
    [
        "x' = x - exp(1); x(0) = exp(1); unsafe x >= 3 or x <= 2",
        "constants k = log(2); x' = x - k; x(0) = k; unsafe x >= 3 or x <= 0",
        "x' = x - exp(-x); assume x = exp(-x); unsafe x >= 3 or x <= 0",
        "x' = 1; x(0) = 0; domain x != pi; unsafe x >= 4",
        "x' = 1; x(0) = 0; domain (x - 1)^2 > 0; unsafe x >= 4",
        "x' = 1; x(0) = 0; domain x < 1 or x > 1; unsafe x >= 2",
        "x' = 1; y' = 0; x(0) = 0; y(0) = 0; domain x != 1 or y > 0; unsafe x >= 2",
        "constants V, K; A -> B : V/(K + A); B -> A + C : 1; assume V > 0, K > 0; "
        "assume A >= 0, B >= 0, C >= 0; unsafe A < 0 or B < 0 or C < 0",
        "constants k; 2 A -> B : k; B + C -> A : 1; B -> C : 2; assume k >= 2; A(0) = 1; B(0) = 0; "
        "C(0) = 3; when A > 1/2: C := 0; unsafe A <= 0 or B < 0 or C < 0",
    ],
)
def test_true_claims_are_proved_and_verified(text):
    result = lp.safety(model(text))
    assert result.status == lp.verify(model(text), result).status == "proved"


@pytest.mark.parametrize(
    "text",
    [
        "x' = 1; y' = 0; x(0) = 0; y(0) = 1; domain x != 1 or y > 0; unsafe x >= 2",
        "x' = 1; x(0) = 0; domain x != 1; when x = 1/2: x := 3/2; unsafe x >= 2",
        "constants n; x' = x^n; x(0) = 2^n; assume 0.2 < n < 0.8; unsafe x > 3",
        "constants k; A -> B : k; assume A >= 0, B >= 0; unsafe B < 0",
        "x' = y; y' = -x; assume x >= 0, y >= 0; unsafe x < 0 or y < 0",
    ],
)
def test_their_false_neighbours_are_refuted(text):
    assert lp.safety(model(text)).status == "refuted"
