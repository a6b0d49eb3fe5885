"""The signs that a polynomial can take, as far as its terms and the assumptions show."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from typing import TYPE_CHECKING

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import (
    ONE,
    ZERO,
    Monomial,
    Polynomial,
    Scalar,
    magnitude,
    powers,
    sign,
)
from liepost.atoms.functions import INDICATORS

if TYPE_CHECKING:
    from liepost.atoms.table import Atoms

Signs = frozenset[int]
ANY: Signs = frozenset((-1, 0, 1))
POSITIVE: Signs = frozenset((1,))
NONNEGATIVE: Signs = frozenset((0, 1))


def _times(first: Iterable[int], second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def _allowed(constraint: Constraint) -> Signs:
    return frozenset(filter(constraint.allows, ANY))


class KnownSigns:
    """The signs that follow from constraints which always hold, where the atoms are defined."""

    def __init__(self, assumed: Iterable[Constraint] = ()) -> None:
        self._table: dict[Polynomial, Signs] = {}
        for constraint in assumed:
            p, allowed = constraint.polynomial, _allowed(constraint)
            self._add(p, allowed)
            # From k >= 1, or k = 2, follows k > 0.
            if p.constant_term < 0 and allowed <= NONNEGATIVE:
                self._add(p - p.constant_term, POSITIVE)
            elif p.constant_term > 0 and constraint.relation == "=":
                self._add(p - p.constant_term, frozenset([-1]))

    def _add(self, p: Polynomial, allowed: Signs) -> None:
        for factor in (1, -1):
            key = p / (p.content * factor)
            self._table[key] = self._table.get(key, ANY) & _times([factor], allowed) or ANY

    def nonnegative(self) -> list[Polynomial]:
        """Return the polynomials that are assumed to be at least 0."""
        return [p for p, signs in self._table.items() if signs <= NONNEGATIVE]

    def of(self, p: Polynomial, atoms: Atoms) -> Signs:
        """Return the signs that p may have, by the rule of signs for sums and products.

        >>> from liepost.atoms.table import Atoms
        >>> atoms, x = Atoms(), Polynomial.variable("x")
        >>> sorted(KnownSigns().of(x**2 + atoms.apply("sin", x) + 1, atoms))
        [0, 1]
        """
        if p.is_constant:
            return frozenset([sign(p.constant_term)])
        stated = self._table.get(p / p.content, ANY) if self._table else ANY
        return stated & self._of_sum(p, atoms) or ANY

    def satisfy(self, constraint: Constraint, atoms: Atoms) -> bool:
        return self.of(constraint.polynomial, atoms) <= _allowed(constraint)

    def _of_sum(self, p: Polynomial, atoms: Atoms) -> Signs:
        for m in p.terms:
            if len(m) == 1 and m[0] not in atoms and not self._table:
                return ANY  # A term that is a free variable takes both signs.
        terms = [(m, c, _times([sign(c)], self._of_monomial(m, atoms))) for m, c in p.terms.items()]
        if len(terms) == 1:
            return terms[0][2]
        for side in (1, -1):
            # Terms of the wrong sign must be bounded, and then use up the constant term.
            against = [(m, c) for m, c, signs in terms if m and -side in signs]
            if all(v in atoms and atoms[v].row.bounded for m, _ in against for v in m):
                margin: Scalar = side * p.constant_term - sum(magnitude(c) for _, c in against)
                if margin >= 0:
                    is_strict = margin > 0 or any(m and s == {side} for m, _, s in terms)
                    return frozenset([side] if is_strict else [0, side])
        return ANY

    def _of_monomial(self, monomial: Monomial, atoms: Atoms) -> Signs:
        signs = POSITIVE
        for name, k in powers(monomial):
            signs = _times((s**k for s in self._of_variable(name, atoms)), signs)
        return signs

    def _of_variable(self, name: str, atoms: Atoms) -> Signs:
        if (self, name) not in atoms.signs_seen:
            atoms.signs_seen[self, name] = self._of_new_variable(name, atoms)
        return atoms.signs_seen[self, name]

    def _of_new_variable(self, name: str, atoms: Atoms) -> Signs:
        w, atom = Polynomial.variable(name), atoms.get(name)
        signs = self._table.get(w, ANY)
        if atom is None:
            return signs
        if atom.kind in INDICATORS:
            return NONNEGATIVE
        for constraint in atom.row.signs(atom, w):
            signs &= _allowed(constraint) if constraint.polynomial == w else ANY
        if atom.row.crossing is not None:
            signs &= self.of(atom.argument - atom.row.crossing, atoms)
            signs -= {0} if atom.kind == "inverse" else set()
        elif atom.kind == "power" and self.of(atom.argument, atoms) == POSITIVE:
            signs &= POSITIVE
        return signs or ANY


def holds_in_each_branch(constraint: Constraint, atoms: Atoms) -> bool:
    """Tell whether the assumptions or the switches show it, as y != 0 in if(y > 0, 1/y, 0)."""
    if atoms.signs.satisfy(constraint, atoms):
        return True
    p = constraint.polynomial
    steps = atoms.steps(p.variables)
    if not 0 < len(steps) <= tuning.NOTE_MOST_SWITCHES:
        return False
    for values in product((ZERO, ONE), repeat=len(steps)):
        branch = dict(zip(steps, values, strict=True))
        taken = (Constraint(argument, ">") for argument in steps.values())
        known = KnownSigns(c if on else c.negated() for c, on in zip(taken, values, strict=True))
        if not known.satisfy(constraint._replace(polynomial=p.substitute(branch)), atoms):
            return False
    return True
