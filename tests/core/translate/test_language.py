"""Each form of the language against the plain equations that it stands for."""

import pytest

import liepost as lp
from support import model, texts

PDE = "independent t, x; "


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("x' = N; N = M + x; M = 2*k; k = 3", "x' = x + 6"),
        ("define k_t = x; x' = k_t", "x' = x"),
        ("v = dx/dt; a = dv/dt; a + x = 0", "x'' + x = 0"),
        ("I = V'; V = -I'", "I + I'' = 0"),
        ("d^2x/dt^2 = d(x^2)/dt + d/dt (x) + d²/dt² (t*x)", "x'' = 2*x*x' + 3*x' + t*x''"),
        ("constants d; d^2x/dt^2 = -d*dx/dt", "constants d; x'' = -d*x'"),
        ("∂u/∂t = ∂^3u/(∂x^2 ∂t) + ∂/∂x (u^2)", PDE + "u_t = u_txx + 2*u*u_x"),
        ("diff(u(t, x), t) = diff(u(t, x), x$3) + diff(u, x, 2, t, 0)", PDE + "u_t = u_xxx + u_xx"),
        (PDE + "J = x*u^2; u_t = J_x + sin(u)_x", PDE + "u_t = u^2 + 2*x*u*u_x + cos(u)*u_x"),
        ("L = q*q'^2; diff(L, q')' = diff(L, q)", "2*q'^2 + 2*q*q'' = q'^2"),
        ("constants k; x' = diff(k^3*x^2, k, 2, x)", "constants k; x' = 12*k*x"),
        ("arbitrary f(s); x' = f(x^2)' + diff(integral(f(x), x), x)", "arbitrary f(s); x' = 2*x*x'*f'(x^2) + f(x)"),
        ("arbitrary H(q, p); q' = H_p; p' = diff(H, q, p)", "arbitrary H(q, p); q' = H_p(q, p); p' = H_pq(q, p)"),
        ("A + 2B <-> 3 C : 5, 7", "A' = 7*C^3 - 5*A*B^2; B' = 14*C^3 - 10*A*B^2; C' = 15*A*B^2 - 21*C^3"),
        ("A = 2; A + X → 2*X : 1; X -> ∅ : 3; 0 -> 1/2 X : 4", "X' = 2 - X"),
        ("independent x, t; A -> B : 2", "independent x, t; A_t = -2*A; B_t = 2*A"),
        ("H = p^2 + q^3; dq/dt = dH/dp; dp/dt = -dH/dq + d(q^2)/dq", "q' = 2*p; p' = 2*q - 3*q^2"),
        ("A <-> B : rate A - B^2", "A' = B^2 - A; B' = A - B^2"),
        ("constants rate; A -> 0 : rate - 1", "constants rate; A' = A - rate*A"),
        ("x' = diff(x^2, x)/diff(x^3, x)", "x' = 2*x/(3*x^2)"),
        ("V(q) = q^4/4; q'' + V'(q) = 0", "q'' + q^3 = 0"),
        ("V(s) = g(s)^2; g(s) = k*s; k = 3; q'' = -diff(V(q), q) + V(t + 1)", "q'' = 9*(t + 1)^2 - 18*q"),
        ("H(q, p) = p*q^2; q' = diff(H, p); p' = -diff(H(q, p), q)", "q' = q^2; p' = -2*p*q"),
        ("f(a, b) = a - 2*b; x' = f(y, x); y' = f(f(x, 0), t)", "x' = y - 2*x; y' = x - 2*t"),
        ("f(t) = t^2; x' = f(2*t) + f'(t) + f", "x' = 5*t^2 + 2*t"),
        ("f(t) = t; g(t) = f(t)^2; x' = g(t + 1)", "x' = (t + 1)^2"),
        ("f(t) = 3; x' = f(t) + f'(t)", "x' = 3"),
        ("f(u) = u^2/2; u_t + f(u)_x = 0; u(0, x) = f(x)", PDE + "u_t + u*u_x = 0"),
        ("v = dx/dt; L = v^2/2 - x; d/dt (∂L/∂v) = ∂L/∂x", "x'' = -1"),
        ("m = 2, k = 6; x' = k/m*y, y' = √x + √(x + 1)^3", "x' = 3*y; y' = sqrt(x) + sqrt(x + 1)^3"),
        ("x' = |x - |t||", "x' = abs(x - abs(t))"),
    ],
)  # fmt: skip
def test_a_form_means_its_plain_equations(written, plain):
    system = model(written)
    assert system.equations == model(plain).equations
    assert lp.parse(str(system)).equations == system.equations


@pytest.mark.parametrize(
    ("text", "real", "imaginary"),
    [
        ("z^2", "re(z)^2 - im(z)^2", "2*re(z)*im(z)"),
        ("i*conj(z)", "im(z)", "re(z)"),
        ("1/(1 + i) + abs(z)^2", "re(z)^2 + im(z)^2 + 1/2", "-1/2"),
        ("z/i", "im(z)", "-re(z)"),
        ("exp(i*t)", "cos(t)", "sin(t)"),
        ("cos(i*t) + sin(i*t)", "cosh(t)", "sinh(t)"),
        ("sinh(z)", "sinh(re(z))*cos(im(z))", "cosh(re(z))*sin(im(z))"),
        ("2^(i*t)", "cos(t*log(2))", "sin(t*log(2))"),
        ("diff(z^2*conj(z), z)", "2*re(z)^2 + 2*im(z)^2", "0"),
    ],
)
def test_a_complex_equation_is_two_real_ones(text, real, imaginary):
    split = model(f"complex z; re(z)' = {real}; im(z)' = {imaginary}")
    assert model(f"complex z; z' = {text}").equations == split.equations


def test_complex_answers_are_in_real_and_imaginary_parts():
    system = model("complex z; z' = i*z")
    found = lp.laws(system, 2, over="z, conj(z)")
    assert "re(z)^2 + im(z)^2" in found.to_text()
    start = model("complex z; z' = i*z; assume z = i")
    assert texts(lp.series(start, 1).series.values()) == ["-t", "1"]


@pytest.mark.parametrize(
    ("text", "functions"),
    [
        ("when' = inputs; inputs' = 1; when(0) = 2", ("when", "inputs")),
        ("complex*define' = 1; complex' = arbitrary; constants arbitrary", ("define", "complex")),
        ("if' = if(if < 1, if, if(t)); if(0) = 1", ("if",)),
        ("min' = min(t) + min(min, 1); min(0) = 1", ("min",)),
        ("dx' = dx/dt; dt' = dx/dt^2", ("dx", "dt")),
        ("pi' = i; i' = re; re' = pi", ("pi", "i", "re")),
        ("diff(k_t, t) = k_t", ("k_t",)),
        ("diff(k_t, t) = k; constants k", ("k_t",)),
        ("diff(x_t, t) = x; x' = 1", ("x_t", "x")),
        ("diff(x_t, t) = -x", ("x",)),
        ("independent t, x; diff(u_x, t) = u_xx", ("u",)),
        ("k₋₁' = 1", ("k₋₁",)),
    ],
)
def test_no_word_is_reserved(text, functions):
    system = model(text)
    assert system.functions == functions
    assert lp.parse(str(system)).equations == system.equations


@pytest.mark.parametrize(
    ("text", "independent"),
    [
        ("dy/dx = y", ("x",)),
        ("y'(s) = s", ("s",)),
        ("u_t = u_xx; u(0, x) = x", ("t", "x")),
        ("∂u/∂t = ∂u/∂x; u(x, 0) = x", ("x", "t")),
        ("∂u/∂x + ∂u/∂t = 0", ("t", "x")),
        ("constants a; y' = y; y(a) = 1", ("t",)),
    ],
)
def test_the_equations_show_the_independent_variables(text, independent):
    assert model(text).independent == independent


def test_named_values_and_unused_definitions():
    system = model("k = 2; m = 3*k; E = x^2; x' = k; y' = m; x(0) = 0; y(0) = 0")
    assert lp.check(system, "y = 15*t", set="k=5")
    assert texts(lp.invariants(system, 2, symbolic=True, over="x, y, k, m").generators) == [
        "k*y - m*x"
    ]
    assert "the definition of E (line 3)" in " ".join(lp.series(system, 1).notes)


def test_a_complex_value_stays_complex_when_it_is_symbolic():
    system = model("complex z; w = 1 + i; k = 2; z' = k*w*z", symbolic=True)
    assert system.constants == ("re(w)", "im(w)", "k")


def test_a_derivative_exists_only_where_its_operand_is_analytic():
    (condition,) = model("x' = 1; y' = diff(sqrt(x), t)").side_conditions
    assert condition.defined.relation == ">"


@pytest.mark.parametrize(
    ("text", "where", "advice"),
    [
        ("a = b + x; b = 2*a; x' = a", "1:1", "a -> b -> a"),
        ("k = 1; k = 2; x' = k", "2:1", "the first is in line 1"),
        ("E = gama*x; x' = 1", "1:5", "'gama' is not declared"),
        ("A + B -> C", "1:11", "no rate"),
        ("A <-> B : 1", "1:11", "2 rates"),
        ("A -> B : 1; A' = 1", "1:1", "second equation"),
        ("arbitrary f(s); x' = f(x, x)", "2:6", "declared as f(s)"),
        ("arbitrary H(q, p); q' = H'(q, q)", "2:6", "H_q"),
        ("arbitrary f(s); x' = integral(x*f(x), x)", "2:6", "integral(D(u), u)"),
        ("y'' = y; y(0) = y(1)", "2:8", "boundary"),
        ("u_t = u_xx; u(t, 0) = 0; u(t, 1) = 0; u(0, x) = 0", "3:1", "boundary"),
        ("y' = y(0)", "1:6", "another point"),
        ("y' = 1; assume diff(y(0), t) = 0", "2:13", "another point"),
        ("y' = y; y(t0) = 1", "2:3", "'t0' is not declared"),
        ("inputs d; x' = (d*x)'", "2:11", "an input"),
        ("inputs d; d' = 1", "2:1", "an input"),
        ("inputs d; x' = d; when x = 1: d := 0", "3:13", "cannot assign"),
        ("k = 1; x' = k; when x = 1: k := 0", "3:13", "cannot assign"),
        ("x' = 1; when x = 1: x = 0", "2:15", "x := "),
        ("x' = abs(x)'", "1:12", "switches"),
        ("x' = if(x < 1, 2)", "1:6", "two values"),
        ("d^2x/dt = 1", "1:1", "order"),
        ("d/dt x*y = 1", "1:6", "brackets"),
        ("H = p^2; p' = diff(H, pp)", "2:14", "'pp' is not declared"),
        ("k = 2; q' = diff(k*q, k)", "2:6", "cannot differentiate by k"),
        ("constants n; assume n = 2; x' = diff(x^n, n)", "3:6", "one number"),
        ("(k*x)' = 1", "1:2", "not declared"),
        ("x' = y; y' = -x; z' = dy/dx", "3:6", "diff(y, t)/diff(x, t)"),
        ("functions V; V = q^2; q'' = -diff(V, q)", "3:8", "no function of q"),
        ("L = q'^2 - t*q; q'' = ∂L/∂t", "2:7", "total or partial"),
        ("x' = v; v' = d(v^2)/dx", "2:6", "diff(v^2, t)/diff(x, t)"),
        ("v = x'; x'' = v*dv/dx", "2:9", "total or partial"),
        ("x' = 2; y' = dt/dx", "2:6", "total or partial"),
        ("y' = 1; f(y) = y(t); x' = f(2)", "3:6", "no other arguments"),
        ("y' + 2*x*y = 0", "1:8", "independent x"),
        ("ẍ + y = 0", "1:5", "'y' is not declared"),
        ("y' = sin²(t)", "1:10", "sin(x)^2"),
        ("f(a) = a; x' = f(x, x)", "2:6", "defined as f(a)"),
        ("f(a) = g(a); g(a) = f(a); x' = f(x)", "1:1", "circular"),
        ("x' = 1; z(a) = 1", "2:1", "'z' is not declared"),
        ("x' = 1; y' = y(x); y(s) = s", "2:6", "another point"),
        ("V = q^2; H(q, p) = p + V; q' = H(0, p); p' = 1", "3:6", "no other arguments"),
        ("k = 2; g(s) = k*s; f(k) = g(1) + k; x' = f(5)", "4:6", "no other arguments"),
        ("L(q) = q'^2; q' = L(2*q)", "2:6", "no other arguments"),
        ("f(a) = t*a; x' = f'(t)", "2:6", "diff(...)"),
        ("x' = 1; assume x > 0,5", "2:13", "0.5"),
        ("u_t = u_xx", "1:7", "independent t, x"),
        ("complex z; z' = 1; x' = z", "3:1", "complex x"),
        ("complex z; z' = 1; unsafe z > 1", "3:8", "must be real"),
    ],
)
def test_an_error_gives_the_place_and_the_fix(text, where, advice):
    with pytest.raises(lp.InputError) as caught:
        model(text, source="m.lie")
    assert str(caught.value).startswith(f"m.lie:{where}: ") and advice in str(caught.value)


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("x'' + x = 0, x(0) = 1, dx/dt(0) = 2", "x'' + x = 0; x(0) = 1; x'(0) = 2"),
        ("x'' = x; x(0) = D(x)(0) = 3", "x'' = x; x(0) = 3; x'(0) = 3"),
        ("∂²u/∂t² = u_xx; ∂u/∂t(x, 0) = x", "independent x, t; u_tt = u_xx; u_t(x, 0) = x"),
        ("complex z; z' = z; re(z)(0) = 1", "complex z; z' = z; re(z(0)) = 1"),
        ("x' = x; assume x > 0, 1 > x", "x' = x; assume x > 0; assume x < 1"),
    ],
)
def test_data_as_books_write_them(written, plain):
    assert str(lp.series(model(written), 2)) == str(lp.series(model(plain), 2))


def test_a_question_may_call_a_definition_with_parameters():
    system = model("f(x) = sin(x); u_t + u_x = 0; u(x, 0) = f(x)")
    assert lp.check(system, "u = f(x - t)").status == "proved"
    assert lp.check(system, "u = f(x + t)").status == "refuted"


@pytest.mark.parametrize("step", ["{0}({0}(s))", "{0}(s)*{0}(s + 1)"])
def test_nested_calls_are_refused_before_they_are_expanded(step):
    lines = [f"f{i + 1}(s) = {step.format(f'f{i}')}" for i in range(60)]
    with pytest.raises(lp.LimitError):
        model("; ".join(["x' = f60(x)", "f0(s) = sin(s)", *lines]))


@pytest.mark.parametrize("start", ["x", "3"])
@pytest.mark.parametrize(
    "step", ["{0}^2 + 1", "{0}*{0} + x", "({0} + x + t)^3", "sin({0}) + cos({0})"]
)
def test_nested_definitions_are_refused_before_they_are_expanded(step, start):
    lines = [f"a{i + 1} = {step.format(f'a{i}')}" for i in range(60)]
    with pytest.raises(lp.LimitError):
        model("; ".join(["x' = a60", f"a0 = {start}", *lines]))


@pytest.mark.parametrize(
    ("text", "typeset"),
    [
        ("constants k₋₁; x' = k₋₁", "k_{-1}"),
        ("α' = 2*3*pi", r"\alpha' = 2 \cdot 3\,\pi"),
        ("H = q^2; q' = diff(H, q, 2)", r"\frac{{\partial}^{2} H}{\partial {q}^{2}}"),
        (PDE + "u_t = (u^2)_x", r"\left({u}^{2}\right)_{x}"),
        ("complex z; z' = abs(conj(z))", r"\left|\overline{z}\right|"),
        ("x' = 1; when x != 0: x := 0", r"x \ne 0:\ x := 0"),
    ],
)
def test_latex(text, typeset):
    assert typeset in model(text)._repr_latex_()


def test_latex_prose_has_no_ascii_relations():
    assert r"x \(\ne\) 0" in lp.laws(model("x' = 1/x; y' = 1/x"), 1).to_latex()


@pytest.mark.parametrize(
    ("text", "claim", "status"),
    [
        # A derivative by k has no value at k = 0, where the root is singular.
        ("constants k; x' = 1; assume k^2 = k and diff(sqrt(k)^2, k) = 1", "k = 1", "proved"),
        ("constants k; x' = 1; assume k^2 = k and diff(R^3, k) = 1; R = k^(1/3)", "k = 1", "proved"),
        ("constants k; x' = 1; assume k^2 = k and diff(x*sqrt(k), x) = k", "k = 1", "refuted"),
        ("constants k, m; x' = if(m > 0, diff(sqrt(k), k), 1); assume k = m = -1; x(0) = 0", "x = t", "proved"),
        ("constants m, n; x' = 1; x(0) = 1", "x^(m + n) = x^m*x^n", "proved"),
        ("complex z; z' = z; z(0) = i", "log(abs(z)) = t", "proved"),
        ("x' = x; x(0) = -1", "log(abs(x)) = 2*t", "refuted"),
    ],
)  # fmt: skip
def test_a_formula_has_its_value_where_it_is_defined(text, claim, status):
    assert lp.check(model(text), claim).status == status


def test_a_derivative_in_a_branch_needs_nothing_where_the_branch_is_not_taken():
    found = lp.series(model("V = -1/r; r' = if(r > 0, diff(V, r), 0); r(0) = 1"), 2)
    assert str(found.series["r"]) == "1 + t - t^2"  # (1 + 3*t)^(1/3)
    assert not found.notes
    assert "Assuming" in str(lp.series(model("r' = if(r > 0, 1/(r - 2), 0); r(0) = 1")))
