"""First integrals of ODEs that switch, jump and divide, and what is claimed about them."""

import pytest

import liepost as lp
from liepost import tuning
from liepost.questions.laws.fluxes import conserved_totals
from liepost.translate.freezing import freeze
from support import model, spans, texts


def integrals(found):
    return texts(law.fluxes[0] for law in found)


@pytest.mark.parametrize(
    ("text", "degree", "expected", "complete"),
    [
        ("a' = -a; b' = if(a > 1, a, 2*a)", 1, [], True),
        ("h' = v; v' = -1; when h = 0 and v < 0: v := -v", 2, ["v^2 + 2*h"], True),
        ("h' = v; v' = -1; when h = 0 and v < 0: v := -v/2", 2, [], True),
        ("a' = -a; b' = a; when a = 1 or a = 2: b := b + (a - 1)*(a - 2)", 1, ["a + b"], True),
        ("a' = -a; b' = a; when a = 1 or a = 3: b := b + (a - 1)*(a - 2)", 1, [], True),
        ("x' = sqrt(2)*z; y' = z; z' = x", 1, ["sqrt(2)*y - x"], True),
        ("constants a, b; assume a = b; x' = a*y; y' = b*y", 1, ["x - y"], True),
        ("constants k; assume k > 0; x' = abs(k)*y; y' = k*y", 1, ["x - y"], True),
        ("arbitrary V(q); q'' = -V'(q)", 2, ["q'^2 + 2*V(q)"], True),
        ("constants k; assume k < 1 or k > 2; x' = k*x; domain (x - 99)^2 < 1e-6", 1, [], True),
        ("constants k, m; assume k^2 + m^2 = 1; x' = k*x", 1, [], True),
        # In each of these a + b is conserved, for a reason that the search does not use.
        ("a' = -a; b' = if(t < -1, 2*a, a)", 1, [], False),
        ("a' = -a; b' = if(a^2 - a + 1 > 0, a, 2*a)", 1, [], False),
        ("a' = -a; b' = a; when a^2 - a + 1 < 0: b := 0", 1, [], False),
        ("a' = -a; b' = abs(a); domain a > 0", 1, [], False),
        ("constants k; assume k = 0 or k = 1; a' = -a; b' = a + k*(k - 1)*b", 1, [], False),
        ("constants k; assume k >= 0; assume k <= 0; a' = -a; b' = a + k*b", 1, [], False),
        ("constants k, m; assume k^2 + m^2 = 0; a' = -a; b' = a + k*b", 1, [], False),
        ("a' = -a; b' = a + c; c' = c^2; domain c^2 <= 0", 1, [], False),
        ("inputs d; a' = d; b' = 0*a + d^2 - 2; domain d = 1", 1, [], False),
        ("a' = atan(c) + atan(1/c); b' = -2*atan(1); c' = c; domain c > 0", 1, [], False),
    ],
)
def test_integrals_and_completeness(text, degree, expected, complete):
    found = lp.laws(model(text), degree)
    assert (found.status, integrals(found), found.complete) == ("proved", expected, complete)


def test_a_hundred_switches_and_denominators():
    rates = [f"if(x{i} > 1, x{i}/({i + 1} + x{i} + x0), x{i}^(3/2))" for i in range(100)]
    ring = model("; ".join(f"x{i}' = {rates[i - 1]} - {rates[i]}" for i in range(100)))
    (law,) = lp.laws(ring, 1)
    assert law.fluxes[0].terms == {(f"x{i}",): 1 for i in range(100)}


@pytest.mark.parametrize("backend", ["flint", "sympy"])
def test_sampling_finds_what_does_not_simply_cancel(backend, monkeypatch):
    monkeypatch.setattr(tuning, "LAWS_QUICK_CLEARING", 0)
    system = model(
        "constants k; x' = z/(1 + z) + sin(z)^2; y' = 1/(1 + z) + cos(z)^2; w' = 2*k; "
        "z' = 1/sqrt(1 + x^2 + y)"
    )
    found = lp.laws(system, 1, backend=backend)
    assert found.complete and len(found) == 1
    assert spans(integrals(found), ["k*x + k*y - w"])


def test_a_pde_with_a_switch():
    system = model("independent t, x; u_t = u_xx + abs(u); v_t = v_xx - abs(u)")
    assert integrals(lp.laws(system, 1)) == ["u + v"]


def test_a_law_that_breaks_at_a_singular_point_says_so():
    found = lp.laws(model("x' = sqrt(x); y' = 1"), 1, over="y, sqrt(x)")
    assert integrals(found) == ["2*sqrt(x) - y"] and "assuming x > 0" in found.notes


def test_a_power_follows_from_its_base():
    found = lp.laws(model("sir"))
    assert (found.dimension, found.products) == (2, ((), (0, 0)))
    assert "\n  (S + I + R)^2\n" in str(found)


def test_a_total_comes_before_its_reciprocal():
    found = lp.laws(model("N = S + I + R; S' = -S*I/N; I' = S*I/N - I; R' = I"))
    assert (integrals(found)[0], found.functionally_independent) == ("S + I + R", 1)


def test_eulers_top_has_its_energy_and_momentum():
    top = model("constants A, B, C; A*p' = (B - C)*q*r; B*q' = (C - A)*r*p; C*r' = (A - B)*p*q")
    assert integrals(lp.laws(top)) == ["A*p^2 + B*q^2 + C*r^2", "A^2*p^2 + B^2*q^2 + C^2*r^2"]


def test_no_integral_points_to_the_wider_search():
    assert "liepost integrals" in str(lp.laws(model("x' = x - x*y; y' = x*y - y")))
    for refused in ("x' = abs(x)", "x' = x; when x = 1: x := 2", "arbitrary f(x); x' = f(x)"):
        assert "liepost integrals" not in str(lp.laws(model(refused), 1))


def test_a_jump_cannot_read_a_rate_that_slides():
    """While x slides along 0, x' is 0 and y jumps. In each branch x'^2 is 1."""
    with pytest.raises(lp.InputError, match="slides"):
        lp.laws(model("x' = if(x > 0, -1, 1); y' = 0; when t > 1: y := y + x'^2 - 1"))


def test_the_default_does_not_list_the_products_of_many_totals():
    found = lp.laws(model("; ".join(f"x{i}' = 0" for i in range(300))))
    assert (found.degree, found.dimension) == (1, 300) and "45,150 products" in found.notes[-1]


def test_the_default_stops_at_a_cost_and_a_given_degree_does_not(monkeypatch):
    monkeypatch.setattr(tuning, "LAWS_CHEAP_TERMS", 0)
    assert lp.laws(model("sir")).degree == 2
    monkeypatch.setattr(tuning, "LAWS_HOPELESS_TERMS", 0)
    found = lp.laws(model("sir"))
    assert (found.degree, integrals(found)) == (1, ["S + I + R"])
    assert "degree=2 goes further" in found.notes[-1]
    assert lp.laws(model("sir"), 2).dimension == 2


def test_totals_have_the_volumes_as_coefficients():
    system = model("constants U, V; A' = -A/U; B' = A/V").fork()
    (total,) = conserved_totals(freeze(system, lp.get_backend()))
    assert total.terms == {("A", "U"): 1, ("B", "V"): 1}


def test_roots_that_meet_in_one_point_give_no_law_and_no_fault():
    rates = "x' = 2*x; y' = sqrt(-x)*sqrt(-x^2)/(sqrt(x)*sqrt(-x))"
    found = lp.laws(model(f"{rates}; y(0) = sqrt(-x); assume x = -1"), 1, over="x, y, sqrt(-x)")
    assert (found.dimension, found.complete) == (0, False)
    assert "no open set" in found.notes[-1]
