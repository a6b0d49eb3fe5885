"""Candidates for the invariants in a template, from finitely many Taylor coefficients.

A guess always holds at least as many dimensions as the truth. So once all its generators are
proved, it is the truth.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from itertools import count, groupby, islice
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.interfaces import LinearSolver, Vector
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.algebra.span import add_multiple, combine, reduced_basis, stacked
from liepost.algebra.template import Template
from liepost.initial_set.problem import Problem
from liepost.language.symbols import Orders, orders_of_total
from liepost.questions.invariants.cost import kernel_seconds
from liepost.questions.invariants.generators import s_polynomials
from liepost.questions.invariants.scaling import weights
from liepost.runtime.progress import report

Block = list[Polynomial]


class Guess(NamedTuple):
    """Candidate invariants. In a graded template, `dimension` counts their multiples too."""

    generators: list[Polynomial]
    dimension: int


class Suspects(NamedTuple):
    """The monomials that may take part in further relations.

    It is certain that only multiples of `leaders` lead a relation, and likely that the relations
    use only the monomials of `support`.
    """

    leaders: list[Monomial]
    support: set[Monomial]


class GuessFailedError(Exception):
    """A sign that this guesser cannot serve the problem."""


class Guesser(ABC):
    """A way to find the linear relations that seem to hold along the solutions."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.order_reached = problem, 0

    @abstractmethod
    def relations(self, blocks: Sequence[Block]) -> list[list[Vector]]:
        """Return each block's combinations that seem to vanish, as `LinearSolver.kernel` does."""

    @abstractmethod
    def learn(self, orders: Orders) -> None:
        """Take note that a candidate failed at this derivative."""

    def look_further(
        self, candidates: Sequence[Polynomial], factor: int
    ) -> tuple[int, Orders] | None:
        """Return a candidate and a derivative at which it fails on longer series, if cheap."""
        return None

    def suspects(self, monomials: set[Monomial], leaders: set[Monomial]) -> Suspects | None:
        """Return where relations can lie, beside those with these leaders, if that is cheap."""
        return None

    def weight(self, elements: Sequence[Polynomial]) -> Callable[[Polynomial], Scalar]:
        """Return a grading by which the relations split."""
        is_split = len(elements) > tuning.GUESS_SMALLEST_SPLIT
        return weights(self.problem, elements) if is_split else lambda _: 0

    def guess(self, template: Template) -> Guess:
        """Guess the invariants degree by degree, and skip the multiples of known leaders."""
        elements, order = template.elements, self.problem.order
        standard = _Standard(self.weight(elements))
        generators: list[Polynomial] = []
        for degree, layer in groupby(
            elements, lambda p: max(p.degree, 1) if template.graded else 0
        ):
            grown = standard.grow(layer, degree)
            report(_news(degree, list(map(len, grown))))
            if degree > 1 and max(map(len, grown), default=0) >= tuning.GUESS_WIDE_BLOCK:
                known = self._implied(generators, degree, standard)
                found = self._narrowed_search(grown, degree, standard)
                found = reduced_basis(known + found, order, self.problem.backend.linear)
            else:
                found = self._search(grown, standard)
            generators += found
        return Guess(order.ascending(generators), len(elements) - len(standard))

    def _search(self, blocks: Sequence[Block], standard: "_Standard") -> list[Polynomial]:
        """Return the relations in these blocks, and take their leaders out of `standard`."""
        blocks = list(filter(None, blocks))
        pairs = list(zip(blocks, self.relations(blocks), strict=True))
        found = [combine(vector, block) for block, kernel in pairs for vector in kernel]
        standard.remove([block[max(vector)] for block, kernel in pairs for vector in kernel])
        return found

    def _implied(
        self, generators: list[Polynomial], degree: int, standard: "_Standard"
    ) -> list[Polynomial]:
        """Return the relations of this degree that S-polynomials of lower ones give."""
        order, backend = self.problem.order, self.problem.backend
        pairs = list(islice(s_polynomials(generators, order, degree), tuning.GUESS_MOST_PAIRS))
        if not pairs:
            return []
        rests = backend.groebner.reduce(pairs, generators, order.variables(generators))
        inside = [p for p in rests if p.terms.keys() <= standard.monomials]
        found = [p for p in reduced_basis(inside, order, backend.linear) if p.degree == degree]
        standard.remove([Polynomial({order.leading(p): 1}) for p in found])
        return found

    def _narrowed_search(
        self, blocks: Sequence[Block], degree: int, standard: "_Standard"
    ) -> list[Polynomial]:
        """Search around the suspects first, and everywhere only if some stay unexplained."""
        suspects = self.suspects(standard.monomials, standard.leaders)
        if suspects is None:
            return self._search(blocks, standard)
        leaders = {Polynomial({m: 1}) for m in suspects.leaders}
        narrow = [
            [p for p in block if _monomial(p) in suspects.support]
            for block in blocks
            if not leaders.isdisjoint(block)
        ]
        is_promising = all(len(m) == degree for m in suspects.leaders)
        found = self._search(narrow, standard) if is_promising else []
        if standard.monomials.isdisjoint(suspects.leaders):
            return found
        return found + self._search(blocks, standard)


def _news(degree: int, widths: list[int]) -> str:
    seconds = kernel_seconds(widths)
    scope = f"degree {degree}, " if degree else ""
    estimate = f", up to about {seconds:,.0f} s" if seconds >= 1 else ""
    return f"guessing: {scope}{sum(widths):,} candidates{estimate}"


def _monomial(element: Polynomial) -> Monomial:
    return next(iter(element.terms))


class _Standard:
    """The elements that lead no relation found so far, in blocks of equal weight."""

    def __init__(self, weight: Callable[[Polynomial], Scalar]) -> None:
        self.weight = weight
        self.blocks: dict[Scalar, Block] = {}
        self.monomials: set[Monomial] = set()
        self.leaders: set[Monomial] = set()

    def __len__(self) -> int:
        return sum(map(len, self.blocks.values()))

    def grow(self, layer: Iterable[Polynomial], degree: int) -> list[Block]:
        """Add the elements whose divisors are all standard. Return the blocks that grew."""
        grown = {}
        for element in layer:
            m = _monomial(element)
            if degree < 2 or all(m[:i] + m[i + 1 :] in self.monomials for i in range(degree)):
                self.monomials.add(m)
                key = self.weight(element)
                grown[key] = self.blocks.setdefault(key, [])
                grown[key].append(element)
        return list(grown.values())

    def remove(self, elements: Sequence[Polynomial]) -> None:
        gone = set(elements)
        self.leaders.update(map(_monomial, gone))
        self.monomials -= self.leaders
        for key in set(map(self.weight, gone)):
            self.blocks[key][:] = [p for p in self.blocks[key] if p not in gone]


class ExactGuesser(Guesser):
    """The descending chain of vector spaces, stopped once it has stood still for a while."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.failures: list[Orders] = []

    def learn(self, orders: Orders) -> None:
        if orders in self.failures:
            raise GuessFailedError
        self.failures.append(orders)

    def relations(self, blocks: Sequence[Block]) -> list[list[Vector]]:
        return [self._kernel(block) for block in blocks]

    def _kernel(self, block: Block) -> list[Vector]:
        kernel: list[Vector] = [{j: 1} for j in range(len(block))]
        quiet = 0
        for total in count():
            words = orders_of_total(total, len(self.problem.system.independent))
            smaller = self._impose(block, kernel, words)
            # A product of k variables may well vanish below order k.
            quiet = quiet + 1 if len(smaller) == len(kernel) and total >= block[-1].degree else 0
            kernel, self.order_reached = smaller, max(self.order_reached, total)
            if not kernel or quiet == tuning.GUESS_QUIET_ORDERS:
                break
        for word in self.failures:
            kernel = self._impose(block, kernel, [word])
        return kernel

    def _impose(self, block: Block, kernel: list[Vector], words: list[Orders]) -> list[Vector]:
        candidates = [combine(vector, block) for vector in kernel]
        layers = [layer for word in words for layer in self.problem.derivatives(candidates, word)]
        return restricted(kernel, layers, self.problem.backend.linear)


def restricted(
    kernel: Sequence[Vector], layers: Sequence[Sequence[Polynomial]], solver: LinearSolver
) -> list[Vector]:
    """Return the combinations of the vectors that are 0 in each layer of their images."""
    smaller: list[Vector] = []
    for relation in solver.relations(stacked(layers, len(kernel))):
        smaller.append({})
        for j, weight in relation.items():
            add_multiple(smaller[-1], weight, kernel[j])
    return smaller
