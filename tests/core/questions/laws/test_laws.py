import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import liepost as lp
from liepost.algebra.polynomial import Polynomial
from liepost.initial_set.constants import assumed_locus
from liepost.language.symbols import spelled_derivative
from liepost.questions.laws import triviality
from liepost.questions.laws.solutions import Solutions
from liepost.questions.laws.variational import Characteristics
from liepost.translate.freezing import freeze
from support import EXPECTED, model, rank, spans, symbolic, texts

CASES = [case for case in EXPECTED["laws"] if not case.get("large")]
TX = "independent t, x; "


def on_functions(system, formula):
    variables = sympy.symbols(system.independent)
    values = {}
    for symbol in formula.to_sympy().free_symbols:
        function, orders = spelled_derivative(symbol.name, system.independent) or (
            symbol.name,
            [0] * len(variables),
        )
        if function in system.functions:
            values[symbol] = sympy.Function(function)(*variables).diff(
                *zip(variables, orders, strict=True)
            )
    return formula.to_sympy().xreplace(values)


def divergence(system, fluxes):
    return sum(
        on_functions(system, p).diff(x)
        for p, x in zip(fluxes, sympy.symbols(system.independent), strict=True)
    )


def on_solutions(system, expression):
    """SymPy alone rewrites each derivative of a left side, until none is left."""
    equations = system.to_sympy()
    while True:
        values = {}
        for d in expression.atoms(sympy.Derivative):
            for e in equations:
                have, need = dict(d.variable_count), dict(e.lhs.variable_count)
                if d.expr == e.lhs.expr and all(have.get(x, 0) >= k for x, k in need.items()):
                    values.setdefault(
                        d, e.rhs.diff(*((x, k - need.get(x, 0)) for x, k in have.items()))
                    )
        if not values:
            return sympy.expand(expression)
        expression = expression.xreplace(values)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['model']}-{case['all']}")
def test_known_counts_and_divergences(case):
    system = model(case["model"])
    assert (
        lp.laws(system, case["degree"], over=case["over"], keep_trivial=True).dimension
        == case["all"]
    )
    if "dimension" in case:
        found = lp.laws(system, case["degree"], over=case["over"])
        assert (found.status, found.dimension, found.complete) == (
            "proved",
            case["dimension"],
            True,
        )
        assert all(on_solutions(system, divergence(system, law.fluxes)) == 0 for law in found.laws)


def test_kdv_reads_like_a_textbook():
    found = lp.laws(model("kdv"), 4)
    assert found.over == ("t", "x", "u", "u_x", "u_xx", "u_xxx")
    assert texts(law.fluxes[0] for law in found.laws) == [
        "u",
        "1/2*u^2",
        "1/6*u^3 - 1/2*u_x^2",
        "1/2*t*u^2 - x*u",
    ]
    assert lp.laws(model("kdv"), 4, order=1).over == ("t", "x", "u", "u_x")


@pytest.mark.parametrize(
    ("text", "degree"),
    [("kdv", 4), ("wave", 3), ("boussinesq", 3), (TX + "u_tt = u_xx - sin(u)", 2)],
)
def test_a_characteristic_is_the_multiplier_of_the_equations(text, degree):
    """Div F - Q * (equations) must be a total divergence, which SymPy's Euler operator kills."""
    system = model(text)
    variables = sympy.symbols(system.independent)
    functions = [sympy.Function(name)(*variables) for name in system.functions]
    laws = lp.laws(system, degree).laws
    assert laws
    for law in laws:
        product = sum(
            on_functions(system, q) * (e.lhs - e.rhs)
            for q, e in zip(law.characteristic, system.to_sympy(), strict=True)
        )
        assert product != 0
        assert all(
            sympy.expand(e.lhs) == 0 for e in sympy.euler_equations(product, functions, variables)
        )


potentials = st.dictionaries(
    st.lists(st.sampled_from(["t", "x", "u", "u_x"]), min_size=1, max_size=3).map(
        lambda m: tuple(sorted(m))
    ),
    st.integers(-3, 3),
    max_size=4,
).map(Polynomial.tidied)


@given(
    potentials,
    st.integers(0, 3),
    st.sampled_from([triviality.nontrivial, triviality._beyond_curls]),
)
def test_a_curl_does_not_change_the_class_of_a_law(potential, index, test):
    system = model("kdv")
    law = lp.laws(system, 4).laws[index]
    dynamics = freeze(system.fork(), lp.get_backend())
    curl = dynamics.jets.derive(potential, 1), -dynamics.jets.derive(potential, 0)
    moved = tuple(p + q for p, q in zip(law.fluxes, curl, strict=True))
    assert tuple(Characteristics(dynamics.jets).of(moved).values()) == law.characteristic
    assert test(Solutions(dynamics, assumed_locus(dynamics)), [curl, moved, law.fluxes])[0] == [1]


def test_laws_of_one_initial_value_problem():
    fluxes = [
        law.fluxes
        for law in lp.laws(model("wave_ivp"), over="t,x,u,u_t,u_x,v", keep_trivial=True).laws
    ]
    assert spans(fluxes, [("(u_t^2 + u_x^2)/2", "-u_t*u_x"), ("u_x*u_t", "-u_x^2 - v^2/2")])
    assert not spans(fluxes, [("u_x*u_t", "-u_x^2 + v^2/2")])


def test_a_switching_pde_with_data_has_the_laws_of_its_equations():
    equation = TX + "u_t = if(u > 5, 1, 2)*u_x"
    found, alone = lp.laws(model(equation + "; u(0, x) = x")), lp.laws(model(equation))
    assert (found.status, found.dimension, found.complete) == ("proved", alone.dimension, False)
    note = "these are the laws of the equations alone; the initial data may add more"
    assert note in found.notes and note not in alone.notes


def test_an_implicit_system():
    system = model("independent x, y; u_x^2 + u_y^2 = 1")
    found = lp.laws(system, 3, over="u, u_x, u_y")
    assert (found.dimension, found.complete) == (2, False)
    x, y = sympy.symbols("x y")
    for law in found.laws:
        assert (
            sympy.simplify(
                divergence(system, law.fluxes)
                .subs(sympy.Function("u")(x, y), sympy.sqrt(x**2 + y**2))
                .doit()
            )
            == 0
        )


def test_unknown_constants_are_coefficients():
    system = model(TX + "constants a, b; u_t = -a*u*u_x - b*u_xxx")
    for over in (None, "t, x, u, u_x, u_xx, u_xxx, a, b"):
        found = lp.laws(system, 4, over=over)
        assert found.dimension == 4
        assert all(on_solutions(system, divergence(system, law.fluxes)) == 0 for law in found.laws)


@pytest.mark.parametrize(
    ("text", "degree", "integrals"),
    [
        ("sir", 1, ["S + I + R"]),
        ("x' = 1; y' = 2; x(0) = 0; y(0) = 0", 1, ["2*x - y"]),
        ("x' = 1", 2, []),
        ("constants a, b; x' = a*z; y' = b*z; z' = x", 1, ["a*y - b*x"]),
        ("constants m, k; m*x'' = -k*x", 2, ["m*x'^2 + k*x^2"]),
        ("q'' = -sin(q)", 2, ["q'^2 - 2*cos(q)"]),
        ("C' = E*S - 2*C; E' = 2*C - E*S; S' = C - E*S; P' = C", 1, ["C + E", "C + S + P"]),
        ("x' = x/(1 + x) + 1/(1 + x) - 1; y' = 1/(2 + y) + 1/(3 + y) + 1/(4 + y)", 1, ["x"]),
    ],
)
def test_first_integrals(text, degree, integrals):
    assert texts(law.fluxes[0] for law in lp.laws(model(text), degree).laws) == integrals


@pytest.mark.parametrize(
    ("text", "degree", "dimension", "independent"),
    [
        ("lotka_volterra", 3, 4, 2),
        ("x'' = -x/(x^2 + y^2)^(3/2); y'' = -y/(x^2 + y^2)^(3/2)", 3, 4, 3),
    ],
)
def test_functionally_independent_integrals_come_first(text, degree, dimension, independent):
    found = lp.laws(model(text), degree)
    assert (found.dimension, found.functionally_independent) == (dimension, independent)
    variables = sympy.symbols(["x", "y", "z", "x'", "y'"])
    jacobian = sympy.Matrix([symbolic(law.fluxes[0]) for law in found.laws[:independent]]).jacobian(
        variables
    )
    assert jacobian.subs(dict(zip(variables, [3, 4, 5, 7, 2], strict=True))).rank() == independent
    assert rank([law.fluxes for law in found.laws]) == dimension


def test_degree_one_with_thousands_of_variables():
    size = 3000
    ring = model("; ".join(f"x{i}' = x{(i - 1) % size}^2 - x{i}^2" for i in range(size)))
    (law,) = lp.laws(ring, 1).laws
    assert law.fluxes[0].terms == {(f"x{i}",): 1 for i in range(size)}
