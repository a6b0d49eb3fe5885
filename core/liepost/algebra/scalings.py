"""Scaling symmetries: the weights of variables under which some polynomials are homogeneous.

Two monomials weigh the same if the weights are orthogonal to the difference of their exponents.
So the scalings are the kernel of an integer matrix, as in dimensional analysis.

A polynomial is given by its monomials. Where the weight of a variable follows from others, as
that of u_x does from u and x, `dimension` gives its exponent of each of those base variables.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import count
from math import lcm

from liepost.algebra.interfaces import LinearSolver, Vector
from liepost.algebra.polynomial import Monomial, Scalar
from liepost.runtime.seeds import random_source

Scaling = Mapping[str, Scalar]
Dimension = Callable[[str], Mapping[str, int]]


def _itself(name: str) -> dict[str, int]:
    return {name: 1}


class Grading(dict[str, Scalar]):
    """The weight of each variable under a scaling, which must weigh each base that is met."""

    def __init__(self, scaling: Scaling, dimension: Dimension = _itself) -> None:
        super().__init__()
        self.scaling, self.dimension = scaling, dimension

    def __missing__(self, name: str) -> Scalar:
        self[name] = sum(k * self.scaling[base] for base, k in self.dimension(name).items())
        return self[name]

    def of(self, monomial: Monomial) -> Scalar:
        """Return the sum of the weights of the monomial's factors."""
        return sum(map(self.__getitem__, monomial))


def scalings(
    polynomials: Iterable[Iterable[Monomial]],
    bases: Sequence[str],
    solver: LinearSolver,
    dimension: Dimension = _itself,
) -> list[Scaling]:
    """Return a basis of the weights of `bases` under which each polynomial is homogeneous.

    The basis has the normal form of `LinearSolver.kernel`. For y - x^2 and z - x*y:

    >>> from liepost.framework.selection import get_backend
    >>> polynomials = [[("y",), ("x", "x")], [("z",), ("x", "y")]]
    >>> scalings(polynomials, ["z", "y", "x"], get_backend().linear)
    [{'z': 3, 'y': 2, 'x': 1}]
    """
    column, rows = {base: j for j, base in enumerate(bases)}, {}
    for first, *others in filter(None, polynomials):
        for other in others:
            row: Vector = defaultdict(int)
            for sign, monomial in ((1, first), (-1, other)):
                for base, k in (pair for name in monomial for pair in dimension(name).items()):
                    row[column[base]] += sign * k
            row = {j: k for j, k in row.items() if k}
            rows[frozenset(row.items())] = row
    kernel = solver.kernel(list(filter(None, rows.values())), len(bases))
    return [{bases[j]: vector[j] for j in sorted(vector)} for vector in kernel]


def generic_grading(
    polynomials: Sequence[Collection[Monomial]],
    solver: LinearSolver,
    dimension: Dimension = _itself,
) -> Grading:
    """Return a random integer combination of all the scalings that keep the polynomials.

    Long polynomials give far more conditions than there are variables. So only some of the
    conditions that the last combination breaks are added, until it breaks none.
    """
    draw, dimension = partial(random_source("weights").getrandbits, 48), cache(dimension)
    # A base that is in no condition may have any weight.
    mixture: dict[str, Scalar] = defaultdict(draw)
    imposed: list[list[Monomial]] = []
    for step in count(1):
        grading = Grading(mixture, dimension)
        by_weight = ({grading.of(m): m for m in p} for p in polynomials if len(p) > 1)
        if not (mixed := [list(terms.values()) for terms in by_weight if len(terms) > 1]):
            break
        imposed += (terms[: 1 + 4**step] for terms in mixed[: 2**step * len(grading)])
        names = set[str]().union(*(m for terms in imposed for m in terms))
        bases = sorted(set[str]().union(*map(dimension, names)))
        mixture = defaultdict(draw, dict.fromkeys(bases, 0))
        for scaling in scalings(imposed, bases, solver, dimension):
            factor = draw() * lcm(*(c.denominator for c in scaling.values()))
            for base, c in scaling.items():
                mixture[base] += int(c * factor)
    return grading
