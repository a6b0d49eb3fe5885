"""What completing a system gives: rules, implicit equations, and what was assumed."""

from collections.abc import Sequence
from typing import NamedTuple

from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.dynamics.system import Rule
from liepost.errors import Place
from liepost.language.notation import Notation
from liepost.language.symbols import Derivative


class Consequence(NamedTuple):
    """An equation p = 0 that follows from the model, and how."""

    polynomial: Polynomial
    reason: str
    place: Place | None
    is_new: bool = True
    leader: Derivative | None = None

    def written(self, notation: Notation) -> str:
        """Solved for its leader, if it has one."""
        if self.leader is None:
            return notation.equation(self.polynomial)
        return notation.solved(notation.symbols.name(self.leader), self.polynomial)


class Completion(NamedTuple):
    """A system as rules for its leaders, and the `implicit` equations that no rule expresses.

    It is `closed` if differentiating the implicit equations gives nothing new.

    The rules and `implicit` are equivalent to the model wherever `assumed` holds.
    """

    rules: list[Rule]
    added: list[Consequence]
    implicit: list[Polynomial]
    closed: bool = True
    contradiction: str | None = None
    assumed: Sequence[Constraint] = ()
