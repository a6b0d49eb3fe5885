"""The initial states as a union of branches, split at `or` and at the factors of equations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from liepost import limits, tuning
from liepost.algebra.conditions import FALSE, Case, Condition, Constraint, conjuncts, equations_in
from liepost.algebra.elimination import eliminate
from liepost.algebra.factoring import factors
from liepost.algebra.ideal import Ideal
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.enclosures import enclosed_signs
from liepost.atoms.identities import identities, signs
from liepost.atoms.solving import Step, solve_through_atoms, tower
from liepost.differential.assumptions import decided
from liepost.differential.division import vanishes_on
from liepost.differential.taylor import ExactTaylor
from liepost.dynamics.solved import Dynamics
from liepost.errors import UndefinedError


class Scope(NamedTuple):
    """The atoms that must have values at the origin, and the conditions that must hold there.

    Each condition comes with a constraint by which an error names it.
    """

    atoms: Sequence[str] = ()
    conditions: Sequence[tuple[Condition, Constraint]] = ()


@dataclass
class Branch:
    """Initial values in terms of free symbols, which satisfy `equations` and `inequalities`.

    `values` also act inside atoms; `later` are values found after atoms became plain symbols.
    `relations` are the identities of transcendental atoms, which hold without being solved.
    `provisos` are side conditions with several cases. They bind real points, and split nothing.
    """

    dynamics: Dynamics
    values: dict[str, Polynomial]
    later: dict[str, Polynomial] = field(default_factory=dict)
    equations: list[Polynomial] = field(default_factory=list)
    relations: list[Polynomial] = field(default_factory=list)
    inequalities: list[Constraint] = field(default_factory=list)
    atoms: list[str] = field(default_factory=list)
    provisos: list[Condition] = field(default_factory=list)
    _known: dict[str, Polynomial] = field(default_factory=dict, init=False, compare=False)

    @cached_property
    def taylor(self) -> ExactTaylor:
        return ExactTaylor(self.dynamics.jets, self.value)

    @cached_property
    def transcendentals(self) -> set[str]:
        """The transcendental atoms in the equations."""
        return set(filter(self.dynamics.atoms.is_transcendental, variables_of(self.equations)))

    @property
    def constraints(self) -> list[Constraint]:
        return [*(Constraint(p, "=") for p in self.equations), *self.inequalities]

    def value(self, name: str) -> Polynomial:
        """Return the variable's value at the origin, in terms of the free symbols."""
        if name not in self._known:
            free = self.dynamics.jets.at_origin(Polynomial.variable(name))
            try:
                value = self.dynamics.atoms.substitute(free, self.values)
            except UndefinedError as error:
                raise UndefinedError(f"{error.cause} in {name}") from None
            self._known[name] = value.substitute(self.later)
        return self._known[name]

    def evaluate(self, polynomial: Polynomial) -> Polynomial:
        values = {v: self.value(v) for v in polynomial.variables}
        return self.dynamics.jets.substitute(polynomial, values)

    def remainders(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """Return normal forms of the values at the origin: zero for those that vanish there."""
        values = {v: self.value(v) for v in variables_of(polynomials)}
        changed = {v: value for v, value in values.items() if value.as_variable() != v}
        return self.reduced(self.dynamics.backend.ring.substitute(polynomials, changed))

    def reduced(self, values: Sequence[Polynomial]) -> list[Polynomial]:
        """Return normal forms of values at the origin, even with atoms that the branch lacks."""
        names = self.dynamics.system.atoms_in(values)
        ideal = self._near(variables_of(values)) if self.ideal.generators else self.ideal
        if names and not set(self.atoms).issuperset(names):
            nearby = names if self.is_large else [*self.atoms, *names]
            ideal += (p.substitute(self.later) for p in identities(self.dynamics.atoms, nearby))
        return ideal.remainders(values)

    def has_vanishing_power(self, value: Polynomial) -> bool:
        """Tell whether the value lies in the radical, as sin(x) does where cos(x) = 1."""
        is_plain = self.is_large or len(self.ideal.generators) < 2
        return not is_plain and vanishes_on(self._near(value.variables), value)

    @cached_property
    def ideal(self) -> Ideal:
        return self.dynamics.ideal(self.equations + self.relations)

    @cached_property
    def tower(self) -> list[Step] | None:
        return tower(self.ideal.generators, self.dynamics.order)

    @property
    def is_large(self) -> bool:
        return len(self.atoms) > tuning.BRANCH_MOST_ATOMS

    @cached_property
    def _reciprocals(self) -> dict[Polynomial, str]:
        """Equations that only define 1/c for a number c that is not 0. They make a basis dear."""
        atoms, generators = self.dynamics.atoms, self.ideal.generators
        uses = Counter(v for p in generators for v in p.variables)
        below = atoms.denominators(a for a in self.atoms if uses[a] == 1)
        shown = compress(below, enclosed_signs(list(below.values()), atoms, self.dynamics.backend))
        return {p: a for a in shown for p in generators if a in p.variables}

    @cached_property
    def _core(self) -> Ideal:
        kept = (p for p in self.ideal.generators if p not in self._reciprocals)
        return self.dynamics.ideal(kept) if self._reciprocals else self.ideal

    def _near(self, names: set[str]) -> Ideal:
        """Return the ideal without some equations that these variables do not depend on."""
        if not self.is_large:
            needed = [p for p, name in self._reciprocals.items() if name in names]
            if len(needed) == len(self._reciprocals):
                return self.ideal
            return self._core + needed if needed else self._core
        atoms, kept = self.dynamics.atoms, []
        if self.tower is None:
            others = set(self.atoms).difference(atoms.within(names))
            kept = [p for p in self.ideal.generators if others.isdisjoint(p.variables)]
        for variable, equation in reversed(self.tower or ()):
            if variable in names:
                names = names | equation.variables
                kept.append(equation)
        return self.dynamics.ideal(kept)

    def restricted(self, more: Iterable[Polynomial] = (), may_rewrite: bool = True) -> list[Branch]:
        """Return the branches into which this one falls when further equations hold."""
        dynamics = self.dynamics

        def choose(names: list[str], equation: Polynomial) -> str | None:
            """Pick the variable to solve for, unless a transcendental atom might depend on it."""
            if any(map(dynamics.atoms.is_transcendental, equation.variables)):
                return None
            return max(names, key=dynamics.order.rank)

        found, rest = eliminate([*self.equations, *more], choose)
        inequalities = [c.mapped(lambda p: p.substitute(found)) for c in self.inequalities]
        if any(p.is_constant for p in rest) or any(c.truth is False for c in inequalities):
            return []
        branch = replace(
            self,
            later={v: value.substitute(found) for v, value in self.later.items()} | found,
            equations=dynamics.order.distinct(rest),
            relations=list(filter(None, (p.substitute(found) for p in self.relations))),
            inequalities=[c for c in inequalities if c.truth is None],
            provisos=[decided(c, lambda p: p.substitute(found)) for c in self.provisos],
        )
        if FALSE in branch.provisos:
            return []
        if alternatives := _split(branch.equations, dynamics):
            return [b for own in alternatives for b in replace(branch, equations=own).restricted()]
        if branch.is_large:
            return [branch]
        if branch._core.is_whole_ring:
            return []
        if branch.tower is None and may_rewrite:
            spare = [p for p in branch.equations if p in branch._reciprocals]
            others = (p for p in branch.equations if p not in spare)
            basis = dynamics.ideal(others).basis + spare
            return replace(branch, equations=basis).restricted(may_rewrite=False)
        return [branch]


def _split(equations: list[Polynomial], dynamics: Dynamics) -> list[list[Polynomial]]:
    """Return one system for each factor of the first equation that factors, if one does."""
    for equation in equations:
        found = factors(equation, dynamics.order, dynamics.backend.ring)
        if sum(found.values()) > 1:
            return [[factor, *(p for p in equations if p is not equation)] for factor in found]
    return []


def _solutions(
    equations: list[Polynomial], dynamics: Dynamics, failures: list[str]
) -> Iterator[tuple[dict[str, Polynomial], list[Polynomial]]]:
    """Yield values and the irreducible equations that remain, for each choice of factors."""
    try:
        values, rest = solve_through_atoms(equations, dynamics.atoms, dynamics.order)
    except UndefinedError as error:
        failures.append(error.cause)
        return
    if any(p.is_constant for p in rest):
        return
    alternatives = _split(rest, dynamics)
    if not alternatives:
        yield values, rest
    for case in alternatives:
        fixed = [Polynomial.variable(name) - value for name, value in values.items()]
        yield from _solutions(fixed + case, dynamics, failures)


def equations_of(case: Sequence[Constraint]) -> list[Polynomial]:
    """Return the stated equations, and each p with both p >= 0 and p <= 0."""
    weak = dict.fromkeys(c.polynomial / c.polynomial.content for c in case if c.relation == ">=")
    return equations_in(case) + [p for p in weak if -p in weak]


def _with_side_conditions(
    branch: Branch, case: Case, rest: list[Polynomial], scope: Scope
) -> list[Branch]:
    """Return the parts of the branch on which the case holds and all of the scope is defined."""
    dynamics, atoms = branch.dynamics, branch.dynamics.atoms
    stated = [c.mapped(branch.evaluate) for c in case if c.relation != "="]
    atom_values = list(map(branch.value, scope.atoms))
    for condition, needed in scope.conditions:
        if (value := decided(condition, branch.evaluate)) == FALSE:
            raise UndefinedError(f"{dynamics.notation.constraint(needed)} fails")
        stated += (c for c in conjuncts(value) if isinstance(c, Constraint))
        branch.provisos += (c for c in conjuncts(value) if not isinstance(c, Constraint))
    involved = [*branch.values.values(), *rest, *atom_values, *(c.polynomial for c in stated)]
    branch.atoms = dynamics.system.atoms_in(involved)
    inequalities = [c for c in stated if c.relation != "="]
    branch.inequalities = list(dict.fromkeys(inequalities + signs(atoms, branch.atoms, stated)))
    equations = rest + equations_in(stated)
    for identity in identities(atoms, branch.atoms):
        is_transcendental = any(map(atoms.is_transcendental, identity.variables))
        (branch.relations if is_transcendental else equations).append(identity)
    return branch.restricted(equations)


def branches_of(case: Case, dynamics: Dynamics, scope: Scope, failures: list[str]) -> list[Branch]:
    """Split one conjunction into branches, and add each undefined operation to `failures`.

    >>> import liepost as lp
    >>> from liepost.translate.freezing import freeze
    >>> system = lp.parse("x' = 1\\nassume x^2 = x").fork()
    >>> found = branches_of(system.initial.parts, freeze(system, lp.get_backend()), Scope(), [])
    >>> sorted(branch.value("x").constant_term for branch in found)
    [0, 1]
    """
    if any(c.truth is False for c in case):
        return []
    try:
        at_origin = [c.mapped(dynamics.jets.at_origin) for c in case]
    except UndefinedError as error:
        failures.append(error.cause)
        return []
    found: list[Branch] = []
    for values, rest in _solutions(equations_of(at_origin), dynamics, failures):
        try:
            parts = _with_side_conditions(Branch(dynamics, values), case, rest, scope)
        except UndefinedError as error:
            failures.append(error.cause)
            continue
        for part in parts:
            # A number that an argument got only now, as from sqrt(x) = 2, must reach its atoms.
            arguments = sorted(dynamics.atoms.leaves(part.atoms) & part.later.keys())
            known = [(v, part.later[v]) for v in arguments if part.later[v].is_constant]
            fixed = [Constraint(Polynomial.variable(v) - value, "=") for v, value in known]
            again = branches_of((*case, *fixed), dynamics, scope, failures) if fixed else [part]
            found += [b for b in again if not fixed or b not in found]
        limits.CASES.check(len(found))
    return found
