import pickle

import pytest
import sympy

import liepost as lp
from support import BACKENDS, model, need_backend, spans, texts

PENDULUM = "q'' = -sin(q); q(0) = 0; q'(0) = 1"
KEPLER = "constants mu; x'' = -mu*x/(x^2 + y^2)^(3/2); y'' = -mu*y/(x^2 + y^2)^(3/2)"
t, x, k = sympy.symbols("t x k")
f, u = sympy.Function("f"), sympy.Function("u")


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("x' = 0.1*x + 0.2*x - 0.3*x; x(0) = 7", "x = 7"),
        ("x' = 0; y' = 0; assume x = 0.1; assume y = 0.3; assume 3*x = y", "10*y = 3"),
        ("x' = y*x^-1; y' = 0; x(0) = 1; y(0) = 1", "x^2 = 1 + 2*t"),
        ("x''' = 0; x(0) = 0; x'(0) = 0; x''(0) = 2", "x = t^2"),
        ("t' = 1; x' = t; t(0) = 1; x(0) = 0", "2*x = t^2 - 1"),
        ("constants m, k; m*x'' + k*x = 0; x(0) = 1; x'(0) = 0", "m*x'^2 + k*x^2 = k"),
        ("functions y; x' = 1; y = x^2", "y' = 2*x"),
        (PENDULUM, "q'^2 - 2*cos(q) = -1"),
        ("q'' = -sin(q); q(0) = 1; q'(0) = 0", "q'^2/2 - cos(q) = -cos(1)"),
        (
            KEPLER + "; x(0) = 1; y(0) = 0; x'(0) = 0; y'(0) = 1",
            "(x'^2 + y'^2)/2 - mu/sqrt(x^2 + y^2) = 1/2 - mu",
        ),
        ("r'' = r*θ'^2 - 1/r^2; θ'' = -2*r'*θ'/r; r(0) = 2; θ'(0) = 1", "r^2*θ' = 4"),
        ("x' = x; x(0) = 2", "log(x) = log(2) + t"),
        (
            "constants pi = 4*atan(1); q'' = -sin(q); q(0) = -2*pi/3; q'(0) = 0",
            "q'^2 = 2*cos(q) + 1",
        ),
        ("constants pi = 4*atan(1); x' = 0", "sin(7*pi/6) = -1/2 and tan(3*pi/4) = -1"),
        ("x' = 1 + x^2; x(0) = 0", "x = tan(t) and atan(x) = t"),
        ("x' = 1 - x^2; x(0) = 0", "x = tanh(t)"),
        ("x'' = x; x(0) = 1; x'(0) = 0", "x = cosh(t) and x + x' = exp(t)"),
        ("x' = 3*x^(2/3); x(0) = 1", "x = (1 + t)^3"),
        ("constants n; x' = n*x/(1 + t); x(0) = 1", "x = (1 + t)^n"),
        ("x' = x/2; x(0) = sqrt(2)", "x^2 = 2*exp(t)"),
        ("x' = 1; y' = 2", "sin(x + y) = sin(x)*cos(y) + cos(x)*sin(y) and exp(2*x) = exp(x)^2"),
        ("x' = 1; y' = 2", "log(x*y) = log(x) + log(y)"),
        ("independent t, x; u_t = u_xx; u(0, x) = sin(x)", "u = exp(-t)*sin(x)"),
        (
            "independent t, x; u_tt = u_xx - sin(u); u(0, x) = 4*atan(exp(x)); u_t(0, x) = 0",
            "u_t = 0",
        ),
    ],
)
def test_a_model_means_what_a_textbook_says(text, claim):
    assert lp.check(model(text), claim).status == "proved"


@pytest.mark.parametrize("backend", BACKENDS)
def test_names_mean_nothing_special(backend):
    need_backend(backend)
    names = ["S", "I", "E", "N", "beta", "gamma", "lambda", "ring", "min", "α"]
    system = model(
        "; ".join(f"{v}' = 0" for v in names)
        + f"; assume {' + '.join(names[2:])} = 1; assume S^2 + I^2 = 1; assume S*I = E^2"
    )
    found = lp.invariants(system, 1, backend=backend)
    assert texts(found.generators) == [" + ".join(names[2:]) + " - 1"]
    assert found.generators[0].to_sympy() == sum(sympy.symbols(names[2:])) - 1


def test_results_hide_identities_and_name_assumptions():
    assert texts(lp.invariants(model(PENDULUM)).generators) == ["q'^2 - 2*cos(q) + 1"]
    found = lp.invariants(model("x' = 1/x; x(0) = 1"), over="x, t")
    assert texts(found.generators) == ["x^2 - 2*t - 1"] and "x != 0" in found.to_text()
    assert "cos(1)" in " ".join(lp.invariants(model("q'' = -sin(q); q(0) = 1; q'(0) = 0")).notes)


def test_set_and_symbolic():
    system = model("constants k = 2, m = 3*k; x' = k; y' = m; x(0) = 0; y(0) = 0")
    assert texts(lp.invariants(system, 1).generators) == ["3*x - y"]
    assert texts(lp.invariants(system, 1, set={"m": 0.5}).generators) == ["x - 4*y"]
    assert texts(lp.invariants(system, 2, symbolic=True).generators) == ["k*y - m*x"]
    with pytest.raises(lp.InputError, match="'q' is no constant"):
        lp.invariants(system, set="q=1")


def test_the_order_of_lines_does_not_matter():
    lines = str(model("airplane")).splitlines()
    first, second = (
        lp.invariants(lp.parse("\n".join(ls)), basis=True).basis for ls in (lines, lines[::-1])
    )
    assert len(first) == len(second) == 2 and spans(first, second)


def test_a_system_pickles():
    assert lp.check(pickle.loads(pickle.dumps(model(PENDULUM))), "q'^2 - 2*cos(q) = -1")


@pytest.mark.parametrize(
    ("given", "exact"),
    [
        (sympy.Rational(7004, 12347),) * 2,
        (sympy.Float(0.1), sympy.Rational(1, 10)),
        (1e-3, sympy.Rational(1, 1000)),
    ],
)
def test_numbers_go_through_sympy_exactly(given, exact):
    (equation,) = lp.to_sympy(lp.from_sympy([sympy.Eq(f(t).diff(t), given * f(t))]))
    assert (equation.lhs, equation.rhs) == (f(t).diff(t), exact * f(t))


def test_an_ode_from_sympy():
    system = lp.from_sympy(
        [f(t).diff(t, 2) + k * sympy.sin(f(t))], initial={f(0): 0, f(t).diff(t).subs(t, 0): 1}
    )
    assert lp.check(system, sympy.Eq(f(t).diff(t) ** 2 - 2 * k * sympy.cos(f(t)), 1 - 2 * k))


def test_a_pde_from_sympy():
    system = lp.from_sympy(
        sympy.Eq(u(t, x).diff(t), -(u(t, x) ** 2 / 2).diff(x, evaluate=False)),
        initial=[sympy.Eq(u(0, x), k * x)],
    )
    assert lp.check(system, "u*(1 + k*t) = k*x")


@pytest.mark.parametrize(
    "name", ["kepler", "spring_mass", "heat", "wave_ivp", "kdv_soliton", "eikonal"]
)
def test_to_sympy_and_back(name):
    first, second = (
        lp.series(s, 3).series for s in (model(name), lp.from_sympy(model(name).to_sympy()))
    )
    assert first.keys() == second.keys()
    if name not in (
        "kepler",
        "spring_mass",
    ):  # These solve their assumptions in the order of their names.
        assert all(first[v].to_sympy() == second[v].to_sympy() for v in first)
    assert (
        lp.invariants(model(name), 1).dimension
        == lp.invariants(lp.from_sympy(model(name).to_sympy()), 1).dimension
    )


@pytest.mark.parametrize("right", [sympy.gamma(f(t)), sympy.oo * f(t), f(t - 1), "f"])
def test_sympy_input_that_is_refused(right):
    with pytest.raises(lp.InputError):
        lp.from_sympy({f(t).diff(t): right})
