"""Multipliers, weights and cases, against known answers and against each other."""

import json

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from liepost.runtime.progress import Observer, observed_by
from support import model, rank, spans, symbolic, texts

TX = "independent t, x; "
KDV = TX + "u_t = -6*u*u_x - u_xxx"
MAXWELL = (
    "independent t, x, y, z; E1_t = B3_y - B2_z; E2_t = B1_z - B3_x; E3_t = B2_x - B1_y; "
    "B1_t = E2_z - E3_y; B2_t = E3_x - E1_z; B3_t = E1_y - E2_x; "
    "E1_x + E2_y + E3_z = 0; B1_x + B2_y + B3_z = 0"
)


def characteristics(found):
    return [law.characteristic for law in found]


@pytest.mark.parametrize(
    ("text", "degree", "over", "multipliers"),
    [
        (KDV, 2, "t,x,u,u_x,u_xx", ["1", "u", "3*u^2 + u_xx", "x - 6*t*u"]),
        (TX + "u_tx = sin(u)", 3, "u_x,u_xxx", ["u_x", "u_x^3 + 2*u_xxx"]),
        (TX + "u_t = (u_x/u)_x", 2, "t,x,u", ["1", "x"]),
        (TX + "arbitrary f(u); u_t + f(u)*u_x + u_xxx = 0", 2, "t,x,u", ["1", "u"]),
        (TX + "constants k; u_t = k*u_xx", 2, "t,x", ["1", "x", "x^2 - 2*k*t"]),
        ("x'' = -x", 1, "x,x',sin(t),cos(t)", ["x'", "sin(t)", "cos(t)"]),
    ],
)
def test_known_multipliers(text, degree, over, multipliers):
    found = lp.laws(model(text), degree, over=over, method="multipliers")
    assert (found.status, found.complete, len(found)) == ("proved", True, len(multipliers))
    assert spans(characteristics(found), multipliers)


def test_the_divergence_is_the_multiplier_times_the_equation():
    equation = "u_t - u_txx + 3*u*u_x - 2*u_x*u_xx - u*u_xxx"
    found = lp.laws(model(f"{TX}{equation} = 0"), method="multipliers")
    t, x = sympy.symbols("t x")
    u = t**3 * x**2 + x**5 - 2 * t * x**4 + t**2

    def at_u(formula):
        p = symbolic(formula)
        jets = (s for s in p.free_symbols if s.name[0] == "u")
        return p.subs({s: u.diff(t, s.name.count("t"), x, s.name.count("x")) for s in jets})

    assert len(found) == 3
    for (density, flux), (q,) in ((law.fluxes, law.characteristic) for law in found):
        divergence = at_u(density).diff(t) + at_u(flux).diff(x)
        assert sympy.expand(divergence - at_u(q) * at_u(equation)) == 0


def test_a_logarithm_in_a_flux_fits_the_domain():
    found = lp.laws(model(TX + "u_t = (u_x/u)_x; domain u < 0"), 1, over="x", method="multipliers")
    assert "log(-u)" in str(found.laws[1].fluxes[1])


@pytest.mark.parametrize("diffusivity", ["exp(u^2)", "exp(u)/(2 + u^2)"])
def test_a_flux_that_is_not_elementary_is_reported(diffusivity):
    found = lp.laws(model(TX + f"u_t = ({diffusivity}*u_x)_x"), 1, over="x", method="multipliers")
    assert (found.status, found.complete, len(found)) == ("unproved", False, 1)
    assert any("for the multiplier x" in note for note in found.notes)


@pytest.mark.parametrize("options", [{"degree": 2}, {"degree": 1, "method": "multipliers"}])
def test_maxwell_has_energy_and_momentum_and_no_charge(options):
    """The laws with constant multipliers are curls, although the multipliers are not 0."""
    found = lp.laws(model(MAXWELL), over="E1,E2,E3,B1,B2,B3", **options)
    assert len(found) == 4
    assert any("curl of potentials" in note for note in found.notes)


@settings(max_examples=8, deadline=None)
@given(st.lists(st.integers(-2, 2), min_size=4, max_size=4).filter(lambda c: c[0] or c[1]))
def test_the_methods_agree(coefficients):
    """Each template holds the laws of weight at most 4, and their characteristics."""
    a, b, c, d = coefficients
    system = model(f"{TX}u_t = u_xxx + ({a})*u^2*u_x + ({b})*u*u_xx + ({c})*u_x^2 + ({d})*u^4")
    by_weight = characteristics(lp.laws(system, weight=4))
    by_multipliers = lp.laws(system, 3, over="u,u_x,u_xx", method="multipliers")
    by_fluxes = lp.laws(system, 6, over="u,u_x,u_xx,u_xxx")

    def is_light(q):
        return all(sum(1 + v.count("x") for v in m) <= 3 for m in q[0].terms)

    for found in (by_multipliers, by_fluxes):
        light = list(filter(is_light, characteristics(found)))
        assert len(light) == rank(by_weight) and spans(by_weight, light)


def test_an_assumption_that_removes_dispersion_counts():
    system = model(TX + "constants b; assume b = 0; u_t = u*u_x + b*u_xxx")
    assert texts(law.fluxes[0] for law in lp.laws(system, 5, over="u")) == [
        "u",
        "1/2*u^2",
        "1/3*u^3",
        "1/4*u^4",
    ]


def test_densities_by_weight_are_in_normal_form():
    found = lp.laws(model(KDV), weight=6)
    assert found.weights == {"u": 2}
    assert texts(law.fluxes[0] for law in found) == ["u", "1/2*u^2", "u^3 - 1/2*u_x^2"]
    assert lp.laws(model(TX + "u_t = u^3*u_x + u_xxx"), weight=1).weights == {"u": "2/3"}


@pytest.mark.parametrize(
    ("text", "options", "cases"),
    [
        (
            "constants A, B, C; A*p' = (B - C)*q*r; B*q' = (C - A)*r*p; C*r' = (A - B)*p*q",
            {"degree": 1},
            {("A - B",): 1, ("A - C",): 1, ("B - C",): 1, ("B - C", "A - C"): 3},
        ),
        (
            "constants a; assume a > 0; x' = a*x; y' = (a - 1)*y; z' = (a + 1)*z",
            {"degree": 1},
            {("a - 1",): 1},
        ),
        (
            TX + "constants a; u_t + u*u_x + a*u^2*u_x + u_xxx = 0",
            {"over": "t,x,u", "method": "multipliers"},
            {("a",): 3},
        ),
        (
            TX + "constants k; u_t = u*u_x + k*u_xx + u_xxx",
            {"degree": 3, "over": "u,u_x,u_xx"},
            {("k",): 2},
        ),
    ],
)
def test_known_cases(text, options, cases, tmp_path):
    found = lp.laws(model(text), cases=True, **options)
    assert found.complete
    assert {tuple(texts(case.conditions)): case.dimension for case in found.cases} == cases
    (tmp_path / "stored.json").write_text(json.dumps(found.to_json()))
    assert str(lp.load_result(tmp_path / "stored.json")) == str(found)


def test_cases_inside_an_exponent_are_not_called_complete():
    system = model(TX + "constants n; u_t + u^n*u_x + u_xxx = 0")
    assert not lp.laws(system, over="t,x,u", method="multipliers", cases=True).complete


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TX + "u_t = u_xx", {"weight": 4}, "several.*\n.*method='multipliers'"),
        (TX + "u_t = u_xx + u*u_x + u", {"weight": 4}, "have none.*\n.*method='multipliers'"),
        (TX + "u_tx = sin(u)", {"weight": 4}, "evolution equations"),
        (TX + "u_t = u_xx + x*u^2", {"weight": 4}, "without x"),
        (TX + "u_t = u_xx + u_x^2", {"weight": 4}, "u weighs 0"),
        ("sir", {"weight": 2}, "is an ODE"),
        (KDV, {"weight": 4, "degree": 2}, "its own template"),
        (KDV, {"weight": -1}, "whole number"),
        (KDV, {"weight": 90}, "unknowns; lower weight"),
        (KDV, {"degree": 20, "order": 7}, "60,090,030 unknowns.*method='multipliers'"),
        (KDV, {"method": "magic"}, "'fluxes' or 'multipliers'"),
        ("x' = abs(x)", {"method": "multipliers"}, "multipliers .* cannot take switches"),
        ("x' = x", {"over": "abs(x)"}, "has no derivative"),
    ],
)
def test_bad_input(text, options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.laws(model(text), **options)


def test_lighter_laws_are_recorded_for_a_time_limit():
    partial = []
    with observed_by(Observer(None, partial.append)):
        found = lp.laws(model(KDV), weight=16)
    assert partial and not any(result.complete for result in partial)
    assert all(r.weight < 16 and r.laws == found.laws[: r.weight // 2] for r in partial)
