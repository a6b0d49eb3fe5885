"""Conversion factors of submodels. A submodel with the time factor g runs at the time t/g."""

import re

import libsbml
import pytest

import liepost as lp
from liepost.plugin import write
from sbml_models import sbml

COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'
TIME, EXTENT = 'comp:timeConversionFactor="g"', 'comp:extentConversionFactor="h"'
FLOW = {"species": {"A": 0, "B": 0}, "reactions": [("A", "B", "1")]}


def with_function(text, body):
    document = libsbml.readSBMLFromString(text)
    function = document.getModel().createFunctionDefinition()
    function.setId("f"), function.setMath(libsbml.parseL3Formula(f"lambda(a, {body})"))
    return libsbml.writeSBMLToString(document)


def with_local(text, name):
    document = libsbml.readSBMLFromString(text)
    parameter = document.getModel().getReaction(0).getKineticLaw().createLocalParameter()
    parameter.setId(name), parameter.setValue(7)
    return libsbml.writeSBMLToString(document)


@pytest.fixture(params=["inline", "external"])
def nested(request, tmp_path):
    """Load a model as the submodel s, inside one model for each of the factors. g = 2, h = 3."""

    def load(text, *factors, more=""):
        model, definitions = re.search(r"<model.*</model>", text, re.DOTALL)[0], ""
        for level, factor in enumerate(factors):
            if request.param == "inline":
                definition = model.replace("<model", f'<comp:modelDefinition id="d{level}"')
                definitions += definition.replace("</model>", "</comp:modelDefinition>")
                kind = "ModelDefinitions"
            else:
                (tmp_path / f"{level}.xml").write_text(text)
                definitions = (
                    f'<comp:externalModelDefinition comp:id="d{level}" comp:source="{level}.xml"/>'
                )
                kind = "ExternalModelDefinitions"
            model = f"""<model><listOfParameters><parameter id="g" value="2" constant="true"/>
            <parameter id="h" value="3" constant="true"/>{more}</listOfParameters><comp:listOfSubmodels>
            <comp:submodel comp:id="s" comp:modelRef="d{level}" {factor}/></comp:listOfSubmodels></model>"""
            text = f"""<?xml version="1.0" encoding="UTF-8"?>
            <sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2" {COMP}>
            {model}<comp:listOf{kind}>{definitions}</comp:listOf{kind}></sbml>"""
        (tmp_path / "m.xml").write_text(text)
        return lp.load(tmp_path / "m.xml")

    return load


def clocks(*rules, **parts):
    return sbml(values={"x": 0, "z": 0}, rules=["x' = 1", *rules], **parts)


@pytest.mark.parametrize(
    ("factors", "g", "h"),
    [
        ([""], 1, 1),
        ([f"{TIME} {EXTENT}"], 2, 3),
        ([f"{TIME} {EXTENT}"] * 2, 4, 9),
        ([TIME, EXTENT, TIME], 4, 3),
    ],
)
@pytest.mark.parametrize(
    ("text", "claim"),
    [
        (clocks("z' = rateOf(x)"), "{s}z = t/{g}"),
        (clocks("z = 5*rateOf(x) + time"), "{s}z = 5 + t/{g}"),
        (clocks("z' = 0", starts={"z": "rateOf(x)"}), "{s}z = 1"),
        (with_function(clocks("z' = f(x)"), "rateOf(a)"), "{s}z = t/{g}"),
        (with_function(clocks("z = f(x)"), "a + time"), "{s}z = 2*t/{g}"),
        (clocks("z' = rateOf(B)", **FLOW), "{s}z = {h}*t/{g}"),
        (clocks("z' = r0", **FLOW), "{s}z = t/{g}"),
        (with_local(sbml(**FLOW), "g"), "{s}B = {h}*t/{g}"),
        (with_local(sbml(**FLOW | {"reactions": [("A", "B", "h")]}), "h"), "{s}B = 7*{h}*t/{g}"),
        (with_local(sbml(**FLOW), "k"), "{s}r0_k = 7"),
        (
            sbml(values={"k": 5}, **FLOW).replace("<model", '<model conversionFactor="k"'),
            "{s}B = 5*{h}*t/{g}",
        ),
        (
            sbml(values={"k": 5, "m": 7}, **FLOW)
            .replace("<model", '<model conversionFactor="k"')
            .replace('id="B"', 'id="B" conversionFactor="m"'),
            "{s}B - {s}A = 12*{h}*t/{g}",
        ),
    ],
    ids=lambda value: "" if "<" in value else value,
)
def test_a_submodel_keeps_its_meaning(nested, text, claim, factors, g, h):
    claim = claim.format(s="s__" * len(factors), g=g, h=h)
    assert lp.check(nested(text, *factors), claim).status == "proved"


@pytest.mark.parametrize(
    "text",
    [clocks("z' = delay(x, 5)"), with_function(clocks("z' = f(x)"), "delay(a, 5)")],
    ids=["rule", "function"],
)
def test_a_delay_is_in_the_time_of_its_submodel(nested, text):
    (delayed,) = nested(text, TIME).model.meanings.values()
    length = lp.parse(f"constants g = 2\nx' = {write(delayed.arguments[1])}")
    assert lp.check(length, "x' = 10").status == "proved"


def test_an_event_is_in_the_time_of_its_submodel(nested):
    event = ("time >= 3*rateOf(x)", {"z": "time"}, {"delay": "5"})
    (jump,) = nested(clocks(events=[event]), TIME).model.jumps
    trigger = jump.event.trigger
    system = lp.parse(f"constants g = 2\nx' = {write(trigger.left)} - {write(trigger.right)}")
    assert lp.check(system, ["x' = t/2 - 3", f"{write(jump.event.delay)} = 10"]).status == "proved"


@pytest.mark.parametrize(("factor", "g"), [("", 1), (TIME, 2)])
def test_the_rate_of_a_replaced_quantity(nested, factor, g):
    replacement = """<parameter id="X" value="0" constant="false"><comp:listOfReplacedElements>
    <comp:replacedElement comp:submodelRef="s" comp:idRef="x" comp:conversionFactor="h"/>
    </comp:listOfReplacedElements></parameter>"""
    system = nested(clocks("z' = rateOf(x) + x"), factor, more=replacement)
    assert lp.check(system, [f"X = 3*t/{g}", f"s__z = t/{g} + (t/{g})^2/2"]).status == "proved"
