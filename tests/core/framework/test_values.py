import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

import liepost as lp
from liepost.framework.results import values
from liepost.framework.results.base import Math
from support import model, run

x, y = sympy.symbols("x y")


@pytest.fixture(scope="module")
def circle():
    return lp.invariants(model("x' = y; y' = -x; x(0) = 1; y(0) = 0")).generators[0]


@pytest.mark.parametrize(
    "operation",
    [
        lambda f: 1 - f,
        lambda f: -f * f + Fraction(1, 2),
        lambda f: f / 3 + f**2,
        lambda f: f * np.int64(2),
        lambda f: sum([f, f]),
        lambda f: x * f + f * y,
        lambda f: 1 / f + f**-2 + f / f,
        lambda f: sympy.sin(f),
        lambda f: sympy.diff(f, x) + f.diff(y) + f.subs(x, 2),
        lambda f: sympy.Matrix([f, 1]).dot(sympy.Matrix([1, f])),
    ],
)
def test_a_formula_calculates_as_sympy_does(circle, operation):
    assert sympy.simplify(sympy.sympify(operation(circle)) - operation(x**2 + y**2 - 1)) == 0


def test_a_formula_prints_compares_and_hashes(circle):
    assert str(2 * circle + 2) == "2*x^2 + 2*y^2"
    assert circle == x**2 + y**2 - 1 and circle != x and circle != "x" and circle - circle == 0
    assert len({circle, circle + 0, pickle.loads(pickle.dumps(circle))}) == 1
    assert {circle - circle + 3: "three"}[3] == "three" and float(circle - circle + 3) == 3


def test_a_result_without_a_list_says_so():
    with pytest.raises(TypeError, match="no list"):
        list(lp.convert(model("sir")))
    assert lp.convert(model("sir")) and len(lp.backends()) == len(lp.backends().backends)


@pytest.mark.parametrize(
    ("exact", "shown"),
    [
        ("1/3*x^2 - 2/3", "0.333*x^2 - 0.667"),
        ("x^(1/3) + x^(-2/3) + y1^12345", "x^(1/3) + x^(-2/3) + y1^12345"),
        ("1/(x + 7004/12347)", "1/(x + 0.567)"),
        ("123456789012*k_1234 + 1/7000000", "1.23e11*k_1234 + 1.43e-7"),
        ("x(0) = 100", "x(0) = 100"),
        ("u(1255, 1/3) = 1255", "u(1255, 1/3) = 1260"),
        ("k₋1255*x^(1255*n) + 1255^x + sin(1255)", "k₋1255*x^(1255*n) + 1255^x + sin(1255)"),
        (
            "exp(1/3*t - 1255) + if(t > 1255, 1/3, 0)",
            "exp(0.333*t - 1255) + if(t > 1255, 0.333, 0)",
        ),
    ],
)
def test_rounding(exact, shown):
    assert Math(exact).rounded(3).text == shown


def test_digits_round_the_text_alone(tmp_path):
    (path := tmp_path / "m.lie").write_text("x' = x/3\nx(0) = 1")
    asked = ("series", path, "--order", 1, "--digits", 2)
    assert "1 + 0.33*t" in run(*asked).stdout and "rounded" in run(*asked).stdout
    assert "0.33" in run(*asked, "--latex").stdout and "1/3*t" in run(*asked, "--json").stdout


LATE = "x' = -x/3 + y; y' = -y/3; x(125) = 1; y(125) = 2/3"
ANSWERS = {
    "series": lambda: lp.series(model(LATE), 2),
    "shifts": lambda: lp.series(model("x' = 1; y' = -1; x(125) = 0; y(125) = 0"), 1),
    "series of a PDE": lambda: lp.series(model("independent t, x; u_t = u*u_x; u(1, x) = x"), 2),
    "invariants": lambda: lp.invariants(model("q'' = -sin(q)/3; q(0) = 1; q'(0) = 0"), basis=True),
    "laws": lambda: lp.laws(model("x' = y/(x + 2); y' = -1/3"), 2, over="x, y, t"),
    "products": lambda: lp.laws(model("sir"), 2),
    "laws of a PDE": lambda: lp.laws(model("independent t, x; arbitrary D(u); u_t = (D(u)*u_x)_x")),
    "complex laws": lambda: lp.laws(model("complex z; z' = i*z")),
    "cases": lambda: lp.laws(model("constants a; x' = a*x - y; y' = x"), cases=True),
    "integrals": lambda: lp.integrals(model("x' = x*(2/3 - y); y' = y*(x - 1)")),
    "check": lambda: lp.check(model(LATE), "y' = -y/3"),
    "refuted": lambda: lp.check(model(LATE), "y = x"),
    "precondition": lambda: lp.precondition(model("x' = x*y; y' = 1 - y^2"), "x*(y - 1/3) = 0"),
    "complete": lambda: lp.complete(model("independent t, x; u_xx = 3*u_t; u_tx = u")),
    "safety": lambda: lp.safety(model("x' = y; y' = -x; assume x^2 + y^2 < 1/3; unsafe x > 1")),
    "lump": lambda: lp.lump(model(LATE + "; constants k = 1/3; domain x > -k"), "x"),
    "minimize": lambda: lp.minimize(model(LATE)),
    "eliminate": lambda: lp.eliminate(model("sir")),
    "linearize": lambda: lp.linearize(model("x' = x^2/3; x(125) = 1"), 2, "x"),
    "automaton": lambda: lp.automaton(model(LATE), "x"),
}


def formulas_in(value):
    if isinstance(value, values.Formula):
        yield value
    elif isinstance(value, tuple | dict | values.Law):
        for item in value if isinstance(value, tuple) else value.values():
            yield from formulas_in(item)


@pytest.mark.parametrize("kind", ANSWERS)
def test_every_printer_agrees_with_the_stored_text(kind, tmp_path):
    result = pickle.loads(pickle.dumps(ANSWERS[kind]()))
    (path := tmp_path / "r.json").write_text(json.dumps(result.to_json()))
    stored = lp.load_result(path)
    assert stored.to_text() == result.to_text()
    for answer in (result, stored):
        assert answer.to_text(1).count("125") == result.to_text().count("125")
        assert answer.to_latex(1).count("125") == result.to_text().count("125")
        assert answer.to_latex().count("{") == answer.to_latex().count("}")
    for formula in formulas_in(tuple(vars(result).values())):
        difference = sympy.sympify(formula) - values.Formula.read(str(formula)).to_sympy()
        assert sympy.expand(difference) == 0


@pytest.mark.parametrize("kind", ["invariants", "laws", "products", "integrals", "check", "lump"])
def test_a_fresh_result_is_printed_without_parsing(kind, monkeypatch):
    result = ANSWERS[kind]()
    monkeypatch.setattr(values, "_parsed", lambda text: pytest.fail(f"parsed {text}"))
    assert "rounded" in result.to_latex(2)


def test_a_series_keeps_its_origin():
    shown = lp.series(model("x' = 1; y' = y/3; x(125) = 0; y(125) = 1"), 2).to_text(1)
    assert "x = (t - 125) + O(" in shown and "y = 1 + 0.3*(t - 125) + 0.06*(t - 125)^2" in shown


def test_sympy_takes_a_law():
    assert sympy.sympify(lp.laws(model("x' = y; y' = -x"))[0]) == x**2 + y**2
    law = lp.laws(model("independent t, x; u_t = u_x"), 1, over="u")[0]
    assert sympy.sympify(law) == sympy.Tuple(*law.fluxes) and len(law["fluxes"]) == 2


def test_a_result_with_a_deep_claim_is_picklable():
    result = lp.check(model("x' = 1"), "(" * 190 + "x" + " + 1)*1" * 190 + " = x + 190")
    assert pickle.loads(pickle.dumps(result)).to_latex() == result.to_latex()
