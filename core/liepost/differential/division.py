"""Dividing by a leader's coefficient or a determinant, which is then assumed not to be 0."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property

from liepost.algebra.conditions import Constraint, conjuncts, constraints_in, equations_in
from liepost.algebra.elimination import solvable_for, solved
from liepost.algebra.factoring import cancelled, factors
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.enclosures import enclosed_signs, is_number
from liepost.atoms.identities import identities
from liepost.dynamics.system import PolynomialSystem, Rule
from liepost.errors import Place, UndefinedError


def vanishes_on(ideal: Ideal, p: Polynomial) -> bool:
    """Rabinowitsch: p vanishes on the zeros of the ideal if it can have no inverse there."""
    return (ideal + [p * Polynomial.variable("#inverse") - 1]).is_whole_ring


class Division:
    """Decides which divisions stand in one system, and carries them out."""

    def __init__(self, system: PolynomialSystem, backend: Backend, may_assume: bool = True) -> None:
        self.system, self.backend, self.may_assume = system, backend, may_assume
        self.atoms, self.order = system.atoms, system.notation.order

    def quotient(self, top: Polynomial, bottom: Polynomial) -> Polynomial:
        """Return top/bottom in lowest terms, with an atom for each irreducible factor below."""
        top, below = cancelled(top, bottom, self.order, self.backend)
        inverses = (self.atoms.inverse(factor) ** power for factor, power in below.items())
        return self.atoms.simplified(Polynomial.product([top, *inverses]))

    def doubtful_factors(self, divisor: Polynomial) -> list[Polynomial]:
        """Return the divisor's irreducible factors that are not known to differ from 0."""
        if self.system.is_nonzero(divisor):
            return []
        found = factors(divisor, self.order, self.backend.ring)
        doubtful = [f for f in found if not self.system.is_nonzero(f)]
        signs = enclosed_signs(doubtful, self.atoms, self.backend)
        return [f for f, sign in zip(doubtful, signs, strict=True) if not sign]

    def signs(self, polynomials: Sequence[Polynomial]) -> list[int | None]:
        """Return the sign of each polynomial that an enclosure or an assumption shows, or None."""
        enclosed = enclosed_signs(polynomials, self.atoms, self.backend)
        return [s or self.system.sign_of(p) for p, s in zip(polynomials, enclosed, strict=True)]

    def is_number(self, p: Polynomial) -> bool:
        return all(is_number(v, self.atoms) for v in p.variables)

    def seems_zero(self, doubtful: Polynomial) -> bool:
        """Tell whether this polynomial of unknown sign is a number that no ball tells from 0."""
        return self.is_number(doubtful) and self.backend.balls is not None

    def assumptions(self, divisor: Polynomial, place: Place | None) -> list[Constraint]:
        return [Constraint(f, "!=", place) for f in self.doubtful_factors(divisor)]

    def is_unit(self, divisor: Polynomial) -> bool:
        """Tell whether the divisor differs from 0 near the origin, on every solution."""
        start = self.system.start
        is_known = divisor.variables <= start.keys()
        return self.system.is_nonzero(divisor.substitute(start) if is_known else divisor)

    def solve(
        self, equation: Polynomial, name: str, place: Place | None
    ) -> tuple[Rule, list[Constraint]]:
        """Solve for a derivative, and return the rule with what the division assumes."""
        rest, slope = equation.coefficients_in(name)
        rule = Rule(self.system.symbols.derivatives[name], self.quotient(-rest, slope), place)
        return rule, self.assumptions(slope, place)

    def stands(
        self,
        divisor: Polynomial,
        equations: Sequence[Polynomial],
        constraints: Sequence[Polynomial] = (),
        needs_data: bool = False,
    ) -> bool:
        """Tell whether `equations` may be divided by this, on solutions that obey `constraints`.

        Never if the data make it 0. Without data, only if the equations are irreducible: a
        factor's solutions are a whole family, which the division might lose.
        """
        system = self.system
        found = ((f, self.atoms.leaves(f.variables)) for f in self.doubtful_factors(divisor))
        doubtful = [f for f, leaves in found if not leaves or not leaves <= set(system.independent)]
        if (doubtful and not self.may_assume) or any(map(self.seems_zero, doubtful)):
            return False
        if any(self._vanishes_at_data(f, constraints) for f in doubtful):
            return False
        if not system.unknowns_in(*doubtful) or system.functions_in(equations) & self._with_data:
            return True
        return not needs_data and all(map(self._is_irreducible, equations))

    def _is_irreducible(self, equation: Polynomial) -> bool:
        """Tell whether the equation has one factor, apart from inertias like r in (r^2*q')'."""
        symbols = self.system.symbols
        parts = list(map(self.system.unknowns_in, self.doubtful_factors(equation)))
        names = set[str]().union(*parts)
        accelerated = {symbols.derivatives[v].function for v in names if symbols.order_of(v) > 1}
        coordinates = set(symbols.functions) - accelerated if accelerated else set()
        return sum(not part <= coordinates for part in parts) <= 1

    @cached_property
    def _with_data(self) -> set[str]:
        stated = self.system.functions_in(c.polynomial for c in constraints_in(self.system.initial))
        return stated | {rule.leader.function for rule in self.system.slices}

    @cached_property
    def _data(self) -> tuple[dict[str, Polynomial], list[Polynomial]]:
        """The initial values that are given in terms of constants, and the other equations."""
        system, values, others = self.system, self.system.start, []
        stated = equations_in(c for c in conjuncts(system.initial) if isinstance(c, Constraint))
        for rule in system.slices:
            with suppress(UndefinedError):
                value = self.atoms.substitute(rule.value, values)
                stated.append(system.variable(rule.leader) - value)
        for equation in stated:
            leaves = self.atoms.leaves(equation.variables)
            varying = [v for v in leaves if not system.notation.is_constant(v)]
            solvable = {*solvable_for(equation)} - system.inside_atoms(equation)
            if len(varying) == 1 and varying[0] in solvable:
                values[varying[0]] = solved(equation, varying[0])
            else:
                others.append(equation)
        return values, others

    def _vanishes_at_data(self, factor: Polynomial, constraints: Sequence[Polynomial]) -> bool:
        values, others = self._data
        leaves = self.atoms.leaves(factor.variables)
        related = [p for p in (*constraints, *others) if leaves & self.atoms.leaves(p.variables)]
        try:
            value, *known = (self.atoms.substitute(p, values) for p in (factor, *related))
        except UndefinedError:
            return False
        if value.is_constant:
            return not value
        if self.is_number(value) and any(map(self.seems_zero, self.doubtful_factors(value))):
            return True
        # Other equations can only make it 0 through a variable of its own, or its atoms' partners.
        own = {*value.variables, *self.atoms.within(value.variables)}
        near = [p for p in known if p.variables & own]
        near += identities(self.atoms, variables_of([value, *near]))
        ideal = Ideal(near, self.order, self.backend)
        return bool(near) and not ideal.is_whole_ring and vanishes_on(ideal, value)

    def modulo_assumed(self, equation: Polynomial) -> tuple[Polynomial, list[Constraint]]:
        """Reduce the equation by assumptions such as m = 1, and return it with those used."""
        stated = [c for c in self.system.assumed if c.relation == "="]
        used = [c for c in stated if c.polynomial.variables & equation.variables]
        if not used:
            return equation, []
        (reduced,) = Ideal(equations_in(used), self.order, self.backend).remainders([equation])
        return (reduced, used) if reduced != equation else (equation, [])

    def without_vanishing_terms(
        self, equations: Iterable[Constraint]
    ) -> tuple[list[Constraint], list[Constraint]]:
        """Reduce the equations like `modulo_assumed`, but only where a derivative drops out."""
        kept, assumed, unknowns_in = [], [], self.system.unknowns_in
        for equation in equations:
            reduced, used = self.modulo_assumed(equation.polynomial)
            if used and unknowns_in(equation.polynomial) - unknowns_in(reduced):
                equation = equation._replace(polynomial=reduced)
                assumed += used
            kept.append(equation)
        return [c for c in kept if c.polynomial], assumed
