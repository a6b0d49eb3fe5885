"""The ascending chain of ideals, which closes an ideal under derivations or substitutions.

Each step applies the operators to the newest generators, and adjoins the remainders that are not
zero. In finitely many variables the chain ends, by Hilbert's basis theorem.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from liepost.algebra.ideal import Ideal
from liepost.algebra.polynomial import Polynomial

Operator = Callable[[list[Polynomial]], Sequence[Polynomial]]


class Link(NamedTuple):
    """One step of a chain. `ideal` holds `fresh` and all that came before.

    `origins` has the index of each fresh polynomial among the images of the step before, or at
    the first step among the seeds.
    """

    fresh: list[Polynomial]
    origins: list[int]
    ideal: Ideal


def ascend(
    known: Ideal,
    seeds: Sequence[Polynomial],
    remainders: Callable[[Link], tuple[Sequence[Polynomial], Ideal]],
) -> Iterator[Link]:
    """Yield the steps of the chain from `known` and the seeds, until one leaves no remainder.

    `remainders` gives the reduced images of a step's fresh polynomials, and the step's ideal with
    any known facts that the reduction needed.
    """
    ideal, images = known, seeds
    while any(images):
        origins: dict[Polynomial, int] = {}
        for index, image in enumerate(images):
            if image:
                origins.setdefault(known.order.primitive(image), index)
        link = Link(list(origins), list(origins.values()), ideal + origins)
        yield link
        images, ideal = remainders(link)


def close(
    known: Ideal, seeds: Sequence[Polynomial], operator: Operator
) -> tuple[list[Polynomial], Ideal]:
    """Return the added generators, seeds first, and the least closed ideal around the seeds.

    That ideal holds `known`, and the image of each added generator. Under x' = y, y' = -x:

    >>> from liepost.algebra.order import Grevlex
    >>> from liepost.framework.selection import get_backend
    >>> x, y = map(Polynomial.variable, "xy")
    >>> nothing, field = Ideal([], Grevlex.of(["x", "y"]), get_backend()), {"x": y, "y": -x}
    >>> close(nothing, [x], lambda ps: [p.derive(field.get) for p in ps])[0] == [x, y]
    True
    """
    members, ideal = [], known
    for link in ascend(
        known, seeds, lambda last: (last.ideal.remainders(operator(last.fresh)), last.ideal)
    ):
        members += link.fresh
        ideal = link.ideal
    return members, ideal
