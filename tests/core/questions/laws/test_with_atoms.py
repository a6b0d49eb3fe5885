"""Laws and integrals where constants stand inside functions, and under tight budgets."""

from random import Random

import pytest
import sympy

import liepost as lp
from liepost import tuning
from support import model, texts

TX = "independent t, x; "


def formula(text):
    return sympy.sympify(str(text).replace("^", "**"))


def quadratures(rates):
    """The integrals of these functions of z, which itself has no polynomial integral."""
    equations = (f"{name}' = {rate}" for name, rate in zip("xyw", rates, strict=False))
    return model("constants a, b; z' = 1 + z^2; " + "; ".join(equations))


@pytest.mark.parametrize(
    "rates",
    [
        ("sin(z)", "cos(z)", "sin(z + a)"),
        ("sin(z)", "cos(z)", "cos(z + 1)"),
        ("sin(z)", "sin(z + a)", "sin(z + b)"),
        ("sin(z)", "cos(z)", "tan(z + a)*cos(z + a)"),
        ("exp(z + a)", "exp(z + b)"),
        ("exp(z)", "exp(-z)", "sinh(z + a)"),
        ("log(2*z)", "log(z)", "1"),
        ("asin(z)", "acos(z)", "1"),
        ("sin(a)*z + (1 + cos(a))*z^3", "(1 - cos(a))*z + sin(a)*z^3"),
        ("sqrt(a)*z + z^3", "a*z + sqrt(a)*z^3"),
    ],
)
def test_an_identity_with_constant_coefficients_gives_a_law(rates):
    (law,) = lp.laws(quadratures(rates), 1).laws
    slopes = [formula(law.fluxes[0]).diff(name) for name in "xyw"]
    change = sum(slope * formula(rate) for slope, rate in zip(slopes, rates, strict=False))
    point = {"a": sympy.Rational(3, 7), "b": 2, "z": sympy.Rational(2, 5)}
    assert any(slopes) and abs(change.subs(point).evalf(50)) < 1e-40


@pytest.mark.parametrize(
    "rates",
    [
        ("2^(z + a)", "2^z"),
        ("(2*z)^a", "z^a"),
        ("log(a*z)", "log(z)", "1"),
        ("sqrt(a*z)", "sqrt(z)"),
        ("tan(z + a)*(1 - tan(a)*tan(z))", "tan(z)", "1"),
    ],
)
def test_a_law_is_found_or_the_answer_is_not_complete(rates):
    found = lp.laws(quadratures(rates), 1)
    assert found.dimension == 1 or not found.complete


@pytest.mark.parametrize(
    ("damping", "cases"),
    [
        ("pi - 3", []),
        ("sin(1) - 1/2", []),
        ("sqrt(a) + 2", []),
        ("sin(a) - 2", []),
        ("(a - b)^2 + 1", []),
        ("a^2 - 2; assume a > 2", []),
        ("a - pi", [["a - pi"]]),
        ("sqrt(a) - 2", [["a - 4"]]),
        ("exp(a) - 2", [["a - log(2)"]]),
        ("sqrt(a) - b", [["b - sqrt(a)"]]),
    ],
)
def test_the_energy_is_conserved_where_the_damping_vanishes(damping, cases):
    system = model(f"constants a, b; x' = k*x + y; y' = -x; k = {damping}")
    found = lp.laws(system, cases=True)
    assert (found.dimension, [texts(case.conditions) for case in found.cases]) == (0, cases)
    assert lp.integrals(system).dimension == 2


@pytest.mark.parametrize("diffusion", ["u^n", "exp(n*u)"])
def test_only_linear_diffusion_has_a_third_law(diffusion):
    system = model(TX + f"constants n; u_t = ({diffusion}*u_x)_x")
    found = lp.laws(system, method="multipliers", cases=True)
    assert (found.dimension, found.complete) == (2, False)
    assert [(texts(case.conditions), case.dimension) for case in found.cases] == [(["n"], 3)]


@pytest.mark.parametrize("question", [lp.laws, lp.integrals])
@pytest.mark.parametrize("seed", range(4))
def test_each_case_agrees_with_set(question, seed):
    random = Random(seed)
    first = random.choice(["z^a", "exp(a*z)", "sin(a*z)"])
    system = quadratures([first, first.replace("a", random.choice(["2", "(1 - a)", "(2*a - 1)"]))])
    found = question(system, 1, cases=True)
    assert found.cases
    for case in found.cases:
        (value,) = sympy.solve(formula(*case.conditions), "a")
        assert question(system, 1, set={"a": str(value)}).dimension == case.dimension


def test_a_constant_source_has_the_flux_x():
    (law,) = lp.laws(model(TX + "u_t = 1; v_t = u_x + u^2"), weight=2).laws
    assert texts(law.fluxes) == ["u", "-x"]


@pytest.mark.parametrize("columns", [8, 4000])
@pytest.mark.parametrize("seed", range(3))
def test_a_larger_template_loses_nothing(seed, columns, monkeypatch):
    monkeypatch.setattr(tuning, "LAWS_QUICK_CLEARING", 30)
    monkeypatch.setattr(tuning, "LAWS_SAMPLED_COLUMNS", columns)
    k = Random(seed).randrange(1, 9)
    system = quadratures([f"z/(z + {k})", f"1/(z + {k})", "1"])
    counts = [lp.laws(system, degree).dimension for degree in (1, 2, 3)]
    assert counts[0] == 1 and counts == sorted(counts)
