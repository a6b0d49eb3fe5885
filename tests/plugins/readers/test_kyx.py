import contextlib
from itertools import product
from operator import eq, le, lt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from liepost.plugin import tree
from support import data

PROBLEM = """ArchiveEntry "First"
Description "End. Problem".
Definitions
  Real k;
  Real two() = 2;
  Real square(Real a) = (a*a);
  Bool near(Real a, Real b) <-> (abs(a - b) <= 1);
End.
ProgramVariables Real x, y; Real c; End.
Problem
  k > 0 & near(x, c) & (y = 1 -> x != 0) /* note */
  -> [{x' = -k()*square(x), y' = two & y <= 5}@invariant(never(read), x > 0)] !(x > 9 | y < 0)
End.
Tactic "Any" auto End.
End.
ArchiveEntry "Folder/Second"
ProgramVariables Real t; End.
Problem t = 0 -> [{t' = 1}] t >= 0 End.
End.
"""


def problem(formula, definitions="", variables="x, y"):
    text = f"Definitions {definitions} End. ProgramVariables Real {variables}; End. Problem {formula} End."
    return lp.parse(f'ArchiveEntry "e" {text} End.', source="m.kyx")


def lines(system):
    return [line for line in str(system).splitlines() if not line.startswith("#")]


def test_a_problem_with_definitions():
    assert lines(lp.parse(PROBLEM, entry="First")) == [
        "constants k, c",
        "constants two = 2",
        "x' = -k*x*x",
        "y' = two",
        "assume k > 0",
        "assume abs(x - c) <= 1",
        "assume not (y = 1) or x != 0",
        "domain y <= 5",
        "unsafe x > 9 or y < 0",
    ]
    assert str(lp.parse(PROBLEM, entry=2)) == str(lp.parse(PROBLEM, entry="Second"))
    with pytest.raises(lp.InputError, match="2 problems"):
        lp.parse(PROBLEM)
    with pytest.raises(lp.InputError, match="from 1 to 2"):
        lp.parse(PROBLEM, entry=3)


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        ("-2^2 = -4 & 2^3^2 = 512 & 8/4/2 = 1 & 2^-1 = 0.5 & 1--1 = 2 & 6*-2/4 = -3", True),
        ("false -> false <-> false", False),
        ("false -> false -> false", True),
        ("false <- false <- false", True),
        ("false <- true -> true", False),
        ("!false & false", False),
        ("true | true & false", True),
        ("x<-1", False),
        ("¬(x ≠ 1) ∧ (x ≥ 2 → false) ∧ (false ∨ x ≤ 1) ↔ true", True),
        ("x = 1 // | false\n /* & false */", True),
    ],
)
def test_binding(formula, holds):
    system = problem(f"x = 1 -> [{{x' = 0}}] ({formula})")
    assert lp.safety(system).status == ("proved" if holds else "refuted")


@pytest.mark.parametrize(
    ("definitions", "variables", "formula", "status"),
    [
        (
            "Real f(Real a) = g(a, 1); Real g(Real b, Real a) = b - a;",
            "x",
            "x = 3 -> [{x' = 0}] f(x) = 2",
            "proved",
        ),
        ("Real f(Real c) = c + c(); Real c = 2;", "x", "x = 1 -> [{x' = 0}] f(x) = 3", "proved"),
        ("Real twice = 2*x;", "x", "x = 1 -> [{x' = 1}] twice <= 2", "refuted"),
        ("Real min(Real a, Real b) = a + b;", "x", "x = 1 -> [{x' = 0}] min(x, 1) = 2", "proved"),
        ("import kyx.math.*;", "x, pi", "x = pi -> [{x' = 0}] x > 3", "refuted"),
        ("", "x, x_t", "x = 0 -> [{x' = 1}] x_t = 1", "refuted"),
        ("", "x, t", "x = 0 & t = 0 -> [{x' = 1}] x = t", "refuted"),
        ("", "or, or_", "or = 0 -> [{or' = 0}] or_ = 0", "refuted"),
        ("", "x, x_old", "x = 0 & x_old = 5 -> [x := x + 1; {x' = 0}] x = 2", "refuted"),
        ("", "x", "[{x' = 1}] x >= 0 | x < 0", "proved"),
        ("", "x", "x = 0 -> [x := 1; ++ x := 2;][{x' = 1}][x := x - 1;] x >= 0", "proved"),
        ("", "x", "x = 0 -> [x := *; ?x > -1; {x' = 1}] x >= 0", "refuted"),
        ("", "x, y", "x = 1 & y = 2 -> [x := y; y := x; {x' = 0}] y = 2", "proved"),
        ("", "x, b", "b > 0 & x = 1/(2*b) -> [{x' = 0}] x < 7", "refuted"),
        ("Real n = 3;", "x", "x = -1 -> [{x' = 0}] x^(n - 1) = 1", "proved"),
        ("", "x", "x = -1 -> [{x' = 0}] x^(4/2) + x^(2^2) + x^(2*3) = 3", "proved"),
    ],
)
def test_verdicts(definitions, variables, formula, status):
    assert lp.safety(problem(formula, definitions, variables)).status == status


@pytest.mark.parametrize(
    ("formula", "never"),
    [
        ("x = 0 -> [{x' = 0}] !(1/x = 7)", "proved"),
        ("x = 0 -> [{x' = 0}] 0/x = 0", "proved"),
        ("x^-1 > 0 -> [{x' = 0}] x != 0", "proved"),
        ("x^(1/2) >= 0 -> [{x' = 0}] x >= 0", "proved"),
        ("x = 0 -> [{x' = 0 & 1/x > 0}] false", "proved"),
        ("x = 5 & y = 0 -> [{x' = 1/y}] x = 0", "proved"),
        ("y = 0 & x*(x/y) > 0 -> x*x/y > 0 & [{x' = 0}] y = 0", "proved"),
        ("x = 0 -> [{x' = 0}] 1/x = 1/x", "refuted"),
        ("x = 0 -> [{x' = 0}] 1/x*x = 0", "refuted"),
        ("1/x > 0 -> [{x' = 0}] 1/x > 0", "refuted"),
        ("x = -1 & y = 2 -> [{x' = 0}] x^y = 1", "refuted"),
    ],
)
def test_a_division_by_zero_is_some_number(formula, never):
    with contextlib.suppress(lp.InputError):
        assert lp.safety(problem(formula), budget=0.5).status != never


def test_converting_a_loop_says_what_the_written_model_lacks():
    loop = problem("x = -1 -> [{x := 1; {x' = 1}}*] x >= 0")
    assert "ask 'safety' of the source" in lp.convert(loop).notes[-1]
    assert not lp.convert(problem("x = 1 -> [{x' = 1}] x >= 0")).notes


def test_a_loop_is_its_first_round_and_jumps():
    control = "HP ctrl ::= { if (x < 1) { a := *; ?a <= 1; } else { a := -1; } };"
    system = problem(
        "x = 0 -> [{ctrl; t := 0; {x' = a, t' = 1 & t <= 1}}*] x <= 2", control, "x, a, t"
    )
    assert sorted(lines(system)) == [
        "a' = 0",
        "assume (x < 1 and a <= 1 and t = 0) or (not (x < 1) and a = -1 and t = 0)",
        "assume x = 0",
        "domain t <= 1",
        "inputs a_any_",
        "t' = 1",
        "unsafe not (x <= 2)",
        "when not (x < 1): a := -1, t := 0",
        "when x < 1 and a_any_ <= 1: a := a_any_, t := 0",
        "x' = a",
    ]


@pytest.mark.parametrize(
    ("formula", "status"),
    [
        ("x = 0 -> [{ {a := 1; ++ a := 2;} {x' = a} }*] x >= 0", "proved"),
        ("x = 0 -> [{ a := *; ?a >= 0; {x' = a} }*] x >= 0", "proved"),
        ("x = 0 -> [{ a := *; ?a >= -1; {x' = a} }*] x >= 0", "refuted"),
        ("x = 0 -> [{ t := 0; {x' = 1, t' = 1 & t <= 1} }*] x <= 2.5", "refuted"),
        ("x = -1 -> [{ x := 1; {x' = 1} }*] x >= 0", "refuted"),
        ("x = -1 -> [{ {x' = 1 & x >= 0} }*] x >= 0", "refuted"),
        ("x = 0 -> [{ {x' = -1} x := 0; }*] x >= 0", "proved"),
        (
            "x = 5 & v = 0 -> [{ {x' = v, v' = -10 & x >= 0} if (x = 0) {v := -v/2;} }*] x <= 5",
            "proved",
        ),
    ],
)
def test_loops(formula, status):
    assert lp.safety(problem(formula, variables="x, v, a, t"), budget=5).status == status


STEPS = {
    "x := y;": lambda x, y: {(y, y)},
    "y := 1 - x;": lambda x, y: {(x, 1 - x)},
    "?x < y;": lambda x, y: {(x, y)} if x < y else set(),
    "x := *; ?x = 0 | x = y;": lambda x, y: {(0, y), (y, y)},
    "y := *; x := y; ?x = 1;": lambda x, y: {(1, 1)},
    "{x := 0; ++ y := x;}": lambda x, y: {(0, y), (x, x)},
    "if (x = 1) {y := 0;}": lambda x, y: {(x, 0 if x == 1 else y)},
}


def value(node, point):
    match node:
        case tree.Number(number):
            return number
        case tree.Name(text):
            return point[text]
    parts = [value(child, point) for child in tree.children(node)]
    match node:
        case tree.Comparison(_, relation):
            return {"=": eq, "<": lt, "<=": le}[relation](*parts)
        case tree.Connective(operator):
            return {"and": all, "or": any, "not": lambda p: not p[0]}[operator](parts)
    return sum(parts) * (-1 if isinstance(node, tree.Negation) else 1)


def reaches_unsafe(model):
    """By the meaning of a model whose variables stand still, and whose values are 0 and 1."""

    def points(formulas, state=()):
        free = sorted({n.text for f in formulas for n in tree.names(f)} - dict(state).keys())
        return [
            dict([*state, *zip(free, v, strict=True)]) for v in product((0, 1), repeat=len(free))
        ]

    def inside(points):
        return {(("x", p["x"]), ("y", p["y"])) for p in points if value(model.domain[0], p)}

    start = [*model.assumptions, *model.domain]
    states = inside(p for p in points(start) if all(value(f, p) for f in start))
    for jump in model.jumps * 4:
        states |= inside(
            p | {name.text: value(new, p) for name, new in jump.assignments}
            for state in states
            for p in points([jump.condition, *(new for _, new in jump.assignments)], state)
            if value(jump.condition, p)
        )
    cases = [*product(model.unsafe, states), *product(model.unsafe_starts, [()])]
    return any(value(f, p) for f, state in cases for p in points([f], state))


@settings(max_examples=100)
@given(
    st.lists(st.lists(st.sampled_from([*STEPS]), max_size=2), min_size=4, max_size=4),
    st.integers(0, 3),
)
def test_the_model_agrees_with_running_the_program(parts, bad):
    def run(steps, states):
        for step in steps:
            states = {new for state in states for new in STEPS[step](*state)}
        return states

    before, enter, leave, after = parts
    states = run(before, {(0, 1)})
    for _ in range(4):  # There are four states, and the domain excludes one.
        states |= run(leave, run(enter, states) - {(1, 0)})
    program = "{} {{ {} {{x' = 0 & x <= y}} {} }}* {}".format(*map(" ".join, parts))
    system = problem(f"x = 0 & y = 1 -> [{program}] !(x = {bad // 2} & y = {bad % 2})")
    assert reaches_unsafe(system.model) == (divmod(bad, 2) in run(after, states))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("[x := 1;] x >= 0", "without a differential equation"),
        ("[{x := x + 1;}* {x' = 1}] x >= 0", "a loop without"),
        ("[{{x' = 1}}* {x := 1;}*] x >= 0", "a second loop"),
        ("[{x' = 1} ++ {x' = 2}] x >= 0", "in a choice"),
        ("[{x' = 1}] [{x' = 1}] x >= 0", "a second differential equation"),
        ("[{x' = 1}] x >= 0 & [{x' = 2}] x >= 0", "a second differential equation"),
        ("[{x' = 1}] x >= 0 | [{x' = 1}] x < 0", "in this position"),
        ("<{x' = 1}> x >= 0", "a diamond"),
        ("![{x' = 1}] x >= 0", "in this position"),
        ("[{x' = 1}] x >= 0 -> x > 0", "in this position"),
        ("[?[x := 1;] x > 0; {x' = 1}] x >= 0", "inside a program"),
        ("[{x' = 1}^@] x >= 0", "a game"),
        ("\\forall x [{x' = 1}] x >= 0", "a quantifier"),
        ("[{x' = 1}] (x*y)' >= 0", "a differential"),
        ("[{x' = 1}] x/-2*y >= 0", "minus"),
        ("[{x' = 1}] x^-2*y >= 0", "minus"),
        ("[{x' = 1}] x >= pi", "'pi' is not declared"),
        ("[{x' = 1}] x >= x_t", "'x_t' is not declared"),
        ("[{x' = 1}] 0 < x < 1", "found '<'"),
        ("[{k' = 1}] k >= 0", "no program variable"),
        ("[k := 1; {x' = 1}] k >= 0", "no program variable"),
        ("[{x' = 1}] sin(x) <= 1", "uninterpreted function 'sin'"),
        ("[{x' = 1}] f(x) <= 1", "circular"),
        ("[{x' = 1}] g(x) <= 1", "implicit"),
        ("[" + "x := x*x;" * 40 + "{x' = 1}] x >= 0", "expansion limit"),
        ("[" + "{x := 0; ++ x := 1;}" * 40 + "{x' = 1}] x >= 0", "too many paths"),
        ("[{x' = 1}] " + "(" * 500 + "x >= 0", "nesting limit"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_not_read_is_refused_by_name(formula, message):
    definitions = "Real k; Real sin(Real a); Real f(Real a) = f(a); implicit Real g(Real s) = {{g := 0; s := 0;}; {g' = 1, s' = 1}};"
    with pytest.raises(lp.InputError, match=message):
        problem(formula, definitions)


@pytest.mark.parametrize(
    ("goal", "status"),
    [
        ("[{x' = 1}] x >= 0 & x = 0", "proved"),
        ("[{x' = 1}] (x >= 0 & x = 0)", "refuted"),
        ("x = 0 & [{x' = 1}] x >= 0", "proved"),
        ("[{x' = 1 & y < 0}] x >= 0 & y = 2", "refuted"),
        ("[{x' = 1}] x < 0 | y = 1", "proved"),
        ("[{x' = 1}] !x < 0 & !x > 0", "proved"),
        ("[{x' = 1}] x >= 0 & [{x' = 1}] y = 1", "proved"),
        ("[{x' = 1}] x >= 0 & [{x' = 1}] x <= 1", "refuted"),
        ("[x := 2;] x = 2 & [{x' = -1}] x <= 0", "proved"),
        ("[x := 2;] (x = 0 & [{x' = 1}] x >= 0)", "refuted"),
        ("[{x' = 1}] ([x := -x;] x <= 0 & x >= 0)", "proved"),
        ("[{x' = 1}] ([x := -x;] x <= 0 & x <= 0)", "refuted"),
        ("[{{x' = 1} y := 2;}*] y >= 1 & y = 1", "proved"),
    ],
)
def test_a_box_binds_tighter_than_a_connective(goal, status):
    assert lp.safety(problem(f"x = 0 & y = 1 -> {goal}")).status == status


def test_all_71_problems_are_read():
    for entry in range(1, 72):
        system = lp.load(data("kyx/nonlinear.kyx"), entry=entry)
        assert system.model.unsafe and not system.model.overapproximates
        assert lp.parse(str(system)).functions == system.functions


LOOP = """Definitions import kyx.math.{e}; Real b = 2 ; HP p ::= { x := * ; ? x > 0 ; ++ y := 1 / x ; } ; End.
ProgramVariables Real x , y ; End.
Problem x = e & y > 0 -> [ { p ; if ( x < b ) { y := - y ; } { x ' = y ^ 2 & x < 3 } } * ] ( x > 0 <-> y / b > 1 ) End."""


@settings(max_examples=250)
@given(st.sampled_from([LOOP, PROBLEM]), st.data())
def test_damaged_files_give_a_system_or_an_input_error(text, data):
    words = text.split(" ")
    new = st.sampled_from(["", *words]) | st.text("()[]{},;=<->+*/^'\"@&|!x0. \n", max_size=2)
    for index, word in data.draw(
        st.lists(st.tuples(st.integers(0, len(words) - 1), new), max_size=3)
    ):
        words[index] = word
    with contextlib.suppress(lp.InputError):
        assert lp.parse(" ".join(words), source="m.kyx", entry=1).functions
