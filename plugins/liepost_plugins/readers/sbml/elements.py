"""The elements of an SBML model by their ids, and what determines each."""

from collections.abc import Iterable, Iterator
from typing import Any

import libsbml

from liepost.plugin import CONNECTIVES, InputError, Place, fresh_name, limits, tree


class Elements:
    """An index of a model. `quantities` are species, compartments, parameters, stoichiometries."""

    def __init__(self, sbml: Any, source: str) -> None:
        self.sbml, self.source, self.level = sbml, source, sbml.getLevel()
        reactions = [*sbml.getListOfReactions()]
        self.species = {s.getId(): s for s in sbml.getListOfSpecies()}
        uses = [
            (sign, reference, index)
            for index, r in enumerate(reactions)
            for sign, side in ((-1, r.getListOfReactants()), (1, r.getListOfProducts()))
            for reference in side
        ]
        references = [r for _, r, _ in uses if self.level > 2 and r.isSetId()]
        others = *sbml.getListOfCompartments(), *sbml.getListOfParameters(), *references
        everything = [*sbml.getListOfSpecies(), *others]
        self.quantities = {element.getId(): element for element in everything}
        self._by(everything + [r for r in reactions if r.isSetId()], "getId", "is declared twice")
        self.taken = {*self.quantities, *(r.getId() for r in reactions), *CONNECTIVES}
        keys = [r.getId() or self.fresh(f"reaction{i}") for i, r in enumerate(reactions)]
        self.reactions = dict(zip(keys, reactions, strict=True))
        self.uses: dict[str, list[tuple[int, Any, str]]] = {}
        for sign, reference, index in uses:
            self._check(reference.getSpecies(), reference, self.species)
            self.uses.setdefault(reference.getSpecies(), []).append((sign, reference, keys[index]))
        functions = {f.getId(): f for f in sbml.getListOfFunctionDefinitions()}
        self.functions = dict.fromkeys(self.taken) | functions
        self._read_rules()
        self.states = {key: self.quantities[key] for key in self._states()}
        ids = *self.quantities, *keys
        self.names = {key: self.fresh(key) if key in CONNECTIVES else key for key in ids}
        self.time = self.new_name("time" if "t" in self.taken else "t")

    def _read_rules(self) -> None:
        """Index the rules, initial assignments and events. Those without math have no effect."""
        rules = _with_math(self.sbml.getListOfRules())
        explicit = [rule for rule in rules if not rule.isAlgebraic()]
        setting = self._by(explicit, "getVariable", "has two rules")
        self.assigned = {key: rule for key, rule in setting.items() if rule.isAssignment()}
        self.rate_rules = {key: rule for key, rule in setting.items() if rule.isRate()}
        initial = _with_math(self.sbml.getListOfInitialAssignments())
        self.initial = self._by(initial, "getSymbol", "has two initial assignments")
        self.events = [
            (event, self._by(assignments, "getVariable", "is assigned twice by one event"))
            for event in self.sbml.getListOfEvents()
            if event.isSetTrigger() and event.getTrigger().isSetMath()
            if (assignments := _with_math(event.getListOfEventAssignments()))
        ]
        self.jumping = {key: a for _, assignments in self.events for key, a in assignments.items()}
        for key, user in (*setting.items(), *self.initial.items(), *self.jumping.items()):
            self._check(key, user, self.quantities)
        for key, rule in setting.items():
            if rule.isAssignment() and key in self.jumping:
                raise InputError(f"'{key}' is set both by a rule and by an event", self.place(rule))
            if rule.isRate() and key in self.uses and not self.species[key].getBoundaryCondition():
                cause = f"'{key}' is changed both by a rule and by reactions"
                raise InputError(cause, self.place(rule))
        self.algebraic = self._match([rule for rule in rules if rule.isAlgebraic()])

    def place(self, element: Any) -> Place:
        return Place(self.source, element.getLine())

    def fresh(self, wanted: str) -> str:
        self.taken.add(name := fresh_name(wanted, self.taken))
        return name

    def new_name(self, wanted: str, place: Place | None = None) -> tree.Name:
        return tree.Name(self.fresh(wanted), 0, place)

    def _by(self, elements: Iterable[Any], key: str, complaint: str) -> dict[str, Any]:
        """Index elements by what the method `key` returns. Refuse two with the same key."""
        found: dict[str, Any] = {}
        for element in elements:
            if found.setdefault(name := getattr(element, key)(), element) is not element:
                raise InputError(f"'{name}' {complaint}", self.place(element))
        return found

    def _check(self, key: str, user: Any, known: dict[str, Any]) -> None:
        if key not in known:
            cause = f"<{user.getElementName()}> names '{key}', which is not declared"
            raise InputError(cause, self.place(user))

    def reacts(self, key: str) -> bool:
        """Tell whether this is a species that reactions may change."""
        species = self.species.get(key)
        return species is not None and not (species.getConstant() or species.getBoundaryCondition())

    def _states(self) -> list[str]:
        """Return the quantities that get a differential equation."""
        unset = [k for k in self.quantities if k not in self.assigned and k not in self.algebraic]
        moving = [k for k in unset if k in self.rate_rules or k in self.jumping or self.reacts(k)]
        has_rate_rule = any(rule.isRate() for rule in self.sbml.getListOfRules())
        if moving or not (self.reactions or self.sbml.getNumEvents() or has_rate_rule):
            return moving
        # Its reactions and events move nothing, so all that may vary is at rest.
        return [key for key in unset if not self.quantities[key].getConstant()]

    def _match(self, rules: list[Any]) -> dict[str, Any]:
        """Return the rule of each quantity that an algebraic rule determines (Kuhn's matching)."""
        options = [*map(self._candidates, rules)]
        owner: dict[str, int] = {}

        def assign(index: int, seen: set[str], depth: int = 0) -> bool:
            limits.NESTING.check(depth, self.place(rules[index]))
            for key in sorted(options[index], key=owner.__contains__):
                if key not in seen:
                    seen.add(key)
                    if key not in owner or assign(owner[key], seen, depth + 1):
                        owner[key] = index
                        return True
            return False

        for index, rule in enumerate(rules):
            if not assign(index, set()):
                cause = "this <algebraicRule> has no quantity left to determine"
                raise InputError(cause, self.place(rule))
        for rule, keys in zip(rules, options, strict=True):
            if not owner.keys() >= set(keys):
                cause = f"this <algebraicRule> could determine any of {', '.join(keys)}"
                raise InputError(cause, self.place(rule), "mark the others as constant")
        return {key: rules[index] for key, index in owner.items()}

    def _candidates(self, rule: Any) -> list[str]:
        ids = (n.getName() for n in math_nodes(rule.getMath()) if n.getType() == libsbml.AST_NAME)
        return [*dict.fromkeys(filter(self._is_free, ids))]

    def _is_free(self, key: str) -> bool:
        is_set = key in self.assigned or key in self.rate_rules or key in self.jumping
        is_changed = is_set or (key in self.uses and self.reacts(key))
        return key in self.quantities and not (is_changed or self.quantities[key].getConstant())


def _with_math(elements: Iterable[Any]) -> list[Any]:
    return [element for element in elements if element.isSetMath()]


def math_nodes(root: Any) -> Iterator[Any]:
    """Yield the nodes of one of libSBML's trees, from left to right."""
    pending = [root]
    while pending:
        yield (node := pending.pop())
        pending += map(node.getChild, reversed(range(node.getNumChildren())))
