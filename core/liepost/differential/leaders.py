"""Choosing a leader for each of the model's equations, and solving for it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from operator import ge
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.differential import ranking as ranks
from liepost.differential.division import Division
from liepost.differential.ranking import Demand, Ranking
from liepost.dynamics.system import PolynomialSystem, Rule
from liepost.errors import InputError, Place, name_lines
from liepost.language.symbols import Derivative


class Orientation(NamedTuple):
    """Rules and the equations left over. They are the model's equations wherever `assumed` holds.

    `added` came from differentiating. `is_closed` says that the rules preserve `unsolved`.
    """

    ranking: Ranking
    rules: list[Rule]
    unsolved: list[Constraint]
    assumed: Sequence[Constraint] = ()
    added: Sequence[Constraint | Rule] = ()
    is_closed: bool = False


class ClashError(InputError):
    """No ranking puts each solved equation's left side above its right."""


def derivatives_in(system: PolynomialSystem, polynomial: Polynomial) -> list[Derivative]:
    known = system.symbols.derivatives
    return [known[v] for v in sorted(system.atoms.leaves(polynomial.variables)) if v in known]


def initial_of(
    system: PolynomialSystem, equation: Polynomial, leader: Derivative
) -> Polynomial | None:
    """Return the leader's coefficient, or None unless the equation is linear in the leader."""
    name, atoms = system.symbols.name(leader), system.atoms
    layers = equation.coefficients_in(name)
    inside = name in atoms.leaves(atoms.within(equation.variables))
    return layers[1] if len(layers) == 2 and not inside else None


def solve_for(
    division: Division, equation: Polynomial, leader: Derivative, place: Place | None
) -> tuple[Rule, list[Constraint]]:
    """Solve for the leader, and return the rule with what the division assumes."""
    rest, coefficient = equation.coefficients_in(division.system.symbols.name(leader))
    rule = Rule(leader, division.quotient(-rest, coefficient), place)
    return rule, division.assumptions(coefficient, place)


def may_divide(
    division: Division, equation: Polynomial, leader: Derivative, coefficient: Polynomial
) -> bool:
    """Tell whether one of the model's equations may be divided by this coefficient."""
    system = division.system
    is_plain = len(system.independent) == 1 or system.is_fixed(coefficient)
    return any(leader.orders) and is_plain and division.stands(coefficient, [equation])


def _candidates(division: Division, equation: Polynomial) -> Iterator[tuple[Derivative, bool]]:
    """Yield each derivative that the equation can be solved for, and whether that divides."""
    system = division.system
    for leader in derivatives_in(system, equation):
        coefficient = initial_of(system, equation, leader)
        if coefficient is None:
            continue
        if division.is_unit(coefficient) or may_divide(division, equation, leader, coefficient):
            yield leader, not coefficient.is_constant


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


def _demand(system: PolynomialSystem, rule: Rule) -> Demand:
    return Demand(rule.leader, derivatives_in(system, rule.value), rule.place)


def _lies_along_data(division: Division, rule: Rule) -> bool:
    """Tell whether the data ask for another leader, as u(t, 0) does for u_t = u_xx."""
    system, function = division.system, rule.leader.function
    if not meets_data(system, rule.leader):
        return False
    others = _candidates(division, system.variable(rule.leader) - rule.value)
    return sum(r.leader.function == function for r in system.solved) == 1 and any(
        d.function == function and not meets_data(system, d) for d, _ in others
    )


def _is_plain_ode(system: PolynomialSystem) -> bool:
    return (
        len(system.independent) == 1
        and not (system.unsolved or system.model.ranking)
        and all(rule.leader.orders == (1,) for rule in system.solved)
        and not any(
            map(
                system.symbols.order_of,
                system.atoms.leaves(set().union(*(r.value.variables for r in system.solved))),
            )
        )
    )


def orientations(division: Division) -> Iterator[Orientation]:
    """Yield the model's equations as rules, under each of a few rankings that fit them."""
    system, symbols = division.system, division.system.symbols
    if _is_plain_ode(system):
        yield Orientation(next(ranks.rankings(symbols, [])), system.solved, [])
        return
    given = ranks.given_ranking(symbols, system.model.ranking) if system.model.ranking else None

    def fits(demands: list[Demand]) -> bool:
        return all(d.is_met(given) for d in demands) if given else ranks.fits(symbols, demands)

    rules, unsolved, implicit = [], list(system.unsolved), []
    for rule in system.solved:
        demand = _demand(system, rule)
        is_unfit = not demand.is_met(given) if given else _lies_along_data(division, rule)
        if demand.is_impossible or is_unfit:
            unsolved.append(Constraint(system.variable(rule.leader) - rule.value, "=", rule.place))
        else:
            rules.append(rule)
    demands = [_demand(system, rule) for rule in rules]
    if not fits(demands):
        clashing = ranks.clash(symbols, demands)
        leaders = " and ".join(symbols.name(demand.leader) for demand in clashing)
        lines = name_lines(demand.place for demand in clashing)
        cause = f"no ranking fits: the equations for {leaders}, in {lines}, clash"
        hint = "solve one of them for another derivative, or choose with a 'ranking' statement"
        raise ClashError(cause, clashing[0].place, hint)
    reduced = [division.without_vanishing_terms(c.polynomial) for c in unsolved]
    unsolved = [c._replace(polynomial=p) for c, (p, _) in zip(unsolved, reduced, strict=True) if p]
    assumed = [c for _, used in reduced for c in used]
    # The best leaders mostly fit together, and one test of that is far cheaper than one for each.
    chosen = _leaders(division, unsolved, demands, lambda _: True)
    if not fits([*demands, *filter(None, chosen)]):
        chosen = _leaders(division, unsolved, demands, fits)
    for equation, choice in zip(unsolved, chosen, strict=True):
        if choice is None:
            implicit.append(equation)
            continue
        rule, needed = solve_for(division, equation.polynomial, choice.leader, equation.place)
        rules.append(rule)
        demands.append(choice)
        assumed += needed
    rankings = [given] if given else ranks.rankings(symbols, demands)
    for ranking in islice(rankings, tuning.COMPLETION_RANKINGS_TRIED):
        yield Orientation(ranking, rules, implicit, assumed)
