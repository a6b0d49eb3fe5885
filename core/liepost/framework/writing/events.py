"""Jumps as events, with triggers that a simulator cannot miss."""

from collections.abc import Iterator
from itertools import combinations

from liepost import tuning
from liepost.algebra.conditions import Constraint, conjuncts
from liepost.algebra.factoring import factors
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial, magnitude
from liepost.framework.writing.solved_form import Trees
from liepost.initial_set.branches import equations_of
from liepost.language import tree
from liepost.language.printer import write_formula
from liepost.language.statements import Event, When
from liepost.language.tree import Call, Comparison, Connective, Expression, Formula, Name
from liepost.translate.system import System


def with_events(system: System, backend: Backend) -> Iterator[When]:
    """Yield each jump with an event, and then the events that only halt the simulator."""
    triggers = _Triggers(system, backend)
    for number, jump in enumerate(system.model.jumps):
        name = f"jump{number}"
        event = jump.event or Event(name, triggers.of(jump.condition), initially_true=False)
        yield jump._replace(event=event)
    for number, side in enumerate(triggers.stops.values()):
        yield When(side, (), event=Event(f"halt{number}", side))


class _Triggers:
    """Conditions without equalities, which a simulator would step over.

    Where the domain says h >= 0, h = 0 is h <= 0. Any other h = 0 becomes a narrow band, and two
    `stops`, events that change nothing, halt the simulator inside it, one from each side.
    """

    def __init__(self, system: System, backend: Backend) -> None:
        self.system, self.ring, self.stops = system, backend.ring, dict[str, Formula]()
        self.bounds = {
            c.polynomial / c.polynomial.content
            for c in conjuncts(system.domain)
            if isinstance(c, Constraint) and c.relation == ">=" and c.polynomial
        }

    def _crossing(self, left: Expression, right: Expression) -> Formula:
        """Return the trigger for left = right."""
        system = self.system
        match left, right:
            case (Call(Name("abs"), (inner,)), tree.Number(0)) if not system.model.complex:
                left = inner
        p, *imaginary = system.translator.parts(tree.difference(left, right))
        if not p or imaginary:
            return Comparison(left, "=", right)
        found = factors(p, system.notation.order, self.ring)
        if max(found.values(), default=1) > 1:
            # A multiple factor may touch 0 and keep its sign.
            simple = Trees(system.notation).of(Polynomial.product(found))
            return self._crossing(simple, tree.Number(0))
        sides = Comparison(left, "<=", right), Comparison(left, ">=", right)
        for side, q in zip(sides, (p, -p), strict=True):
            if q / q.content in self.bounds:
                return side
        self.stops.update((write_formula(side), side) for side in sides)
        width = tree.Number(magnitude(p.constant_term or p.content) * tuning.TRIGGER_BAND)
        distance = tree.difference(left, right)
        within = (
            Comparison(tree.Negation(width), "<=", distance),
            Comparison(distance, "<=", width),
        )
        return Connective("and", within)

    def _is_opposite(self, *pair: Formula) -> bool:
        """Tell whether these say p >= 0 and p <= 0."""
        found = map(self.system.translator.condition, pair)
        weak = [c for c in found if isinstance(c, Constraint) and c.relation == ">="]
        return bool(equations_of(weak))

    def of(self, formula: Formula, is_negated: bool = False) -> Formula:
        """Return the trigger for a jump's condition."""
        if isinstance(formula, Connective):
            is_negated ^= formula.operator == "not"
            if formula.operator == "and" and not is_negated:
                for a, b in combinations(formula.parts, 2):
                    if isinstance(a, Comparison) and self._is_opposite(a, b):
                        rest = (f for f in formula.parts if f is not a and f is not b)
                        return self.of(Connective("and", (a._replace(relation="="), *rest)))
            return formula._replace(parts=tuple(self.of(f, is_negated) for f in formula.parts))
        if formula.relation != ("!=" if is_negated else "="):
            return formula
        reached = self._crossing(formula.left, formula.right)
        return Connective("not", (reached,)) if is_negated else reached
