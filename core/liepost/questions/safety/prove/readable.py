"""The invariants of a proof, in the user's terms and in their shortest form."""

from collections.abc import Sequence
from math import comb

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint, equations_in
from liepost.algebra.polynomial import Polynomial, magnitude, variables_of
from liepost.algebra.span import combine
from liepost.algebra.template import monomials
from liepost.questions.certificates.cofactors import Lifter
from liepost.statements.flow import Flow, ghost


def _conserved(flow: Flow, case: Case, equations: Sequence[Polynomial]) -> list[Polynomial]:
    """Return I - I(0), for the polynomial first integrals I in these equations' variables."""
    values = flow.initial_values(case)
    fixed = {v: p for v, p in values.items() if flow.is_constant(v) and p.is_constant}
    field = {v: rate.substitute(fixed) for v, rate in flow.field.items()}
    names = sorted(v for v in variables_of(equations) if not flow.is_ghost(v))
    degree = max(p.degree for p in equations)
    if 3 * comb(len(names) + degree, degree) > tuning.SAFETY_LARGEST_TEMPLATE:
        return []
    basis = [Polynomial({m: 1}) for m in monomials(names, degree, least=1)]
    backend, found = flow.dynamics.backend, []
    for relation in backend.linear.relations([p.terms for p in backend.ring.derive(basis, field)]):
        first = flow.atoms.substitute(integral := combine(relation, basis), values)
        found.append(integral - flow.remembered((Constraint(first, "="),))[0].polynomial)
    return sorted(filter(None, found), key=len)


def _shortest(flow: Flow, case: Case, equations: list[Polynomial]) -> list[Polynomial]:
    """Replace each equation by a shorter one that says the same, given the others."""

    def implies(facts: list[Polynomial], p: Polynomial) -> bool:
        return Lifter(facts, flow.dynamics.order).lift(p, most_pairs=0) is not None

    is_worthwhile = 1 < len(equations) <= tuning.SAFETY_SIGN_GROUP and max(map(len, equations)) > 3
    candidates = _conserved(flow, case, equations) if is_worthwhile else []
    for i, p in enumerate(equations):
        others = equations[:i] + equations[i + 1 :]
        for q in [q for q in candidates if len(q) < len(p) and q.degree == p.degree][:6]:
            if implies([*others, q], p) and implies([*others, p], q):
                equations[i] = q
                break
    return equations


def _in_users_terms(flow: Flow, p: Polynomial) -> Polynomial:
    """Write ghosts as initial values: that of cos(q) becomes cos(q(0)) if the origin is 0."""
    origin = flow.dynamics.notation.write(flow.system.origin[0])
    first = {v: Polynomial.variable(f"{v}({origin})") for v in (*flow.state, *flow.inputs)}
    first[flow.time] = flow.system.origin[0]
    names = (v for v in (*flow.field, *flow.inputs) if ghost(v) in p.variables)
    return p.substitute(
        {ghost(v): flow.atoms.substitute(Polynomial.variable(v), first) for v in names}
    )


def _written(flow: Flow, c: Constraint) -> str:
    """Write a constraint, scaled so that its numbers are as short as they can be."""
    p, notation = _in_users_terms(flow, c.polynomial), flow.dynamics.notation
    if c.relation == "=":
        return notation.equation(notation.order.primitive(p))
    relation: str = c.relation
    if p.terms[notation.order.leading(p)] < 0:
        p, relation = -p, relation.replace(">", "<")
    scales = [p.content, *sorted(magnitude(x) for m, x in p.terms.items() if m and len(p) <= 6)]
    return min((notation.equation(p / scale, relation) for scale in scales), key=len)


def readable(flow: Flow, case: Case, statements: Sequence[Constraint]) -> list[str]:
    """Write the invariants that a proof from this initial case has established."""
    shortest = iter(_shortest(flow, case, equations_in(statements)))
    stated = (Constraint(next(shortest), "=") if c.relation == "=" else c for c in statements)
    return [_written(flow, c) for c in stated if _in_users_terms(flow, c.polynomial).degree]
