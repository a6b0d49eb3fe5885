"""First integrals against known ones. SymPy differentiates every answer again."""

import json

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from integral_checks import expression, faults
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Polynomial
from liepost.questions.integrals.field import Field
from liepost.questions.integrals.lifting import lifted_cofactor
from liepost.runtime.progress import Observer, observed_by
from support import BACKENDS, comparable, model, need_backend, texts

LORENZ = "x' = s*(y - x); y' = r*x - y - x*z; z' = x*y - b*z"


def answer(text, degree=2, **options):
    result = lp.integrals(model(text), degree, **options)
    assert list(faults(text.split("; "), result.to_json())) == []
    return result


def depends_on(result, known):
    found = [expression(p) for p in (*result, known)]
    names = sorted(set().union(*(f.free_symbols for f in found)), key=str)
    varying = [v for v in names if str(v) in ("t", "x", *map(str, map(expression, result.state)))]
    point = {v: sympy.Rational(3 + 2 * i, 23) for i, v in enumerate(names)}
    jacobian = sympy.Matrix(found).jacobian(varying).subs(point).evalf(40)
    return abs((jacobian * jacobian.T).det()) < 1e-25


@pytest.mark.parametrize(
    ("text", "degree", "dimension", "known"),
    [
        ("constants a, b, c, d; x' = x*(a - b*y); y' = y*(d*x - c)", 1, 1, "d*x + b*y - c*log(x) - a*log(y)"),
        ("constants b, g; S' = -b*S*I/(S + I + R); I' = b*S*I/(S + I + R) - g*I; R' = g*I", 1, 2, "g*log(S) + b*R/(S + I + R)"),
        ("constants V, K; s' = -V*s/(K + s); p' = V*s/(K + s)", 1, 2, "s + K*log(s) + V*t"),
        ("constants a, b; x' = a*x; y' = b*y", 1, 2, "x^b/y^a"),
        ("x' = x; y' = x + y", 1, 2, "x*exp(-y/x)"),
        ("x' = y; y' = x + y", 1, 2, "exp(-t)*(x^2 + x*y - y^2)"),
        ("constants c, k; x'' = -c*x' - k*x", 2, 2, "exp(c*t)*(x'^2 + c*x*x' + k*x^2)"),
        ("constants a, b; x' = y - b; y' = -a*(x - 1)", 1, 2, "a*(x - 1)^2 + (y - b)^2"),
        ("x'' = -2*x + y; y'' = x - 2*y", 2, 4, "(x + y)^2 + (x' + y')^2"),
        ("x'' = -x' - 2*x/9 - x^3", 4, 1, "exp(4*t/3)*((x' + x/3)^2 + x^4/2)"),
        ("x' = x*(y - z); y' = y*(z - x); z' = z*(x - y)", 1, 2, "x*y*z"),
        ("x' = t*x; y' = y/t", 2, 2, "x*exp(-t^2/2)"),
        ("x' = 0; y' = 0", 1, 2, "x"),
        ("independent x; y' = (x + y)^2", 2, 1, "atan(x + y) - x"),
        ("independent x; constants a; y' = -(a + x^4*y^2)/x^4", 4, 1, "atan((x^2*y - x)/sqrt(a)) - sqrt(a)/x"),
        ("independent x; y' = -(4*x^3*y^3 + y)/(3*x^4*y^2 + x + 5*y^4)", 3, 1, "x^4*y^3 + x*y + y^5"),
        ("x'' = -sin(x)", 2, 1, "x'^2/2 - cos(x)"),
        ("x' = -x*log(x)", 1, 1, "exp(t)*log(x)"),
        ("x' = -x + sin(t)", 1, 1, "exp(t)*(2*x - sin(t) + cos(t))"),
        ("x' = -sqrt(x)", 1, 1, "2*sqrt(x) + t"),
        ("constants a; assume a < 0; x' = sqrt(1 - a)*x; y' = sqrt(-a)*y", 1, 2, "y*exp(-sqrt(-a)*t)"),
        ("x' = (x^3)^(1/3); y' = y", 2, 2, "y*exp(-t)"),
        ("x' = sqrt(2)*y; y' = sqrt(2)*x", 1, 2, "x^2 - y^2"),
    ],
)  # fmt: skip
def test_known_integrals(text, degree, dimension, known):
    result = answer(text, degree)
    assert result.dimension == len(result) == dimension
    assert depends_on(result, known)


@pytest.mark.parametrize(
    ("text", "written", "positive"),
    [
        ("constants r, K; x' = r*x*(1 - x/K)", "exp(r*t)*(K - x)/x", []),
        ("x' = 1 + x^2", "t - atan(x)", []),
        ("x' = x*(1 - y); y' = y*(x - 2)", "x + y - 2*log(x) - log(y)", ["x", "y"]),
        ("x' = x*(1 - y); y' = y*(x - 2); x(0) = -1; y(0) = 1", "x + y - 2*log(-x) - log(y)", ["-x", "y"]),
        ("constants k; x' = k + x^2", "sqrt(k)*t - atan(x/sqrt(k))", ["k"]),
        ("constants k; assume k > 0; x' = k + x^2", "sqrt(k)*t - atan(x/sqrt(k))", []),
    ],
)  # fmt: skip
def test_integrals_are_written_as_in_a_book(text, written, positive):
    result = lp.integrals(model(text))
    assert texts(result.integrals) == [written]
    assert texts(result.domains[0].positive) == positive


def test_an_assumed_sign_chooses_between_arctangent_and_exponential():
    text = "constants k; assume k < 0; x'' = -k*x"
    written = " ".join(texts(answer(text).integrals))
    assert "sqrt(-k)" in written and "atan" not in written


def test_an_assumed_equation_counts():
    result = lp.integrals(model(f"constants s, r, b; assume b = 2*s; {LORENZ}"))
    assert result.dimension == 1 and any(note.startswith("assuming") for note in result.notes)


@pytest.mark.parametrize("backend", ["flint", "sympy"])
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("assume a^2 = 2; x' = a*y; y' = (a^2 - 2)*x", "sqrt(2)"),
        ("assume a = 1 or a = 2; x' = (a - 1)*(a - 2)*x + 1; y' = y", "1"),
    ],
)
def test_integrals_survive_an_equation_that_is_not_solved(text, value, backend):
    result = lp.integrals(model(f"constants a; {text}"), backend=backend)
    assert result.dimension and not result.complete
    assert list(faults(text.split("; "), result.to_json(), {"a": value})) == []


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        # Below 0 the first is x' = -x, and its integral is 0 there.
        ("x' = sqrt(x^2)", "hides a switch"),
        # The eigenvalues are 0 and 0, by an identity of the atoms.
        ("constants a; x' = y; y' = (sin(a)^2 + cos(a)^2 - 1)*x", ""),
    ],
)
def test_identities_between_atoms_give_no_false_claim(text, doubt):
    result = lp.integrals(model(text))
    assert list(faults(text.split("; "), result.to_json() | {"darboux": []})) == []
    assert result.dimension and doubt in " ".join(result.notes)


def test_a_cofactor_is_lifted_from_the_sample():
    a, b, x, y = map(Polynomial.variable, "abxy")
    field = Field({"x": x * (a - y), "y": y * (b * x + a)}, Grevlex.of("xyab"), lp.get_backend())
    assert lifted_cofactor(field, *field.sampled([y, b * x + a])) == b * x + a


def test_check_proves_an_integral():
    text = "x' = x*(1 - y); y' = y*(x - 2); x(0) = 1; y(0) = 1"
    (integral,) = lp.integrals(model(text), 1)
    assert lp.check(model(text), f"{integral} = 2").status == "proved"


@pytest.mark.parametrize(
    ("text", "known"),
    [
        ("independent x; y' = x*y + 1", "exp(-x^2/2)"),
        ("independent x; constants a; y' = a*x*y - a*y^2 + 1", "exp(-a*x^2/2)/(y - x)^2"),
        ("independent x; y' = (x*y + 1)/x^3", "exp(1/x)"),
        ("x' = x + sin(x)", "1/(x + sin(x))"),
        ("x' = x^3 + x + 1", "1/(x^3 + x + 1)"),
        ("x' = x/(1 + y); y' = (x^2*y + 1)/(1 + y)", "(1 + y)*exp(-x^2/2)/x"),
    ],
)
def test_an_integrating_factor_without_an_integral_of_the_orbits(text, known):
    factor = expression(answer(text).integrating_factor)
    assert not sympy.simplify(factor / expression(known)).free_symbols


@pytest.mark.parametrize("text", ["x' = x; y' = y; z' = z", "x' = t*y; y' = x"])
def test_no_integrating_factor_outside_the_plane(text):
    assert answer(text).integrating_factor is None


def test_an_algebraic_limit_cycle():
    """The circle has the cofactor -2*y^2, and no line is invariant."""
    result = answer("x' = y; y' = -x - y*(x^2 + y^2 - 1)")
    assert [(str(d.polynomial), str(d.cofactor)) for d in result.darboux] == [("x^2 + y^2 - 1", "-2*y^2")]  # fmt: skip


@pytest.mark.parametrize(
    ("text", "degree", "complete"),
    [
        ("constants m; x'' = m*(1 - x^2)*x' - x", 3, True),
        (f"constants s, r, b; {LORENZ}", 2, True),
        ("x' = x; y' = 2*y", 1, True),
        # Its three eigenvalues give integrals, which need a cube root.
        ("x''' = 2*x", 1, False),
        ("x' = x^3 + x + 1", 3, False),
        ("x'' = -sin(x)", 2, False),
        # With a = 0, each is the model of Lotka and Volterra.
        ("constants a; assume a^2 <= 0; x' = x*(1 - a*x - y); y' = y*(x - 1)", 1, False),
        ("constants a; domain a = 0; x' = x*(1 - a*x - y); y' = y*(x - 1)", 1, False),
        ("constants a; assume a > 0; x' = x*(1 - a*x - y); y' = y*(x - 1)", 1, True),
    ],
)
def test_completeness(text, degree, complete):
    result = answer(text, degree)
    assert result.complete is complete
    assert any(note.startswith("not complete") for note in result.notes) is not complete


@pytest.mark.parametrize(
    ("text", "condition", "at", "dimension"),
    [
        ("constants a; x' = x*(1 - a*x - y); y' = y*(x - 1)", "a", {"a": "0"}, 1),
        ("constants a, b, c; x' = x*(c*y + z); y' = y*(a*z + x); z' = z*(b*x + y)", "a*b*c + 1", {"a": "-1/(b*c)"}, 2),
        (f"constants s, r, b; {LORENZ}", "2*s - b", {"b": "2*s"}, 1),
    ],
)  # fmt: skip
def test_cases(text, condition, at, dimension):
    result = lp.integrals(model(text), 2 if "s, r" in text else 1, cases=True).to_json()
    (case,) = (c for c in result["cases"] if c["conditions"] == [condition])
    assert result["dimension"] == 0 and case["dimension"] == dimension
    assert list(faults(text.split("; "), case, at)) == []


def test_no_case_contradicts_an_assumption_or_a_denominator():
    for text in (
        "constants a; assume a > 0; x' = x*(1 - a*x - y); y' = y*(x - 1)",
        "constants a; assume a < -1 or 1/a > 1; x' = x*(1 - a*x - y); y' = y*(x - 1)",
        "constants a; domain a > 0; x' = x*(1 - a*x - y); y' = y*(x - 1)",
        "constants a; x' = x*(1 - a*x - y)/a; y' = y*(x - 1)/a",
    ):
        cases = lp.integrals(model(text), 1, cases=True).cases
        assert ["a"] not in [texts(case.conditions) for case in cases]


@pytest.mark.parametrize(
    ("text", "cause", "command"),
    [
        ("independent t, x; u_t = u_xx", "PDE", "laws"),
        ("x' = abs(x)", "switch", "invariants"),
        ("x' = -1; when x = 0: x := 1", "jump", "invariants"),
        ("inputs d; x' = d", "inputs", "invariants"),
        ("arbitrary f(x); x' = f(x)", "arbitrary function", "laws"),
    ],
)
def test_refusals(text, cause, command):
    with pytest.raises(lp.InputError, match=f"(?s){cause}.*'{command}'"):
        lp.integrals(model(text))


def test_checkpoints_hold_what_is_proved_so_far():
    partial, text = [], "x' = x*(1 - y); y' = y*(x - 2)"
    with observed_by(Observer(on_partial=partial.append)):
        result = lp.integrals(model(text), 3)
    assert [p.dimension for p in partial][:2] == [0, 1]
    assert partial[-1].integrals == result.integrals and not any(p.complete for p in partial)


@pytest.mark.parametrize("backend", BACKENDS)
def test_backends_agree(backend):
    need_backend(backend)
    for text in ("constants c, k; x'' = -c*x' - k*x", "x' = x; y' = x + y", "x'' = -sin(x)"):
        assert comparable(answer(text, backend=backend)) == comparable(lp.integrals(model(text)))


def test_a_stored_result_opens(tmp_path):
    result = lp.integrals(model("constants a; x' = x*(1 - a*x - y); y' = y*(x - 1)"), 1, cases=True)
    (path := tmp_path / "result.json").write_text(json.dumps(result.to_json()))
    stored = lp.load_result(path)
    assert (stored.to_json(), str(stored)) == (result.to_json(), str(result))
    assert r"\quad x + y - " in result.to_latex()


@settings(max_examples=6)
@given(st.lists(st.integers(-3, 3).filter(bool), min_size=6, max_size=6))
def test_a_field_built_from_an_integral_gives_it_back(c):
    x, y = sympy.symbols("x y")
    line, conic = x + c[0] * y + c[1], y**2 + c[2] * x + c[3]
    integral = c[4] * sympy.log(line) + sympy.log(conic) + c[5] * x
    rates = (sympy.cancel(line * conic * d) for d in (integral.diff(y), -integral.diff(x)))
    text = "x' = {}; y' = {}".format(*rates).replace("**", "^")
    assert depends_on(answer(text), str(integral))
