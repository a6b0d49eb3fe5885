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
        " ".join(NETWORK.replace("// a comment", "").split()),
        "\n".join(NETWORK.replace("// a comment", "").split()),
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
        ("end model", "end model begin model other end model", "one model"),
        ("half [dimer]", "Hill h_K 1 h_R1 1 h_R2 1 h_n1 1 h_n2 1", "'Hill'"),
        ("A + B\n", "var(A)", "'var'"),
        ("k + 1", "k + t", "'t' is not declared"),
        ("k + 1", "pi", "'pi' is not declared"),
        ("k*B/", "A_t*B/", "'A_t' is not declared"),
        ("2*A -> B", "2*k -> B", "'k' is no species"),
        ("half = k/4", "half = k/4 A = 1", "'A' is declared twice"),
        ("half = k/4", "half =", "found 'end'"),
    ],
)
def test_faulty_networks(old, new, message):
    with pytest.raises(lp.InputError, match=message):
        lp.parse(NETWORK.replace(old, new))


@pytest.mark.parametrize(
    ("sections", "claim"),
    [
        ("begin init x y end init begin ODE d(x) = y\n- x d(y) = 1 end ODE", "x' = y - x"),
        ("begin init x = 1 end init begin reactions x -> y , 2\n* 3 end reactions", "y' = 6*x"),
        ("begin init x end init begin reactions x -> y , 2 2*y -> x , 3 end reactions", "y' = 2*x - 6*y^2"),
        ("begin init x end init begin reactions x -> y , 2e1 y -> x , 1 end reactions", "y' = 20*x - y"),
        ("begin init x = 1 end init begin ODE d(x) = (-x)^2 + 2^-1 end ODE", "x' = x^2 + 1/2"),
        ("begin init x = 1 end init begin views t = 2*x end views", "t = 2"),
        ("begin init x = 1 x_t = 2 exp = 3 end init begin ODE d(x) = x_t*exp end ODE", "x = 1 + 6*t"),
        ('begin parameters k = 2 end parameters begin init x = k ("a//b") end init', "x = 2"),
        ("begin symbolic parameters k end symbolic parameters begin init x end init begin ODE d(x) = k end ODE", "x = k*t"),
    ],
)  # fmt: skip
def test_the_grammar_and_the_names_are_erodes(sections, claim):
    assert lp.check(lp.parse(f"begin model m {sections} end model", source="m.ode"), claim)


@pytest.mark.parametrize(
    "value", ["-2^2", "2^3^2", "1 end init setIC(species=x, expr=2) begin init"]
)
def test_what_erode_would_take_differently_gets_a_note(value):
    assert lp.parse(f"begin model m begin init x = {value} end init end model").model.notes


def test_all_erode_files_load():
    sizes = {path.stem: len(lp.load(path).functions) for path in data("erode").glob("*.ode")}
    # 4,104 species react; Etot, Ftot and Stot are only declared.
    assert len(sizes) == 11 and sizes["phosphorylation6"] == 4104 + 3


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 420),
            st.integers(0, 6),
            st.text("()[]{},;=<->+*'\"@&!x0. \n", max_size=2),
        ),
        max_size=3,
    ),
)
def test_damaged_files_give_a_system_or_an_input_error(edits):
    text = NETWORK
    for start, length, new in edits:
        text = text[:start] + new + text[start + length :]
    with contextlib.suppress(lp.InputError):
        assert lp.parse(text, source="m.ode").functions
