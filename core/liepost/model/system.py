"""The polynomial meaning of a model. An ODE is the case of one independent variable."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

from liepost import limits
from liepost.algebra.conditions import (
    Condition,
    Constraint,
    Junction,
    all_of,
    conjuncts,
    constraints_in,
)
from liepost.algebra.elimination import solved
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.errors import InputError, Place, did_you_mean
from liepost.model import sizes, tree
from liepost.model.atoms import Atoms
from liepost.model.complex_numbers import ComplexTranslator
from liepost.model.declarations import declare
from liepost.model.equations import Equations, Rule
from liepost.model.functions import KINDS
from liepost.model.notation import Notation
from liepost.model.side_conditions import SideCondition
from liepost.model.signs import KnownSigns
from liepost.model.statements import Model, When
from liepost.model.symbols import Derivative
from liepost.model.translation import Translator
from liepost.model.tree import Expression
from liepost.model.variants import Variants

if TYPE_CHECKING:
    from liepost.model.arrays import ExplicitSystem

__all__ = ["Jump", "Rule", "System", "with_values"]


class Jump(NamedTuple):
    """Whenever the guard holds, these state variables may take these values at once."""

    guard: Condition
    assignments: dict[str, Polynomial]
    place: Place | None = None


class System:
    """Differential equations with initial data. Get one from `load`, `parse` or `from_sympy`."""

    # The functions that leap, each with the order of its first derivative that does.
    leaping: Mapping[str, int] = {}

    @limits.room()
    def __init__(self, model: Model) -> None:
        self.model, self.symbols, self.atoms = model, declare(model), Atoms()
        self.atoms.parameters = self.symbols.arbitrary
        self.atoms.may_name_pi = "pi" not in self.symbols.reserved
        named = {name.text: value for name, value in model.constants if value is not None}
        self._values = {**model.definitions, **named}
        self._fixed: dict[str, Polynomial] = {}
        places = [(name.text, name.place) for name, value in model.constants if value is not None]
        sizes.check_definitions(self._values, [*places, *model.definition_places.items()])
        self._bind()
        self._assume_signs()
        self._check_named_values()
        translator = self.translator
        with translator.apart() as scope:
            equations = Equations(model.equations, translator)
        self._written, self.slices = equations.written, equations.slices
        self.solved = [e for e in self._written if isinstance(e, Rule)]
        self.unsolved = [e for e in self._written if isinstance(e, Constraint)]
        self.side_conditions: tuple[SideCondition, ...] = tuple(scope.needs)
        with translator.on_slice(frozenset(self.symbols.directions)):
            assumptions = [translator.condition(formula) for formula in model.assumptions]
        self.origin = translator.origin.point
        self.assumed = tuple(
            c
            for c in conjuncts(all_of(assumptions))
            if isinstance(c, Constraint)
            and c.truth is None
            and all(map(self.notation.is_constant, c.polynomial.variables))
        )
        self.initial = all_of([*equations.initial, *assumptions])
        self.domain = all_of(map(self.translator.condition, model.domain))
        self.unsafe = Junction("or", tuple(map(self.translator.condition, model.unsafe)))
        self.jumps = tuple(map(self._jump, model.jumps))
        self._check_definitions()

    def _translator(self, atoms: Atoms) -> Translator:
        kind = ComplexTranslator if self.model.complex else Translator
        return kind(self.symbols, atoms, self._values)

    def _bind(self) -> None:
        self.translator = self._translator(self.atoms)
        self.translator.fixed, self.translator.macros = self._fixed, self.model.macros
        self.notation = Notation(self.symbols, self.atoms)

    def _assume_signs(self) -> None:
        """What is assumed of the constants comes first, since roots and powers depend on it."""
        constants = {*self.symbols.constants, *self._values, *{"pi", "π"} - self.symbols.reserved}
        pending, found = list(self.model.assumptions), list[Condition]()
        scratch = self._translator(copy.copy(self.atoms))
        scratch.at = frozenset(self.symbols.directions)
        for formula in pending:
            if isinstance(formula, tree.Connective) and formula.operator == "and":
                pending += formula.parts
            elif all(n.text in constants for n in tree.walk(formula) if isinstance(n, tree.Name)):
                found += conjuncts(scratch.condition(formula))
        unknown = set(self.symbols.constants)
        plain = [
            c
            for c in found
            if isinstance(c, Constraint)
            and c.polynomial.variables & unknown
            and c.polynomial.variables - unknown <= {"pi"} - self.symbols.reserved
        ]
        self.atoms.signs = KnownSigns(plain)
        for p, relation, _ in plain:
            if relation == "=" and p.degree == len(p.variables) == 1:
                self._fixed.setdefault(name := min(p.variables), solved(p, name))

    def _jump(self, when: When) -> Jump:
        translator, assignments = self.translator, {}
        guard = translator.condition(when.condition)
        with translator.apart() as scope:
            for target, value in when.assignments:
                translator.place = target.place or when.place
                sides = translator.parts(target)
                values = translator.parts(value) if sides[-1] else [translator.polynomial(value)]
                for side, part in zip(sides, values, strict=False):
                    name = side.as_variable() or ""
                    if name not in self.symbols.derivatives or target.text in self._values:
                        hint = f"only a function can jump; declare it by {target.text}' = 0 alone"
                        cause = f"a jump cannot assign to '{target.text}'"
                        raise InputError(cause, translator.place, hint)
                    if name in assignments:
                        raise InputError(f"this jump assigns to {name} twice", translator.place)
                    assignments[name] = part
        if scope.needs:
            guard = all_of(
                [guard, translator.where_defined(scope, Constraint(ZERO, "=", when.place))]
            )
        return Jump(guard, assignments, when.place)

    @property
    def question_conditions(self) -> tuple[SideCondition, ...]:
        """The side conditions of the formulas that a question has added to this fork."""
        return tuple(self.translator.scope.needs)

    def sign_of(self, p: Polynomial) -> int | None:
        """1 or -1, if the assumptions on the constants show it for every state."""
        return self.atoms.sign_of(p)

    def is_nonzero(self, p: Polynomial) -> bool:
        return self.atoms.signs.satisfy(Constraint(p, "!="), self.atoms)

    def is_abrupt(self, name: str) -> bool:
        """Tell whether the variable can change at once, as a switch or an input can."""
        atoms = self.atoms
        if name not in atoms:
            return name in self.symbols.inputs or self.leaps(name)
        return any(map(self.is_abrupt, atoms.leaves([name]))) or any(
            KINDS[atoms[a].kind].slopes is None and not self.notation.is_constant(a)
            for a in atoms.within([name])
        )

    def leaps(self, name: str) -> bool:
        """Tell whether an implicit equation ties this derivative to something abrupt."""
        derivative = self.symbols.derivatives.get(name) if self.leaping else None
        return bool(derivative and derivative.orders[0] >= self.leaping.get(derivative[0], inf))

    @cached_property
    def is_hybrid(self) -> bool:
        """Whether the equations switch or have inputs, or the state jumps."""
        if self.jumps or not (self.atoms or self.symbols.inputs):
            return bool(self.jumps)
        polynomials = [*self.equation_polynomials(), *(rule.value for rule in self.slices)]
        polynomials += (c.regular.polynomial for c in self.side_conditions)
        return any(map(self.is_abrupt, variables_of(polynomials)))

    @limits.room()
    def __reduce__(self) -> tuple[Any, ...]:
        import pickle  # Deep trees and long numbers need room, which the caller's pickler lacks.

        return _unpickled, (pickle.dumps(self.model),)

    def __str__(self) -> str:
        from liepost.io.lie import write_lie

        return write_lie(self.model)

    def __repr__(self) -> str:
        counts = f"{len(self.functions)} functions of {', '.join(self.independent)}"
        return f"<System {self.model.source}: {counts}>"

    def _repr_latex_(self) -> str:
        from liepost.io.latex import latex_of_model

        return f"$${latex_of_model(self.model)}$$"

    @property
    def independent(self) -> tuple[str, ...]:
        return self.symbols.independent

    @property
    def functions(self) -> tuple[str, ...]:
        return self.symbols.functions

    @property
    def constants(self) -> tuple[str, ...]:
        """The unknown constants."""
        return self.symbols.constants

    def to_sympy(self) -> list[Any]:
        """The equations as SymPy's; see `liepost.to_sympy`."""
        from liepost.io.sympy_export import export

        return export(self.model, self.symbols)

    @property
    def state(self) -> tuple[str, ...]:
        """The entries of a state vector: each function, and its derivatives below its leader."""
        return self._explicit().state

    @limits.room()
    def right_side(self) -> Callable[[float, Any], Any]:
        """f(t, y) for `scipy.integrate.solve_ivp`, with y in the order of `state`."""
        return self._explicit().right_side()

    @limits.room()
    def initial_values(self) -> Any:
        """The initial state as a NumPy array, in the order of `state`."""
        return self._explicit().initial_values()

    def _explicit(self) -> ExplicitSystem:
        from liepost.model.arrays import ExplicitSystem

        return ExplicitSystem(self)

    def variable(self, derivative: Derivative) -> Polynomial:
        return Polynomial.variable(self.symbols.name(derivative))

    def fork(self) -> System:
        """A copy for one question, whose formulas may add atoms."""
        forked = self.changed(atoms=copy.copy(self.atoms))
        forked._bind()
        forked.translator.scope.include(self.translator.scope)
        return forked

    def changed(self, **parts: Any) -> System:
        """Return a copy with other values of some attributes, which shares this one's atoms."""
        other = object.__new__(System)
        other.__dict__.update(self.__dict__, **parts)
        return other

    @property
    def equations(self) -> list[Polynomial]:
        """The left side minus the right of each equation that is no datum, in the model's order."""
        return [
            self.variable(e.leader) - e.value if isinstance(e, Rule) else e.polynomial
            for e in self._written
        ]

    def equation_polynomials(self) -> list[Polynomial]:
        """The right sides of the solved equations, and the unsolved equations."""
        return [rule.value for rule in self.solved] + [c.polynomial for c in self.unsolved]

    def atoms_in(self, polynomials: Iterable[Polynomial], *conditions: Condition) -> list[str]:
        if not self.atoms:
            return []
        more = (c.polynomial for condition in conditions for c in constraints_in(condition))
        return self.atoms.within(variables_of([*polynomials, *more]))

    def _check_named_values(self) -> None:
        for name, value in self.model.constants:
            if value is not None and not isinstance(value, tree.Number):
                self.translator.place = name.place
                with self.translator.apart():
                    leaves = self.atoms.leaves(variables_of(self.translator.parts(name)))
                if varying := sorted(v for v in leaves if not self.notation.is_constant(v)):
                    cause = f"the constant '{name.text}' depends on '{varying[0]}', which varies"
                    raise InputError(cause, name.place)

    def _check_definitions(self) -> None:
        """Also those that nothing uses, whose atoms are no part of the system."""
        scratch = self._translator(copy.copy(self.atoms))
        for name, place in self.model.definition_places.items():
            if not self.translator.has_used(name):
                scratch.place = place
                scratch.value(tree.Name(name, 0, place))


@limits.room()
def _unpickled(data: bytes) -> System:
    import pickle

    return System(pickle.loads(data))


def with_values(model: Model, values: Mapping[str, Expression], symbolic: bool) -> Model:
    """The model after `--symbolic` and then `--set`."""
    names = [name.text for name, _ in model.constants]
    if values:
        variants = Variants(set(names).union(model.definitions, model.macros))
        values = {variants.word(name): variants.within(value) for name, value in values.items()}
    for name in values:
        if name not in names:
            hint = did_you_mean(name, names) or "the model declares no constants"
            raise InputError(f"'{name}' is no constant of the model", Place("--set"), hint)
    constants = [(n, values.get(n.text, None if symbolic else v)) for n, v in model.constants]
    taken = {name.text: v for name, v in model.constants if symbolic and v is not None}
    freed = _complex_values(model) if symbolic and model.complex else []
    return replace(
        model,
        constants=constants,
        complex=[*model.complex, *freed],
        overrides=dict(values) if symbolic else {**model.overrides, **values},
        is_symbolic=symbolic or model.is_symbolic,
        former_values=model.former_values | taken,
    )


def _complex_values(model: Model) -> list[tree.Name]:
    """The named values that are not real, and so stay complex once they are unknown."""
    translator, declared = System(model).translator, {name.text for name in model.complex}
    named = (n for n, value in model.constants if value is not None and n.text not in declared)
    return [name for name in named if translator.parts(name)[1]]
