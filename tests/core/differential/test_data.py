"""The data and the assumptions of a model bear on how it is solved, and on its consistency."""

import pytest

import liepost as lp
from support import model

TX = "independent t, x; "
CIRCLE = "x' = y; y' = -x; x^2 + y^2 = 1; "


@pytest.mark.parametrize(
    ("text", "consistent"),
    [
        (CIRCLE + "x(0) = 1/2", True),
        (CIRCLE + "x(0) = 2", False),
        ("x' = x; x(0) = 1; x'(0) = 2", False),
        ("exp(y') = y; y(0) = 0", False),
        ("y' = log(-1 - y^2)", False),
        ("y'^2 = 4*y; y(0) = -1", None),
        ("t*y' = 1", True),
        ("t*y' = 1; y(0) = 1", None),
        ("y'' + 2*y'/t + y = 0; y(0) = 1", True),
        ("y'*(atan(1/2) + atan(1/3) - pi/4) = y", None),
        (TX + "u_t = 0; u(0, x) = x; u(0, 0) = 1", False),
        (TX + "constants a; u_tx = 0; u(0, x) = a + x; u(t, 0) = 1 + t; assume a = 2", False),
        (TX + "constants a; u_t = a*x*u; u_x = t*u; assume a = 1", True),
    ],
)
def test_complete_counts_the_data(text, consistent):
    assert lp.complete(model(text)).consistent is consistent


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("constants a; x' + a*y' = y; a*x' + y' = x; assume a = 1", "x = y"),
        (TX + "constants a; u_t = a*x*u; u_x = t*u; assume a = 2", "u = 0"),
        ("r'' - r*q'^2 = -1/r^2; (r^2*q')' = 0", "(r'^2 + r^2*q'^2 - 2/r)' = 0"),
        (TX + "u_t = u_xx; u(t, 0) = t; u_x(t, 0) = 0", "u = t + x^2/2"),
        (TX + "u*u_t = u_x; u(0, x) = 1 + x", "u^2 - (1 + x)*u = t"),
    ],
)
def test_the_leaders_follow_the_data_and_the_assumed_values(text, claim):
    assert lp.check(model(text), claim).status == "proved"


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("sin(x)*x' = sin(x); assume cos(x) = 1", "x' = 1"),
        ("(tan(x) - 3/4)*(x' - 1) = 0; x(0) = 2*atan(1/3)", "x' = 1"),
        ("x*x'' = x", "x'' = 1"),
        ("functions y; x'*z' = 0; x + y = t^2 + 1; 2*z' - y - z = 4*t - 2*t^2; y(0) = z(0) = z'(0) = 0", "z = 0"),
    ],
)  # fmt: skip
def test_a_solution_that_stands_still_is_not_divided_away(text, claim):
    assert lp.check(model(text), claim).status != "proved"


def test_a_contradiction_spares_a_solution_on_the_edge_of_a_root():
    system = model(TX + "u_t = x*sqrt(u); u_x = 0")  # u = 0
    assert lp.complete(system).status == "unproved"
    with pytest.raises(lp.InputError, match="singular point"):
        lp.check(system, "u = 0")
    assert lp.complete(model(TX + "u_t = x/sqrt(u); u_x = 0")).status == "refuted"


def test_a_slice_whose_derivatives_climb_across_it_gets_an_answer():
    system = model(TX + "u_tx = u_tt; u(0, x) = 0; u(t, 0) = 0")
    assert lp.check(system, "u = 0").status != "refuted"


@pytest.mark.parametrize(
    "lines",
    [
        "u_t = sin(u); u_x = u - pi; u(0, 0) = 4*atan(1/2) + 4*atan(1/3) + 10^-200",
        "constants c; u_t = u - 1; u_x = t*(u - 1); u(0, 0) = exp(c) - c + 1/2",
    ],
)
def test_undecided_data_are_not_called_consistent(lines):
    """The equations force u = pi and u = 1. The data are pi + 10^-200 and at least 3/2."""
    assert lp.complete(model(f"independent t, x; {lines}")).status != "proved"
