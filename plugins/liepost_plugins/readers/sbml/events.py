"""SBML's events as jumps. A jump may happen whenever its condition holds, so it covers every order
and timing of the events, and more.

An event may be carried out in another state than the one that triggered it: after a delay, or
after other events of the same instant. Then its trigger is no condition, and a value that it took
at its trigger is an input.
"""

from collections import Counter
from typing import Any

from liepost.plugin import Event, Expression, Formula, When, tree
from liepost_plugins.readers.sbml.mathml import condition, is_switch
from liepost_plugins.readers.sbml.quantities import Quantities
from liepost_plugins.readers.traversal import nodes
from liepost_plugins.readers.trees import ONE, TRUE, both, either, negated, times

_CLOSED = {"<": "<=", ">": ">=", "<=": "<=", ">=": ">=", "=": "="}
_OPEN = {"<": "<", ">": ">", "<=": "<", ">=": ">", "!=": "!="}
_TAKEN_EARLY = "a value that an event took at its trigger"


class Events:
    def __init__(self, quantities: Quantities, variables: dict[str, str]) -> None:
        self.quantities, self.variables = quantities, variables
        # The concentrations that change when an event assigns to a variable of their volume.
        self.diluted: dict[str, list[str]] = {}
        for key in variables if quantities.events else ():
            is_concentration = key in quantities.states and key not in quantities.amounts
            if is_concentration and (volume := quantities.volume(key)):
                for name in quantities.varying(volume):
                    self.diluted.setdefault(name, []).append(key)

    def jumps(self) -> list[When]:
        events = self.quantities.events
        writers = Counter(name for _, assignments in events for name in self._written(assignments))
        return [self._jump(number, *event, writers) for number, event in enumerate(events)]

    def _diluted_by(self, assignments: dict[str, Any]) -> list[str]:
        keys = (k for key in assignments for k in self.diluted.get(self.variables[key], ()))
        return [*dict.fromkeys(keys)]

    def _written(self, assignments: dict[str, Any]) -> set[str]:
        return {self.variables[key] for key in (*assignments, *self._diluted_by(assignments))}

    def _jump(
        self, number: int, event: Any, assignments: dict[str, Any], writers: Counter[str]
    ) -> When:
        """Return the jump of an event. `writers` counts the events that write each name."""
        details, own = self._details(event, number), self._written(assignments)
        quantities, place = self.quantities, self.quantities.place(event)
        is_overtaken = any(writers[name] > (name in own) for name in self._reads(details.trigger))
        # An overtaken event may be triggered again before it is carried out.
        spared = set() if is_overtaken else own
        diluted = self._diluted_by(assignments)
        is_scaled = bool(diluted or assignments.keys() & quantities.amounts.keys())
        values, is_early = {}, False
        for key, assignment in assignments.items():
            value = quantities.formula(assignment, key)
            reads = self._reads(value) if details.values_at_trigger else set()
            if any(details.delay or writers[name] > (name in spared) for name in reads):
                is_early = True
                # If it overwrites all that the others write, it is as if they had not happened.
                if details.delay or is_scaled or len(writers) > len(own):
                    name = quantities.new_name(f"{details.name}_{key}", place)
                    value = quantities.input(name, _TAKEN_EARLY, value)
            values[key] = value
        is_late = details.delay or (is_overtaken and details.persistent)
        guard = TRUE if is_late else self._closure(details.trigger)
        if is_scaled:  # Volumes and amounts are read when the event is carried out.
            details = details._replace(values_at_trigger=False)
        changes = self._changes(values, diluted)
        pairs = tuple((tree.Name(name, 0, place), value) for name, value in changes.items())
        return When(guard, pairs, place, None if is_scaled and is_early else details)

    def _reads(self, root: tree.Node) -> set[str]:
        """Return the variables that this depends on: all of them, if it has an unknown part."""
        unseen = self.quantities.keys if self.quantities.has_unknown(root) else ()
        return {*self.quantities.varying(root), *unseen}

    def _details(self, event: Any, number: int) -> Event:
        name, trigger = event.getId() or self.quantities.fresh(f"event{number}"), event.getTrigger()
        delay, priority = (
            self.quantities.formula(part, name) if part and part.isSetMath() else None
            for part in (event.getDelay(), event.getPriority())
        )
        formula = condition(self.quantities.math(trigger, f"the <trigger> of '{name}'"))
        flags = trigger.getInitialValue(), trigger.getPersistent()
        return Event(name, formula, delay, priority, *flags, event.getUseValuesFromTriggerTime())

    def _changes(self, values: dict[str, Expression], diluted: list[str]) -> dict[str, Expression]:
        """Return the new values. An event sets amounts by the old volumes, and keeps the others."""
        quantities = self.quantities
        changes = {self.variables[key]: value for key, value in values.items()}
        for key in values.keys() & quantities.amounts.keys():
            changes[self.variables[key]] = times(values[key], self._volume(key))
        assigned = dict(changes)

        def afterwards(node: Expression) -> Expression | None:
            if isinstance(node, tree.Name) and quantities.varying(node) & assigned.keys():
                body = quantities.definitions.get(node.text)
                return assigned[node.text] if body is None else tree.rewritten(body, afterwards)
            return None

        for key in diluted:
            name, volume = self.variables[key], self._volume(key)
            amount = times(assigned.get(name, tree.Name(name)), volume)
            changes[name] = tree.quotient(amount, tree.rewritten(volume, afterwards))
        return changes

    def _volume(self, key: str) -> Expression:
        return self.quantities.volume(key) or ONE

    def _closure(self, formula: Formula, holds: bool = True) -> Formula:
        """Return what holds at the instant when a trigger turns true: x > 1 fires at x = 1."""
        if isinstance(formula, tree.Connective):
            if formula.operator == "not":
                return self._closure(formula.parts[0], not holds)
            join = both if (formula.operator == "and") == holds else either
            return join(*(self._closure(part, holds) for part in formula.parts))
        relation = (_CLOSED if holds else _OPEN).get(formula.relation)
        parts = nodes(formula, through=self.quantities.definitions)
        has_step = any(is_switch(part, ("floor", "ceil")) for part in parts)
        if relation is None or has_step or self.quantities.has_unknown(formula):
            return TRUE
        closed = formula._replace(relation=relation)
        return closed if holds else negated(closed)
