"""Rankings: orders on derivatives that differentiation respects.

Finitely many comparisons hold in some Riquier ranking exactly when they hold for some positive
weights on the independent variables and offsets on the functions. The weights are searched, and
the offsets then solve a system of difference constraints.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations, product
from operator import ge, mul
from typing import Any, NamedTuple

from liepost import tuning
from liepost.errors import InputError, Place, did_you_mean
from liepost.language.symbols import Derivative, Symbols
from liepost.language.tree import Name

Ranking = Callable[[Derivative], Any]


class Demand(NamedTuple):
    """An equation needs its leader above the other derivatives in it."""

    leader: Derivative
    others: Sequence[Derivative]
    place: Place | None

    def is_met(self, ranking: Ranking) -> bool:
        return all(ranking(self.leader) > ranking(other) for other in self.others)

    @property
    def is_impossible(self) -> bool:
        """Whether one of the others is the leader, or a derivative of it."""
        function, orders = self.leader
        return any(f == function and all(map(ge, own, orders)) for f, own in self.others)


def _weights(count: int, highest: int) -> Iterator[tuple[int, ...]]:
    yield (1,) * count
    if count > 1:
        top = max(2, min(highest + 2, int(tuning.RANKING_MOST_WEIGHTS ** (1 / count))))
        yield from sorted(product(range(top, 0, -1), repeat=count), key=sum)[1:]
        if count <= 6:
            yield from permutations((highest + 2) ** k for k in reversed(range(count)))


def _offsets(demands: Sequence[Demand], weights: Sequence[int]) -> dict[str, int] | None:
    """Return the least offsets that put each leader strictly on top, by Bellman-Ford."""
    gaps = []
    for leader, others, _ in demands:
        top = sum(map(mul, weights, leader.orders))
        for other in others:
            gap = sum(map(mul, weights, other.orders)) - top + 1
            if other.function == leader.function and gap > 0:
                return None
            gaps.append((leader.function, other.function, gap))
    offsets: dict[str, int] = {}
    for _ in range(len(demands) + 1):
        settled = True
        for above, below, gap in gaps:
            if offsets.get(above, 0) < (needed := offsets.get(below, 0) + gap):
                offsets[above], settled = needed, False
        if settled:
            return offsets
    return None


def _weighted(symbols: Symbols, weights: Sequence[int], offsets: dict[str, int]) -> Ranking:
    return lambda d: (
        sum(map(mul, weights, d.orders)) + offsets.get(d.function, 0),
        d.orders,
        -symbols.position[d.function],
    )


def rankings(symbols: Symbols, demands: Sequence[Demand]) -> Iterator[Ranking]:
    """Yield rankings that meet all the demands, the most nearly graded first."""
    highest = max((sum(d.orders) for demand in demands for d in demand.others), default=0)
    for weights in _weights(len(symbols.independent), highest):
        scaled = [w * (len(symbols.functions) + 1) for w in weights]
        if (offsets := _offsets(demands, scaled)) is not None:
            yield _weighted(symbols, scaled, offsets)


def is_satisfiable(symbols: Symbols, demands: Sequence[Demand]) -> bool:
    return next(rankings(symbols, demands), None) is not None


def clash(symbols: Symbols, demands: Sequence[Demand]) -> list[Demand]:
    """Return a minimal subset of the demands that no ranking meets."""
    needed = list(demands)
    for demand in demands:
        rest = [other for other in needed if other is not demand]
        if not is_satisfiable(symbols, rest):
            needed = rest
    return needed


def given_ranking(symbols: Symbols, names: Sequence[Name]) -> Ranking:
    """Compare by each name in turn: the order in a variable, or being a certain function."""
    known = (*symbols.independent, *symbols.functions)
    for name in names:
        if name.text not in known:
            cause = f"'{name.text}' is neither an independent variable nor a function"
            raise InputError(cause, name.place, did_you_mean(name.text, known))

    def key(d: Derivative) -> Any:
        orders = dict(zip(symbols.independent, d.orders, strict=True))
        listed = [orders.get(name.text, name.text == d.function) for name in names]
        return listed, sum(d.orders), d.orders, -symbols.position[d.function]

    return key
