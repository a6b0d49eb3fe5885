"""Candidate invariants for a controller that acts at least once in every period.

A clock is reset at each action, and the domain bounds it. Where the Lie series of a polynomial
ends, it gives the polynomial's value at any other time of the period. So a condition can be
carried forward to the end of the period, and a guard back to the last action.
"""

from collections.abc import Iterator
from itertools import chain
from math import factorial

from liepost import tuning
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.dynamics.system import Jump
from liepost.questions.safety.prove.knowledge import Knowledge
from liepost.statements.flow import Flow


def _later(flow: Flow, p: Polynomial, duration: Polynomial) -> Polynomial | None:
    """Return the value of p after this time, or None unless its Lie series ends."""
    total = ZERO
    for k in range(tuning.SAFETY_LIE_TERMS):
        if not flow.is_differentiable(p):
            return None
        total, p = total + p * duration**k / factorial(k), flow.derivative(p)
        if not p:
            return total
    return None


def _only_after(flow: Flow, jump: Jump) -> Polynomial:
    """Return a polynomial that the other jumps make 0, by the constants that they assign."""
    factors = {
        Polynomial.variable(name) - other.assignments[name]
        for name, value in jump.assignments.items()
        for other in flow.jumps
        if not flow.field[name]
        and other.assignments.get(name, value) != value
        and flow.system.is_fixed(other.assignments[name])
    }
    return Polynomial.product(sorted(factors, key=flow.dynamics.notation.write))


def clocks(flow: Flow) -> list[Polynomial]:
    """Return the variables that have the rate 1, and that some jump resets to 0."""
    reset = {v for jump in flow.jumps for v, value in jump.assignments.items() if not value}
    return [Polynomial.variable(v) for v in flow.state if v in reset and flow.field[v] == ONE]


def stated(known: Knowledge) -> list[Polynomial]:
    """Return the inequalities of the precondition and the goals: the usual loop invariants."""
    flow = known.flow
    guards = [c for j in flow.jumps for case in flow.normal_cases(j.guard) for c in case]
    given = [c for c in known.case if all(c[:2] != guard[:2] for guard in guards)]
    found = [c.polynomial for c in chain(given, *known.goals) if c.relation != "="]
    # Where the guards say v^2/b <= d, that form serves better than v^2 <= b*d.
    inner = flow.atoms.within(variables_of(c.polynomial for c in guards))
    for name in flow.atoms.denominators(inner):
        if flow.atoms.sign_of(w := Polynomial.variable(name)):
            divided = (flow.atoms.simplified(p * w) for p in found)
            found = [
                q if sum(name in m for m in q.terms) == 1 < len(q) else p
                for p, q in zip(found, divided, strict=True)
            ]
    return found


def candidates(known: Knowledge) -> Iterator[Polynomial]:
    """Yield stated conditions carried to the period's end, and guards carried back."""
    flow = known.flow
    for clock in clocks(flow):
        bounds = (c.polynomial for c in flow.domain.constraints if c.relation in (">", ">="))
        for bound in (p for p in bounds if p.degree == 1 and clock.variables <= p.variables):
            rest = bound / -bound.terms[min(clock.terms)]
            if flow.system.is_fixed(rest + clock):
                yield from filter(None, (_later(flow, p, rest) for p in stated(known)))
        for jump in flow.jumps:
            guards = (c.polynomial for case in flow.normal_cases(jump.guard) for c in case)
            unchanged = (p for p in guards if p.variables.isdisjoint(jump.assignments))
            for before in filter(None, (_later(flow, p, -clock) for p in unchanged)):
                yield before * _only_after(flow, jump)
