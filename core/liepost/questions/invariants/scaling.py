"""Scaling symmetries. Invariants split by weight, so a template splits into small blocks."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial

from liepost import tuning
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.algebra.scalings import generic_grading
from liepost.differential.dimensions import dimension_of
from liepost.initial_set.problem import Problem
from liepost.questions.invariants.moves import has_moves


def _homogeneous_sets(problem: Problem) -> Iterator[Collection[Monomial]]:
    """Yield sets of monomials that must have equal weights."""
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
        yield from (p.terms for p in branch.ideal.generators)
    denominators, radicals = atoms.denominators(names), atoms.radicals(names)
    for name, p in denominators.items():
        yield [(), *((name, *m) for m in p.terms)]
    for name, (radicand, index) in radicals.items():
        yield [(name,) * index, *radicand.terms]
    for name in names.difference(denominators, radicals):
        yield [(), (name,), *(m for p in atoms[name].arguments for m in p.terms)]


def weights(problem: Problem, elements: Sequence[Polynomial]) -> Callable[[Polynomial], Scalar]:
    """Return a generic weight under which the problem and each element are homogeneous."""
    if len(elements) <= tuning.GUESS_SMALLEST_SPLIT or has_moves(problem):
        return lambda _: 0
    sets = [*_homogeneous_sets(problem), *(p.terms for p in elements if len(p) > 1)]
    dimension = partial(dimension_of, problem.system.symbols)
    grading = generic_grading(sets, problem.backend.linear, dimension)
    return lambda p: grading.of(next(iter(p.terms)))
