import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from support import data

NETWORK = """begin model demo // a comment
 begin parameters
  k = 2
  half = k/4
 end parameters
 begin init
  A = 1.5
  B ( "b(site~P)" )
  C
 end init
 begin reactions
  2*A -> B , half [dimer]
  B + C -> A + C , arbitrary k*B/(1 + B)
  /* over
     two lines */
  B <-> C , 3, k + 1
 end reactions
 begin views
  total = A + B
 end views
 simulateODE(tEnd=10)
end model
"""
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


def test_reactions_and_equations_mean_the_same():
    rates = ["A' = -A^2 + 2*B/(1 + B)", "B' = A^2/2 - 2*B/(1 + B) - 3*B + 3*C", "C' = 3*B - 3*C"]
    equations = "\n".join(f"d({rate[0]}){rate[2:]}" for rate in rates)
    as_equations = (
        NETWORK[: NETWORK.index(" begin reactions")] + f"begin ODE\n{equations}\nend ODE\nend model"
    )
    for text in (
        NETWORK,
        NETWORK.replace("\n", "\r\n"),
        lp.convert(lp.parse(NETWORK)).model,
        as_equations,
    ):
        assert lp.check(lp.parse(text), rates)
    assert lp.check(lp.parse(NETWORK), "total = 0").witness.value == "3/2"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("half [dimer]", "hlf", ":12:.*'hlf'"),
        ("2*A -> B ,", "2*A -> B", ":12:.*expected REAGENTS"),
        ("begin views", "begin algebraic", "'algebraic'"),
        ("simulateODE", "importBNG", "another file"),
        ("end model", "", "ends before"),
    ],
)
def test_faulty_networks(old, new, message):
    with pytest.raises(lp.InputError, match=message):
        lp.parse(NETWORK.replace(old, new))


def test_all_erode_files_load():
    sizes = {path.stem: len(lp.load(path).functions) for path in data("erode").glob("*.ode")}
    # 4,104 species react; Etot, Ftot and Stot are only declared.
    assert len(sizes) == 10 and sizes["phosphorylation6"] == 4104 + 3


def test_a_problem_with_definitions():
    assert str(lp.parse(PROBLEM, entry="First")).splitlines() == [
        "constants k, c",
        "constants two = 2",
        "x' = -k*x*x",
        "y' = two",
        "assume k > 0 and ((x - c >= -(x - c) and x - c <= 1) or (not (x - c >= -(x - c)) and -(x - c) <= 1))"
        " and (not (y = 1) or x != 0)",
        "domain y <= 5",
        "unsafe not (not (x > 9 or y < 0))",
    ]
    assert str(lp.parse(PROBLEM, entry=2)) == str(lp.parse(PROBLEM, entry="Second"))
    assert lp.safety(lp.parse(PROBLEM, entry=2)).status == "proved"


@pytest.mark.parametrize(
    ("problem", "entry", "message"),
    [
        ("t = 0 -> [{t' = 1}] t >= 0", None, "2 problems"),
        ("t = 0 -> [{t' = 1}] t >= 0", 3, "from 1 to 2"),
        ("t = 0 -> [t := 1;] t >= 0", 2, "an assignment"),
        ("t = 0 -> [{{t' = 1}}*] t >= 0", 2, "a loop"),
        ("t = 0 -> [{t' = 1} ++ {t' = 2}] t >= 0", 2, "a choice"),
        ("t = 0 -> <{t' = 1}> t >= 0", 2, "a diamond"),
        ("t = 0 -> [{t' = 1}] [{t' = 1}] t >= 0", 2, "a nested box"),
        ("\\forall t t = 0 -> [{t' = 1}] t >= 0", 2, "a quantifier"),
        ("t = 0 -> [{t' = 1}] t >= 0 | t < 0", 2, "shape"),
    ],
)
def test_other_shapes_are_refused_by_name(problem, entry, message):
    with pytest.raises(lp.InputError, match=message):
        lp.parse(PROBLEM.replace("t = 0 -> [{t' = 1}] t >= 0", problem), entry=entry)


def test_all_71_problems_are_read():
    for entry in range(1, 72):
        system = lp.load(data("kyx/nonlinear.kyx"), entry=entry)
        assert system.model.unsafe and lp.parse(str(system)).functions == system.functions


@settings(max_examples=1200)
@given(
    st.booleans(),
    st.lists(
        st.tuples(
            st.integers(0, 420),
            st.integers(0, 6),
            st.text("()[]{},;=<->+*'\"@&!x0. \n", max_size=2),
        ),
        max_size=3,
    ),
)
def test_damaged_files_give_a_system_or_a_liepost_error(is_network, edits):
    text = NETWORK if is_network else PROBLEM
    for start, length, new in edits:
        text = text[:start] + new + text[start + length :]
    with contextlib.suppress(lp.LiepostError):
        assert lp.parse(
            text, source="m.ode" if is_network else "m.kyx", entry=None if is_network else 1
        ).functions
