"""The value, the initial value and the rate of change of each quantity of an SBML model.

A species' variable is its concentration, unless it has only substance units or no volume. What a
rule sets is a definition, and so is the rate of each reaction. What the model language cannot say,
such as a delayed term, is an input: any function of time.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from liepost.plugin import Expression, InputError, Model, Place, limits, tree, write
from liepost_plugins.readers.sbml import mathml
from liepost_plugins.readers.sbml.calculus import NoDerivativeError, differentiate
from liepost_plugins.readers.sbml.elements import Elements
from liepost_plugins.readers.sbml.mathml import INFINITY, NOT_A_NUMBER, ONE, ZERO, Node
from liepost_plugins.readers.sbml.scaling import LOCAL_SUFFIX
from liepost_plugins.readers.trees import check_size, names_in, nodes, substituted

Answer = TypeVar("Answer")

_ATTRIBUTES = ("Value", "Size", "Stoichiometry", "InitialConcentration", "InitialAmount")
_SPECIAL = {
    "delay": ("delayed", "a delayed term"),
    "rateOf": ("rate", "the rate of a quantity that is not smooth"),
    "factorial": ("factorial", "a factorial"),
    "notanumber": ("undefined", "an undefined value"),
}


def is_real(*roots: Node) -> bool:
    return not any(node in (INFINITY, NOT_A_NUMBER) for node in nodes(roots))


def _computes_with_infinity(root: Expression) -> bool:
    """Tell whether INF or NaN is an operand, as in x/INF, and not the whole formula."""
    bare = root.operand if isinstance(root, tree.Negation) else root
    return bare not in (INFINITY, NOT_A_NUMBER) and not is_real(root)


class Quantities:
    """A model's quantities. Each is worked out when first needed, and then declared in `model`."""

    def __init__(self, elements: Elements) -> None:
        self.elements, self.model = elements, Model(elements.source)
        self.time = tree.Name(elements.time)
        # The id behind each variable, and the variables that are amounts in place of an id.
        self.keys: dict[str, str] = {}
        self.amounts: dict[str, tree.Name] = {}
        self.implicit: dict[str, Expression] = {}
        # For each kind of thing that the model does not follow, the names that stand for it.
        self.loose: dict[str, list[str]] = {}
        self.unknown_starts: dict[str, tree.Name] = {}
        self._inputs: set[str] = set()
        self._bodies: dict[str, Expression | None] = {}  # of constants and definitions
        self._sampled: set[str] = set()  # what starts at the value of something that varies
        self._known: dict[tuple[str, str], Any] = {}
        self._open: dict[tuple[str, str], None] = {}

    def _once(self, kind: str, key: str, compute: Callable[[], Answer]) -> Answer:
        """Compute an answer once for each kind and key. Refuse one that needs itself."""
        if (kind, key) not in self._known:
            if (kind, key) in self._open:
                raise InputError(f"circular definition of '{key}'", Place(self.model.source))
            limits.NESTING.check(len(self._open), Place(self.model.source))
            self._open[kind, key] = None
            try:
                self._known[kind, key] = compute()
            finally:
                self._open.popitem()
        answer: Answer = self._known[kind, key]
        return answer

    def math(self, element: Any, owner: str, local: dict[str, Expression] | None = None) -> Node:
        elements, place = self.elements, self.elements.place(element)

        def name(key: str) -> Expression:
            if local and key in local:
                return local[key]
            if key not in elements.names:
                raise InputError(f"{owner} uses '{key}', which is not declared", place)
            return self.value(key)

        scope = mathml.Scope(
            owner, place, name, self.time, self._special, self._compared, elements.functions, {}
        )
        result = mathml.read(element.getMath(), scope)
        check_size([result], place)
        return result

    def formula(self, element: Any, key: str, local: dict[str, Any] | None = None) -> Expression:
        owner = f"the <{element.getElementName()}> of '{key}'"
        return mathml.quantity(self.math(element, owner, local))

    def constant(self, wanted: str, value: Expression | None, place: Place | None) -> tree.Name:
        return self._constant(tree.Name(self.elements.fresh(wanted), 0, place), value)

    def _constant(self, name: tree.Name, value: Expression | None) -> tree.Name:
        self.model.constants.append((name, value))
        self._bodies[name.text] = value
        return name

    def input(self, name: tree.Name, kind: str, meaning: Expression | None = None) -> tree.Name:
        self.model.inputs.append(name)
        self._inputs.add(name.text)
        self.loose.setdefault(kind, []).append(name.text)
        if meaning is not None:
            self.model.meanings[name.text] = meaning
        return name

    def _special(self, call: tree.Call) -> Expression:
        """Return the value of a call such as delay or rateOf, or else an input for it."""
        function, arguments = call.function.text, call.arguments
        check_size([call], call.function.place)
        if (
            function == "delay"
            and not self.varying(arguments[0])
            and not self._had_past(arguments[0])
        ):
            return arguments[0]
        if function == "rateOf":
            try:
                return self.slope(arguments[0]) or ZERO
            except NoDerivativeError:
                pass

        def compute() -> Expression:
            stem, kind = _SPECIAL[function]
            if arguments and isinstance(arguments[0], tree.Name):
                stem = f"{arguments[0].text}_{stem}"
            elif count := len(self.loose.get(kind, ())):
                stem += str(count + 1)
            return self.input(tree.Name(self.elements.fresh(stem)), kind, call)

        # Two undefined values need not be equal.
        return self._once("call", write(call), compute) if arguments else compute()

    def _had_past(self, root: Expression) -> bool:
        """Tell whether a constant varies before the start, when its initial assignment holds."""
        return any(
            name in self._sampled
            or (body and self._once("past", name, partial(self._had_past, body)))
            for name in names_in(root)
            for body in [self._bodies.get(name)]
        )

    def _compared(self, side: Expression) -> Expression:
        """Replace a side that divides by 0 with an input, since in SBML 1/0 > 5 is true."""
        check_size([side], Place(self.model.source))
        if not (self._has_pole(side) or _computes_with_infinity(side)):
            return side
        name = tree.Name(self.elements.fresh("compared"))
        return self.input(name, "a compared term that uses INF or divides by 0", side)

    def _has_pole(self, node: Expression) -> bool:
        """Tell whether the file's values make it divide by 0, or take log(0), in every branch."""
        match node:
            case tree.Name(text) if (body := self.model.definitions.get(text)) is not None:
                return self._once("pole", text, lambda: self._has_pole(body))
            case tree.Reciprocal(x) | tree.Call(tree.Name("log"), (x,)) if self._is_zero(x):
                return True
            case tree.If():
                return False
        return any(map(self._has_pole, tree.children(node)))  # type: ignore[arg-type]

    def _is_zero(self, node: Expression) -> bool:
        match node:
            case tree.Name(text) if (body := self._bodies.get(text)) is not None:
                return self._once("zero", text, lambda: self._is_zero(body))
            case tree.Negation(inner) | tree.Power(inner):
                return self._is_zero(inner)
            case tree.Product(factors):
                return any(map(self._is_zero, factors))
            case tree.Sum(terms):
                return all(map(self._is_zero, terms))
        return node == ZERO

    def varying(self, root: Node) -> frozenset[str]:
        """Return the variables, inputs and time that a tree uses, also through definitions."""
        found: set[str] = set()
        for name in names_in(root):
            if (body := self.model.definitions.get(name)) is not None:
                found |= self._once("varying", name, partial(self.varying, body))
            elif name in self.keys or name in self._inputs or name == self.time.text:
                found.add(name)
        return frozenset(found)

    def is_unknown(self, name: str) -> bool:
        """Tell whether this is an input, or the solution of a rule that was not solved."""
        return name in self._inputs or self.keys.get(name) in self.implicit

    def value(self, key: str) -> Expression:
        """Declare an id once, and return its name. For INF or NaN, return that value."""
        return self._once("value", key, lambda: self._declare(key))

    def _declare(self, key: str) -> Expression:
        elements = self.elements
        element = elements.quantities.get(key) or elements.reactions[key]
        name = tree.Name(elements.names[key], 0, elements.place(element))
        if key in elements.reactions:
            return self._reaction(key, name)
        if key in elements.assigned:
            return self._define(name, self.formula(elements.assigned[key], key))
        if key in elements.algebraic:
            return self._algebraic(key, name)
        volume = self.volume(key)
        if key in elements.states:
            if volume and key not in elements.rate_rules and not self._is_smooth(volume):
                amount = self.amounts[key] = name._replace(text=elements.fresh(f"{key}_amount"))
                self.keys[amount.text] = key
                return self._define(name, tree.quotient(amount, volume, name.place))
            self.keys[name.text] = key
            return name
        if volume and self.varying(volume):
            # Its amount is fixed, so its concentration follows the volume.
            held = tree.Product(
                (self.start(key) or self._unknown_start(key), self.at_start(volume))
            )
            return self._define(name, tree.quotient(held, volume, name.place))
        if (start := self.start(key)) and not is_real(start):
            return start
        return self._constant(name, start)

    def _reaction(self, key: str, name: tree.Name) -> Expression:
        """Define a reaction's rate, or make it an input if it has no real formula."""
        reaction = self.elements.reactions[key]
        if reaction.isSetFast() and reaction.getFast():
            return self.input(name, "the rate of a fast reaction")
        if not (reaction.isSetKineticLaw() and reaction.getKineticLaw().isSetMath()):
            return self.input(name, "a rate that the file does not give")
        if _computes_with_infinity(law := self._rate_law(key, reaction.getKineticLaw())):
            return self.input(name, "a rate that uses INF", law)
        return self._define(name, law)

    def _define(self, name: tree.Name, body: Expression) -> Expression:
        if not is_real(body):
            return body
        self.model.definitions[name.text] = self._bodies[name.text] = body
        return name

    def _rate_law(self, key: str, law: Any) -> Expression:
        local = {}
        is_level_3 = self.elements.level > 2
        for parameter in (
            law.getListOfLocalParameters() if is_level_3 else law.getListOfParameters()
        ):
            value, name = self._attribute(parameter), parameter.getId()
            if value is None or isinstance(value, tree.Number):
                wanted = f"{key}_{name.removesuffix(LOCAL_SUFFIX)}"
                value = self.constant(wanted, value, self.elements.place(parameter))
            local[name] = value
        return self.formula(law, key, local)

    def _algebraic(self, key: str, name: tree.Name) -> Expression:
        """Solve a rule that is linear in its unknown, with a constant slope. Keep any other."""
        self.keys[name.text] = key
        self._known["value", key] = self.implicit[key] = name
        rule = self.implicit[key] = self.formula(self.elements.algebraic[key], key)
        unsolved = {self.elements.names[other] for other in self.implicit.keys() - {key}}
        try:
            slope = differentiate(rule, lambda n: ONE if n.text == name.text else None)
        except NoDerivativeError:
            return name
        rest = substituted(rule, {name.text: ZERO})
        if slope is None or self.varying(slope) or self.varying(rest) & {name.text, *unsolved}:
            return name
        if not self.elements.states:  # The rules are all the equations that there are.
            return name
        del self.keys[name.text], self.implicit[key]
        return self._define(name, tree.quotient(tree.Negation(rest), slope, name.place))

    def volume(self, key: str) -> Expression | None:
        """Return the volume that divides a species' amount, or None if none does."""
        species = self.elements.species.get(key)
        return (
            None if species is None or species.getHasOnlySubstanceUnits() else self._size(species)
        )

    def _size(self, species: Any) -> Expression | None:
        compartment = self.elements.quantities.get(key := species.getCompartment())
        if compartment is None or compartment.getElementName() != "compartment":
            cause = f"the species '{species.getId()}' has no compartment"
            raise InputError(cause, self.elements.place(species))
        rules = self.elements.initial, self.elements.assigned, self.elements.algebraic
        has_size = compartment.isSetSize() or any(key in known for known in rules)
        is_point = compartment.getSpatialDimensionsAsDouble() == 0
        return None if is_point and not (has_size and self.elements.level > 2) else self.value(key)

    def _attribute(self, element: Any) -> Expression | None:
        """Return the initial value in an element's own attributes."""
        for attribute in _ATTRIBUTES:
            if hasattr(element, f"isSet{attribute}") and getattr(element, f"isSet{attribute}")():
                value = mathml.number(getattr(element, f"get{attribute}")())
                is_amount = attribute == "InitialAmount"
                if (
                    not attribute.startswith("Initial")
                    or element.getHasOnlySubstanceUnits() == is_amount
                ):
                    return value
                if (size := self._size(element)) is None:
                    return value
                place = self.elements.place(element)
                return (
                    tree.quotient(value, size, place) if is_amount else tree.Product((value, size))
                )
        return None

    def start(self, key: str) -> Expression | None:
        """Return the initial value in terms of constants, if the file gives one."""
        elements = self.elements

        def compute() -> Expression | None:
            if key in elements.algebraic:
                return None
            if assignment := elements.initial.get(key):
                given: Expression | None = self.formula(assignment, key)
            else:
                given = self._attribute(elements.quantities[key])
            if given and self.varying(given):
                self._sampled.add(elements.names[key])
            is_missing = given == NOT_A_NUMBER and key in elements.states
            return None if given is None or is_missing else self.at_start(given)

        return self._once("start", key, compute)

    def _unknown_start(self, key: str) -> Expression:
        if key not in self.unknown_starts:
            self.unknown_starts[key] = self.constant(f"{key}_0", None, None)
        return self.unknown_starts[key]

    def at_start(self, root: Expression) -> Expression:
        """Return a tree's value at time 0, in terms of constants."""

        def initial(node: Expression) -> Expression | None:
            if not isinstance(node, tree.Name) or not self.varying(node):
                return None
            if node.text == self.time.text:
                return ZERO
            if (body := self.model.definitions.get(node.text)) is not None:
                return self._once("first", node.text, lambda: self.at_start(body))
            if (key := self.keys.get(node.text)) is None:
                return self._unknown_start(node.text)
            start = self.start(key) or self._unknown_start(key)
            volume = self.volume(key) if key in self.amounts else None
            return tree.Product((start, self.at_start(volume))) if volume else start

        result = tree.rewritten(root, initial)
        check_size([result], Place(self.model.source))
        return result

    def _is_smooth(self, root: Expression) -> bool:
        """Tell whether `slope` can differentiate a tree. This needs no rate of a variable."""

        def rate_of(name: tree.Name) -> Expression | None:
            body = self.model.definitions.get(name.text)
            if self.is_unknown(name.text) or (
                body and not self._once("smooth", name.text, lambda: self._is_smooth(body))
            ):
                raise NoDerivativeError
            return ONE if self.varying(name) else None

        try:
            differentiate(root, rate_of)
        except NoDerivativeError:
            return False
        return True

    def slope(self, root: Expression) -> Expression | None:
        """Return the derivative in time. None stands for zero."""

        def rate_of(name: tree.Name) -> Any:
            if (body := self.model.definitions.get(name.text)) is not None:
                return self._once("slope", name.text, lambda: self.slope(body))
            if name.text in self.keys:
                return self.rate(self.keys[name.text])
            return ONE if name.text == self.time.text else None

        if not self._is_smooth(root):
            raise NoDerivativeError
        return differentiate(root, rate_of)

    def rate(self, key: str) -> Expression | None:
        """Return the right side of a variable's equation. None stands for zero."""
        return self._once("rate", key, lambda: self._rate(key))

    def _rate(self, key: str) -> Expression | None:
        elements = self.elements
        if key in elements.rate_rules:
            rule = self.formula(elements.rate_rules[key], key)
            if self._has_pole(rule):  # Only a definition can be loosened to an input.
                return self._define(tree.Name(elements.fresh(f"{key}_rate")), rule)
            return rule
        terms = []
        for sign, reference, reaction in elements.uses.get(key, ()) if elements.reacts(key) else ():
            count, law = self._stoichiometry(reference, reaction), self.value(reaction)
            if isinstance(count, tree.Number):
                terms.append(tree.scaled(sign * count.value, law))
            else:
                terms.append(tree.scaled(sign, tree.Product((count, law))))
        place = elements.place(elements.quantities[key])
        if terms and (
            factor := elements.species[key].getConversionFactor()
            or elements.sbml.getConversionFactor()
        ):
            if factor not in elements.quantities:
                raise InputError(f"the conversion factor '{factor}' is not declared", place)
            terms = [tree.Product((self.value(factor), tree.Sum(tuple(terms))))]
        volume = None if key in self.amounts else self.volume(key)
        if volume and self.varying(volume) and (growth := self.slope(volume)):
            terms.append(tree.Negation(tree.Product((self.value(key), growth))))
        if not terms:
            return None
        change = tree.Sum(tuple(terms))
        return tree.quotient(change, volume, place) if volume else change

    def _stoichiometry(self, reference: Any, reaction: str) -> Expression:
        if reference.isSetStoichiometryMath() and reference.getStoichiometryMath().isSetMath():
            return self.formula(reference.getStoichiometryMath(), reaction)
        if self.elements.level > 2 and reference.isSetId():
            return self.value(reference.getId())
        if self.elements.level > 2 and not reference.isSetStoichiometry():
            name = f"{reaction}_{reference.getSpecies()}"
            return self.constant(name, None, self.elements.place(reference))
        value, bottom = mathml.number(reference.getStoichiometry()), reference.getDenominator()
        return value if bottom == 1 else tree.quotient(value, tree.Number(bottom))
