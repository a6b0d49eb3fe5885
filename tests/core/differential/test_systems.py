import pytest
import sympy
from DifferentialAlgebra import DifferentialRing

import liepost as lp
from support import model, symbolic

TX, XY = "independent t, x; ", "independent x, y; "
t, x, y = sympy.symbols("t x y")


@pytest.mark.parametrize(
    ("text", "added", "parametric"),
    [
        ("overdetermined", ["u_tt = 1/2*u_x"], ["u", "u_t", "u_x"]),
        ("trig", [], list("fgijhk")),
        ("kdv", [], None),
        ("heat", [], ["u"]),
        ("pendulum", [], ["theta", "omega", "x", "y"]),
        (TX + "u_t + u*u_x = 0", [], None),
        (TX + "u_t = u_txx - u*u_x", [], None),
        (TX + "u_t = -u*u_x; u_x = v; v_t = -v^2; v_x = 0", [], ["u", "v"]),
        (XY + "u_x = u*y; u_y = u", ["u = 0"], []),
        (XY + "constants a, b; u_xx = -x*u_yy; u_xy(0, y) = a; u_y(0, y) = b", [], ["u", "u_x"]),
    ],
)
def test_completion(text, added, parametric):
    result = lp.complete(model(text)).to_json()
    assert (result["consistent"], result["added"], result["parametric"]) == (
        True,
        added,
        parametric,
    )


@pytest.mark.parametrize(
    ("text", "free"),
    [
        ("wave", {"u(0, x)", "u_t(0, x)"}),
        (TX + "u_t - u_xx = 0", {"u(0, x)"}),
        (TX + "ranking x > t; u_t = u_xx", {"u(t, 0)", "u_x(t, 0)"}),
        (TX + "u_t - u_xx = 0; u(t, 0) = t", {"u_x(t, 0)"}),
        (TX + "u_tx = u", {"u(0, 0)", "u_x(0, x)", "u_t(t, 0)"}),
    ],
)
def test_free_data_follows_the_ranking(text, free):
    assert set(lp.complete(model(text)).free) == free


def test_an_inconsistent_system_shows_why():
    result = lp.complete(model("inconsistent"))
    assert (result.consistent, result.exit_code) == (False, 1)
    assert "u_xy = 1 by line 2" in str(result) and "u_xy = 0 by line 3" in str(result)
    for question in (lp.invariants, lp.laws, lp.series):
        with pytest.raises(lp.InconsistentError):
            question(model("inconsistent"))


def test_completion_does_not_divide_by_what_may_be_zero():
    system = model(XY + "constants a; u_x = a*u*y; u_y = 0")
    result = lp.complete(system)
    assert (result.status, result.implicit) == ("unproved", ("a*u = 0",))
    assert lp.check(system, "a*u = 0").status == "proved"
    assert lp.check(system, "u = 0").status == "refuted"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TX + "w_t = w; u_x = v_xx; v_x = u_xx", "lines 3 and 4, clash"),
        (TX + "u_t = u_xx; u(0, x) = x; u(0, x) = x^2", "conflicting data in lines 3 and 4"),
        (TX + "u_t = u_xx; u_t(0, x) = 1", "conflicting data in lines 2 and 3"),
        (TX + "u_t = u_xx; u(0, x) = x; u(0, 0) = 1", "lines 3 and 4 conflict"),
        (TX + "u_tx = u; u(0, x) = x; u(t, 0) = 1", "conflicting data in lines 3 and 4"),
        (
            TX + "u_t = 0; v_t = 0; u(0, x) = v; v(0, x) = u",
            "circular initial data in lines 4 and 5",
        ),
        (TX + "u_t = u_xx; u_x(0, x) = u_t", "circular initial data in line 3"),
        (TX + "u_t = 0; u(0, x) = sin(u)", "circular initial data in line 3"),
    ],
)
def test_faulty_systems_name_their_lines(text, message):
    with pytest.raises(lp.InputError, match=message):
        lp.series(model(text))


@pytest.mark.parametrize(
    "equations",
    [
        "u_xx = 2*u_t; u_tx = u",
        "u_t = x*u; u_x = t*u",
        "u_t = x; u_x = x",
        "u_tt = u; u_x = u_t + t*u",
        "u_t = v_x; v_t = u_x; u_xx = u; v_xx = 0",
        "u_t = u*v; u_x = u; v_x = 0; v_t = v^2",
        "u_tt = x*u_xx; u_xxx = 0",
    ],
)
def test_completion_agrees_with_rosenfeld_groebner(equations):
    system = model(TX + equations)
    functions = [sympy.Function(name) for name in system.functions]
    ring = DifferentialRing(derivations=[t, x], blocks=[functions])
    chains = ring.RosenfeldGroebner([e.lhs - e.rhs for e in system.to_sympy()])
    result = lp.complete(system)
    assert result.consistent == bool(chains)
    for chain in chains:
        assert lp.check(system, chain.equations()).status == "proved"
        for added in model(TX + "; ".join([equations, *result.added])).to_sympy():
            assert chain.normal_form(added.lhs - added.rhs) == 0


@pytest.mark.parametrize(
    ("text", "closed_form"),
    [
        ("burgers", "(b*x + c)/(1 + b*t)"),
        ("heat", "u_0*exp(t - x)"),
        ("kdv_soliton", "12*exp(x - t)/(1 + exp(x - t))^2"),
        ("nagumo_front", "1/(1 + exp(x + (2*a - 1)*t))"),
        (TX + "u_tx = u; u(0, x) = exp(x); u(t, 0) = exp(t)", "exp(t + x)"),
        (TX + "u_t = u_x/(1 + t); u(0, x) = x", "x + log(1 + t)"),
        (
            "independent t, x, y; u_t = u_x + u_y; u_x(0, x, y) = u; u_y(0, 0, y) = 2*u; u(0, 0, 0) = 1",
            "exp(3*t + x + 2*y)",
        ),
        ("u' = u^2", "u_0/(1 - u_0*t)"),
        ("u'' = -u", "u_0*cos(t) + du_0*sin(t)"),
    ],
)
def test_series_agree_with_closed_forms(text, closed_form):
    s = sympy.Symbol("s")
    along_rays = symbolic(closed_form).subs({v: s * v for v in (t, x, y)}, simultaneous=True)
    expected = sum(along_rays.diff(s, k).subs(s, 0) / sympy.factorial(k) for k in range(5))
    assert sympy.expand(lp.series(model(text), 4).series["u"].to_sympy() - expected) == 0


def test_the_series_of_a_pde_is_that_before_its_first_jump():
    heat = TX + "u_t = u_xx; when u > 1: u := 0; u(0, x) = x^2"
    assert lp.series(model(heat), 3).series["u"].to_sympy() == 2 * t + x**2
    with pytest.raises(lp.InputError, match="this jump may happen at the start"):
        lp.series(model(heat + " + 2"), 3)
