"""Darboux polynomials with a constant cofactor, as an eigenvalue problem.

They lie in the largest subspace of the template that the derivative in time maps into itself.
"""

from liepost import tuning
from liepost.algebra.factoring import factors
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, Scalar, ratio
from liepost.algebra.span import combine
from liepost.questions.integrals.field import Field, as_polynomials


def _eigenvalues(field: Field, basis: list[Polynomial]) -> list[Scalar]:
    """Return the rational roots of the minimal polynomial of one mixed vector (Krylov)."""
    krylov = [Polynomial.combination((1 + k * k, p) for k, p in enumerate(basis))]
    while not (relations := field.rational_relations(krylov)):
        for _ in range(min(len(krylov) + 3, len(basis) + 1 - len(krylov))):
            (image,) = field.derive(krylov[-1:])
            krylov.append(image if field.clock == ONE else field.quotient(image, field.clock))
    minimal = Polynomial({("c",) * k: c for k, c in relations[0].items()})
    linear = (f for f in factors(minimal, Grevlex.of("c"), field.ring) if f.degree == 1)
    return [ratio(-f.constant_term, f.terms[("c",)]) for f in linear]


def eigenspaces(field: Field, degree: int) -> dict[Scalar, list[Polynomial]]:
    """Return, for each rational c, a basis of the varying polynomials with p' = c p.

    Their coefficients are rational, even where the field has unknown constants.

    >>> import liepost as lp
    >>> x, y = map(Polynomial.variable, "xy")
    >>> field = Field({"x": y, "y": x}, Grevlex.of("xy"), lp.get_backend())
    >>> (p,) = eigenspaces(field, 1)[-1]
    >>> field.derive([p]) == [-p]
    True
    """
    basis = as_polynomials(field.template(degree))
    while True:
        images, scaled = field.derive(basis), field.ring.multiply([(field.clock, p) for p in basis])
        # Keep the combinations whose derivatives lie in the span, until that is all of them.
        if len(relations := field.rational_relations(scaled + images)) == len(basis):
            break
        columns = [ZERO] * len(basis) + basis
        basis = [combine(relation, columns) for relation in relations]
    is_small = len(basis) <= tuning.INTEGRALS_LARGEST_EIGENSPACE
    found = {}
    for value in _eigenvalues(field, basis) if is_small else [0]:
        kernel = field.rational_relations(
            a - p * value for a, p in zip(images, scaled, strict=True)
        )
        if varying := [p for vector in kernel if not (p := combine(vector, basis)).is_constant]:
            found[value] = varying
    return found
