"""The basis of first integrals that a person would write.

Degree by degree, the products of earlier integrals are named as such, and the new ones are made
short: non-negative totals if they are linear, and with coefficients of least degree in the
constants. Functionally independent ones come first.
"""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from itertools import permutations, product
from math import comb, prod

from liepost import tuning
from liepost.algebra import parametric
from liepost.algebra.polynomial import ONE, Monomial, Polynomial, by_constants, ratio, variables_of
from liepost.algebra.span import combine, independent
from liepost.algebra.template import monomials
from liepost.atoms.real_samples import independent_gradients
from liepost.dynamics.solved import Dynamics
from liepost.questions.laws.ansatz import multisets
from liepost.questions.laws.search import Law
from liepost.questions.laws.solutions import Solutions, tagged

Factors = tuple[int, ...]


def _extreme_rays(basis: Sequence[Polynomial], bit: dict[Monomial, int]) -> list[Polynomial]:
    """Return the non-negative forms of minimal support, by the double description method.

    Each element of the reduced basis has a variable of its own, so the basis spans the cone in
    which those variables' coefficients are non-negative. The other variables cut it down.
    """
    negative = sorted({m for p in basis for m, c in p.terms.items() if c < 0}, key=bit.__getitem__)
    done = sum(bit.values()) - sum(bit[m] for m in negative)
    rays, budget = list(basis), tuning.LAWS_RAY_WORK
    for m in negative:
        above = [i for i, p in enumerate(rays) if p.terms.get(m, 0) > 0]
        below = [i for i, p in enumerate(rays) if p.terms.get(m, 0) < 0]
        kept = [p for p in rays if p.terms.get(m, 0) >= 0]
        supports = [sum(map(bit.__getitem__, p.terms)) & done for p in rays]
        # Past the budget only the shortest pairs are combined, and some totals are lost.
        pairs = sorted((len(rays[i]) + len(rays[j]), i, j) for i, j in product(above, below))
        for _, i, j in pairs[: len(basis) + max(0, budget) // (1 + len(rays))]:
            union, budget = supports[i] | supports[j], budget - len(rays)
            if len(kept) < tuning.LAWS_RAYS and sum(s | union == union for s in supports) == 2:
                ray = rays[j] * rays[i].terms[m] - rays[i] * rays[j].terms[m]
                kept.append(ray / ray.content)
        rays, done = kept, done | bit[m]
    return rays


def nonnegative_basis(dynamics: Dynamics, forms: Sequence[Polynomial]) -> list[Polynomial]:
    """Return a basis of the same forms, with as many short non-negative totals as exist."""
    position = dynamics.notation.position
    variables = sorted({m for p in forms for m in p.terms}, key=lambda m: position(m[0]))
    bit = {m: 1 << i for i, m in enumerate(variables)}
    rays = _extreme_rays(forms, bit)
    rays.sort(key=lambda p: (len(p), sorted(map(bit.__getitem__, p.terms))))
    candidates = [*rays, *forms]
    kept = independent([p.terms for p in candidates], dynamics.backend.linear)
    return [candidates[j] for j in kept]


def _degree(solutions: Solutions, p: Polynomial) -> int:
    return max(sum(v not in solutions.constants for v in m) for m in p.terms)


def _shortened(polynomials: Sequence[Polynomial]) -> list[Polynomial]:
    """Return a basis of the same rational span, in which no multiple of one shortens another."""
    found, is_shorter = list(polynomials), len(polynomials) ** 2 <= tuning.LAWS_SHORTENING_UNKNOWNS
    while is_shorter:
        is_shorter = False
        for i, j in permutations(range(len(found)), 2):
            p, q = found[i].terms, found[j].terms
            counts = Counter(ratio(p[m], q[m]) for m in p.keys() & q.keys())
            for weight, count in counts.most_common(1):
                if count > len(q) - counts.total():
                    found[i], is_shorter = found[i] - found[j] * weight, True
    return sorted(found, key=len)


def _of_low_degree(solutions: Solutions, span: Sequence[Polynomial]) -> Iterator[list[Polynomial]]:
    """Yield the members of the span of degree at most 0, 1, ... in the constants."""
    dynamics, locus = solutions.dynamics, solutions.locus
    rows = [by_constants(p, solutions.constants) for p in span]
    support = sorted(set().union(*rows), key=dynamics.order.key)
    entries = [p for row in rows for p in row.values()]
    names = dynamics.order.variables(entries)
    if len(support) * len(span) > tuning.LAWS_SHORTENING_UNKNOWNS:
        return
    by_monomial = [{i: row[m] for i, row in enumerate(rows) if m in row} for m in support]
    normals = list(enumerate(parametric.kernel(by_monomial, locus)))
    images = [tagged((i, v[k]) for i, v in normals if k in v) for k in range(len(support))]
    for degree in range(max(p.degree for p in entries) + 1):
        if comb(len(names) + degree, degree) * len(support) > tuning.LAWS_SHORTENING_UNKNOWNS:
            return
        factors = [Polynomial({m: 1}) for m in monomials(names, degree)]
        columns = locus.reduce([f * image for image in images for f in factors])
        terms = [f * Polynomial({m: 1}) for m in support for f in factors]
        found = dynamics.backend.linear.relations([p.terms for p in columns])
        yield _shortened(list(filter(None, locus.reduce([combine(v, terms) for v in found]))))


def _new_integrals(
    solutions: Solutions, known: Sequence[Polynomial], span: Sequence[Polynomial]
) -> list[Polynomial]:
    """Return short members of the span that, with the known ones, are a basis of it."""

    def extended(basis: list[Polynomial], candidates: Sequence[Polynomial]) -> list[Polynomial]:
        return basis + [candidates[j] for j in solutions.independent(candidates, [ONE, *basis])]

    basis = list(known)
    if all(len(m) == 1 for p in span for m in p.terms):
        return nonnegative_basis(solutions.dynamics, span)
    if any(name in solutions.constants for name in variables_of(span)):
        with suppress(parametric.TooHardError):
            for candidates in _of_low_degree(solutions, span):
                if len(basis := extended(basis, candidates)) >= len(span):
                    break
    elif len(span) > len(known):
        basis = extended(basis, _shortened(span))
    return extended(basis, span)[len(known) :]


def _with_products(
    solutions: Solutions, integrals: Sequence[Polynomial], template: Container[Monomial]
) -> tuple[list[Polynomial], dict[Factors, Polynomial]]:
    """Return a basis in two parts: integrals that are no products, and products of those."""
    generators: list[Polynomial] = []
    products: dict[Factors, Polynomial] = {}
    primitive, budget = solutions.dynamics.order.primitive, tuning.LAWS_PRODUCT_TERMS
    degrees = [_degree(solutions, p) for p in integrals]
    for degree in sorted(set(degrees)):
        span = [p for p, own in zip(integrals, degrees, strict=True) if own <= degree]
        new = {}
        weighed = sorted((d, j) for j, g in enumerate(generators) if (d := _degree(solutions, g)))
        for factors in multisets(weighed, degree):
            if (budget := budget - prod(len(generators[j]) for j in factors)) < 0:
                break
            p = Polynomial.product(generators[j] for j in factors)
            if all(m in template for m in by_constants(p, solutions.constants)):
                new[factors] = p
        if new and not _are_coordinates(solutions, generators):
            kept = solutions.independent(new.values(), [ONE, *generators, *products.values()])
            items = list(new.items())
            new = dict(items[j] for j in kept)
        products |= new
        if len(known := [*generators, *products.values()]) < len(span):
            generators += map(primitive, _new_integrals(solutions, known, span))
    return generators, products


def _are_coordinates(solutions: Solutions, integrals: Sequence[Polynomial]) -> bool:
    """Tell whether the integrals are linear in free variables, and so obey no relation."""
    return solutions.is_free and all(
        len(m) == 1 and m[0] not in solutions.atoms and solutions.jets.value(m[0]) is None
        for p in integrals
        for m in p.terms
    )


def readable_integrals(
    solutions: Solutions, integrals: Sequence[Polynomial], template: Container[Monomial] | None
) -> tuple[list[Law], int | None]:
    """Return a basis of the same span, and how many at its front are functionally independent.

    Products count if they lie in the `template`. Without one, the basis is only reordered.
    """
    dynamics, products = solutions.dynamics, dict[Factors, Polynomial]()
    generators = list(map(dynamics.order.primitive, integrals))
    if template is not None:
        shorter, found = _with_products(solutions, integrals, template)
        # Where identities were left unused, the counts can differ, and the plain basis stays.
        if len(shorter) + len(found) == len(integrals):
            generators, products = shorter, found
    # Polynomials go first, so that 1/(S + I + R) is the function of S + I + R.
    atoms, constants = dynamics.atoms, solutions.constants
    has_atom = [any(a not in constants for a in atoms.within(p.variables)) for p in generators]
    order = sorted(range(len(generators)), key=has_atom.__getitem__)
    is_new: list[bool] | None = None
    if _are_coordinates(solutions, generators):
        is_new = [True] * len(generators)
    elif balls := dynamics.backend.balls:
        gradients = [
            {v: q for v, q in atoms.gradient(p).items() if v not in constants}
            for p in solutions.jets.normal_all([generators[j] for j in order])
        ]
        is_new = independent_gradients(atoms, gradients, balls)
    if is_new:
        order = [j for _, j in sorted(zip(is_new, order, strict=True), key=lambda x: not x[0])]
    laws = [Law((generators[j],)) for j in order]
    place = {j: k for k, j in enumerate(order)}
    laws += [Law((p,), None, tuple(sorted(place[j] for j in f))) for f, p in products.items()]
    return laws, None if is_new is None else sum(is_new)
