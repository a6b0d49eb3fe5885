"""A phase of a run: a stretch on which one smooth field applies, and no watched sign changes.

At a switch, a phase takes a branch whose field points into that branch. If the fields on both
sides point at the switch, the run slides along it, by the convex combination that is tangent.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint
from liepost.algebra.polynomial import ONE, Polynomial, variables_of
from liepost.atoms.table import Switch
from liepost.errors import UndefinedError
from liepost.questions.safety.falsify.instants import Equations, Instant
from liepost.statements.flow import Flow

Values = dict[str, Polynomial]


@dataclass
class Watched:
    """A polynomial and its derivatives. Those below `order` were 0 when the phase began.

    `side` is its sign since then, or None if that is unknown. The run needs the `kept` ones.
    """

    derivatives: list[Polynomial]
    order: int
    side: int | None
    is_kept: bool


class Phase:
    """A smooth stretch. `field` has a rate for each state variable, the time, and their atoms."""

    def __init__(self, now: Instant, rates: Values, sliding: Sequence[Polynomial] = ()) -> None:
        self.now, self.flow, self.atoms, self.rates = now, now.flow, now.flow.atoms, rates
        self.equations = self._lasting(sliding)
        self.rates = {v: self.equations.reduced(p) for v, p in rates.items()}
        self.field = dict(self.rates)
        while fresh := [
            a for a in self.atoms.within(variables_of(self.field.values())) if a not in self.field
        ]:
            if self.atoms.unspecified(fresh):
                raise UndefinedError("an arbitrary function has no Taylor series")
            self.field |= {a: self.derivative(Polynomial.variable(a)) for a in fresh}
        self.watched: list[Watched] = []

    def derivative(self, p: Polynomial) -> Polynomial:
        partials = self.atoms.gradient(p).items()
        return Polynomial.dot((q, self.rates[v]) for v, q in partials if v in self.rates)

    def _moves(self, p: Polynomial) -> bool:
        return not self.rates.keys().isdisjoint(self.atoms.leaves(p.variables))

    def _lasting(self, sliding: Sequence[Polynomial]) -> Equations:
        """Return the equations that imply their own derivatives, and so last by uniqueness."""
        reduced = self.now.equations.reduced
        kept = [Polynomial.variable(v) - reduced(Polynomial.variable(v)) for v in self.now.state]
        # Two variables with constant rates stay on a line.
        clocks = [(v, p) for v, p in self.rates.items() if p and p.is_constant]
        for i, (v, a) in enumerate(clocks):
            for w, b in clocks[:i]:
                line = Polynomial.variable(v) * b - Polynomial.variable(w) * a
                kept += [line - value] if (value := reduced(line)).is_constant else []
        stated = dict.fromkeys(filter(None, [*kept, *self.now.equations.zeros]))
        kept = [p for p in stated if not (self.atoms.within(p.variables) and self._moves(p))]
        while True:
            equations = Equations(self.flow, [*sliding, *kept])
            closed = [p for p in kept if not equations.reduced(self.derivative(p))]
            if len(closed) == len(kept):
                return equations
            kept = closed

    def watch(self, p: Polynomial, is_kept: bool) -> int | None:
        """Follow p's sign from now on, and return the one that it has at first."""
        with suppress(UndefinedError):
            derivatives = [p := self.equations.reduced(p)]
            is_abrupt = any(map(self.flow.is_abrupt, p.variables))
            while (side := self.now.sign(derivatives[-1])) == 0 and derivatives[-1]:
                if is_abrupt or len(derivatives) > tuning.SAFETY_CONTACT_ORDER:
                    return None
                derivatives.append(self.equations.reduced(self.derivative(derivatives[-1])))
            if side == 0 or not self._moves(p):
                return side
            if not is_abrupt:
                slope = self.equations.reduced(self.derivative(derivatives[-1]))
                watched = Watched([*derivatives, slope], len(derivatives) - 1, side, is_kept)
                self.watched.append(watched)
                return side
        return None

    def keeps(self, case: Iterable[Constraint]) -> bool:
        """Tell whether the constraints hold for a while, and if so watch them."""
        before = len(self.watched)
        if all(c.allows(self.watch(c.polynomial, is_kept=True)) for c in case):
            return True
        del self.watched[before:]
        return False


def _branches(
    now: Instant, switches: Sequence[Switch], values: Values, sides: Mapping[Polynomial, int]
) -> Iterator[tuple[Values, Mapping[Polynomial, int], Case]]:
    """Yield values of the switches, with the side taken of each edge and what that needs."""
    if not switches:
        yield values, sides, ()
        return
    atoms, (switch, *rest) = now.flow.atoms, switches
    p, whole = atoms.substitute(switch.argument, values), 0
    if is_floor := not switch.is_binary:
        whole = round(now.point.middle(p))
    edge, sign = atoms.oriented(p := p - whole), now.sign(p)
    turn = 1 if not p or edge == p / p.content else -1
    choices = [sides[edge] * turn] if edge in sides else [0, 1, -1] if sign == 0 else [sign]
    for side in (s for s in choices if s is not None):
        needs = [Constraint(p * side, ">") if side else Constraint(p, "=")]
        needs += [Constraint(-p * side + 1, ">")] if is_floor and side else []
        value = ONE * switch.beside(whole, side)
        chosen = {**sides, edge: side * turn} if sign == 0 else sides
        for found, taken, later in _branches(now, rest, values | {switch.name: value}, chosen):
            yield found, taken, (*needs, *later)


def _regular(flow: Flow, values: Values) -> list[Constraint]:
    """Return where a branch's equations are analytic, but for operations on constants alone."""
    found = [*flow.divisions, *(c.regular for c in flow.conditions)]
    found = [c.mapped(lambda p: flow.atoms.substitute(p, values)) for c in found]
    return [c for c in found if not flow.system.is_fixed(c.polynomial)]


def _sliding(
    now: Instant, edge: Polynomial, sides: list[tuple[Values, Case]]
) -> Iterator[tuple[Phase, Case]]:
    """Yield Filippov's sliding phase, if the fields on both sides point at the edge."""
    (above, _), (below, _) = sides
    down, up = (Phase(now, rates).derivative(edge) for rates in (above, below))
    if now.sign(down) == -1 and now.sign(up) == 1:
        share = up * now.flow.atoms.inverse(up - down)
        rates = {v: below[v] + share * (above[v] - below[v]) for v in above}
        oriented = now.flow.atoms.oriented
        others = [c for _, needs in sides for c in needs if oriented(c.polynomial) != edge]
        yield Phase(now, rates, [edge]), (Constraint(-down, ">"), Constraint(up, ">"), *others)


def _candidates(now: Instant) -> Iterator[tuple[Phase, Case]]:
    """Yield the phases that might start now, each with the constraints that it must keep."""
    flow, atoms = now.flow, now.flow.atoms
    written = {v: flow.field[v] for v in (*flow.state, flow.time)}
    names = variables_of([*written.values(), *(c.regular.polynomial for c in flow.conditions)])
    switches = list(atoms.switches(atoms.within(names)).values())
    inputs = {d: now.equations.reduced(Polynomial.variable(d)) for d in flow.inputs}
    across: dict[Polynomial, dict[int, tuple[Values, Case]]] = {}
    for values, sides, needs in _branches(now, switches, inputs, {}):
        with suppress(UndefinedError):
            rates = {v: atoms.substitute(p, values) for v, p in written.items()}
            needs += tuple(_regular(flow, values))
            for edge, side in sides.items() if len(sides) == 1 else ():
                across.setdefault(edge, {})[side] = rates, needs
            yield Phase(now, rates), needs
    for edge, found in across.items():
        with suppress(UndefinedError, KeyError):
            yield from _sliding(now, edge, [found[1], found[-1]])


def next_phase(now: Instant, domain: Sequence[Case]) -> Phase | None:
    """Return a phase that starts now and stays in the domain for a while, if there is one."""
    for phase, needs in _candidates(now):
        if phase.keeps(needs) and any(map(phase.keeps, domain)):
            return phase
    return None
