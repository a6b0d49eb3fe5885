"""Arithmetic with one algebraic number: a root of a monic irreducible polynomial over K."""

from collections.abc import Callable

from liepost.algebra.interfaces import PolynomialRing
from liepost.algebra.polynomial import ONE, ZERO, Polynomial

ROOT = "#root"


class Arithmetic:
    """Division and norms. `spend` gets the cost of each step first, and may raise to stop it."""

    def __init__(self, ring: PolynomialRing, spend: Callable[[int], None]) -> None:
        self.ring, self.spend = ring, spend

    def remainder(self, p: Polynomial, name: str, divisor: Polynomial) -> Polynomial:
        """Return the pseudo-remainder of p by the divisor, as polynomials in `name`."""
        layers = p.coefficients_in(name)
        *lower, lead = divisor.coefficients_in(name)
        if len(layers) <= len(lower):
            return p
        if lower == [ZERO]:
            return layers[0]
        while len(layers) > len(lower):
            if top := -layers.pop():
                shifted = [ZERO] * (len(layers) - len(lower)) + lower
                self.spend(sum(map(len, layers)) * len(lead) + len(top) * len(divisor))
                sums = [[(a, lead), (b, top)] for a, b in zip(layers, shifted, strict=True)]
                layers = self.ring.dot(sums)
        return Polynomial.dot((c, Polynomial({(name,) * k: 1})) for k, c in enumerate(layers))

    def norm(self, p: Polynomial, minimal: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Return the norm of p up to sign, and its quotient by p (Faddeev and LeVerrier)."""
        *lower, _ = minimal.coefficients_in(ROOT)
        size = len(lower)
        # The traces of the powers of the root, by Newton's identities.
        traces = [Polynomial.constant(size)]
        for k in range(1, size):
            earlier = Polynomial.dot((lower[size - i], traces[k - i]) for i in range(1, k))
            traces.append(-earlier - lower[size - k] * k)
        adjugate, product = ONE, p
        for k in range(1, size):
            trace = Polynomial.dot(zip(product.coefficients_in(ROOT), traces, strict=False))
            adjugate = product - trace / k
            self.spend(len(p) * len(adjugate))
            product = self.remainder(self.ring.multiply([(p, adjugate)])[0], ROOT, minimal)
        return product, adjugate
