"""Factorisations in a normal form, whichever ring computed them."""

from liepost.algebra.elimination import solvable_for
from liepost.algebra.interfaces import PolynomialRing
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Polynomial


def factors(polynomial: Polynomial, order: Grevlex, ring: PolynomialRing) -> dict[Polynomial, int]:
    """The primitive irreducible factors, ascending, with their multiplicities."""
    if polynomial.is_constant:
        return {}
    if solvable_for(polynomial):
        return {order.primitive(polynomial): 1}
    found = {order.primitive(factor): power for factor, power in ring.factor(polynomial)}
    return {factor: found[factor] for factor in order.ascending(found)}
