"""Decide whether polynomials vanish along every solution, and so Boreale's L-bisimilarity."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.polynomial import Polynomial
from liepost.initial_set.problem import Problem
from liepost.initial_set.real_points import RealPoint, real_points
from liepost.language.symbols import Orders, orders_of_total
from liepost.questions.invariants.facts import implicit_consequences
from liepost.questions.invariants.prove import NotVanishingError, UndecidedError
from liepost.questions.invariants.search import guessers
from liepost.questions.invariants.strengthening import prove


class Holds(NamedTuple):
    """A proof: generators of an invariant ideal that holds the claims."""

    closure: list[Polynomial]


class Fails(NamedTuple):
    """A refutation: a real initial state at which a derivative of a claim is `value`, not 0.

    `inputs` are polynomials in time.
    """

    claim: int
    orders: Orders
    value: Polynomial
    point: RealPoint
    inputs: Mapping[str, Polynomial] = {}


class Open(NamedTuple):
    """No verdict. `obstacle` is a claim and a derivative not known to vanish at the origin."""

    reason: str
    obstacle: tuple[int, Orders] | None = None


def _first_failure(
    problem: Problem, claims: Sequence[Polynomial], words: Sequence[Orders]
) -> Fails | Open | None:
    """Return a witness at one of these derivatives, or Open if one is not 0 but has none."""
    suspect: tuple[Polynomial, tuple[int, Orders]] | None = None
    for word in words:
        for branch, values in zip(problem.branches, problem.derivatives(claims, word), strict=True):
            for i, value in enumerate(values):
                for point in real_points(branch) if value else ():
                    if point.sign(value) and (not any(word) or problem.stays_in_domain(point)):
                        return Fails(i, word, value, point)
                if value and not suspect:
                    suspect = value, (i, word)
    if not suspect:
        return None
    value, obstacle = suspect
    if value.is_constant:
        reason = "the claim would fail, but no real solution was shown to exist within the domain"
    else:
        text = problem.system.notation.write(value)
        reason = f"{text} must vanish at the origin, which was neither proved nor refuted"
    return Open(reason, obstacle)


def _words(problem: Problem, totals: range) -> list[Orders]:
    return [word for k in totals for word in orders_of_total(k, len(problem.system.independent))]


def decide(problem: Problem, claims: Sequence[Polynomial]) -> Holds | Fails | Open:
    """Prove that the claims vanish along every solution, refute it, or say why neither worked.

    >>> import liepost as lp
    >>> lp.check(lp.parse("x' = y\\ny' = x\\nx(0) = 1\\ny(0) = 1"), "x = y").status
    'proved'
    """
    forms = problem.jets.normal_all(claims)
    if not problem.dynamics.completion.closed:
        known = implicit_consequences(problem, forms)
        if known.contains(forms):
            return Holds(known.generators)
        return Open("the claim is no algebraic consequence of the implicit equations")
    if problem.identities_near(forms).contains(forms):
        return Holds([])
    early, last = tuning.CHECK_ORDERS_BEFORE_PROOF, tuning.CHECK_ORDERS_WITHOUT_PROOF
    if outcome := _first_failure(problem, claims, _words(problem, range(early))):
        return outcome
    try:
        return Holds(prove(problem, claims, next(guessers(problem))))
    except NotVanishingError as failure:
        words = [failure.orders]
        if len(failure.orders) == 1:
            words = [(failure.orders[0] + k,) for k in range(tuning.CHECK_ORDERS_AFTER_FAILURE)]
        reason = "an identity of the elementary functions is not known to hold at the origin"
    except UndecidedError:
        words = _words(problem, range(early, last + 1))
        reason = f"the slice rule found no proof; the claim holds through order {last}"
    return _first_failure(problem, claims, words) or Open(reason)
