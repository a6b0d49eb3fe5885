"""Normal forms and total derivatives modulo a coherent system, in the whole space or on a slice.

A derivative is principal if it is a derivative of some rule's leader, and parametric otherwise.
The normal form of a polynomial has parametric derivatives only.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from operator import ge

from liepost.algebra.interfaces import PolynomialRing
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.errors import InputError, name_lines
from liepost.model.symbols import Derivative, Orders, shifted
from liepost.model.system import Rule, System

_FAR = 10**9


def covers(rule: Rule, orders: Orders) -> bool:
    """Whether differentiating the rule, within its slice, reaches these orders."""
    least = rule.leader.orders
    if not all(map(ge, orders, least)):
        return False
    return not rule.zeroed or all(orders[i] == least[i] for i in rule.zeroed)


class Jets:
    """The differential ring on the slice where the independent variables `zeroed` are 0."""

    def __init__(
        self,
        system: System,
        rules: Sequence[Rule],
        zeroed: frozenset[int] = frozenset(),
        family: dict[frozenset[int], Jets] | None = None,
    ) -> None:
        self.system, self.symbols, self.atoms = system, system.symbols, system.atoms
        self.rules, self.zeroed = rules, zeroed
        self.directions = [i for i in self.symbols.directions if i not in zeroed]
        self._family = {zeroed: self} if family is None else family
        self._rules_of: dict[str, list[Rule]] = {}
        for rule in sorted(rules, key=lambda rule: len(rule.zeroed)):
            if rule.zeroed <= zeroed:
                self._rules_of.setdefault(rule.leader.function, []).append(rule)
        self._values: dict[str, Polynomial | None] = {
            self.symbols.independent[i]: ZERO for i in zeroed
        }
        self._prolonged: dict[tuple[int, Orders], Polynomial] = {}
        self._derivatives: dict[tuple[str, int], Polynomial] = {}
        self._open: list[tuple[int, Orders]] = []
        self._at_origin: dict[str, Polynomial] = {}

    def on_slice(self, zeroed: Iterable[int]) -> Jets:
        key = frozenset(zeroed)
        if key not in self._family:
            self._family[key] = Jets(self.system, self.rules, key, self._family)
        return self._family[key]

    @cached_property
    def origin(self) -> Jets:
        return self.on_slice(self.symbols.directions)

    def rule_for(self, derivative: Derivative) -> Rule | None:
        for rule in self._rules_of.get(derivative.function, ()):
            if covers(rule, derivative.orders):
                return rule
        return None

    def value(self, name: str) -> Polynomial | None:
        """The variable's normal form; None if that is the variable itself."""
        if name not in self._values:
            derivative = self.symbols.derivatives.get(name)
            rule = derivative and self.rule_for(derivative)
            self._values[name] = (
                self.prolong(rule, derivative.orders) if rule and derivative else None
            )
        return self._values[name]

    def prolong(self, rule: Rule, orders: Orders) -> Polynomial:
        """The rule's right side in normal form, differentiated until its leader has `orders`."""
        if rule.zeroed != self.zeroed:
            return self.normal(self.on_slice(rule.zeroed).prolong(rule, orders))
        key = id(rule), orders
        if key not in self._prolonged:
            with self._guard(key):
                above = [i for i in self.directions if orders[i] > rule.leader.orders[i]]
                if above:
                    value = self.derive(
                        self.prolong(rule, shifted(orders, above[-1], -1)), above[-1]
                    )
                else:
                    value = self.normal(rule.value)
                    # An atom hides its argument from `normal`, and so could hide a cycle.
                    for name in (
                        self.atoms.leaves(self.atoms.within(value.variables)) if self.zeroed else ()
                    ):
                        self.value(name)
            self._prolonged[key] = value
        return self._prolonged[key]

    @contextmanager
    def _guard(self, key: tuple[int, Orders]) -> Iterator[None]:
        if key in self._open:
            cycle = {identity for identity, _ in self._open[self._open.index(key) :]}
            places = [rule.place for rule in self.rules if id(rule) in cycle]
            hint = "each right side must be computable from lower derivatives"
            raise InputError(f"circular initial data in {name_lines(places)}", places[0], hint)
        self._open.append(key)
        try:
            yield
        finally:
            self._open.pop()

    def normal(self, polynomial: Polynomial) -> Polynomial:
        values = {v: value for v in polynomial.variables if (value := self.value(v)) is not None}
        if values and (name := polynomial.as_variable()):
            return values[name]
        return polynomial.substitute(values) if values else polynomial

    def derivative(self, name: str, direction: int) -> Polynomial:
        """The total derivative of a variable, in normal form."""
        key = name, direction
        if key not in self._derivatives:
            if derivative := self.symbols.derivatives.get(name):
                image = self.normal(self.system.variable(derivative.shifted(direction)))
            elif name in self.atoms and not self.system.notation.is_constant(name):
                image = Polynomial.dot(
                    (self.normal(slope), self.derive(self.normal(argument), direction))
                    for slope, argument in self.atoms.differential(name)
                )
            else:
                image = ONE if name == self.symbols.independent[direction] else ZERO
            self._derivatives[key] = image
        return self._derivatives[key]

    def derive(self, polynomial: Polynomial, direction: int) -> Polynomial:
        return polynomial.derive(lambda name: self.derivative(name, direction))

    def field(self, names: Iterable[str], direction: int) -> dict[str, Polynomial]:
        return {name: image for name in names if (image := self.derivative(name, direction))}

    def derive_all(
        self, polynomials: Sequence[Polynomial], direction: int, ring: PolynomialRing
    ) -> list[Polynomial]:
        return ring.derive(polynomials, self.field(variables_of(polynomials), direction))

    def is_bounded(self, name: str, direction: int) -> bool:
        """Whether only finitely many of its derivatives in this direction are parametric."""
        derivative = self.symbols.derivatives.get(name)
        return derivative is None or self.rule_for(derivative.shifted(direction, _FAR)) is not None

    def closure(self, names: Iterable[str]) -> set[str] | None:
        """All variables that differentiating these can produce; None if there is no end to them."""
        found = set(names)
        pending = list(found)
        while pending:
            name = pending.pop()
            if not all(self.is_bounded(name, i) for i in self.directions):
                return None
            reached = variables_of(self.derivative(name, i) for i in self.directions)
            if name in self.atoms:
                reached |= self.normal(self.atoms[name].argument).variables
            pending += reached - found
            found |= reached
        return found

    def parametric(self, order: int | None = None) -> list[str] | None:
        """The parametric derivatives up to an order; without one all, or None if infinite."""
        layer = [Derivative(f, self.symbols.no_orders) for f in self.symbols.functions]
        highest = max((sum(rule.leader.orders) for rule in self.rules), default=0)
        found: list[str] = []
        total = 0
        while layer and (order is None or total <= order):
            free = [self.symbols.name(d) for d in layer if self.rule_for(d) is None]
            if order is None and not all(
                self.is_bounded(v, i) for v in free for i in self.symbols.directions
            ):
                return None
            if not free and total > highest * len(self.symbols.independent):
                break
            found += free
            # Data on a slice can fix u and leave u_t free, so only the main rules end a ray.
            alive = [d for d in layer if not (rule := self.rule_for(d)) or rule.zeroed]
            layer = list(
                dict.fromkeys(d.shifted(i) for d in alive for i in self.symbols.directions)
            )
            total += 1
        return sorted(found, key=self.system.notation.position)

    def at_origin(self, polynomial: Polynomial) -> Polynomial:
        """The value at the origin, in terms of the free initial data. Atoms are evaluated too."""
        values = {}
        for name in self.atoms.leaves(polynomial.variables):
            if (value := self.origin.value(name)) is not None:
                if name not in self._at_origin:
                    self._at_origin[name] = self.at_origin(value)
                values[name] = self._at_origin[name]
        return self.atoms.substitute(polynomial, values) if values else polynomial
