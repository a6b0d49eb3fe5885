"""The initial states of a question: the regular ones, and all of them if some are singular.

At a singular state, such as x = 0 for x' = sqrt(x), solutions need not be unique, and Taylor
series say nothing. There a proof may only use cofactors that are continuous; see `moves`.
"""

from typing import NamedTuple

from liepost.algebra.interfaces import Radical
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.initial_set.problem import Problem, SingularStateError

FEATURES = Feature.SMOOTH | Feature.HYBRID


class States(NamedTuple):
    """The states that a proof must cover, and the `regular` ones where a refutation may start."""

    whole: Problem
    regular: Problem | None
    singular: str | None = None

    @property
    def doubt(self) -> str | None:
        """Why the search might miss an invariant. One that holds on all states does on some."""
        return self.regular.doubt if self.regular else self.singular


def states_of(dynamics: Dynamics, radical: Radical | None = None) -> States:
    """Return the initial states, with the regular ones apart if singular ones must be covered."""
    regular: Problem | None
    try:
        regular = Problem(dynamics, radical, regular=True)
    except SingularStateError as error:
        if len(dynamics.symbols.independent) > 1:
            raise
        regular, reason = None, error.cause
    else:
        # The edge of a root that only the question brings in is left to the stated assumptions.
        system = dynamics.system
        has_edge = any(system.needed(c) != c.defined for c in system.side_conditions)
        if not (regular.singular_is_stated or (regular.singular and has_edge)):
            return States(regular, regular)
        reason = regular.singular or ""
    return States(Problem(dynamics, radical, regular=False), regular, reason)
