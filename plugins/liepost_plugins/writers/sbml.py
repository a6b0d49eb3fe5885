"""A model as SBML level 3 version 2.

Each variable is a species with a rate rule, in one compartment of size 1. Constants are
parameters, definitions are assignment rules, and jumps are events.
"""

import re
import unicodedata
from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

from liepost.plugin import InputError, Model, Place, When, fresh_name, tree, write_formula
from liepost.plugin import write as write_expression
from liepost_plugins.readers.traversal import names_in, nodes
from liepost_plugins.readers.trees import ZERO
from liepost_plugins.writers.mathml import TIME, MathWriter, decimal, refusal

_ROOT = {"xmlns": "http://www.sbml.org/sbml/level3/version2/core", "level": "3", "version": "2"}
_FREE = {"hasOnlySubstanceUnits": False, "boundaryCondition": False, "constant": False}


def _tag(tag: str, *inner: str, **attributes: str | bool | None) -> str:
    opening = tag + "".join(
        f" {key}={quoteattr(str(value).lower() if isinstance(value, bool) else value)}"
        for key, value in attributes.items()
        if value is not None
    )
    lines = [f"<{opening}>", *filter(None, inner), f"</{tag}>"]
    return "\n".join(lines) if inner else f"<{opening}/>"


def _list(kind: str, items: list[str]) -> str:
    return _tag(f"listOf{kind}", *items) if items else ""


def _ascii(name: str) -> str:
    """Return an id of letters, digits and underscores: β becomes beta, and x' becomes x_dot."""
    letters = (
        c if c.isascii() or not c.isalpha() else unicodedata.name(c, "_").split()[-1].lower()
        for c in unicodedata.normalize("NFKD", name).replace("'", "_dot")
    )
    text = re.sub(r"[^A-Za-z0-9_]", "_", "".join(letters).replace(")", ""))
    return f"_{text}" if text[0].isdigit() else text


def _plain_number(value: tree.Expression | None) -> str | None:
    match value:
        case tree.Number(number):
            return decimal(number)
        case tree.Negation(tree.Number(number)):
            return decimal(-number)
    return None


class _Document(MathWriter):
    def __init__(self, model: Model) -> None:
        self.model, self.place = model, Place(model.source)
        self.rates: dict[str, tree.Expression] = {}
        self.starts = model.named_values()
        self.definitions = dict(model.definitions)
        self.implicit: list[tree.Comparison] = []
        for equation in model.equations:
            self._add(equation)
        functions = [name.text for name in model.functions if name.text not in self.definitions]
        self.species = [*dict.fromkeys([*self.rates, *functions])]
        self._match({*functions} - self.rates.keys())
        for node in nodes(*model.assumptions):
            match node:
                case tree.Call(f, point) if f.text in self.rates and point != (ZERO,):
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
        names = [*self.species, *self.constants, *self.definitions]
        self.taken = set(names)
        self.ids = {text: text if _ascii(text) == text else self._fresh(text) for text in names}

    def _refusal(self, what: str, place: Place | None) -> InputError:
        return refusal(what, place or self.place)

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

    def _may_be_assigned(self, name: str, value: tree.Expression) -> bool:
        """Tell whether y = value can be an assignment rule, with no circle among the rules."""
        solved = [e.left for e in self.model.equations if isinstance(e.left, tree.Name)]
        unknown = {n.text for n in self.model.functions} - {n.text for n in solved if n.primes}
        others = unknown | self.definitions.keys()
        return name in unknown - self.definitions.keys() and not names_in(value) & others

    def name(self, name: tree.Name) -> str:
        if (text := write_expression(name)) in self.ids:
            return f"<ci>{self.ids[text]}</ci>"
        if text in self.model.meanings:
            return self.node(self.model.meanings[text])
        if text in ([n.text for n in self.model.independent] or ("t", "time")):
            return TIME
        if text in ("pi", "π"):
            return "<pi/>"
        raise self._refusal(f"'{text}'", name.place)

    def _with_math(self, tag: str, root: tree.Node | None, **attributes: str | bool) -> str:
        if root is None:
            return ""
        math = f'<math xmlns="http://www.w3.org/1998/Math/MathML">{self.node(root)}</math>'
        return _tag(tag, math, **attributes)

    def _quantities(self) -> Iterator[str]:
        numbers = {text: _plain_number(value) for text, value in self.starts.items()}

        def declared(tag: str, text: str, **attributes: str | bool | None) -> str:
            return _tag(tag, id=self.ids[text], name=text, **attributes)

        volume = self._fresh("unit_volume")
        compartment = _tag("compartment", id=volume, constant=True, size="1", spatialDimensions="3")
        yield _list("Compartments", [compartment])
        species = [
            declared("species", s, compartment=volume, initialConcentration=numbers.get(s), **_FREE)
            for s in self.species
        ]
        yield _list("Species", species)
        fixed = [
            declared("parameter", c, value=numbers.get(c), constant=True) for c in self.constants
        ]
        varying = [declared("parameter", d, constant=False) for d in self.definitions]
        yield _list("Parameters", fixed + varying)
        computed = [
            self._with_math("initialAssignment", self.starts[text], symbol=self.ids[text])
            for text in (*self.species, *self.constants)
            if text in numbers and not numbers[text]
        ]
        yield _list("InitialAssignments", computed)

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
        values = [(write_expression(name), value) for name, value in jump.assignments]
        for text, _ in values:
            if text not in self.rates:
                raise self._refusal(f"a jump of {text}, which has no rate", jump.place)
        flags = {"initialValue": event.initially_true, "persistent": event.persistent}
        assignments = [
            self._with_math("eventAssignment", value, variable=self.ids[text])
            for text, value in values
        ]
        return _tag(
            "event",
            self._with_math("trigger", event.trigger, **flags),
            self._with_math("priority", event.priority),
            self._with_math("delay", event.delay),
            _list("EventAssignments", assignments),
            id=self._fresh(event.name),
            useValuesFromTriggerTime=event.values_at_trigger,
        )

    def _notes(self) -> str:
        stated = {"assume": self.model.assumptions, "unsafe": self.model.unsafe}
        lines = [f"<p>{escape(f'{k} {write_formula(f)}')}</p>" for k in stated for f in stated[k]]
        body = _tag("body", *lines, xmlns="http://www.w3.org/1999/xhtml")
        return _tag("notes", body) if lines else ""

    def text(self) -> str:
        lists = [
            *self._quantities(),
            _list("Rules", [*self._rules()]),
            _list("Constraints", [self._with_math("constraint", f) for f in self.model.domain]),
            _list("Events", [*map(self._event, self.model.jumps)]),
        ]
        body = _tag("sbml", _tag("model", self._notes(), *lists), **_ROOT)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def write(model: Model) -> str:
    """Return the SBML text of a model whose equations are solved, or raise an InputError."""
    if len(model.independent) > 1:
        cause = "SBML cannot express partial differential equations"
        raise InputError(cause, Place(model.source), "write a .lie file instead")
    if model.complex:
        raise refusal("complex numbers", model.complex[0].place)
    return _Document(model).text()
