import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from sympy import Derivative, Eq, Function, I, Matrix, Rational, Symbol

import liepost as lp
from support import model

t, x, k, a = sp.symbols("t x k a")
y, z, u, V = map(Function, "yzuV")
Y, Z, U = y(t), z(t), u(t, x)
dY, dZ = Y.diff(t), Z.diff(t)
K, THIRD = sp.IndexedBase("k"), Rational(1, 3)


def rate(right, start=0):
    return lp.from_sympy({dY: right}, {y(0): start})


@pytest.mark.parametrize(
    ("equations", "initial", "claim"),
    [
        (Eq(Matrix([Y, Z]).diff(t), Matrix([[0, 1], [-1, 0]]) * Matrix([Y, Z])), Eq(Matrix([y(0), z(0)]), Matrix([0, 1])), Eq(Matrix([Y, Z]), Matrix([sp.sin(t), sp.cos(t)]))),
        (Matrix([dY - Z, dZ]), {sp.ImmutableMatrix([y(0), z(0)]): np.array([1, 2])}, Y - 1 - 2 * t),
        (Eq(Derivative(Matrix([Y, Z]), t), Matrix([1, 2]), evaluate=False), {y(0): 0, z(0): 0}, Z - 2 * Y),
        ({dY: np.int64(3)}, {y(0.0): np.float32(0.1)}, Y - 3 * t - Rational(1, 10)),
        ({dY: Decimal("0.25")}, {y: Fraction(1, 3)}, Y - t / 4 - THIRD),
        ([dY - K[1] + K[2]], {y(0): 0}, Y - (K[1] - K[2]) * t),
        ([Y.diff(t, 2)], {y(0): 0, sp.Subs(y(x).diff(x), x, 0): 2}, Y - 2 * t),
        ([dY - sp.Subs(x**2, x, t)], {y(0): 0}, 3 * Y - t**3),
        ([dY - Y / t], {y(1): 2}, Y - 2 * t),
        ([Y.diff(t, 2)], {y(a): 0, dY.subs(t, a): 1}, Y - t + a),
        ([Y.diff(t, 2) - Y], [Eq(y(0) + dY.subs(t, 0), 0), Eq(y(0), 1)], Y - sp.exp(-t)),
        ([dY - Derivative(Y**2 + k * t, k)], {y(0): 0}, 2 * Y - t**2),
        ([Derivative(Derivative(dY**2 / 2, dY), t) + Derivative(Y**2 / 2, Y)], {y(0): 0, dY.subs(t, 0): 1}, Y - sp.sin(t)),
        ([dY - I * Y], {y(0): 1}, Y - sp.exp(I * t)),
        ([dY - sp.pi - Symbol("pi")], {y(0): 0}, Y - (sp.pi + Symbol("pi")) * t),
        ([dY - sp.sec(t) ** 2], {y(0): 0}, Y - sp.tan(t)),
        ([dY - sp.real_root(-8, 3)], {y(0): 0}, Y + 2 * t),
        ([dY - 3 * sp.Abs(Y) ** (2 * THIRD)], {y(0): -1}, Y - (t - 1) ** 3),
        ([dY - 3 * Y ** (2 * THIRD)], {y(0): 1}, Y - (t + 1) ** 3),
        ([U.diff(t) + U.diff(x)], {u(0, x): V(x)}, U - V(x - t)),
        ([Y.diff(t, 2) + V(Y).diff(Y)], {y(0): 0, dY.subs(t, 0): 0}, dY**2 / 2 + V(Y) - V(0)),
    ],
)  # fmt: skip
def test_what_sympy_writes_is_read(equations, initial, claim):
    system = lp.from_sympy(equations, initial)
    assert lp.check(system, claim).status == "proved"
    assert lp.parse(str(system)).equations == system.equations
    assert lp.check(lp.from_sympy(pickle.loads(pickle.dumps(system)).to_sympy()), claim)


@pytest.mark.parametrize(
    "difference",
    [
        sp.Dummy("k") - k,
        sp.Dummy("k") - sp.Dummy("k"),
        Symbol("k", real=True) - k,
        Symbol("y") - Y,
        sp.Dummy("t") - t,
        Symbol("k_1") - K[1],
        Symbol("k_{1}") - Symbol("k_1"),
    ],
)
def test_different_objects_stay_different(difference):
    system = rate(difference)
    assert lp.check(system, Y).status == "refuted"
    assert system.to_sympy()[0].rhs == difference


def test_a_question_cannot_merge_them():
    for claim in (Symbol("y") - Y, sp.Dummy("k") - k):
        with pytest.raises(lp.InputError):
            lp.check(rate(k), claim)


@pytest.mark.parametrize(
    ("word", "inside", "outside"),
    [("positive", ">", "<="), ("negative", "<", ">="), ("nonnegative", ">=", "<"), ("nonzero", "!=", "=")],
)  # fmt: skip
def test_a_sign_is_an_assumption(word, inside, outside):
    system = rate(Symbol("k", **{word: True}))
    assert f"assume k {inside} 0" in str(system)
    assert lp.safety(lp.parse(f"{system}unsafe k {outside} 0")).status == "proved"


def test_an_integer_is_not_refuted_by_a_fraction():
    n = Symbol("n", integer=True)
    system = lp.from_sympy({dY: n}, {y(0): 0}, assume=[n > -1, n < 1])
    assert lp.check(system, Y).status == "unproved"


def test_answers_go_back_into_the_same_objects():
    c, s = Symbol("c", positive=True), sp.Dummy("s")
    system = lp.from_sympy([y(s).diff(s, 2) + c * y(s)], {y(0): 0, y(s).diff(s).subs(s, 0): 1})
    (found,) = lp.invariants(system, 3).generators
    assert found.to_sympy() == y(s).diff(s) ** 2 + c * y(s) ** 2 - 1


@pytest.mark.parametrize(
    ("equations", "initial", "says"),
    [
        ([dY - Derivative(Y, k)], None, "constant k"),
        ([Derivative(Y, (t, k))], None, "whole number"),
        ([U.diff(t)], {u: x**2}, "u(0, x)"),
        ([U.diff(t)], {U: x**2}, "u(0, x)"),
        ([U.diff(t)], {"u": 1}, "u(0, x)"),
        ([dY - sp.Integer(-8) ** THIRD], None, "real_root"),
        ([dY - y(t - 1)], None, "own independent variable"),
        ([Y.diff(t, 2)], {y(0): 0, y(1): 1}, "boundary"),
        ([dY - K[t]], None, "indices"),
        ([dY - sp.Piecewise((1, t > 0))], None, "no value"),
        ([dY - sp.gamma(t)], None, "'gamma'"),
        ([dY - sp.nan], None, "not supported"),
        ({dY: float("inf")}, None, "finite"),
        ({dY: "y"}, None, "expected a SymPy"),
        ({sp.ImmutableMatrix([dY, dZ]): 1}, None, "shape"),
        ([dY > 0], None, "no equation"),
        ([], None, "empty"),
    ],
)
def test_what_is_refused(equations, initial, says):
    with pytest.raises(lp.InputError) as caught:
        lp.from_sympy(equations, initial)
    assert says in str(caught.value)


def test_sympys_cube_root_has_no_real_value_below_zero():
    with pytest.raises(lp.InputError):
        lp.series(rate(Y**THIRD, -8), 1)
    assert rate(Y**THIRD).to_sympy()[0].rhs == Y**THIRD


@pytest.mark.parametrize(
    ("text", "at", "value"),
    [
        ("(-8)^(1/3)", 0, -2),
        ("y^(1/3)", -8, -2),
        ("y^(2/3)", -8, 4),
        ("y^(-1/3)", -8, Rational(-1, 2)),
        ("if(y < 0, 1, 2) + abs(y) + sign(y)", -3, 3),
        ("min(y, 1, 2) + max(y, 0) + floor(y/2) + ceil(y/2)", -3, -6),
        ("log10(y) + ln(y/100) + arccos(y/100)", 100, 2),
        ("sec(pi*y)", 1, -1),
    ],
)
def test_a_value_is_the_same_on_both_sides(text, at, value):
    (equation,) = exported = model(f"y' = {text}").to_sympy()
    assert sp.simplify(equation.rhs.subs(Y, at)) == value
    (again,) = lp.from_sympy(exported).to_sympy()
    assert sp.simplify(again.rhs.subs(Y, at)) == value


@pytest.mark.parametrize(
    "condition",
    [
        sp.Implies(k > 0, a > 0),
        sp.Equivalent(k > 0, a > 0),
        sp.Xor(k > 0, a > 0, k > a),
        sp.ITE(k > 0, a > 0, a < 0),
        sp.Contains(k + a, sp.Interval.open(0, sp.oo)),
    ],
    ids=str,
)
def test_a_condition_keeps_its_truth_table(condition):
    (back,) = lp.from_sympy([dY - k * a], assume=condition).to_sympy().assume
    for point in ({k: i, a: j} for i in (-1, 0, 1) for j in (-2, 0, 2)):
        assert bool(back.subs(point)) == bool(condition.subs(point))


@pytest.mark.parametrize(
    "text",
    [
        "inputs d; h'' = d; domain -1 <= d <= 1; when h = 0 and h' < 0: h' := -h'/2",
        "arbitrary H(q, p); q' = diff(H, p); p' = -H_q(q, 2*p)",
        "independent t, x; arbitrary c(x), D(u); u_t = c(x)*(D(u)*u_x)_x + integral(D(s), s, u^2)",
        "independent t, x; complex u; functions n; i*u_t + u_xx = n*u; n_t = (abs(u)^2)_x",
        "complex z; i*z' = diff(abs(z)^4/2, conj(z))",
        "complex z; z' = z",
        "N = S + I; b = 2; constants g; S + I -> 2 I : b/N; I -> S : g",
    ],
)
def test_each_form_goes_there_and_back(text):
    first = model(text)
    second = lp.from_sympy(first.to_sympy())
    assert set(second.equations) == set(first.equations)
    assert [j.assignments for j in second.jumps] == [j.assignments for j in first.jumps]
    assert second.symbols.inputs == first.symbols.inputs


@pytest.mark.parametrize("value", [Rational(1, 2), 0.5, np.float32(0.5), "1/2", Fraction(1, 2)])
def test_set_takes_any_number(value):
    assert lp.check(rate(k), 2 * Y - t, set={k: value})


def test_a_claim_cannot_bring_a_sign_of_its_own():
    positive = Symbol("k", positive=True)  # SymPy turns its Abs into k.
    with pytest.raises(lp.InputError, match="SymPy assumes k > 0, and the model does not"):
        lp.check(rate(k), Y - abs(positive) * t)
    assert lp.check(model("constants k; y' = k; y(0) = 0; assume k >= 1"), Y - positive * t)


def test_acot_has_its_value_at_zero():
    system = lp.from_sympy({dY: 1}, assume=[Eq(Y**2, Y), sp.acot(Y) > 0])
    assert lp.check(system, Y - t - 1).status == "refuted"


def test_a_function_of_a_constant_is_arbitrary():
    assert lp.check(rate(V(k) * Y, 1), Y - sp.exp(V(k) * t)).status == "proved"


def test_a_symbol_is_no_input():
    with pytest.raises(lp.InputError, match="k is a symbol"):
        lp.from_sympy({dY: k}, inputs=[k])


def test_an_imaginary_symbol_makes_the_functions_complex():
    assert lp.check(rate(Symbol("w", imaginary=True) * Y, 1), Y - 1).status == "refuted"


def test_a_named_exponent_is_a_principal_root_too():
    with pytest.raises(lp.InputError):
        lp.check(rate((-8) ** k), Y + 2 * t, set={"k": THIRD})
    assert lp.check(rate((-8) ** k), Y - 64 * t, set={"k": 2})


def test_a_logarithm_has_its_base_and_operators_do_not_commute():
    assert lp.check(rate(sp.log(8, 2, evaluate=False)), Y - 3 * t)
    A, B = sp.symbols("A B", commutative=False)
    with pytest.raises(lp.InputError, match="commute"):
        rate(A * B - B * A)
