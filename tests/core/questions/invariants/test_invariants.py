from itertools import islice

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from liepost import tuning
from liepost.algebra.modular import primes
from liepost.questions.invariants import modular_guess, prove
from support import EXPECTED, comparable, model, spans, symbolic, texts

CASES = [case for case in EXPECTED["invariants"] if not case.get("large")]
FIRST, SECOND, THIRD = islice(primes(), 3)
TX = "independent t, x; "


@pytest.fixture(autouse=True, scope="module")
def always_guess_modulo_primes():
    """Most of these models are so small that they would skip the fast path."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "GUESS_TINY_TEMPLATE", 0)
        yield


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['model']}-{case['degree']}")
def test_known_answers_on_both_backends(case):
    fast, plain = (
        lp.invariants(
            model(case["model"]), case["degree"], over=case.get("over"), basis=True, backend=backend
        )
        for backend in ("flint", "sympy")
    )
    assert (fast.status, fast.template, fast.dimension, fast.complete) == (
        "proved",
        case["template"],
        case["dimension"],
        True,
    )
    assert len(fast.basis) == case["dimension"]
    assert "contains" not in case or spans(fast.basis, case["contains"])
    assert comparable(fast) == comparable(plain)


@pytest.mark.parametrize("name", ["collision", "airplane", "twins", "trig"])
def test_the_short_generators_generate_the_space(name):
    found = lp.invariants(model(name), 2, basis=True)
    ideal = sympy.groebner([g.to_sympy() for g in found.generators], order="grevlex")
    assert all(ideal.contains(p.to_sympy()) for p in found.basis)


def test_the_examples_of_the_ode_paper():
    assert texts(lp.invariants(model("running"), ideal=True).ideal) == ["x - y"]
    assert texts(lp.invariants(model("x' = y^2; y' = x*y"), generic=True).generators) == [
        "x^2 - y^2 - x_0^2 + y_0^2"
    ]
    assert len(lp.invariants(model("collision"), ideal=True).ideal) == 12
    airplane = model("airplane")
    found = lp.invariants(
        airplane, 2, over=[*airplane.functions, *airplane.constants, "q*u", "q*w"]
    )
    assert (found.template, found.dimension) == (207, 4)


def test_a_given_template():
    found = lp.invariants(model("pendulum"), template="omega^2, y, x^2 + y^2, 1, 2*y")
    assert (found.template, found.dimension) == (4, 2)
    assert spans(found.generators, ["x^2 + y^2 - 1", "omega^2 - 18*y"])


small = st.integers(-2, 2)


@settings(max_examples=30)
@given(
    st.lists(small, min_size=5, max_size=5),
    st.lists(small, min_size=3, max_size=3),
    st.sampled_from(["point", "generic", "level"]),
)
def test_the_fast_path_equals_the_plain_chain(coefficients, start, kind):
    """The flow is Hamiltonian in x and y, and z follows x*y, which plants two invariants."""
    x, y, z, a, b = sympy.symbols("x y z a b")
    h = sum(c * m for c, m in zip(coefficients, [x**2, x * y, y**2, x, y], strict=True))
    dx, dy = h.diff(y), -h.diff(x)
    conditions, planted = {
        "point": (
            "x(0) = {}; y(0) = {}; z(0) = {}".format(*start),
            h - h.subs({x: start[0], y: start[1]}),
        ),
        "generic": ("constants a, b; x(0) = a; y(0) = b; z(0) = a*b", h - h.subs({x: a, y: b})),
        "level": (f"assume z = x*y + {start[0]}", z - x * y - start[0]),
    }[kind]
    system = model(f"x' = {dx}; y' = {dy}; z' = {dx * y + x * dy}; {conditions}")
    fast, plain = (
        lp.invariants(system, 2, basis=True, method=method) for method in ("auto", "chain")
    )
    assert comparable(fast) == comparable(plain)
    assert spans(fast.basis, [planted])


@pytest.mark.parametrize("name", ["running", "union", "flat", "trig"])
def test_the_plain_chain_on_sympy(name):
    assert comparable(lp.invariants(model(name), method="chain", backend="sympy")) == comparable(
        lp.invariants(model(name))
    )


def test_the_plain_chain_refuses_where_its_stopping_rule_is_unsound():
    with pytest.raises(lp.InputError, match="finitely many"):
        lp.invariants(model("flat_burgers"), 1, over="u, u_x", method="chain")


@pytest.mark.parametrize(
    ("name", "degree", "generic"),
    [("kovalevskaya", 4, False), ("euler", 4, True), ("collision", 3, False), ("sir", 3, True)],
)
def test_the_ways_around_wide_blocks_change_nothing(name, degree, generic, monkeypatch):
    answers = []
    for width in (1, 10**9):
        monkeypatch.setattr(tuning, "GUESS_WIDE_BLOCK", width)
        answers.append(comparable(lp.invariants(model(name), degree, generic=generic)))
    assert answers[0] == answers[1]


CHAIN = "; ".join(f"x{k}' = x{(k + 1) % 16}^2 - x{k}^2; x{k}(0) = {k}" for k in range(16))


def test_the_default_goes_up_by_degree_to_the_same_answer():
    assert comparable(lp.invariants(model(CHAIN))) == comparable(lp.invariants(model(CHAIN), 2))


def test_the_default_from_a_singular_state():
    hill = "; h' = 1; p' = h^2.5/(1 + h^2.5); h(0) = 0; p(0) = 0"
    found = lp.invariants(model(CHAIN + hill), over="x0, x1, h, t")
    assert (found.status, texts(found.generators)) == ("proved", ["h - t"])


def test_the_default_stops_where_the_estimate_is_hopeless(monkeypatch):
    monkeypatch.setattr(tuning, "GUESS_SECONDS_PER_ENTRY", 1)
    found = lp.invariants(model(CHAIN))
    assert (found.status, found.degree, found.dimension, found.complete) == ("proved", 1, 1, True)
    assert "degree 2 was not searched" in found.notes[-1] and "degree=2" in found.notes[-1]
    assert "no other polynomial of degree at most 1" in str(found)
    assert lp.invariants(model(CHAIN), 2).degree == 2


def test_a_default_without_time_claims_nothing(monkeypatch):
    monkeypatch.setattr(tuning, "INVARIANTS_DEFAULT_SECONDS", 0)
    found = lp.invariants(model(CHAIN))
    assert (found.status, found.complete, len(found)) == ("unproved", False, 0)


def ratio_model(c):
    return f"x' = x; y' = ({c})*x; x(0) = 1; y(0) = {c}"


BAD_GUESSES = [
    (
        "x' = 1; y' = x^7; z' = y^7 + y^9; w' = z^7*(1 + x); x(0) = 0; y(0) = 0; z(0) = 0; w(0) = 0",
        1,
        [],
    ),
    ("x' = 1; y' = x^150; x(0) = 0; y(0) = 0", 2, []),
    ("x' = 1; y' = 1 + x^90; z' = 1 + x^90; x(0) = 0; y(0) = 0; z(0) = 0", 1, ["y - z"]),
    ("x' = 0; y' = 0; assume x*(x - 1)*(y - x) = 0", 2, []),
    ("x' = 0; y' = 0; z' = 0; w' = 0; assume x*y = z*w; assume x*w = y*z", 1, []),
    (ratio_model(FIRST), 1, [f"{FIRST}*x - y"]),
    (ratio_model(f"1/{FIRST}"), 1, [f"x - {FIRST}*y"]),
    (ratio_model(FIRST + 1), 1, [f"{FIRST + 1}*x - y"]),
    (ratio_model(FIRST * SECOND * THIRD), 1, [f"{FIRST * SECOND * THIRD}*x - y"]),
    (f"x' = {FIRST}; x(0) = 0", 2, []),
    (ratio_model(f"{10**39 + 7}/{3**83}"), 1, [f"{10**39 + 7}*x - {3**83}*y"]),
]


@pytest.mark.parametrize(("text", "degree", "generators"), BAD_GUESSES, ids=range(len(BAD_GUESSES)))
def test_bad_luck_costs_only_time(text, degree, generators):
    found = lp.invariants(model(text), degree)
    assert (found.status, texts(found.generators)) == ("proved", generators)


def test_a_guesser_that_always_lies_changes_nothing(monkeypatch):
    monkeypatch.setattr(
        modular_guess.ModularGuesser,
        "relations",
        lambda _, blocks: [block[-1] for block in blocks],
    )
    assert texts(lp.invariants(model("pendulum")).generators) == ["x^2 + y^2 - 1", "omega^2 - 18*y"]


@pytest.mark.parametrize("backend", ["flint", "sympy"])
@pytest.mark.parametrize("equation", ["u_t = -u*u_x", "u_t = u_xx"])
def test_flat_data_gives_no_invariant(equation, backend):
    found = lp.invariants(
        model(f"{TX}{equation}; u_x(0, x) = x^40"), 1, over="u, u_x", backend=backend
    )
    assert (found.status, found.dimension) == ("proved", 0)


def test_three_variables_with_two_levels_of_slices():
    system = model("independent t, x, y; u_t = u_xx + u_yy; u_x(0, x, y) = u; u_y(0, 0, y) = 2*u")
    found = lp.invariants(system, 1, over="u, u_t, u_x, u_y", basis=True)
    assert found.dimension == 3 and spans(found.basis, ["u_x - u", "u_y - 2*u", "u_t - 5*u"])


def test_a_candidate_that_resists_proof_is_listed_apart(monkeypatch):
    """One slice alone cannot prove it."""
    monkeypatch.setattr(prove, "slices_for", lambda level, _: [(level.directions[0],)])
    system = model(TX + "u_tx = u; v_t = 0; u(0, x) = exp(x); u(t, 0) = exp(t); v(0, x) = 2")
    found = lp.invariants(system, 1, over="u, u_x, v")
    assert (found.status, found.complete, found.dimension) == ("unproved", False, 1)
    assert (texts(found.generators), texts(found.unproved)) == (["v - 2"], ["u_x - u"])


@pytest.mark.parametrize(
    ("name", "over", "solution"),
    [
        ("burgers", "t,x,u,b,c", "(b*x + c)/(1 + b*t)"),
        ("kdv_soliton", "u,u_x,u_t", "12*exp(x - t)/(1 + exp(x - t))^2"),
        ("nagumo_front", "a,u,u_x,u_t", "1/(1 + exp(x + (2*a - 1)*t))"),
    ],
)
def test_invariants_hold_on_closed_forms(name, over, solution):
    u, (t, x) = symbolic(solution), sympy.symbols("t x")
    generators = lp.invariants(model(name), 3, over=over).generators
    assert generators
    for g in generators:
        assert sympy.simplify(g.to_sympy().subs({"u": u, "u_x": u.diff(x), "u_t": u.diff(t)})) == 0


@settings(max_examples=15)
@given(
    st.sampled_from(["-u*u_x", "u_xx", "u_x + u^2", "x*u_x", "u_xx + 2*u*u_x"]),
    st.lists(small, min_size=3, max_size=3),
)
def test_proved_invariants_vanish_on_long_series(right, data):
    system = model(TX + "u_t = {}; u(0, x) = {} + {}*x + {}*x^2".format(right, *data))
    ring, t, x = sympy.ring("t, x", sympy.QQ)
    u = ring(lp.series(system, 14).series["u"].to_sympy())
    for g in lp.invariants(system, 3, over="t, x, u, u_x").generators:
        value = g.evaluate({"t": t, "x": x, "u": u, "u_x": u.diff(x)}, ring)
        assert all(sum(exponents) >= 14 for exponents in value.monoms() if value)


@pytest.mark.parametrize("root", ["7^(1/5)", "3^(1/7)"])
def test_a_root_of_high_degree_costs_no_futile_primes(root, monkeypatch):
    """By hand: x + y keeps its first value, and x is not constant."""
    drawn, kernels = [], modular_guess.Kernels
    monkeypatch.setattr(modular_guess, "Kernels", lambda *a: drawn.append(a) or kernels(*a))
    result = lp.invariants(model(f"x' = -x*y; y' = x*y; x(0) = {root}; y(0) = 1"), 1)
    (found,) = result.generators
    assert sympy.simplify(found.to_sympy() / symbolic(f"x + y - 1 - {root}")).is_Rational
    assert 0 < len(drawn) < 10
