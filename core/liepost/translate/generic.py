"""Names for the initial values that a model leaves open."""

from collections.abc import Sequence
from dataclasses import replace

from liepost.algebra.conditions import Case, cases, equations_in
from liepost.algebra.elimination import solvable_for
from liepost.algebra.interfaces import Backend
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.parser import parse_expression
from liepost.language.symbols import Symbols, initial_name, repeated
from liepost.language.tree import Comparison, Name
from liepost.translate.freezing import freeze
from liepost.translate.system import System


def _expression(symbols: Symbols, name: str) -> tree.Expression:
    """Return the tree of a function, or of one of its derivatives."""
    function, orders = symbols.derivatives[name]
    part, whole = symbols.complex_part(function) or (None, function)
    node: tree.Expression = Name(whole, orders[0])
    if any(orders[1:]):
        letters = repeated(symbols.independent, orders)
        node = tree.Call(Name("diff"), tuple(map(Name, (whole, *letters))))
    return tree.call(part, node) if part else node


def open_values(system: System, backend: Backend) -> list[str]:
    """Return the functions and derivatives whose initial values the model leaves open."""
    dynamics = freeze(system.fork(), backend)
    origin, is_constant = dynamics.jets.origin, dynamics.notation.is_constant
    highest = max((sum(rule.leader.orders) for rule in dynamics.rules), default=1)
    free = origin.parametric()
    if free is None:
        free = origin.parametric(highest - 1) or []

    def fixed_in(case: Case) -> set[str]:
        return {
            v
            for p in equations_in(case)
            for v in solvable_for(p)
            if all(map(is_constant, p.variables - {v}))
        }

    fixed = set(free).intersection(*map(fixed_in, cases(system.initial)))
    return [name for name in free if name not in fixed]


def with_named_values(system: System, names: Sequence[str]) -> System:
    """Return the system with a new constant, such as x_0, for each of these initial values."""
    constants, assumptions = list(system.model.constants), list(system.model.assumptions)
    taken, translator = set(system.symbols.reserved), system.fork().translator
    for name in names:
        node = parse_expression(name, "initial value")
        if (
            variable := translator.polynomial(node).as_variable()
        ) not in system.symbols.derivatives:
            raise InputError(f"{name} has no initial value")
        taken.add(new := initial_name(system.symbols, variable, taken))
        constants.append((Name(new), None))
        assumptions.append(Comparison(_expression(system.symbols, variable), "=", Name(new)))
    model = replace(system.model, constants=constants, assumptions=assumptions)
    return System(model) if names else system
