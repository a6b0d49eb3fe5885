"""The features of the model language, and the one place that refuses them.

A question names the features that it takes. Any other is refused by name, so no algorithm ever
meets a feature, or a pair of them, that it was not written for.
"""

from collections.abc import Iterator, Sequence
from enum import Flag, auto

from liepost.algebra.polynomial import Polynomial
from liepost.dynamics.jets import Jets
from liepost.dynamics.system import PolynomialSystem
from liepost.errors import InputError, Place


class Feature(Flag):
    """What a model can have beyond a smooth ODE that is solved for its derivatives."""

    NONE = 0
    PDE = auto()
    ARBITRARY_FUNCTIONS = auto()
    # Equations that tie a finite state, and functions whose derivatives no equation gives.
    CONSTRAINTS = auto()
    UNSOLVED = auto()
    SWITCHES = auto()
    INPUTS = auto()
    JUMPS = auto()
    PDE_WITH_SWITCHES = auto()
    PDE_WITH_JUMPS = auto()

    SMOOTH = PDE | ARBITRARY_FUNCTIONS | CONSTRAINTS | UNSOLVED
    HYBRID = SWITCHES | INPUTS | JUMPS
    ALL = SMOOTH | HYBRID | PDE_WITH_SWITCHES | PDE_WITH_JUMPS


_FOR_HYBRID = "'invariants', 'check', 'laws', 'lump', 'minimize' and 'safety' take them"


def _hybrid(
    system: PolynomialSystem, asked: Sequence[Polynomial]
) -> Iterator[tuple[Feature, str, Place]]:
    for name in (*system.abrupt, *system.abrupt_in(asked)):
        if name in system.symbols.inputs:
            yield Feature.INPUTS, f"inputs, such as '{name}'", system.place
        elif system.atoms.is_switching(name):
            yield Feature.SWITCHES, f"switches, such as {name}", system.place
    for jump in system.jumps:
        yield Feature.JUMPS, "jumps ('when')", jump.place or system.place


def refuse_written(
    system: PolynomialSystem, takes: Feature, job: str, asked: Sequence[Polynomial] = ()
) -> None:
    """Raise an `InputError` for a feature of the model, or of `asked`, that the job lacks."""
    is_pde = len(system.independent) > 1
    if is_pde and Feature.PDE not in takes:
        hint = "'laws', 'invariants', 'check', 'complete' and 'series' take PDEs"
        raise InputError(f"{job} needs an ODE, and this model is a PDE", system.place, hint)
    for feature, what, place in _hybrid(system, asked):
        if feature not in takes:
            cause = f"{job} needs smooth equations, and cannot take {what}"
            raise InputError(cause, place, None if is_pde else _FOR_HYBRID)
        in_pde = Feature.PDE_WITH_JUMPS if feature is Feature.JUMPS else Feature.PDE_WITH_SWITCHES
        if is_pde and in_pde not in takes:
            raise InputError(f"in a PDE, {job} cannot take {what}", place)
    if Feature.ARBITRARY_FUNCTIONS not in takes:
        names = system.atoms_in([*system.equation_polynomials(), *asked])
        for name in system.atoms.unspecified(names):
            if not system.notation.is_constant(name):
                cause = f"{job} cannot take the arbitrary function {name}"
                raise InputError(cause, system.place, "write out the function, or use 'laws'")


def refuse_solved(jets: Jets, implicit: Sequence[Polynomial], takes: Feature, job: str) -> None:
    """Raise an `InputError` for equations that remain unsolved, unless the job takes those."""
    system = jets.system
    is_refused = Feature.UNSOLVED not in takes and jets.state is None
    if implicit and (is_refused or Feature.CONSTRAINTS not in takes):
        equation = system.notation.equation(implicit[0])
        cause = f"{job} needs equations solved for their derivatives, unlike {equation}"
        raise InputError(cause, system.place)
    if is_refused:
        free = next(f for f in system.functions if not jets.is_bounded(f, 0))
        cause = f"{job} needs an equation for every function, and '{free}' has none"
        raise InputError(cause, system.place)
