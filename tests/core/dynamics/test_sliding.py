"""Sliding derivatives and implicit equations, beside the other features. Derived by hand."""

import pytest

import liepost as lp
from liepost import tuning
from support import model, texts

# x = 1 - t until t = 1, and 0 afterwards. So x' is -1 and then 0, and never 1.
RELAY = "x' = if(x > 0, -1, 1); x(0) = 1; "
NAMED = RELAY + "functions v; v = x'; "
PENDULUM = "functions lam; x'' = -lam*x; y'' = -lam*y - 1; x^2 + y^2 = 1; "
SWINGING = PENDULUM + "x(0) = 1; y(0) = 0; x'(0) = 0; y'(0) = 0; "
BALL = "v = x'; v' = -1; x(0) = 2; v(0) = 0; "
COUNTER = "n' = 0; n(0) = 0; when t >= 1: n := n + 1"


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr(tuning, "HYBRID_PROOF_SECONDS", 0.3)
    monkeypatch.setattr(tuning, "HYBRID_RUN_SECONDS", 0.5)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (RELAY + "unsafe x' = 0", "refuted"),
        (NAMED + "unsafe v^2 < 1/4", "refuted"),
        (NAMED + "unsafe v > -1/2 and v < 1/2", "refuted"),
        (NAMED + "unsafe v <= -1", "refuted"),
        (NAMED + "unsafe v >= 2", "proved"),
        (NAMED + "unsafe v = 0 and x >= 2", "proved"),
        (NAMED + "domain x >= 1/2; unsafe v = 0", "proved"),
        ("x' = if(x > 0, -1, 3); y' = if(x > 0, 4, 0); x(0) = 0; y(0) = 0; unsafe y' = 3", "refuted"),
        ("x' = 1; y' = if(x > 1, 1, -1); x(0) = 0; y(0) = 0; unsafe y' = 0", "proved"),
    ],
)  # fmt: skip
def test_an_unsafe_set_reads_the_derivative_of_the_run(text, status):
    result = lp.safety(system := model(text), budget=5)
    assert result.status == status
    assert status == "refuted" or lp.verify(system, result).status == "proved"


def test_a_run_that_crosses_does_not_slide():
    """x' is -1 just above 0, and -2 just below."""
    lines = "x' = if(x > 0, -1, 1) + 3*floor(x); x(0) = 1/2; y' = if(x > 0, 5, 7); y(0) = 0"
    assert lp.safety(model(f"{lines}; unsafe 5 < y' < 7"), budget=0.5).status != "refuted"


@pytest.mark.parametrize("start", ["x(0) = 1", "x(0) = 0"])
def test_the_branch_that_a_sliding_run_never_takes_refutes_nothing(start):
    system = model(f"x' = if(x > 0, -1, 1); {start}; unsafe x' >= 1/2")
    assert lp.safety(system, budget=0.5).status != "refuted"


@pytest.mark.parametrize(
    "lines",
    [
        "y' = x'^2", "y' = abs(x')", "functions w; w = x'^2", "functions v; v = x'; y' = v^2",
        "y' = x'*if(x > 0, -1, 1)", "y' - x'*if(x > 0, -1, 1) = 0", "x'*y' = 0", "y' = x'/x'",
        "functions z; z^3 = x'; y' = z", "w'^3 + w' = if(w > 0, -2, 2); y' = w'^2",
    ],
)  # fmt: skip
def test_an_equation_must_be_affine_in_a_sliding_derivative(lines):
    for ask in (lp.invariants, lp.laws, lp.eliminate, lambda s: lp.lump(s, "x")):
        with pytest.raises(lp.InputError, match="slides"):
            ask(model(RELAY + lines))


@pytest.mark.parametrize(
    ("text", "claim", "status"),
    [
        (RELAY + "y' = t*x'; z' = x; y(0) = 0; z(0) = 0", "y + z = t*x", "proved"),
        ("functions u; u = if(x > 0, -1, 1); x' = u; J' = u^2; J(0) = 0", "J = t", "proved"),
        ("v = x'; v' = -abs(x); x(0) = 0; v(0) = 1", "x'' = -abs(x)", "proved"),
        (BALL + "when x = 0: v := -v", "v^2 + 2*x = 4", "proved"),
        (BALL + "when x = 0: x' := -v/2", "v^2 + 2*x = 4", "refuted"),
        (RELAY + "functions u; u = if(x > 0, 5, 7)", "u = if(x > 0, 5, 7)", "unproved"),
        (RELAY + "functions w, z; w = if(x > 0, -1, 1); z = w^2", "z = w^2", "unproved"),
        ("if(x > 0, 2, 1)*x'' = -1; x(0) = 1; y' = x'; y(0) = 1", "x = y", "proved"),
        ("x' = if(x > 0, -x/(x + x^2), 0) + 1/2; x(0) = 1/2", "(2*x' - 1)*((2*x' - 1)*(1 + x) + 2) = 0", "unproved"),
        ("x' = if(x > 0, x/(1 + x), 0)", "x'^2 = if(x > 0, x/(1 + x), 0)^2", "proved"),
        (SWINGING + COUNTER, "lam = -3*y", "proved"),
        (SWINGING + COUNTER, "lam = -2*y", "refuted"),
        ("functions y; y'^2 + y^2 = 1; " + COUNTER, "y'*(y'' + y) = 0", "proved"),
        ("functions z; inputs d; z^3 + z = d; x' = z", "z^3 + z = d", "proved"),
        ("functions z; z^3 + z = if(t > 1, 2, 10); x' = z; x(0) = 0", "x = t", "refuted"),
        ("functions z; z^3 + z = if(t > 1, 2, 0); x' = z; x(0) = 0", "x = 0", "unproved"),
        ("functions z; z^3 + z = if(x > 0, -2, 2); x' = z; x(0) = 1", "(z^3 + z)^2 = 4", "unproved"),
        ("functions z; z^3 + z = x^3; x' = 0; x(0) = 0; when t > 1: x := 2", "z^3 + z = x^3", "proved"),
        ("functions z; z^3 + z = x^3; x' = 0; x(0) = 0; when t > 1: x := 2", "z = 0", "unproved"),
    ],
)  # fmt: skip
def test_claims(text, claim, status):
    assert lp.check(model(text), claim).status == status


@pytest.mark.parametrize(
    "text",
    [
        "functions z; inputs d; z^3 + z = d",
        "functions z; z^3 + z = x^3; x' = 0; when t > 1: x := x + 1",
        "functions z, w; inputs d; z^3 + z = d; w^3 + w = z",
        "x'^3 + x' = if(t > 1, 2, 0)",
        PENDULUM + "when x = 0: x' := 2*x'",
    ],
)
def test_what_must_follow_a_switch_an_input_or_a_jump_is_not_conserved(text):
    assert texts(law.fluxes[0] for law in lp.laws(model(text), 3).laws) == []


def test_a_claim_that_divides_by_a_sliding_derivative_says_so():
    assert "assuming x' != 0" in lp.check(model(RELAY), "x'/x' = 1").notes


@pytest.mark.parametrize("kept", ["v", "w'"])
def test_a_lumped_observable_slides_as_it_did(kept):
    lumped = lp.lump(model("w' = if(w > 0, -1, 1); w(0) = 1; v = w'"), kept)
    # From t = 1 on, w rests at 0.
    assert lp.check(lumped.system, f"({lumped.observables[kept]})^2 = 1").status != "proved"
    stopped = lp.parse(f"{lumped.model}\nunsafe {lumped.observables[kept]} = 0")
    assert lp.safety(stopped).status == "refuted"
