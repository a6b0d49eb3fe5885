import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from liepost.algebra.conditions import constraints_in
from liepost.language.lie.plain_lines import PlainLines

LONG = "#" * 30_000 + "\n"
factors = st.sampled_from(["x", "e", "x2e", "k", "N", "x^2", "2", "0", "1e-2", "0.5", "3/2", "x/4"])


def sums(factor):
    term = st.lists(factor, min_size=1, max_size=3).map("*".join)
    signed = st.tuples(st.sampled_from([" + ", " - ", "-", "+"]), term).map("".join)
    return st.tuples(
        st.sampled_from(["", "-"]), term, st.lists(signed, max_size=3).map("".join)
    ).map("".join)


brackets = st.tuples(st.sampled_from(["({})", "({})^2", "({})/3"]), sums(factors))


@settings(max_examples=60)
@given(
    sums(factors | brackets.map(lambda pair: pair[0].format(pair[1]))),
    st.sampled_from(["'", "(0)"]),
)
def test_the_short_cut_reads_what_the_parser_reads(right, mark):
    text = f"functions x, e, x2e, y\nconstants k = 2/3\nN = 1/x\ny{mark} = {right}"
    short, long = lp.parse("\n" + text), lp.parse(LONG + text)
    assert (long.equations, long.side_conditions) == (short.equations, short.side_conditions)
    starts = [[c[:2] for c in constraints_in(system.initial)] for system in (short, long)]
    assert starts[0] == starts[1]
    assert lp.parse(str(long)).equations == short.equations


def test_generated_lines_take_it():
    for line in ("S1' = -2*E*S1 + 1/2*C0 + C1", "x'' = x*(y - 1e-3)^2/2", "E(0) = 1.5"):
        assert PlainLines("m", ()).equation(line, 1)


@pytest.mark.parametrize("right", ["2*x*gama", "2*x*gama - 2*x*gama", "2*x*gama*0"])
def test_its_errors_keep_their_place(right):
    with pytest.raises(lp.InputError, match=r"^m:2:10: 'gama' is not declared"):
        lp.parse(f"{LONG}x' = {right}", source="m")
