"""Floating-point points of a set. They suggest proofs and counterexamples, and decide nothing."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import numpy as np

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint, equations_in
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Polynomial, Scalar, variables_of
from liepost.atoms.solving import solve_through_atoms
from liepost.atoms.table import Atoms
from liepost.dynamics.arrays import ArrayPoint, Cloud, Mask
from liepost.dynamics.arrays import Floats as Floats
from liepost.dynamics.arrays import apply as apply
from liepost.errors import UndefinedError
from liepost.initial_set.projection import Height, Projector, move
from liepost.runtime.seeds import random_source
from liepost.statements.bounds import Ranges


def values_on(polynomial: Polynomial, cloud: Mapping[str, Floats], atoms: Atoms) -> Floats:
    """Evaluate at each point. Atoms that the cloud does not hold come from their arguments."""
    with np.errstate(all="ignore"):
        value = ArrayPoint(atoms, cloud).value(polynomial)
        return np.asarray(value + 0 * next(iter(cloud.values())))


def depth_in(case: Case, cloud: Mapping[str, Floats], atoms: Atoms) -> Floats:
    """Return the least value of the case's inequalities, which is positive inside them."""
    depth = np.inf + 0 * next(iter(cloud.values()))
    for c in case:
        if c.relation in (">", ">="):
            depth = np.minimum(depth, values_on(c.polynomial, cloud, atoms))
    return depth


@np.errstate(all="ignore")
def sample(case: Case, names: Iterable[str], count: int, atoms: Atoms) -> Cloud:
    """Return up to `count` points of the set, most of them near its boundary."""
    everything = {*names, *variables_of(c.polynomial for c in case)}
    nothing = {v: np.zeros(0) for v in everything}
    try:
        values, _ = solve_through_atoms(equations_in(case), atoms, Grevlex(lambda name: (name,)))
        solved = [c.mapped(lambda p: atoms.substitute(p, values)) for c in case]
    except UndefinedError:
        return nothing
    if any(c.truth is False for c in solved):
        return nothing
    solved = [c for c in solved if c.truth is None]
    plain = [c for c in solved if not any(map(atoms.is_transcendental, c.polynomial.variables))]
    # The points only come near the identities of roots and inverses, so these are computed anew.
    others = tuple(
        c
        for c in solved
        if c not in plain or (c.relation != "=" and atoms.within(c.polynomial.variables))
    )
    involved = (atoms.leaves(everything) - values.keys()) | variables_of(
        c.polynomial for c in plain
    )
    points = _points(plain, sorted(involved), count)
    if not points:
        return nothing
    cloud = {v: np.array([p[v] for p in points]) for v in involved if v not in atoms}
    cloud[""] = np.zeros(len(points))  # Gives the cloud a size even if no variable is free.
    if others:
        cloud = Landscape(tuple(solved), atoms).projected(cloud)
    keep = Landscape(others, atoms).holds(cloud, -1e-9)
    cloud |= {v: values_on(p, cloud, atoms) for v, p in values.items()}
    cloud |= {a: values_on(Polynomial.variable(a), cloud, atoms) for a in everything - cloud.keys()}
    return {v: x[keep] for v, x in cloud.items() if v}


def with_corners(cloud: Cloud, case: Case, atoms: Atoms) -> Cloud:
    """Move every third point to a corner of the set's box, if that lies in the set.

    The worst run often starts there, and a sample seldom does.
    """
    moved, ranges = {v: x for v, x in cloud.items() if v not in atoms}, Ranges(case, atoms)
    random = np.random.default_rng(random_source("corners").getrandbits(64))
    for name, x in moved.items():
        low, high = ranges.of(Polynomial.variable(name)).ends
        if low is not None and high is not None and low < high:
            moved[name] = float(low) + float(high - low) * random.choice([1e-7, 1 - 1e-7], x.size)
    inside = Landscape(case, atoms).holds(moved, -1e-12)
    inside &= np.arange(inside.size) % 3 == 2
    corners = {v: values_on(Polynomial.variable(v), moved, atoms) for v in cloud}
    return {v: np.where(inside, corners[v], x) for v, x in cloud.items()}


def _points(case: Sequence[Constraint], names: Sequence[str], count: int) -> list[dict[str, float]]:
    projector, random = Projector(case), random_source(0)
    points: list[dict[str, float]] = []
    for attempt in range(2 * count):
        if len(points) == count or (attempt == 16 and not points):
            break
        # Later starts scatter around the points found, so that all sides of the set are seen.
        centre = random.choice(points) if points else {}
        start = {v: centre.get(v, 0) + random.gauss(0, 2 ** random.uniform(-3, 2)) for v in names}
        if (point := projector.project(start, 10 ** random.uniform(-4, -1), sweeps=80)) is not None:
            points.append(point)
    return points


class Landscape(Projector):
    """Moves many points at once onto a set, or uphill within it."""

    def projected(self, cloud: Cloud, sweeps: int = 30, room: float = 1e-7) -> Cloud:
        """Return the points after these sweeps of Newton steps, which aim `room` inside."""
        self.settle(point := ArrayPoint(self.atoms, cloud), room, sweeps)
        return {v: point[v] for v in cloud}

    def holds(self, cloud: Cloud, least: float) -> Mask:
        """Tell which points satisfy the equations, and have the inequalities above `least`."""
        inside = np.isfinite(next(iter(cloud.values())))
        for p, relation, _ in self.constraints:
            values = values_on(p, cloud, self.atoms)
            inside &= np.abs(values) < 1e-10 if relation == "=" else values > least
        return inside

    @np.errstate(all="ignore")
    def highest(self, p: Polynomial, cloud: Cloud) -> float:
        """Estimate the greatest value of p in the set, by gradient ascent from these points."""
        cloud = {v: x for v, x in cloud.items() if v not in self.atoms}
        point, height = ArrayPoint(self.atoms, cloud), Height(p, self.atoms)
        length = max(map(np.ptp, cloud.values())) / 2
        best = float(np.nanmax(values_on(p, point, self.atoms)))
        for _ in range(tuning.SAFETY_ASCENT_STEPS):
            slopes, square = height.slopes(point)
            move(point, length / np.sqrt(square), slopes)
            self.settle(point, 0, 8)
            best = values_on(p, point, self.atoms)[self.holds(point, -1e-7)].max(initial=best)
            length *= 0.85
        return float(best)


@np.errstate(all="ignore")
def has_point(case: Case, frame: Mapping[str, tuple[Scalar, Scalar]], atoms: Atoms) -> bool:
    """Tell whether a point is found well inside the set, so that no refutation can exist."""
    random = np.random.default_rng(random_source("points").getrandbits(64))
    names = sorted(atoms.leaves(variables_of(c.polynomial for c in case)))
    spans = {v: frame.get(v, (0, 1)) for v in names}
    cloud = {v: random.normal(float(c), float(r), 24) for v, (c, r) in spans.items()}
    if not cloud or any(c.relation == "!=" for c in case):
        return False
    landscape = Landscape(case, atoms)
    return bool(landscape.holds(landscape.projected(cloud, 20, 1e-3), 1e-6).any())


def frame_around(clouds: Sequence[Mapping[str, Floats]]) -> dict[str, tuple[Scalar, Scalar]]:
    """Return for each variable a centre and a radius, in powers of 2, that cover the clouds."""
    frame: dict[str, tuple[Scalar, Scalar]] = {}
    for name in {name for cloud in clouds for name in cloud}:
        values = np.concatenate([cloud[name].ravel() for cloud in clouds if name in cloud])
        if (values := values[np.isfinite(values)]).size:
            low, high = float(values.min()), float(values.max())
            is_offset = abs(low + high) > 1.2 * (high - low) > 1e-6
            spread = (high - low) / 2 if is_offset else max(abs(low), abs(high))
            radius = Fraction(2) ** round(np.log2(spread)) if spread > 1e-7 else Fraction(1)
            frame[name] = (round((low + high) / radius) * radius / 2 if is_offset else 0), radius
    return frame
