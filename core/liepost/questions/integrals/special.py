"""Special values of the unknown constants: where atoms merge, and how to put such values in."""

from collections.abc import Sequence

from liepost.algebra.loci import Locus
from liepost.algebra.parametric import by_constants
from liepost.algebra.polynomial import ZERO, Polynomial
from liepost.atoms.solving import solve_through_atoms
from liepost.dynamics.solved import Dynamics
from liepost.errors import UndefinedError


def holding_constants(dynamics: Dynamics, names: Sequence[str]) -> list[str]:
    """Return the atoms among these, other than reciprocals, that depend on an unknown constant."""
    atoms, constants = dynamics.atoms, set(dynamics.symbols.constants)
    reciprocals = atoms.denominators(names)
    return [a for a in names if a not in reciprocals and constants & atoms.leaves([a])]


def merging(dynamics: Dynamics, names: Sequence[str]) -> list[tuple[Polynomial, ...]]:
    """Return sets of equations in the constants, such as n = 1 for u^n or a = 0 for exp(a*u).

    A matrix in which each atom is a variable of its own does not show these values.
    """
    found = []
    for p in dynamics.atoms.coincidences(names) if holding_constants(dynamics, names) else ():
        parts = by_constants(p, set(filter(dynamics.notation.is_constant, p.variables)))
        found += [tuple(q for m, q in parts.items() if m), tuple(parts.values())]
        found.append((parts.get((), ZERO),))
    found = [tuple(map(dynamics.atoms.numerator, equations)) for equations in found]
    return [e for e in dict.fromkeys(found) if e and not any(p.is_constant for p in e)]


def solved_on(dynamics: Dynamics, locus: Locus) -> tuple[dict[str, Polynomial], list[Polynomial]]:
    """Solve the locus's equations for some unknown constants. Return the other equations too."""
    atoms, unsolved = dynamics.atoms, []
    values, equations = dict(locus.values), locus.ideal.basis
    if dynamics.system.atoms_in(locus.conditions):
        values, equations = solve_through_atoms(locus.conditions, atoms, dynamics.order)
    for equation in equations:
        rest = atoms.numerator(atoms.substitute(equation, values))
        names = dynamics.order.descending(rest.variables - atoms.keys())
        slopes = ((v, dynamics.system.slope(rest, v)) for v in names)
        choices = [(v, slope) for v, slope in slopes if slope and all(locus.reduce([slope]))]
        if not choices:
            unsolved.append(equation)
            continue
        name, slope = min(choices, key=lambda choice: len(choice[1]))
        solved = {name: -rest.coefficients_in(name)[0] * atoms.inverse(slope)}
        values = {v: atoms.substitute(p, solved) for v, p in values.items()} | solved
    return values, [p for p in unsolved if not dynamics.vanishes(atoms.substitute(p, values))]


def lies_in(dynamics: Dynamics, inner: Locus, outer: Locus) -> bool:
    """Tell whether one locus lies in another, also inside atoms: a = 0 lies in sin(a) = 0."""
    if (is_inside := inner.lies_in(outer)) or not dynamics.system.atoms_in(outer.conditions):
        return is_inside
    try:
        values, _ = solved_on(dynamics, inner)
        conditions = [dynamics.atoms.substitute(p, values) for p in outer.conditions]
        return not any(inner.reduce(conditions))
    except UndefinedError:
        return False
