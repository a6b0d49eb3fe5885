"""Polynomial arithmetic on `fmpq_mpoly`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate
from math import prod

from typing_extensions import override

from liepost.algebra.interfaces import PolynomialRing
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost_backends.flint.convert import Converter

# Converting a term costs time for each variable of the ring, so FLINT gains only in a narrow
# ring, and on enough work.
_WIDEST = 64
_LEAST_TERMS = 60
_PRODUCTS_PER_TERM = 4


def _converter(
    polynomials: Sequence[Polynomial],
    images: Mapping[str, Polynomial],
    total: Callable[[Iterable[int]], int],
) -> Converter | None:
    """Return a ring for these polynomials and images; None if plain arithmetic is faster.

    `total` takes the lengths of the images of a term's factors to the products that it costs.
    """
    if (terms := sum(map(len, polynomials))) < _LEAST_TERMS:
        return None
    names = variables_of(polynomials)
    lengths = {v: len(images[v]) for v in names if v in images}
    names |= variables_of(images[v] for v in lengths)
    if len(names) > _WIDEST or max(lengths.values(), default=0) <= 1:
        return None
    costs = (total(lengths[v] for v in m if v in lengths) for p in polynomials for m in p.terms)
    repays = any(products >= _PRODUCTS_PER_TERM * terms for products in accumulate(costs))
    return Converter(sorted(names)) if repays else None


class FlintRing(PolynomialRing):
    @override
    def derive(
        self, polynomials: Sequence[Polynomial], field: Mapping[str, Polynomial]
    ) -> list[Polynomial]:
        # A monomial's derivative has a term for nearly each product, so FLINT would save nothing.
        ring = _converter(polynomials, field, sum) if any(len(p) > 1 for p in polynomials) else None
        if ring is None:
            return [p.derive(field.get) for p in polynomials]
        images = {v: ring.to_flint(field[v]) for v in variables_of(polynomials) if v in field}
        results = []
        for p in polynomials:
            element, total = ring.to_flint(p), ring.context.constant(0)
            for name in p.variables & images.keys():
                total += element.derivative(ring.index[name]) * images[name]
            results.append(ring.to_plain(total))
        return results

    @override
    def substitute(
        self, polynomials: Sequence[Polynomial], values: Mapping[str, Polynomial]
    ) -> list[Polynomial]:
        ring = _converter(polynomials, values, prod)
        if ring is None:
            return [p.substitute(values) for p in polynomials]
        replaced = variables_of(polynomials) & values.keys()
        images = [
            ring.to_flint(values[v]) if v in replaced else ring.context.gen(i)
            for v, i in ring.index.items()
        ]
        return [ring.to_plain(ring.to_flint(p).compose(*images)) for p in polynomials]

    @override
    def dot(self, sums: Sequence[Sequence[tuple[Polynomial, Polynomial]]]) -> list[Polynomial]:
        # A factor that many products share is converted once.
        factors = {id(p): p for pairs in sums for pair in pairs for p in pair}
        products = sum(
            len(a) * len(b) for pairs in sums for a, b in pairs if min(len(a), len(b)) > 1
        )
        repays = products >= _LEAST_TERMS + _PRODUCTS_PER_TERM * sum(map(len, factors.values()))
        if not repays or len(names := variables_of(factors.values())) > _WIDEST:
            return super().dot(sums)
        ring = Converter(sorted(names))
        known = {key: ring.to_flint(p) for key, p in factors.items()}
        zero = ring.context.constant(0)
        return [
            ring.to_plain(sum((known[id(a)] * known[id(b)] for a, b in pairs), zero))
            for pairs in sums
        ]

    @override
    def divide(
        self, polynomials: Sequence[Polynomial], divisor: Polynomial
    ) -> list[Polynomial | None]:
        if divisor.is_constant:
            return [p / divisor.constant_term for p in polynomials]
        ring = Converter(sorted(variables_of([*polynomials, divisor])))
        element = ring.to_flint(divisor)
        results = (divmod(ring.to_flint(p), element) for p in polynomials)
        return [None if rest else ring.to_plain(quotient) for quotient, rest in results]

    @override
    def gcd(self, polynomials: Sequence[Polynomial]) -> Polynomial:
        ring = Converter(sorted(variables_of(polynomials)))
        common = ring.context.constant(0)
        for p in sorted(filter(None, polynomials), key=len):
            common = common.gcd(ring.to_flint(p))
            if common.is_constant():
                break
        return ring.to_plain(common)

    @override
    def factor(self, polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
        ring = Converter(sorted(polynomial.variables))
        return [(ring.to_plain(f), int(k)) for f, k in ring.to_flint(polynomial).factor()[1]]
