"""Collects the side conditions of a formula while it is translated.

Inside a branch, an operation need only be defined where the branch is taken. There its argument
p becomes s*p + (1 - s)*c, with the branch's indicator s and a harmless number c. So every atom is
defined wherever the whole formula is, and its identities hold without a case distinction.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from liepost.algebra.conditions import TRUE, Constraint
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.atoms.functions import Atom
from liepost.atoms.side_conditions import SideCondition
from liepost.atoms.switching import every, indicator
from liepost.atoms.table import Atoms


class Scope:
    """The side conditions of a formula so far, and the indicators of its enclosing `branches`.

    Within the condition of an `if`, an undefined operation makes its comparison false and needs
    nothing. There `is_test` is set, and `flags` collects the indicators of being defined.

    A function of constants is analytic in time wherever it is defined, so `needs` asks no more of
    it. `edges` keeps what a derivative by those constants would need.
    """

    def __init__(self, atoms: Atoms, is_constant: Callable[[str], bool]) -> None:
        self.atoms, self.is_constant = atoms, is_constant
        self.needs: dict[SideCondition, None] = {}
        self.edges: dict[Constraint, None] = {}
        self.flags: dict[Polynomial, None] = {}
        self.branches: tuple[Polynomial, ...] = ()
        self.is_test = self.is_partial = False

    def inner(self) -> "Scope":
        """Return an empty scope within the same branches."""
        scope = Scope(self.atoms, self.is_constant)
        scope.branches, scope.is_test = self.branches, self.is_test
        return scope

    def include(self, other: "Scope") -> None:
        self.needs.update(other.needs)
        self.edges.update(other.edges)
        self.flags.update(other.flags)
        self.is_partial |= other.is_partial

    @contextmanager
    def branch(self, holds: Polynomial) -> Iterator[None]:
        before, self.branches = self.branches, (*self.branches, holds)
        try:
            yield
        finally:
            self.branches = before

    def admit(self, kind: str, argument: Polynomial, *more: Polynomial) -> Polynomial:
        """Record what applying this function needs, and give the argument to apply it to."""
        atoms, atom = self.atoms, Atom(kind, (argument, *more))
        if not (exact := atoms.side_conditions(atom)):
            return argument
        self.is_partial = True
        needs, taken = self._in_time(atom, exact), every(self.branches, atoms)
        if self.is_test:
            is_defined = every([indicator(c.defined, atoms) for c in needs], atoms)
            self.flags[ONE - atoms.both(taken, ONE - is_defined)] = None
            return self._guarded(atom, is_defined)
        if taken != ONE and not all(atoms.signs.satisfy(c.regular, atoms) for c in needs):
            argument = self._guarded(atom, taken)
            atom = Atom(kind, (argument, *more))
            needs = self._in_time(atom, exact := atoms.side_conditions(atom))
        self.needs.update(dict.fromkeys(needs))
        if needs != exact:
            self.edges.update((c.regular, None) for c in exact)
        return argument

    def _guarded(self, atom: Atom, taken: Polynomial) -> Polynomial:
        safe = atom.row.safe
        return self.atoms.simplified(taken * (atom.argument - safe) + safe)

    def _in_time(self, atom: Atom, needs: list[SideCondition]) -> list[SideCondition]:
        is_singular = any(c.is_singular_somewhere for c in needs)
        if is_singular and all(map(self.is_constant, self.atoms.leaves(atom.inputs))):
            return [
                SideCondition.plain(c.defined) if isinstance(c.defined, Constraint) else c
                for c in needs
                if c.defined != TRUE
            ]
        return needs
