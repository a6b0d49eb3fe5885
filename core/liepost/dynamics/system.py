"""A model in polynomials, with its equations as they were written.

The translation makes this value once. Solving its equations then gives the `Dynamics`.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import NamedTuple

from liepost.algebra.conditions import (
    Condition,
    Constraint,
    Junction,
    all_of,
    conjuncts,
    constraints_in,
)
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.side_conditions import SideCondition, strongest
from liepost.atoms.signs import holds_in_each_branch
from liepost.atoms.table import Atoms
from liepost.errors import Place
from liepost.language.notation import Notation
from liepost.language.notes import assuming
from liepost.language.statements import Model
from liepost.language.symbols import Derivative, Symbols


class Rule(NamedTuple):
    """leader = value, with the independent variables of the indices `zeroed` at the origin."""

    leader: Derivative
    value: Polynomial
    place: Place | None = None
    zeroed: frozenset[int] = frozenset()


class Jump(NamedTuple):
    """Whenever the guard holds, these state variables may take these values at once."""

    guard: Condition
    assignments: dict[str, Polynomial]
    place: Place | None = None


@dataclass(frozen=True, eq=False, repr=False)
class PolynomialSystem:
    """The polynomial meaning of a model. An ODE is the case of one independent variable.

    `symbols` and `atoms` give a name to each new derivative or atom on demand, and never change
    what a name means.
    """

    model: Model
    symbols: Symbols
    atoms: Atoms
    notation: Notation
    # The equations that are no data, in the model's order, and the data on slices.
    written: tuple[Rule | Constraint, ...]
    slices: tuple[Rule, ...]
    # Where the equations are defined.
    side_conditions: tuple[SideCondition, ...]
    origin: tuple[Polynomial, ...]
    # What is assumed of the constants, and the values of those that are assumed to be numbers.
    assumed: tuple[Constraint, ...]
    fixed: Mapping[str, Polynomial]
    initial: Junction
    domain: Junction
    unsafe: Junction
    unsafe_starts: tuple[Condition, ...]
    jumps: tuple[Jump, ...]
    # Where the formulas of the question are defined.
    question_conditions: tuple[SideCondition, ...] = ()
    # The functions that leap, each with the order of its first derivative that does.
    leaping: Mapping[str, int] = field(default_factory=dict)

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

    @property
    def place(self) -> Place:
        """The model's source, for an error that no single line causes."""
        return Place(self.model.source)

    @property
    def start(self) -> dict[str, Polynomial]:
        """The value of each independent variable at the origin."""
        return dict(zip(self.independent, self.origin, strict=True))

    @cached_property
    def solved(self) -> list[Rule]:
        return [e for e in self.written if isinstance(e, Rule)]

    @cached_property
    def unsolved(self) -> list[Constraint]:
        return [e for e in self.written if isinstance(e, Constraint)]

    @property
    def equations(self) -> list[Polynomial]:
        """The left side minus the right of each equation that is no datum, in the model's order."""
        return [self.equation(e).polynomial for e in self.written]

    def equation(self, stated: Rule | Constraint) -> Constraint:
        """Return the equation with all its terms on the left."""
        if isinstance(stated, Constraint):
            return stated
        return Constraint(self.variable(stated.leader) - stated.value, "=", stated.place)

    def equation_polynomials(self) -> list[Polynomial]:
        """Return the right sides of the solved equations, and the unsolved equations."""
        return [rule.value for rule in self.solved] + [c.polynomial for c in self.unsolved]

    def variable(self, derivative: Derivative) -> Polynomial:
        return Polynomial.variable(self.symbols.name(derivative))

    def atoms_in(self, polynomials: Iterable[Polynomial], *conditions: Condition) -> list[str]:
        """Return the atoms in these polynomials and conditions, inner ones first."""
        if not self.atoms:
            return []
        more = (c.polynomial for condition in conditions for c in constraints_in(condition))
        return self.atoms.within(variables_of([*polynomials, *more]))

    def unknowns_in(self, *polynomials: Polynomial) -> set[str]:
        """Return the functions and derivatives in these polynomials, inside their atoms too."""
        return self.atoms.leaves(variables_of(polynomials)) & self.symbols.derivatives.keys()

    def functions_in(self, polynomials: Iterable[Polynomial]) -> set[str]:
        return {self.symbols.derivatives[v].function for v in self.unknowns_in(*polynomials)}

    def inside_atoms(self, p: Polynomial) -> set[str]:
        """Return the ordinary variables in the arguments of the polynomial's atoms."""
        return self.atoms.leaves(self.atoms.within(p.variables))

    def is_affine(self, p: Polynomial, names: Collection[str]) -> bool:
        """Tell whether p has at most degree 1 in these variables together."""
        is_outside = self.inside_atoms(p).isdisjoint(names)
        return is_outside and all(sum(v in names for v in m) <= 1 for m in p.terms)

    def slope(self, p: Polynomial, name: str) -> Polynomial | None:
        """Return the variable's coefficient, or None unless p has degree 1 in it."""
        layers = p.coefficients_in(name)
        return layers[1] if len(layers) == 2 and name not in self.inside_atoms(p) else None

    def sign_of(self, p: Polynomial) -> int | None:
        """Return 1 or -1, if the assumptions on the constants show it for every state."""
        return self.atoms.sign_of(p)

    def is_nonzero(self, p: Polynomial) -> bool:
        return self.atoms.signs.satisfy(Constraint(p, "!="), self.atoms)

    def is_fixed(self, p: Polynomial) -> bool:
        """Tell whether the polynomial holds nothing but constants."""
        return all(map(self.notation.is_constant, p.variables))

    def needed(self, condition: SideCondition, regular: bool = True) -> Condition:
        """Return where the operation is analytic in time or, without `regular`, has a value."""
        varies = not all(self.is_fixed(c.polynomial) for c in constraints_in(all_of(condition)))
        return condition.regular if regular and varies else condition.defined

    def constraints_of(self, condition: SideCondition, regular: bool) -> list[Constraint]:
        """Return constraints that together imply what is `needed`."""
        parts = conjuncts(self.needed(condition, regular))
        return [part if isinstance(part, Constraint) else condition.regular for part in parts]

    @property
    def standing(self) -> list[Constraint]:
        """The assumptions on constants, less equations between several: those are initial data."""
        return [c for c in self.assumed if c.relation != "=" or len(c.polynomial.variables) == 1]

    def assumptions(self, constraints: Iterable[Constraint]) -> list[str]:
        """Return what is assumed of the constants, and the constraints that can fail."""
        stated = (c for c in constraints if not holds_in_each_branch(c, self.atoms))
        found = strongest([*self.standing, *stated])
        return list(dict.fromkeys(map(self.notation.constraint, found)))

    def assuming(self, constraints: Iterable[Constraint]) -> list[str]:
        """Return a note that states the `assumptions`, if there are any."""
        texts = self.assumptions(constraints)
        return [assuming(", ".join(texts))] if texts else []

    def is_abrupt(self, name: str) -> bool:
        """Tell whether the variable can change at once, and so has no derivative."""
        atoms = self.atoms
        if name not in atoms:
            return name in self.symbols.inputs or self.leaps(name)
        return any(map(self.is_abrupt, atoms.leaves([name]))) or any(
            not (atoms.has_derivative(a) or self.notation.is_constant(a))
            for a in atoms.within([name])
        )

    def leaps(self, name: str) -> bool:
        """Tell whether an implicit equation ties this derivative to something abrupt."""
        derivative = self.symbols.derivatives.get(name) if self.leaping else None
        return bool(derivative and derivative.orders[0] >= self.leaping.get(derivative[0], inf))

    def abrupt_in(self, polynomials: Iterable[Polynomial]) -> list[str]:
        """Return the inputs in these polynomials, and then the atoms that can change at once."""
        if not (self.atoms or self.symbols.inputs):
            return []
        names = variables_of(polynomials)
        inputs = sorted(self.atoms.leaves(names).intersection(self.symbols.inputs))
        return inputs + list(filter(self.is_abrupt, self.atoms.within(names)))

    @cached_property
    def abrupt(self) -> list[str]:
        """The inputs and switches of the equations."""
        polynomials = [*self.equation_polynomials(), *(rule.value for rule in self.slices)]
        return self.abrupt_in([*polynomials, *(c.regular.polynomial for c in self.side_conditions)])

    @property
    def is_hybrid(self) -> bool:
        """Whether the equations switch or have inputs, or the state jumps."""
        return bool(self.jumps or self.abrupt)
