"""The Lie derivative as a weighted automaton on monomials (Boreale, section 8.1)."""

from collections.abc import Iterable

from liepost import limits
from liepost.algebra.polynomial import Monomial, Polynomial
from liepost.dynamics.solved import Dynamics


def unfold(
    dynamics: Dynamics, start: Iterable[Polynomial], depth: int
) -> tuple[list[Monomial], dict[Monomial, Polynomial]]:
    """Return the states within `depth` steps, and the Lie derivative of each but the last found."""
    states = {m: None for p in start for m in dynamics.order.monomials(p)}
    transitions: dict[Monomial, Polynomial] = {}
    for _ in range(depth):
        if not (rim := [m for m in states if m not in transitions]):
            break
        # One at a time, so that the limit stops a step that would be huge.
        for state in rim:
            transitions[state] = dynamics.jets.derive(Polynomial({state: 1}), 0)
            states.update(dict.fromkeys(dynamics.order.monomials(transitions[state])))
            limits.TEMPLATE.check(len(states), hint="lower the order or the depth")
    return list(states), transitions
