"""A polynomial vector field whose coefficients are polynomials in unknown constants.

The search computes over the field K of rational functions of the constants. It guesses at one
random value of them, the sample, where arithmetic is cheap, and repeats over K only what succeeded.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from math import comb, lcm

from liepost import tuning
from liepost.algebra.factoring import factors
from liepost.algebra.interfaces import Backend, Vector
from liepost.algebra.loci import Locus
from liepost.algebra.order import Grevlex
from liepost.algebra.parametric import Weights, by_constants, kernel
from liepost.algebra.polynomial import ONE, ZERO, Monomial, Polynomial, Scalar, ratio, variables_of
from liepost.algebra.template import monomials
from liepost.runtime.seeds import random_source


class Field:
    """The derivation X with X(v) = rates[v]. It is `clock` times the derivative in time."""

    def __init__(
        self,
        rates: Mapping[str, Polynomial],
        order: Grevlex,
        backend: Backend,
        clock: Polynomial = ONE,
    ) -> None:
        self.rates, self.clock, self.order, self.backend = dict(rates), clock, order, backend
        self.ring = backend.ring
        self.variables = order.descending(rates)
        self.constants = variables_of([*rates.values(), clock]) - rates.keys()
        self._images: dict[Monomial, Polynomial] = {}

    def derive(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        return self.ring.derive(polynomials, self.rates)

    def images(self, template: Sequence[Monomial]) -> list[Polynomial]:
        """Return the derivatives of these monomials, each computed only once."""
        fresh = [m for m in template if m not in self._images]
        self._images.update(zip(fresh, self.derive(as_polynomials(fresh)), strict=True))
        return [self._images[m] for m in template]

    def residuals(self, cofactor: Polynomial, template: Sequence[Monomial]) -> list[Polynomial]:
        """Return X(m) - cofactor*m for each monomial m. Darboux polynomials are the kernel."""
        pairs = zip(self.images(template), as_polynomials(template), strict=True)
        return [image - cofactor * m for image, m in pairs]

    def cofactor(self, p: Polynomial) -> Polynomial | None:
        """Return the polynomial k with X(p) = k p, or None if there is none."""
        # By Gauss's lemma k is whole where the field is, which most p fail at a single point.
        if value := p.evaluate(self.point):
            slopes = ((v, slope) for v, slope in p.gradient().items() if v in self.rates)
            change = sum(slope.evaluate(self.point) * self._whole_rates[v] for v, slope in slopes)
            if ratio(change, value).denominator != 1:
                return None
        (image,) = self.derive([p])
        return image and self.ring.divide([image], p)[0]

    @cached_property
    def _whole_rates(self) -> dict[str, Scalar]:
        """The values at `point` of a multiple of the field that has whole coefficients."""
        scale = lcm(*(p.content.denominator for p in self.rates.values()))
        return {v: p.evaluate(self.point) * scale for v, p in self.rates.items()}

    def template(self, degree: int) -> list[Monomial]:
        """Return the monomials in the variables up to this degree, ascending."""
        return monomials(self.variables, degree)

    def affordable(self, degree: int) -> int:
        """Return the highest degree, up to this one, whose template has a workable size."""
        count, terms = len(self.rates), sum(map(len, self.rates.values()))
        reached, highest = 1, min(degree, tuning.INTEGRALS_HIGHEST_DEGREE)
        while (
            reached < highest
            and comb(count + reached + 1, count) <= tuning.INTEGRALS_LARGEST_TEMPLATE
            and comb(count + reached, count) * terms <= tuning.INTEGRALS_MOST_TEMPLATE_TERMS
        ):
            reached += 1
        return min(reached, degree)

    def coefficients(self, p: Polynomial) -> dict[Monomial, Polynomial]:
        """Return the coefficient in K of each monomial in the variables."""
        return by_constants(p, self.constants)

    def support(self, p: Polynomial) -> list[Monomial]:
        """Return the monomials of p in the variables alone, ascending."""
        found = {tuple([v for v in m if v in self.rates]) for m in p.terms}
        return sorted(found, key=self.order.key)

    def degree(self, p: Polynomial) -> int:
        return max((sum(v in self.rates for v in m) for m in p.terms), default=0)

    def factors(self, p: Polynomial) -> dict[Polynomial, int]:
        """Return the irreducible factors that hold a variable, with their multiplicities."""
        found = factors(p, self.order, self.ring)
        return {f: power for f, power in found.items() if self.degree(f)}

    def quotient(self, p: Polynomial, divisor: Polynomial) -> Polynomial:
        """Divide by a known divisor."""
        return self.ring.divide([p], divisor)[0] or ZERO

    def coprime(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """Divide the polynomials by their greatest common divisor."""
        return [p or ZERO for p in self.ring.divide(polynomials, self.ring.gcd(polynomials))]

    @cached_property
    def point(self) -> dict[str, int]:
        """Random values of the constants and of the variables."""
        random = random_source("integrals")
        low, high = tuning.INTEGRALS_SAMPLE_RANGE
        values = {c: random.randrange(low, high) for c in sorted(self.constants)}
        return values | {v: random.getrandbits(40) for v in self.variables}

    def sampled(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """Return the polynomials at the random values of the constants."""
        if not self.constants:
            return list(polynomials)
        values = {c: Polynomial.constant(self.point[c]) for c in self.constants}
        return self.ring.substitute(polynomials, values)

    @cached_property
    def sample(self) -> "Field":
        """The field at the random values of the constants."""
        if not self.constants:
            return self
        clock, *rates = self.sampled([self.clock, *self.rates.values()])
        return Field(dict(zip(self.rates, rates, strict=True)), self.order, self.backend, clock)

    def rational_relations(self, columns: Iterable[Polynomial]) -> list[Vector]:
        """Return a basis of the linear relations that have rational weights."""
        return self.backend.linear.relations([p.terms for p in columns])

    def relations(
        self, columns: Sequence[Polynomial], among: Iterable[int] | None = None
    ) -> list[Weights]:
        """Return a basis of the linear relations over K among these columns, by default all."""
        chosen = range(len(columns)) if among is None else sorted(among)
        matrix = [self.coefficients(columns[j]) for j in chosen]
        found = kernel(matrix, Locus([], self.order, self.backend))
        return [{chosen[j]: weight for j, weight in weights.items()} for weights in found]

    def weighted(
        self, relations: Iterable[Weights], polynomials: Sequence[Polynomial]
    ) -> list[Polynomial]:
        """Return the combination of the polynomials with each set of weights."""
        return self.ring.dot([[(c, polynomials[j]) for j, c in w.items()] for w in relations])

    def with_cofactor(
        self, k: Polynomial, template: Sequence[Monomial], modulo: Sequence[Polynomial] = ()
    ) -> list[Polynomial]:
        """Return a basis of the p in these monomials with X(p) - k p in the span of `modulo`."""
        relations = self.relations([*modulo, *self.residuals(k, template)])
        return self.weighted(relations, [ZERO] * len(modulo) + as_polynomials(template))


def as_polynomials(template: Iterable[Monomial]) -> list[Polynomial]:
    return [Polynomial({m: 1}) for m in template]
