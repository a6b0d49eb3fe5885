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
    """Give each jump an event. A simulator steps over an equality, so no trigger holds one.

    Where the domain says h >= 0, h = 0 is h <= 0. Any other h = 0 becomes a narrow band, and two
    events that change nothing halt the simulator inside it, one from each side.
    """
    order, stops = system.notation.order, dict[str, Formula]()
    bounds = {
        c.polynomial / c.polynomial.content
        for c in conjuncts(system.domain)
        if isinstance(c, Constraint) and c.relation == ">=" and c.polynomial
    }

    def crossing(left: Expression, right: Expression) -> Formula:
        match left, right:
            case (Call(Name("abs"), (inner,)), tree.Number(0)) if not system.model.complex:
                left = inner
        p, *imaginary = system.translator.parts(tree.difference(left, right))
        if not p or imaginary:
            return Comparison(left, "=", right)
        if max((found := factors(p, order, backend.ring)).values(), default=1) > 1:
            # A multiple factor may touch 0 and keep its sign.
            return crossing(Trees(system.notation).of(Polynomial.product(found)), tree.Number(0))
        sides = Comparison(left, "<=", right), Comparison(left, ">=", right)
        for side, q in zip(sides, (p, -p), strict=True):
            if q / q.content in bounds:
                return side
        stops.update((write_formula(side), side) for side in sides)
        width = tree.Number(magnitude(p.constant_term or p.content) * tuning.TRIGGER_BAND)
        distance = tree.difference(left, right)
        within = (
            Comparison(tree.Negation(width), "<=", distance),
            Comparison(distance, "<=", width),
        )
        return Connective("and", within)

    def is_opposite(*pair: Formula) -> bool:
        """Tell whether these say p >= 0 and p <= 0."""
        found = map(system.translator.condition, pair)
        weak = [c for c in found if isinstance(c, Constraint) and c.relation == ">="]
        return bool(equations_of(weak))

    def trigger(formula: Formula, is_negated: bool = False) -> Formula:
        if isinstance(formula, Connective):
            is_negated ^= formula.operator == "not"
            if formula.operator == "and" and not is_negated:
                for a, b in combinations(formula.parts, 2):
                    if isinstance(a, Comparison) and is_opposite(a, b):
                        rest = (f for f in formula.parts if f is not a and f is not b)
                        return trigger(Connective("and", (a._replace(relation="="), *rest)))
            return formula._replace(parts=tuple(trigger(f, is_negated) for f in formula.parts))
        if formula.relation != ("!=" if is_negated else "="):
            return formula
        reached = crossing(formula.left, formula.right)
        return Connective("not", (reached,)) if is_negated else reached

    for number, jump in enumerate(system.model.jumps):
        event = jump.event or Event(f"jump{number}", trigger(jump.condition), initially_true=False)
        yield jump._replace(event=event)
    for number, side in enumerate(stops.values()):
        yield When(side, (), event=Event(f"halt{number}", side))
