"""A guess at a cofactor over K, from a Darboux polynomial at the sample, by linear algebra.

The cofactor k is taken to be a rational combination of the terms of X(v)/v. The derivative of
X(p) = k p by a constant c is X_c(p) + X(p_c) = k_c p + k p_c. At the sample, where p and k are
known, that is linear in p_c and in the coefficients of k, and mostly it fixes those.
"""

from collections.abc import Hashable, Mapping

from liepost import tuning
from liepost.algebra.polynomial import Polynomial, Scalar, monomial_quotient
from liepost.algebra.span import combine
from liepost.questions.integrals.field import Field, as_polynomials


def _stacked(blocks: Mapping[str, Polynomial]) -> dict[Hashable, Scalar]:
    return {(name, m): c for name, p in blocks.items() for m, c in p.terms.items()}


def lifted_cofactor(field: Field, p: Polynomial, k: Polynomial) -> Polynomial | None:
    """Return a cofactor over K for p, whose cofactor at the sample is k; None if none fits."""
    constants, template = sorted(field.constants), field.sample.support(p)
    quotients = (monomial_quotient(m, (v,)) for v, rate in field.rates.items() for m in rate.terms)
    terms = as_polynomials(sorted({m for m in quotients if m is not None}))
    if len(constants) * len(template) + len(terms) > tuning.INTEGRALS_LARGEST_TEMPLATE:
        return None

    def slopes(q: Polynomial) -> dict[str, Polynomial]:
        partials = {c: slope for c, slope in q.gradient().items() if c in field.constants}
        return dict(zip(partials, field.sampled(list(partials.values())), strict=True))

    residuals = field.sample.residuals(k, template)
    columns = [_stacked({c: q}) for c in constants for q in residuals]
    first = len(columns)
    for term, value in zip(terms, field.sampled(terms), strict=True):
        columns.append(_stacked({"": value} | {c: q * p for c, q in slopes(term).items()}))
    last = len(columns)
    columns.append(_stacked({"": k} | slopes(field.derive([p])[0])))
    for vector in field.backend.linear.relations(columns):
        if last in vector:  # Its weight is 1, in the normal form of a kernel.
            return combine({j - first: -c for j, c in vector.items() if first <= j < last}, terms)
    return None
