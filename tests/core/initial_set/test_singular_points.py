"""Initial states where the equations are undefined or not analytic, and series at such points."""

import pytest
import sympy

import liepost as lp
from liepost.initial_set.problem import Problem, SingularStateError
from liepost.translate.freezing import freeze
from support import BACKENDS, model, need_backend, symbolic

X = "independent x; "
BESSEL = X + "x^2*y'' + x*y' + (x^2 - {})*y = 0; "
x = sympy.Symbol("x")


def dynamics(text):
    return freeze(model(text).fork(), lp.get_backend("auto"))


@pytest.mark.parametrize(
    ("text", "solution"),
    [
        (BESSEL.format(0) + "y(0) = 1", "1 - x^2/4 + x^4/64"),
        (BESSEL.format(1) + "y'(0) = 1/2", "x/2 - x^3/16 + x^5/384"),
        (BESSEL.format(4) + "y''(0) = 1/4", "x^2/8 - x^4/96"),
        (BESSEL.format("1/4"), "0"),
        (X + "y' = z; x^2*z' + x*z + (x^2 - 1)*y = 0; z(0) = 1/2", "x/2 - x^3/16 + x^5/384"),
        (X + "y'' + 2*y'/x + y = 0; y(0) = 1", "1 - x^2/6 + x^4/120"),
        (X + "constants n; y'' + 2*y'/x + y^n = 0; y(0) = 1", "1 - x^2/6 + n*x^4/120"),
        (X + "y'' + 2*y'/x = exp(-y); y(0) = 0", "x^2/6 - x^4/120"),
        (X + "y'' + cot(x)*y' + 2*y = 0; y(0) = 1", "1 - x^2/2 + x^4/24"),
        (X + "(1 - x^2)*y'' - 2*x*y' + 6*y = 0; y(1) = 1", "(3*x^2 - 1)/2"),
        (X + "x*y'' + (1 - x)*y' + 2*y = 0; y(0) = 1", "1 - 2*x + x^2/2"),
        (X + "x^2*y' = y - x", "x + x^2 + 2*x^3 + 6*x^4 + 24*x^5"),
        (X + "y' = sin(x)/x; y(0) = 0", "x - x^3/18 + x^5/600"),
        (X + "y*y' = x; y(0) = 0; assume y' < 0", "-x"),
        (X + "y*y' = x; y'(0) = 1", "x"),
        (X + "x*y' + y^2 = 2; assume y > 0", "sqrt(2)"),
        (X + "x*y' + exp(y) = 1", "0"),
        (X + "y' = -y*(5*x - 2*y^2)/(x*(3*x - y^2))", "0"),
        (X + "exp(y') = y; y(0) = 1", "1"),
        (X + "y' = y/x; y(1) = 2", "2*x"),
        (X + "y' = abs(y); y(0) = -1", "-1 + x - x^2/2 + x^3/6 - x^4/24 + x^5/120"),
        (X + "y' = 1; assume log(y) = 0", "1 + x"),
        (X + "y' = 1; assume exp(y) = 2", "log(2) + x"),
        (X + "y' = 1; assume 1/y + 1/(y + 1) = 3/2; assume y > 0", "1 + x"),
        (X + "y' = sqrt(y); assume sqrt(y) = 2", "(2 + x/2)^2"),
    ],
)
def test_series(text, solution):
    assert symbolic(lp.series(model(text), 5).series["y"]) == symbolic(solution)


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_hypergeometric_series_states_its_assumption(backend):
    need_backend(backend)
    text = "constants a, b, c; x*(1 - x)*y'' + (c - (a + b + 1)*x)*y' - a*b*y = 0; y(0) = 1"
    found = lp.series(model(X + text), 2, backend=backend)
    expected = symbolic("1 + a*b*x/c + a*(a + 1)*b*(b + 1)*x^2/(2*c*(c + 1))")
    assert sympy.simplify(found.series["y"].to_sympy() - expected) == 0
    assert "assuming c + n != 0 for each whole n >= 0" in found.notes


def test_a_series_states_what_its_inequalities_ask_and_nothing_about_numbers():
    assert "assuming a - 3 > 0" in lp.series(model("constants a; t*y' + y = a; assume y > 3")).notes
    assert "ssuming" not in str(lp.series(model("t*y' = sqrt(2)*y + t")))
    assert "whole" not in str(lp.series(model("constants a; a*t*y' + y = 1; assume a > 0")))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (BESSEL.format(0) + "y(0) = 1; y'(0) = 1", "no power series fits"),
        (BESSEL.format(0) + "y(0) = 1; y'''''''(0) = 1", "no power series fits"),
        (BESSEL.format(0), r"do not determine y\(0\)"),
        (BESSEL.format(81) + "y(0) = 0; y'(0) = 0", r"do not determine y'{9}\(0\)"),
        (X + "x*y' = 8*y + x^8", "no power series fits"),
        (X + "x*y' = 1000*y", "may be free"),
        (X + "constants a; x*y' + y = 0; y(0) = a", "only if a = 0"),
        (X + "y*y' = x; y(0) = 0", "several power series fit"),
        (X + "x*y' + y^2 = 2", "several power series fit"),
        (X + "constants a, b; x*y' = -y; z = y + a; assume a = 0 or b = 1", "several"),
        (X + "x*y' + y = exp(1); assume y > 3", "no power series fits"),
        (X + "x*y' = log(8)/log(2)*y + x", r"do not determine y'''\(0\)"),
        (X + "x*y' = 12*(atan(1/2) + atan(1/3))/pi*y + x", "not known whether"),
        (X + "x*y' + y = x^20*exp(1/x)", "not analytic"),
        (X + "x*y' + y = x^20*x^(1/3)", "analytic only where"),
        (X + "y' = sqrt(tan(y) - 3/4); y(0) = 2*atan(1/3)", "analytic only where"),
        (X + "y' = log(x); y(0) = 0", "not analytic"),
        (X + "y' = sqrt(y); y(0) = 0", "not analytic"),
        ("independent t, x; u_t = u_xx + u_x/x; u(0, x) = x^2", "need x != 0"),
    ],
)
def test_series_refuses_unless_exactly_one_fits(text, reason):
    with pytest.raises(lp.InputError, match=f"singular point.*{reason}"):
        lp.series(model(text), 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x' = abs(x); x(0) = 0", "at the switch"),
        ("x' = floor(x); x(0) = 1", "at the switch"),
        ("inputs d; x' = d", "the input 'd'"),
        ("x' = 1; x(0) = 0; when x > 0: x := 5", "jump may happen"),
    ],
)
def test_series_refuses_at_a_switch(text, message):
    with pytest.raises(lp.InputError, match=message):
        lp.series(model(text))


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("x' = x; x(0) = 1", "x = 1 + t + O(t^2)"),
        ("x' = x; x(0) = 0", "x = O(t^2)"),
        ("constants s; x' = 2; x(s) = 1", "x = 1 + 2*(t - s) + O((t - s)^2)"),
        ("independent t, x; u_t = u_x; u(0, x) = x", "u = t + x + O((abs(t) + abs(x))^2)"),
    ],
)
def test_a_series_ends_in_its_remainder(text, line):
    found = lp.series(model(text), 1)
    assert f"  {line}" in found.to_text().splitlines()
    assert all("O" not in p for p in found.to_json()["series"].values())


@pytest.mark.parametrize(
    "text",
    [
        "x' = 1 + sqrt(x); assume x = 0 or x = 2",
        "x' = 1 + x^0.55; assume x*(x - 2) = 0",
        "x' = x^(1/3); assume -1 < x < 1",
        "x' = sqrt(x); assume x >= 0",
        "x' = asin(y); y' = 0; assume x^2 + y^2 = 1",
        "constants m; m*x' = m; assume m = 0 or m = 1",
        "constants a, b; a*x' = a*x; assume a^2 + b^2 = 0",
        "sin(x)*x' = sin(x); assume cos(x) = 1 or x = 1",
        "functions x, y; x^2 + y^2 = 0; x' = y",
    ],
)
def test_a_singular_state_that_the_model_states_is_never_overlooked(text):
    with pytest.raises(SingularStateError, match="singular point"):
        Problem(dynamics(text))


@pytest.mark.parametrize(
    ("text", "may_be_singular"),
    [
        ("x' = sqrt(x)", True),
        ("x' = x^2.5/(1 + x^2.5)", True),
        ("x' = sqrt(x); assume x > 0", False),
        ("x' = sqrt(x); assume x >= 1", False),
        ("x' = 1/sqrt(x); assume x >= 0", False),
        ("constants a; x' = sqrt(a); assume a = 0", False),
    ],
)
def test_other_problems_assume_at_most_an_open_edge(text, may_be_singular):
    problem = Problem(dynamics(text))
    assert (problem.singular is not None, problem.singular_is_stated) == (may_be_singular, False)
    assert not may_be_singular or "x > 0" in problem.notes[0]


def test_the_caller_may_ask_for_the_regular_states_or_for_all():
    system = dynamics("x' = 1 + sqrt(x); assume x = -1 or x = 0 or x = 2")
    for regular, values in ((True, [2]), (False, [0, 2])):
        branches = Problem(system, regular=regular).branches
        assert [branch.value("x").constant_term for branch in branches] == values


@pytest.mark.parametrize(
    "text",
    [
        "x' = x/x; x(0) = 0",
        "x' = sin(x)/sin(x); assume cos(x) = 1",
        "x' = exp(log(x)); x(0) = -1",
        "x' = 0*sqrt(x); assume x < 0",
        "x' = 1; assume exp(x) = -1",
        "x' = 1/(sin(x)^2 + cos(x)^2 - 1); x(0) = 1",
        "x' = 1; assume x = sin(1); assume x > 1",
    ],
)
def test_an_undefined_state_is_no_initial_state(text):
    with pytest.raises(lp.InputError, match="no initial state exists"):
        lp.series(model(text))


@pytest.mark.parametrize(
    "text",
    [
        "x' = 0; y' = 0; z' = 0; assume x^2 + y^2 = 2; assume (y - 1)*z^2 = z; assume z^2 < 1/100",
        "x' = 1; z' = 1; x(0) = 0; z(0) = 0; domain floor(-x) > -1/2",
        "x' = -1; z' = 1; x(0) = 0; z(0) = 0; domain sqrt(x) >= 0",
    ],
)
def test_where_z_stays_zero_it_is_found_or_left_open(text):
    found = lp.invariants(model(text), 1, over="z")
    assert found.dimension == 1 or not found.complete
    assert lp.check(model(text), "z = 0").status != "refuted"
