"""The statements of a reduced model: equations, jumps, conditions, and the names that they use.

What the new variables cannot express is left out, which only adds runs, and a note says so.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import filterfalse
from operator import is_
from typing import Any, TypeVar

from liepost.algebra.conditions import (
    FALSE,
    Condition,
    Constraint,
    conjuncts,
    constraints_in,
    mapped,
)
from liepost.algebra.polynomial import Polynomial
from liepost.dynamics.system import Jump
from liepost.errors import InputError, option
from liepost.framework.asking import Task
from liepost.language import tree
from liepost.language.expressions import UnwritableError
from liepost.language.notes import assuming
from liepost.language.printer import write_formula
from liepost.language.statements import Event, Model, When
from liepost.language.symbols import fresh_name
from liepost.language.tree import Comparison, Expression, Formula, Name
from liepost.questions.reduction.projection import Change, Projection
from liepost.questions.reduction.reduced import Forms, names_reached, timing, variable_name
from liepost.questions.reduction.rewriting import state_name

Statement = TypeVar("Statement")


def new_model(task: Task) -> Model:
    """Return an empty model with the same independent variable."""
    old = task.system.model
    return Model(
        f"<{task.name}>",
        independent=[Name(time) for time in task.system.independent if time != "t"],
        may_be_empty=old.may_be_empty,
        overapproximates=old.overapproximates,
        originals=old.originals,
    )


def initial_value(name: str, origin: Expression, value: Expression) -> Comparison:
    return Comparison(tree.call(name, origin), "=", value)


class ModelBuilder:
    """Builds a projection's model. A variable in `defined` gets a definition, and no equation."""

    def __init__(
        self, projection: Projection, task: Task, defined: Mapping[str, Expression] | None = None
    ) -> None:
        self.projection, self.system = projection, projection.system
        self.old, self.model = self.system.model, new_model(task)
        self.rewriting, self.expressions = projection.rewriting, projection.expressions
        self.keeps_all_names, self.defined = defined is not None, defined or {}
        self.sliding, self.translator = projection.dynamics.sliding, task.system.translator
        self._functions: dict[str, str] = {}
        self._lost: dict[str, None] = {}
        self._constraints = [Constraint(p, "=") for p in projection.dynamics.implicit]

    def build(self, settled: Collection[str] = ()) -> tuple[Model, list[str]]:
        """Return the model and its notes. Definitions imply the initial values of `settled`."""
        projection, model = self.projection, self.model
        names = [y for y in projection.functions if y not in self.defined]
        for name in names:
            model.add_ode(name, projection.rate(name))
        for name in self.system.functions if self.keeps_all_names else ():
            if self.sliding.variables([Polynomial.variable(name)]):
                self._keep_function(name)
        start = self._add_initial_values(names, settled)
        model.jumps += filter(None, map(self._jump, self.old.jumps, projection.dynamics.jumps))
        model.assumptions += self._exact("assume", self._assumptions(start))
        domain = self.old.domain if projection.is_reversible else tree.conjuncts(*self.old.domain)
        model.domain = self._kept("domain", self._as_written, domain)
        lost = (c for c in projection.side_conditions if c not in projection.needs)
        model.domain += self._exact("domain", lost)
        if not projection.dynamics.completion.closed:
            model.domain += self._kept("domain", self._formula, self._constraints)
        model.unsafe = self._kept("unsafe", self._as_written, self.old.unsafe)
        model.unsafe_starts = self._kept("unsafe", self._as_written, self.old.unsafe_starts)
        if "unsafe" in self._lost:
            # A part of the unsafe set would let an unsafe model pass for safe.
            model.unsafe, model.unsafe_starts = [], []
        self._declare()
        if not names:
            model.notes.append("No variable is left: every quantity is constant.")
        notes = list(self._notes())
        if (projection.section or self.defined) and self.old.named_values():
            proved = "proved for the values that the model gives its constants"
            notes.append(f"{proved}; {option('symbolic', True)} covers all")
            warning = "Reduced for these values of the constants; others may break it."
            model.notes += [warning] if model.named_values() else []
        return model, notes

    def _add_initial_values(self, names: Sequence[str], settled: Collection[str]) -> Forms:
        projection, start = self.projection, {}
        origin = self.expressions.of(self.system.origin[0])
        for name in (*names, *settled):
            if found := projection.initial_value(projection.aggregates[name]):
                start[name], value = found
                if name not in self.defined:
                    self.model.equations.append(initial_value(name, origin, value))
        if self.system.origin[0] and names and start.keys().isdisjoint(names):
            # Only a datum can tell where the origin is.
            free = Name(fresh_name(f"{names[0]}_0", projection.taken))
            self.model.constants.append((free, None))
            self.model.equations.append(initial_value(names[0], origin, free))
        return start

    def _kept(
        self, keyword: str, write: Callable[[Any], Statement], items: Iterable[Any]
    ) -> list[Statement]:
        """Write each item. Leave out what cannot be written, and record the keyword for a note."""
        statements = []
        for item in items:
            try:
                statements.append(write(item))
            except UnwritableError:
                self._lost[keyword] = None
        return statements

    def _exact(self, keyword: str, conditions: Iterable[Condition]) -> list[Formula]:
        return self._kept(keyword, self.expressions.formula, dict.fromkeys(conditions))

    def _assumptions(self, start: Forms) -> Iterator[Condition]:
        """Yield the initial conditions that the initial values do not settle."""
        projection, atoms = self.projection, self.projection.atoms
        start = start | self.system.start

        def is_settled(c: Condition) -> bool:
            if projection.is_reversible or not isinstance(c, Constraint) or c.relation != "=":
                return False
            fixed, p = projection.fixed, c.polynomial
            return fixed.keys() >= p.variables or not atoms.substitute(p, fixed)

        def at_start(p: Polynomial) -> Polynomial:
            return atoms.substitute(projection.required(p), start)

        stated = filterfalse(is_settled, [*conjuncts(self.system.initial), *self._constraints])
        for kept in self._kept("assume", lambda c: projection.canonical(c, at_start), stated):
            yield from conjuncts(kept)

    def _formula(self, condition: Condition, written: Formula | None = None) -> Formula:
        """Return the condition in the new variables, as written if that means the same."""
        projection = self.projection
        if names := self.sliding.variables(c.polynomial for c in constraints_in(condition)):
            hide, show = self._hiding(names)
            return self.expressions.formula(mapped(self._image(mapped(condition, hide)), show))
        with suppress(InputError):
            if written:
                if (new := self.rewriting.rewritten(written)) is written:
                    return written
                new = self.rewriting.tidied(new)
                meaning = projection.canonical(projection.translator.condition(new))
                if projection.is_reversible or meaning == self._image(condition):
                    return new
        return self.expressions.formula(self._image(condition))

    def _hiding(self, names: Sequence[str]) -> tuple[Change, Change]:
        """Return how to hide sliding variables from a projection, and how to name them after it.

        No branch of their value may replace them.
        """
        substitute = self.projection.atoms.substitute
        hidden = {v: Polynomial.variable(f"#{v}") for v in names}
        shown = {f"#{v}": Polynomial.variable(self._keep_function(v)) for v in names}
        return lambda p: substitute(p, hidden), lambda p: substitute(p, shown)

    def output(self, p: Polynomial) -> Polynomial:
        """Return an old quantity in the new model, which gets a function for what slides in it."""
        if not (names := self.sliding.variables([p])):
            return self.projection.required(self.projection.dynamics.jets.normal(p))
        hide, show = self._hiding(names)
        return show(self.projection.required(hide(p)))

    def _sliding_value(self, name: str) -> Expression:
        """Write a sliding variable as the derivative that it is or names, or else by its value."""
        projection, derivative = self.projection, self.system.symbols.derivatives[name]
        for rule in self.system.solved if not any(derivative.orders) else ():
            if rule.leader == derivative and (other := rule.value.as_variable()):
                derivative = self.system.symbols.derivatives.get(other, derivative)
        with suppress(UnwritableError):
            if any(derivative.orders):
                lower = projection.required(self.system.variable(derivative.shifted(0, -1)))
                if lower.variables & {*projection.functions}:
                    return tree.Derived(self.expressions.of(lower), 1)
        return self.expressions.of(projection.required(Polynomial.variable(name)))

    def _keep_function(self, name: str) -> str:
        """Declare a function that equals this old variable, and return its name."""
        if name not in self._functions:
            value, taken = self._sliding_value(name), self.projection.taken
            new = self._functions[name] = variable_name(self.system.symbols, name, taken)
            self.model.functions.append(Name(new))
            self.model.equations.append(Comparison(Name(new), "=", value))
        return self._functions[name]

    def _image(self, condition: Condition) -> Condition:
        return self.projection.canonical(condition, self.projection.required)

    def _as_written(self, formula: Formula) -> Formula:
        return self._formula(self.translator.condition(formula), formula)

    def _jump(self, when: When, jump: Jump) -> When | None:
        """Return the jump in the new variables; None if it never fires or moves none of them."""
        projection, symbols = self.projection, self.system.symbols
        with suppress(UnwritableError):
            if projection.is_reversible and self._image(jump.guard) == FALSE:
                return None
        targets = (pair for pair in when.assignments if symbols.is_function(pair[0].text))
        written = {state_name(symbols, target): value for target, value in targets}
        assignments = []
        for y, change in projection.changes(jump).items():
            if y not in self.defined:
                form = projection.aggregates[y]
                after = projection.required(form + change)
                value = projection.expression(form, lambda x: written.get(x) or Name(x), after)
                assignments.append((Name(y), value))
        if not assignments:
            return None
        # The exact guard also says that the values are defined, the ones left out included.
        normal = projection.dynamics.jets.normal
        is_all = {id(value) for _, value in assignments} >= {id(v) for _, v in when.assignments}
        stated = projection.canonical(self.translator.condition(when.condition), normal)
        is_exact = stated == projection.canonical(jump.guard, normal)
        guard = self._formula(jump.guard, when.condition if is_all or is_exact else None)
        return When(guard, tuple(assignments), when.place, when.event and self._event(when.event))

    def _event(self, event: Event) -> Event | None:
        with suppress(UnwritableError):
            new = event._replace(
                trigger=self.rewriting.rewritten(event.trigger),
                delay=event.delay and self.rewriting.rewritten(event.delay),
                priority=event.priority and self.rewriting.rewritten(event.priority),
            )
            if self.projection.is_reversible or all(map(is_, new, event)):
                return new
        return None

    def _declare(self) -> None:
        """Declare the names in use as the old model does.

        An input keeps its meaning unless that speaks of a replaced variable. A named value that
        depends on one of the new functions becomes a definition.
        """
        model, old, projection = self.model, self.old, self.projection
        values = self.rewriting.values
        if self.keeps_all_names:
            values = dict(self._all_values())
            used = {*values, *self.system.symbols.inputs}
        else:
            timed = timing(jump.event for jump in model.jumps if jump.event)
            used = names_reached([*model.formulas(), *model.unsafe_starts, *timed], values)
        for name, meaning in old.meanings.items():
            reached = names_reached([meaning], values)
            if name in used and reached.isdisjoint(projection.section):
                model.meanings[name] = meaning
                used |= reached
        model.inputs = [name for name in old.inputs if name.text in used]
        model.arbitrary = list(old.arbitrary)
        model.constants += [(Name(name), None) for name in projection.constants]
        named, varying = old.constant_names(), set(projection.functions)
        for name in filter(used.__contains__, values):
            if name in named and varying.isdisjoint(names_reached([values[name]], values)):
                model.constants.append((Name(name), values[name]))
            else:
                model.definitions[name] = values[name]
        model.definitions.update(self.defined)

    def _all_values(self) -> Iterator[tuple[str, Expression]]:
        """Yield the definitions and named values, less those that have no value or that slide."""
        for name, value in self.rewriting.values.items():
            with suppress(InputError):
                with self.translator.apart():
                    exact = self.translator.polynomial(Name(name))
                if not self.sliding.variables([exact]):
                    yield name, self.rewriting.rewritten(value)

    def _notes(self) -> Iterator[str]:
        projection = self.projection
        if self._lost:
            keywords = " and ".join(f"'{keyword}'" for keyword in self._lost)
            yield f"conditions in {keywords} that the new variables do not express were left out"
        if "unsafe" in self._lost:
            yield "the new model has no unsafe set, since a part of it would mislead"
        narrower = [c for c in projection.needs if c not in projection.side_conditions]
        if not projection.is_reversible and (formulas := self._exact("domain", narrower)):
            yield assuming(", ".join(map(write_formula, formulas)))
