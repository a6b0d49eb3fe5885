"""Weakest preconditions (Boreale): the ideal of all derivatives of the claims, at the origin."""

from collections.abc import Sequence
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.chain import close
from liepost.algebra.conditions import Constraint, all_of
from liepost.algebra.ideal import Ideal
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.dynamics.solved import Dynamics
from liepost.initial_set.branches import Branch
from liepost.questions.invariants.equivalence import Fails, Holds, decide
from liepost.questions.precondition.given import Given
from liepost.runtime.progress import report


class Weakest(NamedTuple):
    """The conditions are necessary. They are also sufficient if `proved`."""

    conditions: list[Polynomial]
    ideal: Ideal
    proved: bool


def _invariant_part(dynamics: Dynamics, known: Ideal, given: list[Polynomial]) -> list[Polynomial]:
    """Return the given equations that stay true by themselves, and so may shorten the chain."""
    while True:
        ideal = known + given
        kept = [p for p in given if ideal.contains(dynamics.jets.all_derivatives([p]))]
        if len(kept) == len(given):
            return kept
        given = kept


def _chain(
    dynamics: Dynamics, claims: list[Polynomial], given: list[Polynomial]
) -> tuple[list[Polynomial], Ideal]:
    def derivatives(fresh: list[Polynomial]) -> list[Polynomial]:
        report(f"chain: {len(fresh)} further conditions")
        return dynamics.jets.all_derivatives(fresh)

    known = dynamics.identities() + dynamics.implicit
    return close(known + _invariant_part(dynamics, known, given), claims, derivatives)


def _by_counterexamples(
    dynamics: Dynamics, claims: list[Polynomial], given: Given
) -> tuple[list[Polynomial], bool]:
    """Add failing Taylor coefficients as conditions until a proof closes, and tell if one did."""
    conditions: list[Polynomial] = []
    for _ in range(tuning.PRECONDITION_MOST_CONDITIONS + len(claims)):
        problem = given.problem(all_of(Constraint(p, "=") for p in conditions))
        if problem is None:
            return [ONE], True
        outcome = decide(problem, claims)
        if isinstance(outcome, Holds):
            return conditions, True
        failure = outcome[:2] if isinstance(outcome, Fails) else outcome.obstacle
        if failure is None:
            break
        # The coefficient is taken with no value fixed, so that it speaks of every branch.
        table = problem.taylor(Branch(dynamics, {}))
        condition = table.coefficient(claims[failure[0]], failure[1]) or ZERO
        if condition in conditions:
            break
        conditions.append(condition)
    return conditions, False


def weakest_precondition(dynamics: Dynamics, claims: Sequence[Polynomial], given: Given) -> Weakest:
    """Return the conditions on the initial values under which the claims vanish at all times.

    x stays 0 exactly if x and x' = y start at 0:

    >>> import liepost as lp
    >>> lp.precondition(lp.parse("x' = y\\ny' = -x"), "x = 0").ideal
    (y, x)
    """
    jets = dynamics.jets
    claims, equations = dynamics.order.distinct(jets.normal_all(claims)), given.equations
    given.refuse_singular(claims)
    shortcut: list[Polynomial] = []
    if dynamics.completion.closed and jets.closure(variables_of(claims + equations)) is not None:
        (conditions, chained), proved = _chain(dynamics, claims, equations), True
        shortcut = chained.basis
    else:
        conditions, proved = _by_counterexamples(dynamics, claims, given)
    conditions = [*conditions, *dynamics.implicit, *(c.polynomial for c in dynamics.corners)]
    conditions = given.without_nonzero_factors(list(map(given.at_origin, conditions)))
    everything = [*map(given.at_origin, shortcut), *given.values_and_rest, *conditions]
    ideal = given.saturated(dynamics.identities(variables_of(everything)) + everything)
    return Weakest(dynamics.order.distinct(conditions), ideal, proved)
