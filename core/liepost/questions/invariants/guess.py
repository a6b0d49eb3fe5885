"""Candidates for the invariants in a template, from finitely many Taylor coefficients.

A guess always holds at least as many dimensions as the truth. So once all its generators are
proved, it is the truth.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence, Set
from itertools import combinations, count, groupby, islice
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.interfaces import LinearSolver
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.algebra.span import combine, reduced_basis, stacked
from liepost.algebra.template import Template
from liepost.initial_set.problem import Problem
from liepost.language.symbols import Orders, orders_of_total
from liepost.questions.invariants.generators import s_polynomials
from liepost.questions.invariants.scaling import weights
from liepost.runtime.progress import report

Block = list[Polynomial]
Standard = dict[Monomial, Polynomial]
"""The elements that lead no relation found so far, each under its leading monomial."""


class Guess(NamedTuple):
    """Candidate invariants. In a graded template, `dimension` counts their multiples too."""

    generators: list[Polynomial]
    dimension: int


class Suspects(NamedTuple):
    """The monomials that may take part in further relations.

    It is certain that only multiples of `leaders` lead a relation, and likely that the relations
    use only the monomials of `support`.
    """

    leaders: set[Monomial]
    support: set[Monomial]


class GuessFailedError(Exception):
    """A sign that this guesser cannot serve the problem."""


class Guesser(ABC):
    """A way to find the linear relations that seem to hold along the solutions."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.order_reached = problem, 0

    @abstractmethod
    def relations(self, blocks: Sequence[Block]) -> list[Polynomial]:
        """Return each block's combinations that seem to vanish, in reduced echelon form."""

    def learn(self, orders: Orders) -> None:
        """Take note that a candidate failed at this derivative, or else give up."""
        raise GuessFailedError

    def look_further(self, candidates: Block, factor: int) -> tuple[int, Orders] | None:
        """Return a candidate and a derivative at which it fails on longer series, if cheap."""
        return None

    def suspects(self, monomials: Set[Monomial], known: Block) -> Suspects | None:
        """Return where relations beside the `known` ones can lie, if that is cheap."""
        return None

    def guess(self, template: Template) -> Guess:
        """Guess the invariants degree by degree, and skip the multiples of known leaders."""
        (elements, graded), order = template, self.problem.order
        weight = weights(self.problem, elements)
        standard: Standard = {}
        by_weight: dict[Scalar, list[Monomial]] = defaultdict(list)
        generators: list[Polynomial] = []
        for degree, layer in groupby(elements, lambda p: max(p.degree, 1) if graded else 0):
            grown = {}
            for element in layer:
                m = order.leading(element)
                if degree < 2 or all(d in standard for d in divisors(m)):
                    standard[m], key = element, weight(element)
                    by_weight[key].append(m)
                    grown[key] = by_weight[key]
            widths = [sum(m in standard for m in block) for block in grown.values()]
            report(_news(degree, widths))
            if degree > 1 and max(widths, default=0) >= tuning.GUESS_WIDE_BLOCK:
                generators += self._wide_search(grown.values(), standard, generators, degree)
            else:
                generators += self._search(grown.values(), standard)
        return Guess(order.ascending(generators), len(elements) - len(standard))

    def _search(self, blocks: Iterable[list[Monomial]], standard: Standard) -> Block:
        """Return the relations in these blocks, and take their leaders out of `standard`."""
        kept = ([standard[m] for m in block if m in standard] for block in blocks)
        found = self.relations(list(filter(None, kept)))
        for p in found:
            del standard[self.problem.order.leading(p)]
        return found

    def _wide_search(
        self, blocks: Collection[list[Monomial]], standard: Standard, lower: Block, degree: int
    ) -> Block:
        """Try S-polynomials of lower relations, then the suspects, and only then whole blocks."""
        order, backend = self.problem.order, self.problem.backend
        pairs = list(islice(s_polynomials(lower, order, degree), tuning.GUESS_MOST_PAIRS))
        rests = backend.groebner.reduce(pairs, lower, order.variables(lower)) if pairs else []
        inside = [p for p in rests if p.terms.keys() <= standard.keys()]
        found = [p for p in reduced_basis(inside, order, backend.linear) if p.degree == degree]
        for p in found:
            del standard[order.leading(p)]
        suspects = self.suspects(standard.keys(), lower + found)
        if suspects and all(len(m) == degree for m in suspects.leaders):
            likely = filter(suspects.leaders.intersection, blocks)
            narrow = ([m for m in block if m in suspects.support] for block in likely)
            found += self._search(narrow, standard)
        if not suspects or suspects.leaders & standard.keys():
            found += self._search(blocks, standard)
        return reduced_basis(found, order, backend.linear)


def divisors(monomial: Monomial) -> Iterable[Monomial]:
    """Return the monomial's divisors of the next lower degree."""
    return combinations(monomial, len(monomial) - 1) if monomial else ()


def kernel_seconds(widths: Iterable[int]) -> float:
    """Estimate the time of dense kernels for blocks with these numbers of monomials."""
    entry, step = tuning.GUESS_SECONDS_PER_ENTRY, tuning.GUESS_SECONDS_PER_STEP
    return sum(width**2 * (entry + step * width) for width in widths)


def _news(degree: int, widths: list[int]) -> str:
    seconds = kernel_seconds(widths)
    scope = f"degree {degree}, " if degree else ""
    estimate = f", up to about {seconds:,.0f} s" if seconds >= 1 else ""
    return f"guessing: {scope}{sum(widths):,} candidates{estimate}"


class ExactGuesser(Guesser):
    """The descending chain of vector spaces, stopped once it has stood still for a while."""

    failures: tuple[Orders, ...] = ()

    def learn(self, orders: Orders) -> None:
        if orders in self.failures:
            raise GuessFailedError
        self.failures += (orders,)

    def relations(self, blocks: Sequence[Block]) -> list[Polynomial]:
        return [p for block in blocks for p in self._kernel(block)]

    def _kernel(self, block: Block) -> Block:
        kernel, quiet = block, 0
        for total in count():
            words = orders_of_total(total, len(self.problem.system.independent))
            smaller = self._impose(kernel, words)
            # A product of k variables may well vanish below order k.
            quiet = quiet + 1 if len(smaller) == len(kernel) and total >= block[-1].degree else 0
            kernel, self.order_reached = smaller, max(self.order_reached, total)
            if not kernel or quiet == tuning.GUESS_QUIET_ORDERS:
                break
        return self._impose(kernel, self.failures)

    def _impose(self, kernel: Block, words: Iterable[Orders]) -> Block:
        layers = [layer for word in words for layer in self.problem.derivatives(kernel, word)]
        return restricted(kernel, layers, self.problem.backend.linear)


def restricted(basis: Block, layers: Sequence[Block], solver: LinearSolver) -> Block:
    """Return the combinations of the basis that are 0 in each layer of its linear images."""
    return [combine(vector, basis) for vector in solver.relations(stacked(layers, len(basis)))]
