import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from support import data

NETWORK = """# Created by hand
begin parameters
    1 k     2  # Constant
    2 half  k/4
end parameters
begin molecule types
    1 A(b)
end molecule types
begin species
    1 A(b) 3*k
    2 A(b!1).A(b!1) 0
    3 @cell::$Source() 5
end species
begin functions
    1 slow() k/(1+Total)
end functions
begin reactions
    1 1,1 2 0.5*k #_R1
    2 2 1,1 half
    3 3 3,1 k
    4 1 0 slow
    5 0 2 1e-1
end reactions
begin groups
    1 Total 1,2*2
    2 Nothing
end groups
"""


def parse(text):
    return lp.parse(text, source="m.net")


def test_a_network_means_its_equations():
    rates = ["S1' = -2*S1^2 + S2 + 10 - 2*S1/(1 + S1 + 2*S2)", "S2' = S1^2 - S2/2 + 1/10"]
    for system in (parse(NETWORK), lp.parse(NETWORK), lp.parse(lp.convert(parse(NETWORK)).model)):
        assert system.functions == ("S1", "S2")
        assert lp.check(system, [*rates, "Total = S1 + 2*S2", "Nothing = 0"])
    assert lp.check(parse(NETWORK), "Total = 0").witness.value == "6"


def test_made_up_names_avoid_the_files_own():
    system = parse(NETWORK.replace("half", "S2").replace("Total", "t"))
    assert system.functions == ("SS1", "SS2") and system.independent == ("time",)
    assert lp.check(system, ["t = SS1 + 2*SS2", "2*S2 = 1"])


def test_conditions_and_time():
    text = NETWORK.replace("k/(1+Total)", "if((Total>1)&&(time()<=2)||k,_e,Total==k)")
    written = "if((Total > 1 and t <= 2) or k != 0, exp(1), if(Total = k, 1, 0))"
    assert written in lp.convert(parse(text)).model


@pytest.mark.parametrize(
    ("formula", "value"),  # as run_network evaluates them
    [
        ("if(0.3,1,2)", "2"),
        ("if(0.5,1,2)", "2"),
        ("if(0.6,1,2)", "1"),
        ("if(-k,1,2)", "2"),
        ("if((k/10)&&k,1,2)", "1"),
        ("log2(8)", "3"),
        ("rint(2.5)+10*rint(-2.5)", "-17"),
        ("sum(1,k,3)+avg(1,k)", "15/2"),
        ("min(k)", "2"),
        ("3>2>1", "0"),
        ("1||0&&0", "1"),
    ],
)
def test_built_in_functions(formula, value):
    assert lp.check(parse(NETWORK.replace("k/4", formula)), f"half = {value}").status == "proved"


@pytest.mark.parametrize(
    ("written", "rate", "note"),
    [
        ("0.16666667*k", "k/6", "0.16666667 is read as 1/6"),
        ("1.3333333*f", "4*k/3", "is read as 4/3"),
        ("0.16666667*Ele k", "k/6", "is read as 1/6"),
        ("0.1666667*k", "0.1666667*k", None),
        ("0.12345678*k", "0.12345678*k", None),
        ("0.16666667", "0.16666667", None),
        ("0.33333333*k #_R1 unit_conversion=1/V", "k/V", "restored"),
        ("0.33333333*k #_R1 unit_conversion=1/3", "k/3", "restored"),
        ("0.018518519*f #_R1,_R2 unit_conversion=1/V/V", "k/V^2/6", "restored"),
        ("3*Ele k #_R1 unit_conversion=V", "k*V", "restored"),
        (
            "1.1745991e-25*k #_R1 unit_conversion=1/(6.0221e+23*ball)",
            "k/ball/6.0221e23",
            "restored",
        ),
        ("0.12345678*k #_R1 unit_conversion=1/V", "0.12345678*k", "does not fit"),
        ("0.5*k #_R1 unit_conversion=1/(absent)", "k/2", "does not fit"),
        ("0.5*k #_R1 unit_conversion=1/(V-3)", "k/2", "does not fit"),
    ],
)
def test_factors_are_exact_and_follow_the_volumes(written, rate, note):
    blocks = {
        "parameters": "1 k 2\n2 V 3\n3 ball ((4/3)*_pi())*(1.5^3)",
        "species": "1 A() 6",
        "functions": "1 f() k",
        "reactions": f"1 1 0 {written}",
    }
    text = "".join(f"begin {b}\n{lines}\nend {b}\n" for b, lines in blocks.items())
    system = lp.parse(text, source="m.net", symbolic=True)
    assert lp.check(system, f"S1' = -({rate})*S1").status == "proved"
    assert [note in found for found in system.model.notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("law", "rate"),
    [
        ("Ele k", 2 * 6 * 4),
        ("3*Sat k", 3 * 2),
        ("Sat k K", 2 * 6 / 9 * 4),
        ("0.5*Sat k K 1", 6 / 9 * 4 / 5),
        ("Hill k K k", 2 * 36 / 45 * 4),
        # Of the 6 units of substrate, S are free: S + 4*S/(3 + S) = 6.
        ("MM k K", 2 * (6 - (73**0.5 - 1) / 2)),
    ],
)
def test_rate_laws(law, rate):
    blocks = {
        "parameters": "1 k 2\n2 K 3",
        "species": "1 S() 6\n2 E() 4\n3 P() 0",
        "functions": "1 unused(x) k*Bound(x)",
        "reactions": f"1 1,2 3,2 {law} #_R1",
    }
    system = parse("".join(f"begin {b}\n{text}\nend {b}\n" for b, text in blocks.items()))
    assert system.right_side()(0, system.initial_values()) == pytest.approx([-rate, 0, rate])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 1,1 half", "2 1,7 half", ":19:.*species number '7'"),
        ("2 1,1 half", "2 1,1 hlf", ":19:.*'hlf' is not declared"),
        ("2 1,1 half", "2 1,1 S1", "'S1' is not declared"),
        ("2 1,1 half", "2 1,1 pi", "'pi' is not declared"),
        ("2 1,1 half", "2 1,1 2*Sat k half k", ":19:.*'Sat'"),
        ("2 1,1 half", "2 1,1 MM k half", "'MM'"),
        ("2 1,1 half", "2 1,1 Arrhenius k half", "'Arrhenius'"),
        ("2 1,1 half", "2 half", "REAGENTS PRODUCTS RATE"),
        ("slow() k", "slow(x) k", "local function"),
        ("k/4", "mratio(1,2,k)", "'mratio'"),
        ("k/4", "-k^2", "two ways"),
        ("2 A(b!1)", "1 A(b!1)", "declared twice"),
        ("molecule types", "population maps", "'population maps'"),
        ("end groups", "", "ends before"),
    ],
)
def test_faulty_networks(old, new, message):
    with pytest.raises(lp.InputError, match=message):
        parse(NETWORK.replace(old, new))


def test_a_generated_network():
    system = lp.load(data("networks") / "multisite2.net")
    assert len(system.functions) == 66 and lp.lump(system, "A1P").dimension == 9


EDIT = st.tuples(
    st.integers(0, len(NETWORK)), st.integers(0, 6), st.text("(),=<>&|$#^+*-k01. \n", max_size=2)
)


@settings(max_examples=300)
@given(st.lists(EDIT, max_size=3))
def test_damaged_files_give_a_system_or_an_input_error(edits):
    text = NETWORK
    for start, length, new in edits:
        text = text[:start] + new + text[start + length :]
    with contextlib.suppress(lp.InputError):
        assert parse(text).functions
