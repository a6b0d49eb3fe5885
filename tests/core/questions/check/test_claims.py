import pytest
import sympy

import liepost as lp
from support import model, symbolic, texts

ELLIPSE = "r*(1 + e*c) = a*(1 - e^2)"
TX = "independent t, x; "
RATIONAL_BURGERS = TX + "u_t = -u*u_x; u_x = v; v_t = -v^2; v_x = 0; u(0, 0) = 1; v(0, 0) = 1"


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("kepler", ELLIPSE),
        ("twins", "x = y"),
        ("running", "x^2 = x*y"),
        ("x' = x; assume x^2 = 0", "x = 0"),
        ("x' = y; y' = x; assume x^2 + y^2 = 0", "x = 0"),
        ("trig", "f = i*h - j*k and g = i*k + j*h"),
        (RATIONAL_BURGERS, "u = (x + 1)*v"),
        ("heat", "u_x = -u"),
        (TX + "u_t^2 = u_x^2; u_t(0, 0) = 1; u_x(0, 0) = 1", "u_tt = u_xx and u_t = u_x"),
        ("x' = 1; x(0) = 0; y' = 0", "sqrt(1 + x)*sqrt(1 - x) = sqrt(1 - x^2)"),
        ("constants a, b; x' = sqrt(a)*sqrt(b); x(0) = 0", "x = sqrt(a*b)*t"),
        ("arbitrary f(x); x' = f(x); y' = f(y); assume x = y", "x = y"),
        ("arbitrary f(x); x' = x*f(x); y' = f(x); x(0) = 0; y(0) = 0", "y = f(0)*t"),
        ("arbitrary V(x); x'' = -V'(x); x(0) = 0; x'(0) = 1", "x'^2/2 + V(x) = 1/2 + V(0)"),
        (TX + "u_tx = 2*u^3; u(0, x) = 1/(1 - x); u(t, 0) = 1/(1 - t)", "u = 1/(1 - x - t)"),
        (TX + "u_tx = u; u(0, x) = 1; u(t, 0) = 1", "t*u_t = x*u_x"),
        (TX + "u_t = v; v_x = u; u(0, x) = exp(x); v(t, 0) = exp(t)", "u = v"),
        ("kdv_soliton", "u_t = -u_x"),
        ("independent x, y; u_x^2 + u_y^2 = 1", "u_x*u_xx + u_y*u_xy = 0"),
    ],
)
def test_true_claims_are_proved(text, claim):
    result = lp.check(model(text), claim)
    assert result.status == "proved" and result.ideal


def test_the_proof_is_an_invariant_ideal():
    x, y, z, w = sympy.symbols("x y z w")
    field = {x: x * z + z, y: y * w + z, z: z, w: w}
    members = [p.to_sympy() for p in lp.check(model("twins"), "x = y").ideal]
    ideal = sympy.groebner(members, x, y, z, w)
    assert ideal.contains(x - y) and not any(p.subs({x: 0, y: 0, z: 1, w: 1}) for p in members)
    assert all(
        ideal.contains(sympy.expand(sum(p.diff(v) * f for v, f in field.items()))) for p in members
    )


@pytest.mark.parametrize(
    ("text", "claim", "order", "value"),
    [
        ("pendulum", "omega = theta", 1, "9"),
        ("flat", "y = 0", 41, str(sympy.factorial(40))),
        ("flat_burgers", "u_x = 0", 3, "6"),
        (TX + "u_tx = t^9*x^9; u(0, x) = 0; u(t, 0) = 0", "u = 0", 20, str(362880**2)),
        ("flat_heat", "u_x = 0", 9, str(sympy.factorial(9))),
        ("x' = 1; x(0) = 0; domain x >= 0", "x = 0", 1, "1"),
        ("x' = 0; assume x^2 = 2; assume x > 0", "x = 0", 0, "about 1.41421356"),
        ("x' = 0; x(0) = 1", "sin(x) = 0", 0, "about 0.841470985"),
    ],
)
def test_false_claims_have_a_witness(text, claim, order, value):
    result = lp.check(model(text), claim)
    assert (result.status, result.witness.order, result.witness.value) == ("refuted", order, value)


def test_a_witness_is_an_initial_state():
    state = lp.check(
        model("x' = y; y' = -x; assume x^2 + y^2 = 25; assume x < -1; assume y > 3"), "x = y"
    ).witness.state
    x, y = (float(sympy.Rational(state[v].removeprefix("about "))) for v in "xy")
    assert x < -1 and y > 3 and x * x + y * y == pytest.approx(25)


def test_an_initial_value_that_only_a_transcendental_equation_gives():
    assert lp.check(model("x' = 0; assume x = cos(x)"), "x = 1").status == "refuted"


def test_equivalent():
    assert lp.equivalent(model("twins"), "x*z", "y*w")
    assert not lp.equivalent(model("twins"), "x", sympy.Symbol("z"))


@pytest.mark.parametrize(
    ("text", "claim", "given", "ideal"),
    [
        ("running", "x^2 = x*y", [], ["x^2 - x*y", "x*y^2 - y^3"]),
        ("x' = y; y' = z; z' = 0", "x = 0", ["y = 1"], ["1"]),
        ("x' = y; y' = z; z' = 0", "x = 0", ["y = 0"], ["z", "y", "x"]),
        ("x' = 1", "x = t", [], ["x"]),
        ("x' = 1", "0 = 0", [], []),
        ("q'' = -sin(q)", "q'^2 = 2*cos(q)", [], ["q'^2 - 2*cos(q)"]),
        (RATIONAL_BURGERS, "u = (x + 1)*v", [], ["u - v"]),
        ("burgers", "u_x = 0", [], ["b"]),
        ("heat", "u = 0", [], ["u"]),
    ],
)
def test_weakest_preconditions(text, claim, given, ideal):
    result = lp.precondition(model(text), claim, given=given)
    assert (result.status, texts(result.ideal)) == ("proved", ideal)


@pytest.mark.parametrize(
    ("text", "claim", "given", "conditions"),
    [
        ("q'' = -sin(q)", "sin(q) = 0", ["q = 0"], ["q' = 0"]),
        ("q'' = -sin(q)", "sin(q) = 0", [], ["q' = 0", "sin(q) = 0"]),
        ("running", "x^2 = x*y", ["x > 0"], ["x = y"]),
        ("running", "x^2 = x*y", ["x > y and y > 0"], ["1 = 0"]),
        ("running", "x^2 = x*y", ["x = 0 or x = y"], ["y^2*(x - y) = 0"]),
        ("x' = y; y' = -x", "x = 0", ["x^2 + y^2 <= 0"], []),
        ("constants k; assume k > 0; x' = k*y; y' = 0", "x = 0", [], ["y = 0", "x = 0"]),
        ("constants k; assume k > 2; x' = k - 1", "x = 0", [], ["1 = 0"]),
        ("constants m; m*x' = y; y' = 0", "m*x = 0", [], ["y = 0", "x = 0"]),
        ("constants a; x' = abs(a) + a", "x = 0", [], ["x = 0", "a <= 0"]),
        (TX + "constants a; u_t = u_xx + sqrt(a^2) - a; u(0, x) = 0", "u = 0", [], ["a >= 0"]),
        (TX + "constants a; u_t = u_xx + abs(a) - a; u(0, x) = 0", "u = 0", [], ["a >= 0"]),
    ],
)
def test_only_what_is_not_given_is_printed(text, claim, given, conditions):
    result = lp.precondition(model(text), claim, given=given)
    assert (result.status, list(result.conditions)) == ("proved", conditions)


def test_a_precondition_states_the_signs_that_it_uses():
    result = lp.precondition(model("constants k; assume k > 0; x' = k*y; y' = 0"), "x = 0")
    assert result.notes == ("assuming k > 0",)


@pytest.mark.parametrize(
    ("text", "claim"),
    [("x' = 0", "sqrt(x) = 0"), ("x' = y*sqrt(x); y' = 0", "x*y = 0"), ("x' = x/t", "x = t")],
)
def test_a_precondition_never_drops_the_singular_states_that_its_claim_names(text, claim):
    with pytest.raises(lp.InputError, match="singular point"):
        lp.precondition(model(text), claim)


def test_a_given_singular_state_is_refused():
    with pytest.raises(lp.InputError, match="singular point"):
        lp.precondition(model("x' = sqrt(x); y' = y"), "y = 0", given="x = 0")


def test_a_claim_is_about_the_formula_as_written():
    with pytest.raises(lp.InputError, match="x != 0"):
        lp.check(model("x' = 1; x(0) = 0"), "x/x = 1")
    with pytest.raises(lp.InputError, match="x != 0"):
        lp.invariants(model("x' = 1; x(0) = 0"), over="x/x, x")
    assert lp.check(model("x' = -1; x(0) = 1"), "exp(log(x)) = x").notes == ("assuming x > 0",)


def test_a_witness_names_the_arbitrary_function():
    witness = lp.check(model("arbitrary f(x); x' = f(x); x(0) = 0"), "x = 0").witness
    assert symbolic(witness.functions["f(x)"]).subs("x", 0) == pytest.approx(
        float(witness.value.removeprefix("about "))
    )


def test_a_precondition_prints_in_factors():
    assert lp.precondition(model("running"), "x^2 = x*y").conditions == (
        "x*(x - y) = 0",
        "y^2*(x - y) = 0",
    )


def test_keplers_precondition_holds_at_perihelion_and_not_nearby():
    ideal = lp.precondition(model("kepler"), ELLIPSE, given=["u*r = 1", "c^2 + s^2 = 1"]).ideal
    half = sympy.Rational(1, 2)
    perihelion = {"a": 2, "e": half, "r": 1, "u": 1, "c": 1, "s": 0, "vr": 0, "omega": 3, "GM": 6}
    assert not any(symbolic(p).subs(perihelion) for p in ideal)
    assert any(symbolic(p).subs(perihelion | {"omega": 2}) for p in ideal)


def test_infinitely_many_conditions_are_unproved():
    result = lp.precondition(model(TX + "u_t = u_xx"), "u_x = 0")
    assert result.status == "unproved" and {"u_x", "u_xx", "u_xxx"} <= set(texts(result.ideal))


@pytest.mark.parametrize(
    ("equation", "boundary", "value", "start", "solution"),
    [
        (
            "u_x^2 + u_y^2 = 1",
            "x^2 + y^2 = 1",
            0,
            {"x": 1, "y": 0, "u_x": 1, "u_y": 0},
            "x^2 + y^2 - (u + 1)^2",
        ),
        ("u_y + u*u_x = 0", "y = 0", "x", {"x": 0, "y": 0}, "u*(1 + y) - x"),
        ("u_x*u_y = u", "x = 0", "y^2", {"x": 0, "y": 2}, "16*u - (x + 4*y)^2"),
    ],
)
def test_boundary_problems(equation, boundary, value, start, solution):
    system = lp.characteristics(model(f"independent x, y; {equation}"), boundary, value, start)
    (generator,) = lp.invariants(system, over="x, y, u").generators
    assert sympy.cancel(generator.to_sympy() / symbolic(solution)).is_number


def test_a_characteristic_boundary_is_refused():
    with pytest.raises(lp.InputError, match="is characteristic"):
        lp.characteristics(
            model("independent x, y; u_x = 0"), "y = 0", 0, {"x": 0, "y": 0, "u_y": 1}
        )


def test_a_factor_with_a_derivative_that_need_not_exist_picks_no_branch():
    """x = (2*t/3)^(3/2) solves it, and there z' is infinite at the origin."""
    system = model("functions z; x' = z; z^3 = x; x(0) = 0")
    assert lp.check(system, "x = 0").status != "proved"


# z^3 + z = s gives z the sign of s, so z*s > 0 once s > 0.
@pytest.mark.parametrize(
    ("claim", "status"), [("max(-z*s, 0) = 0", "proved"), ("max(z*s, 0) = 0", "refuted")]
)
def test_a_switch_whose_argument_an_algebraic_equation_rewrites(claim, status):
    text = "functions z; s' = 1; s(0) = 0; z^3 + z = s"
    assert lp.check(model(text), claim).status == status


def test_a_power_of_a_negative_initial_value_takes_no_logarithm():
    text = "constants n; x' = 0; x(0) = -1; y' = x^n; y(0) = 0"
    assert lp.check(model(text), "x = -1").status == "proved"
    assert (
        lp.safety(model("constants n; x' = x^n; x(0) = -1; unsafe x > 0"), budget=0.2).status
        != "proved"
    )
