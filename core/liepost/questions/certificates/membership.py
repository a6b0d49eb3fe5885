"""Cofactors that show a polynomial to lie in an ideal, where some variables are reciprocals."""

from collections.abc import Iterable, Sequence

from liepost import tuning
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, ZERO, Monomial, Polynomial
from liepost.atoms.table import Atoms
from liepost.checker.proofs import Multiple
from liepost.questions.certificates.cofactors import Lifter


class Eliminating(Grevlex):
    """The block order in which a monomial's degree in some variables counts first."""

    def __init__(self, order: Grevlex, names: Iterable[str]) -> None:
        self.names = set(names)
        super().__init__(lambda name: (name in self.names, order.rank(name)))

    def key(self, monomial: Monomial) -> tuple[int, list[object]]:
        first = tuple(v for v in monomial if v in self.names)
        return len(first), [super().key(first), super().key(monomial)]


def cleared(p: Polynomial, atoms: Atoms) -> tuple[Polynomial, Polynomial, list[Multiple]]:
    """Return n, u and multiples of identities w*q - 1 such that p is u*n plus those multiples.

    The numerator n has no reciprocal w. If p is the sum of p_k w^k up to k = d, and n that of
    p_k q^(d-k), then p - w^d n is a multiple of w*q - 1, by the geometric series.
    """
    unit, multiples = ONE, list[Multiple]()
    for name, q in reversed(atoms.denominators(atoms.within(p.variables)).items()):
        w, (numerator, *layers) = Polynomial.variable(name), p.coefficients_in(name)
        cofactor, power = ZERO, ONE
        for layer in layers:
            cofactor -= power * numerator
            numerator, power = numerator * q + layer, power * w
        multiples.append(Multiple(w * q - 1, unit * cofactor))
        p, unit = numerator, unit * power
    return p, unit, multiples


def cofactors(
    p: Polynomial, lifter: Lifter, atoms: Atoms, pairs: int, units: Sequence[str] = ()
) -> tuple[Multiple, ...] | None:
    """Return multiples of the generators that add up to p, or None if none are found.

    This clears the denominators, if the identities of their reciprocals are generators. Those in
    `units` may be used though p does not hold them. Each lift may take this many S-polynomials.
    """
    # The solved equations may bring in reciprocals, so they come before the clearing.
    p, substituting = lifter.substituted(p)
    # Cancelling x against 1/x first keeps the numerator short.
    short = atoms.simplified(p)
    if (cancelling := lifter.lift(p - short, 0)) is None:
        short, cancelling = p, ()
    numerator, unit, multiples = cleared(short, atoms)
    for _ in range(tuning.COFACTORS_DIVISOR_POWER if units else 1):
        for name, q in atoms.denominators(units).items():
            w = Polynomial.variable(name)
            multiples.append(Multiple(w * q - 1, -unit * numerator))
            numerator, unit = numerator * q, unit * w
        multiples = [m for m in multiples if m.cofactor]
        is_known = all(m.equation in lifter.generators for m in multiples)
        if is_known and (rest := lifter.lift(numerator, pairs)) is not None:
            multiples += (Multiple(m.equation, unit * m.cofactor) for m in rest)
            return (*substituting, *cancelling, *multiples)
    found = lifter.lift(p, pairs) if unit != ONE else None
    return None if found is None else (*substituting, *found)
