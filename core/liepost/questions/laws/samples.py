"""Linear relations guessed from random points modulo a prime, at which the atoms' identities hold.

Every true relation holds at such points, so the sampled kernel bounds the true one from above.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from liepost import tuning
from liepost.algebra.interfaces import Backend
from liepost.algebra.modular import Lifting, ModularSpan, UnluckyPrimeError, is_prime, primes
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.scalings import generic_grading
from liepost.atoms.residue_arrays import ModularPoints
from liepost.initial_set.constants import Constants
from liepost.runtime.seeds import random_source


def _kernel_at(
    points: ModularPoints, polynomials: Sequence[Polynomial], backend: Backend
) -> list[dict[int, int]]:
    """Return the linear relations between the values of the polynomials at the points."""
    prime, width = points.prime, len(polynomials)
    count = width + tuning.LAWS_SPARE_POINTS
    if backend.modular is None:
        columns = [points.evaluate(p)[:count] for p in polynomials]
        span = ModularSpan(prime)
        for row in np.array(columns).T.tolist():
            span.add({j: c for j, c in enumerate(row) if c})
        return [
            {j: 1} | {pivot: prime - row[j] for pivot, row in span.rows.items() if j in row}
            for j in range(width)
            if j not in span.rows
        ]
    step = max(1, tuning.LAWS_TABLE_ENTRIES // (1 + sum(map(len, polynomials))))
    names = sorted(variables_of(polynomials)) or ["#"]
    series = {v: (points.one * points[v])[:count, None] for v in names}
    batches = ({v: x[k : k + step] for v, x in series.items()} for k in range(0, count, step))
    parts = [backend.modular.evaluate(polynomials, batch, prime) for batch in batches]
    basis = backend.modular.kernel(np.vstack([part[:, :, 0].T for part in parts]), prime)
    return [{int(j): int(vector[j]) for j in np.flatnonzero(vector)} for vector in basis.T]


def sampled_kernel(
    columns: Mapping[int, Polynomial],
    definitions: Mapping[str, Polynomial],
    identities: Sequence[Polynomial],
    constants: Constants,
) -> tuple[list[Lifting[int]], bool]:
    """Return the relations between the columns for one random choice of the constants.

    Also tell whether all the identities held at the points, so that no relation is missing.
    """
    atoms, backend = constants.dynamics.atoms, constants.dynamics.backend
    names = variables_of([*columns.values(), *identities, *definitions.values()])
    defining = (p - Polynomial.variable(name) for name, p in definitions.items())
    # Relations split by weight under the scalings that keep all these, into blocks of few points.
    terms = [p.terms for p in (*identities, *defining, *columns.values())]
    grading = generic_grading(terms, backend.linear, lambda v: {} if v in constants else {v: 1})
    blocks = defaultdict(list)
    for j, p in columns.items():
        blocks[grading.of(next(iter(p.terms), ()))].append(j)
    needed = max(map(len, blocks.values())) + tuning.LAWS_SPARE_POINTS
    roots = sum(a not in constants for a in atoms.radicals(atoms.within(names)))
    count = (64 + int(1.3 * needed)) << min(roots, tuning.LAWS_SAMPLED_ROOTS)
    for prime in (p for p in primes() if p % 4 == 3 and is_prime(p // 2)):
        with suppress(UnluckyPrimeError):
            points = ModularPoints(atoms, prime, random_source(prime), count, constants)
            points.satisfy(names, needed)
            points.update({name: points.value(p) for name, p in definitions.items()})
            is_bound = not any(points.evaluate(p).any() for p in identities)
            kernel = [
                Lifting({block[k]: c for k, c in vector.items()}, prime)
                for block in blocks.values()
                for vector in _kernel_at(points, [columns[j] for j in block], backend)
            ]
            return kernel, is_bound
    raise AssertionError("the primes do not end")
