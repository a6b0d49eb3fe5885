"""Derivatives that no branch gives (Filippov's sliding motions).

While x' = if(x > 0, -1, 1) slides along x = 0, x' is 0, and its normal form is 1 or -1. Such a
variable *slides*: its value is a convex combination of those in the branches. So its normal form
speaks for it only in what is affine in it. A rate with a mere kink, as from abs, does not slide.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property

from liepost.algebra.conditions import (
    Case,
    Condition,
    Constraint,
    Junction,
    all_of,
    cases,
    constraints_in,
    mapped,
)
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.atoms.identities import side_conditions
from liepost.atoms.table import Switch
from liepost.dynamics.jets import Jets
from liepost.dynamics.system import Rule
from liepost.errors import InputError, Place, UndefinedError


class Sliding:
    """Tells which variables of a solved system slide, and what conditions on them mean."""

    def __init__(self, jets: Jets, implicit: Sequence[Polynomial], backend: Backend) -> None:
        self.jets, self.implicit, self.backend = jets, implicit, backend
        self.system, self.atoms = jets.system, jets.atoms
        self.switches = cache(self._switches)

    def _gaps(self, p: Polynomial) -> list[Switch]:
        """Return the switches across which p is discontinuous, and on which a run may stay."""
        names = filter(self.system.is_abrupt, self.atoms.within(p.variables))
        switches = self.atoms.switches(names).values()
        return [s for s in switches if not (self._is_crossed(s.argument) or self._is_kink(p, s))]

    def _is_crossed(self, argument: Polynomial) -> bool:
        """Tell whether a switch's argument visibly never stands still, as a clock does not."""
        if argument.variables == set(self.system.independent):
            return True
        if any(map(self.system.is_abrupt, argument.variables)):
            return False
        rate = self.jets.derive(argument, 0)
        return rate.is_constant and bool(rate)

    def _is_kink(self, p: Polynomial, switch: Switch) -> bool:
        """Tell whether p has the same limit on both sides of the switch."""
        atoms = self.atoms
        surface = Ideal([switch.argument], self.system.notation.order, self.backend)
        with suppress(UndefinedError):
            on, off = (atoms.substitute(p, {switch.name: value}) for value in (ONE, ZERO))
            # An atom of one branch alone may have a pole on the switch, as in x/(x + x^2).
            own = (on - off).variables.difference(atoms.within(p.variables))
            edges = surface.remainders([c.regular.polynomial for c in side_conditions(atoms, own)])
            is_bounded = all(edge and self.system.is_fixed(edge) for edge in edges)
            return switch.is_binary and is_bounded and surface.contains([on - off])
        return False

    def _switches(self, name: str) -> list[Switch]:
        """Return the switches along which this variable slides."""
        value = self.jets.normal(Polynomial.variable(name))
        leaps = any(map(self.system.leaps, self.atoms.leaves(value.variables)))
        sources = [value, *self.implicit] if leaps else [value]
        return list(dict.fromkeys(s for p in sources for s in self._gaps(p)))

    def variables(self, polynomials: Iterable[Polynomial]) -> list[str]:
        """Return the sliding variables in these polynomials, inside their atoms too."""
        names = self.atoms.leaves(variables_of(polynomials)) if self.system.is_hybrid else ()
        return sorted(filter(self.switches, names))

    def _has_switch(self, polynomials: Iterable[Polynomial]) -> bool:
        names = self.atoms.within(variables_of(polynomials))
        return any(self.atoms.is_switching(a) and self.system.is_abrupt(a) for a in names)

    def breaks(self, p: Polynomial) -> str | None:
        """Return a variable through which p may fail to vanish, though it does in each branch."""
        names = self.variables([p])
        is_safe = not names or (self.system.is_affine(p, names) and not self._has_switch([p]))
        return None if is_safe else names[0]

    def refuse(self, quantities: Iterable[Polynomial], option: str) -> None:
        """Raise an `InputError` for a quantity whose normal form does not hold on every run."""
        for name in filter(None, map(self.breaks, quantities)):
            raise _refusal(name, Place(option))

    @cached_property
    def _outright(self) -> dict[str, Polynomial]:
        """The functions that a formula gives, each with that formula."""
        return {r.leader.function: r.value for r in self.system.solved if not any(r.leader.orders)}

    def _rates(self, p: Polynomial) -> list[str]:
        """Return the sliding variables in p, less those that only name a formula with a switch."""

        def is_rate(name: str) -> bool:
            value = self._outright.get(name)
            return value is None or any(map(is_rate, set(self.variables([value])) - {name}))

        return list(filter(is_rate, self.variables([p])))

    def _is_definite(self, name: str) -> bool:
        """Tell whether a sliding variable surely has Filippov's value, and not that of a branch."""
        if (value := self._outright.get(name)) is None:
            return self.system.symbols.order_of(name) > 0
        others = set(self.variables([value])) - {name}
        return not self._has_switch([value]) and all(map(self._is_definite, others))

    def check_model(self, divisors: Iterable[Constraint]) -> None:
        """Raise an `InputError` where the motion itself depends on the value while sliding."""
        system = self.system
        conditions = all_of([system.domain, *(jump.guard for jump in system.jumps)])
        stated = [(c.polynomial, c.place) for c in constraints_in(conditions)]
        stated += ((p, jump.place) for jump in system.jumps for p in jump.assignments.values())
        found = [(name, place) for p, place in stated for name in self.variables([p])]
        for c in (*divisors, *(c.regular for c in system.side_conditions)):
            found += ((name, c.place or system.place) for name in self._rates(c.polynomial))
        for equation, p in zip(system.written, system.equations, strict=True):
            rates = self._rates(equation.value if isinstance(equation, Rule) else p)
            if rates and not self._survives_sliding(p, rates):
                found.append((rates[0], equation.place))
        if found:
            raise _refusal(*found[0])

    def _survives_sliding(self, equation: Polynomial, rates: Sequence[str]) -> bool:
        """Tell whether an equation that reads these rates holds for their convex combinations.

        The equation with a switch that gives one rate alone may have any form.
        """
        leaves = self.atoms.leaves(equation.variables)
        given = {*rates, *(v for v in leaves if self.jets.value(v) is not None)}
        if len(given) == 1 and self._has_switch([equation]):
            return True
        factors = (slope for v, slope in equation.gradient().items() if v in rates)
        return self.system.is_affine(equation, rates) and not self._has_switch(factors)

    def possibly(self, condition: Condition) -> Condition:
        """Return a condition whose normal form holds in some branch wherever this one holds."""
        return self._by_cases(condition, self._wider)

    def surely(self, condition: Condition) -> Condition:
        """Return a condition whose normal form holds only where this one does, on some run."""
        return self._by_cases(condition, self._narrower)

    def _by_cases(
        self, condition: Condition, change: Callable[[Case, list[Switch]], Iterator[Condition]]
    ) -> Condition:
        if not self.variables(c.polynomial for c in constraints_in(condition)):
            return condition
        parts: list[Condition] = []
        for case in cases(condition):
            names = self.variables(c.polynomial for c in case)
            switches = list(dict.fromkeys(a for name in names for a in self.switches(name)))
            parts += change(case, switches) if names else [all_of(case)]
        return Junction("or", tuple(parts))

    def _wider(self, case: Case, switches: list[Switch]) -> Iterator[Condition]:
        """Yield the case, and the switches on which sliding might satisfy it.

        No switch is needed for a half-space: it holds a convex combination only if it holds an end.
        """
        yield all_of(case)
        first, *more = (c for c in case if self.variables([c.polynomial]))
        is_half_space = not more and first.relation != "=" and not self.breaks(first.polynomial)
        if not is_half_space or self._has_switch(c.polynomial for c in case):
            others = [c for c in case if not self.variables([c.polynomial])]
            yield from (all_of([*others, Constraint(a.edge, "=")]) for a in switches)

    def _narrower(self, case: Case, switches: list[Switch]) -> Iterator[Condition]:
        """Yield the case off the switches, and on one that attracts with Filippov's values."""
        atoms, jets = self.atoms, self.jets
        yield all_of([*case, *(Constraint(a.edge, "!=") for a in switches)])
        edge, *others = {atoms.oriented(a.edge) for a in switches}
        names = self.variables(c.polynomial for c in case)
        is_plain = not others and not any(map(self.system.is_abrupt, edge.variables))
        if not (is_plain and all(map(self._is_definite, names))):
            return
        rate = jets.derive(edge, 0)
        steps = [*switches, *self._gaps(rate)]
        if not all(s.is_binary and atoms.oriented(s.argument) == edge for s in steps):
            return
        above = {s.name: ONE if s.argument == edge else ZERO for s in steps}
        below = {a: ONE - value for a, value in above.items()}

        def sides(p: Polynomial) -> list[Polynomial]:
            return [atoms.substitute(p, side) for side in (above, below)]

        def inside(c: Constraint) -> Condition:
            is_edge = atoms.oriented(jets.normal(c.polynomial)) == edge
            return c if is_edge or c.relation == "!=" else all_of([c, c._replace(relation="!=")])

        with suppress(UndefinedError):
            down, up = sides(rate)
            share, values = up * atoms.inverse(up - down), {}
            for name in names:
                top, bottom = sides(jets.normal(Polynomial.variable(name)))
                values[name] = bottom + share * (top - bottom)
            moved = mapped(all_of(case), lambda p: atoms.substitute(p, values))
            tangent = mapped(moved, lambda p: p if atoms.numerator(p) else ZERO)
            attracts = Constraint(edge, "="), Constraint(-down, ">"), Constraint(up, ">")
            lasts = (all_of(map(inside, part)) for part in cases(self.system.domain))
            yield all_of([*attracts, tangent, Junction("or", tuple(lasts))])


def _refusal(name: str, place: Place | None) -> InputError:
    cause = f"{name} cannot stand here: while a run slides along a switch, no branch gives it"
    return InputError(cause, place, "write out its right side")
