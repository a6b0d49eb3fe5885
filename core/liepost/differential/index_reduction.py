"""Solving a system for all its highest time derivatives at once, by Pryce's structural method.

A constraint is differentiated until it holds a highest derivative, and so is an equation that is
not linear in those. The system is then linear in them, and its determinant is the only assumption.
For F(t, y, y') = 0 that is the separant. The equations that were differentiated stay as
constraints, which the new rules preserve: the last derivative of each is 0 by those rules.
"""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.differential.division import Division
from liepost.differential.leaders import Orientation, derivatives_in
from liepost.differential.mass_matrix import Block, MassMatrix, NotLinearError
from liepost.differential.ranking import Ranking
from liepost.differential.structure import Offsets, Signature, matchable, offsets
from liepost.dynamics.jets import Jets
from liepost.dynamics.solved import Consequence
from liepost.dynamics.system import PolynomialSystem, Rule
from liepost.errors import name_lines
from liepost.language.symbols import Derivative


def _definitions(system: PolynomialSystem) -> list[Rule]:
    """Return the rules that give a function outright, each after those that it uses."""
    rules = {r.leader.function: r for r in system.solved if not any(r.leader.orders)}
    while True:
        uses = {f: system.functions_in([rule.value]) & rules.keys() for f, rule in rules.items()}
        try:
            return [rules[f] for f in TopologicalSorter(uses).static_order()]
        except CycleError as error:
            del rules[error.args[1][0]]


def signature(system: PolynomialSystem, equation: Polynomial) -> Signature:
    found: dict[str, int] = {}
    for function, orders in derivatives_in(system, equation):
        found[function] = max(found.get(function, 0), orders[0])
    return found


def written_equations(division: Division) -> tuple[Jets, list[Constraint], list[Constraint]]:
    """Return the definitions, the other equations in their terms, and the assumptions used."""
    system = division.system
    definitions = _definitions(system)
    jets, defined = Jets(system, definitions, division.backend.ring), set(map(id, definitions))
    stated = [system.equation(rule) for rule in system.solved if id(rule) not in defined]
    equations = (c.mapped(jets.normal) for c in (*stated, *system.unsolved))
    return jets, *division.without_vanishing_terms(equations)


def _ranking(
    system: PolynomialSystem, tops: dict[str, int], definitions: Sequence[Rule]
) -> Ranking:
    defined = {rule.leader.function: k + 1 for k, rule in enumerate(definitions)}
    return lambda d: (
        defined.get(d.function, 0),
        d.orders[0] - tops.get(d.function, 0),
        d.orders,
        -system.symbols.position[d.function],
    )


def _is_evolution(
    system: PolynomialSystem, equations: Sequence[Polynomial], found: Offsets
) -> bool:
    """Tell whether a PDE gives pure time derivatives, with no constraint and data across time."""
    return (
        not any(found.of_equations)
        and all(0 in rule.zeroed for rule in system.slices)
        and all(found.of_functions[f] for f in found.matched)
        and not any(
            f in found.matched and orders[0] == found.of_functions[f] and any(orders[1:])
            for equation in equations
            for f, orders in derivatives_in(system, equation)
        )
    )


def _solve(
    division: Division, jets: Jets, equations: Sequence[Polynomial]
) -> tuple[Offsets, list[list[Polynomial]], list[Block]] | None:
    """Return the offsets, each equation with the derivatives that they need, and the solution."""
    system, symbols = division.system, division.system.symbols
    signatures, least = [signature(system, p) for p in equations], [0] * len(equations)
    jumping = {name for jump in system.jumps for name in jump.assignments}
    while True:
        found = offsets(signatures, least)
        if len(system.independent) > 1 and not _is_evolution(system, equations, found):
            return None
        prolonged = [[equation] for equation in equations]
        for chain, count in zip(prolonged, found.of_equations, strict=True):
            for _ in range(count):
                # A jump or a switch would have to move a constrained variable along.
                names = chain[-1].variables
                if jumping & system.atoms.leaves(names) or any(map(system.is_abrupt, names)):
                    return None
                chain.append(jets.derive(chain[-1], 0))
        tops = (symbols.derivatives[f].shifted(0, found.of_functions[f]) for f in found.matched)
        unknowns = set(map(symbols.name, tops))
        constraints = [chain[0] for chain in prolonged if len(chain) > 1]
        matrix = MassMatrix(division, [chain[-1] for chain in prolonged], unknowns, constraints)
        try:
            blocks = matrix.solve()
        except NotLinearError as error:
            if all(found.of_equations[i] for i in error.equations):
                return None
            least = [int(k > 0 or i in error.equations) for i, k in enumerate(least)]
            continue
        return None if blocks is None else (found, prolonged, blocks)


def _differentiated(equation: Constraint, leader: Derivative | None = None) -> Consequence:
    reason = f"differentiating {name_lines([equation.place])}"
    return Consequence(equation.polynomial, reason, equation.place, leader=leader)


def solved_together(division: Division) -> Orientation | None:
    """Solve for all highest derivatives, or return None if the determinant may not divide.

    The constraint y^3 + y = x is differentiated once, which gives y':

    >>> import liepost as lp
    >>> system = lp.parse("functions y\\nx' = x\\ny^3 + y = x\\nx(0) = 1").fork()
    >>> found = solved_together(Division(system, lp.get_backend()))
    >>> [system.notation.write(rule.value) for rule in found.rules]
    ['x', "x'/(3*y^2 + 1)"]
    """
    system, symbols = division.system, division.system.symbols
    jets, equations, assumed = written_equations(division)
    chosen = matchable([signature(system, c.polynomial) for c in equations])
    square = [equations[i] for i in chosen]
    solution = _solve(division, jets, [c.polynomial for c in square])
    if solution is None:
        return None
    found, prolonged, blocks = solution
    constraints = [p for chain in prolonged for p in chain[:-1]]
    rules, derived = list(jets.rules), list[Consequence]()
    for rows, values, determinant in blocks:
        place, written = square[rows[0]].place, [square[i].polynomial for i in rows]
        # F(t, y, y') = 0 may have singular solutions, which only data can rule out.
        is_unsolved = any(
            found.of_equations[i] and any(signature(system, p).values())
            for i, p in zip(rows, written, strict=True)
        )
        if not determinant.is_constant:
            if not division.stands(determinant, written, constraints, is_unsolved):
                return None
            assumed += division.assumptions(determinant, place)
        new = [Rule(symbols.derivatives[name], value, place) for name, value in values.items()]
        rules += new
        if any(found.of_equations[i] for i in rows):
            derived += (_differentiated(system.equation(rule), rule.leader) for rule in new)
    kept = [
        Constraint(division.order.primitive(p), "=", equation.place)
        for equation, chain in zip(square, prolonged, strict=True)
        for p in chain[:-1]
    ]
    hidden = {division.order.primitive(p) for chain in prolonged for p in chain[1:-1]}
    others = [c for i, c in enumerate(equations) if i not in chosen]
    ranking = _ranking(system, found.of_functions, jets.rules)
    added = [_differentiated(c) for c in kept if c.polynomial in hidden] + derived
    return Orientation(ranking, rules, kept + others, assumed, added, is_closed=not others)
