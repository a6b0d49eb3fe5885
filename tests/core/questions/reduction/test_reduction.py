import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from liepost import tuning
from support import data, data_table, model, symbolic, texts

t = sympy.Symbol("t")


def truncated(expression, order):
    return sum(sympy.expand(expression).coeff(t, k) * t**k for k in range(order + 1))


def along(system, form, order):
    """A quantity's Taylor polynomial along the system's solution."""
    series = {sympy.Symbol(v): p.to_sympy() for v, p in lp.series(system, order).series.items()}
    return truncated(symbolic(form).xreplace(series), order)


def test_twins():
    result = lp.minimize(model("twins"))
    assert (result.dimension, result.classes) == (2, (("x", "y"), ("z", "w")))
    assert result.model == "x' = x*z + z\nz' = z\nx(0) = 0\nz(0) = 1\n"
    assert lp.minimize(model("twins"), orthonormal=True).model.splitlines()[::3] == [
        "y1' = 1/2*sqrt(2)*y1*y2 + y2",
        "y2(0) = sqrt(2)",
    ]


@pytest.mark.parametrize("orthonormal", [False, True])
@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        ("twins", 2),
        ("constants a, k; x' = -k*x; y' = -k*y; z' = x*y; x(0) = a; y(0) = 2*a; z(0) = 0", 2),
        ("x' = sin(y); y' = sin(x); x(0) = 1; y(0) = 1", 1),
        ("x'' = -x; y' = x; x(0) = 1; x'(0) = 0; y(0) = 0", 2),
        ("x' = 0; y' = x*y; x(0) = 2; y(0) = 0", 1),
    ],
)
def test_the_reconstruction_has_the_original_series(text, dimension, orthonormal):
    system = model(text)
    result = lp.minimize(system, orthonormal=orthonormal)
    assert result.dimension == dimension
    for name in system.functions:
        assert (
            sympy.simplify(
                along(result.system, result.reconstruction[name], 4) - along(system, name, 4)
            )
            == 0
        )


def test_partly_free_initial_values():
    result = lp.minimize(
        model("x' = y*z; y' = x*z; z' = -z; assume x = y; assume y > 1; unsafe x + y > 9")
    )
    assert result.model == "x' = x*z\nz' = -z\nassume x > 1\nunsafe 2*x > 9\n"


def test_agreement_up_to_order_40_is_not_equality():
    assert lp.minimize(model("x' = 1; y' = 1 + x^40; x(0) = 0; y(0) = 0")).dimension == 2


small = st.integers(-2, 2)


@settings(max_examples=20)
@given(
    st.lists(small, min_size=3, max_size=3),
    st.lists(small, min_size=16, max_size=16),
    st.lists(small, min_size=4, max_size=4),
)
def test_hidden_redundancy_is_removed(coefficients, mixing, weights):
    a, b, c, d = old = sympy.Matrix(sympy.symbols("a b c d"))
    # a starts as 1 + O(t), and b as t + O(t^2), so these two are independent.
    rates = [coefficients[0] * a * b + coefficients[1] * b, a + coefficients[2] * b**2]
    extra = sympy.Matrix(2, 2, weights)
    defects = sympy.Matrix([c, d]) - extra * sympy.Matrix([a, b])
    field = sympy.Matrix([*rates, *(extra * sympy.Matrix(rates) + defects * a)])
    square = sympy.Matrix(4, 4, mixing)
    change = (square.lower_triangular(-1) + sympy.eye(4)) * (
        square.upper_triangular(1) + sympy.eye(4)
    )
    new = sympy.Matrix(sympy.symbols("y0:4"))
    hidden = change * field.xreplace(dict(zip(old, change.inv() * new, strict=True)))
    start = change * sympy.Matrix([1, 0, *extra[:, 0]])
    text = "; ".join(
        f"{y}' = {sympy.expand(f)}; {y}(0) = {v}"
        for y, f, v in zip(new, hidden, start, strict=True)
    )
    assert lp.minimize(model(text)).dimension == 2


@pytest.mark.parametrize(
    ("text", "keep", "variables"),
    [
        ("x' = y^2 + 4*y*z + 4*z^2; y' = 4*z - 2*x; z' = x + y", "x", ["x", "y + 2*z"]),
        ("sir", "S + I + R", ["S + I + R"]),
        ("sir", "R", ["S", "I", "R", "beta", "gamma"]),
        ("x' = 1/(y + z); y' = x*y; z' = x*z", "x", ["x", "y + z"]),
        ("x' = y/(y + z) + z/(y + z); y' = y^2; z' = x", "x", ["x"]),
        ("x' = t*sin(y - z); y' = x + z^2; z' = z^2", "x", ["x", "y - z"]),
        (f"x' = y + {10**30}*z; y' = 0; z' = 0", "x", ["x", f"y + {10**30}*z"]),
    ],
)
@pytest.mark.parametrize("arrays_from", [0, 10**9])
def test_lumping_commutes_with_the_flow(text, keep, variables, arrays_from, monkeypatch):
    monkeypatch.setattr(tuning, "LUMP_ARRAYS_FROM", arrays_from)
    system = model(text)
    result = lp.lump(system, keep)
    assert texts(result.variables.values()) == variables

    def field(s):
        plain = {sympy.Function(v)(t): sympy.Symbol(v) for v in s.functions}
        return {plain[e.lhs.expr]: e.rhs.xreplace(plain) for e in s.to_sympy()}

    forms = {sympy.Symbol(y): form.to_sympy() for y, form in result.variables.items()}
    for y, rate in field(result.system).items():
        assert (
            sympy.simplify(
                rate.xreplace(forms) - sum(forms[y].diff(x) * f for x, f in field(system).items())
            )
            == 0
        )


@pytest.mark.parametrize(
    "case", data_table("erode", "lump") or [{}], ids=lambda case: case.get("model", "absent")
)
def test_lumping_has_the_dimension_of_clue(case):
    path = data("erode") / case["model"]
    # CLUE multiplies an `arbitrary` rate by its reagents too, as it would a rate constant.
    as_clue_reads_it = lp.parse(path.read_text().replace("arbitrary", ""), symbolic=True)
    assert lp.lump(as_clue_reads_it, case["keep"]).dimension == case["dimension"]


def test_an_arbitrary_rate_is_the_whole_rate():
    """IL13_DecoyR' = -DecoyR' = 2.265*DecoyR_binding*IL13stimulation*DecoyR, which has no IL13."""
    result = lp.lump(lp.load(data("erode/BIOMD0000000313.ode"), symbolic=True), "IL13_DecoyR")
    assert set(result.variables) == {"DecoyR", "IL13_DecoyR", "IL13stimulation", "DecoyR_binding"}


def test_the_linearization_of_the_paper():
    result = lp.linearize(model("twins"), 3, orthonormal=True)
    expected = [
        "3*y1/2 + sqrt(5)*y2/10 + sqrt(30)*y3/30",
        "sqrt(5)*y1/2 + 11*y2/10 + 11*sqrt(6)*y3/30",
        "sqrt(6)*y2/5 + 2*y3/5",
        "2",
        "0",
        "0",
    ]
    assert [symbolic(line.partition("=")[2]) for line in result.model.splitlines()] == list(
        map(symbolic, expected)
    )
    assert symbolic(result.outputs["x"]) == symbolic("sqrt(5)*y2/5 - sqrt(30)*y3/10")


@pytest.mark.parametrize("orthonormal", [False, True])
@pytest.mark.parametrize(
    ("text", "keep", "order", "exact"),
    [
        ("twins", "x", 4, False),
        ("pendulum", "omega*x", 5, False),
        ("x' = y; y' = -x; x(0) = 2; y(0) = 1", "x", 3, True),
        ("x' = x; y' = x^2 - y; x(0) = 1; y(0) = 3", "y", 3, True),
        ("x' = y; y' = z; z' = 1; x(0) = 0; y(0) = 0; z(0) = 0", "x", 2, False),
    ],
)
def test_linear_outputs_agree_to_their_order(text, keep, order, exact, orthonormal):
    result = lp.linearize(model(text), order, keep, orthonormal=orthonormal)
    through = order + 3 if exact else order - 1
    approximation = along(result.system, result.outputs[keep], through) if result.dimension else 0
    assert result.exact == exact and result.dimension <= order
    assert sympy.expand(approximation - along(model(text), keep, through)) == 0


def test_runs_of_the_automaton_give_the_derivatives():
    automaton = lp.automaton(model("twins"), "x + 2*y*w", depth=4)
    weights = {state: symbolic(w) for state, w in automaton.start.items()}
    series = along(model("twins"), "x + 2*y*w", 4)
    for k in range(5):
        assert sum(w * symbolic(automaton.states[s]) for s, w in weights.items()) == series.coeff(
            t, k
        ) * sympy.factorial(k)
        weights = {
            state: sum(
                weights.get(e.source, 0) * sympy.Rational(e.weight)
                for e in automaton.transitions
                if e.target == state
            )
            for state in automaton.states
        }
    assert '"x" -> "x*z" [label="1"];' in automaton.to_dot()


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (lambda: lp.minimize(model("kdv")), "needs an ODE"),
        (lambda: lp.lump(model("functions p; x' = p"), "x"), "'p' has none"),
        (lambda: lp.linearize(model("sir")), "needs a rational initial value"),
    ],
)
def test_unsuitable_models_are_refused(question, message):
    with pytest.raises(lp.InputError, match=message):
        question()
