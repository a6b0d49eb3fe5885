"""The formulas of the reduced model y' = C f(B y), for a change of variables y = C x, x = B y.

Each has an exact form, the image of the model's polynomial. Most also have a written form, which
keeps names and switches, and is used if it translates to the exact one.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from liepost.algebra.conditions import (
    FALSE,
    TRUE,
    Condition,
    Constraint,
    conjuncts,
    equations_in,
    joined,
)
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.solving import solve_through_atoms
from liepost.dynamics.solved import Dynamics
from liepost.dynamics.system import Jump
from liepost.errors import InputError, UndefinedError
from liepost.language import tree
from liepost.language.expressions import ZERO, UnwritableError
from liepost.language.printer import write
from liepost.language.tree import Expression, Name
from liepost.questions.reduction.reduced import Forms, new_notation
from liepost.questions.reduction.rewriting import Rewriting, state_name
from liepost.translate.translation import Translator

Written = Callable[[str], Expression | None]
Change = Callable[[Polynomial], Polynomial]


class Projection:
    """A change of variables: `aggregates` is C, and `section` is B for what it changes.

    If it `is_reversible`, x = B C x along every solution, and so every formula has an image.
    `needs` collects the side conditions of the rates that were asked for, and `taken` the names.
    """

    is_reversible = True

    def __init__(
        self, dynamics: Dynamics, aggregates: Forms, section: Forms, constants: Sequence[str]
    ) -> None:
        self.dynamics, self.system, self.atoms = dynamics, dynamics.system, dynamics.atoms
        self.aggregates, self.section = aggregates, section
        self.taken = {*dynamics.symbols.reserved, *aggregates}
        of_origin = sorted(self.atoms.leaves(self.system.origin[0].variables))
        self.constants = list(dict.fromkeys([*constants, *of_origin]))
        self.functions = [y for y in aggregates if y not in of_origin]
        self.notation = new_notation(dynamics, self.functions, self.constants)
        self.rewriting = Rewriting(dynamics, section, self.notation)
        self.expressions = self.rewriting.expressions
        self.translator = Translator(self.notation.symbols, self.atoms, self.rewriting.values)
        self.translator.fixed = dict(self.system.fixed)
        self.needs: dict[Condition, None] = {}
        self._known_needs: dict[str | int, tuple[Expression, list[Condition]]] = {}

    def image(self, p: Polynomial) -> Polynomial | None:
        """Return the polynomial in the new variables; None if they do not determine it."""
        atoms = self.atoms
        return atoms.simplified(atoms.substitute(self.dynamics.jets.normal(p), self.section))

    def required(self, p: Polynomial) -> Polynomial:
        """Return the `image`, or raise `UnwritableError` if there is none."""
        with suppress(UndefinedError):
            if (image := self.image(p)) is not None:
                return image
        raise UnwritableError

    def canonical(self, condition: Condition, change: Change = lambda p: p) -> Condition:
        """Return the changed condition less its true parts, scaled so that equal ones match."""
        if not isinstance(condition, Constraint):
            parts = []
            for part in condition.parts:
                with suppress(UnwritableError):
                    parts.append(self.canonical(part, change))
            # A comparison that has become undefined stands beside the condition that says so.
            decisive = FALSE if condition.operator == "and" else TRUE
            if len(parts) < len(condition.parts) and decisive not in parts:
                raise UnwritableError
            return joined(condition.operator, parts)
        p, relation = change(condition.polynomial), condition.relation
        p = self.atoms.oriented(p) if relation in ("=", "!=") else p / p.content
        return joined("and", [Constraint(p, relation)])

    def _translated(self, node: Expression) -> tuple[Polynomial, list[Condition]]:
        with self.translator.apart() as scope:
            p = self.translator.polynomial(node)
        return p, self._conjuncts((need.defined for need in scope.needs), lambda q: q)

    def _conjuncts(self, conditions: Iterable[Condition], change: Change) -> list[Condition]:
        found: list[Condition] = []
        for condition in conditions:
            with suppress(UnwritableError):
                found += conjuncts(self.canonical(condition, change))
        return found

    @cached_property
    def side_conditions(self) -> dict[Condition, None]:
        """Where the old equations are defined, as far as the new variables tell."""
        needs = [need.defined for need in self.system.side_conditions]
        needs += self.dynamics.completion.assumed
        return dict.fromkeys(self._conjuncts(needs, self.required))

    @cached_property
    def _written(self) -> tuple[Written, Written]:
        """The rates and the initial values that stand in the model, by variable."""
        symbols = self.dynamics.symbols
        rates: dict[str, Expression] = dict.fromkeys(symbols.constants, ZERO)
        values: dict[str, Expression] = {}
        for left, _, right, _ in () if self.system.model.complex else self.system.model.equations:
            if isinstance(left, Name) and left.primes and symbols.is_function(left.text):
                rates[state_name(symbols, left, 1)] = right
            elif isinstance(left, tree.Call) and symbols.is_function(left.function.text):
                values[state_name(symbols, left.function)] = right
        return rates.get, values.get

    def _combination(self, form: Polynomial, written: Written) -> tuple[Expression, bool]:
        """Return the linear form, whose weights may hold constants, of the written formulas."""
        parts, is_constant = [], self.system.notation.is_constant
        for monomial, c in form.terms.items():
            name, *weight = sorted(monomial, key=is_constant) if monomial[1:] else monomial
            if (node := written(name)) is None:
                raise UnwritableError
            parts.append((c, tuple(sorted(weight)), node))
        return self.rewriting.combination(parts)

    def expression(self, form: Polynomial, written: Written, exact: Polynomial) -> Expression:
        """Return the linear form of the written formulas if it means `exact`, or else `exact`."""
        with suppress(InputError):
            node, _ = self._combination(form, written)
            if self._translated(node)[0] == exact:
                return node
        return self.expressions.of(exact)

    def old_rate(self, name: str) -> Polynomial:
        return self.dynamics.jets.derive(self.aggregates[name], 0)

    def _needs(self, node: Any) -> list[Condition]:
        """Return the conditions under which the formula is defined, translating each part once."""
        if isinstance(node, tree.Sum | tree.Product | tree.Negation):
            return [c for part in tree.children(node) for c in self._needs(part)]
        key = node.text if isinstance(node, Name) else id(node)
        if key not in self._known_needs:
            self._known_needs[key] = node, self._translated(node)[1]
        return self._known_needs[key][1]

    def _shorter(self, node: Expression) -> Expression:
        """Return the exact form if it is shorter, as 1 is for exp(0), and loses no name."""
        if self.rewriting.values.keys().isdisjoint(tree.texts(node)):
            with suppress(UnwritableError):
                exact = self.expressions.of(self._translated(node)[0])
                return min(node, exact, key=lambda form: len(write(form)))
        return node

    def rate(self, name: str) -> Expression:
        """Return the formula for a new variable's derivative, as written where that is right."""
        with suppress(InputError):
            node, is_plain = self._combination(self.aggregates[name], self._written[0])
            is_free = not (self.system.side_conditions or self.system.assumed)
            if is_plain and is_free and not self.dynamics.implicit:
                return node
            node = node if is_plain else self._shorter(node)
            needs = dict.fromkeys(self._needs(node))
            # On the section, a quotient may fail and an assumed sign be lost.
            if self.is_reversible or (
                self.side_conditions.keys() >= needs.keys()
                and self._translated(node)[0] == self.required(self.old_rate(name))
            ):
                self.needs |= needs
                return node
        node = self.expressions.of(self.required(self.old_rate(name)))
        self.needs |= dict.fromkeys(self._needs(node))
        return node

    @cached_property
    def fixed(self) -> Forms:
        """The origin, and the initial values that are numbers or formulas in the constants."""
        stated = (c for c in conjuncts(self.system.initial) if isinstance(c, Constraint))
        numbers = dict(self.system.start)
        others, state = [], {*self.aggregates, *self.section}
        for p in equations_in(stated):
            # A large network gives each species a number, which takes no solving.
            m = max(p.terms, default=())
            if len(m) == len(p) - (() in p.terms) == p.terms.get(m) == 1 and m[0] in state:
                numbers[m[0]] = Polynomial.constant(-p.constant_term)
            else:
                others.append(p)
        with suppress(UndefinedError):
            at_origin = self.dynamics.jets.at_origin
            others = [self.atoms.substitute(at_origin(p), numbers) for p in others]
            values, _ = solve_through_atoms(others, self.atoms, self.dynamics.order)
            numbers |= {v: p for v, p in values.items() if self.system.is_fixed(p)}
        return numbers

    def initial_value(self, form: Polynomial) -> tuple[Polynomial, Expression] | None:
        """Return a linear form's initial value, exact and as written; None if it is not fixed."""
        free = form.variables.difference(self.fixed)
        if not all(v in self.atoms or v in self.constants for v in free):
            return None
        value = self.atoms.simplified(form.substitute(self.fixed))
        if (image := value if value.is_constant else self.image(value)) is None:
            return None
        return image, self.expression(form, self._written[1], image)

    def changes(self, jump: Jump) -> Forms:
        """Return by how much the jump moves each new variable, in terms of the old ones."""
        field = {x: value - Polynomial.variable(x) for x, value in jump.assignments.items()}
        forms = self.aggregates.items()
        moved = {y: f.derive(field.get) for y, f in forms if field.keys() & f.variables}
        return {y: change for y, change in moved.items() if not self.dynamics.vanishes(change)}
