"""Choosing which first integrals to show: non-negative totals, and independent ones first."""

from collections.abc import Sequence
from random import Random

from liepost.algebra.modular import ModularSpan, UnluckyPrimeError, primes
from liepost.algebra.polynomial import Monomial, Polynomial
from liepost.algebra.span import independent
from liepost.differential.dynamics import Dynamics
from liepost.model.sampling import ModularPoint

_MOST_RAYS = 1500


def _extreme_rays(basis: Sequence[Polynomial], bit: dict[Monomial, int]) -> list[Polynomial]:
    """The non-negative forms of minimal support, by the double description method.

    Each element of the reduced basis has a variable of its own, so the basis spans the cone in
    which those variables' coefficients are non-negative. The other variables cut it down.
    """
    negative = sorted({m for p in basis for m, c in p.terms.items() if c < 0}, key=bit.__getitem__)
    done = sum(bit.values()) - sum(bit[m] for m in negative)
    rays = list(basis)
    for m in negative:
        supports = [sum(bit[k] for k in p.terms) & done for p in rays]
        above = [i for i, p in enumerate(rays) if p.terms.get(m, 0) > 0]
        below = [i for i, p in enumerate(rays) if p.terms.get(m, 0) < 0]
        kept = [p for p in rays if p.terms.get(m, 0) >= 0]
        for i, j in ((i, j) for i in above for j in below):
            union = supports[i] | supports[j]
            if len(kept) < _MOST_RAYS and sum(s | union == union for s in supports) == 2:
                ray = rays[j] * rays[i].terms[m] - rays[i] * rays[j].terms[m]
                kept.append(ray / ray.content)
        rays, done = kept, done | bit[m]
    return rays


def nonnegative_basis(dynamics: Dynamics, forms: Sequence[Polynomial]) -> list[Polynomial]:
    """A basis of the same linear forms, with as many short non-negative totals as there are."""
    position = dynamics.notation.position
    variables = sorted({m for p in forms for m in p.terms}, key=lambda m: position(m[0]))
    bit = {m: 1 << i for i, m in enumerate(variables)}
    rays = sorted(
        _extreme_rays(forms, bit), key=lambda p: (len(p), sorted(map(bit.__getitem__, p.terms)))
    )
    candidates = [*rays, *forms]
    return [
        candidates[j] for j in independent([p.terms for p in candidates], dynamics.backend.linear)
    ]


def independent_first(
    dynamics: Dynamics, integrals: Sequence[Polynomial]
) -> tuple[list[Polynomial], int]:
    """The integrals reordered, and how many at the front are functionally independent.

    Gradients that are independent at one point modulo a prime are independent.
    """
    gradients = [dynamics.atoms.gradient(p) for p in integrals]
    names = sorted({v for g in gradients for v in g if not dynamics.notation.is_constant(v)})
    for prime in primes():
        point, span = ModularPoint(dynamics.atoms, prime, Random(0)), ModularSpan(prime)
        try:
            rows = [
                {j: point.evaluate(g[v]) for j, v in enumerate(names) if v in g} for g in gradients
            ]
        except UnluckyPrimeError:
            continue
        is_new = [span.add({j: c for j, c in row.items() if c}) for row in rows]
        return [integrals[i] for i in sorted(range(len(rows)), key=lambda i: not is_new[i])], sum(
            is_new
        )
    raise AssertionError("there are infinitely many primes")
