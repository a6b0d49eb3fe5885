"""Linear relations guessed from random points modulo a prime, at which the atoms' identities hold.

Every true relation holds at such points, so the sampled kernel bounds the true one from above.
"""

from collections.abc import Container, Mapping, Sequence
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from liepost import tuning
from liepost.algebra.interfaces import Backend, LinearSolver, Vector
from liepost.algebra.modular import ModularSpan, UnluckyPrimeError, is_prime, primes, residue
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.table import Atoms
from liepost.runtime.seeds import random_source

Array = Any
# Entries of one table of monomials, which is 64 MB.
_TABLE = 1 << 23


class Sampled(NamedTuple):
    """`is_bound` says that all the identities held, so that no relation is missing."""

    kernel: list[dict[int, int]]
    prime: int
    is_bound: bool


class _Points:
    """Many points at once. A constant has one value, and any other variable one for each point.

    The prime is 2q + 1 with q prime, and free values are squares. So they have roots of any index.
    """

    def __init__(self, prime: int, count: int, constants: Container[str]) -> None:
        self.prime, self.count, self.constants = prime, count, constants
        self.random = np.random.default_rng(random_source(prime).getrandbits(64))
        self.values: dict[str, Array] = {}
        self.alive = np.ones(count, bool)

    def free(self, name: str) -> Array:
        size = 1 if name in self.constants else self.count
        return self.random.integers(1, self.prime, size) ** 2 % self.prime

    def evaluate(self, polynomial: Polynomial) -> Array:
        total = np.zeros(1, np.int64)
        for monomial, c in polynomial.terms.items():
            term = np.array([residue(c, self.prime)])
            for name in monomial:
                term = term * self.values[name] % self.prime
            total = total + term
        return total % self.prime

    def power(self, base: Array, exponent: int) -> Array:
        result = np.ones_like(base)
        for bit in bin(exponent)[2:]:
            result = result * result % self.prime
            result = result * base % self.prime if bit == "1" else result
        return result

    def add(self, atoms: Atoms, name: str, needed: int) -> None:
        """An atom's values. Points at which it has none are given up, while enough remain."""
        atom, prime, partner = atoms[name], self.prime, atoms.partner(name)
        value, exists = self.free(name), None
        if atom.kind == "inverse":
            value = self.power(self.evaluate(atom.argument), prime - 2)
            exists = value != 0
        elif atom.kind == "root":
            argument, index = self.evaluate(atom.argument), atom.root_index
            root = self.power(argument, pow(index, -1, prime - 1 if index % 2 else prime // 2))
            exists = self.power(root, index) == argument
            value = np.where(exists, root, value)
        elif partner and atom.kind in ("sin", "sinh"):
            square = value * value % prime * (1 if atom.kind == "sin" else -1)
            scale = self.power((1 + square) % prime, prime - 2)
            value, self.values[partner] = 2 * value % prime * scale, (1 - square) * scale % prime
        self.values[name] = value % prime
        if exists is not None and (self.alive & exists).sum() >= needed:
            self.alive &= exists


def _kernel_at(
    points: _Points, polynomials: Sequence[Polynomial], backend: Backend
) -> list[dict[int, int]]:
    prime, width = points.prime, len(polynomials)
    count = width + tuning.LAWS_SPARE_POINTS
    if backend.modular is None:
        columns = [np.broadcast_to(points.evaluate(p), points.count)[:count] for p in polynomials]
        span = ModularSpan(prime)
        for row in np.array(columns).T.tolist():
            span.add({j: c for j, c in enumerate(row) if c})
        return [
            {j: 1} | {pivot: prime - row[j] for pivot, row in span.rows.items() if j in row}
            for j in range(width)
            if j not in span.rows
        ]
    step = max(1, _TABLE // (1 + sum(map(len, polynomials))))
    series = {
        v: np.broadcast_to(points.values[v], points.count)[:count, None]
        for v in variables_of(polynomials) or points.values
    }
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
    """The indices by weight, under the scalings that keep each polynomial and each identity.

    Relations split by weight, and small blocks need few points.
    """
    everything = [*identities, *polynomials]
    names = sorted(variables_of(everything))
    index, random = {v: j for j, v in enumerate(names)}, random_source("weights")
    rows: list[Vector] = [{j: 1} for v, j in index.items() if v in constants]
    while True:
        weight = dict.fromkeys(names, 0)
        for scaling in solver.kernel(rows, len(names)):
            factor = random.getrandbits(40) * lcm(*(c.denominator for c in scaling.values()))
            for j, c in scaling.items():
                weight[names[j]] += int(c * factor)
        weights = [{sum(map(weight.__getitem__, m)): m for m in p.terms} for p in everything]
        if not (mixed := [list(own.values()) for own in weights if len(own) > 1]):
            break
        for first, *others in mixed[: 2 * len(names)]:
            for other in others[:4]:
                exponents = {v: first.count(v) - other.count(v) for v in {*first, *other}}
                rows.append({index[v]: k for v, k in exponents.items() if k})
    blocks: dict[int, list[int]] = {}
    for j, own in enumerate(weights[len(identities) :]):
        blocks.setdefault(next(iter(own), 0), []).append(j)
    return list(blocks.values())


def sampled_kernel(
    polynomials: Sequence[Polynomial],
    definitions: Mapping[str, Polynomial],
    identities: Sequence[Polynomial],
    atoms: Atoms,
    constants: Container[str],
    backend: Backend,
) -> Sampled:
    """The relations between the polynomials for one random choice of the constants."""
    names = variables_of([*polynomials, *identities, *definitions.values()])
    defining = [p - Polynomial.variable(name) for name, p in definitions.items()]
    blocks = _blocks(polynomials, [*identities, *defining], constants, backend.linear)
    inner, needed = atoms.within(names), max(map(len, blocks)) + tuning.LAWS_SPARE_POINTS
    roots = sum(atoms[a].kind == "root" and a not in constants for a in inner)
    count = (64 + int(1.3 * needed)) << min(roots, tuning.LAWS_SAMPLED_ROOTS)
    for prime in (p for p in primes() if p % 4 == 3 and is_prime(p // 2)):
        points = _Points(prime, count, constants)
        points.values = {v: points.free(v) for v in sorted(atoms.leaves(names))}
        try:
            for name in inner:
                if name not in points.values:
                    points.add(atoms, name, needed)
            kept = np.flatnonzero(points.alive)[:needed]
            points.values = {v: x[kept] if len(x) > 1 else x for v, x in points.values.items()}
            points.count = needed
            points.values |= {name: points.evaluate(p) for name, p in definitions.items()}
            is_bound = not any(points.evaluate(p).any() for p in identities)
            kernel = [
                {block[k]: c for k, c in vector.items()}
                for block in blocks
                for vector in _kernel_at(points, [polynomials[j] for j in block], backend)
            ]
            return Sampled(kernel, prime, is_bound)
        except UnluckyPrimeError:
            continue
    raise AssertionError("the primes do not end")
