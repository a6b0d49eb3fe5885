"""Identities of atoms applied by pseudo-division, which needs no Gröbner basis.

Each identity is read as a rule for its outermost atom: w^2 = x for a root, and p*w = 1 for a
reciprocal. Dividing several polynomials by such a rule multiplies all of them by the same power
of p, so it keeps their linear relations, also those with constants as coefficients.
"""

from collections.abc import Iterable, Sequence

from liepost.algebra.interfaces import PolynomialRing
from liepost.algebra.parametric import TooHardError
from liepost.algebra.polynomial import ONE, Polynomial, variables_of
from liepost.atoms.table import Atoms

Rules = dict[str, Polynomial]


def as_rules(atoms: Atoms, identities: Sequence[Polynomial]) -> tuple[Rules, list[Polynomial]]:
    """Return one identity for each atom, inner first, and the other identities."""
    position = {a: k for k, a in enumerate(atoms.within(variables_of(identities)))}
    rules: Rules = {}
    others = []
    for identity in identities:
        name = max(identity.variables & position.keys(), key=position.__getitem__, default="")
        *lower, lead = identity.coefficients_in(name)
        is_reciprocal = len(lower) == 1 and lower[0].is_constant and bool(lower[0])
        if name and name not in rules and (is_reciprocal or lead.is_constant):
            rules[name] = identity / (lead.constant_term if lead.is_constant else 1)
        else:
            others.append(identity)
    return {name: rules[name] for name in position if name in rules}, others


def cleared(
    polynomials: Iterable[Polynomial], rules: Rules, ring: PolynomialRing, most_terms: int
) -> list[Polynomial]:
    """Return the pseudo-remainders, all scaled by one factor that is not 0 where atoms exist."""
    found = list(polynomials)
    present = [p.variables for p in found]
    for name, rule in reversed(rules.items()):
        if not (touched := [j for j, names in enumerate(present) if name in names]):
            continue
        *lower, lead = rule.coefficients_in(name)
        # Without a leading coefficient, the others need no factor.
        touched = touched if lead == ONE else list(range(len(found)))
        layers = [found[j].coefficients_in(name) for j in touched]
        if (excess := max(map(len, layers)) - len(lower)) <= 0:
            continue
        # images[k] is w^k, reduced, times lead^excess.
        w = Polynomial.variable(name)
        images = [w**k for k in range(len(lower))]
        for _ in range(excess):
            scaled = images if lead == ONE else ring.multiply([(p, lead) for p in images])
            top = Polynomial.sum(images[-1].coefficients_in(name)[len(lower) - 1 :])
            images = [*scaled, scaled[-1] * w - top * rule]
            if sum(map(len, images)) > most_terms:
                break
        sums = [list(zip(parts, images, strict=False)) for parts in layers]
        most_terms -= sum(len(a) * len(b) for pairs in sums for a, b in pairs)
        if most_terms < 0 or len(images) < len(lower) + excess:
            raise TooHardError("there are too many denominators to clear")
        for j, p in zip(touched, ring.dot(sums), strict=True):
            found[j], present[j] = p, p.variables
    return found
