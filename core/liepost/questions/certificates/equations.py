"""Certificate steps for equational invariants, and the invariants of the paper's safety method."""

from collections.abc import Callable, Sequence

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint, equations_in
from liepost.algebra.ideal import Ideal
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.algebra.span import combine
from liepost.algebra.template import monomials
from liepost.checker.proofs import Member, Square, Step, Sum
from liepost.questions.certificates.cofactors import Lifter
from liepost.questions.certificates.membership import cofactors
from liepost.statements.flow import Flow

Refuter = Callable[[Constraint], Sum | None]


def _vanishing(p: Polynomial, lifter: Lifter, refute: Refuter) -> Sum | None:
    """Prove that p lies in the lifter's ideal, in its radical, or in its real radical."""
    if (multiples := lifter.lift(p)) is not None:
        return Sum((), multiples)
    for power in range(1, tuning.SAFETY_HIGHEST_POWER + 1):
        if (multiples := lifter.lift(-(p ** (2 * power)))) is not None:
            return Sum((Square.product(*[p * p] * power),), multiples)
    return refute(Constraint(p, "!="))


def equations_step(
    flow: Flow,
    start: Case,
    known: Case,
    closure: Sequence[Polynomial],
    refute: Refuter = lambda _: None,
) -> Step | None:
    """Prove a closed set of invariants, by finding cofactors for each derivative."""
    order = flow.dynamics.order
    at_start = Lifter(equations_in(start), order, degree=4)
    for attempt in range(2):
        if attempt:  # A Gröbner basis divides its own derivatives without further pairs.
            lasting = filter(flow.is_differentiable, equations_in(flow.always.constraints))
            closure = Ideal([*closure, *lasting], order, flow.dynamics.backend).basis
        lifter = Lifter([*equations_in(known), *closure], order, degree=1 if attempt else 3)
        derivatives = [
            cofactors(flow.derivative(p), lifter, flow.atoms, 400 if attempt else 8)
            for p in closure
        ]
        if all(multiples is not None for multiples in derivatives):
            break
    members = []
    for p, multiples in zip(closure, derivatives, strict=True):
        initially = _vanishing(flow.at_start(p), at_start, refute)
        if initially is None or multiples is None:
            return None
        members.append(Member(p, False, initially, ZERO, Sum((), multiples)))
    return Step("equations", tuple(members))


def lasting_equations(flow: Flow, initial: Case) -> list[Polynomial]:
    """Return the largest set of the initial equations that is closed under differentiation."""
    kept = [
        p
        for p in equations_in(initial)
        if flow.is_differentiable(p) and p.variables & flow.field.keys()
    ]
    fixed = equations_in(flow.always.constraints)
    kept = [p for p in kept if p not in fixed]
    fixed += (p for p in equations_in(initial) if all(map(flow.is_constant, p.variables)))
    while True:
        lifter = Lifter([*fixed, *kept], flow.dynamics.order, degree=3)
        closed = [p for p in kept if lifter.lift(flow.derivative(p), most_pairs=4) is not None]
        if len(closed) == len(kept):
            return kept
        kept = closed


def modes(flow: Flow, initial: Case) -> list[Polynomial]:
    """Return, for each variable with a few constant values, the polynomial with these roots."""
    found, values = [], flow.initial_values(initial)
    for name in (v for v in flow.state if not flow.field[v] and v in values):
        taken = {values[name], *(j.assignments[name] for j in flow.jumps if name in j.assignments)}
        x = Polynomial.variable(name)
        # A jump such as on := 1 - on leads to further values.
        for _ in range(3):
            numbers = {p for p in taken if all(map(flow.is_constant, p.variables))}
            taken |= {p.substitute({name: n}) for p in taken for n in numbers}
        if 1 < len(numbers) <= 4 and all(p in numbers or p.variables == {name} for p in taken):
            found.append(Polynomial.product(x - n for n in numbers))
    return found


def without_ghosts(flow: Flow, p: Polynomial, equations: Sequence[Polynomial]) -> Polynomial | None:
    """Add multiples of the equations to p so that its ghosts cancel, or return None."""
    constants = sorted(
        filter(flow.is_constant, variables_of([p, *equations]) & set(flow.system.constants))
    )
    factors = [Polynomial({m: 1}) for m in monomials(constants, 2 if len(constants) < 4 else 0)]
    columns = [*(f * e for e in equations for f in factors), p]
    ghostly = [{m: c for m, c in q.terms.items() if any(map(flow.is_ghost, m))} for q in columns]
    relations = flow.dynamics.backend.linear.relations(ghostly)
    return next((combine(r, columns) for r in relations if len(columns) - 1 in r), None)
