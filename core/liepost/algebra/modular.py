"""Arithmetic modulo primes, and the way back from residues to rationals.

Residues are combined by the Chinese remainder theorem, and turned into fractions by Monagan's
maximal quotient rational reconstruction.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from math import gcd, isqrt
from typing import Any, Generic, TypeVar

from liepost.algebra.polynomial import Scalar, ratio
from liepost.algebra.span import Echelon, Field, Row
from liepost.runtime.seeds import random_source

Key = TypeVar("Key", bound=Hashable)


class UnluckyPrimeError(ArithmeticError):
    """A prime that cannot serve: it divides a denominator, or a needed root is missing."""


def is_prime(n: int) -> bool:
    """Tell whether an odd n with 61 < n < 2^32 is prime, by Miller and Rabin's test."""
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for base in (2, 7, 61):
        x = pow(base, (n - 1) >> twos, n)
        if x != 1 and all(pow(x, 1 << k, n) != n - 1 for k in range(twos)):
            return False
    return True


def primes() -> Iterator[int]:
    """Yield distinct random primes of 31 bits, the same in every run with the same seed."""
    random, seen = random_source(31), set()
    while True:
        n = random.getrandbits(30) | 1 << 30 | 1
        if n not in seen and is_prime(n):
            seen.add(n)
            yield n


def residue(value: Scalar, prime: int) -> int:
    """Return a rational number modulo the prime."""
    if value.denominator == 1:
        return value.numerator % prime
    if value.denominator % prime == 0:
        raise UnluckyPrimeError
    return value.numerator * pow(value.denominator, -1, prime) % prime


def power(base: Any, exponent: int, prime: int) -> Any:
    """Raise a residue, or each in an array, to a positive power. The power prime - 2 inverts."""
    result = base
    for bit in bin(exponent)[3:]:
        result = result * result % prime
        if bit == "1":
            result = result * base % prime
    return result


class PrimeField(Field):
    """Row operations on residues."""

    def __init__(self, prime: int) -> None:
        self.prime = prime

    def scaled(self, row: Row, pivot: int) -> Row:
        scale = pow(row[pivot], -1, self.prime)
        return {j: entry * scale % self.prime for j, entry in row.items()}

    def clear(self, target: Row, pivot: int, row: Row) -> None:
        weight, prime = target[pivot], self.prime
        for j, entry in row.items():
            if value := (target.get(j, 0) - weight * entry) % prime:
                target[j] = value
            else:
                del target[j]


class ModularSpan(Echelon):
    """A row space modulo a prime, kept in reduced echelon form."""

    def __init__(self, prime: int) -> None:
        super().__init__(PrimeField(prime))
        self.prime = prime


def reconstruct(value: int, modulus: int) -> Scalar | None:
    """Return the fraction with this residue whose height is 2^11 times below the modulus.

    Euclid's algorithm meets that fraction just before an unusually large quotient.
    """
    if value < isqrt(modulus):
        return value
    r0, r1, s0, s1 = modulus, value, 0, 1
    best, largest = None, 2**11 * modulus.bit_length() // 31
    while r1:
        quotient = r0 // r1
        if quotient > largest and gcd(r1, s1) == 1:
            best, largest = ratio(r1, s1), quotient
        r0, r1, s0, s1 = r1, r0 - quotient * r1, s1, s0 - quotient * s1
    return best


class Lifting(Generic[Key]):
    """A vector of rationals that is known modulo a growing product of primes."""

    def __init__(self, residues: Mapping[Key, int], prime: int) -> None:
        self.residues, self.modulus = residues, prime

    def add(self, residues: Mapping[Key, int], prime: int) -> None:
        """Take in the residues modulo another prime, by the Chinese remainder theorem."""
        modulus, inverse = self.modulus, pow(self.modulus, -1, prime)
        self.residues = {
            key: a + modulus * ((residues[key] - a) * inverse % prime)
            for key, a in self.residues.items()
        }
        self.modulus *= prime

    def rationals(self) -> dict[Key, Scalar] | None:
        """Return the short fractions that have these residues, or None if one has none yet."""
        fractions: dict[int, Scalar] = {}
        for value in set(self.residues.values()):
            if (fraction := reconstruct(value, self.modulus)) is None:
                return None
            fractions[value] = fraction
        return {key: fractions[value] for key, value in self.residues.items()}


def lift(
    image: Callable[[int], Mapping[Key, int] | None], moduli: Iterable[int]
) -> Iterator[dict[Key, Scalar]]:
    """Yield guesses at a rational vector, from its images modulo more and more of these primes.

    An unlucky prime is skipped, and an image with other keys starts afresh. The guesses end once
    two agree, or an image is None. The caller must verify them.

    >>> value = ratio(10**12 + 1, 3**20)
    >>> list(lift(lambda prime: {"x": residue(value, prime)}, primes()))[-1] == {"x": value}
    True
    """
    lifting: Lifting[Key] | None = None
    previous = None
    for prime in moduli:
        try:
            residues = image(prime)
        except UnluckyPrimeError:
            continue
        if residues is None:
            return
        if lifting is not None and lifting.residues.keys() == residues.keys():
            lifting.add(residues, prime)
        else:
            lifting = Lifting(residues, prime)
        if (guess := lifting.rationals()) is not None:
            if guess == previous:
                return
            yield (previous := guess)
