"""Proofs with helpers. More true invariants make a chain shorter, often from hours to a step."""

from collections.abc import Iterator, Sequence
from math import comb

from liepost import tuning
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.template import Template
from liepost.differential.consequences import highest_order
from liepost.initial_set.problem import Problem
from liepost.questions.invariants.guess import Guesser, GuessFailedError
from liepost.questions.invariants.prove import NotVanishingError, UndecidedError, prove_vanishing


def _helper_variables(problem: Problem, candidates: Sequence[Polynomial], more: int) -> set[str]:
    jets, system = problem.jets, problem.system
    names = jets.closure(variables_of(map(jets.normal, candidates)))
    if names is None:
        data = [system.variable(rule.leader) for rule in system.slices]
        order = max(highest_order(jets, [*candidates, *data]), 1) + more
        atoms = *problem.dynamics.flow_atoms, *problem.constant_atoms
        return {*(jets.parametric(order) or ()), *system.independent, *system.constants, *atoms}
    at_origin = variables_of(branch.value(v) for branch in problem.branches for v in names)
    fixing = (v for b in problem.branches for v, p in b.values.items() if p.variables & at_origin)
    return names.union(filter(system.notation.is_constant, {*at_origin, *fixing}))


def _stages(
    problem: Problem, candidates: Sequence[Polynomial], guesser: Guesser
) -> Iterator[tuple[list[Polynomial], int | None]]:
    """Yield ever more helpers, each time with the number of steps that the chain may take."""
    yield [], 1
    data = [problem.system.variable(rule.leader) - rule.value for rule in problem.system.slices]
    if data:
        yield data, 1
    helpers: list[Polynomial] = []
    tried = set()
    for degree, more, largest in tuning.PROOF_HELPER_STAGES:
        linear = (p for p in (*candidates, *helpers) if p.degree == 1 < degree)
        solved = {problem.order.leading(p)[0] for p in linear}
        names = frozenset(_helper_variables(problem, candidates, more) - solved)
        if (degree, names) in tried or comb(len(names) + degree, degree) > largest:
            continue
        tried.add((degree, names))
        entries = [Polynomial.variable(name) for name in names]
        template = Template.of_degree(degree, entries, problem.order, problem.backend.linear)
        try:
            found = guesser.guess(problem.modulo_identities(template)).generators
        except GuessFailedError:
            break
        if new := [p for p in found if p not in helpers]:
            helpers += new
            yield helpers, min(degree, 2)
    # A chain reaches a late failure, as of x = t^500, far more slowly than a series does.
    for factor, rounds in ((4, 4), (16, None)):
        if failure := guesser.look_further(list(candidates), factor):
            raise NotVanishingError(*failure)
        if rounds is None or len(problem.system.independent) == 1:
            yield helpers, rounds


def prove(problem: Problem, candidates: Sequence[Polynomial], guesser: Guesser) -> list[Polynomial]:
    """Return generators of an invariant ideal that holds the candidates and is 0 at the origin.

    The helpers are only guesses, and are proved along with the candidates or dropped.
    """
    for guessed, rounds in _stages(problem, candidates, guesser):
        helpers = list(guessed)
        while True:
            try:
                return prove_vanishing(problem, [*candidates, *helpers], rounds)
            except NotVanishingError as failure:
                if failure.source < len(candidates):
                    raise
                del helpers[failure.source - len(candidates)]
            except UndecidedError:
                break
    raise UndecidedError
