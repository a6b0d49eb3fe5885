"""Models as people type them, each beside the plain text that it means."""

import pytest

import liepost as lp

LONG = "#" * 30_000 + "\n"


def meaning(system):
    def shape(c):
        return c[:2] if hasattr(c, "polynomial") else (c.operator, list(map(shape, c.parts)))

    jumps = [(shape(jump.guard), jump.assignments) for jump in system.jumps]
    conditions = [shape(c) for c in (system.initial, system.domain, system.unsafe)]
    names = system.independent, system.functions, system.constants
    return names, system.equations, conditions, jumps


@pytest.mark.parametrize("padding", ["", LONG], ids=["short", "long"])
@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("ẍ + ẋ + x = 0\nẋ(0) = 1", "x'' + x' + x = 0\nx'(0) = 1"),
        ("θ̈ = -sin(θ) - θ̇", "θ'' = -sin(θ) - θ'"),
        ("x\u0307 = v\nv\u0307 = -1", "x' = v\nv' = -1"),
        ("ẋ = v\nv̇ = -1\nw' = v", "x' = v\nv' = -1\nw' = v"),
        ("ẋ₁ = x₂\nẋ₂ = -x₁", "x₁' = x₂\nx₂' = -x₁"),
        ("functions x\nẋ = -x", "x' = -x"),
        ("L = q̇^2/2 - q^2\nd/dt (∂L/∂q̇) = ∂L/∂q", "L = q'^2/2 - q^2\nd/dt (∂L/∂q') = ∂L/∂q"),
        ("ḧ = -1\nwhen h = 0: ḣ := -ḣ", "h'' = -1\nwhen h = 0: h' := -h'"),
        ("independent x, t\nü = u_xx + u̇_x", "independent x, t\nu_tt = u_xx + u_xt"),
        ("ä = 2\na' = -ä*a", "a' = -2*a"),
        ("V(q) = q^2\nq̈ = -V'(q)", "q'' = -2*q"),
        ("constants a\nä = 2\nẋ = -ä*a*x", "constants a\nx' = -2*a*x"),
        ("f(a) = a^2\nä = 2\nx' = f(ä)", "x' = 4"),
        ("F(q, t) = t*q\nq̈ = F(q, t)", "q'' = t*q"),
        ("ö = 2\nx' = -ö*x", "x' = -2*x"),
        ("x' = ẋ\nẋ' = -x", "functions x, ẋ\ndiff(x, t) = ẋ\ndiff(ẋ, t) = -x"),
        ("f(ẋ) = ẋ^2\nx' = f(x)", "x' = x^2"),
        ("constants \u00b5\nx' = -\u03bc*x", "constants \u00b5\nx' = -\u00b5*x"),
        ("\u00b5 = 1\n\u03bc = 2\nx' = \u00b5 + \u03bc*x", "x' = 1 + 2*x"),
        ("x' = -𝑥*𝑠𝑖𝑛(𝜋*𝑡)\n𝑥(0) = 1", "x' = -x*sin(pi*t)\nx(0) = 1"),
        ("constants 𝑘\nx' = -k*x", "constants 𝑘\nx' = -𝑘*x"),
        ("𝑑𝑥/𝑑𝑡 = -x*t", "d𝑥/d𝑡 = -𝑥*𝑡"),
        ("independent t, x\nu_t = 𝑢_𝑥𝑥", "independent t, x\nu_t = u_xx"),
        ("constants c\nx' = \u0441*x", "constants c\nx' = c*x"),
        ("constants k = 2;\nx' = k*x ; # growth\n;", "x' = 2*x"),
        ("x' = x +\n\n # more\n 2*x *\n y\ny' = (x\n - y\n)", "x' = x + 2*x*y\ny' = x - y"),
        ("constants a,\n b\nx' =\na*x + b", "constants a, b\nx' = a*x + b"),
        ("x' = 1\nunsafe x > 1 or\n x < 0", "x' = 1\nunsafe x > 1 or x < 0"),
        ("x' = 1\nwhen x = 1:\ny' = 1", "x' = 1\ny' = 1\nwhen x = 1:"),
        ("A +\nB ->\nC :\n2", "A + B -> C : 2"),
        ("x' = 1\nassume x in [0,1], x ∈ (0, 2]", "x' = 1\nassume 0 <= x <= 1, 0 < x <= 2"),
        ("in' = -in\ndomain in in [0, 1)", "in' = -in\ndomain 0 <= in < 1"),
        ("parameters a, b = 2\nx' = a*b", "constants a\nx' = 2*a"),
        ("parameters = 2\nx' = parameters", "x' = 2"),
        ("dt = 0.1\ndx/dt = -x*dt", "x' = -x/10"),
        ("dt = 2\ndx = 1\nx' = dx/dt", "x' = 1/2"),
        ("dt = 2\nf(dx) = dx/dt\nx' = f(x)", "x' = x/2"),
        ("2E2F + 3E1 -> 2e2f : 1", "2 E2F + 3 E1 -> 2 e2f : 1"),
        ("2E+2F -> 1/2E2F : 1", "2 E + 2 F -> 1/2 E2F : 1"),
        ("A -> 1e3B + 1E-1C + 2E2 D : 1", "A -> 1000 B + 0.1 C + 200 D : 1"),
        ("ø -> A -> Ø : 1, 2\nA -> ⌀ : 3", "A' = 1 - 5*A"),
        ("A -> Ø : 1\nØ(0) = 0", "A' = -A\nØ' = A\nØ(0) = 0"),
    ],
)
def test_a_habit_is_read_as_meant(typed, plain, padding):
    system = lp.parse(padding + typed)
    assert meaning(system) == meaning(lp.parse(plain)) == meaning(lp.parse(str(system)))


@pytest.mark.parametrize(
    ("text", "where", "advice"),
    [
        ("x' = x +\n\n   2*gama", "3:6", "'gama' is not declared"),
        ("x' = (x + 1\ny' = x", "1:12", "close the open bracket"),
        ("x' = x +\ny' = x", "2:4", "line 1 ends in an operator"),
        ("x' = x +\n", "1:9", "complete the statement"),
        ("x' = [x + 1]", "1:6", "round brackets"),
        ("x' = 1\nx in [0, 1]", "2:3", "'assume'"),
        ("constants k in [0, 1]\nx' = k", "1:13", "assume x in"),
        ("x' = 1; y' = 1", "1:7", "one statement a line"),
    ],
)
def test_an_error_names_its_physical_line(text, where, advice):
    with pytest.raises(lp.InputError, match=f"^m:{where}: ") as caught:
        lp.parse(text, source="m")
    assert advice in str(caught.value)


def test_questions_and_values_take_variants():
    system = lp.parse("constants \u00b5\nx' = -\u00b5*x")
    assert lp.check(system, "ẋ = -\u03bc*𝑥")
    assert lp.check(system, "x' = -2*x", set="\u03bc=2")


@pytest.mark.parametrize(
    ("text", "is_noted"),
    [
        ("A + B -> C : 2*A*B", True),
        ("v = 2*A\nA -> B : v", True),
        ("A -> B : rate 2*A", False),
        ("A -> B : 2/(1 + A)", False),
        ("A -> B : 2*B", False),
    ],
)
def test_a_whole_rate_in_place_of_a_constant_is_noted(text, is_noted):
    assert any("'rate'" in note for note in lp.parse(text).model.notes) == is_noted


def test_a_definition_is_unused_only_if_the_question_leaves_it_so():
    system = lp.parse("x' = -x\ny = 2*x\nz = y + 1\nw = x^2")
    assert "definition of w (line 4)" in str(lp.check(system, "z' = -y"))
    assert "definition of y, z, w" in str(lp.check(system, "x' = -x"))


def test_a_quantity_among_givens_is_refused():
    with pytest.raises(lp.InputError, match="'x' is no condition"):
        lp.precondition(lp.parse("x' = y\ny' = x"), "x = y", given="x, y > 0")


@pytest.mark.parametrize(
    ("assumed", "formula", "value"),
    [
        ("0 < C < 1", "atan(tan(C))", "C"),
        ("-pi/2 < C < pi/2", "atan(tan(-C))", "-C"),
        ("C in [2, 4]", "atan(tan(C))", "C - pi"),
        ("C in [2, 4]", "asin(sin(C))", "pi - C"),
        ("C in [0, pi]", "acos(cos(C))", "C"),
        ("C in [-3, 0]", "acos(cos(C))", "-C"),
        ("C in [4, 6]", "acos(cos(C))", "2*pi - C"),
        ("0 < C < D < 3/4", "asin(sin(2*C))", "2*C"),
        ("0 < C < 1.5708", "asin(sin(C))", None),
        ("0 < C < 355/113", "acos(cos(C))", None),
        ("C < 1", "atan(tan(C))", None),
        ("0 < C < 1 or C > 9", "atan(tan(C))", None),
        ("0 < x < 1", "atan(tan(x))", None),
    ],
)
def test_an_inverse_undoes_its_function_on_one_branch(assumed, formula, value):
    def rate(text):
        return lp.parse(f"constants C, D\nassume {assumed}\nx' = {text}").solved[0].value

    assert rate(formula) == rate(value) if value else "(" in rate(formula).as_variable()
