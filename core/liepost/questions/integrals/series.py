"""Cofactors of a plane field, from one power series solution modulo a prime.

After Bostan, Chèze, Cluzeau and Weil, "Efficient algorithms for computing rational first integrals
and Darboux polynomials of planar polynomial vector fields", and Chèze and Combot, "Symbolic
computations of first integrals for polynomial vector fields". Take a solution (x, y) of the field
(A, B), a variation (u, v) of it, w = v A - u B, and the variation z of the integral of the
divergence. Each kind of first integral then shows as a linear relation with polynomial
coefficients:

    a rational integral                 S = 0
    a rational integrating factor       S + P w = 0
    any Liouvillian integrating factor  S + P w/A + Q (z - u div/A) = 0

In the relation of least degree, S is a Darboux polynomial. Only its cofactor leaves this module,
since that has small integer coefficients and does not depend on the solution.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from liepost import tuning
from liepost.algebra.interfaces import ModularArithmetic
from liepost.algebra.modular import UnluckyPrimeError, lift, primes, residue
from liepost.algebra.polynomial import ONE, ZERO, Monomial, Polynomial
from liepost.questions.integrals.field import Field, as_polynomials
from liepost.runtime.seeds import random_source

_U, _V, _Z, _INVERSE = "#u", "#v", "#z", "#1/A"


class PlaneSeries:
    """The series of a field in two variables, with integer coefficients and no zero rate."""

    def __init__(self, field: Field, support: Sequence[Monomial], modular: ModularArithmetic):
        self.field, self.support, self.modular = field, support, modular
        (x, a), (y, b) = field.rates.items()
        u, v, z, inverse = map(Polynomial.variable, (_U, _V, _Z, _INVERSE))
        self.divergence = a.gradient().get(x, ZERO) + b.gradient().get(y, ZERO)
        varied = field.ring.derive([a, b, self.divergence], {x: u, y: v})
        self.rates = field.rates | dict(zip((_U, _V, _Z), varied, strict=True))
        self.rates[_INVERSE] = -inverse * inverse * field.derive([a])[0]
        self.first_rate, w = a, v * a - u * b
        self.kinds = [[], [w], [w * inverse, z - u * self.divergence * inverse]]

    def _relation(self, blocks: list[Polynomial], degree: int, prime: int) -> Polynomial:
        """Return S from the relation of least degree, or zero if there is none."""
        import numpy as np

        template, random = self.field.template(degree), random_source(f"integrals {prime}")
        start = {name: random.randrange(1, prime) for name in self.rates}
        if not (speed := residue(self.first_rate.evaluate(start), prime)):
            raise UnluckyPrimeError
        start[_INVERSE] = pow(speed, -1, prime)
        names = list(self.rates) if blocks else self.field.variables
        width = 1 + len(blocks)
        series = self.modular.solve(
            self.rates,
            {name: np.array([start[name]], np.int64) for name in names},
            width * len(template) + tuning.INTEGRALS_SPARE_COEFFICIENTS,
            prime,
        )
        labels = ("#1", "#2")[: len(blocks)]
        if blocks:
            series |= zip(labels, self.modular.evaluate(blocks, series, prime), strict=True)
        multipliers = [ONE, *map(Polynomial.variable, labels)]
        columns = [p * multiplier for p in as_polynomials(template) for multiplier in multipliers]
        matrix = self.modular.evaluate(columns, series, prime)[:, 0].T
        kernel = self.modular.kernel(np.ascontiguousarray(matrix), prime)
        weights = kernel[::width, 0].tolist() if kernel.size else []
        return Polynomial.tidied(dict(zip(template, weights, strict=False)))

    def _cofactor(self, p: Polynomial, prime: int) -> dict[Monomial, int] | None:
        """Return the residues of p's cofactor by long division; None if it has none."""
        (rest,) = self.field.derive([p])
        lead = self.field.order.leading(p)
        scale, found = pow(int(p.terms[lead]), -1, prime), dict.fromkeys(self.support, 0)
        for m in reversed(self.support):
            found[m] = residue(rest.terms.get(tuple(sorted(m + lead)), 0) * scale, prime)
            rest -= p * Polynomial.tidied({m: found[m]})
        return None if any(residue(c, prime) for c in rest.terms.values()) else found

    def _lifted(self, blocks: list[Polynomial], degree: int) -> tuple[Polynomial, int] | None:
        """Return the cofactor of S, lifted from several primes, and the degree of S."""
        degrees = []

        def image(prime: int) -> dict[Monomial, int] | None:
            degrees.append((p := self._relation(blocks, degree, prime)).degree)
            return self._cofactor(p, prime) if p else None

        for terms in lift(image, islice(primes(), tuning.INTEGRALS_MOST_PRIMES)):
            if all(c.denominator == 1 for c in terms.values()):
                return Polynomial.tidied(terms), degrees[-1]
        return None

    def cofactors(self, degree: int) -> Iterator[tuple[Polynomial, int]]:
        """Yield likely cofactors, each with a degree, from the simplest kind of integral."""
        for blocks in self.kinds:
            if found := self._lifted(blocks, degree):
                yield found
                # P/S is an integrating factor in the second kind.
                if len(blocks) == 1:
                    yield found[0] - self.divergence, degree
                return
