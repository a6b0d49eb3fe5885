"""An initial value problem: completed dynamics, together with the branches of its precondition."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from textwrap import shorten

from liepost import tuning
from liepost.algebra.conditions import (
    TRUE,
    Case,
    Condition,
    Constraint,
    all_of,
    cases,
    constraints_in,
)
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.algebra.template import Template
from liepost.atoms.enclosures import is_number
from liepost.differential.assumptions import NoInitialStateError
from liepost.differential.taylor import factorials
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, UndefinedError, name_lines
from liepost.initial_set.branches import Branch, Scope, branches_of
from liepost.initial_set.radical import doubt, is_visibly_empty, radical_of
from liepost.initial_set.real_points import RealPoint, real_points
from liepost.initial_set.singularities import (
    Extent,
    SingularStateError,
    check_origin,
    worst_singularity,
)
from liepost.language.symbols import Orders, shifted

__all__ = ["NoInitialStateError", "Problem", "SingularStateError"]


class Problem:
    """A system with its initial states. A `condition` replaces the model's data and domain.

    The branches hold the initial states at which the equations are analytic, and the notes say so.
    If the model's own conditions include a singular state, that is a `SingularStateError`. A caller
    who deals with such states passes `regular`: True for the analytic ones, and False for all at
    which the formulas are defined, where there are no Taylor coefficients.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        radical: Radical | None = None,
        condition: Condition | None = None,
        *,
        regular: bool | None = None,
    ) -> None:
        self.dynamics, self.system, self.jets = dynamics, dynamics.system, dynamics.jets
        self.backend, self.order = dynamics.backend, dynamics.order
        self.domain = self.system.domain if condition is None else TRUE
        if condition is None:
            stated = all_of([self.system.initial, self.domain])
        else:
            stated = all_of([condition, *(c for c in self.system.assumed if c.relation != "=")])
        implied = [*dynamics.corners, *(Constraint(p, "=") for p in dynamics.implicit)]
        implied += (c for c in dynamics.completion.assumed if c.relation == "=")
        alternatives, is_regular = cases(all_of([stated, *implied])), regular is not False
        self.covers_singular = not is_regular
        check_origin(dynamics, is_regular)
        self.singularity = worst = worst_singularity(dynamics, alternatives)
        if worst and worst.extent >= (Extent.STATED_EDGE if regular is None else Extent.DIVISOR):
            raise worst.error(dynamics)
        self._scope = Scope(
            dynamics.flow_atoms if is_regular else dynamics.written_atoms,
            [(self.system.needed(c, is_regular), c.regular) for c in dynamics.side_conditions],
        )
        failures: list[str] = []
        remarks: list[str] = []
        found = [b for c in alternatives for b in branches_of(c, dynamics, self._scope, failures)]
        if radical:
            found = [part for branch in found for part in radical_of(branch, radical, remarks)]
        self.branches = [branch for branch in found if not is_visibly_empty(branch)]
        if not self.branches:
            raise worst.error(dynamics) if worst else self._no_state(stated, failures)
        # The constant atoms, such as cos(1), that the initial values bring in.
        atoms = self.branches[0].atoms if len(self.branches) == 1 else []
        self.constant_atoms = list(filter(dynamics.notation.is_constant, atoms))
        self.identities = dynamics.identities([*self._scope.atoms, *self.constant_atoms])
        self.notes = dynamics.notes(regular=is_regular) + remarks[:1]
        numbers = [a for a in self.constant_atoms if a != "pi" and is_number(a, dynamics.atoms)]
        if numbers:
            listed = shorten(", ".join(numbers), tuning.NOTE_LIST_WIDTH, placeholder=" ...")
            self.notes.append(f"irrational values are kept as exact constants: {listed}")

    @property
    def singular(self) -> str | None:
        """Why some initial state may be defined and not analytic; None if there is none."""
        return self.singularity.reason(self.dynamics) if self.singularity else None

    @property
    def singular_is_stated(self) -> bool:
        """Whether the model's own conditions include such a state, and not just leave it open."""
        return bool(self.singularity and self.singularity.extent >= Extent.STATED_EDGE)

    def _no_state(self, stated: Condition, failures: list[str]) -> InputError:
        system, constraints = self.system, list(constraints_in(stated))
        if failures:
            cause, place = f"{failures[0]} at the origin", system.place
        else:
            if len(constraints) <= tuning.CONFLICT_MOST_CONSTRAINTS:
                constraints = list(self._culprits(stated)) or constraints
            lines = name_lines([c.place for c in constraints] + [r.place for r in system.slices])
            cause = f"the conditions in {lines} conflict"
            place = (constraints[-1].place if constraints else None) or system.place
        divisors = [c for c in self.dynamics.completion.assumed if system.unknowns_in(c.polynomial)]
        if not divisors:
            return NoInitialStateError(f"no initial state exists: {cause}", place)
        needed = ", ".join(map(system.notation.constraint, divisors))
        given = variables_of(c.polynomial for c in constraints) & system.symbols.derivatives.keys()
        if any(self.jets.value(v) is not None for v in given):
            cause = f"{cause}, unless the data give a singular point, without {needed}"
            return SingularStateError(cause, place)
        return NoInitialStateError(f"no initial state exists with {needed}: {cause}", place)

    def _culprits(self, stated: Condition) -> Case:
        """Return a minimal part of a conjunction that visibly has no solution."""
        alternatives = cases(stated)
        needed = alternatives[0] if len(alternatives) == 1 else ()
        for constraint in needed:
            rest = tuple(c for c in needed if c is not constraint)
            if all(map(is_visibly_empty, branches_of(rest, self.dynamics, self._scope, []))):
                needed = rest
        return needed

    def identities_near(self, polynomials: Sequence[Polynomial]) -> Ideal:
        """Return the atoms' identities, less those of absent denominators, which are costly."""
        atoms = self.dynamics.atoms
        if not self.identities.generators:
            return self.identities
        present = atoms.within(variables_of(polynomials))
        others = {*self._scope.atoms, *self.constant_atoms}
        return self.dynamics.identities([*present, *others.difference(atoms.denominators(others))])

    def modulo_identities(self, template: Template) -> Template:
        if not self.system.atoms_in(template.elements):
            return template
        return template.modulo(self.identities_near(template.elements))

    def derivatives(
        self, polynomials: Sequence[Polynomial], orders: Orders
    ) -> list[list[Polynomial]]:
        """Return, for each branch, one derivative of the polynomials at the origin, reduced."""
        scale = factorials(orders)
        return [
            branch.reduced([branch.taylor.term(p, *orders) * scale for p in polynomials])
            for branch in self.branches
        ]

    def first_not_vanishing(self, polynomials: Sequence[Polynomial]) -> int | None:
        """Return the index of the first polynomial that is not known to vanish at the origin."""
        failing = (i for b in self.branches for i, r in enumerate(b.remainders(polynomials)) if r)
        return min(failing, default=None)

    def stays_in_domain(self, point: RealPoint) -> bool:
        """Tell whether the solution from this point certainly stays in the domain for a while."""
        branch, symbols = point.branch, self.system.symbols
        count = tuning.DOMAIN_ORDERS_AT_BOUNDARY if len(symbols.independent) == 1 else 1
        orders = [shifted(symbols.no_orders, 0, k) for k in range(count)]

        def holds(c: Constraint) -> bool:
            if self._switches(c) or not c.allows(point.sign(branch.evaluate(c.polynomial))):
                return False
            signs = (point.sign(branch.taylor.term(c.polynomial, *k)) for k in orders)
            first = (sign for sign in signs if sign != 0)
            return self.system.is_fixed(c.polynomial) or c.allows(next(first, None))

        for case in cases(self.domain):
            with suppress(UndefinedError):
                if all(map(holds, case)):
                    return True
        return False

    def _switches(self, constraint: Constraint) -> bool:
        """Tell whether the constraint holds a switch, whose change no Taylor coefficient shows."""
        atoms, is_constant = self.dynamics.atoms, self.dynamics.notation.is_constant
        names = constraint.polynomial.variables
        return any(atoms.is_switching(v) and not is_constant(v) for v in names)

    @cached_property
    def doubt(self) -> str | None:
        """Why a search by ideal membership might miss an invariant; None if it cannot."""
        if not self.dynamics.completion.closed:
            return "the system has implicit equations, whose consequences may not all be known"
        if self.dynamics.is_hybrid:
            return "a branch, a jump or a value of an input may never occur, so that more holds"
        if self.system.model.overapproximates:
            return "the model has more runs than its file, so that more may hold"
        for branch in self.branches:
            if reason := doubt(branch):
                return reason
            if self.domain.parts and not self._domain_is_open_in(branch):
                return "the domain may stop solutions at once, so that more equations hold"
        return None

    def _domain_is_open_in(self, branch: Branch) -> bool:
        """Tell whether the generic solution of the branch stays in the domain for a while."""
        varying = [c for c in constraints_in(self.domain) if not self.system.is_fixed(c.polynomial)]
        try:
            values = branch.remainders([c.polynomial for c in varying])
        except UndefinedError:
            return False
        if any(map(self._switches, varying)):
            return False
        if all(value and c.relation != "=" for c, value in zip(varying, values, strict=True)):
            return True
        if branch.equations or any(c.relation == "=" for c in varying):
            return False
        # On the boundary: the first derivative that is not identically 0 must point inwards.
        inside = (p for p in real_points(branch) if p.is_admissible(strictly=True))
        with suppress(UndefinedError):
            return any(
                self.stays_in_domain(point) and all(_is_generic(point, c) for c in varying)
                for point in inside
            )
        return False


def _is_generic(point: RealPoint, constraint: Constraint) -> bool:
    """Tell whether the leading term of the constraint's series is not 0 at the point."""
    orders = range(tuning.DOMAIN_ORDERS_AT_BOUNDARY)
    series = (point.branch.taylor.term(constraint.polynomial, k) for k in orders)
    return bool(point.sign(next(filter(None, series), ZERO)))
