"""Cofactors that show a polynomial to lie in an ideal, where some variables are reciprocals."""

from collections.abc import Iterable, Sequence

from liepost import tuning
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, ZERO, Monomial, Polynomial
from liepost.atoms.table import Atoms
from liepost.questions.certificates.cofactors import Lifter

Cofactors = list[tuple[Polynomial, Polynomial]]


class Eliminating(Grevlex):
    """The block order in which a monomial's degree in some variables counts first."""

    def __init__(self, order: Grevlex, names: Iterable[str]) -> None:
        self.names = set(names)
        super().__init__(lambda name: (name in self.names, order.rank(name)))

    def key(self, monomial: Monomial) -> tuple[int, list[object]]:
        first = tuple(v for v in monomial if v in self.names)
        return len(first), [super().key(first), super().key(monomial)]


def cleared(p: Polynomial, atoms: Atoms) -> tuple[Polynomial, Polynomial, Cofactors]:
    """Return n, u and multiples of identities w*q - 1 such that p is u*n plus those multiples.

    The numerator n has no reciprocal w. If p is the sum of p_k w^k up to k = d, and n that of
    p_k q^(d-k), then p - w^d n is a multiple of w*q - 1, by the geometric series.
    """
    unit, multiples = ONE, Cofactors()
    for name, q in reversed(atoms.denominators(atoms.within(p.variables)).items()):
        w, (numerator, *layers) = Polynomial.variable(name), p.coefficients_in(name)
        cofactor, power = ZERO, ONE
        for layer in layers:
            cofactor -= power * numerator
            numerator, power = numerator * q + layer, power * w
        multiples.append((unit * cofactor, w * q - 1))
        p, unit = numerator, unit * power
    return p, unit, multiples


def cofactors(
    p: Polynomial,
    generators: Sequence[Polynomial],
    atoms: Atoms,
    order: Grevlex,
    effort: int,
    units: Sequence[str] = (),
) -> Cofactors | None:
    """Return pairs (cofactor, generator) whose products add up to p, or None if none are found.

    The generators must include the identities of the reciprocals. Those in `units` may be used
    though p does not hold them. `effort` counts from 0.
    """
    degree, pairs = tuning.COFACTORS_EFFORTS[effort]
    lifter = Lifter(generators, order, degree)
    # Cancelling x against 1/x first keeps the numerator short.
    short = atoms.simplified(p)
    if (cancelling := lifter.lift(p - short, 0)) is None:
        short, cancelling = p, ()
    numerator, unit, multiples = cleared(short, atoms)
    multiples += ((m.cofactor, m.equation) for m in cancelling)
    for _ in range(tuning.COFACTORS_DIVISOR_POWER if units else 1):
        for name, q in atoms.denominators(units).items():
            w = Polynomial.variable(name)
            multiples.append((-unit * numerator, w * q - 1))
            numerator, unit = numerator * q, unit * w
        if (rest := lifter.lift(numerator, pairs)) is not None:
            multiples += ((unit * m.cofactor, m.equation) for m in rest)
            return [pair for pair in multiples if pair[0]]
    found = lifter.lift(p, pairs) if unit != ONE else None
    return None if found is None else [(m.cofactor, m.equation) for m in found]
