"""What a proof about a flow consists of. It names each fact that it uses by its polynomial."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import lcm

from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import ONE, Polynomial, Scalar
from liepost.checker.arithmetic import dot, product, substitute

ARGUMENT = "#"


@dataclass(frozen=True)
class Square:
    """basis^T gram basis, times the product of some facts of the form g >= 0 or g > 0."""

    factors: tuple[Polynomial, ...]
    basis: tuple[Polynomial, ...]
    gram: tuple[tuple[Scalar, ...], ...]

    @staticmethod
    def product(*factors: Polynomial, weight: Scalar = 1) -> Square:
        """Return the product of the facts, times a number."""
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
        total = product([dot(zip(basis, rows, strict=True)), *self.factors])
        return total / (inner * inner * outer)


@dataclass(frozen=True)
class Multiple:
    """Any polynomial times a fact of the form equation = 0."""

    equation: Polynomial
    cofactor: Polynomial


@dataclass(frozen=True)
class Bound:
    """The claim that polynomial >= 0 wherever low <= argument <= high. None is no end.

    The polynomial is in atoms of the argument, and in `ARGUMENT`, which stands for the argument.
    """

    argument: Polynomial
    polynomial: Polynomial
    low: Scalar | None = None
    high: Scalar | None = None

    @property
    def fact(self) -> Constraint:
        return Constraint(substitute(self.polynomial, {ARGUMENT: self.argument}), ">=")


@dataclass(frozen=True)
class Alternative:
    """One case of a proof, with the facts that it adds."""

    assumes: tuple[Constraint, ...]
    proof: Sum


@dataclass(frozen=True)
class Sum:
    """A polynomial that is visibly non-negative wherever the facts and the `bounds` hold.

    In place of terms it may have `cases`, which together leave nothing out.
    """

    squares: tuple[Square, ...] = ()
    multiples: tuple[Multiple, ...] = ()
    bounds: tuple[Bound, ...] = ()
    cases: tuple[Alternative, ...] = ()

    @cached_property
    def expanded(self) -> Polynomial:
        multiples = dot((m.cofactor, m.equation) for m in self.multiples)
        return Polynomial.sum([multiples, *(square.expanded() for square in self.squares)])

    @property
    def facts(self) -> set[Polynomial]:
        """The facts that its terms name, in all its cases."""
        own = {g for square in self.squares for g in square.factors}
        return own.union((m.equation for m in self.multiples), *(c.proof.facts for c in self.cases))


@dataclass(frozen=True)
class Member:
    """An invariant about `polynomial`; see `rules` for what its proofs must show."""

    polynomial: Polynomial
    strict: bool
    initially: Sum
    rate: Polynomial
    always: Sum
    jumps: tuple[Sum, ...] = ()


@dataclass(frozen=True)
class Step:
    """One use of a rule: 'equations', 'comparison', 'barrier' or 'enclosure', which has `steps`."""

    rule: str
    members: tuple[Member, ...]
    steps: tuple[Step, ...] = ()

    @property
    def statements(self) -> list[Constraint]:
        """The constraints that it proves of its own members."""
        if self.rule == "equations":
            return [Constraint(m.polynomial, "=") for m in self.members]
        return [Constraint(m.polynomial, ">" if m.strict else ">=") for m in self.members]

    @property
    def unnested(self) -> list[Step]:
        """The steps inside it, and then itself."""
        return [*(inner for step in self.steps for inner in step.unnested), self]


@dataclass(frozen=True)
class Argument:
    """The proof for one alternative of the initial set. Each goal is served by one conclusion."""

    steps: tuple[Step, ...]
    conclusions: tuple[Sum, ...]
