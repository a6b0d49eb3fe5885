"""The value, the initial value and the rate of change of each quantity of an SBML model.

A species' variable is its concentration, unless it has only substance units or no volume. What a
rule sets is a definition, and so is the rate of each reaction. What the model language cannot say,
such as a delayed term, is an input: any function of time.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from liepost.plugin import Expression, InputError, Model, Place, limits, tree
from liepost_plugins.readers.sbml import mathml
from liepost_plugins.readers.sbml.calculus import differentiate, is_kink
from liepost_plugins.readers.sbml.elements import Elements
from liepost_plugins.readers.sbml.mathml import INFINITY, NOT_A_NUMBER
from liepost_plugins.readers.sbml.scaling import LOCAL_SUFFIX
from liepost_plugins.readers.traversal import check_size, names_in, nodes, shape, substituted
from liepost_plugins.readers.trees import ONE, ZERO, plus, times

Answer = TypeVar("Answer")
Method = TypeVar("Method", bound=Callable[..., Any])

_ATTRIBUTES = ("Value", "Size", "Stoichiometry", "InitialConcentration", "InitialAmount")
_SPECIAL = {
    "delay": ("delayed", "a delayed term"),
    "rateOf": ("rate", "the rate of a quantity that is not smooth"),
    "factorial": ("factorial", "a factorial"),
    "notanumber": ("undefined", "an undefined value"),
}


def is_real(*roots: tree.Node) -> bool:
    return not any(node in (INFINITY, NOT_A_NUMBER) for node in nodes(*roots))


def _computes_with_infinity(root: Expression) -> bool:
    """Tell whether INF or NaN is an operand, as in x/INF, and not the whole formula."""
    bare = root.operand if isinstance(root, tree.Negation) else root
    return bare not in (INFINITY, NOT_A_NUMBER) and not is_real(root)


def _once(method: Method) -> Method:
    """Make a method compute its answer once for each name, and refuse one that needs itself."""

    def remembering(self: "Quantities", name: str, *more: Any) -> Any:
        if (key := (method.__name__, name, *more)) not in self.known:
            if key in self.open:
                raise InputError(f"circular definition of '{name}'", self.file)
            limits.NESTING.check(len(self.open), self.file)
            self.open.add(key)
            try:
                self.known[key] = method(self, name, *more)
            finally:
                self.open.remove(key)
        return self.known[key]

    return cast(Method, remembering)


class Quantities(Elements):
    """A model's quantities. Each is worked out when first needed, and then declared in `model`."""

    def __init__(self, sbml: Any, source: str) -> None:
        super().__init__(sbml, source)
        self.model, self.file = Model(source), Place(source)
        self.definitions = self.model.definitions
        # The id behind each variable, and the variables that are amounts in place of an id.
        self.keys: dict[str, str] = {}
        self.amounts: dict[str, tree.Name] = {}
        self.implicit: dict[str, Expression] = {}
        # For each kind of thing that the model does not follow, the names that stand for it.
        self.loose: dict[str, list[str]] = {}
        self.unknown_starts: dict[str, tree.Name] = {}
        self._inputs: set[str] = set()
        self._bodies: dict[str, Any] = {}  # of constants and definitions
        self._sampled: set[str] = set()  # what starts at the value of something that varies
        self._calls: dict[object, tree.Name] = {}
        self.known: dict[object, Any] = {}
        self.open: set[object] = set()

    @_once
    def _of_body(self, name: str, function: Callable[[Expression], Answer]) -> Answer:
        """Apply a function to the formula of a definition or a constant."""
        return function(self._bodies[name])

    def math(self, element: Any, owner: str, local: Mapping[str, Expression] = {}) -> tree.Node:
        place = self.place(element)

        def name(key: str) -> Expression:
            if key in local:
                return local[key]
            if key not in self.names:
                raise InputError(f"{owner} uses '{key}', which is not declared", place)
            return self.value(key)

        meanings = name, self.time, self._special, self._compared, self.functions
        result = mathml.read(element.getMath(), mathml.Scope(owner, place, *meanings, {}))
        check_size(result, place)
        return result

    def formula(self, element: Any, key: str, local: Mapping[str, Expression] = {}) -> Expression:
        owner = f"the <{element.getElementName()}> of '{key}'"
        return mathml.quantity(self.math(element, owner, local))

    def _constant(self, name: tree.Name, value: Expression | None = None) -> tree.Name:
        self.model.constants.append((name, value))
        self._bodies[name.text] = value
        return name

    def input(self, name: tree.Name, kind: str, meaning: Expression | None = None) -> tree.Name:
        self.model.inputs.append(name)
        self._inputs.add(name.text)
        self.loose.setdefault(kind, []).append(name.text)
        if meaning:
            self.model.meanings[name.text] = meaning
        return name

    def _special(self, call: tree.Call) -> Expression:
        """Return the value of a call such as delay or rateOf, or else an input for it."""
        function, arguments = call.function.text, call.arguments
        check_size(call, call.function.place)
        if function == "delay" and not (self.varying(arguments[0]) or self._had_past(arguments[0])):
            return arguments[0]
        if function == "rateOf" and self._is_smooth(arguments[0]):
            return self.slope(arguments[0]) or ZERO
        # Two undefined values need not be equal.
        if (key := shape(call)) not in self._calls or not arguments:
            stem, kind = _SPECIAL[function]
            if arguments and isinstance(arguments[0], tree.Name):
                stem = f"{arguments[0].text}_{stem}"
            elif count := len(self.loose.get(kind, ())):
                stem += str(count + 1)
            self._calls[key] = self.input(self.new_name(stem), kind, call)
        return self._calls[key]

    def _had_past(self, root: Expression) -> bool:
        """Tell whether a constant varies before the start, when its initial assignment holds."""
        return not self._sampled.isdisjoint(names_in(root, through=self._bodies))

    def _compared(self, side: Expression) -> Expression:
        """Replace a side that divides by 0 with an input, since in SBML 1/0 > 5 is true."""
        check_size(side, self.file)
        if not (self._has_pole(side) or _computes_with_infinity(side)):
            return side
        name = self.new_name("compared")
        return self.input(name, "a compared term that uses INF or divides by 0", side)

    def _has_pole(self, node: Expression) -> bool:
        """Tell whether the file's values make it divide by 0, or take log(0), in every branch."""
        match node:
            case tree.Name(text) if text in self.definitions:
                return self._of_body(text, self._has_pole)
            case tree.Reciprocal(x) | tree.Call(tree.Name("log"), (x,)) if self._is_zero(x):
                return True
            case tree.If():
                return False
        return any(map(self._has_pole, tree.children(node)))  # type: ignore[arg-type]

    def _is_zero(self, node: Expression) -> bool:
        match node:
            case tree.Name(text) if self._bodies.get(text):
                return self._of_body(text, self._is_zero)
            case tree.Negation(inner) | tree.Power(inner):
                return self._is_zero(inner)
            case tree.Product(factors):
                return any(map(self._is_zero, factors))
            case tree.Sum(terms):
                return all(map(self._is_zero, terms))
        return node == ZERO

    def varying(self, *roots: tree.Node) -> set[str]:
        """Return the variables, inputs and time that the trees use, also through definitions."""
        found: set[str] = set()
        for name in names_in(*roots):
            if name in self.definitions:
                found |= self._of_body(name, self.varying)
            elif name in self.keys or name in self._inputs or name == self.time.text:
                found.add(name)
        return found

    def has_unknown(self, root: tree.Node) -> bool:
        """Tell whether a tree depends on an input, or on a rule that was not solved."""
        names = names_in(root, through=self.definitions)
        return any(n in self._inputs or self.keys.get(n) in self.implicit for n in names)

    @_once
    def value(self, key: str) -> Expression:
        """Declare an id once, and return its name. For INF or NaN, return that value."""
        element = self.quantities.get(key) or self.reactions[key]
        name = tree.Name(self.names[key], 0, self.place(element))
        if key in self.reactions:
            return self._reaction(key, name)
        if key in self.assigned:
            return self._define(name, self.formula(self.assigned[key], key))
        if key in self.algebraic:
            return self._algebraic(key, name)
        volume = self.volume(key)
        if key in self.states:
            if volume and key not in self.rate_rules and not self._is_smooth(volume):
                amount = self.amounts[key] = self.new_name(f"{key}_amount", name.place)
                self.keys[amount.text] = key
                return self._define(name, tree.quotient(amount, volume, name.place))
            self.keys[name.text] = key
            return name
        if volume and self.varying(volume):
            # Its amount is fixed, so its concentration follows the volume.
            held = times(self.start(key) or self._unknown_start(key), self.at_start(volume))
            return self._define(name, tree.quotient(held, volume, name.place))
        if (start := self.start(key)) and not is_real(start):
            return start
        return self._constant(name, start)

    def _reaction(self, key: str, name: tree.Name) -> Expression:
        """Define a reaction's rate, or make it an input if it has no real formula."""
        reaction = self.reactions[key]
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
        self.definitions[name.text] = self._bodies[name.text] = body
        return name

    def _rate_law(self, key: str, law: Any) -> Expression:
        local = {}
        listed = law.getListOfLocalParameters if self.level > 2 else law.getListOfParameters
        for parameter in listed():
            value, name = self._attribute(parameter), parameter.getId()
            if value is None or isinstance(value, tree.Number):
                wanted = f"{key}_{name.removesuffix(LOCAL_SUFFIX)}"
                value = self._constant(self.new_name(wanted, self.place(parameter)), value)
            local[name] = value
        return self.formula(law, key, local)

    def _algebraic(self, key: str, name: tree.Name) -> Expression:
        """Solve a rule that is linear in its unknown, with a constant slope. Keep any other."""
        self.keys[name.text] = key
        self.known["value", key] = self.implicit[key] = name
        rule = self.implicit[key] = self.formula(self.algebraic[key], key)
        unsolved = {self.names[other] for other in self.implicit.keys() - {key}}
        # Without other equations, the rules are all that there are.
        if not self.states or name.text in names_in(*filter(is_kink, nodes(rule))):
            return name
        slope = differentiate(rule, lambda n: ONE if n.text == name.text else None)
        rest = substituted(rule, {name.text: ZERO})
        if slope is None or self.varying(slope) or self.varying(rest) & {name.text, *unsolved}:
            return name
        del self.keys[name.text], self.implicit[key]
        return self._define(name, tree.quotient(tree.Negation(rest), slope, name.place))

    def volume(self, key: str) -> Expression | None:
        """Return the volume that divides a species' amount, or None if none does."""
        species = self.species.get(key)
        return self._size(species) if species and not species.getHasOnlySubstanceUnits() else None

    def _size(self, species: Any) -> Expression | None:
        compartment = self.quantities.get(key := species.getCompartment())
        if compartment is None or compartment.getElementName() != "compartment":
            cause = f"the species '{species.getId()}' has no compartment"
            raise InputError(cause, self.place(species))
        rules = self.initial, self.assigned, self.algebraic
        has_size = compartment.isSetSize() or any(key in known for known in rules)
        is_point = compartment.getSpatialDimensionsAsDouble() == 0
        return None if is_point and not (has_size and self.level > 2) else self.value(key)

    def _attribute(self, element: Any) -> Expression | None:
        """Return the initial value in an element's own attributes."""
        given = next((a for a in _ATTRIBUTES if getattr(element, f"isSet{a}", bool)()), None)
        if given is None:
            return None
        value, is_amount = mathml.number(getattr(element, f"get{given}")()), "Amount" in given
        needs_size = given.startswith("Initial") and element.getHasOnlySubstanceUnits() != is_amount
        if not (needs_size and (size := self._size(element))):
            return value
        place = self.place(element)
        return tree.quotient(value, size, place) if is_amount else times(value, size)

    @_once
    def start(self, key: str) -> Expression | None:
        """Return the initial value in terms of constants, if the file gives one."""
        if key in self.algebraic:
            return None
        rule = self.initial.get(key)
        given = self.formula(rule, key) if rule else self._attribute(self.quantities[key])
        if given and self.varying(given):
            self._sampled.add(self.names[key])
        is_missing = given == NOT_A_NUMBER and key in self.states
        return None if given is None or is_missing else self.at_start(given)

    def _unknown_start(self, key: str) -> Expression:
        if key not in self.unknown_starts:
            self.unknown_starts[key] = self._constant(self.new_name(f"{key}_0"))
        return self.unknown_starts[key]

    def at_start(self, root: Expression) -> Expression:
        """Return a tree's value at time 0, in terms of constants."""

        def initial(node: Expression) -> Expression | None:
            if not isinstance(node, tree.Name) or not self.varying(node):
                return None
            if node.text == self.time.text:
                return ZERO
            if node.text in self.definitions:
                return self._of_body(node.text, self.at_start)
            if (key := self.keys.get(node.text)) is None:
                return self._unknown_start(node.text)
            start = self.start(key) or self._unknown_start(key)
            volume = self.volume(key) if key in self.amounts else None
            return times(start, self.at_start(volume)) if volume else start

        result = tree.rewritten(root, initial)
        check_size(result, self.file)
        return result

    def _is_smooth(self, root: Expression) -> bool:
        """Tell whether `slope` can differentiate a tree. This needs no rate of a variable."""
        if (name := tree.bare_name(root)) in self.definitions:
            return self._of_body(name, self._is_smooth)
        kinks = filter(is_kink, nodes(root, through=self.definitions))
        return not (self.has_unknown(root) or self.varying(*kinks))

    def slope(self, root: Expression) -> Expression | None:
        """Return the derivative in time of a smooth tree. None stands for zero."""

        def rate_of(name: tree.Name) -> Any:
            if name.text in self.definitions:
                return self._of_body(name.text, self.slope)
            if name.text in self.keys:
                return self.rate(self.keys[name.text])
            return ONE if name.text == self.time.text else None

        return differentiate(root, rate_of)

    @_once
    def rate(self, key: str) -> Expression | None:
        """Return the right side of a variable's equation. None stands for zero."""
        if key in self.rate_rules:
            rule = self.formula(self.rate_rules[key], key)
            if self._has_pole(rule):  # Only a definition can be loosened to an input.
                return self._define(self.new_name(f"{key}_rate"), rule)
            return rule
        terms = []
        for sign, reference, reaction in self.uses.get(key, ()) if self.reacts(key) else ():
            count, law = self._stoichiometry(reference, reaction), self.value(reaction)
            if isinstance(count, tree.Number):
                terms.append(tree.scaled(sign * count.value, law))
            else:
                terms.append(tree.scaled(sign, times(count, law)))
        place = self.place(self.quantities[key])
        if terms and (
            factor := self.species[key].getConversionFactor() or self.sbml.getConversionFactor()
        ):
            if factor not in self.quantities:
                raise InputError(f"the conversion factor '{factor}' is not declared", place)
            terms = [times(self.value(factor), plus(*terms))]
        volume = None if key in self.amounts else self.volume(key)
        if volume and self.varying(volume) and (growth := self.slope(volume)):
            terms.append(tree.Negation(times(self.value(key), growth)))
        if not terms:
            return None
        return tree.quotient(plus(*terms), volume, place) if volume else plus(*terms)

    def _stoichiometry(self, reference: Any, reaction: str) -> Expression:
        if reference.isSetStoichiometryMath() and reference.getStoichiometryMath().isSetMath():
            return self.formula(reference.getStoichiometryMath(), reaction)
        if self.level > 2 and reference.isSetId():
            return self.value(reference.getId())
        if self.level > 2 and not reference.isSetStoichiometry():
            name = f"{reaction}_{reference.getSpecies()}"
            return self._constant(self.new_name(name, self.place(reference)))
        value, bottom = mathml.number(reference.getStoichiometry()), reference.getDenominator()
        return value if bottom == 1 else tree.quotient(value, tree.Number(bottom))
