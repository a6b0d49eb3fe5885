"""What a precondition may take for granted: the givens, and the assumptions on constants.

Equations fix values, also inside atoms. Inequalities rule out factors.
"""

from collections.abc import Sequence

from liepost.algebra.conditions import Condition, Constraint, all_of, conjuncts, equations_in
from liepost.algebra.factoring import factors
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.atoms.signs import KnownSigns
from liepost.atoms.solving import solve_through_atoms
from liepost.dynamics.solved import Dynamics
from liepost.errors import option
from liepost.initial_set.problem import NoInitialStateError, Problem, SingularStateError
from liepost.initial_set.singularities import check_origin


class Given:
    """The conditions that the initial values are known to satisfy."""

    def __init__(self, dynamics: Dynamics, conditions: Sequence[Condition]) -> None:
        self.dynamics, self.atoms, jets = dynamics, dynamics.atoms, dynamics.jets
        check_origin(dynamics, is_regular=True)
        solvable = [Constraint(p, "!=") for p in dynamics.divisors]
        self.condition = all_of([*conditions, *dynamics.system.standing, *solvable])
        parts = list(conjuncts(self.condition))
        certain = [part for part in parts if isinstance(part, Constraint)]
        self.is_plain = len(equations_in(certain)) == len(parts)
        if conditions:
            self.refuse_singular()
        self.equations = jets.normal_all(equations_in(certain))
        rest = list(map(jets.at_origin, self.equations))
        self._values: dict[str, Polynomial] = {}
        if self.atoms:
            self._values, rest = solve_through_atoms(rest, self.atoms, dynamics.order)
        self.values_and_rest = [Polynomial.variable(v) - p for v, p in self._values.items()] + rest
        self._signs = KnownSigns(c.mapped(self.at_origin) for c in certain if c.relation != "=")

    def at_origin(self, polynomial: Polynomial) -> Polynomial:
        value = self.dynamics.jets.at_origin(polynomial)
        return self.atoms.substitute(value, self._values) if self._values else value

    def _with(self, equations: Sequence[Polynomial]) -> Condition:
        return all_of([self.condition, *(Constraint(p, "=") for p in equations)])

    def problem(self, more: Sequence[Polynomial], radical: Radical | None = None) -> Problem | None:
        """Return the regular initial states where `more` vanish too, or None if there is none."""
        try:
            return Problem(self.dynamics, radical, self._with(more), regular=True)
        except NoInitialStateError:
            return None

    def refuse_singular(self, claims: Sequence[Polynomial] = ()) -> None:
        """Raise an error if the givens and the claims name states that are not regular."""
        try:
            if self.dynamics.edges:
                Problem(self.dynamics, None, self._with(claims))
        except SingularStateError as error:
            hint = f"leave such states out with {option('given')}"
            raise SingularStateError(error.cause, error.place, hint) from None
        except NoInitialStateError:
            pass

    def without_nonzero_factors(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        if self.is_plain and not self.atoms:
            return list(polynomials)
        found = []
        for p in filter(None, polynomials):
            powers = factors(p, self.dynamics.order, self.dynamics.backend.ring)
            kept = [f**k for f, k in powers.items() if 0 in self._signs.of(f, self.atoms)]
            found.append(p if len(kept) == len(powers) else Polynomial.product(kept))
        return found

    def saturated(self, ideal: Ideal) -> Ideal:
        """Return a larger ideal that has the same zeros among the given states."""
        while not self.is_plain or self.atoms:
            more = set(self.without_nonzero_factors(ideal.basis)).difference(ideal.basis)
            if not more:
                break
            ideal += self.dynamics.order.ascending(more)
        return ideal if self.is_plain or self.problem(ideal.basis) else ideal + [ONE]

    def not_implied(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """Return those of the conditions that the givens alone do not show."""
        names = variables_of([*polynomials, *self.values_and_rest])
        known = self.dynamics.identities(names) + self.values_and_rest
        rest = known.non_members(polynomials)
        if rest and not (self.is_plain and all(p.degree <= 1 for p in self.values_and_rest)):
            problem = self.problem([], None if self.is_plain else "real")
            rest = [p for p in rest if not problem or problem.first_not_vanishing([p]) is not None]
        # A basis restates the identities of the atoms, as cos(q)^2 = 1 beside sin(q) = 0.
        kept: list[Polynomial] = []
        for p in rest:
            if not (self.atoms.within(p.variables) and (known + kept).contains([p])):
                kept.append(p)
        return kept


def as_inequality(condition: Polynomial, dynamics: Dynamics) -> Constraint | None:
    """Return the inequality that an equation such as abs(a) + a = 0 stands for, if any."""
    atoms = dynamics.atoms
    for name, (radicand, index) in atoms.radicals(sorted(condition.variables)).items():
        rest, weight, *higher = condition.coefficients_in(name)
        if index == 2 and weight and weight.is_constant and not higher:
            value = rest / -weight.constant_term
            if value * value == radicand:
                return Constraint(value / value.content, ">=")
    for name, argument in atoms.steps(sorted(condition.variables)).items():
        off, on = (condition.substitute({name: value}) for value in (ZERO, ONE))
        for zero, other, side in ((off, on, -1), (on, off, 1)):
            if not zero and atoms.oriented(other) == atoms.oriented(argument):
                return Constraint(argument * side, ">=")
    return None
