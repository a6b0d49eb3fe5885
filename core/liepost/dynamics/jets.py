"""Normal forms and total derivatives modulo a coherent system, in the whole space or on a slice.

A derivative is principal if it is a derivative of some rule's leader, and parametric otherwise.
The normal form of a polynomial has parametric derivatives only, inside its atoms too.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from operator import ge

from liepost import tuning
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Backend, PolynomialRing
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.atoms.identities import identities
from liepost.dynamics.system import PolynomialSystem, Rule
from liepost.errors import InputError, UndefinedError, name_lines
from liepost.language.symbols import Derivative, Orders, shifted

_FAR = 10**9


def covers(rule: Rule, orders: Orders) -> bool:
    """Tell whether differentiating the rule, within its slice, reaches these orders."""
    least = rule.leader.orders
    if not all(map(ge, orders, least)):
        return False
    return not rule.zeroed or all(orders[i] == least[i] for i in rule.zeroed)


class Jets:
    """The differential ring on the slice where the variables `zeroed` are at their origin.

    >>> import liepost as lp
    >>> heat = lp.parse("independent t, x\\nu_t = u_xx")
    >>> jets = Jets(heat, heat.solved, lp.get_backend().ring)
    >>> heat.notation.write(jets.normal(heat.variable(Derivative("u", (2, 0)))))
    'u_xxxx'
    """

    def __init__(
        self,
        system: PolynomialSystem,
        rules: Sequence[Rule],
        ring: PolynomialRing,
        zeroed: frozenset[int] = frozenset(),
        family: dict[frozenset[int], Jets] | None = None,
    ) -> None:
        self.system, self.symbols, self.atoms = system, system.symbols, system.atoms
        self.rules, self.ring, self.zeroed = rules, ring, zeroed
        self.directions = [i for i in self.symbols.directions if i not in zeroed]
        self._family = {zeroed: self} if family is None else family
        self._rules_of: dict[str, list[Rule]] = {}
        for rule in sorted(rules, key=lambda rule: len(rule.zeroed)):
            if rule.zeroed <= zeroed:
                self._rules_of.setdefault(rule.leader.function, []).append(rule)
        self._values: dict[str, Polynomial | None] = {
            self.symbols.independent[i]: system.origin[i] for i in zeroed
        }
        self._prolonged: dict[tuple[int, Orders], Polynomial] = {}
        self._derivatives: dict[tuple[str, int], Polynomial] = {}
        self._open: list[tuple[int, Orders]] = []

    def on_slice(self, zeroed: Iterable[int]) -> Jets:
        key = frozenset(zeroed)
        if key not in self._family:
            self._family[key] = Jets(self.system, self.rules, self.ring, key, self._family)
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
        """Return the variable's normal form, or None if that is the variable itself."""
        if name not in self._values:
            if derivative := self.symbols.derivatives.get(name):
                rule = self.rule_for(derivative)
                self._values[name] = self.prolong(rule, derivative.orders) if rule else None
            else:
                self._values[name] = self._rewritten(name) if name in self.atoms else None
        return self._values[name]

    def _rewritten(self, atom: str) -> Polynomial | None:
        """Return the atom with its arguments in normal form, or None if they already are."""
        if self.zeroed and (everywhere := self.on_slice(()).value(atom)) is not None:
            return self.normal(everywhere)
        if not self._values_of(self.atoms[atom].inputs):
            return None
        values = self._values_of(self.atoms.leaves([atom]))
        try:
            return self.atoms.substitute(Polynomial.variable(atom), values)
        except UndefinedError as error:
            where = "" if self.zeroed else ", by the equations"
            raise UndefinedError(f"{error.cause} in {atom}{where}") from None

    def _values_of(self, names: Iterable[str]) -> dict[str, Polynomial]:
        return {v: value for v in names if (value := self.value(v)) is not None}

    def prolong(self, rule: Rule, orders: Orders) -> Polynomial:
        """Differentiate the rule until its leader has `orders`, and return its normal value."""
        key = id(rule), orders
        if key not in self._prolonged:
            with self.guard(rule, orders):
                above = [i for i in self.directions if orders[i] > rule.leader.orders[i]]
                if rule.zeroed != self.zeroed:
                    value = self.normal(self.on_slice(rule.zeroed).prolong(rule, orders))
                elif above:
                    lower = self.prolong(rule, shifted(orders, above[-1], -1))
                    if self.system.is_hybrid:
                        self._check_smooth(rule, lower)
                    value = self.derive(lower, above[-1])
                else:
                    value = self.normal(rule.value)
            self._prolonged[key] = value
        return self._prolonged[key]

    def _check_smooth(self, rule: Rule, value: Polynomial) -> None:
        if abrupt := sorted(filter(self.system.is_abrupt, value.variables)):
            name = self.symbols.name(rule.leader)
            cause = f"{name} has no derivative, since it depends on the switch or input {abrupt[0]}"
            raise InputError(cause, rule.place)

    @contextmanager
    def guard(self, rule: Rule, orders: Orders) -> Iterator[None]:
        """Raise an `InputError` if computing this derivative needs its own value."""
        key = id(rule), orders
        if key in self._open:
            cycle = {identity for identity, _ in self._open[self._open.index(key) :]}
            places = [rule.place for rule in self.rules if id(rule) in cycle and rule.zeroed]
            hint = "each right side must be computable from lower derivatives"
            cause = f"circular initial data in {name_lines(places)}"
            raise InputError(cause, next(iter(places), rule.place), hint)
        self._open.append(key)
        try:
            yield
        finally:
            self._open.pop()

    def normal(self, polynomial: Polynomial) -> Polynomial:
        values = self._values_of(polynomial.variables)
        if not values:
            return polynomial
        if name := polynomial.as_variable():
            return values[name]
        return self.substitute(polynomial, values)

    def substitute(self, polynomial: Polynomial, values: Mapping[str, Polynomial]) -> Polynomial:
        """Substitute through the backend, unless the polynomial is too short to repay that."""
        if len(polynomial) < tuning.JETS_LEAST_TERMS_FOR_RING:
            return polynomial.substitute(values)
        return self.ring.substitute([polynomial], values)[0]

    def normal_all(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        values = self._values_of(variables_of(polynomials))
        return self.ring.substitute(polynomials, values) if values else list(polynomials)

    def normal_atoms(self, names: Iterable[str]) -> list[str]:
        """Return the atoms in the normal forms of these atoms."""
        atoms = self.atoms.within(names)
        values = self._values_of(atoms)
        if not values:
            return atoms
        return self.atoms.within({*atoms} - values.keys() | variables_of(values.values()))

    def derivative(self, name: str, direction: int) -> Polynomial:
        """Return a variable's total derivative in normal form. Switches and inputs stand still."""
        key = name, direction
        if key not in self._derivatives:
            if derivative := self.symbols.derivatives.get(name):
                image = self.normal(self.system.variable(derivative.shifted(direction)))
            elif name in self.atoms and (rewritten := self.value(name)) is not None:
                image = self.derive(rewritten, direction)
            elif name in self.atoms and not self.system.notation.is_constant(name):
                image = Polynomial.dot(
                    (slope, self.derive(argument, direction))
                    for slope, argument in self.atoms.differential(name)
                )
            else:
                image = ONE if name == self.symbols.independent[direction] else ZERO
            self._derivatives[key] = image
        return self._derivatives[key]

    def derive(self, polynomial: Polynomial, direction: int) -> Polynomial:
        if len(polynomial) < tuning.JETS_LEAST_TERMS_FOR_RING:
            return polynomial.derive(lambda name: self.derivative(name, direction))
        return self.derive_all([polynomial], direction)[0]

    def field(self, names: Iterable[str], direction: int) -> dict[str, Polynomial]:
        return {name: image for name in names if (image := self.derivative(name, direction))}

    def derive_all(self, polynomials: Sequence[Polynomial], direction: int) -> list[Polynomial]:
        return self.ring.derive(polynomials, self.field(variables_of(polynomials), direction))

    def all_derivatives(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """Return the first derivatives of the polynomials in every direction."""
        return [p for i in self.directions for p in self.derive_all(polynomials, i)]

    def is_bounded(self, name: str, direction: int) -> bool:
        """Tell whether only finitely many derivatives in this direction are parametric."""
        derivative = self.symbols.derivatives.get(name)
        return derivative is None or self.rule_for(derivative.shifted(direction, _FAR)) is not None

    def is_endless(self, name: str) -> bool:
        """Tell whether the variable is an atom whose every derivative is a new atom."""
        return any(min(f.orders) >= 0 for f in self.atoms.unspecified([name]).values())

    def closure(self, names: Iterable[str]) -> set[str] | None:
        """Return all variables that differentiating these can produce, or None if endless."""
        found = set(names)
        pending = list(found)
        # On a slice, a rule such as u_tt = u_tx can raise the order across it without end.
        most = max(map(self._order_across, found), default=0) + tuning.SLICE_MOST_ORDERS_ACROSS
        while pending:
            name = pending.pop()
            is_bounded = all(self.is_bounded(name, i) for i in self.directions)
            if not is_bounded or self._order_across(name) > most:
                return None
            reached = variables_of(self.derivative(name, i) for i in self.directions)
            if reached and self.is_endless(name):
                return None
            if name in self.atoms:
                inputs = map(Polynomial.variable, self.atoms[name].inputs)
                reached |= variables_of(map(self.normal, inputs))
            pending += reached - found
            found |= reached
        return found

    def _order_across(self, name: str) -> int:
        derivative = self.symbols.derivatives.get(name)
        return sum(derivative.orders[i] for i in self.zeroed) if derivative else 0

    @cached_property
    def state(self) -> list[str] | None:
        """All the parametric derivatives, or None if there is no end to them."""
        return self.parametric()

    def identities(self, names: Iterable[str], backend: Backend) -> Ideal:
        """Return the ideal of the defining relations of these atoms, in normal form."""
        relations = identities(self.atoms, self.normal_atoms(names))
        return Ideal(relations, self.system.notation.order, backend)

    def with_companions(self, polynomials: Iterable[Polynomial]) -> list[str]:
        """Return the atoms of these polynomials in normal form, and those that derivatives add.

        The derivatives of an arbitrary function are left out: they never end, and obey nothing.
        """
        names = self.normal_atoms(self.system.atoms_in(polynomials))
        is_constant = self.system.notation.is_constant
        while True:
            varying = [a for a in names if not (is_constant(a) or self.is_endless(a))]
            slopes = [slope for name in varying for slope, _ in self.atoms.differential(name)]
            more = self.atoms.within([*names, *variables_of(slopes)])
            if len(more) == len(names):
                return names
            names = more

    def parametric(self, order: int | None = None) -> list[str] | None:
        """Return the parametric derivatives up to an order, or all; None if those are infinite."""
        symbols, directions = self.symbols, self.symbols.directions
        if not self.zeroed and [r.leader for r in self.rules] == [
            (f, (1,)) for f in symbols.functions
        ]:
            return list(symbols.functions)
        layer = {Derivative(f, symbols.no_orders) for f in symbols.functions}
        highest = max((sum(rule.leader.orders) for rule in self.rules), default=0)
        found: list[str] = []
        for total in count() if order is None else range(order + 1):
            rules = [(d, self.rule_for(d)) for d in layer]
            free = [symbols.name(d) for d, rule in rules if not rule]
            if order is None and not all(self.is_bounded(v, i) for v in free for i in directions):
                return None
            if not layer or (not free and total > highest * len(directions)):
                break
            found += free
            # Data on a slice can fix u and leave u_t free, so only the main rules end a ray.
            alive = [d for d, rule in rules if not rule or rule.zeroed]
            layer = {d.shifted(i) for d in alive for i in directions}
        return sorted(found, key=self.system.notation.position)

    def at_origin(self, polynomial: Polynomial) -> Polynomial:
        """Return the polynomial's value at the origin, in terms of the free initial data."""
        value = self.origin.normal(polynomial)
        return value if value is polynomial else self.atoms.simplified(value)
