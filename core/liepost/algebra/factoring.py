"""Factorisations in a normal form, whichever ring computed them."""

from math import prod

from liepost.algebra.elimination import solvable_for
from liepost.algebra.interfaces import Backend, PolynomialRing
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Polynomial, powers, ratio


def factors(polynomial: Polynomial, order: Grevlex, ring: PolynomialRing) -> dict[Polynomial, int]:
    """Return the primitive irreducible factors, ascending, with their multiplicities."""
    if polynomial.is_constant:
        return {}
    if solvable_for(polynomial):
        return {order.primitive(polynomial): 1}
    if len(polynomial) == 1:
        found = {Polynomial.variable(v): k for m in polynomial.terms for v, k in powers(m)}
    else:
        found = {order.primitive(factor): power for factor, power in ring.factor(polynomial)}
    return {factor: found[factor] for factor in order.ascending(found)}


def cancelled(
    top: Polynomial, bottom: Polynomial, order: Grevlex, backend: Backend
) -> tuple[Polynomial, dict[Polynomial, int]]:
    """Return top/bottom in lowest terms: the numerator, and the `factors` of the denominator."""
    if not top:
        return top, {}
    below = factors(bottom, order, backend.ring)
    leading = prod(f.terms[order.leading(f)] ** k for f, k in below.items())
    top /= ratio(bottom.terms[order.leading(bottom)], leading)
    for f in below:
        while below[f] and (quotient := backend.ring.divide([top], f)[0]):
            top, below[f] = quotient, below[f] - 1
    return top, {f: k for f, k in below.items() if k}
