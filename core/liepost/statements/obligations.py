"""The side conditions that a proof must establish, as sets of states that it must show empty."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import product

from liepost import limits
from liepost.algebra.conditions import Case, Constraint, cases, constraints_in, mapped, negation
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, Scalar, variables_of
from liepost.checker.arithmetic import RejectedError
from liepost.dynamics.system import Jump
from liepost.errors import UndefinedError
from liepost.statements.bounds import Ranges
from liepost.statements.facts import Facts
from liepost.statements.flow import Flow


def _near_zero(p: Polynomial, margin: Scalar) -> list[Constraint]:
    return [Constraint(p + margin, ">="), Constraint(-p + margin, ">=")]


def _is_presumed(flow: Flow, need: Constraint, initial: Case, value: Polynomial) -> bool:
    """Tell whether the need is on free constants or a claim's free variables, and so assumed."""
    atoms, values = flow.atoms, flow.initial_values(initial)
    is_constant = all(map(flow.is_constant, need.polynomial.variables))
    asked = (c.regular.mapped(flow.dynamics.jets.normal) for c in flow.system.question_conditions)
    if not is_constant and not any(c[:2] == need[:2] for c in asked if flow.claims):
        return False
    others = variables_of(atoms.substitute(c.polynomial, values) for c in initial)
    if is_constant:
        others |= variables_of(c.polynomial for c in constraints_in(flow.system.domain))
    leaves = atoms.leaves(value.variables)
    may_hold = any(map(need.allows, Ranges((), atoms).signs(value)))
    return may_hold and bool(leaves) and leaves.isdisjoint(atoms.leaves(others))


def at_the_start(flow: Flow, initial: Case, margin: Scalar) -> Iterator[tuple[Constraint, Facts]]:
    """Yield each need that is not evident in an initial case, with the states that break it.

    The atoms in a need are those of inner operations, whose own needs are established too.
    """

    @cache
    def starting(case: Case, defined: Case, doubtful: frozenset[str]) -> Facts:
        stated = (*defined, *flow.with_values(case, but=doubtful))
        return Facts(flow.atoms, (c for c in stated if doubtful.isdisjoint(c[0].variables)))

    for need in flow.needs:
        case, doubtful = flow.prior_to(need, initial), flow.atoms_resting_on(need) | flow.unwritten
        start = starting(case, flow.prior_to(need, flow.defined.constraints), doubtful)
        with suppress(UndefinedError):
            value = flow.atoms.substitute(need.polynomial, flow.initial_values(case))
            is_evident = any(map(start.ranges.show, (need, need._replace(polynomial=value))))
            if is_evident or _is_presumed(flow, need, initial, value):
                continue
        broken = start + flow.with_atoms([need.negated()])
        if not is_evidently_empty(broken, broken.constraints):
            yield need, broken + filter(broken.ranges.show, _near_zero(need.polynomial, margin))


def _near_pole(flow: Flow, pole: Constraint, margin: Scalar) -> Iterator[tuple[Constraint, Case]]:
    """Yield the states near a pole, for each branch of the switches, with its edges."""
    atoms = flow.atoms
    inner = filter(flow.is_abrupt, atoms.within(pole.polynomial.variables))
    steps = atoms.steps(inner)
    limits.CASES.check(2 ** len(steps))
    for choice in product((ZERO, ONE), repeat=len(steps)):
        values = dict(zip(steps, choice, strict=True))
        try:
            p = atoms.substitute(pole.polynomial, values)
            sides = [atoms.substitute(q * (values[s] * 2 - 1), values) for s, q in steps.items()]
        except UndefinedError:
            # An inner operation is undefined there, and has a pole of its own.
            continue
        floors = {a for a, switch in atoms.switches(p.variables).items() if not switch.is_binary}
        if all(map(flow.is_constant, p.variables - floors)):
            continue
        if any(atoms.is_switching(v) and not flow.is_constant(v) for v in p.variables):
            raise _abrupt(flow, pole)
        near = [*(Constraint(q, ">=") for q in sides), *_near_zero(p, margin)]
        yield pole._replace(polynomial=p), flow.with_atoms(near)


def _abrupt(flow: Flow, need: Constraint) -> RejectedError:
    written = flow.dynamics.notation.constraint(need)
    return RejectedError(f"the equations need {written}, which can fail abruptly")


def along_the_flow(flow: Flow, margin: Scalar) -> Iterator[tuple[Constraint, Case]]:
    """Yield the states where a need's polynomial is near 0, as it is before the need fails."""
    for need in flow.needs:
        names = need.polynomial.variables
        if any(map(flow.is_abrupt, names)):
            raise _abrupt(flow, need)
        if not all(map(flow.is_constant, names)):
            yield need, flow.with_atoms(_near_zero(need.polynomial, margin))
    for pole in flow.poles:
        yield from _near_pole(flow, pole, margin)


def _after_one_jump(flow: Flow, jump: Jump) -> Iterator[tuple[Constraint, Case]]:
    # Claims hold only for as long as the equations are defined, and their answer says so.
    wanted = [(c.regular, c.defined) for c in flow.conditions if not flow.claims]
    wanted += ((c, c) for c in flow.needs)
    for name, condition in wanted:
        if any(map(flow.is_abrupt, name.polynomial.variables)):
            continue
        try:
            moved = mapped(condition, lambda p: flow.after(p, jump))
        except UndefinedError:
            # An inner operation is undefined there, and has a condition of its own.
            continue
        for broken in cases(negation(moved)) if moved != condition else ():
            domain = flow.domain.only(flow.prior_to(name, flow.domain.constraints))
            landing = flow.facts_after(domain, jump).constraints
            for guard in flow.guard_cases(jump):
                yield name, (*guard, *landing, *flow.with_atoms(broken))


def after_jumps(flow: Flow) -> Iterator[tuple[Constraint, Case]]:
    """Yield the states from which a jump would land where the equations or the needs fail."""
    for jump in flow.jumps:
        yield from _after_one_jump(flow, jump)


def is_evidently_empty(known: Facts, goal: Case) -> bool:
    return any(known.ranges.show(c.negated()) for c in goal)


def unsafe_starts(flow: Flow) -> list[Case]:
    """Return the states that the model calls unsafe, whatever its initial set and flow are."""
    return [
        flow.with_atoms(case)
        for condition in flow.system.unsafe_starts
        for case in flow.signed_cases(condition)
    ]
