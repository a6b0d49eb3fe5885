"""Interval arithmetic with rational ends, which may be infinite.

Each elementary function is reduced to a small argument, where a Taylor polynomial and a bound on
its remainder enclose it. Values such as sin(0) and log(1) come out exactly. A function raises
`UndefinedError` unless it certainly has a value on the whole interval.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from math import ceil, factorial, floor

from liepost.algebra.polynomial import Polynomial, Scalar, magnitude, powers, sign
from liepost.algebra.roots import integer_root
from liepost.errors import UndefinedError

End = tuple[int, Scalar]
"""(0, x) is the number x. (-1, 0) and (1, 0) are the infinities, so ends compare as tuples."""

_ZERO, _BELOW, _ABOVE = (0, 0), (-1, 0), (1, 0)
_GRID, _TERMS, _FAR = 2**64, 24, 2**12


def _require(is_defined: object) -> None:
    if not is_defined:
        raise UndefinedError("a function may be undefined on an interval")


def _plus(a: End, b: End) -> End:
    return (a[0] or b[0], 0) if a[0] or b[0] else (0, a[1] + b[1])


def _times(a: End, b: End) -> End:
    if a[0] or b[0]:
        return (a[0] or sign(a[1])) * (b[0] or sign(b[1])), 0
    return 0, a[1] * b[1]


@dataclass(frozen=True, slots=True)
class Interval:
    low: End = _BELOW
    high: End = _ABOVE

    @staticmethod
    def between(low: Scalar | None, high: Scalar | None) -> Interval:
        """Return the interval with these ends, where None stands for no bound."""
        return Interval(_BELOW if low is None else (0, low), _ABOVE if high is None else (0, high))

    @staticmethod
    def point(value: Scalar) -> Interval:
        return Interval((0, value), (0, value))

    @property
    def ends(self) -> tuple[Scalar | None, Scalar | None]:
        return None if self.low[0] else self.low[1], None if self.high[0] else self.high[1]

    @property
    def signs(self) -> set[int]:
        """The signs of its members."""
        tests = (self.low < _ZERO, self.low <= _ZERO <= self.high, self.high > _ZERO)
        return {s for s, occurs in zip((-1, 0, 1), tests, strict=True) if occurs}

    def within(self, other: Interval) -> bool:
        return other.low <= self.low and self.high <= other.high

    def __and__(self, other: Interval) -> Interval:
        """Intersect two enclosures of one number. If they are disjoint, either will do."""
        low, high = max(self.low, other.low), min(self.high, other.high)
        return Interval(low, high) if low <= high else other

    def __or__(self, other: Interval) -> Interval:
        return Interval(min(self.low, other.low), max(self.high, other.high))

    def __add__(self, other: Interval | Scalar) -> Interval:
        other = other if isinstance(other, Interval) else Interval.point(other)
        return Interval(_plus(self.low, other.low), _plus(self.high, other.high))

    def __neg__(self) -> Interval:
        return Interval((-self.high[0], -self.high[1]), (-self.low[0], -self.low[1]))

    def __sub__(self, other: Interval | Scalar) -> Interval:
        return self + -other

    def __mul__(self, other: Interval | Scalar) -> Interval:
        factors = {other.low, other.high} if isinstance(other, Interval) else {(0, other)}
        products = [_times(a, b) for a in (self.low, self.high) for b in factors]
        return Interval(min(products), max(products))

    def __pow__(self, k: int) -> Interval:
        ends = [(side**k, x**k) for side, x in (self.low, self.high)]
        return Interval(_ZERO if k % 2 == 0 and 0 in self.signs else min(ends), max(ends))

    def inverse(self) -> Interval:
        _require(0 not in self.signs)
        return Interval.between(
            *(0 if far else 1 / Fraction(x) for far, x in (self.high, self.low))
        )

    def rounded(self) -> Interval:
        """Return a slightly wider interval whose ends are short."""
        return Interval(
            (self.low[0], Fraction(floor(self.low[1] * _GRID), _GRID)),
            (self.high[0], Fraction(ceil(self.high[1] * _GRID), _GRID)),
        )


WHOLE, UNIT, _POSITIVE = Interval(), Interval.between(-1, 1), Interval.between(0, None)
_HALF = Fraction(1, 2)


def enclose(polynomial: Polynomial, box: Mapping[str, Interval]) -> Interval:
    """Return an interval with all values of the polynomial on a box.

    >>> enclose(Polynomial.variable("x") ** 2 + 1, {"x": Interval.between(-1, 2)}).ends
    (1, 5)
    """
    total = Interval.point(0)
    for monomial, coefficient in polynomial.terms.items():
        term = Interval.point(coefficient)
        for name, k in powers(monomial):
            term = term * box[name] ** k
        total = total + term
    return total


def _series(x: Scalar, coefficient: Callable[[int], Scalar]) -> Interval:
    """Enclose a power series at |x| <= 1/2 whose later coefficients do not grow in size."""
    total: Scalar = 0
    for k in reversed(range(_TERMS)):
        total = total * x + coefficient(k)
    tail = max(magnitude(coefficient(k)) for k in (_TERMS, _TERMS + 1))
    return (UNIT * (2 * tail * magnitude(x) ** _TERMS) + total).rounded()


def rising(at: Callable[[Scalar], Interval], x: Interval, values: Interval = WHOLE) -> Interval:
    """Enclose a rising function with these values, from its enclosures at single points."""
    return Interval(
        values.low if x.low[0] else max(values.low, at(x.low[1]).low),
        values.high if x.high[0] else min(values.high, at(x.high[1]).high),
    )


def root(x: Interval, index: int) -> Interval:
    def at(value: Scalar) -> Interval:
        if value < 0:
            return -at(-value)
        scaled = value * _GRID**index
        whole = integer_root(int(scaled), index)
        return Interval.between(whole, whole + (whole**index != scaled)) * Fraction(1, _GRID)

    _require(index % 2 or -1 not in x.signs)
    return rising(at, x)


@lru_cache(4096)
def _exp_at(x: Scalar) -> Interval:
    if magnitude(x) > _FAR:
        return Interval.between(x, None) if x > 0 else Interval.between(0, Fraction(1, _GRID))
    if magnitude(x) > _HALF:
        return (_exp_at(x * _HALF) ** 2).rounded()
    return _series(x, lambda k: Fraction(1, factorial(k)))


def exp(x: Interval) -> Interval:
    return rising(_exp_at, x, _POSITIVE)


@lru_cache(4096)
def _log_at(x: Scalar) -> Interval:
    if x < 1:
        return -_log_at(1 / Fraction(x)) if x else WHOLE
    if x > Fraction(9, 8):
        return rising(_log_at, root(Interval.point(x), 2)) * 2
    return _series(x - 1, lambda k: Fraction(-((-1) ** k), k) if k else 0)


def _angle(y: Scalar, square: Scalar) -> Interval:
    """Enclose 2*atan(y/(1 + sqrt(square))), the half-angle formula of atan and of asin."""
    halved = (root(Interval.point(square), 2) + 1).inverse() * y
    return rising(_atan_at, halved.rounded()) * 2


@lru_cache(4096)
def _atan_at(x: Scalar) -> Interval:
    if magnitude(x) > Fraction(1, 8):
        return _angle(x, 1 + x * x)
    return _series(x, lambda k: Fraction((-1) ** (k // 2), k) if k % 2 else 0)


@lru_cache(4096)
def _circle_at(x: Scalar) -> tuple[Interval, Interval]:
    """Enclose the sine and the cosine, by the formulas for the double angle."""
    if magnitude(x) > _FAR:
        return UNIT, UNIT
    if magnitude(x) > _HALF:
        sine, cosine = _circle_at(x * _HALF)
        return (sine * cosine * 2).rounded(), (sine**2 * -2 + 1).rounded()
    return (
        _series(x, lambda k: Fraction(k % 2 * (-1) ** (k // 2), factorial(k))),
        _series(x, lambda k: Fraction((k + 1) % 2 * (-1) ** (k // 2), factorial(k))),
    )


def _wave(x: Interval, is_sine: bool) -> Interval:
    """Enclose the sine or the cosine. An interval shorter than pi has at most one extremum."""
    low, high = x.ends
    if low is None or high is None or high - low > 3:
        return UNIT
    (a, before), (b, after) = (
        (s, c.signs) if is_sine else (c, (-s).signs) for s, c in map(_circle_at, (low, high))
    )
    values = a | b
    for peak in (1, -1):
        if peak in before and -peak in after:
            values |= Interval.point(peak)
    return values & UNIT


sin, cos = partial(_wave, is_sine=True), partial(_wave, is_sine=False)


def pi() -> Interval:
    return _atan_at(1) * 4


def log(x: Interval) -> Interval:
    _require(x.signs == {1})
    return rising(_log_at, x)


def power(base: Interval, exponent: Interval) -> Interval:
    _require(base.signs == {1} or (-1 not in base.signs and exponent.signs == {1}))
    return exp((exponent * rising(_log_at, base)).rounded())


def sinh(x: Interval) -> Interval:
    return (exp(x) - exp(-x)) * _HALF


def atan(x: Interval) -> Interval:
    return rising(_atan_at, x, UNIT * _atan_at(1) * 2)


def asin(x: Interval) -> Interval:
    _require(x.within(UNIT))
    return rising(lambda y: _angle(y, 1 - y * y), x)


def asinh(x: Interval) -> Interval:
    def at(y: Scalar) -> Interval:
        return -at(-y) if y < 0 else log(root(Interval.point(1 + y * y), 2) + y)

    return rising(at, x)


def _erf_at(x: Scalar) -> Interval:
    """Enclose erf(x) as 2*x/(sqrt(pi)*exp(x^2)) times the sum of (2*x^2)^k/(1*3*...*(2*k + 1))."""
    if x < 0:
        return -_erf_at(-x)
    if x > 7:  # There 1 - erf(x) < exp(-x^2) < 2^-64.
        return Interval.between(1 - Fraction(1, 2**64), 1)
    unit, square, k = 2**80, Fraction(x * x), 0
    low = high = least = most = unit
    # Once each term is at most half the one before, the tail is at most the last term.
    while high > 1 or 4 * square > 2 * k + 3:
        k += 1
        ratio = 2 * square / (2 * k + 1)
        low, high = floor(low * ratio), ceil(high * ratio)
        least, most = least + low, most + high
    divisor = root(pi(), 2) * exp(Interval.point(square)) * unit
    return (Interval.between(least, most + high) * divisor.inverse()).rounded() * (2 * x)


def erf(x: Interval) -> Interval:
    return rising(_erf_at, x, UNIT)
