"""Between plain polynomials and FLINT's. The user's names never reach FLINT."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import compress
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx, fmpz_mpoly_ctx

from liepost.algebra.polynomial import Polynomial, Scalar


def to_fmpq(value: Scalar) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_scalar(value: Any) -> Scalar:
    numerator, denominator = value.numerator, value.denominator
    return int(numerator) if denominator == 1 else Fraction(int(numerator), int(denominator))


class Converter:
    """FLINT's ring in these variables, the greatest first, over the rationals or the integers."""

    def __init__(self, variables: Sequence[str], integral: bool = False) -> None:
        self.variables = list(variables) or ["#"]
        self.index = {name: i for i, name in enumerate(self.variables)}
        contexts: Any = fmpz_mpoly_ctx if integral else fmpq_mpoly_ctx
        self.context = contexts.get(("x", len(self.variables)), "degrevlex")

    def to_flint(self, polynomial: Polynomial) -> Any:
        index, zeros, terms = self.index, [0] * len(self.variables), {}
        for monomial, c in polynomial.terms.items():
            exponents = zeros.copy()
            for name in monomial:
                exponents[index[name]] += 1
            terms[tuple(exponents)] = (
                c if isinstance(c, int) else c.numerator if c.denominator == 1 else to_fmpq(c)
            )
        return self.context.from_dict(terms)

    def to_plain(self, element: Any) -> Polynomial:
        terms, positions = {}, range(len(self.variables))
        for exponents, c in zip(element.monoms(), element.coeffs(), strict=True):
            factors = []
            for i in compress(positions, exponents):
                factors += [self.variables[i]] * int(exponents[i])
            factors.sort()
            terms[tuple(factors)] = to_scalar(c)
        return Polynomial(terms)
