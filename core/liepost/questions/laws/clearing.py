"""Identities of atoms applied by pseudo-division, which needs no Gröbner basis.

Each identity is read as a rule for its outermost atom: w^2 = x for a root, and p*w = 1 for a
reciprocal. Dividing several polynomials by such a rule multiplies all of them by the same power
of p, so it keeps their linear relations, also those with constants as coefficients.
"""

from collections.abc import Iterable, Mapping, Sequence

from liepost.algebra.interfaces import PolynomialRing
from liepost.algebra.parametric import TooHardError
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.atoms.table import Atoms

Rules = dict[str, list[Polynomial]]


def as_rules(atoms: Atoms, identities: Sequence[Polynomial]) -> tuple[Rules, list[Polynomial]]:
    """Return the coefficients of one identity for each atom, inner first, and the other ones."""
    position = {a: k for k, a in enumerate(atoms.within(variables_of(identities)))}
    rules: Rules = {}
    others = []
    for identity in identities:
        name = max(identity.variables & position.keys(), key=position.__getitem__, default="")
        layers = identity.coefficients_in(name)
        is_reciprocal = len(layers) == 2 and layers[0].is_constant and bool(layers[0])
        if name and name not in rules and (is_reciprocal or layers[-1].is_constant):
            scale = layers[-1].constant_term if layers[-1].is_constant else 1
            rules[name] = [p / scale for p in layers]
        else:
            others.append(identity)
    return {name: rules[name] for name in position if name in rules}, others


def cleared(
    polynomials: Iterable[Polynomial],
    rules: Mapping[str, Sequence[Polynomial]],
    ring: PolynomialRing,
    most_terms: int,
) -> list[Polynomial]:
    """Return the pseudo-remainders, all scaled by one factor that is not 0 where atoms exist."""
    found = list(polynomials)
    present = [p.variables for p in found]
    for name in reversed(list(rules)):
        *lower, lead = rules[name]
        if not (touched := [j for j, names in enumerate(present) if name in names]):
            continue
        # Without a leading coefficient, the others need no factor.
        touched = touched if lead == ONE else list(range(len(found)))
        layers = [found[j].coefficients_in(name) for j in touched]
        if (excess := max(map(len, layers)) - len(lower)) <= 0:
            continue
        # images[k] is w^k, reduced, times lead^excess.
        w = Polynomial.variable(name)
        tail = -Polynomial.dot((p, w**k) for k, p in enumerate(lower))
        images = [w**k for k in range(len(lower))]
        for _ in range(excess):
            padded = (images[-1] * w).coefficients_in(name) + [ZERO] * len(lower)
            *below, top = padded[: len(lower) + 1]
            rest = Polynomial.dot((p, w**k) for k, p in enumerate(below))
            scaled = images if lead == ONE else ring.multiply([(p, lead) for p in images])
            images = [*scaled, rest * lead + top * tail]
            if sum(map(len, images)) > most_terms:
                break
        sums = [list(zip(parts, images, strict=False)) for parts in layers]
        most_terms -= sum(len(a) * len(b) for pairs in sums for a, b in pairs)
        if most_terms < 0 or len(images) < len(lower) + excess:
            raise TooHardError("there are too many denominators to clear")
        for j, p in zip(touched, ring.dot(sums), strict=True):
            found[j], present[j] = p, p.variables
    return found
