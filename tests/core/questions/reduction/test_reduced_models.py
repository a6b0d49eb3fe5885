"""What a reduced model says: its names, its conditions, its switches and its jumps."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from support import data, model, texts

ENZYME = "E' = -k1*E*S + (k2 + k3)*C; S' = -k1*E*S + k2*C; C' = k1*E*S - (k2 + k3)*C; P' = k3*C"


def lines(result):
    return "; ".join(line for line in result.model.splitlines() if not line.startswith("#"))


@pytest.mark.parametrize(
    ("text", "keep", "reduced"),
    [
        (
            "constants k = 2, K = 1, c = 3; a' = -k*a/(K + a + b); b' = -k*b/(K + a + b); a(0) = c; b(0) = 1",
            "a + b",
            "constants k = 2; constants K = 1; constants c = 3; y1' = -k*y1/(y1 + K); y1(0) = c + 1",
        ),
        (
            "inputs d, e; a' = d - a*min(a + b, 1); b' = -b*min(a + b, 1); z' = e; domain d <= 1 and z < 3",
            "a + b",
            "inputs d; y1' = d - y1*min(y1, 1); domain d <= 1",
        ),
        (
            "a' = a; b' = b; when a + b > 3: a := a/2, b := b/2; when a > 1: a := b, b := a",
            "a + b",
            "y1' = y1; when y1 > 3: y1 := 1/2*y1",
        ),
        ("a' = -if(z > 0, a, b); b' = if(z > 0, a, b) + 1; z' = z", "a + b", "y1' = 1"),
        ("a' = if(z > 0, 1, 2); z' = -1; w' = z", "a", "a' = if(z > 0, 1, 2); z' = -1"),
        ("a' = 1; z' = 1; w' = a; when z = 1: a := 0", "a", "a' = 1; z' = 1; when z = 1: a := 0"),
        ("a' = 1; z' = 1/a; a(1) = 2", "a", "a' = 1; a(1) = 2; domain a != 0"),
        ("a' = 1; z' = 1; z(1) = 2", "a", "constants a_0; a' = 1; a(1) = a_0"),
        ("constants k; assume k > 0; a' = if(k > 0, -a, b); b' = 1", "a", "a' = -a"),
        ("constants n; assume n = 2; a' = a^n", "a", "a' = a^2"),
        ("a' = 1; b' = 1; c' = exp((c - a - b)/(a + b))", "c", "y1' = 2; c' = exp(c/y1 - 1)"),
        ("a' = a/(a + z) + z/(a + z); z' = z^2", "a", "a' = 1"),
        ("a' = exp(b)*exp(c); b' = 1; c' = 1", "a", "a' = exp(y1); y1' = 2"),
        ("arbitrary f(s); a' = f(a + b)*a; b' = f(a + b)*b", "a + b", "arbitrary f(s); y1' = y1*f(y1)"),
        ("complex u; u' = i*u; z' = re(u)", "u", "re_u' = -im_u; im_u' = re_u"),
    ],
)  # fmt: skip
def test_lumped_models(text, keep, reduced):
    result = lp.lump(model(text), keep)
    assert lines(result) == reduced
    assert str(result.system) == result.model and result.model.endswith(str(lp.parse(result.model)))


@pytest.mark.parametrize("text", ["a' = -a + k*b - b; b' = 1", "a' = k*b + c; b' = -b; c' = -c"])
def test_a_reduction_that_uses_a_named_value_says_so(text):
    system = model(f"k = 1; {text}")
    result, general = lp.lump(system, "a"), lp.lump(system, "a", symbolic=True)
    assert result.dimension < general.states
    assert "symbolic=True" in str(result) and "symbolic" not in str(general)
    assert ("k" in result.model.split()) == result.model.startswith("# Reduced for these values")


def test_constraints_become_assumptions():
    system = model("functions r; r^2 = a*b; a' = -r; b' = r; c' = r; a(0) = 1; b(0) = 2; c(0) = 2")
    for result, size in [
        (lp.lump(system, "a"), 3),
        (lp.minimize(system), 3),
        (lp.eliminate(system), 2),
    ]:
        small = lp.parse(result.model)
        assert result.dimension == size and "assume r^2 = 2" in result.model
        assert lp.check(small, "r^2 = a*b" if "b" in result.model.split() else "r^2 = a*(3 - a)")


@pytest.mark.parametrize(("level", "is_on_it"), [(1, True), (2, False)])
def test_a_total_that_lies_on_a_switch(level, is_on_it):
    system = model(f"a' = -a; b' = a; c' = if(a + b > {level}, 1, 0); a(0) = 1; b(0) = 0")
    assert ("sliding" in str(lp.eliminate(system))) == is_on_it


def test_minimization_onto_a_switch_or_a_pole():
    twins = "a' = -a; b' = -b; a(0) = 1; b(0) = 1"
    sliding = lp.minimize(model(f"{twins}; c' = if(a > b, 1, 2)"))
    assert "c' = 2" in sliding.model and "sliding" in str(sliding)
    assert "sliding" not in str(lp.minimize(model(f"{twins}; c' = if(b > 2, 1, 2)")))
    for jump in ("when c > 1: c := 1/(a - b)", "when 1/(a - b) > 1: c := 0"):
        assert lines(lp.minimize(model(f"{twins}; c' = 1; {jump}"))) == "a' = -a; c' = 1; a(0) = 1"


@pytest.mark.parametrize(
    ("rate", "is_least"),
    [("1/(1 + y)", True), ("exp(y)", True), ("sin(y)", False), ("abs(y)", False)],
)
def test_smallest_is_claimed_only_for_independent_atoms(rate, is_least):
    result = lp.lump(model(f"x' = {rate}; y' = x"), "x")
    assert is_least != any("smallest" in note for note in result.notes)


def test_minimized_models_keep_names_conditions_and_jumps():
    result = lp.minimize(
        model(
            "constants k = 3; x' = -k*y; y' = -k*x; z' = 0/(x + 2); x(1) = k; y(1) = k; z(1) = 0; "
            "when y < 1: x := 2*x, y := 2*y"
        )
    )
    expected = "constants k = 3; x' = -k*x; x(1) = k; when x < 1: x := 2*x; domain x != -2"
    assert lines(result) == expected


@pytest.mark.parametrize(
    "text",
    [
        "x' = sqrt(x); y' = sqrt(y); x(0) = 0; y(0) = 0",
        "x' = 1; y' = 1; x(0) = 0; y(0) = 0; when t = 1: x := 0",
        "x' = 1; y' = if(t < 1, 1, 2); x(0) = 0; y(0) = 0",
    ],
)
def test_variables_that_part_on_some_run_stay_apart(text):
    result = lp.minimize(model(text))
    assert result.dimension == 2 and "Reduced" not in str(result)


def test_a_search_that_runs_out_of_time_says_so(monkeypatch):
    monkeypatch.setattr("liepost.tuning.MINIMIZE_SECONDS", 0)
    system = model("x' = sin(y); y' = sin(x); x(0) = 1; y(0) = 1")
    assert any("timeout allows it more" in note for note in lp.minimize(system).notes)
    assert lp.minimize(system, timeout=60).dimension == 1


@pytest.mark.parametrize("text", ["x' = abs(x)", "inputs d; x' = d", "x' = 1; when x = 2: x := 0"])
def test_series_methods_refuse_hybrid_models(text):
    for question in (lp.linearize, lambda system: lp.automaton(system, "x")):
        with pytest.raises(lp.InputError, match=r"switches|inputs|jumps"):
            question(model(f"{text}; x(0) = 1"))


@pytest.mark.parametrize(
    ("text", "keep", "totals", "replaced"),
    [
        (f"constants k1, k2, k3; {ENZYME}", None, ["E + C", "S + C + P"], ["E", "P"]),
        (f"constants k1, k2, k3; {ENZYME}", "E, P", ["E + C", "S + C + P"], ["S", "C"]),
        (f"constants k1, k2, k3; {ENZYME}", "E, C", ["S + C + P"], ["P"]),
        (f"constants k1, k2, k3; {ENZYME}; when t = 1: S := S + 1", None, ["E + C"], ["E"]),
        ("constants V; a' = -a/V; b' = a", None, ["V*a + b"], ["b"]),
        ("constants V; a' = -a/V; b' = a", "b", ["V*a + b"], ["a"]),
        ("inputs r; a' = -r*abs(b); b' = 2*r*abs(b)", None, ["2*a + b"], ["a"]),
        ("x' = -x", None, [], []),
    ],
)
def test_totals_replace_variables(text, keep, totals, replaced):
    system = model(text)
    result = lp.eliminate(system, keep)
    assert texts(result.totals.values()) == totals
    assert [x for x in system.functions if x not in result.system.functions] == replaced
    assert result.dimension == len(system.functions) - len(replaced)
    assert lp.check(
        lp.parse(result.model), [f"{y} = {f}" for y, f in result.totals.items()] or "0 = 0"
    )


def test_elimination_keeps_what_the_model_says_of_a_replaced_variable():
    text = (
        "constants k = 2; a' = -k*a; b' = k*a + 0*log(a); b(0) = 1; when b > 3: a := a + b, b := 0"
    )
    assert lines(lp.eliminate(model(text))) == (
        "constants a_total; constants k = 2; b = a_total - a; a' = -k*a; "
        "when b > 3: a := a + b; assume b = 1; domain a > 0"
    )
    with pytest.raises(lp.InputError, match="no state variable"):
        lp.eliminate(model(text), "a + b")


def test_elimination_writes_sbml_with_its_event_and_its_names(tmp_path):
    system = lp.load(data("biomodels/BIOMD0000000001.xml"))
    result = lp.eliminate(system, output=tmp_path / "small.xml")
    written = (tmp_path / "small.xml").read_text()
    assert result.totals and written.count("<event ") == 1
    assert all(f'id="{name}"' in written for name in system.functions)


def test_reduced_models_follow_the_original_numerically():
    from scipy.integrate import solve_ivp

    def end(system):
        run = solve_ivp(
            system.right_side(), (0, 1), system.initial_values(), rtol=1e-10, atol=1e-12
        )
        return run.y[:, -1]

    values = "constants k1 = 2, k2 = 1/2, k3 = sqrt(2); E(0) = 1; S(0) = 3; C(0) = 0; P(0) = 0"
    system = model(f"{values}; {ENZYME}; Q' = 2*k3*C; Q(0) = 0")
    full = end(system)
    lumped, eliminated = lp.lump(system, "P + Q"), lp.eliminate(system)
    assert np.allclose(lumped.matrix() @ full, end(lumped.system))
    assert np.allclose(eliminated.matrix() @ full, eliminated.matrix() @ system.initial_values())
    assert np.allclose(
        full[list(map(system.state.index, eliminated.system.state))], end(eliminated.system)
    )
    # Q = 2*P, and S + C + P = 3*(E + C).
    for orthonormal in (False, True):
        minimal = lp.minimize(system, orthonormal=orthonormal)
        assert minimal.dimension == 3 and np.allclose(minimal.matrix() @ end(minimal.system), full)
    linear = lp.linearize(model("x' = y; y' = -x; x(0) = 2; y(0) = 1"), 2, "x")
    assert np.allclose(linear.output_matrix() @ linear.matrix() @ linear.system.initial_values(), 1)


def test_a_right_side_by_hand():
    system = model("functions r; r = sqrt(x); 2*x'' + abs(x') = r*t; x(0) = 4; x'(0) = -x")
    assert system.state == ("x", "x'") and list(system.initial_values()) == [4, -4]
    assert np.allclose(system.right_side()(3, [4, -4]), [-4, 1])
    for text, cause in [
        ("sir", "'beta' has no"),
        ("kdv", "PDE"),
        ("x' = 1; when x = 1: x := 0", "jumps"),
    ]:
        with pytest.raises(lp.InputError, match=cause):
            model(text).right_side()


def test_results_survive_storage(tmp_path):
    result = lp.eliminate(model("sir"))
    (tmp_path / "result.json").write_text(json.dumps(result.to_json()))
    for again in (lp.load_result(tmp_path / "result.json"), pickle.loads(pickle.dumps(result))):
        assert again == result and str(again.system) == result.model
        assert again.matrix().tolist() == [[1, 1, 1]]


def test_a_network_is_lumped_by_the_walk():
    assert lp.lump(lp.load(data("networks/egfr_net.net")), "Sos_act").dimension == 35


@pytest.mark.parametrize("function", ["", "exp"])
@settings(max_examples=3)
@given(random=st.randoms(use_true_random=False))
def test_split_variables_are_merged_again(function, random):
    """A cycle of 30 sums, each of 4 parts with their own weights, is seen from one of them."""
    weights = [[1, *(random.randint(1, 9) for _ in range(3))] for _ in range(30)]
    sums = [" + ".join(f"{w}*x{i}_{j}" for j, w in enumerate(row)) for i, row in enumerate(weights)]
    rates = [
        f"x{i}_{j}' = x{i}_{j}*{function}({sums[i - 1]}) + {random.randint(0, 3)}"
        for i in range(30)
        for j in range(4)
    ]
    assert texts(lp.lump(model("; ".join(rates)), sums[0]).variables.values()) == [
        total.replace("1*", "") for total in sums
    ]


def test_a_variable_that_is_a_long_sum_becomes_a_definition():
    parts = "a' = -a; b' = -2*b; c' = -3*c; d' = -4*d; s' = -a - 2*b - 3*c - 4*d; z' = s^2"
    system = model(f"{parts}; assume s = a + b + c + d; when s < 1: z := s; domain s > 0")
    result = lp.minimize(system)
    assert "s = a + b + c + d" in lines(result) and "z' = s^2" in lines(result)
    small = lp.parse(result.model)
    assert small.functions == ("a", "b", "c", "d", "z")
    assert lp.check(small, "z' = (a + b + c + d)^2") and len(small.jumps) == 1


TWINS = "x' = -1; y' = -1; x(0) = 1; y(0) = 1; "
RELAY = "x' = if(x > 0, -1, 1); y' = -x'; x(0) = 1; y(0) = 0; "


@pytest.mark.parametrize(
    "reduce", [lp.minimize, lp.eliminate, lambda s: lp.lump(s, ["x", "y"] + ["n"] * ("n" in s.functions))]
)  # fmt: skip
@pytest.mark.parametrize(
    ("text", "status"),
    [
        (TWINS + "domain log(x) - log(y) <= 1; unsafe x <= -1", "proved"),
        (TWINS + "d = log(x); domain (x - y)*d <= 1; unsafe x <= -1", "proved"),
        (TWINS + "unsafe sqrt(x) - sqrt(y) + x <= -1", "proved"),
        (TWINS + "unsafe not sqrt(x) - sqrt(y) <= 1", "refuted"),
        (TWINS + "n' = if(sqrt(x) - sqrt(y) <= 1, 0, 1); n(0) = 0; unsafe n >= 1", "refuted"),
        (RELAY + "unsafe y' = 0", "refuted"),
        (RELAY + "functions v; v = x'; unsafe v^2 <= 1/4", "refuted"),
    ],
)  # fmt: skip
def test_conditions_keep_their_meaning(text, status, reduce):
    assert lp.safety(lp.parse(reduce(model(text)).model), budget=5).status == status


@pytest.mark.parametrize("reduce", [lp.minimize, lp.eliminate])
def test_a_guard_is_false_where_it_is_undefined(reduce):
    jump = "n' = 0; n(0) = 0; when log(x) - log(y) + x <= -1: n := 2; unsafe n >= 1"
    assert lp.safety(reduce(model(TWINS + jump)).system).status == "proved"


def test_a_part_of_the_unsafe_set_is_never_kept_alone():
    result = lp.lump(model("x' = 0; y' = 1; x(0) = 0; y(0) = 0; unsafe x >= 1; unsafe y >= 1"), "x")
    assert "unsafe" not in lines(result) and "no unsafe set" in str(result)


def test_a_function_that_slides_stays_a_function():
    reduced = lp.eliminate(model(RELAY + "functions v; v = x'")).system
    assert lp.check(reduced, "v^2 = 1").status == "refuted"


def test_a_total_that_makes_a_condition_undefined_stays_a_constant():
    text = "x' = 1; y' = -1; x(0) = 0; y(0) = 0; unsafe 1/(x + y) > 0 or x > 2"
    assert lp.safety(lp.parse(lp.eliminate(model(text)).model)).status == "refuted"


@pytest.mark.parametrize("ask", [lp.minimize, lp.eliminate, lambda system: lp.lump(system, "h")])
def test_asking_again_gives_the_same_names(ask):
    system = lp.parse("h'' = -a\na' = b\nb' = c - b\nc' = b - c")
    first, second = ask(system).model, ask(system).model
    assert first == second and "dh' = -a" in first
