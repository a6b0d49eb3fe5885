"""erf is only a row of the table, so these tests show that a row is enough."""

import math
from fractions import Fraction

import mpmath
import pytest
import sympy

import liepost as lp
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.enclosures import enclose
from liepost.atoms.functions import Atom
from liepost.atoms.intervals import Interval
from support import model, need_backend, run

ERF = Atom("erf", (Polynomial.variable("u"),))
GAUSS = "y' = 2*exp(-t^2)/sqrt(pi); y(0) = 0"
STEP = "independent t, x; u_t = {}*u_xx; u(1, x) = erf(x/2)"


def exact(x):
    return mpmath.mpf(x.numerator) / x.denominator


@pytest.mark.parametrize("x", ["1e-40", "0.3", "-1", "2.5", "6", "7", "7.01", "-30"])
def test_rational_intervals_and_balls_enclose_it_tightly(x):
    x = Fraction(x)
    low, high = ERF.enclose(lambda _: Interval.point(x)).ends
    with mpmath.workdps(500):
        value = mpmath.erf(exact(x))
        assert exact(low) < value < exact(high) and exact(high - low) < 1e-15 * abs(value)
    need_backend("flint")
    balls = lp.get_backend("flint").balls
    with balls.precision():
        ball = enclose(ERF, lambda _: balls.number(x), balls)
        assert ball.contains(balls.number(x).erf()) and ball.rad() < 1e-15


@pytest.mark.parametrize("backend", ["flint", "sympy", "singular"])
@pytest.mark.parametrize(
    ("text", "claim", "status"),
    [
        (GAUSS, "y = erf(t)", "proved"),
        (GAUSS, "y = -erf(-t)", "proved"),
        (GAUSS, "y = erf(2*t)", "refuted"),
        ("y' = 0; y(0) = 0.8427", "y = erf(1)", "refuted"),
        (STEP.format(1), "u = erf(x/(2*sqrt(t)))", "proved"),
        (STEP.format(2), "u = erf(x/(2*sqrt(t)))", "refuted"),
        ("constants pi; y' = pi*exp(-t^2)/sqrt(atan(1)); y(0) = 0", "y = pi*erf(t)", "proved"),
        (f"pi = 3; {GAUSS}", "y = erf(t)", "refuted"),
        ("erf' = -erf; erf(0) = 1", "erf = exp(-t)", "proved"),
        ("erf' = 1; y' = 1; erf(0) = 2; y(0) = erf(0)", "y = t + 2", "proved"),
        ("erf' = 1; y' = 1; erf(0) + y(0) = 1; y(0) = 0", "erf = t + 1", "proved"),
        ("erf(x) = 2*x; y' = erf(t); y(0) = 0", "y = t^2", "proved"),
        ("erf(t) = 2*t; y' = erf(t); y(0) = 0", "y = t^2", "proved"),
        ("diff(erf(t), t) = -erf(t); erf(0) = 1", "erf = exp(-t)", "proved"),
        ("diff(erf(t, x), t) = diff(erf(t, x), x); erf(0, x) = x", "erf = x + t", "proved"),
        ("erf = 2*t; y' = erf; y(0) = 0", "y = t^2", "proved"),
        ("arbitrary erf(s); y' = erf'(t); y(0) = erf(0)", "y = erf(t)", "proved"),
    ],
)
def test_claims(text, claim, status, backend):
    need_backend(backend)
    assert lp.check(model(text), claim, backend=backend).status == status


def test_series():
    t, found = sympy.Symbol("t"), lp.series(model("y' = erf(t); y(0) = 0"), 5).series["y"]
    assert sympy.expand(found.to_sympy() - (t**2 - t**4 / 6) / sympy.sqrt(sympy.pi)) == 0


def test_an_energy_is_found_and_not_called_complete():
    spring = model("x' = v; v' = -erf(x)")
    laws = lp.laws(spring, 2)
    assert "2*sqrt(pi)*x*erf(x) + sqrt(pi)*v^2 + 2*exp(-x^2)" in str(laws) and not laws.complete
    found = lp.invariants(model("x' = 1; y' = erf(x); x(0) = 0; y(0) = 0"), 3)
    assert found.generators and not found.complete


def test_safety(tmp_path):
    # x rises to the point 0.4769... where erf(x) = 1/2.
    path, proof = tmp_path / "m.lie", tmp_path / "proof.json"
    path.write_text("x' = 1/2 - erf(x)\nx(0) = 0\nunsafe x > 0.6\n")
    assert run("safety", path, "--certificate", proof).returncode == 0
    assert run("verify", path, proof).returncode == 0
    path.write_text("x' = 1/2 - erf(x)\nx(0) = 0\nunsafe x > 0.45\n")
    assert run("verify", path, proof).returncode != 0
    assert lp.safety(lp.load(path)).status == "refuted"


def test_floats_and_other_notations():
    system = model("x' = erf(x); x(0) = 1")
    assert system.right_side()(0, [0.5]) == pytest.approx([math.erf(0.5)], rel=1e-15)
    assert r"\operatorname{erf}\left(x\right)" in system._repr_latex_()
    assert system.to_sympy()[0].rhs == sympy.erf(sympy.Function("x")(sympy.Symbol("t")))
    assert "x' = erf(x)" in str(lp.from_sympy(system.to_sympy()))


def test_integrals_take_its_values_as_numbers():
    (found,) = lp.integrals(model("x' = x*(x - erf(1))"), 1).integrals
    x, t = sympy.symbols("x t")
    integral = found.to_sympy()
    assert sympy.simplify(integral.diff(t) + integral.diff(x) * x * (x - sympy.erf(1))) == 0
