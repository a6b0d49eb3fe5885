from fractions import Fraction
from importlib import import_module

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import liepost as lp
from liepost.checker.arithmetic import RejectedError
from liepost.initial_set.problem import Problem
from liepost.initial_set.real_points import real_points
from liepost.questions.safety.falsify.enclosure import Run
from liepost.questions.safety.falsify.falsifier import Falsifier
from liepost.translate.freezing import freeze
from support import EXAMPLES, data, model

PENDULUM = "q'' = -sin(q); q(0) = 0; q'(0) = 1; "


def edited(name, old, new):
    return lp.parse((EXAMPLES / f"{name}.lie").read_text().replace(old, new))


@pytest.mark.parametrize(
    ("name", "old", "safe", "unsafe"),
    [("lotka_volterra", "1.5^2", "1.57^2", "1.6^2"), ("spring_mass", "2.17", "2.156", "2.15")],
)
def test_the_systems_of_the_paper(name, old, safe, unsafe):
    for system in (model(name), edited(name, old, safe)):
        result = lp.safety(system)
        assert result.status == "proved" and result.method.startswith("algebraic invariants")
        assert lp.verify(system, result).status == "proved"
    assert lp.safety(edited(name, old, unsafe), budget=3).status != "proved"


SAFE = [
    "x' = 1; x(0) = 0; domain x <= 1; unsafe x >= 2",
    "x' = -x; assume 1 <= x <= 2; unsafe x <= 0; unsafe x > 2",
    "x' = x; assume x >= 1 or x <= -1; unsafe -1/2 < x < 1/2",
    "x' = x; assume x != 0; unsafe x = 0",
    "constants k; x' = -k*x; assume k > 0; assume 0 < x <= 1; unsafe not (0 < x <= 1)",
    "x' = y; y' = x*z; z' = x; assume x >= 0 and y >= 0 and z >= 0; unsafe x + y + z < 0",
    "x' = y; y' = -x + x^3/3 - y; assume (x - 1.5)^2 + y^2 <= 0.25; unsafe (x + 1)^2 + (y + 1)^2 <= 0.16",
    "x' = y; y' = (1 - x^2)*y - x; assume x^2 + y^2 <= 1; unsafe y >= 4",
    "x' = 1; y' = 0; x(0) = 0; y(0) = 0; domain x <= 1 or y >= 1; unsafe x >= 2",
    "x' = t; x(0) = 0; domain t <= 2; unsafe x > 2",
    "x' = 1/x; x(0) = 1; unsafe x <= 0.5",
    "x' = sqrt(x); x(0) = 1; unsafe x <= 0.5",
    "x' = -y; y' = x; x(0) = 3; y(0) = 4; unsafe sqrt(x^2 + y^2) < 4.9",
    PENDULUM + "unsafe q' > 1.01",
    "h' = v; v' = -9.81; h(0) = 10; v(0) = 0; domain h >= 0; unsafe v < -15",
    "constants b, g; S' = -b*S*I; I' = b*S*I - g*I; R' = g*I; R(0) = 0; S(0) = 1 - I; "
    "assume b > 0 and g > 0 and S >= 0 and I >= 0; unsafe I > 1",
]


@pytest.mark.parametrize("text", SAFE)
def test_safe_systems_are_proved_and_verified(text):
    result = lp.safety(model(text))
    assert result.status == "proved"
    assert lp.verify(model(text), result.certificate).status == "proved"


@pytest.mark.parametrize(
    ("text", "earliest", "latest"),
    [
        ("x' = 1; x(0) = 0; unsafe x >= 2", 2, np.inf),
        ("x' = 1; x(0) = 0; domain x >= 0; unsafe x = 2", 2, 2),
        ("x' = 1; x(0) = -1; unsafe 1/x > 5", 1, 1.2),
        ("x' = -x; assume 0 <= x <= 1; unsafe x >= 1", 0, 0),
        (
            "x' = -y; y' = x; x(0) = 1; y(0) = 0; unsafe x < -0.9",
            np.arccos(-0.9),
            2 * np.pi - np.arccos(-0.9),
        ),
        ("x' = x; x(0) = sqrt(2); unsafe x > 3", np.log(3 / 2**0.5), np.inf),
        (PENDULUM + "unsafe q > 1", 1.3, 2.1),
    ],
)
def test_unsafe_systems_are_refuted_at_a_true_time(text, earliest, latest):
    result = lp.safety(model(text))
    low, high = map(Fraction, result.witness.time)
    assert result.status == "refuted" and low <= latest and earliest <= high


@pytest.mark.parametrize(
    "text",
    [
        "h' = -sqrt(h); h(0) = 1; unsafe h <= 0",
        "x' = sqrt(x); assume x = 0 or x = 9; unsafe 1 < x < 2",
        "x' = 1; y' = 1; x(0) = 0; y(0) = 0; unsafe x = 1 and y = 1",
        # B = x^2 has L B = 0 wherever B = 0, and yet the solution leaves B <= 0.
        "x' = 1; assume x^2 <= 0; unsafe x^2 > 0",
    ],
)
def test_traps_are_never_proved(text):
    assert lp.safety(model(text), budget=2).status != "proved"


def test_a_merely_numerical_counterexample_is_unproved(monkeypatch):
    monkeypatch.setattr(Run, "follow", lambda *_: None)
    result = lp.safety(model("x' = 1; x(0) = 0; unsafe x >= 2"), budget=1)
    assert result.status == "unproved" and "probably unsafe" in result.notes[-1]


@pytest.mark.parametrize(
    "entry", [1, 2, 3, 6, 9, 12, 14, 15, 19, 21, 25, 28, 35, 36, 39, 41, 46, 49, 52, 67]
)
def test_an_unsafe_set_on_a_trajectory_is_never_proved(entry, monkeypatch):
    """Refutation is switched off, so that the prover has its full chance to go wrong."""
    system = lp.load(data("kyx/nonlinear.kyx"), entry=entry)
    assert lp.verify(system, lp.safety(system)).status == "proved"
    problem = Problem(freeze(system.fork(), lp.get_backend()))
    point = next(p for p in real_points(problem.branches[0]) if problem.stays_in_domain(p))
    names = [*system.functions, *system.constants]
    start = [
        float(Fraction(point.describe(point.branch.value(v)).removeprefix("about "))) for v in names
    ]
    plain = {sympy.Function(v)(sympy.Symbol("t")): sympy.Symbol(v) for v in system.functions}
    rates = [e.rhs.xreplace(plain) for e in system.to_sympy()] + [0] * len(system.constants)
    field = sympy.lambdify([sympy.symbols(names)], rates)
    end = solve_ivp(lambda _, x: field(x), (0, 0.02), start, rtol=1e-10, atol=1e-12).y[:, -1]
    ball = " + ".join(f"({v} - {x:.8f})^2" for v, x in zip(system.functions, end, strict=False))
    lines = [line for line in str(system).splitlines() if not line.startswith("unsafe")]
    monkeypatch.setattr(Falsifier, "confirm", lambda *_: None)
    monkeypatch.setattr(Falsifier, "at_start", lambda *_: None)
    assert (
        lp.safety(lp.parse("\n".join([*lines, f"unsafe {ball} <= 1e-8"])), budget=1.5).status
        == "unproved"
    )


def test_safety_needs_an_unsafe_set():
    with pytest.raises(lp.InputError, match="no unsafe set"):
        lp.safety(model("pendulum"))


def test_a_proof_that_the_checker_rejects_leaves_the_model_unproved(monkeypatch):
    def reject(flow, certificate):
        raise RejectedError("step 1: no")

    monkeypatch.setattr(
        import_module("liepost.questions.safety.prove.pruning"), "check_flow", reject
    )
    result = lp.safety(model("x' = -x; x(0) = 1; unsafe x <= 0"))
    assert result.status == "unproved" and "the checker rejects" in " ".join(result.notes)
