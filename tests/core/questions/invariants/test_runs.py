"""Switching, jumps, inputs and singular states. The answers are derived by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from liepost import tuning
from support import comparable, model, spans, texts

BALL = "h' = v; v' = -1; h(0) = 2; v(0) = 0; domain h >= 0; when h <= 0: v := {}"
SAWTOOTH = "x' = 1; n' = 0; x(0) = 0; n(0) = 0; when x = 1: x := 0, n := n + 1"
EXPONENTIAL = "x' = 1; y' = y; x(0) = 0; y(0) = 1; when t >= 1: {}"
STEERED = "inputs u; x' = -u*y; y' = u*x; x(0) = 1; y(0) = 0"
SLIDING = "x' = if(x > 0, -1, 1); x(0) = 0; "
ROOTS = "x' = sqrt(x); y' = sqrt(y); "


@pytest.mark.parametrize(
    ("text", "degree", "over", "generators"),
    [
        ("a' = -if(t < 1, a, 2*a); b' = if(t < 1, a, 2*a); a(0) = 1; b(0) = 0", 2, None, ["a + b - 1"]),
        ("a' = -a; b' = if(a > 1, a, 2*a); a(0) = 2; b(0) = 0", 2, None, []),
        ("x' = if(t < 5, 0, y); y' = if(t < 5, 0, -x); x(0) = 1; y(0) = 0", 2, None, ["x^2 + y^2 - 1"]),
        (STEERED, 3, None, ["x^2 + y^2 - 1"]),
        ("inputs u; x' = u; y' = t*u; x(0) = 0; y(0) = 0", 2, "t, x, y", []),
        ("inputs u; x' = u; y' = x*u; x(0) = 0; y(0) = 0", 2, None, ["x^2 - 2*y"]),
        (BALL.format("-v"), 2, None, ["v^2 + 2*h - 4"]),
        (BALL.format("-v/2"), 2, None, []),
        (BALL.format("h - v"), 2, None, ["v^2 + 2*h - 4"]),
        (SAWTOOTH, 1, "t, x, n", ["x + n - t"]),
        ("x' = 0; y' = 0; x(0) = 1; y(0) = 2; when t > 1: x := y, y := x", 2, None, ["x + y - 3", "x*y - 2"]),
        # The jump changes nothing at first, and then only through two further variables.
        ("p' = 0; q' = p; r' = q; s' = 0; p(0) = 0; q(0) = 0; r(0) = 0; s(0) = 1; when t > 1: p := p + t^3", 1, None, ["s - 1"]),
        ("x' = -x^2.5; y' = 2*x^2.5; z' = 1; x(0) = 0; y(0) = 1; z(0) = 0", 1, None, ["2*x + y - 1"]),
        (ROOTS + "x(0) = 0; y(0) = 0", 2, None, []),
    ],
)  # fmt: skip
def test_invariants_of_every_run(text, degree, over, generators):
    fast, plain = (
        lp.invariants(model(text), degree, over=over, backend=name) for name in ("flint", "sympy")
    )
    assert (fast.status, texts(fast.generators), fast.complete) == ("proved", generators, False)
    assert comparable(fast) == comparable(plain)


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        (STEERED, "x^2 + y^2 = 1"),
        (SAWTOOTH, "x + n = t"),
        (EXPONENTIAL.format("x := 2*x, y := y^2"), "y = exp(x)"),
        (EXPONENTIAL.format("x := 0, y := 1"), "y = exp(x)"),
        ("x' = abs(y)^2; z' = y^2; y' = 1; x(0) = 0; z(0) = 0", "x = z"),
        ("x' = min(x, y); z' = max(x, y); y' = 1; w' = x + y; assume w = x + z", "w = x + z"),
        ("inputs u; x' = 1/(1 + u^2); y' = u^2/(1 + u^2); x(0) = 0; y(0) = 0", "x + y = t"),
        ("inputs u; x' = u*x; x(0) = 0", "x = 0"),
        ("inputs u, v; x' = u + v; x(0) = 0; domain u + v = 1", "x = t"),
        ("x' = 1; y' = x", "min(x, y) + max(x, y) = x + y"),
        ("x' = x; y' = 1; x(0) = 0", "x*abs(y) = 0"),
        ("x' = sqrt(x); y' = -sqrt(x); x(0) = 0; y(0) = 1", "x + y = 1"),
        ("x' = sqrt(x); y' = y*sqrt(x); assume x >= 0; y(0) = 0", "y = 0"),
        (ROOTS + "assume x = y and x > 0", "x = y"),
        (SLIDING + "y' = if(x > 0, 3, 1)", "x' + y' = 2"),
        ("x' = -abs(x)", "x'^2 = x^2"),
        ("x' = if(t > 1, 1, -1)", "x'^2 = 1"),
        # These hold by the signs along the runs.
        ("x' = x; x(0) = 1", "abs(x) = x"),
        ("x' = y; y' = -x; x(0) = 1; y(0) = 0", "max(x^2 + y^2, 1/2) = 1"),
        ("x' = x; y' = y; assume x = y", "min(x, 1) = min(y, 1)"),
        ("x' = 1; y' = 0; y(0) = 0; domain x <= 1; when x = 2: y := 1", "y = 0"),
    ],
)
def test_claims_about_every_run(text, claim):
    assert lp.check(model(text), claim).status == "proved"


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("inputs r; x' = r; y' = t*r; x(0) = 0; y(0) = 0", "2*y = t*x"),
        ("inputs r; x' = r; x(0) = 0; domain 2 <= r <= 3", "x = 2*t"),
        ("x' = sign(y)^2; y' = 0; x(0) = 0; y(0) = 0", "x = t"),
        ("x' = if(t > 0, 1, 0); x(0) = 0", "x = 0"),
        ("x' = if(y > 7, 1, 0); y' = 0; x(0) = 0", "x = 0"),
        ("x' = floor(t + 3/2); x(0) = 0", "x = 0"),
        ("x' = -1; x(0) = 0", "abs(x) = x"),
        ("x' = if(t < 1, 0, 1); x(0) = 1", "x = 1"),
        (EXPONENTIAL.format("x := 0"), "y = exp(x)"),
        ("s' = -s; p' = s; s(0) = 1; p(0) = 0; when t = 10: s := s + 1", "s + p = 1"),
        ("x' = 1 + sqrt(x); assume x >= 0", "x = t"),
        ("constants k; x' = abs(k) - k; x(0) = 0", "x = 0"),
    ],
)
def test_claims_that_some_run_breaks(text, claim):
    assert lp.check(model(text), claim).status == "refuted"


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        # The branch that would break these is never taken.
        ("x' = if(y < 0, 1, 0); y' = 1; x(0) = 0; y(0) = 0", "x = 0"),
        ("inputs r; x' = max(r, 1); x(0) = 0; domain r <= 1", "x = t"),
        ("x' = 1; x(0) = 0", "abs(x) = x"),
    ],
)
def test_a_true_claim_is_never_refuted(text, claim, monkeypatch):
    monkeypatch.setattr(tuning, "HYBRID_RUN_SECONDS", 0.3)
    monkeypatch.setattr(tuning, "HYBRID_PROOF_SECONDS", 0.3)
    assert lp.check(model(text), claim).status != "refuted"


@pytest.mark.parametrize("claim", ["x'^2 = 1", "x' = if(x > 0, -1, 1)", "abs(x') = 1"])
def test_a_sliding_run_has_the_derivative_of_no_branch(claim, monkeypatch):
    """The only run is x = 0."""
    monkeypatch.setattr(tuning, "HYBRID_RUN_SECONDS", 0.3)
    assert lp.check(model(SLIDING), claim).status != "proved"


@pytest.mark.parametrize(
    "line", ["when x' = 0: y := 1", "when t > 1: y := x'^2 - 1", "domain x' = 0"]
)
def test_a_condition_or_a_jump_cannot_read_a_sliding_derivative(line):
    system = model(SLIDING + f"y' = 0; y(0) = 0; {line}")
    for ask in (lp.invariants, lp.minimize, lp.eliminate, lambda s: lp.check(s, "y = 0")):
        with pytest.raises(lp.InputError, match="slides"):
            ask(system)


def test_a_proof_by_inequalities_writes_no_certificate(tmp_path):
    with pytest.raises(lp.LiepostError, match="'safety' with certificate"):
        lp.check(model("x' = x; x(0) = 1"), "abs(x) = x", certificate=tmp_path / "proof.json")


@pytest.mark.parametrize("start", ["x(0) = 0; y(0) = 0", "assume x = y and x >= 0", "assume x = y"])
def test_solutions_part_at_a_singular_state(start):
    """x = t^2/4 and y = 0 solve it."""
    result = lp.check(model(ROOTS + start), "x = y")
    assert result.status == "unproved" and "singular" in result.notes[-1]
    assert not lp.invariants(model(ROOTS + start), 1).generators


def test_what_holds_from_the_regular_states_alone_is_listed_apart():
    found = lp.invariants(
        model(ROOTS + "z' = 0; z(0) = 1; assume x = y and x >= 0"), 1, over="x, y, z"
    )
    assert (texts(found.generators), texts(found.unproved)) == (["z - 1"], ["x - y"])


def test_a_later_singular_point_is_excluded():
    result = lp.check(model("x' = -x^(1/3); y' = -y^(1/3); x(0) = 1; y(0) = 1"), "x = y")
    assert result.status == "proved" and "x != 0" in result.notes[0]


def test_a_cofactor_that_is_unbounded_at_a_switch_is_stated():
    """y = t - 1 from t = 1 on is a solution."""
    result = lp.check(model("y' = if(t > 1, y/(t - 1), 0); y(0) = 0"), "y = 0")
    assert any(note.startswith("assuming a bound on") for note in result.notes)


def test_the_witness_names_the_input():
    witness = lp.check(model("inputs r; x' = r; x(0) = 0; domain r = 2"), "x = 0").witness
    assert (witness.functions, witness.order, witness.value) == ({"r": "2"}, 1, "2")


def test_hundreds_of_conditions_are_not_enumerated():
    rates = [f"if(t > {k}, x{k}, 1)" for k in range(200)]
    lines = [f"x{k}' = {rates[k - 1]} - {rates[k]}; x{k}(0) = 2" for k in range(200)]
    found = lp.invariants(model("; ".join(lines)), 1)
    assert texts(found.generators) == [" + ".join(f"x{k}" for k in range(200)) + " - 400"]


@pytest.mark.parametrize(
    ("ask", "says"),
    [
        (lambda: lp.precondition(model(STEERED), "x = 0"), "precondition .* cannot take inputs"),
        (lambda: lp.precondition(model("x' = 1"), "abs(x) = x"), "cannot take switches"),
        (lambda: lp.invariants(model(STEERED), over="x, u"), "u depends on a switch or an input"),
        (lambda: lp.lump(model(SLIDING), "x + x'^2"), "slides"),
        (lambda: lp.invariants(model(STEERED), method="chain"), "plain chain"),
        (lambda: lp.check(model("independent t, x; u_t = abs(u)"), "u = 0"), "PDE"),
    ],
)
def test_refusals_name_their_cause(ask, says):
    with pytest.raises(lp.InputError, match=says):
        ask()


row = st.lists(st.integers(-1, 1), min_size=3, max_size=3)
matrix = st.lists(row, min_size=3, max_size=3)


@settings(max_examples=25)
@given(matrix, matrix, matrix, row)
def test_linear_invariants_annihilate_the_reachable_space(first, second, jump, start):
    """For linear branches and a linear jump, that space is the least one that all three keep."""
    import sympy

    xs = sympy.Matrix(sympy.symbols("x y z"))
    maps = [sympy.Matrix(m) for m in (first, second, jump)]
    reached = [sympy.Matrix(start)]
    for _ in range(3):
        reached = sympy.Matrix.hstack(*reached, *(m * v for m in maps for v in reached))
        reached = reached.columnspace() or [sympy.zeros(3, 1)]
    a, b, c = (m * xs for m in maps)
    lines = [f"{x}' = if(t < 1, {a[i]}, {b[i]}); {x}(0) = {start[i]}" for i, x in enumerate(xs)]
    lines.append("when t > 2: " + ", ".join(f"{x} := {c[i]}" for i, x in enumerate(xs)))
    expected = [v.dot(xs) for v in sympy.Matrix.hstack(*reached).T.nullspace()]
    found = lp.invariants(model("; ".join(lines)), template="x, y, z")
    assert found.dimension == len(expected) and spans(found.generators, expected)
