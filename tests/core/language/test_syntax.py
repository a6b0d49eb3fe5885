import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from support import EXAMPLES, model, texts

CLEAN = "# Schrödinger’s\nx'' = -2*x^2\nassume 0 <= x <= 1\nx'(0) = 0\n"


def meaning(system):
    rules = [(rule.leader, rule.value, rule.zeroed) for rule in (*system.solved, *system.slices)]

    def shape(c):
        return (
            c[:2] if hasattr(c, "polynomial") else (c.operator, [shape(part) for part in c.parts])
        )

    return (
        system.functions,
        system.constants,
        rules,
        [shape(c) for c in (*system.unsolved, system.initial, system.domain, system.unsafe)],
    )


@pytest.mark.parametrize(
    "data",
    [
        *(
            CLEAN.encode(e)
            for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(
            CLEAN.replace(old, new).encode()
            for old, new in [("\n", "\r\n"), ("\n", "\r"), (" ", "\t"), (" ", "\xa0")]
        ),
        *(
            CLEAN.replace(old, new).encode()
            for old, new in [("-", "−"), ("*", "·"), ("*", "×"), ("<=", "≤")]
        ),
        *(
            CLEAN.replace(old, new).encode()
            for old, new in [("'", "′"), ("'", "’"), ("''", "″"), ("^2", "²"), ("^", "**")]
        ),
    ],
)
def test_files_as_people_save_them(data, tmp_path):
    (path := tmp_path / "MODEL.LIE").write_bytes(data)
    assert meaning(lp.load(path)) == meaning(lp.parse(CLEAN))


@pytest.mark.parametrize(
    ("text", "where", "advice"),
    [
        ("x' = 2x", "1:7", "2*x"),
        ("x' = 0,5*x", "1:7", "0.5"),
        ("constants g = 9,81; x' = g", "1:16", "9.81"),
        ("x' = foo(x)", "1:6", "'foo'"),
        ("constants gamma; x' = gama", "2:6", "'gamma'"),
        ("x' = (x + 1", "1:12", "close the open bracket"),
        ("x' = x; x' = 1", "2:1", "the first is in line 1"),
        ("constants k = 0; x' = x/k", "2:7", "division by zero"),
        ("x' = x; asume x = 1", "2:1", "'assume'"),
        ("x' = x; x >= 0", "2:3", "'domain'"),
        ("x' = x; assume x > 0 & x < 1", "2:14", "'and'"),
        ("x'' = x; x(0) = 2; x(1) = 2", "3:1", "boundary value problem"),
        ("constants k; x' = k(x + 1)", "2:6", "k*(...)"),
        ("constants k; k' = 1", "2:1", "no function"),
        ("constants k, k; x' = k", "1:14", "declared twice"),
        ("constants a = b, b = a; x' = a", "1:22", "circular"),
        ("x' = y; y' = x; x(0) = y; y(0) = x", "3:1", "lines 3 and 4"),
        ("x' = sqrt(-1)", "1:6", "not real"),
    ],
)
def test_an_error_gives_the_place_and_the_fix(text, where, advice):
    with pytest.raises(lp.InputError) as caught:
        model(text, source="m.lie")
    message = str(caught.value)
    assert message.startswith(f"m.lie:{where}: ") and advice in message
    assert message.splitlines()[2] == " " * (1 + int(where.split(":")[1])) + "^"


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("x' = 9^9^9^9", "exponent"),
        ("x' = x^10001", "exponent"),
        ("x' = (x^9999)^9999", "exponent"),
        ("x' = 1e99999999", "exponent"),
        ("x' = (9^9999)^9999", "number size"),
        ("x' = " + "(" * 5000 + "x" + ")" * 5000, "nesting"),
        ("x' = " + "sin(" * 201 + "x" + ")" * 201, "nesting"),
        ("x' = x" + "^x" * 5000, "nesting"),
        ("x' = 1; assume " + "not " * 5000 + "x = 0", "nesting"),
        ("constants a, b, c, d, e; x' = (a + b + c + d + e + x)^200", "expansion"),
        ("x" + "'" * 101 + " = x", "derivative order"),
        ("independent t, x; u_t = u_" + "x" * 101, "derivative order"),
    ],
    ids=lambda value: value[:24],
)
def test_limits_are_named(text, limit):
    with pytest.raises(lp.LimitError, match=f"{limit} limit"):
        model(text)


def test_input_at_the_limits_is_read():
    system = model("x' = " + "(" * 200 + "x^10000" + " + 1)" * 200)
    assert system.solved[0].value.terms == {("x",) * 10_000: 1, (): 200}


def test_the_limits_on_files_and_templates(tmp_path):
    with open(path := tmp_path / "big.lie", "wb") as stream:
        stream.truncate(100_000_001)
    with pytest.raises(lp.LimitError, match="file size limit"):
        lp.load(path)
    for question in (lp.invariants, lp.laws):
        with pytest.raises(lp.LimitError, match="template limit"):
            question(model("collision"), degree=40)


@pytest.mark.parametrize("text", ["", "# nothing\n\n", "constants a"])
def test_an_empty_model_is_an_error(text):
    with pytest.raises(lp.InputError, match="empty"):
        lp.parse(text)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.lie")), ids=lambda path: path.stem)
def test_an_example_reads_back(path):
    system = lp.load(path)
    assert meaning(lp.parse(lp.convert(system).model)) == meaning(system)


expressions = st.recursive(
    st.sampled_from(["x", "y", "k", "t", "2", "0.5", "1e-2"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["+", "-", "*", "/"]), inner).map(" ".join),
        st.tuples(
            st.sampled_from(
                [
                    "({})",
                    "-{}",
                    "({})^2",
                    "({})^-1",
                    "sin({})",
                    "exp({})",
                    "sqrt({})",
                    "x^({})",
                    "({})'",
                    "diff({}, x)",
                    "if({} < 1, x, 2)",
                ]
            ),
            inner,
        ).map(lambda pair: pair[0].format(pair[1])),
    ),
    max_leaves=8,
)


@settings(max_examples=200)
@given(expressions, expressions)
def test_write_then_read(first, second):
    try:
        system = model(
            f"constants k; x' = {first}; y' = 0; unsafe not ({second} < 1 or x = y) and 0 <= x < 1"
        )
    except lp.InputError as error:
        has_no_derivative = re.search("switches|y is no function of x", error.cause)
        assert isinstance(error, lp.errors.UndefinedError) or has_no_derivative
    else:
        assert meaning(lp.parse(str(system))) == meaning(system)
        printed = model(
            f"constants k; x' = {system.notation.write(system.solved[0].value)}; y' = 0"
        )
        assert (
            not system.atoms.numerator(printed.solved[0].value - system.solved[0].value)
            or printed.atoms.keys() != system.atoms.keys()
        )


PIECES = [
    *"xyt01'()=+-*/^,<>#_ \n.",
    "assume ",
    "constants ",
    "independent ",
    "functions ",
    "ranking ",
    "unsafe ",
    " or ",
    "not ",
    "sin",
    "diff",
    "u_tx",
    "x' = ",
    "(0)",
    "é",
    "1e",
    *(
        "when ",
        ": ",
        " := ",
        "inputs ",
        "complex ",
        "arbitrary ",
        "define ",
        " -> ",
        " <-> ",
        "rate ",
    ),
    *("if(", "dx", "/dt", "d", "∂", "|", "$", "_x", "i", "re(", "integral(", "f(s)", "f'(", "abs("),
]


@settings(max_examples=800)
@given(
    st.sampled_from(
        ["", "x' = y\ny' = ", "independent t, x\nu_t = u_xx\n", "complex y\narbitrary f(s)\ny' = "]
    ),
    st.lists(st.sampled_from(PIECES), max_size=14),
)
def test_fuzzed_text_gives_a_system_or_a_liepost_error(start, pieces):
    with contextlib.suppress(lp.LiepostError):
        assert lp.parse(start + "".join(pieces)).functions is not None


def test_a_declared_name_is_always_itself():
    system = model("independent t, x; constants u_x; u_t = u_x*diff(u, x); u(0, x) = x")
    assert texts(lp.series(system, 1).series.values()) == ["u_x*t + x"]
