"""Roots of rational numbers, with their rational part taken out."""

from math import isqrt

from liepost.algebra.polynomial import Scalar, ratio


def _integer_root(n: int, index: int) -> int:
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
    if (root := _integer_root(n, index)) ** index == n:
        n, outside = 1, outside * root
    return ratio(outside, value.denominator), n
