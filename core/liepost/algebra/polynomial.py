"""Sparse polynomials over the rationals, in named variables.

A monomial is the sorted tuple of its factors, so x^2*y is ("x", "x", "y"). Its cost then depends
on its degree and never on how many variables the model has, and no ring has to be agreed first.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping
from fractions import Fraction
from math import gcd, lcm
from typing import Any

Scalar = int | Fraction
Monomial = tuple[str, ...]


def ratio(numerator: Scalar, denominator: Scalar) -> Scalar:
    """Return the exact quotient, as an int where it is whole, since ints are much faster."""
    if denominator == 1:
        return numerator
    if denominator == -1:
        return -numerator
    value = Fraction(numerator, denominator)
    return value.numerator if value.denominator == 1 else value


def magnitude(value: Scalar) -> Scalar:
    return -value if value < 0 else value


def sign(value: Scalar) -> int:
    return (value > 0) - (value < 0)


def powers(monomial: Monomial) -> list[tuple[str, int]]:
    return [(name, monomial.count(name)) for name in dict.fromkeys(monomial)]


def monomial_quotient(dividend: Monomial, divisor: Monomial) -> Monomial | None:
    """Return the quotient of two monomials, or None if it is no monomial."""
    rest = list(dividend)
    for name in divisor:
        if name not in rest:
            return None
        rest.remove(name)
    return tuple(rest)


class Polynomial:
    """An immutable map from monomials to non-zero rational coefficients."""

    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[Monomial, Scalar]) -> None:
        self.terms = terms

    @staticmethod
    def constant(value: Scalar) -> Polynomial:
        return Polynomial.tidied({(): value})

    @staticmethod
    def variable(name: str) -> Polynomial:
        return Polynomial({(name,): 1})

    @staticmethod
    def tidied(terms: Mapping[Monomial, Scalar]) -> Polynomial:
        """Return the polynomial with these terms, whose coefficients may be zero or whole."""
        return Polynomial(
            {m: c.numerator if c.denominator == 1 else c for m, c in terms.items() if c}
        )

    @staticmethod
    def combination(parts: Iterable[tuple[Scalar, Polynomial]]) -> Polynomial:
        total: dict[Monomial, Scalar] = {}
        for weight, part in parts:
            for m, c in part.terms.items():
                if weight != 1:
                    c = weight * c
                total[m] = total[m] + c if m in total else c
        return Polynomial.tidied(total)

    @staticmethod
    def sum(parts: Iterable[Polynomial]) -> Polynomial:
        return Polynomial.combination((1, part) for part in parts)

    @staticmethod
    def product(factors: Iterable[Polynomial]) -> Polynomial:
        result = ONE
        for factor in factors:
            result = factor if result is ONE else result * factor
        return result

    @staticmethod
    def dot(pairs: Iterable[tuple[Polynomial, Polynomial]]) -> Polynomial:
        """Return the sum of the products of the pairs."""
        total: dict[Monomial, Scalar] = {}
        for left, right in pairs:
            right_terms = right.terms.items()
            for a, c in left.terms.items():
                for b, d in right_terms:
                    m = tuple(sorted(a + b))
                    total[m] = total[m] + c * d if m in total else c * d
        return Polynomial.tidied(total)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __len__(self) -> int:
        return len(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __repr__(self) -> str:
        return f"Polynomial({self.terms!r})"

    def __neg__(self) -> Polynomial:
        return Polynomial({m: -c for m, c in self.terms.items()})

    def _plus(self, sign: int, other: Polynomial | Scalar) -> Polynomial:
        other = other if isinstance(other, Polynomial) else Polynomial.constant(other)
        return Polynomial.combination(((1, self), (sign, other)))

    def __add__(self, other: Polynomial | Scalar) -> Polynomial:
        return self._plus(1, other)

    def __sub__(self, other: Polynomial | Scalar) -> Polynomial:
        return self._plus(-1, other)

    def __mul__(self, other: Polynomial | Scalar) -> Polynomial:
        if isinstance(other, Polynomial):
            return Polynomial.dot(((self, other),))
        return Polynomial.combination(((other, self),))

    def __truediv__(self, divisor: Scalar) -> Polynomial:
        return Polynomial({m: ratio(c, divisor) for m, c in self.terms.items()})

    def __pow__(self, exponent: int) -> Polynomial:
        if exponent < 0:
            raise ValueError("a polynomial has no negative power")
        if len(self.terms) == 1:
            ((m, c),) = self.terms.items()
            return Polynomial({tuple(sorted(m * exponent)): c**exponent})
        if exponent <= 2 or not self.terms:
            return Polynomial.product([self] * exponent)
        # The binomial theorem on the first term never multiplies two long polynomials.
        first, *others = self.terms.items()
        head, tail = Polynomial(dict([first])), Polynomial(dict(others))
        pairs, tail_power, binomial = [], ONE, 1
        for k in range(exponent + 1):
            pairs.append((head ** (exponent - k) * binomial, tail_power))
            if k < exponent:
                tail_power, binomial = tail_power * tail, binomial * (exponent - k) // (k + 1)
        return Polynomial.dot(pairs)

    def exact_quotient(self, divisor: Polynomial) -> Polynomial | None:
        """Return the quotient by a non-zero divisor; None if there is a remainder."""

        def key(monomial: Monomial) -> tuple[int, Monomial]:
            return len(monomial), monomial

        lead, rest, terms = max(divisor.terms, key=key), self, {}
        while rest:
            top = max(rest.terms, key=key)
            if (factor := monomial_quotient(top, lead)) is None:
                return None
            terms[factor] = ratio(rest.terms[top], divisor.terms[lead])
            rest -= divisor * Polynomial({factor: terms[factor]})
        return Polynomial(terms)

    @property
    def variables(self) -> set[str]:
        return set().union(*self.terms)

    @property
    def degree(self) -> int:
        """The total degree; 0 for the zero polynomial."""
        return max(map(len, self.terms), default=0)

    @property
    def is_constant(self) -> bool:
        return not any(self.terms)

    @property
    def constant_term(self) -> Scalar:
        return self.terms.get((), 0)

    def as_variable(self) -> str | None:
        """Return the variable's name, if this is one variable and nothing more."""
        if len(self.terms) == 1:
            ((m, c),) = self.terms.items()
            if len(m) == 1 and c == 1:
                return m[0]
        return None

    @property
    def content(self) -> Scalar:
        """The positive number that divides the coefficients into coprime integers."""
        values = self.terms.values()
        top = gcd(*(c.numerator for c in values)) or 1
        return ratio(top, lcm(*(c.denominator for c in values)))

    @property
    def height(self) -> Scalar:
        """The largest coefficient in magnitude."""
        return max(map(magnitude, self.terms.values()), default=0)

    def coefficients_in(self, name: str) -> list[Polynomial]:
        """Return the coefficients of 1, name, name^2, and so on."""
        layers: dict[int, dict[Monomial, Scalar]] = {0: {}}
        for m, c in self.terms.items():
            layers.setdefault(m.count(name), {})[tuple(v for v in m if v != name)] = c
        return [Polynomial(layers.get(k, {})) for k in range(max(layers) + 1)]

    def gradient(self) -> dict[str, Polynomial]:
        """Return the non-zero partial derivatives."""
        partials: dict[str, dict[Monomial, Scalar]] = {}
        for m, c in self.terms.items():
            previous = None
            for i, name in enumerate(m):
                if name != previous:
                    previous, count = name, m.count(name)
                    rest = m[:i] + m[i + 1 :]
                    partials.setdefault(name, {})[rest] = c if count == 1 else c * count
        return {name: Polynomial(terms) for name, terms in partials.items()}

    def derive(self, field: Callable[[str], Polynomial | None]) -> Polynomial:
        """Apply the derivation that sends each variable v to field(v); None stands for zero."""
        images = ((partial, field(name)) for name, partial in self.gradient().items())
        return Polynomial.dot((partial, image) for partial, image in images if image)

    def substitute(self, values: Mapping[str, Polynomial]) -> Polynomial:
        """Replace variables by polynomials, all at once."""
        names = self.variables
        if not (replaced := {name for name in names if name in values}):
            return self
        if self.degree == 1:
            return Polynomial.combination(
                (c, values[m[0]] if m and m[0] in replaced else Polynomial({m: 1}))
                for m, c in self.terms.items()
            )
        groups = [(powers(m), p) for m, p in by_constants(self, names - replaced).items()]
        raised = {(v, k): values[v] ** k for v, k in {f for factors, _ in groups for f in factors}}
        return Polynomial.dot((Polynomial.product(raised[f] for f in m), p) for m, p in groups)

    def renamed(self, names: Mapping[str, str]) -> Polynomial:
        return self.substitute(
            {v: Polynomial.variable(names[v]) for v in self.variables if v in names}
        )

    def evaluate(self, point: Mapping[str, Any], number: Callable[[Scalar], Any] = Fraction) -> Any:
        """Return the value at a point in any ring; `number` takes a coefficient into it."""
        total = number(0)
        for m, c in self.terms.items():
            term = number(c)
            for name in m:
                term = term * point[name]
            total = total + term
        return total


def by_constants(polynomial: Polynomial, constants: Container[str]) -> dict[Monomial, Polynomial]:
    """Return the coefficient in the constants of each monomial in the other variables."""
    groups: dict[Monomial, dict[Monomial, Scalar]] = {}
    for m, c in polynomial.terms.items():
        inner = tuple([v for v in m if v in constants])
        outer = tuple([v for v in m if v not in constants]) if inner else m
        groups.setdefault(outer, {})[inner] = c
    return {m: Polynomial(terms) for m, terms in groups.items()}


def variables_of(polynomials: Iterable[Polynomial]) -> set[str]:
    return set().union(*(m for p in polynomials for m in p.terms))


ZERO = Polynomial({})
ONE = Polynomial({(): 1})
