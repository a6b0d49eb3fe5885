"""Real points of a branch. Every witness of a refutation comes from `real_points`.

Rational values for the free symbols leave finitely many solutions. A primitive element z writes
each of them as polynomials in a root of one univariate polynomial, where signs are decidable.
A transcendental atom is never a coordinate: it is enclosed in a ball, from its arguments. If the
equations hold such atoms, Krawczyk's test proves that a small box holds a solution.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from decimal import Context
from fractions import Fraction
from math import isfinite, prod
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.balls import Ball, BallArithmetic, certain_sign
from liepost.algebra.conditions import Condition, Constraint, holds
from liepost.algebra.factoring import factors
from liepost.algebra.ideal import Ideal
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, monomial_quotient, variables_of
from liepost.algebra.roots import RealRoot, real_roots, univariate
from liepost.algebra.span import Span
from liepost.atoms.enclosures import BallPoint, enclose
from liepost.atoms.functions import Atom
from liepost.atoms.solving import tower
from liepost.initial_set.branches import Branch
from liepost.initial_set.krawczyk import isolate
from liepost.initial_set.projection import Projector
from liepost.runtime.seeds import random_source

_Z = "#z"


def _is_coordinate(branch: Branch, name: str) -> bool:
    """Tell whether a symbol may get a value: an atom only if the equations define it."""
    atoms = branch.dynamics.atoms
    return name not in atoms or (name in branch.atoms and not atoms.is_transcendental(name))


def _coordinates_in(branch: Branch, polynomials: Iterable[Polynomial]) -> set[str]:
    """Return the coordinates on which these values depend, also from within atoms."""
    found: set[str] = set()
    for name in variables_of(p.substitute(branch.later) for p in polynomials):
        if _is_coordinate(branch, name):
            found.add(name)
        else:
            found |= _coordinates_in(branch, branch.dynamics.atoms[name].arguments)
    return found


class RealPoint:
    """A point whose coordinates are polynomials in a real root, or lie in the balls of `box`.

    A variable that has no coordinate yet gets an integer when it is first used.
    """

    def __init__(
        self,
        branch: Branch,
        coordinates: Mapping[str, Polynomial],
        root: RealRoot,
        seed: int,
        box: Mapping[str, Ball] = {},
    ) -> None:
        self.branch, self.root, self._seed, self.box = branch, root, seed, box
        self._atoms, self._balls = branch.dynamics.atoms, branch.dynamics.backend.balls
        self.coordinates = {v: x for v, x in coordinates.items() if _is_coordinate(branch, v)}

    def in_root(self, polynomial: Polynomial) -> Polynomial:
        """Substitute the coordinates, and first choose those that are still unset."""
        unset = polynomial.variables - self.coordinates.keys() - self.box.keys()
        for name in unset - self._atoms.keys():
            value = random_source(f"{self._seed} {name}").randint(1, 1 + self._seed)
            self.coordinates[name] = Polynomial.constant(value)
        return polynomial.substitute(self.coordinates)

    def rational(self, polynomial: Polynomial) -> Fraction | None:
        """Return the polynomial's value if it is known to be rational, and else None."""
        reduced = self.in_root(polynomial)
        return self.root.rational_value(univariate(reduced)) if reduced.variables <= {_Z} else None

    def sign(self, polynomial: Polynomial) -> int | None:
        """Return the sign of a polynomial in the branch's free symbols, or None if unsure."""
        reduced = self.in_root(polynomial)
        if reduced.variables <= {_Z}:
            return self.root.sign_of(univariate(reduced))
        if self._balls is None:
            return None
        with self._balls.precision():
            ball = self.enclose(polynomial, self._balls)
            if (sign := certain_sign(ball)) or not -1 < ball < 1:
                return sign
        is_zero = 0 <= ball <= 0 or (self.box and self.branch.ideal.contains([polynomial]))
        return 0 if is_zero else None

    def enclose(self, polynomial: Polynomial, balls: BallArithmetic) -> Ball:
        """Return a ball around the value of a polynomial in the branch's free symbols."""
        return _Enclosure(self, balls).value(self.in_root(polynomial))

    def satisfies(self, condition: Condition, strictly: bool = False) -> bool:
        """Tell whether the condition certainly holds, and with `strictly` off its boundary."""

        def is_met(constraint: Constraint) -> bool:
            sign = self.sign(constraint.polynomial)
            return constraint.allows(sign) and not (strictly and sign == 0)

        return holds(condition, is_met)

    def is_admissible(self, strictly: bool = False) -> bool:
        """Tell whether the branch's inequalities certainly hold, and its atoms are defined."""
        branch = self.branch
        defined = (self.sign(Polynomial.variable(a) ** 2 + 1) == 1 for a in branch.atoms)
        conditions = (*branch.inequalities, *branch.provisos)
        return all(self.satisfies(c, strictly) for c in conditions) and all(defined)

    def approximate(self, polynomial: Polynomial) -> Fraction:
        """Return the value if it is rational, else a close number, or 0 if there is none."""
        reduced = self.in_root(polynomial)
        if (exact := self.rational(polynomial)) is not None:
            return exact
        if reduced.variables <= {_Z}:
            return self.root.bounds(univariate(reduced), tuning.REAL_POINT_BITS)[0]
        if self._balls is None:
            return Fraction(0)
        with self._balls.precision():
            middle, _ = self._balls.approximate(self.enclose(polynomial, self._balls))
        return Fraction(middle) if isfinite(middle) else Fraction(0)

    def describe(self, polynomial: Polynomial) -> str:
        """Write the value exactly if it is rational, and otherwise as 'about' a decimal."""
        value = self.approximate(polynomial)
        if self.rational(polynomial) is not None:
            return str(value)
        if 1e-300 < abs(value) < 1e300:
            return f"about {float(value):.9g}"
        return f"about {Context(9).divide(value.numerator, value.denominator):g}"


class _Enclosure(BallPoint):
    """Balls around the root of a real point, and around the atoms that are no coordinates."""

    def __init__(self, point: RealPoint, balls: BallArithmetic) -> None:
        super().__init__(point.branch.dynamics.atoms, balls, point.box)
        self.point = point

    def of_free(self, name: str) -> Ball:
        ends = self.point.root.bounds([Fraction(0), Fraction(1)], tuning.REAL_POINT_BITS)
        return self.balls.hull(*map(self.number, ends))

    def of_atom(self, atom: Atom) -> Ball:
        return enclose(atom, self._argument, self.balls)

    def _argument(self, p: Polynomial) -> Ball:
        """Enclose a value, exactly if it is rational, as a switch or a root at 0 needs."""
        exact = self.point.rational(p := p.substitute(self.point.branch.later))
        return self.value(self.point.in_root(p)) if exact is None else self.number(exact)


class Fibre(NamedTuple):
    """The real solutions above one choice of the free symbols, by irreducible component.

    `is_generic` says that no solutions merge there, and none has left for infinity.
    """

    components: list[list[RealPoint]]
    is_generic: bool


def _solution_count(ideal: Ideal, unknowns: list[str]) -> int | None:
    """Count the standard monomials, and so the complex solutions. None means too many."""
    leading = [ideal.order.leading(g) for g in ideal.basis]
    count, layer = 0, set[tuple[str, ...]]([()])
    while layer := {m for m in layer if all(monomial_quotient(m, d) is None for d in leading)}:
        if (count := count + len(layer)) > tuning.REAL_POINT_MOST_SOLUTIONS:
            return None
        layer = {tuple(sorted((*m, v))) for m in layer for v in unknowns}
    return count


def _fibre(
    branch: Branch, free: dict[str, Polynomial], unknowns: list[str], generic: int | None, seed: int
) -> Fibre | None:
    """Solve the equations at these free values, by a primitive element (the shape lemma)."""
    dynamics, random = branch.dynamics, random_source(seed)
    ideal = dynamics.ideal(p.substitute(free) for p in branch.equations)
    count = _solution_count(ideal, unknowns)
    if not count:
        return None
    variables = [Polynomial.variable(v) for v in unknowns]
    form = Polynomial.sum(v * random.randint(1, 3 * count) for v in variables)
    span: Span[tuple[str, ...]] = Span()
    power = ONE
    while span.add(power.terms):
        (power,) = ideal.remainders([power * form])
    if len(span) < count:
        return None

    def in_z(p: Polynomial) -> Polynomial:
        return Polynomial({(_Z,) * k: c for k, c in (span.coordinates(p.terms) or {}).items()})

    coordinates = free | dict(zip(unknowns, map(in_z, ideal.remainders(variables)), strict=True))
    minimal = Polynomial.variable(_Z) ** count - in_z(power)
    found = factors(minimal, Grevlex.of([_Z]), dynamics.backend.ring)
    components = [
        [RealPoint(branch, coordinates, root, seed) for root in reversed(real_roots(univariate(f)))]
        for f in found
    ]
    return Fibre(components, max(found.values()) == 1 and generic in (None, count))


def _unknowns(ideal: Ideal) -> list[str]:
    """Return the variables that the equations determine once all others have values."""
    names = ideal.order.variables(ideal.basis)
    supports = [set(ideal.order.leading(g)) for g in ideal.basis]
    free: set[str] = set()
    for name in reversed(names):
        if not any(support <= free | {name} for support in supports):
            free.add(name)
    return [name for name in names if name not in free]


def _guesses(
    branch: Branch, near: dict[str, float] | None
) -> Iterator[tuple[int, dict[str, Fraction]]]:
    """Yield numbered guesses of the coordinates: simple numbers first, or ever closer to `near`."""
    atoms, stated = branch.dynamics.atoms, branch.constraints
    plain = [c for c in stated if not any(map(atoms.is_transcendental, c.polynomial.variables))]
    used = variables_of(c.polynomial for c in plain).union(branch.atoms, near or ())
    used |= _coordinates_in(branch, branch.equations)
    names = sorted(v for v in used if _is_coordinate(branch, v))
    projector, random = Projector(plain), random_source(0)
    for attempt in range(tuning.REAL_POINT_ATTEMPTS):
        guess: dict[str, float] | None
        if near:
            guess = {v: near.get(v, 1.0) for v in names}
        elif attempt < 3:
            guess = dict.fromkeys(names, (1.0, 2.0, 0.0)[attempt])
        else:
            start = {v: random.gauss(0, 1 + attempt // 8) for v in names}
            guess = projector.project(start, 0.5 ** (attempt % 8))
        if guess is not None:
            denominator = 10 ** (attempt + 1) if near else 4 ** (attempt % 10)
            yield attempt, {v: Fraction(guess[v]).limit_denominator(denominator) for v in names}


def fibres(branch: Branch, near: dict[str, float] | None = None) -> Iterator[Fibre]:
    """Yield the fibres above a few choices of the free symbols, if the equations are algebraic."""
    if branch.transcendentals:
        return
    if (steps := tower(branch.equations, branch.dynamics.order)) is not None:
        unknowns = [step.variable for step in steps]
        generic = prod(len(p.coefficients_in(v)) - 1 for v, p in steps)
        if generic > tuning.REAL_POINT_MOST_SOLUTIONS:
            return
    elif branch.is_large:
        return
    else:
        unknowns, generic = _unknowns(branch.dynamics.ideal(branch.equations)), None
    for attempt, guess in _guesses(branch, near):
        free = {v: Polynomial.constant(x) for v, x in guess.items() if v not in unknowns}
        if fibre := _fibre(branch, free, unknowns, generic, attempt):
            yield fibre


def _partial(branch: Branch, p: Polynomial, name: str) -> Polynomial:
    """Differentiate by a coordinate, with the chain rule for the atoms that are no coordinates."""
    atoms, later = branch.dynamics.atoms, branch.later

    def slope(v: str) -> Polynomial:
        if _is_coordinate(branch, v):
            return ONE if v == name else ZERO
        pairs = atoms.differential(v)
        return Polynomial.dot((a.substitute(later), _partial(branch, b, name)) for a, b in pairs)

    return p.substitute(later).derive(slope)


def _enclosed_points(branch: Branch, near: dict[str, float] | None) -> Iterator[RealPoint]:
    """Yield solutions of transcendental equations, each in a box that is proved to hold it."""
    atoms, balls = branch.dynamics.atoms, branch.dynamics.backend.balls
    if balls is None or len(branch.equations) > tuning.REAL_POINT_MOST_EQUATIONS:
        return
    inner = atoms.within(variables_of(branch.equations))
    switches = [Polynomial.variable(a) for a in atoms.switches(inner)]
    names = sorted(_coordinates_in(branch, branch.equations))
    jacobian = [{v: _partial(branch, p, v) for v in names} for p in branch.equations]
    (zero,) = real_roots([Fraction(0), Fraction(1)])
    for attempt, guess in _guesses(branch, near):

        def point(box: Mapping[str, Ball]) -> RealPoint:
            free = {v: ONE * x for v, x in guess.items() if v not in box}  # noqa: B023
            return RealPoint(branch, free, zero, attempt, box)  # noqa: B023

        def value(p: Polynomial, box: Mapping[str, Ball]) -> Ball:
            return point(box).enclose(p, balls)

        with balls.precision():
            box = isolate(branch.equations, jacobian, guess, value, balls)
            # The test needs smooth equations, so no switch may change within the box.
            is_smooth = box and not any(balls.approximate(value(s, box))[1] for s in switches)
        if box and is_smooth:
            yield point(box)


def real_points(branch: Branch, near: dict[str, float] | None = None) -> Iterator[RealPoint]:
    """Yield points that are proved to lie in the branch. `near` only guides the choice."""
    points = (p for fibre in fibres(branch, near) for part in fibre.components for p in part)
    found = _enclosed_points(branch, near) if branch.transcendentals else points
    yield from (point for point in found if point.is_admissible())
