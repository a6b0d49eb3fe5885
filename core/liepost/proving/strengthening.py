"""Proofs with helpers. More true invariants make a chain shorter, often from hours to a step."""

from collections.abc import Iterator, Sequence
from math import comb

from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.template import Template
from liepost.differential.consequences import highest_order
from liepost.origin.problem import Problem
from liepost.proving.closure import NotVanishingError, UndecidedError, prove_vanishing
from liepost.proving.guessing import Guesser, GuessFailedError

# Degree of the helpers, the largest template for them, and the steps of the chain that follows.
_STAGES = ((1, 5000, 1), (2, 1500, 2), (3, 400, 2), (4, 130, 2))


def _helper_variables(problem: Problem, candidates: Sequence[Polynomial]) -> list[str]:
    jets, dynamics = problem.jets, problem.dynamics
    forms = [jets.normal(p) for p in candidates]
    names = jets.closure(variables_of(forms))
    if names is None:
        data = [problem.system.variable(rule.leader) for rule in problem.system.slices]
        order = max(highest_order(jets, [*candidates, *data]), 1)
        names = {
            *(jets.parametric(order) or ()),
            *dynamics.symbols.independent,
            *dynamics.flow_atoms,
        }
        return sorted({*names, *dynamics.symbols.constants, *problem.constant_atoms})
    at_origin = variables_of(branch.value(v) for branch in problem.branches for v in names)
    fixing = (v for b in problem.branches for v, p in b.values.items() if p.variables & at_origin)
    return sorted(names | set(filter(dynamics.notation.is_constant, {*at_origin, *fixing})))


def _stages(
    problem: Problem, candidates: Sequence[Polynomial], guesser: Guesser
) -> Iterator[tuple[list[Polynomial], int | None]]:
    yield [], 1
    data = [problem.system.variable(rule.leader) - rule.value for rule in problem.system.slices]
    if data:
        yield data, 1
    entries = [Polynomial.variable(v) for v in _helper_variables(problem, candidates)]
    helpers: list[Polynomial] = []
    for degree, largest, rounds in _STAGES:
        if comb(len(entries) + degree, degree) > largest:
            break
        template = Template.of_degree(degree, entries, problem.order, problem.backend.linear)
        try:
            found = guesser.guess(template.modulo(problem.identities)).generators
        except GuessFailedError:
            break
        if len(found) > len(helpers):
            helpers = found
            yield helpers, rounds
    yield helpers, None


def prove(problem: Problem, candidates: Sequence[Polynomial], guesser: Guesser) -> list[Polynomial]:
    """Generators of an invariant ideal that holds the candidates and vanishes at the origin.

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
