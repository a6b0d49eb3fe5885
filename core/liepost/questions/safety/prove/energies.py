"""Functions whose level sets may trap the runs: energies, and quadratic Lyapunov functions.

An energy is a first integral of the undamped part of the field. A Lyapunov function solves
A^T P + P A = -I, for the linearization A at a stable equilibrium.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import filterfalse, product

import numpy as np

from liepost import tuning
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.algebra.span import combine
from liepost.algebra.template import monomials
from liepost.questions.certificates.function_bounds import rounded_up
from liepost.questions.certificates.sampling import Landscape
from liepost.questions.safety.falsify.simulation import Field
from liepost.questions.safety.prove.knowledge import Knowledge
from liepost.statements.flow import ghost


def _undamped(known: Knowledge, states: list[str]) -> Iterator[dict[str, Polynomial]]:
    """Yield the field without inputs and switches, and then also without two kinds of friction."""
    flow, rates = known.flow, known.rates(states)
    speeds = variables_of(p for v in states if len(p := flow.field[v]) == p.degree == 1)

    def part(p: Polynomial, friction: Iterable[str]) -> Polynomial:
        smooth = (m for m in p.terms if not any(map(flow.is_abrupt, m)))
        kept = (m for m in smooth if flow.atoms.leaves(m).isdisjoint(friction))
        return Polynomial({m: p.terms[m] for m in kept})

    yield {v: part(p, ()) for v, p in rates.items()}
    yield {v: part(p, [v]) for v, p in rates.items()}
    yield {v: part(p, speeds if v in speeds else ()) for v, p in rates.items()}


def _first_integrals(known: Knowledge, rates: dict[str, Polynomial]) -> list[Polynomial]:
    """Find first integrals among quadratic forms, atoms, and antiderivatives of the terms."""
    flow, atoms, backend = known.flow, known.atoms, known.flow.dynamics.backend
    names = {*rates, *flow.system.constants}
    smooth = [a for a in flow.field if a in atoms and atoms.leaves([a]) <= names]
    written = [m for p in rates.values() for m in p.terms]
    terms = {tuple(filterfalse(flow.is_constant, m)) for m in written}
    shapes = {*monomials(list(rates), 2, least=1), *((a,) for a in smooth)}
    shapes |= {tuple(sorted((*m, v))) for m in terms for v in rates if set(m) <= rates.keys()}
    factors = {(), *(tuple(filter(flow.is_constant, m)) for m in written)}
    if len(shapes) * len(factors) > tuning.SAFETY_LARGEST_TEMPLATE:
        return []
    template = sorted({tuple(sorted(a + b)) for a, b in product(shapes, factors)})
    basis = [Polynomial({m: 1}) for m in sorted(template, key=len)]
    field = dict(rates)
    for a in smooth:
        partials = atoms.gradient(Polynomial.variable(a)).items()
        field[a] = Polynomial.dot((q, rates.get(v, ZERO)) for v, q in partials)
    images = backend.ring.derive(basis, field)
    if atoms.within(names := variables_of(images)):
        images = flow.dynamics.identities(names).remainders(images)
    found = [combine(r, basis) for r in backend.linear.relations([p.terms for p in images])]
    if smooth:
        found = [p for p in flow.dynamics.identities(smooth).remainders(found) if not p.is_constant]
    # A constant times another integral is nothing new.
    return [p for p in found if not any(map(flow.is_constant, p.variables.intersection(*p.terms)))]


def energies(known: Knowledge, names: frozenset[str]) -> list[Polynomial]:
    """Return first integrals of the subsystem's field, with and without its friction."""
    states = [v for v in known.flow.state if v in names and known.flow.field[v]]
    fields = {tuple(rates.items()): rates for rates in _undamped(known, states)}
    complete = (rates for rates in fields.values() if all(rates.values()))
    return known.order.distinct(p for rates in complete for p in _first_integrals(known, rates)[:4])


def lyapunov_functions(
    known: Knowledge, names: frozenset[str], must_be_stable: bool = True
) -> Iterator[Polynomial]:
    """Solve Lyapunov's equation at the equilibrium near the runs' ends, without inputs.

    Around an unstable one, the function only gives the shape in which the runs turn.
    """
    flow, field = known.flow, Field(known.flow)
    states = [v for v in flow.state if v in names and flow.field[v]]
    rows, size = [field.index[v] for v in states], len(states)
    if known.runs.is_empty or not 1 < size <= 12:
        return
    ends = [0 if v in flow.inputs else np.median(known.states[v][-1]) for v in field.leaves]
    x = field.array([np.full(size + 1, end) for end in np.nan_to_num(ends)])
    for _ in range(12):
        x[:] = x[:, :1]
        x[rows, np.arange(1, size + 1)] += 1e-6
        slopes = field.slope(field.filled(x))[rows]
        jacobian = (slopes[:, 1:] - slopes[:, :1]) / 1e-6
        if not np.isfinite(jacobian).all() or np.linalg.matrix_rank(jacobian) < size:
            return
        x[rows, 0] -= np.linalg.solve(jacobian, slopes[:, 0])
    unit, eigenvalues = np.eye(size), np.linalg.eigvals(jacobian)
    if eigenvalues.real.max() > -1e-6:
        if must_be_stable or np.ptp(eigenvalues.real) > np.abs(eigenvalues.imag).max():
            return
        jacobian -= unit * (eigenvalues.real.max() + 0.02 * np.abs(eigenvalues).max())
    operator = np.kron(jacobian.T, unit) + np.kron(unit, jacobian.T)
    form = np.linalg.solve(operator, -unit.ravel()).reshape(size, size)
    least = np.linalg.eigvalsh(form)[0]
    digits = 1 + max(1, int(np.ceil(np.log10(least * size))) + 1)
    offset = [Polynomial.variable(v) - Fraction(f"{x[field.index[v], 0]:.3f}") for v in states]
    yield Polynomial.sum(
        offset[i] * offset[j] * Fraction(f"{entry / least:.{digits}f}")
        for (i, j), entry in np.ndenumerate(form)
    )


def hidden_levels(known: Knowledge, functions: Iterable[Polynomial]) -> Iterator[Polynomial]:
    """Yield v - c for each v whose initial value is a constant c by the atoms' identities alone."""
    flow, values = known.flow, known.flow.initial_values(known.case)
    for v in functions:
        start = known.atoms.substitute(v, values)
        if not flow.system.is_fixed(start):
            (level,) = flow.dynamics.identities(start.variables).remainders([start])
            if flow.system.is_fixed(level):
                yield v - level


def levels(known: Knowledge, v: Polynomial, is_falling: bool) -> Iterator[Polynomial]:
    """Yield polynomials level - v that seem never to be negative, the tightest first."""
    flow = known.flow
    start = known.atoms.substitute(v, flow.initial_values(known.case))
    if (is_fixed := flow.system.is_fixed(start)) and known.seems_true(start - v):
        yield start - v
    values = known.values(v)
    if not np.isfinite(values).any():
        return
    start_set = Landscape(known.case + flow.domain.constraints, known.atoms)
    highest = start_set.highest(v, known.starts)
    top = max(float(np.nanmax(values)), highest)
    width = top - float(np.nanmin(values))
    if 0 < width < 1e6 and all(a in known.atoms for a in v.variables if flow.is_constant(a)):
        # A tight claim, such as that a ball never passes its first height, needs the exact level.
        if is_falling:
            exact = Fraction(highest).limit_denominator(1000)
            if abs(exact - highest) < 1e-9 * width:
                yield -v + exact
        for room in tuning.SAFETY_LEVEL_ROOM:
            yield -v + rounded_up(top + (room - 1e-4) * width, width, 2 + (0 < room < 0.02))
    first = v.renamed({name: ghost(name) for name in flow.field})
    if not is_fixed and known.seems_true(first - v):
        yield first - v
