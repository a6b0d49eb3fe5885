"""Exponential factors exp(g/h): h is a product of Darboux polynomials, and X(g/h) a polynomial.

With the cofactor k of h, that says that h divides X(g) - k g, which is linear in g. The degree of
X(g/h) is not bounded. Polynomials g/1 always qualify, so g is taken modulo h.

They stand for multiple invariant curves: see Christopher, Llibre and Pereira, "Multiplicity of
invariant algebraic curves in polynomial vector fields".
"""

from collections.abc import Mapping

from liepost import tuning
from liepost.algebra.ideal import Ideal
from liepost.algebra.parametric import TooHardError
from liepost.algebra.polynomial import Monomial, Polynomial, monomial_quotient
from liepost.algebra.span import Span, combine
from liepost.questions.integrals.field import Field, as_polynomials
from liepost.questions.integrals.parts import Part, Quotient
from liepost.questions.integrals.polytope import choices_of


class ExponentialFactors:
    """The exponential factors found so far, as `parts`, apart from those with h = 1."""

    def __init__(self, field: Field) -> None:
        self.field, self.sample = field, field.sample
        self.parts: list[Part] = []
        self._at_sample: list[list[Polynomial]] = []
        self._work_left = tuning.INTEGRALS_EXPONENTIAL_WORK
        self._settled: dict[tuple[Polynomial, int], bool] = {}

    def _inherited(self, ideal: Ideal, degree: int) -> Span[Monomial]:
        """Return the numerators of the known factors over this denominator, at the sample."""
        (h,) = ideal.generators
        multiples = []
        for top, bottom in self._at_sample:
            fits = top.degree + h.degree - bottom.degree <= degree
            if fits and (rest := self.field.ring.divide([h], bottom)[0]):
                multiples.append(top * rest)
        return Span(p.terms for p in ideal.remainders(multiples))

    def _try(self, h: Polynomial, k: Polynomial, degree: int) -> bool:
        """Add the factors with denominator h. Tell whether the sample shows that to be all."""
        field, sample = self.field, self.sample
        h0, k0 = field.sampled([h, k])
        lead = field.support(h)[-1]
        template = [m for m in field.template(degree) if monomial_quotient(m, lead) is None]
        basis, ideal = as_polynomials(template), Ideal([h0], field.order, field.backend)
        columns = sample.residuals(k0, template)
        guesses = sample.rational_relations(ideal.remainders(columns))
        # With the rate 0, g is a Darboux polynomial itself, and the quotient adds nothing.
        useful = [(v, image) for v in guesses if (image := combine(v, columns))]
        known = self._inherited(ideal, degree) if useful else Span()
        for vector, image in useful:
            guess = combine(vector, basis)
            if known.coordinates(guess.terms) is None:
                lifted = [guess]
                if field.constants:
                    # Over K, g and X(g/h) are sought in the monomials that they have here.
                    rates = as_polynomials(field.support(field.quotient(image, h0)))
                    lifted = field.with_cofactor(k, sample.support(guess), [h * m for m in rates])
                for g in lifted:
                    if known.add(field.sampled([g])[0].terms):
                        self._add(g, h, k)
        return lead in h0.terms and len(known) == len(guesses)

    def _add(self, g: Polynomial, h: Polynomial, k: Polynomial) -> None:
        (rate,) = self.field.ring.divide([self.field.derive([g])[0] - k * g], h)
        assert rate is not None
        pair = self.field.coprime([g, h])
        self.parts.append(Part(Quotient(*pair), rate))
        self._at_sample.append(self.field.sampled(pair))

    def search(self, cofactors: Mapping[Polynomial, Polynomial], degree: int) -> bool:
        """Try each product h of these Darboux polynomials. Tell whether none is missed."""
        bases = [(p, self.field.degree(p)) for p in cofactors]
        choices = (c for total in range(1, degree + 1) for c in choices_of(bases, total))
        template = self.field.template(degree)
        size = sum(map(len, self.sample.images(template)))
        is_exhaustive = True
        for choice in choices:
            h = Polynomial.product(choice)
            if (h, degree) not in self._settled:
                k = Polynomial.sum(cofactors[p] for p in choice)
                terms = len(self.field.support(h)) + len(self.field.support(k))
                if (work := size + len(template) * terms) > self._work_left:
                    return False
                self._work_left -= work
                try:
                    self._settled[h, degree] = self._try(h, k, degree)
                except TooHardError:
                    self._settled[h, degree] = False
            is_exhaustive &= self._settled[h, degree]
        return is_exhaustive
