"""Rough estimates of the time that a guess takes, which is mostly that of dense kernels."""

from collections import Counter
from collections.abc import Iterable, Sequence

from liepost import tuning
from liepost.algebra.polynomial import Polynomial, Scalar
from liepost.initial_set.problem import Problem
from liepost.questions.invariants.moves import has_moves
from liepost.questions.invariants.scaling import weights


def kernel_seconds(widths: Iterable[int]) -> float:
    """Estimate the time of the kernels for blocks with these numbers of monomials."""
    return sum(
        width**2 * (tuning.GUESS_SECONDS_PER_ENTRY + tuning.GUESS_SECONDS_PER_STEP * width)
        for width in widths
    )


def quadratic_seconds(
    problem: Problem, entries: Sequence[Polynomial], linear: Sequence[Polynomial]
) -> float:
    """Estimate from below the time for degree 2, once the `linear` invariants are known."""
    solved = {problem.order.leading(p) for p in linear}
    varying = [
        p
        for p in entries
        if solved.isdisjoint(p.terms)
        and not all(map(problem.system.notation.is_constant, p.variables))
    ]
    weight = (lambda _: 0) if has_moves(problem) else weights(problem, varying)
    counts = Counter(map(weight, varying))
    pairs: Counter[Scalar] = Counter()
    for a, many in counts.items():
        for b, more in counts.items():
            pairs[a + b] += many * more
    return kernel_seconds(count // 2 for count in pairs.values())
