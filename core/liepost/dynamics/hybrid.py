"""Switches, inputs and jumps, as a completed system sees them."""

from collections import Counter
from collections.abc import Sequence

from liepost.algebra.conditions import mapped
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.dynamics.jets import Jets
from liepost.dynamics.system import Jump, PolynomialSystem, Rule
from liepost.errors import InputError


def leaping(
    system: PolynomialSystem, rules: Sequence[Rule], implicit: Sequence[Polynomial]
) -> dict[str, int]:
    """Return the functions that no rule gives and that must follow a switch, an input or a jump.

    In z^3 + z = d, z is as abrupt as the input d. Each function comes with the highest order to
    which the equations differentiate it: the lower derivatives are continuous.
    """
    derivatives, equations, reached = system.symbols.derivatives, list(implicit), set[str]()
    while fresh := system.functions_in(equations) - reached:
        reached |= fresh
        equations += (rule.value for rule in rules if rule.leader.function in fresh)
    jumping = {derivatives[v].function for jump in system.jumps for v in jump.assignments}
    if reached.isdisjoint(jumping) and not any(map(system.is_abrupt, variables_of(equations))):
        return {}
    unruled = reached.difference(rule.leader.function for rule in rules)
    written = system.unknowns_in(*implicit, *(rule.value for rule in rules))
    return {f: k for f, (k,) in sorted(map(derivatives.__getitem__, written)) if f in unruled}


def _target(jets: Jets, name: str) -> str:
    """Return the derivative that a function merely names, as v = x' does, or else the name."""
    value = jets.value(name)
    other = value.as_variable() if value and name in jets.symbols.functions else None
    return other if other and jets.symbols.order_of(other) else name


def _tied(jets: Jets, implicit: Sequence[Polynomial]) -> set[str]:
    """Return the variables that may not jump, since a constraint would move others with them."""
    leaders = [rule.leader for rule in jets.rules if not rule.zeroed]
    counts = Counter(function for function, _ in leaders)
    names = (f for f, orders in leaders if counts[f] > 1 and not any(orders))
    values = [jets.normal(Polynomial.variable(v)) for v in names if _target(jets, v) == v]
    groups = (jets.atoms.leaves(p.variables) for p in (*implicit, *values))
    # An equation with a variable that leaps can follow a jump of its others.
    return set[str]().union(*(list(filter(jets.system.leaps, names)) or names for names in groups))


def normal_jumps(jets: Jets, implicit: Sequence[Polynomial]) -> list[Jump]:
    """Return the jumps in normal form. What a jump does not assign to keeps its value."""
    jumps, tied = [], _tied(jets, implicit) if jets.system.jumps else set()
    for guard, assignments, place in jets.system.jumps:
        values: dict[str, Polynomial] = {}
        for name, value in assignments.items():
            target = _target(jets, name)
            is_tied = target in tied or jets.value(target) is not None
            if is_tied or target in values or jets.system.leaps(target):
                cause = f"a jump cannot assign to {name}, which an equation ties to other variables"
                raise InputError(cause, place)
            values[target] = jets.normal(value)
        jumps.append(Jump(mapped(guard, jets.normal), values, place))
    return jumps
