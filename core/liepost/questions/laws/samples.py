"""Linear relations guessed from random points modulo a prime, at which the atoms' identities hold.

Every true relation holds at such points, so the sampled kernel bounds the true one from above.
"""

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from liepost import tuning
from liepost.algebra.interfaces import Backend, LinearSolver
from liepost.algebra.modular import ModularSpan, UnluckyPrimeError, is_prime, primes
from liepost.algebra.polynomial import Polynomial, Scalar, variables_of
from liepost.algebra.scalings import generic_grading
from liepost.atoms.residue_arrays import ModularPoints
from liepost.atoms.table import Atoms
from liepost.runtime.seeds import random_source


class Sampled(NamedTuple):
    """A kernel modulo a prime. If `is_bound`, all identities held, and no relation is missing."""

    kernel: list[dict[int, int]]
    prime: int
    is_bound: bool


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
    parts = (
        backend.modular.evaluate(
            polynomials, {v: x[k : k + step] for v, x in series.items()}, prime
        )
        for k in range(0, count, step)
    )
    basis = backend.modular.kernel(np.vstack([part[:, :, 0].T for part in parts]), prime)
    return [{int(j): int(vector[j]) for j in np.flatnonzero(vector)} for vector in basis.T]


def _blocks(
    polynomials: Sequence[Polynomial],
    identities: Sequence[Polynomial],
    constants: Container[str],
    solver: LinearSolver,
) -> list[list[int]]:
    """Group the indices by weight, under the scalings that keep each polynomial and identity.

    Relations split by weight, and small blocks need few points.
    """
    terms = [p.terms for p in (*identities, *polynomials)]
    grading = generic_grading(terms, solver, lambda v: {} if v in constants else {v: 1})
    blocks: dict[Scalar, list[int]] = {}
    for j, p in enumerate(polynomials):
        blocks.setdefault(grading.of(next(iter(p.terms), ())), []).append(j)
    return list(blocks.values())


def sampled_kernel(
    polynomials: Sequence[Polynomial],
    definitions: Mapping[str, Polynomial],
    identities: Sequence[Polynomial],
    atoms: Atoms,
    constants: Container[str],
    backend: Backend,
) -> Sampled:
    """Return the relations between the polynomials for one random choice of the constants."""
    names = variables_of([*polynomials, *identities, *definitions.values()])
    defining = [p - Polynomial.variable(name) for name, p in definitions.items()]
    blocks = _blocks(polynomials, [*identities, *defining], constants, backend.linear)
    needed = max(map(len, blocks)) + tuning.LAWS_SPARE_POINTS
    roots = sum(a not in constants for a in atoms.radicals(atoms.within(names)))
    count = (64 + int(1.3 * needed)) << min(roots, tuning.LAWS_SAMPLED_ROOTS)
    for prime in (p for p in primes() if p % 4 == 3 and is_prime(p // 2)):
        with suppress(UnluckyPrimeError):
            points = ModularPoints(atoms, prime, random_source(prime), count, constants)
            points.satisfy(names, needed)
            points.update({name: points.value(p) for name, p in definitions.items()})
            is_bound = not any(points.evaluate(p).any() for p in identities)
            kernel = [
                {block[k]: c for k, c in vector.items()}
                for block in blocks
                for vector in _kernel_at(points, [polynomials[j] for j in block], backend)
            ]
            return Sampled(kernel, prime, is_bound)
    raise AssertionError("the primes do not end")
