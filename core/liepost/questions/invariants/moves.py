"""The ways in which a state moves when rates switch, states jump or inputs act.

Some variables of the vector field have no derivative: steps, floors and inputs, and at singular
points also roots and powers. Call them free, and write the field as a sum of monomials in the
free variables times smooth fields. An ideal that is closed under each of those smooth fields is
closed under every branch and every convex combination of branches, and no branch is enumerated.
A jump is a substitution, and may use the equations of its condition.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.conditions import (
    Case,
    Condition,
    Constraint,
    all_of,
    cases,
    conjuncts,
    constraints_in,
    equations_in,
)
from liepost.algebra.ideal import Ideal
from liepost.algebra.polynomial import (
    ZERO,
    Monomial,
    Polynomial,
    Scalar,
    by_constants,
    variables_of,
)
from liepost.errors import UndefinedError
from liepost.initial_set.problem import Problem
from liepost.language.notes import assuming
from liepost.questions.invariants.facts import congruences

Layers = dict[Monomial, list[Polynomial]]
"""For each monomial in the free variables, its coefficient in each of some polynomials."""

_Index = dict[str, list[tuple[int, Monomial]]]


class Reset(NamedTuple):
    """A jump under one case of its condition, of which only the equations are used."""

    assignments: dict[str, Polynomial]
    equations: list[Polynomial]


def has_moves(problem: Problem) -> bool:
    """Tell whether the runs are more than the power series at the origin show."""
    return problem.system.is_hybrid or problem.covers_singular


class Moves:
    """The moves of a problem. Move 0 is the flow, and the others are the resets.

    From singular states, an atom that may be defined without being analytic is free as well.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.singular = problem, problem.covers_singular
        self.dynamics, self.system, self.jets = problem.dynamics, problem.system, problem.jets
        self.atoms, self.ring = self.system.atoms, problem.backend.ring
        self._lasting = {*self.dynamics.flow_atoms, *problem.constant_atoms}
        self._undefined: set[str] = set()
        # Each reset in turn meets the same polynomials, and touches few of their terms.
        self._index: tuple[Sequence[Polynomial] | None, _Index] = None, {}
        self.is_free = cache(self._is_free)
        certain = _certain(self.system.domain)
        self.everywhere = [
            self.jets.normal(p)
            for p in equations_in(certain)
            if not any(map(self.atoms.is_switching, p.variables))
        ] + self.dynamics.implicit
        bounds = [c.mapped(self.jets.normal) for c in certain]
        self.resets = [
            Reset(jump.assignments, _equations([*case, *bounds]))
            for jump in self.dynamics.jumps
            for case in _few_cases(jump.guard)
        ]

    def __len__(self) -> int:
        return 1 + len(self.resets)

    def _is_free(self, name: str) -> bool:
        atoms = self.atoms
        if self.system.is_abrupt(name) or name in self._undefined:
            return True
        if name not in atoms or not atoms.leaves([name]):
            return False
        # An atom that a jump brings in is only known to be defined at that instant.
        return name not in self._lasting or (self.singular and self._may_be_singular(name))

    def _may_be_singular(self, name: str) -> bool:
        atoms = self.atoms
        return any(
            c.is_singular_somewhere and not atoms.signs.satisfy(c.regular, atoms)
            for inner in atoms.within([name])
            if not self.system.notation.is_constant(inner)
            for c in atoms.side_conditions(atoms[inner])
        )

    def smooth(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """Return the polynomials that have a derivative along every run, between jumps."""
        forms = {v: self.jets.normal(Polynomial.variable(v)) for v in variables_of(polynomials)}
        rough = {v for v, form in forms.items() if any(map(self.is_free, form.variables))}
        return [p for p in polynomials if rough.isdisjoint(p.variables)]

    def field(self, names: Iterable[str]) -> dict[str, Polynomial] | None:
        """Return the rate of each smooth variable that these need; None if infinitely many."""
        field: dict[str, Polynomial] = {}
        pending = list(names)
        while pending:
            if (name := pending.pop()) not in field and not self.is_free(name):
                if not self.jets.is_bounded(name, 0):
                    return None
                field[name] = self.atoms.simplified(self.jets.derivative(name, 0))
                pending += field[name].variables
        return field

    def split(self, polynomials: Sequence[Polynomial]) -> Layers:
        """Return the coefficients of the polynomials by the monomials in the free variables."""
        names = variables_of(polynomials)
        smooth = {v for v in names if not self.is_free(v)}
        if smooth == names:
            return {(): list(polynomials)}
        parts = [by_constants(p, smooth) for p in polynomials]
        return {m: [part.get(m, ZERO) for part in parts] for m in sorted(set().union(*parts))}

    def change(self, move: int, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """Return the derivatives of the polynomials, or by how much a reset changes them."""
        if not move:
            names = variables_of(polynomials)
            rates = {v: self.atoms.simplified(self.jets.derivative(v, 0)) for v in names}
            return self.ring.derive(polynomials, {v: rate for v, rate in rates.items() if rate})
        if self._index[0] is not polynomials:
            self._index = polynomials, defaultdict(list)
            for j, p in enumerate(polynomials):
                for m in p.terms:
                    for name in self.atoms.leaves(m):
                        self._index[1][name].append((j, m))
        assigned = self.resets[move - 1].assignments
        parts: list[dict[Monomial, Scalar]] = [{} for _ in polynomials]
        for j, m in (pair for name in assigned for pair in self._index[1][name]):
            parts[j][m] = polynomials[j].terms[m]
        touched = list(map(Polynomial, parts))
        moved = (v for v in variables_of(touched) if self.atoms.leaves([v]) & assigned.keys())
        values = {v: self._after(v, assigned) for v in moved}
        after = self.ring.substitute(touched, values)
        return [self.atoms.simplified(new - old) for new, old in zip(after, touched, strict=True)]

    def _after(self, name: str, assigned: dict[str, Polynomial]) -> Polynomial:
        try:
            return self.atoms.substitute(Polynomial.variable(name), assigned)
        except UndefinedError:
            unknown = f"#after {name}"
            self._undefined.add(unknown)
            return Polynomial.variable(unknown)

    def images(
        self, move: int, polynomials: Sequence[Polynomial], ideal: Ideal, thorough: bool = False
    ) -> Layers:
        """Return what must vanish too if these members of the ideal are to survive a move.

        This is linear in the polynomials. If `thorough`, the flow too uses what is known of the
        free variables, such as sqrt(x)^2 = x.
        """
        changes = self.change(move, polynomials)
        if not any(changes):
            return {}
        if move or thorough:
            equations = self.resets[move - 1].equations if move else self.everywhere
            atoms = self.atoms.within(variables_of([*changes, *equations]))
            is_needed = not self._lasting.issuperset(atoms) or (thorough and bool(atoms))
            facts = self.dynamics.identities(atoms).generators if is_needed else []
            facts = facts + congruences(self.atoms, changes, ideal)
            if equations or facts:
                changes = (ideal + [*equations, *facts]).remainders(changes)
        return self.split(changes)

    def identities(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """Return the constraints and smooth atoms' identities, but for absent denominators."""
        present = self.atoms.within(variables_of(polynomials))
        others = self._lasting.difference(self.atoms.denominators(self._lasting))
        smooth = [a for a in (*present, *others) if not self.is_free(a)]
        return self.smooth(self.dynamics.identities(smooth).generators + self.dynamics.implicit)


def assumptions_of(problem: Problem, closure: Sequence[Polynomial]) -> list[str]:
    """Return a note on the switching atoms in a proof's cofactors that may be unbounded.

    Cofactors must stay bounded: y' = if(t > 1, y/(t - 1), 0) lets y leave 0.
    """
    system, atoms = problem.system, problem.system.atoms
    if not (system.is_hybrid and closure):
        return []

    def is_tame(name: str) -> bool:
        atom = atoms[name]
        return atoms.sign_of(atom.exponent) == 1 or all(
            atoms.signs.satisfy(c.regular, atoms) for c in atoms.side_conditions(atom)
        )

    used = system.atoms_in(problem.jets.all_derivatives(closure))
    wild = [name for name in used if system.is_abrupt(name) and not is_tame(name)]
    return [assuming(f"a bound on {', '.join(wild)}")] if wild else []


def _certain(condition: Condition) -> list[Constraint]:
    return [part for part in conjuncts(condition) if isinstance(part, Constraint)]


def _few_cases(guard: Condition) -> list[Case]:
    if len(list(constraints_in(guard))) > tuning.HYBRID_LARGEST_GUARD:
        guard = all_of(_certain(guard))
    return [case for case in cases(guard) if all(c.truth is not False for c in case)]


def _equations(case: Sequence[Constraint]) -> list[Polynomial]:
    """Return the stated equations, and each p with both p >= 0 and p <= 0."""
    weak = dict.fromkeys(c.polynomial / c.polynomial.content for c in case if c.relation == ">=")
    return list(filter(None, equations_in(case) + [p for p in weak if -p in weak]))
