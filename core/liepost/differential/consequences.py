"""The algebraic consequences of implicit equations, such as u_x^2 + u_y^2 = 1."""

from collections.abc import Iterable, Sequence
from itertools import combinations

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


def slices_for(level: Jets, names: set[str]) -> list[tuple[int, ...]]:
    """Return the directions across which data is given or the system evolves, and their sets."""
    slices = {rule.zeroed for rule in level.rules}
    across = [i for i in level.directions if level.zeroed | {i} in slices]
    evolving = [i for i in level.directions if all(level.is_bounded(v, i) for v in names)]
    singly = [(i,) for i in dict.fromkeys(across + evolving or level.directions[:1])]
    together = [word for k in range(2, len(across) + 1) for word in combinations(across, k)]
    return singly + together if evolving else together + singly
