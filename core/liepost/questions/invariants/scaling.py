"""Scaling symmetries. Invariants split by weight, so a template splits into small blocks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import lcm

from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.initial_set.problem import Problem
from liepost.runtime.seeds import random_source


def _homogeneous_sets(problem: Problem) -> Iterator[Sequence[Monomial]]:
    """Sets of monomials that must have equal weights."""
    dynamics, atoms = problem.dynamics, problem.dynamics.atoms
    for rule in dynamics.rules:
        yield [(dynamics.symbols.name(rule.leader),), *rule.value.terms]
    for x, start in zip(dynamics.symbols.independent, problem.system.origin, strict=True):
        yield [(x,), *start.terms]
    names = set(dynamics.flow_atoms)
    for branch in problem.branches:
        names.update(branch.atoms)
        for name in (*branch.values, *branch.later, *dynamics.flow_atoms):
            yield [(name,), *branch.value(name).terms]
        yield from (list(p.terms) for p in branch.ideal.generators)
    for name in names:
        atom = atoms[name]
        if atom.kind == "inverse":
            yield [(), *((name, *m) for m in atom.argument.terms)]
        elif atom.kind == "root":
            yield [(name,) * atom.root_index, *atom.argument.terms]
        else:
            yield [(), (name,), *(m for p in atom.arguments for m in p.terms)]


def _spanning_pairs(sets: Iterable[Sequence[Monomial]]) -> Iterator[tuple[Monomial, Monomial]]:
    """Pairs whose equal weights imply the rest. In a network, each monomial is in several sets."""
    classes: dict[Monomial, list[Monomial]] = {}
    for first, *others in filter(None, sets):
        for other in others:
            a, b = classes.setdefault(first, [first]), classes.setdefault(other, [other])
            if a is not b:
                small, large = (a, b) if len(a) < len(b) else (b, a)
                large += small
                classes.update(dict.fromkeys(small, large))
                yield first, other


def weights(problem: Problem, elements: Sequence[Polynomial]) -> Callable[[Polynomial], int]:
    """A generic weight under which the problem, and each of the elements, is homogeneous."""
    symbols = problem.system.symbols
    column: dict[str, int] = {}
    exponents: dict[str, list[tuple[int, int]]] = {}

    def exponent(name: str) -> list[tuple[int, int]]:
        if name not in exponents:
            function, orders = symbols.derivatives.get(name, (name, symbols.no_orders))
            parts = [
                (function, 1),
                *((x, -k) for x, k in zip(symbols.independent, orders, strict=True) if k),
            ]
            exponents[name] = [(column.setdefault(base, len(column)), k) for base, k in parts]
        return exponents[name]

    rows: dict[frozenset[tuple[int, Scalar]], None] = {}
    sets = (*_homogeneous_sets(problem), *(list(p.terms) for p in elements if len(p) > 1))
    for first, other in _spanning_pairs(sets):
        row: dict[int, Scalar] = {}
        for sign, monomial in ((1, first), (-1, other)):
            for j, k in (pair for name in monomial for pair in exponent(name)):
                row[j] = row.get(j, 0) + sign * k
        rows[frozenset(pair for pair in row.items() if pair[1])] = None
    names = set().union(*(m for p in elements for m in p.terms))
    for name in names:
        exponent(name)
    total, random = [0] * len(column), random_source()
    for scaling in problem.backend.linear.kernel([dict(row) for row in rows if row], len(column)):
        factor = random.getrandbits(48) * lcm(*(c.denominator for c in scaling.values()))
        for j, c in scaling.items():
            total[j] += int(c * factor)
    weight = {name: sum(total[j] * k for j, k in exponent(name)) for name in names}
    return lambda p: sum(map(weight.__getitem__, next(iter(p.terms))))
