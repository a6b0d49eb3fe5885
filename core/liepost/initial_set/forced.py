"""The initial values that a model's conditions force, as formulas."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.factoring import factors
from liepost.algebra.polynomial import ONE, ZERO, Polynomial
from liepost.algebra.roots import real_roots, univariate
from liepost.atoms.enclosures import BallPoint
from liepost.atoms.table import Atoms
from liepost.differential.division import Division
from liepost.dynamics.solved import Dynamics
from liepost.errors import UndefinedError
from liepost.initial_set.problem import Problem


class Forced(NamedTuple):
    """A value may hold variables that stay open. Unless `is_exact`, a root was rounded."""

    values: dict[str, Polynomial]
    is_exact: bool = True


def forced_values(dynamics: Dynamics, names: Sequence[str]) -> Forced:
    """Return the values of those variables that are the same in all initial states."""
    found: list[Forced] = []
    for branch in Problem(dynamics, regular=False).branches:
        later = (Polynomial.variable(name) - value for name, value in branch.later.items())
        equations = [Constraint(p, "=") for p in (*branch.equations, *later)]
        start = Forced({name: branch.values.get(name, Polynomial.variable(name)) for name in names})
        found += _solutions(dynamics, start, [*equations, *branch.inequalities])
    shared = {
        name: value
        for name, value in (found[0].values.items() if found else ())
        if value.as_variable() != name and all(other.values[name] == value for other in found)
    }
    return Forced(shared, all(solution.is_exact for solution in found))


def _sign(dynamics: Dynamics, p: Polynomial) -> int | None:
    return Division(dynamics.system, dynamics.backend).signs([p])[0] if p else 0


def _put(atoms: Atoms, values: dict[str, Polynomial], p: Polynomial) -> Polynomial:
    return atoms.simplified(atoms.substitute(p, values))


def _solutions(dynamics: Dynamics, known: Forced, rest: list[Constraint]) -> Iterator[Forced]:
    """Solve one equation after another by back substitution, as far as `_roots` can."""
    atoms, is_constant = dynamics.atoms, dynamics.notation.is_constant
    for c in rest:
        sign = _sign(dynamics, c.polynomial) if known.is_exact or c.relation != "=" else None
        if sign is not None and not c.allows(sign):
            return
    equations = [atoms.numerator(c.polynomial) for c in rest if c.relation == "="]
    for p in sorted(equations, key=lambda p: len(atoms.leaves(p.variables))):
        leaves = atoms.leaves(p.variables)
        unknowns = {v for v in leaves if not is_constant(v)} or leaves
        outside = unknowns - dynamics.system.inside_atoms(p)
        for name in dynamics.order.descending(leaves if len(leaves) == 1 else outside):
            if (roots := _roots(dynamics, p, name, len(unknowns) == 1)) is None:
                continue
            others = [c for c in rest if c.relation != "=" or atoms.numerator(c.polynomial) != p]
            for root, is_exact in roots:
                with suppress(UndefinedError):
                    put = partial(_put, atoms, {name: root})
                    values = {v: put(value) for v, value in known.values.items()}
                    step = Forced(values, known.is_exact and is_exact)
                    yield from _solutions(dynamics, step, [c.mapped(put) for c in others])
            return
    yield known


def _roots(
    dynamics: Dynamics, p: Polynomial, name: str, is_alone: bool
) -> list[tuple[Polynomial, bool]] | None:
    """Return the real roots of p, each with whether it is exact, or None if they are not found.

    Linear and quadratic equations have formulas. Other roots are isolated, and rounded to doubles.
    """
    atoms = dynamics.atoms
    match [] if name in dynamics.system.inside_atoms(p) else p.coefficients_in(name):
        case [b, a] if _sign(dynamics, a) or _sign(dynamics, b):
            return [(atoms.simplified(-b * atoms.inverse(a)), True)]
        case [c, b, a] if is_alone and _sign(dynamics, a):
            discriminant = atoms.simplified(b * b - a * c * 4)
            if _sign(dynamics, discriminant) == -1:
                return []
            root = atoms.power(discriminant, ONE / 2) if discriminant else ZERO
            return [(atoms.simplified((r - b) * atoms.inverse(a) / 2), True) for r in (root, -root)]
    if atoms.leaves(p.variables) != {name}:
        return None
    if p.variables != {name}:
        return [(Polynomial.constant(x), False) for x in _bisected(dynamics, p, name)] or None
    identity = [Fraction(0), Fraction(1)]
    irreducible = map(univariate, factors(p, dynamics.order, dynamics.backend.ring))
    roots = (root for f in irreducible for root in real_roots(f))
    near = (root.bounds(identity, tuning.REAL_POINT_BITS)[0] for root in roots)
    return [(Polynomial.constant(Fraction(repr(float(x)))), False) for x in near]


def _bisected(dynamics: Dynamics, p: Polynomial, name: str) -> Iterator[Fraction]:
    """Yield a root of p between any two neighbouring powers of 2 at which its sign differs."""
    if (balls := dynamics.backend.balls) is None:
        return

    def value(x: float) -> float:
        return BallPoint(dynamics.atoms, balls, {name: balls.number(Fraction(x))}).middle(p)

    grid = sorted(side * 2.0**k for k in range(-30, 31) for side in (-1.1, 1.1))
    for low, high in pairwise(grid):
        if not (start := value(low)) * value(high) < 0:
            continue
        while low < (middle := (low + high) / 2) < high and value(middle):
            low, high = (middle, high) if value(middle) * start > 0 else (low, middle)
        # At a pole the sign changes too.
        if abs(value(middle)) <= abs(start) * 1e-6:
            yield Fraction(f"{middle:.15g}")
