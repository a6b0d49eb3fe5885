"""The order in which proofs of safety are tried: cheap and readable ones first."""

from collections.abc import Callable, Container, Iterable, Iterator
from fractions import Fraction
from itertools import islice, product, takewhile
from math import inf

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.factoring import factors
from liepost.algebra.polynomial import ONE, Polynomial, variables_of
from liepost.checker.bounds import Ranges
from liepost.questions.certificates import equations
from liepost.questions.certificates.function_bounds import rounded_up
from liepost.questions.certificates.sos.identities import variables_in
from liepost.questions.integrals.quick import darboux_polynomials, eigenpolynomials
from liepost.questions.safety import positivity
from liepost.questions.safety.falsify.simulation import holes
from liepost.questions.safety.prove import barriers, energies, periods, signs
from liepost.questions.safety.prove.barriers import Attempt
from liepost.questions.safety.prove.generic import generic_invariants
from liepost.questions.safety.prove.knowledge import Knowledge
from liepost.runtime.progress import report


def _subsystems(known: Knowledge, goal: int) -> list[frozenset[str]]:
    """Return the closed subsystems that hold some of a goal's constraints, smallest first."""
    flow, region = known.flow, known.region()
    groups = [c.polynomial.variables for c in known.goals[goal]] + [variables_in(known.goals[goal])]
    closed = {frozenset(known.subsystem(known.atoms.leaves(g) | (g & known.names))) for g in groups}
    bounded = variables_in(flow.always.constraints)
    clocks = {v for v, rate in flow.field.items() if rate.is_constant and v in bounded}
    closed |= {names | clocks for names in closed}
    closed.add(frozenset(known.coupled(frozenset().union(*closed))))
    closed |= {
        frozenset(known.subsystem(region.connected(names) & known.names)) for names in closed
    }
    return sorted(filter(None, closed), key=lambda names: (len(names), sorted(names)))


def _relevant(known: Knowledge) -> list[frozenset[str]]:
    return list(dict.fromkeys(n for goal in known.open_goals for n in _subsystems(known, goal)))


def _both_signs(polynomials: Iterable[Polynomial]) -> list[Polynomial]:
    return [side for p in dict.fromkeys(polynomials) for side in (p, -p)]


def _add_equations(known: Knowledge, members: list[Polynomial]) -> bool:
    """Prove these equations, less those that a jump breaks. Tell whether any was added."""
    new = [p for p in members if not known.knows(p)]
    while new:
        step = equations.equations_step(
            known.flow, known.start.constraints, known.facts.constraints, new
        )
        if step is None:
            break
        if len((kept := known.with_jumps(step)).members) == len(step.members):
            known.add(kept)
            return True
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
        _note(known, "algebraic invariants", degree)
        generators, closure = generic_invariants(flow, known.initial, set(names), degree)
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
    flow, before = known.flow, len(known.steps)
    for c in flow.remembered(known.case) if invariants else ():
        p = c.relation != "=" and equations.without_ghosts(flow, c.polynomial, invariants)
        if p and p.variables & flow.field.keys() and not known.knows(p):
            _add_sign(known, p, thorough=False)
    return len(known.steps) > before and known.conclude((0, 2))


def _add_sign(known: Knowledge, p: Polynomial, thorough: bool) -> bool:
    """Prove that p keeps its sign, unless that was tried before. Tell whether it was added."""
    attempt = (p, thorough, len(known.steps))
    if known.clock.is_up or attempt in known.attempts:
        return False
    known.attempts.add(attempt)
    if step := signs.keeps_sign(known, p, thorough):
        known.add(step)
    return bool(step)


def _by_levels(known: Knowledge, functions: Iterable[Polynomial], must_fall: bool) -> bool:
    """Prove upper bounds on functions; with `must_fall`, only on those that never rise."""
    before, has_ghosts = len(known.steps), False
    for v in functions:
        if must_fall and not known.seems_true(-known.flow.derivative(v)):
            continue
        levels = dict.fromkeys(energies.levels(known, v, must_fall))
        new = takewhile(lambda p: not known.knows(p), levels)
        true_at_first = (p for p in new if signs.initially(known, p))
        # A level that is close to one that has failed seldom does better.
        stop, stride = (3, 1) if must_fall else (5, 2)
        for p in islice(true_at_first, 0, stop, stride):
            if _add_sign(known, p, thorough=True):
                has_ghosts |= any(map(known.flow.is_ghost, p.variables))
                break
    if len(known.steps) == before:
        return False
    largest = tuning.SAFETY_LARGEST_BARRIER_BLOCK
    return known.conclude((0,), has_ghosts, largest) or _by_signs(known, 0, thoroughly=True)


def _members(known: Knowledge) -> set[Polynomial]:
    return {m.polynomial for step in known.steps for m in step.members}


def _carry(known: Knowledge, carried: list[Polynomial], hopes: list[Polynomial]) -> bool:
    """Prove carried conditions one by one, until all the hopes follow and close the goals."""
    for p in carried:
        if not known.knows(p) and _add_sign(known, p, True):
            for q in hopes:
                if q not in _members(known):
                    _add_sign(known, q, True)
            if _members(known).issuperset(hopes) and known.conclude():
                return True
    return False


def _by_periods(known: Knowledge) -> bool:
    """Prove a controller's loop invariants together with what holds through its period."""

    def plausible(
        polynomials: Iterable[Polynomial], trusted: Container[Polynomial] = ()
    ) -> list[Polynomial]:
        varying = (p for p in _both_signs(polynomials) if p.variables & known.flow.field.keys())
        usable = dict.fromkeys(filter(known.flow.is_differentiable, varying))
        return [p for p in usable if not known.knows(p) and (p in trusted or known.seems_true(p))]

    if not (carried := plausible(periods.candidates(known))):
        return False
    _note(known, "conditions carried through a period")
    for p in plausible(periods.clocks(known.flow)):
        _add_sign(known, p, True)
    # Simulated jumps overshoot a little, so the goals' own polynomials need not seem true.
    hopes = plausible(periods.stated(known), {-c.polynomial for goal in known.goals for c in goal})
    hopes = [p for p in hopes if signs.initially(known, p)]
    facts, steps = known.facts, list(known.steps)
    while not known.clock.is_up:
        known.hoped = [Constraint(p, ">=") for p in hopes]
        if _carry(known, carried, hopes):
            return True
        if (proved := _members(known)).issuperset(hopes):
            return known.steps != steps and _by_signs(known, 0, thoroughly=True)
        hopes = [p for p in hopes if p in proved]
        known.facts, known.steps, known.hoped = facts, list(steps), []
        known.attempts.clear()
    return False


def _by_energies(known: Knowledge) -> bool:
    """Prove that energies keep their level, or never rise above one."""
    _note(known, "energies")
    found = [p for names in _relevant(known) for p in energies.energies(known, names)]
    if _add_equations(known, list(energies.hidden_levels(known, found))):
        # Such a level may be a separatrix, on which an angle only tends to 0 or pi.
        for name in (c for c, k in known.atoms.conics(known.flow.flow_atoms).values() if k == 1):
            for p in _both_signs([Polynomial.variable(name)]):
                _add_sign(known, p + 1, thorough=True)
        if known.conclude() or _by_signs(known, 1):
            return True
    return _by_levels(known, _both_signs(found), must_fall=True)


def _by_lyapunov_functions(known: Knowledge) -> bool:
    _note(known, "Lyapunov functions")
    found = (
        p for names in _relevant(known) for p in energies.lyapunov_functions(known, names, True)
    )
    return _by_levels(known, dict.fromkeys(found), must_fall=False)


def _by_ranges(known: Knowledge) -> bool:
    _note(known, "bounds on single variables")
    names = frozenset().union(*_relevant(known))
    states = _both_signs(Polynomial.variable(v) for v in known.flow.state if v in names)
    return any(_by_levels(known, states, must_fall=False) for _ in range(2))


def _field(known: Knowledge, names: frozenset[str]) -> dict[str, Polynomial]:
    return {
        v: rate.substitute(known.fixed_constants)
        for v, rate in known.flow.field.items()
        if v in names
    }


def _with_decimals(known: Knowledge, p: Polynomial) -> Iterator[Polynomial]:
    """Yield p with numbers such as pi rounded down, and then with them rounded up."""
    numbers = [v for v in p.variables if not known.atoms.leaves([v])]
    ends = {v: Ranges((), known.atoms).of(Polynomial.variable(v)).ends for v in numbers}
    for k, side in enumerate((-1, 1) if ends and all(map(all, ends.values())) else ()):
        values = {v: Fraction(pair[k] or 0) for v, pair in ends.items()}
        yield p.substitute(
            {v: ONE * side * rounded_up(side * x, abs(x), 3) for v, x in values.items()}
        )


def _sign_candidates(known: Knowledge, effort: int) -> list[Polynomial]:
    """Return the problem's polynomials, and with `effort` Darboux ones, that seem >= 0."""
    flow, dynamics = known.flow, known.flow.dynamics
    subsystems = _relevant(known)
    names = frozenset().union(*subsystems)
    field = _field(known, names)
    switching = [case for jump in flow.jumps for case in flow.normal_cases(jump.guard)]
    switching += (case for part in flow.domain.alternatives for case in part)
    own = [
        c.polynomial.substitute(known.fixed_constants)
        for case in (known.initial, *known.goals, *switching)
        for c in case
    ]
    own += (q for p in own[:] for q in _with_decimals(known, p))
    found = [*map(Polynomial.variable, field), *own, *field.values()]
    smooth = [part for part in subsystems if not any(map(flow.is_abrupt, part))]
    for part in (_field(known, part) for part in smooth if effort):
        found += darboux_polynomials(dynamics, part, effort)
        found += (
            p for basis in eigenpolynomials(dynamics, part, 2 * effort).values() for p in basis
        )
    parts = (f for p in found for f in factors(p, known.order, dynamics.backend.ring))
    usable = [
        p
        for p in known.order.distinct(parts)
        if p.variables <= names | set(dynamics.symbols.constants)
        and p.variables & field.keys()
        and p.degree <= 6
    ]
    usable += (p for p in holes(flow, flow.domain.constraints) if p.variables & field.keys())
    both = _both_signs(filter(flow.is_differentiable, usable))
    return [p for p in both if not known.knows(p) and known.seems_true(p)][: tuning.SAFETY_SIGNS]


def _by_positivity(known: Knowledge, must_settle: bool) -> bool:
    """Prove the signs that show in the terms. With `must_settle`, only if no goal then remains."""
    group = positivity.lasting_signs(known.flow, known.start)
    if must_settle and positivity.not_excluded(known.start, group, known.goals):
        return False
    if step := signs.positivity_step(known, group):
        _note(known, "signs that never change")
        known.add(step)
    return bool(step) and known.conclude()


def _by_signs(known: Knowledge, effort: int, thoroughly: bool = False) -> bool:
    """Prove signs of candidates one by one, each with the help of the earlier ones."""
    _note(known, "signs that never change")
    pending = _sign_candidates(known, effort)
    for thorough in (False, True, True) if effort or thoroughly else (False,):
        before = len(known.steps)
        pending = [p for p in pending if not _add_sign(known, p, thorough)]
        if thorough and len(known.steps) == before:
            if step := signs.keep_signs_together(known, [p for p in pending if p.degree <= 2]):
                known.add(step)
            return bool(step) and known.conclude((0, 2))
        if len(known.steps) > before and known.conclude((0, 2) if effort else (0,)):
            return True
    return False


def _attempts(
    known: Knowledge, goal: int, names: frozenset[str], is_close: bool
) -> Iterator[tuple[float, Attempt]]:
    """Yield barrier searches with their estimated costs. With `is_close`, each has a ball."""
    flow, region, modes = known.flow, known.region(), barriers.mode_variables(known)
    usable = (v for v in names if v not in modes and flow.is_differentiable(Polynomial.variable(v)))
    free = tuple(v for v in known.order.descending(usable) if v not in region.lifter.solved)
    moving = tuple(v for v in free if not flow.is_constant(v))
    plain = tuple(v for v in moving if v not in known.atoms)
    # Where the time only drives functions such as cos(t), these act as bounded disturbances.
    stated = variables_in((*flow.always.constraints, *known.goals[goal]))
    timed = [] if flow.time in stated | variables_of(flow.field.values()) else [flow.time]
    plain, timed_too = tuple(v for v in plain if v not in timed), plain
    if not plain:
        return
    unit = barriers.typical_rate(known, plain)
    balls = [None, *filter(None, (barriers.ball_around(known, plain, room) for room in (1.1, 1.6)))]
    if is_close:
        balls = [*barriers.tilted_balls(known, names, plain), *balls[1:2]]
    is_smooth = not any(map(flow.is_abrupt, names))
    for variables, degree in product(
        dict.fromkeys([plain, timed_too, moving, free]), tuning.SAFETY_BARRIER_DEGREES
    ):
        size = barriers.flow_shape(known, Attempt(goal, names, variables, degree, ONE), region).size
        if size > tuning.SAFETY_LARGEST_BARRIER_BLOCK:
            continue
        is_cheap = is_smooth and degree in (1, 2, 4)
        exact = eigenpolynomials(flow.dynamics, _field(known, names), degree) if is_cheap else {}
        rates = [c for c, basis in exact.items() if len(basis) > 1]
        rates += (r * unit for r in tuning.SAFETY_BARRIER_RATES)
        ways = (True, False) if flow.jumps else (True,)
        for (b, ball), (r, rate), carries in product(
            enumerate(balls), enumerate(dict.fromkeys(rates)), ways
        ):
            if not (ball and (degree % 2 or rate > 0)):
                cost = (
                    (200 + size**3)
                    * (1 + r)
                    * (1 + b / 2)
                    * (1 + degree % 2)
                    * (2 - carries + is_close)
                )
                yield cost, Attempt(goal, names, variables, degree, ONE * rate, ball, carries)


def _by_barriers(known: Knowledge, least: float, most: float) -> bool:
    """Try the barrier searches whose costs lie in this range, cheapest first."""
    views, close = [known], known.close_up()
    if all(
        close.frame.get(v, (0, inf))[1] <= known.frame.get(v, (0, 0))[1] for v in known.flow.state
    ):
        views.append(close)
    attempts = [
        (cost, attempt, view)
        for view in views
        for goal in known.open_goals
        for names in _subsystems(known, goal)
        for cost, attempt in _attempts(view, goal, names, view is close)
    ]
    for cost, attempt, view in sorted(attempts, key=lambda item: item[0]):
        if least <= cost < most and attempt.goal in known.open_goals and not known.clock.is_up:
            _note(known, "barriers", attempt.degree)
            view.facts = known.facts
            if found := barriers.find_barrier(view, attempt):
                known.add(found[0])
                known.conclusions[attempt.goal] = found[1]
                if known.conclude():
                    return True
    return False


def _note(known: Knowledge, method: str, degree: int = 0) -> None:
    report(f"safety: {method}" + (f" of degree {degree}" if degree else ""))
    known.tried[method] = max(known.tried.get(method, 0), degree)
    known.on_progress()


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
        lambda: is_plant and (_by_lyapunov_functions(known) or _by_ranges(known)),
        lambda: _by_barriers(known, 0, cheap),
    ]
    later: list[Callable[[], bool]] = [
        lambda: _by_signs(known, 2),
        lambda: _by_equations(known, 4),
        lambda: not is_plant and (_by_lyapunov_functions(known) or _by_ranges(known)),
        lambda: _by_barriers(known, cheap, inf),
        lambda: known.conclude((2, 4), True, tuning.SAFETY_LARGEST_BARRIER_BLOCK),
    ]
    stages = later if is_thorough else first
    return not known.open_goals or any(not known.clock.is_up and stage() for stage in stages)
