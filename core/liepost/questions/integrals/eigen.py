"""Darboux polynomials with a constant cofactor, as an eigenvalue problem.

They lie in the largest subspace of the template that the derivative in time maps into itself.
"""

from liepost import tuning
from liepost.algebra.factoring import factors
from liepost.algebra.interfaces import Vector
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, Scalar, ratio
from liepost.algebra.span import combine
from liepost.questions.integrals.field import Field, as_polynomials


def _relations(field: Field, polynomials: list[Polynomial]) -> list[Vector]:
    return field.backend.linear.relations([p.terms for p in polynomials])


def _invariant_space(field: Field, degree: int) -> list[Polynomial]:
    """Return a basis of the largest subspace of the template that d/dt maps into itself."""
    basis = as_polynomials(field.template(degree))
    while True:
        size, scaled = len(basis), field.ring.multiply([(field.clock, p) for p in basis])
        relations = _relations(field, [*scaled, *field.derive(basis)])
        if len(relations) == size:
            return basis
        basis = [
            combine({j - size: c for j, c in r.items() if j >= size}, basis) for r in relations
        ]


def _eigenvalues(field: Field, basis: list[Polynomial]) -> list[Scalar]:
    """Return the rational roots of the minimal polynomial of one mixed vector (Krylov)."""
    krylov = [Polynomial.combination((1 + k * k, p) for k, p in enumerate(basis))]
    while not (relations := _relations(field, krylov)):
        for _ in range(min(len(krylov) + 3, len(basis) + 1 - len(krylov))):
            (image,) = field.derive(krylov[-1:])
            if field.clock != ONE:
                image = field.ring.divide([image], field.clock)[0] or ZERO
            krylov.append(image)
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
    basis = _invariant_space(field, degree)
    is_small = len(basis) <= tuning.INTEGRALS_LARGEST_EIGENSPACE
    images, scaled = field.derive(basis), field.ring.multiply([(field.clock, p) for p in basis])
    found = {}
    for value in _eigenvalues(field, basis) if is_small else [0]:
        kernel = _relations(field, [a - p * value for a, p in zip(images, scaled, strict=True)])
        found[value] = [p for vector in kernel if not (p := combine(vector, basis)).is_constant]
    return {value: polynomials for value, polynomials in found.items() if polynomials}
