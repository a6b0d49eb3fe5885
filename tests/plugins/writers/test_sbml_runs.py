"""Written SBML is valid, and libRoadRunner runs it as the model's solution."""

import random

import numpy as np
import pytest
from numpy import cos, exp, pi, sin, sqrt
from scipy.integrate import solve_ivp

import liepost as lp
from sbml_courses import assert_consistent, simulated

TIMES = np.array([0, 0.3, 0.7, 1.3, 1.5])
HEIGHTS = np.where(TIMES < 1, 5 - 5 * TIMES**2, 9 * (TIMES - 1) - 5 * (TIMES - 1) ** 2)
ROD = "functions lam; x'' = -lam*x; y'' = -lam*y - 1; x^2 + y^2 = 1"


@pytest.fixture
def run(tmp_path):
    def write_and_run(model, name, command=lp.convert, read=None, **options):
        system = lp.parse(model.replace("; ", "\n"), **(read or {}))
        result = command(system, output=tmp_path / "out.xml", **options)
        assert_consistent(text := (tmp_path / "out.xml").read_text("utf-8"))
        return simulated(text, TIMES, [name])[name] if name else text, " ".join(result.notes)

    return write_and_run


def swing(angle, speed):
    course = solve_ivp(
        lambda t, y: [y[1], -sin(y[0])],
        (0, 2),
        [angle, speed],
        t_eval=TIMES,
        rtol=1e-10,
        atol=1e-12,
    )
    return sin(course.y[0])


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("constants k = 2; x' = -k*x; x'(0) = -2", exp(-2 * TIMES)),
        ("constants k; x' = -k*x; x(0) = 1; x'(0) = -2", exp(-2 * TIMES)),
        ("x' = -x; assume x^2 = 2, x < 0", -sqrt(2) * exp(-TIMES)),
        ("x' = -x; assume exp(x) = 2", np.log(2) * exp(-TIMES)),
        ("x' = -x; y' = x; E = x + 2*y; E(0) = 3; y(0) = pi", (3 - 2 * pi) * exp(-TIMES)),
        ("x' = -x; y' = x; domain x + y = 1; y(0) = 1/4", 0.75 * exp(-TIMES)),
        ("x'' = -x; x''(0) = 1; x'(0) + x(0) = 0", sin(TIMES) - cos(TIMES)),
        ("functions y, z; x' = z; y = 2*x; z = y + 1; y(0) = 1", exp(2 * TIMES) - 0.5),
        ("x'^2 = 1; x(0) = 0; x'(0) = -1", -TIMES),
        ("constants m = 0; m*x'' + x' = -x; x(0) = 1", exp(-TIMES)),
        (
            "complex u; constants c = 2*i; u' = c*u; x' = re(u); u'(0) = c; x(0) = 0",
            sin(2 * TIMES) / 2,
        ),
        (f"{ROD}; x(0) = sin(1); y(0) = -cos(1); x'(0) = 1", swing(1, 1 / cos(1))),
        (f"{ROD}; x(0) = sin(1); assume y < 0; x'(0) = 1", swing(1, 1 / cos(1))),
        (f"{ROD}; x(0) = 1/2; assume y < 0; y'(0) = 0", swing(pi / 6, 0)),
        ("x + exp(x) = w + exp(w); functions x; w' = -w; w(0) = 1", exp(-TIMES)),
    ],
)
def test_forced_values_are_written(model, expected, run):
    found, notes = run(model, "x")
    np.testing.assert_allclose(found, expected, 1e-6, 1e-8)
    assert "open" not in notes


@pytest.mark.parametrize(
    ("model", "note"),
    [
        ("x' = -x", "leaves open x:"),
        ("x' = -x; assume x^2 = 2", "leaves open x:"),
        ("x' = -x; assume x = 1 or x = 2", "leaves open x:"),
        ("constants k; x' = -k*x; x'(0) = 1", "leaves open k:"),
        ("x' = -x; assume x^3 + x = 1", "rounded"),
        ("x' = 1; x(0) = 1; assume x < 0", "no initial state"),
        ("functions y; x' = 1; y^2 = abs(x); x(0) = -1", "leaves open y:"),
    ],
)
def test_a_note_says_what_the_file_lacks(model, note, run):
    assert note in run(model, None)[1]


def test_a_forced_value_follows_its_constant(run):
    text, _ = run("constants k = 2; x' = -k*x; x'(0) = -2", None)
    assert lp.check(lp.parse(text, set="k=5"), "x' = -2*exp(-5*t)").status == "proved"


@pytest.mark.parametrize("start", ["x'(0) = -8", "assume x^2 = 16, x > 0", "assume x*y = 4"])
@pytest.mark.parametrize(
    ("command", "options"), [(lp.minimize, {}), (lp.lump, {"keep": "x"}), (lp.eliminate, {})]
)
def test_a_reduced_model_keeps_forced_values(start, command, options, run):
    found, _ = run(f"x' = -2*x; y' = 2*x; y(0) = 1; {start}", "x", command, **options)
    np.testing.assert_allclose(found, 4 * exp(-2 * TIMES), 1e-6)


@pytest.mark.parametrize("where", ["read", "asked"])
@pytest.mark.parametrize(
    ("command", "name", "options"),
    [
        (lp.convert, "x", {}),
        (lp.minimize, "x", {}),
        (lp.lump, "x", {"keep": "x"}),
        (lp.eliminate, "x", {}),
    ],
)
def test_symbolic_constants_keep_their_values(command, name, options, where, run):
    model = "constants a = 1, b = 2*a, c = 7; x' = -(a + b)*x; y' = (a + b)*x; x(0) = c; y(0) = 0"
    changes = {"symbolic": True, "set": "c=4"}
    found, _ = run(
        model, name, command, **options, **({"read": changes} if where == "read" else changes)
    )
    np.testing.assert_allclose(found, 4 * exp(-3 * TIMES), 1e-6)


@pytest.mark.parametrize(
    "bound", ["", "h >= 0", "0 <= h <= 10", "-h <= 0", "not 2*h < 0", "gap >= 0", "h^3 >= 0"]
)
@pytest.mark.parametrize(
    "guard",
    ["h = 0 and h' < 0", "0 = h", "not gap != 0", "h^2 = 0", "abs(h) = 0", "ground <= h <= 0"],
)
def test_a_ball_bounces_however_it_is_written(bound, guard, run):
    ball = "ground = 0; gap = h - ground; h'' = -10; h(0) = 5; h'(0) = 0"
    found, _ = run(f"{ball}; when {guard}: h' := -h'*9/10; {bound and 'domain'} {bound}", "h")
    np.testing.assert_allclose(found, HEIGHTS, 1e-6)


@pytest.mark.parametrize("speed", [1, -1, 1e-9, -1e9])
def test_an_equality_fires_from_either_side(speed, run):
    found, _ = run(f"x' = {speed}; x(0) = 0; when x = 0.4*({speed}): x := 0", "x")
    np.testing.assert_allclose(found, speed * (TIMES % 0.4), 1e-6)


def test_an_equality_does_not_fire_beyond_its_point(run):
    found, _ = run("x' = 1; x(0) = 0; when x = 0.4 and t > 1: x := 0", "x")
    np.testing.assert_allclose(found, TIMES, 1e-6)


@pytest.mark.parametrize(
    ("rest", "fires_at"),
    [
        ("x' = 0; domain x <= 1; when t > 1/2: y := 1, x := 5", np.inf),
        ("x' = 0; domain x <= 1; when t > 1/2: y := 1, x := 1", 0.5),
        ("x' = 0; E = x + y; domain E <= 1; when t > 1/2: y := 1, x := 1", np.inf),
        ("x' = 0; functions z; z = 2*x; domain z <= 1; when t > 1/2: y := 1, x := 1", np.inf),
        ("x' = 0; domain x < 1 or y < 1; when t > 1/2: y := 1, x := 1", np.inf),
        ("x' = 0; domain 1/(1 - x) > 0; when t > 1/2: y := 1, x := 1", np.inf),
        ("x'' = 0; x'(0) = 0; domain x' <= 1; when t > 1/2: y := 1, x' := 5", np.inf),
        ("x' = 0; domain x < 2 or 1/(x - 1) > 0; when t > 1/2: y := 1, x := 1", 0.5),
        ("x' = 0; domain not (1/(1 - x) < 0); when t > 1/2: y := 1, x := 1", 0.5),
        ("x' = 1; domain x > -1; when x = 1: y := 1, x := x - 2", np.inf),
        ("x' = -1; domain x <= 1; when t > 1/2: y := 1, x := x + 2", 1),
        ("x' = 1 - y; domain x <= 1; when x = 1: y := 1, x := x^2", 1),
        ("x' = 1 - y; domain -1 <= x <= 1; when x >= 1: y := 1, x := -x", 1),
    ],
)
def test_a_jump_fires_only_if_it_lands_in_the_domain(rest, fires_at, run):
    found, _ = run(f"y' = 0; y(0) = 0; x(0) = 0; {rest}", "y")
    np.testing.assert_allclose(found, fires_at < TIMES, atol=1e-9)


def test_a_landing_that_only_an_implicit_equation_decides_is_refused(tmp_path):
    text = "functions z; z^3 + z = x^3; x' = 0; x(0) = 0; domain z <= 0; when t >= 1: x := 1"
    with pytest.raises(lp.InputError, match="whether z stays in the domain"):
        lp.convert(lp.parse(text.replace("; ", "\n")), output=tmp_path / "model.xml")


def drawn(seed):
    """A damped oscillator in a random spelling, and its solution by SciPy."""
    choice = random.Random(seed).choice
    x, written = choice([("x", "x"), ("θ", "theta"), ("x₁", "x1"), ("unit_volume", "unit_volume")])
    start, a = choice([("1", 1), ("sin(1)", sin(1)), ("sqrt(2)", sqrt(2)), ("pi/4", pi / 4)])
    force, f = choice(
        [
            ("k*X", lambda t, x: 2 * x),
            ("k*X + cos(t)", lambda t, x: 2 * x + cos(t)),
            ("k*X + if(t > 1/2, 1, 0)", lambda t, x: 2 * x + (t > 0.5)),
            ("k*abs(X)", lambda t, x: 2 * abs(x)),
            ("k*sin(X)", lambda t, x: 2 * sin(x)),
        ]
    )
    equation, v = choice(
        [
            ("X'' = -X' - F", "X'"),
            ("(m*X')' + m*X' + m*F = 0", "X'"),
            ("X' = v; dv/dt = -v - F", "v"),
            ("v = X'; v' = -v - F", "X'"),
            ("functions w; X'' = w; w + X' + F = 0", "X'"),
            ("(1 + X^2)*(X'' + X' + F) = 0", "X'"),
        ]
    )
    data = choice(
        [
            "X(0) = A; V(0) = -1",
            "assume X + V = A - 1, X - V = A + 1",
            "E = X*V; E(0) = -A; X(0) = A",
            "assume X^2 = (A)^2, X > 0, m*V = -3",
        ]
    )
    guard = choice(["", "X = 1/2", "1 = 2*X and V < 0", "X <= 1/2"])
    jump = guard and f"when {guard}: V := V/2"
    model = f"constants k = 2, m = 3; {equation}; {data}; {jump}"
    for old, new in ("F", f"({force})"), ("V", v), ("X", x), ("A", start):
        model = model.replace(old, new)

    def crossing(t, y):
        return y[0] - 0.5

    crossing.terminal, crossing.direction = True, -1
    options = {"dense_output": True, "rtol": 1e-10, "atol": 1e-12}

    def field(t, y):
        return [y[1], -y[1] - f(t, y[0])]

    first = solve_ivp(field, (0, 2), [a, -1], events=crossing if jump else None, **options)
    end = first.t[-1]
    second = solve_ivp(field, (end, 3), first.y[:, -1] * [1, 0.5], **options)
    return model, written, [(first if t <= end else second).sol(t)[0] for t in TIMES]


@pytest.mark.parametrize("seed", range(30))
def test_mixed_features_run_as_scipy_solves_them(seed, run):
    model, name, expected = drawn(seed)
    found, _ = run(model, name, symbolic=seed % 3 == 0)
    np.testing.assert_allclose(found, expected, 1e-5, 1e-6, err_msg=model)


@pytest.mark.parametrize("suffix", [".net", ".ode", ".kyx", ".omex", ".json", ".csv", ".xml.gz"])
def test_text_under_another_suffix_is_noted_and_reads_back(suffix, tmp_path):
    system = lp.parse("x' = -x\nx(0) = 1")
    result = lp.convert(system, output=(path := tmp_path / f"out{suffix}"))
    assert "holds .lie text" in result.notes[-1]
    assert str(lp.load(path)) == str(system)
    assert not lp.convert(system, output=tmp_path / "out.lie").notes


def test_a_root_is_found_beside_a_transcendental_coefficient(run):
    found, _ = run("functions z; z^3 + z = r; r' = 0; r(0) = cos(sin(1)); x' = z; x(0) = 0", "x")
    (root,) = (z.real for z in np.roots([1, 0, 1, -cos(sin(1))]) if not z.imag)
    np.testing.assert_allclose(found, root * TIMES, 1e-6)
