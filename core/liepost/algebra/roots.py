"""Roots of numbers, and real roots of polynomials by Sturm's theorem."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import isqrt

from liepost.algebra.polynomial import Polynomial, Scalar, ratio, sign

Univariate = list[Fraction]  # The coefficients ascend by degree.


def integer_root(n: int, index: int) -> int:
    """Return the root of n >= 0, rounded down, by Newton's iteration."""
    if index == 2 or n == 0:
        return isqrt(n)
    x = 1 << -(-n.bit_length() // index)
    while (y := ((index - 1) * x + n // x ** (index - 1)) // index) < x:
        x = y
    return x


def split_root(value: Scalar, index: int) -> tuple[Scalar, int]:
    """Return (a, n) with value^(1/index) = a * n^(1/index), for a positive value and a small n."""
    n, outside = value.numerator * value.denominator ** (index - 1), 1
    for divisor in range(2, 200):
        while n % divisor**index == 0:
            n, outside = n // divisor**index, outside * divisor
    if (root := integer_root(n, index)) ** index == n:
        n, outside = 1, outside * root
    return ratio(outside, value.denominator), n


def univariate(polynomial: Polynomial) -> Univariate:
    coefficients = [Fraction(0)] * (polynomial.degree + 1 if polynomial else 0)
    for monomial, coefficient in polynomial.terms.items():
        coefficients[len(monomial)] = Fraction(coefficient)
    return coefficients


def _value(f: Sequence[Fraction], x: Fraction) -> Fraction:
    total = Fraction(0)
    for coefficient in reversed(f):
        total = total * x + coefficient
    return total


def _remainder(f: Univariate, g: Univariate) -> Univariate:
    f = list(f)
    while f and (len(f) >= len(g) or not f[-1]):
        weight = f.pop() / g[-1]
        if weight:
            for k in range(1, len(g)):
                f[-k] -= weight * g[-k - 1]
    return f


class RealRoot:
    """The only root of an irreducible polynomial between `low` and `high`."""

    def __init__(self, polynomial: Univariate, low: Fraction, high: Fraction) -> None:
        self.polynomial, self.low, self.high = polynomial, low, high

    def _halve(self) -> None:
        middle = (self.low + self.high) / 2
        if sign(_value(self.polynomial, middle)) == sign(_value(self.polynomial, self.low)):
            self.low = middle
        else:
            self.high = middle

    def bounds(self, g: Univariate, bits: int = 0) -> tuple[Fraction, Fraction]:
        """Return an interval around g(root), once the root is known to `bits` binary places."""
        while bits and (self.high - self.low) * 2**bits > 1:
            self._halve()
        low = high = Fraction(0)
        for coefficient in reversed(g):
            corners = [a * b for a in (low, high) for b in (self.low, self.high)]
            low, high = min(corners) + coefficient, max(corners) + coefficient
        return low, high

    def rational_value(self, g: Univariate) -> Fraction | None:
        g = _remainder(g, self.polynomial)
        return None if len(g) > 1 else _value(g, Fraction(0))

    def sign_of(self, g: Univariate) -> int:
        if (value := self.rational_value(g)) is not None:
            return sign(value)
        while True:
            low, high = self.bounds(g)
            if low > 0 or high < 0:
                return sign(low)
            self._halve()

    def sign_beside(self, g: Univariate, side: int) -> int:
        """Return the sign of g just left of the root (-1), at it (0), or just right of it (1)."""
        if (here := self.sign_of(g)) or not side or not g:
            return here
        return side * self.sign_beside([k * c for k, c in enumerate(g)][1:], side)


def real_roots(f: Univariate) -> list[RealRoot]:
    """Return the real roots of an irreducible polynomial, ascending.

    >>> x = Polynomial.variable("x")
    >>> [root.sign_of(univariate(x - 1)) for root in real_roots(univariate(x * x - 2))]
    [-1, 1]
    """
    if len(f) == 2:
        return [RealRoot(f, -f[0] / f[1], -f[0] / f[1])]
    chain = [f, [k * c for k, c in enumerate(f)][1:]]
    while len(chain[-1]) > 1:
        chain.append([-c for c in _remainder(chain[-2], chain[-1])])

    def changes(x: Fraction) -> int:
        signs = [s for g in chain if (s := sign(_value(g, x)))]
        return sum(a != b for a, b in pairwise(signs))

    # Fujiwara: no root exceeds twice the greatest |f[n - k] / f[n]|^(1/k).
    bits = (int(abs(c / f[-1])).bit_length() for c in reversed(f[:-1]))
    bound = Fraction(2 ** (2 + max(b // k for k, b in enumerate(bits, start=1))))
    roots, pending = [], [(-bound, bound)]
    while pending:
        low, high = pending.pop()
        count = changes(low) - changes(high)
        if count == 1:
            roots.append(RealRoot(f, low, high))
        elif count:
            pending += [((low + high) / 2, high), (low, (low + high) / 2)]
    return roots
