"""Newton polytopes, which bound the monomials of a cofactor or of a factor.

For any weights of the variables, the weighted degree of a product is the sum of those of its
factors. So a cofactor lies in the polytope of the field (Chèze, "Darboux theory of integrability in
the sparse case"). A few weights describe a region that holds that polytope.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations, product
from math import comb, gcd

from liepost import tuning
from liepost.algebra.polynomial import Monomial, Polynomial
from liepost.algebra.template import monomials
from liepost.questions.integrals.field import Field

Weight = Mapping[str, int]


def _weights(variables: Sequence[str]) -> Iterator[Weight]:
    if len(variables) <= tuning.POLYTOPE_ALL_WEIGHTS_UP_TO:
        for values in product(range(-2, 3), repeat=len(variables)):
            if gcd(*values) == 1:
                yield dict(zip(variables, values, strict=True))
        return
    for sign in (1, -1):
        yield dict.fromkeys(variables, sign)
        yield from ({v: sign} for v in variables)
    if len(variables) <= tuning.POLYTOPE_PAIRS_UP_TO:
        yield from ({v: 1, w: -1} for v, w in permutations(variables, 2))


def _weigh(weight: Weight, monomial: Monomial) -> int:
    return sum([weight.get(v, 0) for v in monomial])


def _within(variables: Sequence[str], bound: Callable[[Weight], int]) -> list[Monomial] | None:
    """Return the monomials that no weight takes past its bound; None if they are too many."""
    degree = bound(dict.fromkeys(variables, 1))
    used = [v for v in variables if bound({v: 1}) > 0]
    if degree > 0 and comb(len(used) + degree, degree) > tuning.INTEGRALS_LARGEST_COFACTOR:
        return None
    found = monomials(used, degree)
    for weight in _weights(variables):
        most = bound(weight)
        found = [m for m in found if _weigh(weight, m) <= most]
    return found


def cofactor_support(field: Field) -> list[Monomial] | None:
    """Return the monomials that a cofactor can have, ascending; None if they are too many."""
    terms = [(v, m) for v, rate in field.rates.items() for m in field.support(rate)]
    if len(terms) * len(field.rates) > tuning.INTEGRALS_POLYTOPE_WORK:
        return None
    return _within(
        field.variables, lambda w: max((_weigh(w, m) - w.get(v, 0) for v, m in terms), default=-1)
    )


def half_support(field: Field, p: Polynomial) -> list[Monomial] | None:
    """Return the monomials that each of two conjugate factors of p can have, ascending."""
    support = field.support(p)
    return _within(field.variables, lambda w: max(_weigh(w, m) for m in support) // 2)


def most_conjugates(field: Field, p: Polynomial) -> int:
    """Return a multiple of the number of absolute factors of an irreducible p.

    Conjugate factors have the same monomials, so their number divides each weighted degree.
    """
    support, most = field.support(p), 0
    for weight in _weights(field.variables):
        if (most := gcd(most, max(_weigh(weight, m) for m in support))) == 1:
            break
    return most


def choices_of(bases: Sequence[tuple[Polynomial, int]], total: int) -> Iterator[list[Polynomial]]:
    """Yield the multisets of these polynomials, given with their degrees, of this total degree."""
    if not total:
        yield []
    for i, (p, degree) in enumerate(bases):
        if degree <= total:
            yield from ([p, *rest] for rest in choices_of(bases[i:], total - degree))


def top_forms(field: Field, degree: int) -> Iterator[Polynomial]:
    """In the plane, yield each form that the highest terms of a Darboux polynomial can be.

    They are a product of factors of x B - y A, for the highest terms (A, B) of the field.
    """
    if len(field.rates) != 2:
        return
    (x, a), (y, b) = field.rates.items()
    highest = 1 + max(field.degree(a), field.degree(b))
    terms = (Polynomial.variable(x) * b - Polynomial.variable(y) * a).terms.items()
    form = Polynomial({m: c for m, c in terms if m.count(x) + m.count(y) == highest})
    bases = [(p, field.degree(p)) for p in field.factors(form)]
    yield from map(Polynomial.product, choices_of(bases, degree))
