"""A model as SBML level 3 version 2.

Each variable is a species with a rate rule, in one compartment of size 1. Constants are
parameters, definitions are assignment rules, and jumps are events.
"""

import re
import unicodedata
from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

from liepost.plugin import (
    Expression,
    Formula,
    InputError,
    Model,
    Place,
    When,
    fresh_name,
    tree,
    write_formula,
)
from liepost.plugin import write as write_expression
from liepost_plugins.readers.trees import names_in, nodes
from liepost_plugins.writers.mathml import TIME, decimal, mathml

_ROOT = {"xmlns": "http://www.sbml.org/sbml/level3/version2/core", "level": "3", "version": "2"}


def _tag(tag: str, *inner: str, **attributes: str | bool | None) -> str:
    opening = tag + "".join(
        f" {key}={quoteattr(str(value).lower() if isinstance(value, bool) else value)}"
        for key, value in attributes.items()
        if value is not None
    )
    return (
        "\n".join([f"<{opening}>", *filter(None, inner), f"</{tag}>"]) if inner else f"<{opening}/>"
    )


def _ascii(name: str) -> str:
    """Return an id of letters, digits and underscores: β becomes beta, and x' becomes x_dot."""
    letters = (
        c if c.isascii() or not c.isalpha() else unicodedata.name(c, "_").split()[-1].lower()
        for c in unicodedata.normalize("NFKD", name).replace("'", "_dot")
    )
    text = re.sub(r"[^A-Za-z0-9_]", "_", "".join(letters).replace(")", ""))
    return f"_{text}" if text[0].isdigit() else text


def _plain_number(value: Expression | None) -> str | None:
    match value:
        case tree.Number(number):
            return decimal(number)
        case tree.Negation(tree.Number(number)):
            return decimal(-number)
    return None


class _Document:
    def __init__(self, model: Model) -> None:
        self.model, self.place = model, Place(model.source)
        self.rates: dict[str, Expression] = {}
        self.starts = {name.text: value for name, value in model.constants if value}
        self.definitions = dict(model.definitions)
        self.implicit: list[tree.Comparison] = []
        for equation in model.equations:
            self._add(equation)
        functions = [name.text for name in model.functions if name.text not in self.definitions]
        self.species = [*dict.fromkeys([*self.rates, *functions])]
        self._match({*functions} - self.rates.keys())
        for node in nodes(model.assumptions):
            match node:
                case tree.Call(f, point) if f.text in self.rates and point != (tree.Number(0),):
                    cause = f"{write_expression(node)}, which is not at time 0"
                    raise self._refusal(cause, f.place)
        events = [jump.event for jump in model.jumps if jump.event]
        timing = [part for e in events for part in (e.trigger, e.delay, e.priority) if part]
        values = {**self.starts, **model.definitions, **model.meanings}.values()
        used = names_in(*model.formulas(), *timing, *values) | self.starts.keys()
        # Simulators refuse a parameter without a value, even one that nothing uses.
        self.constants = [name.text for name, _ in model.constants if name.text in used]
        for name in model.inputs:
            if name.text in used and name.text not in model.meanings:
                raise self._refusal(f"the input '{name.text}', which has no formula", name.place)
        self.ids: dict[str, str] = {}
        names = [*self.species, *self.constants, *self.definitions]
        self.taken = set(names)
        for text in names:
            self.ids[text] = text if _ascii(text) == text else self._fresh(text)
        self.compartment = self._fresh("unit_volume")

    def _refusal(self, what: str, place: Place | None) -> InputError:
        return InputError(f"SBML cannot express {what}", place or self.place)

    def _fresh(self, wanted: str) -> str:
        self.taken.add(name := fresh_name(_ascii(wanted), self.taken))
        return name

    def _add(self, equation: tree.Comparison) -> None:
        """File an equation as a rate, an assignment, an initial value or an algebraic rule."""
        match equation.left:
            case tree.Name(text, primes) if primes and text not in self.rates:
                for order in range(1, primes):
                    self.rates[text + "'" * (order - 1)] = tree.Name(text, order)
                self.rates[text + "'" * (primes - 1)] = equation.right
            case tree.Name(text, 0) if self._may_be_assigned(text, equation.right):
                self.definitions[text] = equation.right
            case tree.Call(tree.Name(text, primes), (tree.Number(0),)):
                self.starts[text + "'" * primes] = equation.right
            case _:
                self.implicit.append(equation)

    def _match(self, free: set[str]) -> None:
        """Give each algebraic rule a function of its own to determine, as SBML demands."""
        for equation in sorted(self.implicit, key=lambda e: len(names_in(e) & free)):
            if not (own := names_in(equation) & free):
                raise self._refusal(write_formula(equation)[:80], equation.place)
            free.remove(min(own))
        if free:
            raise self._refusal(f"the function '{min(free)}', which has no equation", None)

    def _may_be_assigned(self, name: str, value: Expression) -> bool:
        """Tell whether y = value can be an assignment rule, with no circle among the rules."""
        solved = [e.left for e in self.model.equations if isinstance(e.left, tree.Name)]
        unknown = {n.text for n in self.model.functions} - {n.text for n in solved if n.primes}
        others = unknown | self.definitions.keys()
        return name in unknown - self.definitions.keys() and not names_in(value) & others

    def _name(self, name: tree.Name) -> str:
        if (text := write_expression(name)) in self.ids:
            return f"<ci>{self.ids[text]}</ci>"
        if text in self.model.meanings:
            return mathml(self.model.meanings[text], self._name)
        if text in ([n.text for n in self.model.independent] or ("t", "time")):
            return TIME
        if text in ("pi", "π"):
            return "<pi/>"
        raise self._refusal(f"'{text}'", name.place)

    def _with_math(
        self, tag: str, root: Expression | Formula | None, **attributes: str | bool
    ) -> str:
        if root is None:
            return ""
        math = f'<math xmlns="http://www.w3.org/1998/Math/MathML">{mathml(root, self._name)}</math>'
        return _tag(tag, math, **attributes)

    def _quantities(self) -> Iterator[tuple[str, list[str]]]:
        def named(text: str) -> dict[str, str]:
            return {"id": self.ids[text], "name": text}

        def number(text: str) -> str | None:
            return _plain_number(self.starts.get(text))

        size = {"size": "1", "spatialDimensions": "3"}
        yield "Compartments", [_tag("compartment", id=self.compartment, constant=True, **size)]
        flags = dict.fromkeys(("hasOnlySubstanceUnits", "boundaryCondition", "constant"), False)
        species = [
            _tag(
                "species",
                **named(s),
                compartment=self.compartment,
                initialConcentration=number(s),
                **flags,
            )
            for s in self.species
        ]
        yield "Species", species
        fixed = [
            _tag("parameter", **named(c), value=number(c), constant=True) for c in self.constants
        ]
        yield (
            "Parameters",
            fixed + [_tag("parameter", **named(d), constant=False) for d in self.definitions],
        )
        computed = [
            self._with_math("initialAssignment", self.starts[text], symbol=self.ids[text])
            for text in (*self.species, *self.constants)
            if text in self.starts and not number(text)
        ]
        yield "InitialAssignments", computed

    def _rules(self) -> Iterator[str]:
        for tag, rules in ("assignmentRule", self.definitions), ("rateRule", self.rates):
            for text, value in rules.items():
                yield self._with_math(tag, value, variable=self.ids[text])
        for left, _, right, _ in self.implicit:
            yield self._with_math("algebraicRule", tree.difference(left, right))

    def _event(self, jump: When) -> str:
        if (event := jump.event) is None:
            cause = "this event cannot be written as SBML, as its timing is not known here"
            raise InputError(cause, jump.place or self.place, "write a .lie file instead")
        for name, _ in jump.assignments:
            if write_expression(name) not in self.rates:
                what = f"a jump of {write_expression(name)}, which has no rate"
                raise self._refusal(what, jump.place)
        flags = {"initialValue": event.initially_true, "persistent": event.persistent}
        assignments = [
            self._with_math("eventAssignment", value, variable=self.ids[write_expression(name)])
            for name, value in jump.assignments
        ]
        return _tag(
            "event",
            self._with_math("trigger", event.trigger, **flags),
            self._with_math("priority", event.priority),
            self._with_math("delay", event.delay),
            _tag("listOfEventAssignments", *assignments) if assignments else "",
            id=self._fresh(event.name),
            useValuesFromTriggerTime=event.values_at_trigger,
        )

    def _notes(self) -> str:
        stated = {"assume": self.model.assumptions, "unsafe": self.model.unsafe}
        lines = [f"<p>{escape(f'{k} {write_formula(f)}')}</p>" for k in stated for f in stated[k]]
        return (
            _tag("notes", _tag("body", *lines, xmlns="http://www.w3.org/1999/xhtml"))
            if lines
            else ""
        )

    def text(self) -> str:
        lists = [
            *self._quantities(),
            ("Rules", [*self._rules()]),
            ("Constraints", [self._with_math("constraint", f) for f in self.model.domain]),
            ("Events", [*map(self._event, self.model.jumps)]),
        ]
        parts = [_tag(f"listOf{kind}", *items) for kind, items in lists if items]
        body = _tag("sbml", _tag("model", self._notes(), *parts), **_ROOT)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def write(model: Model) -> str:
    """Return the SBML text of a model whose equations are solved, or raise an InputError."""
    if len(model.independent) > 1:
        cause = "SBML cannot express partial differential equations"
        raise InputError(cause, Place(model.source), "write a .lie file instead")
    if model.complex:
        raise InputError("SBML cannot express complex numbers", model.complex[0].place)
    return _Document(model).text()
