"""Checks that the data on slices is neither circular nor in conflict."""

from collections.abc import Container

from liepost.algebra.conditions import Constraint
from liepost.algebra.interfaces import Backend
from liepost.differential.completion import critical_pairs
from liepost.dynamics.jets import Jets, covers
from liepost.dynamics.system import PolynomialSystem
from liepost.errors import InputError, name_lines
from liepost.language.symbols import shifted


def on_slice(system: PolynomialSystem, name: str, zeroed: Container[int]) -> str:
    """Write a derivative on a slice through the model's origin, as in 'u_x(0, x)'."""
    pairs = enumerate(system.start.items())
    arguments = (system.notation.write(start) if i in zeroed else x for i, (x, start) in pairs)
    return f"{name}({', '.join(arguments)})"


def _check_not_circular(jets: Jets) -> None:
    """Compute each datum as far as other slices reach, which raises if one needs itself."""
    slices = jets.system.slices
    for rule in slices:
        level, least = jets.on_slice(rule.zeroed), rule.leader.orders
        level.prolong(rule, least)
        for i in level.directions:
            level.prolong(rule, shifted(least, i))
            across = max((r.leader.orders[i] for r in slices if i in r.zeroed), default=-1)
            for more in range(across + 1):
                jets.origin.prolong(rule, shifted(least, i, more))


def corner_conditions(jets: Jets, backend: Backend) -> list[Constraint]:
    """Return what the initial values must satisfy where two slices meet in the origin alone."""
    system, conditions = jets.system, []
    _check_not_circular(jets)
    for a, b, common in critical_pairs(list(jets.rules)) if system.slices else ():
        if not (a.zeroed | b.zeroed and covers(a, common.orders) and covers(b, common.orders)):
            continue
        level = jets.on_slice(a.zeroed | b.zeroed)
        first, second = level.prolong(a, common.orders), level.prolong(b, common.orders)
        if not level.directions:
            first, second = jets.at_origin(first), jets.at_origin(second)
        difference = first - second
        if level.identities(difference.variables, backend).contains([difference]):
            continue
        if level.directions or difference.is_constant:
            where = on_slice(system, system.symbols.name(common), level.zeroed)
            values = " and ".join(map(system.notation.write, (first, second)))
            lines, hint = name_lines([a.place, b.place]), None
            cause = f"conflicting data in {lines}: {where} is both {values}"
            if system.unknowns_in(difference):
                cause = f"possibly {cause}"
                hint = "data must be free to choose, as 'complete' lists them; leave one line out"
            raise InputError(cause, b.place or a.place, hint)
        conditions.append(Constraint(difference, "=", b.place))
    return conditions
