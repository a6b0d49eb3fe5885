"""All invariants in a template: guess, then prove. Bad luck costs time and never correctness."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.ideal import Ideal
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ZERO, Polynomial, monomial_quotient, variables_of
from liepost.algebra.span import reduced_basis
from liepost.algebra.template import Template
from liepost.errors import InputError, option
from liepost.initial_set.problem import Problem
from liepost.questions.invariants.facts import implicit_consequences
from liepost.questions.invariants.generators import without_redundant
from liepost.questions.invariants.guess import (
    Block,
    ExactGuesser,
    Guess,
    Guesser,
    GuessFailedError,
    divisors,
    restricted,
)
from liepost.questions.invariants.hybrid import RunSearch, prove_on_runs
from liepost.questions.invariants.moves import Moves, has_moves
from liepost.questions.invariants.post import post
from liepost.questions.invariants.prove import NotVanishingError, UndecidedError, prove_vanishing
from liepost.questions.invariants.states import States
from liepost.questions.invariants.strengthening import prove


class Found(NamedTuple):
    """Proved invariants, the closed set that proves them, and the candidates that resisted."""

    template: Template
    generators: list[Polynomial]
    dimension: int
    closure: list[Polynomial]
    unproved: tuple[Polynomial, ...] = ()
    order_checked: int = 0

    def basis(self, problem: Problem) -> list[Polynomial]:
        """Return the reduced basis of the vector space of invariants."""
        order, solver = problem.order, problem.backend.linear
        elements, members = self.template.elements, self.generators
        if self.template.graded:
            members = _multiples(self.template, members, order)
            if problem.system.atoms_in(elements):
                # The identities rewrite the multiples until they lie in the template.
                forms = problem.identities_near(elements).remainders(elements + members)
                members = restricted(elements + [ZERO] * len(members), [forms], solver)
        return reduced_basis(members, order, solver)


def _multiples(template: Template, generators: Block, order: Grevlex) -> Block:
    """Return one multiple of a generator for each monomial that a leading monomial divides."""
    leading = [(order.leading(g), g) for g in generators]
    multiples = []
    for element in template.elements:
        (monomial,) = element.terms
        for lead, generator in leading:
            if (factor := monomial_quotient(monomial, lead)) is not None:
                multiples.append(Polynomial({factor: 1}) * generator)
                break
    return multiples


def guessers(problem: Problem) -> Iterator[Guesser]:
    """Yield the fast guesser where the backend offers it, and then the exact one."""
    if problem.backend.modular is not None:
        from liepost.questions.invariants.modular_guess import ModularGuesser
        from liepost.questions.invariants.sampling import SampledFlow

        with suppress(GuessFailedError):
            yield ModularGuesser(SampledFlow(problem), problem.backend.modular)
    yield ExactGuesser(problem)


def _is_tiny(problem: Problem, template: Template) -> bool:
    """Tell whether a few rational Taylor coefficients cost less than importing NumPy does."""
    rules, (branch, *others) = problem.dynamics.rules, problem.branches
    terms = sum(len(m) + 1 for rule in rules for m in rule.value.terms)
    is_large = max(len(template.elements), terms / 2) > tuning.GUESS_TINY_TEMPLATE
    if is_large or others or len(problem.system.independent) > 1:
        return False
    state = problem.jets.closure(variables_of(map(problem.jets.normal, template.elements)))
    return state is not None and all(branch.value(name).is_constant for name in state)


def find_invariants(problem: Problem, template: Template) -> Found:
    """Return the invariants in a template: all, unless `problem.doubt` says why not."""
    if has_moves(problem):
        return _on_runs(problem, template)
    if not problem.dynamics.completion.closed:
        return _by_membership(problem, template)
    if _is_tiny(problem, template):
        with suppress(NotVanishingError, UndecidedError):
            guess = ExactGuesser(problem).guess(template)
            return Found(template, *guess, prove_vanishing(problem, guess.generators, 1))
    for guesser in guessers(problem):
        with suppress(GuessFailedError):
            while True:
                guess = guesser.guess(template)
                try:
                    needed = guess.generators
                    if not template.graded:
                        needed = without_redundant(needed, [], problem.backend.linear)
                    return Found(template, *guess, prove(problem, needed, guesser))
                except NotVanishingError as failure:
                    guesser.learn(failure.orders)
                except UndecidedError:
                    return _provable_part(problem, template, guess, guesser)
    return _provable_part(problem, template, guess, guesser)


def _on_runs(problem: Problem, template: Template) -> Found:
    """Find the smooth invariants under switching, jumps or inputs, or from singular states."""
    moves = Moves(problem)
    search = RunSearch(moves)
    guess = search.guess(template._replace(elements=moves.smooth(template.elements)))
    return Found(template, *guess, search.closure)


def find_from_all_states(states: States, template: Template) -> Found:
    """Find the invariants of the regular states, and prove those that singular ones keep."""
    whole, regular, _ = states
    if regular is None or regular is whole or whole.system.is_hybrid:
        return find_invariants(whole, template)
    bound = find_invariants(regular, template)
    if len(whole.system.independent) > 1:
        return Found(template, [], 0, [], (*bound.generators, *bound.unproved))
    closure = prove_on_runs(Moves(whole), whole.jets.normal_all(bound.generators))
    if closure is not None:
        return bound._replace(closure=closure)
    found = _on_runs(whole, template)
    rest = (whole.identities + found.generators).non_members(bound.generators)
    return found._replace(unproved=(*rest, *bound.unproved))


def _provable_part(problem: Problem, template: Template, guess: Guess, guesser: Guesser) -> Found:
    """Prove the candidates one by one, and report the others as unproved."""
    proved: list[Polynomial] = []
    closure: list[Polynomial] = []
    for candidate in guess.generators if len(guess.generators) > 1 else ():
        with suppress(NotVanishingError, UndecidedError):
            closure = prove(problem, [candidate, *proved], guesser)
            proved.append(candidate)
    dimension = len(_multiples(template, proved, problem.order) if template.graded else proved)
    unproved = tuple(p for p in guess.generators if p not in proved)
    return Found(template, proved, dimension, closure, unproved, guesser.order_reached)


def _of_basis(problem: Problem, template: Template, basis: Block, closure: Ideal) -> Found:
    """Keep those of the basis that no lower one gives as its multiple."""
    order = problem.order
    reduced = {order.leading(p): p for p in reduced_basis(basis, order, problem.backend.linear)}
    multiples = {m for m in reduced if template.graded and reduced.keys() & divisors(m)}
    generators = [p for m, p in reduced.items() if m not in multiples]
    return Found(template, generators, len(basis), closure.generators)


def find_by_plain_chain(problem: Problem, template: Template) -> Found:
    """Find the invariants by POST, with no guess."""
    if has_moves(problem):
        raise InputError(
            "the plain chain takes no switching, jumps, inputs or singular initial states",
            hint=f"leave out {option('method', 'chain')}",
        )
    return _of_basis(problem, template, *post(problem, template.elements))


def _by_membership(problem: Problem, template: Template) -> Found:
    """Find the algebraic consequences of implicit equations, which give no series."""
    forms = problem.jets.normal_all(template.elements)
    known = implicit_consequences(problem, forms)
    known += problem.dynamics.identities(variables_of(forms)).generators
    basis = restricted(template.elements, [known.remainders(forms)], problem.backend.linear)
    return _of_basis(problem, template, basis, known)
