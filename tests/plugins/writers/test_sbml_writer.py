import numpy as np
import pytest

import liepost as lp
from sbml_courses import assert_consistent, published, simulated
from sbml_models import sbml
from support import DATA, data

TIMES = np.linspace(0, 3, 8)
PAIR = {"species": {"A": 2, "B": 1}, "reactions": [("A", "B", "c*A")]}


@pytest.fixture
def written(tmp_path):
    def write(system, command=lp.convert, **options):
        command(system, output=tmp_path / "out.xml", **options)
        assert_consistent(text := (tmp_path / "out.xml").read_text("utf-8"))
        return text

    return write


def assert_same(found, expected, relative=1e-6, absolute=1e-9):
    assert expected
    for name, column in expected.items():
        np.testing.assert_allclose(found[name], column, relative, absolute, err_msg=name)


@pytest.mark.parametrize(
    "model",
    [
        {**PAIR, "events": [("A < 1", {"A": "A + B"}, {"delay": "0.5"})]},
        {
            **PAIR,
            "events": [
                ("time > 1", {"A": "B"}, {"priority": "2"}),
                ("time > 1", {"B": "A"}, {"priority": "1"}),
            ],
        },
        {**PAIR, "events": [("time > 1", {"c": "3*c"})]},
        {
            **PAIR,
            "values": {"x": 1},
            "rules": ["c = 1 + x^2"],
            "events": [("time > 1", {"x": "2"})],
        },
        {**PAIR, "rules": ["c = 2 + sin(time)"]},
    ],
    ids=["delay", "priorities", "volume", "volume by rule", "smooth volume"],
)
def test_the_written_model_runs_as_its_source(model, written):
    source = sbml(**model)
    assert_same(simulated(written(lp.parse(source)), TIMES, "AB"), simulated(source, TIMES, "AB"))


@pytest.mark.parametrize("number", [1, 7, 19, 101])
def test_biomodels_with_events_and_switches(number, written):
    system = lp.load(path := data(f"biomodels/BIOMD{number:010}.xml"))
    run = np.linspace(0, 90, 8), system.functions
    assert_same(
        simulated(written(system), *run), simulated(path.read_text("utf-8"), *run), 1e-4, 1e-12
    )


@pytest.mark.parametrize("case", sorted(p.name for p in DATA.glob("sbml-suite/0*")) or ["absent"])
def test_the_suites_time_courses(case, written):
    path = next((data("sbml-suite") / case).glob("*.xml"))
    text = written(lp.load(path))
    if "symbols/delay" in path.read_text("utf-8"):  # libRoadRunner has no delays
        assert "symbols/delay" in text
    else:
        times, expected, relative, absolute = published(path)
        assert_same(simulated(text, times, [*expected]), expected, relative, absolute)


@pytest.mark.parametrize(
    ("model", "name", "solution"),
    [
        ("x'' = -x\nx(0) = 0\nx'(0) = 1", "x", np.sin),
        ("m = 2\n(m*x')' + m*x = 0\nx(0) = 0\nx'(0) = 1", "x", np.sin),
        ("dx/dt = cos(t)\ny = 2*x'\nx(0) = 0", "y", lambda t: 2 * np.cos(t)),
        ("functions y\nx' = y\ny = cos(t)\nx(0) = 0", "x", np.sin),
        ("x' = 1\ny' = x'\nx(0) = 1\ny(0) = x(0) + 1", "y", lambda t: 2 + t),
        ("x' = 0\ny' = x\nassume 1 = 3*x - 2*y\nassume 2*x = 6", "y", lambda t: 4 + 3 * t),
        ("complex u\nu' = i*u\nu(0) = 1", "im_u", np.sin),
        ("constants β = 2\nθ' = sign(β)*t/log10(100)\nassume θ = 0", "theta", lambda t: t**2 / 4),
        ("independent s\nk = pi\nx' = k*s\nx(0) = 1/3", "x", lambda t: 1 / 3 + np.pi * t**2 / 2),
        (
            "h' = v\nv' = -2\nh(0) = 4\nv(0) = 0\ndomain h >= 0\nwhen h = 0 and v < 0: v := -v",
            "h",
            lambda t: 4 - np.minimum(t, 4 - t) ** 2,
        ),
    ],
)
def test_models_of_the_language(model, name, solution, written):
    assert_same(simulated(written(lp.parse(model)), TIMES, [name]), {name: solution(TIMES)})


def test_numbers_stay_exact(written):
    value = "-123456789012345678901234567891/7"
    text = written(lp.parse("constants k = 1, unknown\nx' = k*unknown"), set=f"k={value}")
    assert lp.check(lp.parse(text), f"x' = {value}*unknown").status == "proved"


def test_a_reduced_model_is_written(written):
    system = lp.parse("x' = -x\ny' = -y\nx(0) = 1\ny(0) = 2")
    text = written(system, lp.lump, keep="x + y")
    (name,) = lp.parse(text).functions
    assert_same(simulated(text, TIMES, [name]), {name: 3 * np.exp(-TIMES)})


def test_a_network_is_written_with_unknown_constants(written):
    system = lp.load(data("networks/multistate.net"), symbolic=True)
    again = lp.parse(text := written(system), symbolic=True)
    assert lp.laws(again, 1).dimension == lp.laws(system, 1).dimension
    run = TIMES, system.functions
    valued = written(lp.load(data("networks/multistate.net")))
    assert_same(simulated(text, *run), simulated(valued, *run))


def test_an_eliminated_model_keeps_its_names_and_events(written):
    species = {"A": 2, "B": 1, "C": 0}
    reactions = [("A", "B", "A"), ("B", "C", "B")]
    events = [("C > 0.5", {"A": "A + C/2", "C": "C/2"})]
    source = sbml(species=species, reactions=reactions, events=events)
    text = written(lp.parse(source), lp.eliminate)
    assert len(lp.parse(text).functions) == 2
    assert_same(simulated(text, TIMES, "ABC"), simulated(source, TIMES, "ABC"))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("independent t, x\nu_t = u_xx", "partial differential"),
        ("x' = x\nx(1) = 2", r"cannot express x\(1\) = 2"),
        ("x' = t\nassume x(1) > 0", r"x\(1\), which is not at time 0"),
        ("functions u\nx' = u", "the function 'u'"),
        ("t*y'' + y' + t*y = 0\ny(0) = 1", "singular point"),
        ("inputs d\nx' = d", "the input 'd'"),
        ("arbitrary f(x)\nx' = f(x)", r"cannot express f\(x\)"),
    ],
)
def test_what_sbml_cannot_say_is_refused(model, message, tmp_path):
    with pytest.raises(lp.InputError, match=message):
        lp.convert(lp.parse(model), output=tmp_path / "out.xml")
    assert not [*tmp_path.iterdir()]
