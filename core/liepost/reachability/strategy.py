"""The order in which proofs of safety are tried: cheap and readable ones first."""

from collections.abc import Iterator
from fractions import Fraction

from liepost.algebra.polynomial import ONE, Polynomial, Scalar
from liepost.reachability import barriers, signs
from liepost.reachability.barriers import Attempt
from liepost.reachability.darboux import darboux_polynomials, irreducible_parts
from liepost.reachability.equations import equations_step, generic_invariants
from liepost.reachability.identities import variables_in
from liepost.reachability.knowledge import Knowledge
from liepost.running.progress import report

_LARGEST_BLOCK = 66
_MOST_SIGNS = 40
_RATES: tuple[Scalar, ...] = (-1, 0, Fraction(-1, 8), -4, 1, Fraction(-1, 32))


def _subsystems(known: Knowledge, goal: int) -> list[frozenset[str]]:
    """The closed subsystems that see some of a goal's constraints, the smallest first."""
    groups = [c.polynomial.variables for c in known.goals[goal]] + [variables_in(known.goals[goal])]
    closed = {frozenset(known.subsystem(known.atoms.leaves(g) | (g & known.names))) for g in groups}
    timed = known.flow.time in variables_in(known.flow.always)
    clocks = {
        v
        for v, rate in known.flow.field.items()
        if rate.is_constant and v in variables_in(known.flow.always)
    }
    closed |= {names | clocks for names in closed if clocks or timed}
    closed |= {
        frozenset(known.subsystem(known.region().connected(names) & known.names))
        for names in closed
    }
    return sorted(filter(None, closed), key=lambda names: (len(names), sorted(names)))


def _relevant(known: Knowledge) -> list[frozenset[str]]:
    return list(
        dict.fromkeys(names for goal in known.open_goals for names in _subsystems(known, goal))
    )


def _by_equations(known: Knowledge, degree: int) -> bool:
    """The paper's method: equations between a state and its initial state."""
    for names in _relevant(known):
        report(f"safety: invariants of degree {degree}")
        generators, closure = generic_invariants(known.flow, known.initial, set(names), degree)
        have = {c.polynomial for c in known.facts}
        if any(p not in have for p in generators):
            members = (
                generators
                if all(not known.region().into(known.flow.derivative(p)) for p in generators)
                else closure
            )
            step = equations_step(known.flow, known.start, tuple(known.facts), members)
            if step:
                known.add(step)
                if known.conclude((0, 2) if degree > 1 else (0,), with_ghosts=True):
                    return True
    return False


def _sign_candidates(known: Knowledge, darboux_degree: int) -> list[Polynomial]:
    flow, dynamics = known.flow, known.flow.dynamics
    subsystems = _relevant(known)
    names = set().union(*subsystems)
    fixed = {
        v: p
        for v in names
        if flow.is_constant(v)
        and (p := known.region().lifter.eliminate(Polynomial.variable(v))).is_constant
    }
    field = {v: flow.field[v].substitute(fixed) for v in flow.field if v in names}
    own = [c.polynomial.substitute(fixed) for case in (known.initial, *known.goals) for c in case]
    found = [*map(Polynomial.variable, field), *own, *field.values()]
    for part in subsystems:
        found += darboux_polynomials(
            dynamics, {v: p for v, p in field.items() if v in part}, darboux_degree
        )
    usable = [
        p
        for p in irreducible_parts(dynamics, found)
        if p.variables <= names and p.variables & field.keys() and p.degree <= 6
    ]
    have = {c.polynomial / c.polynomial.content for c in known.facts if c.relation in (">", "=")}
    have |= {c.polynomial for step in known.steps for c in (step.members)}
    both = (q for p in usable if flow.is_differentiable(p) for q in (p, -p))
    return [p for p in both if p not in have and known.seems_true(p)][:_MOST_SIGNS]


def _by_signs(known: Knowledge, darboux_degree: int) -> bool:
    """Each proved sign joins the facts, and may let another one be proved."""
    report("safety: signs that never change")
    pending = _sign_candidates(known, darboux_degree)
    for thorough in (False, True, True):
        before = len(known.steps)
        for p in list(pending):
            if known.solvers.seconds_left > 0 and (step := signs.keeps_sign(known, p, thorough)):
                known.add(step)
                pending.remove(p)
        if thorough and len(known.steps) == before:
            if step := signs.keep_signs_together(known, [p for p in pending if p.degree <= 2]):
                known.add(step)
                return known.conclude((0, 2))
            return False
        if len(known.steps) > before and known.conclude((0, 2)):
            return True
    return False


def _attempts(known: Knowledge) -> Iterator[tuple[float, Attempt]]:
    """Barrier searches, each with an estimate of its cost."""
    flow, region = known.flow, known.region()
    for goal in known.open_goals:
        for names in _subsystems(known, goal):
            free = [v for v in known.order.descending(names) if v not in region.lifter.solved]
            moving = tuple(v for v in free if not flow.is_constant(v))
            unit = barriers.typical_rate(known, moving)
            balls = (
                [
                    None,
                    *filter(
                        None, (barriers.ball_around(known, moving, room) for room in (1.1, 1.6))
                    ),
                ]
                if moving
                else []
            )
            for variables in dict.fromkeys([moving, tuple(free)]):
                for degree in (1, 2, 3, 4, 5, 6, 8, 10, 12):
                    for b, ball in enumerate(balls):
                        for r, rate in enumerate(_RATES):
                            attempt = Attempt(
                                goal, names, variables, degree, ONE * (rate * unit), ball
                            )
                            size = barriers.flow_shape(known, attempt, region).size
                            if size <= _LARGEST_BLOCK and not (ball and (degree % 2 or rate > 0)):
                                yield (
                                    (200 + size**3) * (1 + r) * (1 + b / 2) * (1 + degree % 2),
                                    attempt,
                                )


def _by_barriers(known: Knowledge, least: float, most: float) -> bool:
    for cost, attempt in sorted(_attempts(known), key=lambda pair: pair[0]):
        if (
            least <= cost < most
            and attempt.goal in known.open_goals
            and known.solvers.seconds_left > 0
        ):
            report(f"safety: a barrier of degree {attempt.degree}")
            if found := barriers.find_barrier(known, attempt):
                known.add(found[0])
                known.conclusions[attempt.goal] = found[1]
                if known.conclude():
                    return True
    return False


def prove_safe(known: Knowledge) -> bool:
    stages = (
        lambda: known.conclude(),
        lambda: any(_by_equations(known, degree) for degree in (1, 2, 3)),
        lambda: _by_signs(known, 1),
        lambda: _by_barriers(known, 0, 12_000),
        lambda: _by_equations(known, 4),
        lambda: _by_signs(known, 2),
        lambda: _by_barriers(known, 12_000, float("inf")),
        lambda: known.conclude((2, 4), with_ghosts=True, largest=_LARGEST_BLOCK),
    )
    return any(known.solvers.seconds_left > 0 and stage() for stage in stages)  # type: ignore[no-untyped-call]
