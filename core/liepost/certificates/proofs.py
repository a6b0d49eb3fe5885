"""What a certificate consists of. A proof names each fact it uses by the fact's polynomial."""

from __future__ import annotations

from dataclasses import dataclass
from math import lcm

from liepost.algebra.polynomial import ONE, Polynomial, Scalar


@dataclass(frozen=True)
class Square:
    """basis^T gram basis, times the product of some facts of the form g >= 0 or g > 0."""

    factors: tuple[Polynomial, ...]
    basis: tuple[Polynomial, ...]
    gram: tuple[tuple[Scalar, ...], ...]

    @staticmethod
    def product(*factors: Polynomial, weight: Scalar = 1) -> Square:
        """Just the product of the facts, times a number."""
        return Square(factors, (ONE,), ((weight,),))

    def expanded(self) -> Polynomial:
        # Whole numbers multiply many times faster than fractions.
        inner = lcm(*(c.denominator for p in self.basis for c in p.terms.values()))
        outer = lcm(*(c.denominator for row in self.gram for c in row))
        basis = [p * inner for p in self.basis]
        rows = (
            Polynomial.combination(zip((int(c * outer) for c in row), basis, strict=True))
            for row in self.gram
        )
        total = Polynomial.product([Polynomial.dot(zip(basis, rows, strict=True)), *self.factors])
        return total / (inner * inner * outer)


@dataclass(frozen=True)
class Multiple:
    """Any polynomial times a fact of the form equation = 0."""

    equation: Polynomial
    cofactor: Polynomial


@dataclass(frozen=True)
class Sum:
    """A polynomial that is visibly non-negative wherever the facts hold."""

    squares: tuple[Square, ...] = ()
    multiples: tuple[Multiple, ...] = ()

    def expanded(self) -> Polynomial:
        multiples = Polynomial.dot((m.cofactor, m.equation) for m in self.multiples)
        return Polynomial.sum([multiples, *(square.expanded() for square in self.squares)])

    @property
    def facts(self) -> set[Polynomial]:
        return {g for square in self.squares for g in square.factors} | {
            m.equation for m in self.multiples
        }


@dataclass(frozen=True)
class Member:
    """An invariant about `polynomial`; see `checker` for what its proofs must show."""

    polynomial: Polynomial
    strict: bool
    initially: Sum
    rate: Polynomial
    always: Sum


@dataclass(frozen=True)
class Step:
    """`rule` is 'equations', 'comparison', 'barrier' or 'enclosure'. Only the last has `steps`."""

    rule: str
    members: tuple[Member, ...]
    steps: tuple[Step, ...] = ()


@dataclass(frozen=True)
class Argument:
    """The proof for one alternative of the initial set. Each goal is served by one conclusion."""

    steps: tuple[Step, ...]
    conclusions: tuple[Sum, ...]


@dataclass(frozen=True)
class Certificate:
    """`claims` are equations in the model language. None means that the claim is safety.

    `margin` bounds the roots in the equations away from 0, where solutions may branch.
    """

    claims: tuple[str, ...] | None
    arguments: tuple[Argument, ...]
    margin: Scalar | None = None
