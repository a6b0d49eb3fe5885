"""Jumps as events, with triggers that a simulator cannot miss."""

from collections.abc import Iterator
from itertools import combinations

from liepost import tuning
from liepost.algebra.conditions import (
    Condition,
    Constraint,
    all_of,
    conjuncts,
    constraints_in,
    holds,
    mapped,
)
from liepost.algebra.factoring import factors
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial, magnitude, variables_of
from liepost.errors import InputError, UndefinedError
from liepost.framework.writing.solved_form import Trees, undifferentiated
from liepost.initial_set.branches import equations_of
from liepost.language import tree
from liepost.language.printer import write, write_formula
from liepost.language.statements import Event, Model, When
from liepost.language.tree import Call, Comparison, Connective, Expression, Formula, Name
from liepost.translate.system import System


def with_events(system: System, backend: Backend) -> Iterator[When]:
    """Yield each jump with an event, and then the events that only halt the simulator."""
    triggers = _Triggers(system, backend)
    for number, jump in enumerate(system.model.jumps):
        event = jump.event or Event(f"jump{number}", triggers.of_jump(jump), initially_true=False)
        yield jump._replace(event=event)
    for number, side in enumerate(triggers.stops.values()):
        yield When(side, (), event=Event(f"halt{number}", side))


def _after(jump: When, model: Model, formula: Formula) -> Formula:
    """Return what the formula says of the jump's result, in terms of the state before it."""
    values = {write(name): value for name, value in jump.assignments}
    defined = model.equated() | model.definitions

    def replacement(node: Expression) -> Expression | None:
        if isinstance(node, tree.Expanded):
            return tree.rewritten(node.written_out(), replacement)
        name = write(node) if isinstance(node, Name) else ""
        if name in defined and name not in values:
            values[name] = tree.rewritten(defined.pop(name), replacement)
        return values.get(name)

    return tree.rewritten(formula, replacement)


class _Triggers:
    """Conditions without equalities, which a simulator would step over.

    Where the domain says h >= 0, h = 0 is h <= 0. Any other h = 0 becomes a narrow band, and two
    `stops`, events that change nothing, halt the simulator inside it, one from each side.
    """

    def __init__(self, system: System, backend: Backend) -> None:
        self.system, self.backend, self.stops = system, backend, dict[str, Formula]()
        self.bounds = {
            c.polynomial / c.polynomial.content
            for c in conjuncts(system.domain)
            if isinstance(c, Constraint) and c.relation == ">=" and c.polynomial
        }

    def of_jump(self, jump: When) -> Formula:
        """Return the trigger: the jump's condition holds, and its result lies in the domain.

        A simulator fires just past a boundary, where the domain is false by a hair. So what
        holds anyway is left out.
        """
        model, condition = self.system.model, self.system.translator.condition
        known = [*conjuncts(all_of([self.system.domain, condition(jump.condition)]))]
        self._refuse_implicit(jump)
        landing = (
            self._defined(_after(jump, model, part)) for part in tree.conjuncts(*model.domain)
        )
        truths = [(formula, self._truth(condition(formula), known)) for formula in landing]
        if any(truth is False for _, truth in truths):
            return Connective("or", ())
        needed = [formula for formula, truth in truths if not truth]
        whole = Connective("and", (*tree.conjuncts(jump.condition), *needed))
        return self.of(whole if needed else jump.condition)

    def _refuse_implicit(self, jump: When) -> None:
        """Raise an `InputError` if the domain bounds what only an unsolved equation moves."""
        system = self.system
        tied = system.unknowns_in(*(c.polynomial for c in system.unsolved))
        bounded = system.unknowns_in(*(c.polynomial for c in constraints_in(system.domain)))
        if tied.intersection(write(name) for name, _ in jump.assignments):
            for name in sorted(tied.intersection(bounded, undifferentiated(system))):
                cause = f"no trigger can tell whether {name} stays in the domain after this jump"
                raise InputError(cause, jump.place, f"solve the equation for {name}")

    def _defined(self, formula: Formula) -> Formula:
        """Return the formula, in which each comparison that is nowhere defined is plainly false."""
        if isinstance(formula, Connective):
            return formula._replace(parts=tuple(map(self._defined, formula.parts)))
        try:
            self.system.translator.condition(formula)
        except UndefinedError:
            return Comparison(tree.Number(0), ">", tree.Number(0))
        return formula

    def _truth(self, condition: Condition, known: list[Condition]) -> bool | None:
        """Decide the condition modulo the known equations, or find it among the known ones."""
        equations = equations_of([c for c in known if isinstance(c, Constraint)])

        def normal(p: Polynomial) -> Polynomial:
            names = sorted(variables_of([p, *equations]))
            (rest,) = self.backend.groebner.reduce([p], equations, names)
            return rest / rest.content

        stated = {c[:2] for c in conjuncts(mapped(all_of(known), normal))}
        parts = list(conjuncts(mapped(condition, normal)))
        if not holds(all_of(parts), lambda part: part.truth is not False):
            return False
        return all(c[:2] in stated or holds(c, lambda x: bool(x.truth)) for c in parts) or None

    def _crossing(self, left: Expression, right: Expression) -> Formula:
        """Return the trigger for left = right."""
        system = self.system
        match left, right:
            case (Call(Name("abs"), (inner,)), tree.Number(0)) if not system.model.complex:
                left = inner
        p, *imaginary = system.translator.parts(tree.difference(left, right))
        if not p or imaginary:
            return Comparison(left, "=", right)
        found = factors(p, system.notation.order, self.backend.ring)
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
