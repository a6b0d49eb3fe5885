"""An ODE in real variables, with each equation solved for a derivative or for a function."""

from contextlib import suppress
from dataclasses import replace

from liepost.algebra.conditions import Constraint, conjuncts, mapped
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.errors import InputError, Place
from liepost.language.expressions import Expressions
from liepost.language.statements import Model
from liepost.language.tree import Comparison, Expression, Name
from liepost.translate.freezing import freeze
from liepost.translate.system import System, with_values


def variable(text: str) -> Name:
    """Return the tree that the parser gives for the name of a variable, such as x'."""
    return Name(stem := text.rstrip("'"), len(text) - len(stem))


class Trees(Expressions):
    """Trees whose derivatives have primes, so that a `System` can take them as its input."""

    def _variable(self, name: str) -> Expression:
        return super()._variable(name) if name in self.atoms else variable(name)


def undifferentiated(system: System) -> list[str]:
    """Return the functions that only algebraic equations can determine."""
    names = system.atoms.leaves(variables_of(c.polynomial for c in system.unsolved))
    used = [*(rule.leader for rule in system.solved), *map(system.symbols.derivatives.get, names)]
    moving = {d.function for d in used if d and any(d.orders)}
    return [name for name in system.functions if name not in moving]


def solved(system: System, backend: Backend) -> System:
    """Return the completed ODE. Constraints on the state become conditions at the origin."""
    model, trees = system.model, Trees(system.notation)
    if not model.complex:
        # As unknowns, the named values keep their names. But solving may then divide by a 0.
        with suppress(InputError):
            general = _solved(System(with_values(model, {}, symbolic=True)), backend)
            return System(replace(general, constants=model.constants))
    parts = {name: system.translator.parts(name) for name, value in model.constants if value}
    real = [(name, trees.of(p[0])) for name, p in parts.items() if not any(p[1:])]
    constants = [*((Name(name), None) for name in system.constants), *real]
    return System(replace(_solved(system.fork(), backend), constants=constants))


def _solved(system: System, backend: Backend) -> Model:
    """Return the model with the lowest rule of each function as its equation."""
    model, trees = system.model, Trees(system.notation)
    named = {name: system.translator.parts(Name(name)) for name in model.definitions}
    dynamics = freeze(system, backend)
    if not dynamics.completion.closed or dynamics.jets.parametric() is None:
        cause = "the equations do not give one derivative of each function"
        raise InputError(cause, Place(model.source))

    def of(p: Polynomial) -> Expression:
        return trees.of(dynamics.jets.normal(p))

    lowest: dict[str, Comparison] = {}
    for (function, orders), value, *_ in sorted(dynamics.rules, key=lambda r: r.leader.orders):
        lowest.setdefault(function, Comparison(Name(function, orders[0]), "=", of(value)))
    start = [*conjuncts(system.initial), *(Constraint(p, "=") for p in dynamics.implicit)]
    return replace(
        model,
        complex=[],
        ranking=[],
        independent=[Name(name) for name in system.independent],
        functions=[Name(name) for name in system.functions],
        definitions={name: of(p[0]) for name, p in named.items() if not any(p[1:])},
        definition_places={},
        equations=[lowest[name] for name in system.functions],
        assumptions=[trees.formula(condition) for condition in start],
        domain=[trees.formula(mapped(c, dynamics.jets.normal)) for c in conjuncts(system.domain)],
        unsafe=[trees.formula(condition) for condition in system.unsafe.parts],
        jumps=[
            written._replace(
                condition=trees.formula(guard),
                assignments=tuple((variable(name), of(p)) for name, p in values.items()),
            )
            for written, (guard, values, _) in zip(model.jumps, dynamics.jumps, strict=True)
        ],
    )
