"""Few and short generators, for a person to read. Only linear algebra is used."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, groupby

from liepost import tuning
from liepost.algebra.interfaces import LinearSolver
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Monomial, Polynomial, monomial_quotient, ratio
from liepost.algebra.span import independent


class _Multiples:
    """An index of the monomial multiples of some generators, by the monomials in them."""

    def __init__(self, generators: Sequence[Polynomial]) -> None:
        self.generators, self.degrees = generators, [g.degree for g in generators]
        self.holders = defaultdict(list)
        for i, generator in enumerate(generators):
            for term in generator.terms:
                self.holders[term].append(i)

    def through(self, monomial: Monomial, degree: int) -> Iterator[tuple[int, Monomial]]:
        """Yield each generator's index and factor whose product holds the monomial."""
        terms: Iterable[Monomial] = self.holders
        if 2 ** len(monomial) < len(self.holders):
            terms = {d for k in range(len(monomial) + 1) for d in combinations(monomial, k)}
        for term in terms:
            if term in self.holders and (factor := monomial_quotient(monomial, term)) is not None:
                room = degree - len(factor)
                yield from ((i, factor) for i in self.holders[term] if self.degrees[i] <= room)

    def product(self, index: int, factor: Monomial) -> Polynomial:
        terms = self.generators[index].terms
        return Polynomial({tuple(sorted(m + factor)): c for m, c in terms.items()})

    def connected_to(self, polynomials: Sequence[Polynomial], degree: int) -> list[Polynomial]:
        """Return the multiples that can take part in writing these polynomials."""
        queue = sorted({m for p in polynomials for m in p.terms})
        seen, found = set(queue), dict[tuple[int, Monomial], Polynomial]()
        for monomial in queue:
            for key in sorted(self.through(monomial, degree)):
                if key not in found and len(found) < tuning.GENERATORS_MOST_MULTIPLES:
                    found[key] = self.product(*key)
                    queue += sorted(found[key].terms.keys() - seen)
                    seen.update(found[key].terms)
        return list(found.values())


def s_polynomials(
    generators: Sequence[Polynomial], order: Grevlex, degree: int
) -> Iterator[Polynomial]:
    """Yield the S-polynomials of this degree, of monic generators whose leaders overlap."""
    leading = [(Counter(order.leading(g)), g) for g in generators if 1 < g.degree < degree]
    for (a, f), (b, g) in combinations(leading, 2):
        if (a | b).total() == degree and a & b:
            to_f, to_g = (Polynomial({tuple(sorted(c.elements())): 1}) for c in (b - a, a - b))
            yield f * to_f - g * to_g


def without_redundant(
    generators: Sequence[Polynomial], known: Sequence[Polynomial], solver: LinearSolver
) -> list[Polynomial]:
    """Drop each generator that multiples of earlier or `known` ones give within its degree."""
    kept: list[Polynomial] = []
    for degree, group in groupby(generators, lambda g: g.degree):
        candidates = list(group)
        multiples = _Multiples([*known, *kept]).connected_to(candidates, degree)
        if multiples:
            needed = independent([p.terms for p in (*multiples, *candidates)], solver)
            candidates = [candidates[j - len(multiples)] for j in needed if j >= len(multiples)]
        kept += candidates
    return kept


def _shorter(p: Polynomial, others: _Multiples, may_multiply: bool) -> Polynomial | None:
    """Return the shortest result of subtracting one multiple of another generator, if any."""
    best, best_gain = None, 0
    overlaps = Counter(key for m in p.terms for key in others.through(m, p.degree))
    for key, shared in sorted(overlaps.items()):
        length = len(others.generators[key[0]])
        if 2 * shared - length > best_gain and (may_multiply or not key[1]):
            multiple = others.product(*key)
            common = multiple.terms.keys() & p.terms
            ratios = Counter(ratio(p.terms[m], multiple.terms[m]) for m in common)
            cancelled, weight = max((count, r) for r, count in ratios.items())
            if (gain := cancelled - (length - shared)) > best_gain and cancelled < len(p):
                best, best_gain = p - multiple * weight, gain
    return best


def shortened(
    generators: Sequence[Polynomial], order: Grevlex, may_multiply: bool
) -> list[Polynomial]:
    """Return generators of the same ideal and template, with fewer terms where that is easy."""
    result = list(generators)
    for i in range(len(result) if len(result) <= tuning.GENERATORS_MOST_TO_SHORTEN else 0):
        others = _Multiples(result[:i] + result[i + 1 :])
        while shorter := _shorter(result[i], others, may_multiply):
            result[i] = shorter
    return order.distinct(result)
