"""The algebraic consequences of implicit equations, such as u_x^2 + u_y^2 = 1."""

from collections.abc import Iterable, Sequence

from liepost.algebra.ideal import Ideal
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.dynamics.jets import Jets
from liepost.dynamics.solved import Dynamics


def highest_order(jets: Jets, polynomials: Iterable[Polynomial]) -> int:
    return max(map(jets.symbols.order_of, jets.system.unknowns_in(*polynomials)), default=0)


def prolongations(
    jets: Jets, polynomials: Iterable[Polynomial], directions: Sequence[int], order: int
) -> list[Polynomial]:
    """Return the polynomials, and those derivatives that exist, up to this differential order."""

    def is_smooth(p: Polynomial) -> bool:
        return not (jets.system.is_hybrid and any(map(jets.system.is_abrupt, p.variables)))

    found: dict[Polynomial, None] = {}
    for polynomial in polynomials:
        layer = [polynomial]
        found[polynomial] = None
        for _ in range(order - highest_order(jets, layer) if directions else 0):
            derivatives = (jets.derive(p, i) for p in filter(is_smooth, layer) for i in directions)
            layer = [p for p in dict.fromkeys(derivatives) if p and p not in found]
            found.update(dict.fromkeys(layer))
    return list(found)


def consequences(dynamics: Dynamics, targets: Sequence[Polynomial]) -> Ideal:
    """Return an ideal that vanishes on every solution, up to the order of the targets."""
    jets, equations = dynamics.jets, dynamics.implicit
    if not dynamics.completion.closed:
        equations = prolongations(jets, equations, jets.directions, highest_order(jets, targets))
    return dynamics.identities(variables_of([*targets, *equations])) + equations
