"""Choosing a leader for each of the model's equations, and solving for it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from operator import ge
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.differential.division import Division
from liepost.differential.ranking import (
    Demand,
    Ranking,
    clash,
    given_ranking,
    is_satisfiable,
    rankings,
)
from liepost.dynamics.solved import Consequence
from liepost.dynamics.system import PolynomialSystem, Rule
from liepost.errors import InputError, name_lines
from liepost.language.symbols import Derivative


class Orientation(NamedTuple):
    """Rules and the equations left over. They are the model's equations wherever `assumed` holds.

    `added` came from differentiating. `is_closed` says that the rules preserve `unsolved`.
    """

    ranking: Ranking
    rules: list[Rule]
    unsolved: list[Constraint]
    assumed: Sequence[Constraint] = ()
    added: Sequence[Consequence] = ()
    is_closed: bool = False


class ClashError(InputError):
    """No ranking puts each solved equation's left side above its right."""


def derivatives_in(system: PolynomialSystem, polynomial: Polynomial) -> list[Derivative]:
    return [system.symbols.derivatives[v] for v in sorted(system.unknowns_in(polynomial))]


def _candidates(division: Division, equation: Polynomial) -> Iterator[tuple[Derivative, bool]]:
    """Yield each derivative that the equation can be solved for, and whether that divides."""
    system = division.system
    for leader in derivatives_in(system, equation):
        if (slope := system.slope(equation, system.symbols.name(leader))) is None:
            continue
        may_divide = any(leader.orders) and (len(system.independent) == 1 or system.is_fixed(slope))
        if division.is_unit(slope) or (may_divide and division.stands(slope, [equation])):
            yield leader, not slope.is_constant


def meets_data(system: PolynomialSystem, leader: Derivative) -> bool:
    """Tell whether the data on a slice already fix this derivative there."""
    function, orders = leader
    return any(
        r.leader.function == function and all(r.leader.orders[i] >= orders[i] for i in r.zeroed)
        for r in system.slices
    )


def _choices(
    division: Division, equation: Polynomial, taken: Mapping[str, list[Derivative]]
) -> list[Derivative]:
    """Return the possible leaders, best first: still free, with no division, highest in time."""

    def merit(candidate: tuple[Derivative, bool]) -> tuple[object, ...]:
        (function, orders), divides = candidate
        is_taken = any(all(map(ge, orders, leader.orders)) for leader in taken.get(function, ()))
        is_free = not meets_data(division.system, candidate[0])
        return any(orders), is_free, not is_taken, not divides, orders, function not in taken

    return [d for d, _ in sorted(_candidates(division, equation), key=merit, reverse=True)]


def _leaders(
    division: Division,
    equations: Sequence[Constraint],
    fixed: Sequence[Demand],
    fits: Callable[[list[Demand]], bool],
) -> list[Demand | None]:
    """Choose for each equation the best leader that `fits` together with the earlier ones."""
    demands, taken, found = list(fixed), dict[str, list[Derivative]](), list[Demand | None]()
    for demand in fixed:
        taken.setdefault(demand.leader.function, []).append(demand.leader)
    for equation, _, place in equations:
        derivatives = derivatives_in(division.system, equation)
        found.append(None)
        for leader in _choices(division, equation, taken):
            demands.append(Demand(leader, [d for d in derivatives if d != leader], place))
            if not demands[-1].is_impossible and fits(demands):
                found[-1] = demands[-1]
                taken.setdefault(leader.function, []).append(leader)
                break
            demands.pop()
    return found


def _lies_along_data(division: Division, rule: Rule) -> bool:
    """Tell whether the data ask for another leader, as u(t, 0) does for u_t = u_xx."""
    system, function = division.system, rule.leader.function
    if not meets_data(system, rule.leader):
        return False
    others = _candidates(division, system.equation(rule).polynomial)
    return sum(r.leader.function == function for r in system.solved) == 1 and any(
        d.function == function and not meets_data(system, d) for d, _ in others
    )


def _is_plain_ode(system: PolynomialSystem) -> bool:
    unknowns = system.unknowns_in(*system.equation_polynomials())
    return (
        len(system.independent) == 1
        and not (system.unsolved or system.model.ranking)
        and all(rule.leader.orders == (1,) for rule in system.solved)
        and not any(map(system.symbols.order_of, unknowns))
    )


def orientations(division: Division) -> Iterator[Orientation]:
    """Yield the model's equations as rules, under each of a few rankings that fit them."""
    system, symbols = division.system, division.system.symbols
    if _is_plain_ode(system):
        yield Orientation(next(rankings(symbols, [])), system.solved, [])
        return
    given = given_ranking(symbols, system.model.ranking) if system.model.ranking else None

    def fits(demands: list[Demand]) -> bool:
        return all(d.is_met(given) for d in demands) if given else is_satisfiable(symbols, demands)

    rules, demands, unsolved, implicit = [], [], list(system.unsolved), []
    for rule in system.solved:
        demand = Demand(rule.leader, derivatives_in(system, rule.value), rule.place)
        is_unfit = not demand.is_met(given) if given else _lies_along_data(division, rule)
        if demand.is_impossible or is_unfit:
            unsolved.append(system.equation(rule))
        else:
            rules.append(rule)
            demands.append(demand)
    if not fits(demands):
        clashing = clash(symbols, demands)
        leaders = " and ".join(symbols.name(demand.leader) for demand in clashing)
        lines = name_lines(demand.place for demand in clashing)
        cause = f"no ranking fits: the equations for {leaders}, in {lines}, clash"
        hint = "solve one of them for another derivative, or choose with a 'ranking' statement"
        raise ClashError(cause, clashing[0].place, hint)
    unsolved, assumed = division.without_vanishing_terms(unsolved)
    # The best leaders mostly fit together, and one test of that is far cheaper than one for each.
    chosen = _leaders(division, unsolved, demands, lambda _: True)
    if not fits([*demands, *filter(None, chosen)]):
        chosen = _leaders(division, unsolved, demands, fits)
    for equation, choice in zip(unsolved, chosen, strict=True):
        if choice is None:
            implicit.append(equation)
            continue
        rule, needed = division.solve(
            equation.polynomial, symbols.name(choice.leader), choice.place
        )
        rules.append(rule)
        demands.append(choice)
        assumed += needed
    fitting = [given] if given else rankings(symbols, demands)
    for ranking in islice(fitting, tuning.COMPLETION_RANKINGS_TRIED):
        yield Orientation(ranking, rules, implicit, assumed)
