"""The structure of a differential-algebraic system, after Pantelides and Pryce.

The signature of an equation gives the highest order of each function in it. Offsets c for the
equations and d for the functions have d[f] - c[i] >= signature[i][f], with equality on a matching
of equations to functions. Differentiated c[i] times, the equations then hold the derivatives of
order d[f] and no higher ones, and may be solved for them.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

Signature = Mapping[str, int]


class Offsets(NamedTuple):
    """Pryce's offsets. `matched` maps each function that has an equation to its number."""

    of_equations: list[int]
    of_functions: dict[str, int]
    matched: dict[str, int]


def _augment(
    start: int, functions_of: Callable[[int], Iterable[str]], matched: dict[str, int]
) -> dict[str, int] | None:
    """Match one more equation by an augmenting path, or else return the functions it reached."""
    reached: dict[str, int] = {}
    entered: dict[int, str | None] = {start: None}
    queue = [start]
    for equation in queue:
        for function in functions_of(equation):
            if function in reached:
                continue
            reached[function] = equation
            if function in matched:
                entered[matched[function]] = function
                queue.append(matched[function])
                continue
            step: str | None = function
            while step is not None:
                matched[step] = reached[step]
                step = entered[reached[step]]
            return None
    return reached


def _highest_first(signature: Signature) -> list[str]:
    return sorted(signature, key=lambda function: -signature[function])


def matchable(signatures: Sequence[Signature]) -> list[int]:
    """Return a largest set of equations that can each have a function of their own."""
    matched: dict[str, int] = {}
    functions = [_highest_first(signature) for signature in signatures]
    return [i for i in range(len(functions)) if _augment(i, functions.__getitem__, matched) is None]


def offsets(signatures: Sequence[Signature], least: Sequence[int]) -> Offsets:
    """Return the least offsets with c >= `least`, for equations that are matchable.

    The pendulum's constraint x^2 + y^2 = 1 must be differentiated twice:

    >>> offsets([{"x": 2, "lam": 0}, {"y": 2, "lam": 0}, {"x": 0, "y": 0}], [0, 0, 0])[:2]
    ([0, 0, 2], {'x': 2, 'lam': 0, 'y': 2})
    """
    c, d, matched = list(least), dict[str, int](), dict[str, int]()
    for signature, count in zip(signatures, c, strict=True):
        for function, order in signature.items():
            d[function] = max(d.get(function, order + count), order + count)

    def tight(i: int) -> list[str]:
        return [f for f in _highest_first(signatures[i]) if signatures[i][f] + c[i] == d[f]]

    for equation in range(len(signatures)):
        while (reached := _augment(equation, tight, matched)) is not None:
            c[equation] += 1
            for function in reached:
                d[function] += 1
                c[matched[function]] += 1
    return Offsets(c, d, matched)
