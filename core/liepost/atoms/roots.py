"""Multiplicative relations between roots, and between logarithms.

The size of a quantity is a product of powers of primes, variables and sums, so it has a vector
of exponents. A root of positive factors whose vector differs by whole numbers from that of a
product of earlier roots is no new atom: sqrt(6) is sqrt(2)*sqrt(3).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from operator import and_
from typing import TYPE_CHECKING

from liepost import tuning
from liepost.algebra.polynomial import ONE, Polynomial, Scalar, monomial_quotient
from liepost.algebra.span import add_multiple

if TYPE_CHECKING:
    from liepost.atoms.table import Atoms

Exponents = dict[Polynomial, Scalar]


@lru_cache(maxsize=1024)
def _prime_powers(n: int) -> Mapping[Polynomial, Scalar]:
    found = []
    for divisor in range(2, min(tuning.TRIAL_DIVISORS, n) if n.bit_length() < 4096 else 0):
        while n % divisor == 0:
            n //= divisor
            found.append(divisor)
    return Counter(ONE * factor for factor in (*found, n) if factor > 1)


def exponents_of(p: Polynomial, atoms: Atoms) -> Exponents:
    """Return the exponents of |p| as a product of powers of its visible factors."""
    content = p.content
    found = dict(_prime_powers(content.numerator))
    add_multiple(found, -1, _prime_powers(content.denominator))
    shared = tuple(sorted(reduce(and_, map(Counter, p.terms)).elements()))
    if len(p) > 1:
        rest = Polynomial({monomial_quotient(m, shared) or (): c for m, c in p.terms.items()})
        found[atoms.oriented(rest)] = 1
    for name in shared:
        atom = atoms.get(name)
        if atom and atom.kind == "inverse":
            add_multiple(found, -1, exponents_of(atom.argument, atoms))
        elif atom and atom.exponent and atom.exponent.is_constant:
            add_multiple(found, atom.exponent.constant_term, exponents_of(atom.argument, atoms))
        else:
            add_multiple(found, 1, {Polynomial.variable(name): 1})
    return found


def has_signed_factors(p: Polynomial, atoms: Atoms) -> bool:
    """Tell whether p is positive, and the sign of each of its factors is known."""
    if atoms.sign_of(p) != 1:
        return False
    # Only the root of what is defined everywhere can stand in for another.
    is_total = all(map(atoms.is_total, p.variables))
    return is_total and all(map(atoms.sign_of, exponents_of(p, atoms)))


def product_of(exponents: Mapping[Polynomial, Scalar], atoms: Atoms) -> Polynomial:
    """Multiply whole powers of the sizes of factors whose signs are known."""
    sizes = ((f * (atoms.sign_of(f) or 1), int(k)) for f, k in exponents.items())
    return atoms.simplified(
        Polynomial.product(f**k if k > 0 else atoms.inverse(f) ** -k for f, k in sizes)
    )


def _fractional(exponents: Exponents) -> frozenset[tuple[Polynomial, Scalar]]:
    return frozenset((f, k % 1) for f, k in exponents.items() if k % 1)


def scaled(exponents: Exponents, factor: Scalar) -> Exponents:
    return {f: Fraction(k) * factor for f, k in exponents.items()}


def by_other_roots(wanted: Exponents, names: Iterable[str], atoms: Atoms) -> Polynomial | None:
    """Write the quantity with these exponents by these roots and whole powers, if it can be."""
    vectors = {name: exponents_of(Polynomial.variable(name), atoms) for name in names}
    # A factor that no root has cannot be made, and one that a single root has cannot cancel.
    uses = Counter(f for vector in (wanted, *vectors.values()) for f, _ in _fractional(vector))
    if any(uses[f] == 1 for f, _ in _fractional(wanted)):
        return None
    vectors = {
        name: vector
        for name, vector in vectors.items()
        if all(
            uses[f] > 1 or k.denominator < atoms[name].root_index for f, k in _fractional(vector)
        )
    }
    related, factors = dict[str, Exponents](), set(wanted)
    while more := {n: v for n, v in vectors.items() if n not in related and factors & v.keys()}:
        related |= more
        factors.update(*more.values())
    # What is left of the exponents after dividing by each product of roots, by its fractions.
    rests = {_fractional(wanted): (wanted, ONE)}
    for name, vector in related.items():
        layer = list(rests.values())
        for _ in range(atoms[name].root_index - 1):
            if frozenset() in rests or len(rests) > tuning.MOST_ROOT_PRODUCTS:
                break
            layer = [(dict(rest), roots * Polynomial.variable(name)) for rest, roots in layer]
            for rest, roots in layer:
                add_multiple(rest, -1, vector)
                rests.setdefault(_fractional(rest), (rest, roots))
    if frozenset() not in rests:
        return None
    rest, roots = rests[frozenset()]
    return atoms.simplified(product_of(rest, atoms) * roots)
