"""The order in which proofs of safety are tried: cheap and readable ones first."""

from collections.abc import Callable, Container, Iterable, Iterator
from copy import copy
from fractions import Fraction
from itertools import chain, islice, takewhile
from math import inf

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.factoring import factors
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.questions.certificates import equations
from liepost.questions.certificates.function_bounds import rounded_up
from liepost.questions.certificates.sampling import frame_around
from liepost.questions.certificates.sos.identities import variables_in
from liepost.questions.integrals.quick import darboux_polynomials, eigenpolynomials
from liepost.questions.safety import positivity
from liepost.questions.safety.falsify.simulation import holes
from liepost.questions.safety.prove import barriers, energies, periods, signs
from liepost.questions.safety.prove.generic import generic_invariants
from liepost.questions.safety.prove.knowledge import Knowledge
from liepost.statements.bounds import Ranges


def _subsystems(known: Knowledge, goal: int) -> list[frozenset[str]]:
    """Return the closed subsystems that hold some of a goal's constraints, smallest first."""
    flow, region = known.flow, known.region()
    groups = [c.polynomial.variables for c in known.goals[goal]] + [variables_in(known.goals[goal])]
    closed = {known.subsystem(known.atoms.leaves(g) | (g & known.names)) for g in groups}
    bounded = variables_in(flow.always.constraints)
    clocks = {v for v, rate in flow.field.items() if rate.is_constant and v in bounded}
    closed |= {names | clocks for names in closed}
    closed.add(known.coupled(chain(*closed)))
    closed |= {known.subsystem(region.connected(names) & known.names) for names in closed}
    return sorted(filter(None, closed), key=lambda names: (len(names), sorted(names)))


def _relevant(known: Knowledge) -> list[frozenset[str]]:
    return list(dict.fromkeys(n for goal in known.open_goals for n in _subsystems(known, goal)))


def _both_signs(polynomials: Iterable[Polynomial]) -> list[Polynomial]:
    return list(dict.fromkeys(side for p in polynomials for side in (p, -p)))


def _add_equations(known: Knowledge, members: list[Polynomial]) -> bool:
    """Prove these equations, less those that a jump breaks. Tell whether any was added."""
    new = [p for p in members if not known.knows(p)]
    start, facts = known.start.constraints, known.facts.constraints
    while new and (step := equations.equations_step(known.flow, start, facts, new)):
        if len((kept := known.with_jumps(step)).members) == len(step.members):
            return known.add(kept)
        if len(kept.members) >= len(new):
            break
        new = [member.polynomial for member in kept.members]
    return False


def _by_own_equations(known: Knowledge) -> bool:
    """Prove the initial equations that last, and the values that each mode takes."""
    is_new = _add_equations(known, equations.lasting_equations(known.flow, known.initial))
    for p in equations.modes(known.flow, known.case):
        is_new |= _add_equations(known, [p])
    return is_new and (known.conclude() or _by_signs(known, 0))


def _by_equations(known: Knowledge, degree: int) -> bool:
    """Find equations between a state and its initial state by POST, and try to conclude."""
    flow = known.flow
    for names in _relevant(known):
        if known.clock.is_up:
            break
        known.note("algebraic invariants", degree)
        generators, closure = generic_invariants(flow, known.initial, names, degree)
        region = known.region()
        are_integrals = not any(region.into(flow.derivative(p)) for p in generators)
        if _by_lasting_inequalities(known, generators):
            return True
        is_new = _add_equations(known, generators if are_integrals else closure)
        if is_new and known.conclude((0, 2) if degree > 1 else (0,), with_ghosts=True):
            return True
    return False


def _by_lasting_inequalities(known: Knowledge, invariants: list[Polynomial]) -> bool:
    """Prove the initial inequalities that only speak of conserved quantities."""
    flow, is_new = known.flow, False
    for c in flow.remembered(known.case) if invariants else ():
        p = c.relation != "=" and equations.without_ghosts(flow, c.polynomial, invariants)
        if p and known.varies(p) and not known.knows(p):
            is_new |= _add_sign(known, p, thorough=False)
    return is_new and known.conclude((0, 2))


def _add_sign(known: Knowledge, p: Polynomial, thorough: bool = True) -> bool:
    """Prove that p keeps its sign, unless that was tried before. Tell whether it was added."""
    attempt = (p, thorough, len(known.steps))
    if known.clock.is_up or attempt in known.attempts:
        return False
    known.attempts.add(attempt)
    return known.add(signs.keeps_sign(known, p, thorough))


def _by_levels(known: Knowledge, functions: Iterable[Polynomial], must_fall: bool) -> bool:
    """Prove upper bounds on functions; with `must_fall`, only on those that never rise."""
    # A level that is close to one that has failed seldom does better.
    stop, stride = (3, 1) if must_fall else (5, 2)
    proved = []
    for v in functions:
        if must_fall and not known.seems_true(-known.flow.derivative(v)):
            continue
        levels = dict.fromkeys(energies.levels(known, v, must_fall))
        new = takewhile(lambda p: not known.knows(p), levels)
        for p in islice((p for p in new if signs.initially(known, p)), 0, stop, stride):
            if _add_sign(known, p):
                proved.append(p)
                break
    if not proved:
        return False
    has_ghosts, largest = any(map(known.has_ghosts, proved)), tuning.SAFETY_LARGEST_BARRIER_BLOCK
    return known.conclude((0,), has_ghosts, largest) or _by_signs(known, 0, thoroughly=True)


def _carry(known: Knowledge, carried: list[Polynomial]) -> bool:
    """Prove carried conditions one by one, until all the hopes follow and close the goals."""
    for p in carried:
        if not known.knows(p) and _add_sign(known, p):
            for hope in known.open_hopes:
                _add_sign(known, hope)
            if not known.open_hopes and known.conclude():
                return True
    return False


def _plausible(
    known: Knowledge, polynomials: Iterable[Polynomial], trusted: Container[Polynomial] = ()
) -> list[Polynomial]:
    """Return each p or -p that seems to be >= 0, or is trusted to be, and is not yet known to."""
    usable = (p for p in polynomials if known.varies(p) and known.flow.is_differentiable(p))
    both = _both_signs(usable)
    return [p for p in both if not known.knows(p) and (p in trusted or known.seems_true(p))]


def _by_periods(known: Knowledge) -> bool:
    """Prove a controller's loop invariants together with what holds through its period."""
    if not (carried := _plausible(known, periods.candidates(known))):
        return False
    known.note("conditions carried through a period")
    for p in _plausible(known, periods.clocks(known.flow)):
        _add_sign(known, p)
    # Simulated jumps overshoot a little, so the goals' own polynomials need not seem true.
    trusted = {-c.polynomial for goal in known.goals for c in goal}
    stated = _plausible(known, periods.stated(known), trusted)
    hopes, before = [p for p in stated if signs.initially(known, p)], len(known.steps)
    while not known.clock.is_up:
        known.hoped = [Constraint(p, ">=") for p in hopes]
        if _carry(known, carried):
            return True
        if not (failed := known.open_hopes):
            return len(known.steps) > before and _by_signs(known, 0, thoroughly=True)
        hopes = [p for p in hopes if p not in failed]
        known.steps, known.hoped, known.attempts = known.steps[:before], [], set()
    return False


def _by_energies(known: Knowledge) -> bool:
    """Prove that energies keep their level, or never rise above one."""
    known.note("energies")
    found = [p for names in _relevant(known) for p in energies.energies(known, names)]
    if _add_equations(known, list(energies.hidden_levels(known, found))):
        # Such a level may be a separatrix, on which an angle only tends to 0 or pi.
        for name in (c for c, k in known.atoms.conics(known.flow.flow_atoms).values() if k == 1):
            for p in _both_signs([Polynomial.variable(name)]):
                _add_sign(known, p + 1)
        if known.conclude() or _by_signs(known, 1):
            return True
    return _by_levels(known, _both_signs(found), must_fall=True)


def _by_bounds(known: Knowledge) -> bool:
    """Prove bounds on Lyapunov functions, and then on single variables."""
    known.note("Lyapunov functions")
    found = (p for names in _relevant(known) for p in energies.lyapunov_functions(known, names))
    if _by_levels(known, dict.fromkeys(found), must_fall=False):
        return True
    known.note("bounds on single variables")
    names = frozenset().union(*_relevant(known))
    states = _both_signs(Polynomial.variable(v) for v in known.flow.state if v in names)
    return any(_by_levels(known, states, must_fall=False) for _ in range(2))


def _with_decimals(known: Knowledge, p: Polynomial) -> Iterator[Polynomial]:
    """Yield p with numbers such as pi rounded down, and then with them rounded up."""
    numbers = (v for v in p.variables if not known.atoms.leaves([v]))
    ends = {v: Ranges((), known.atoms).of(Polynomial.variable(v)).ends for v in numbers}
    for k, side in enumerate((-1, 1) if ends and all(map(all, ends.values())) else ()):
        near = {v: side * Fraction(pair[k] or 0) for v, pair in ends.items()}
        yield p.substitute({v: ONE * side * rounded_up(x, abs(x), 3) for v, x in near.items()})


def _sign_candidates(known: Knowledge, effort: int) -> list[Polynomial]:
    """Return the problem's polynomials, and with `effort` Darboux ones, that seem >= 0."""
    flow, dynamics = known.flow, known.flow.dynamics
    subsystems = _relevant(known)
    names = frozenset().union(*subsystems)
    field = known.rates(names)
    guards = (case for jump in flow.jumps for case in flow.normal_cases(jump.guard))
    cases = chain(known.goals, guards, *flow.domain.alternatives)
    own = [c.polynomial.substitute(known.fixed_constants) for c in chain(known.initial, *cases)]
    own += (q for p in own[:] for q in _with_decimals(known, p))
    found = [*map(Polynomial.variable, field), *own, *field.values()]
    smooth = [part for part in subsystems if effort and not any(map(flow.is_abrupt, part))]
    for part in map(known.rates, smooth):
        found += darboux_polynomials(dynamics, part, effort)
        found += chain(*eigenpolynomials(dynamics, part, 2 * effort).values())
    parts = (f for p in found for f in factors(p, known.order, dynamics.backend.ring))
    allowed = names.union(dynamics.symbols.constants)
    usable = [p for p in known.order.distinct(parts) if p.variables <= allowed and p.degree <= 6]
    usable += holes(flow, flow.domain.constraints)
    relevant = (p for p in usable if p.variables & field.keys())
    return _plausible(known, relevant)[: tuning.SAFETY_SIGNS]


def _by_positivity(known: Knowledge, must_settle: bool) -> bool:
    """Prove the signs that show in the terms. With `must_settle`, only if no goal then remains."""
    group = positivity.lasting_signs(known.flow, known.start)
    if must_settle and positivity.not_excluded(known.start, group, known.goals):
        return False
    if step := signs.positivity_step(known, group):
        known.note("signs that never change")
    return known.add(step) and known.conclude()


def _by_signs(known: Knowledge, effort: int, thoroughly: bool = False) -> bool:
    """Prove signs of candidates one by one, each with the help of the earlier ones."""
    known.note("signs that never change")
    pending = _sign_candidates(known, effort)
    for thorough in (False, True, True) if effort or thoroughly else (False,):
        before = len(known.steps)
        pending = [p for p in pending if not _add_sign(known, p, thorough)]
        if thorough and len(known.steps) == before:
            step = signs.keep_signs_together(known, [p for p in pending if p.degree <= 2])
            return known.add(step) and known.conclude((0, 2))
        if len(known.steps) > before and known.conclude((0, 2) if effort else (0,)):
            return True
    return False


def _by_barriers(known: Knowledge, least: float, most: float) -> bool:
    """Try the barrier searches whose costs lie in this range, cheapest first."""
    views, close = [known], copy(known)
    close.frame = frame_around([known.states])  # These coordinates fit the runs alone.
    radii = ((close.frame.get(v, (0, inf)), known.frame.get(v, (0, 0))) for v in known.flow.state)
    if all(near <= far for (_, near), (_, far) in radii):
        views.append(close)
    attempts = [
        attempt
        for view in views
        for goal in known.open_goals
        for names in _subsystems(known, goal)
        for attempt in barriers.attempts(view, goal, names, view is close)
        if least <= attempt.cost < most
    ]
    for attempt in sorted(attempts, key=lambda attempt: attempt.cost):
        if attempt.goal in known.open_goals and not known.clock.is_up:
            known.note("barriers", attempt.degree)
            if found := barriers.find_barrier(attempt):
                step, known.conclusions[attempt.goal] = found
                known.add(step)
                if known.conclude():
                    return True
    return False


def prove_safe(known: Knowledge, is_thorough: bool) -> bool:
    """Run the cheap stages, or with `is_thorough` the costly ones, until all goals are closed."""
    cheap, is_plant = tuning.SAFETY_CHEAP_BARRIER, bool(known.atoms) or known.flow.system.is_hybrid
    first: list[Callable[[], bool]] = [
        lambda: _by_positivity(known, must_settle=True),
        known.conclude,
        lambda: _by_own_equations(known),
        lambda: _by_periods(known),
        lambda: any(_by_equations(known, degree) for degree in (1, 2, 3)),
        lambda: is_plant and _by_energies(known),
        lambda: _by_positivity(known, must_settle=False) or _by_signs(known, 1),
        lambda: _by_energies(known),
        lambda: is_plant and _by_bounds(known),
        lambda: _by_barriers(known, 0, cheap),
    ]
    later: list[Callable[[], bool]] = [
        lambda: _by_signs(known, 2),
        lambda: _by_equations(known, 4),
        lambda: not is_plant and _by_bounds(known),
        lambda: _by_barriers(known, cheap, inf),
        lambda: known.conclude((2, 4), True, tuning.SAFETY_LARGEST_BARRIER_BLOCK),
    ]
    stages = later if is_thorough else first
    return not known.open_goals or any(not known.clock.is_up and stage() for stage in stages)
