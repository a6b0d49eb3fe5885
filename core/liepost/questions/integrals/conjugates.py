"""Splitting a Darboux polynomial into two conjugate factors, a + s b and a - s b.

Both are Darboux polynomials. Their quotient gives an arctangent where s is imaginary, and powers
with irrational exponents where it is real.
"""

from liepost import tuning
from liepost.algebra.factoring import factors
from liepost.algebra.polynomial import Polynomial, magnitude, ratio
from liepost.algebra.roots import split_root
from liepost.questions.integrals.field import Field
from liepost.questions.integrals.flow import ClearedFlow
from liepost.questions.integrals.parts import Angle, Part, Quotient
from liepost.questions.integrals.polytope import half_support, most_conjugates
from liepost.questions.integrals.undetermined import Solver, compared, undetermined
from liepost.runtime.budget import Budget

_SQUARE, _LABEL = "#square", "#label"


def _tidied(field: Field, a: Polynomial, b: Polynomial, square: Polynomial, p: Polynomial) -> Angle:
    """Return the angle with no square under its root, and no factor common to a and b."""
    square *= ratio(b.content, a.content) ** 2
    a, b = a / a.content, b / b.content
    found = factors(square, field.order, field.ring)
    outside = Polynomial.product(f ** (power // 2) for f, power in found.items())
    inside = Polynomial.product(f for f, power in found.items() if power % 2)
    number = field.quotient(square, outside * outside * inside).constant_term
    root, rest = split_root(magnitude(number), 2)
    a, b = field.coprime([a, b * outside * root])
    content = (a + b * Polynomial.variable(_LABEL)).content
    a, b = (field.order.primitive(q) * ratio(q.content, content) for q in (a, b))
    return Angle(a, b, inside * (rest if number > 0 else -rest), p)


def _part(flow: ClearedFlow, angle: Angle) -> Part | None:
    """Return the angle with its rate; None unless its factors multiply to its norm.

    Where the two factors coincide, the angle's limit b/a takes its place.
    """
    field, (a, b, square, p) = flow.field, angle
    da, db = field.derive([a, b])
    norm_and_rate = field.ring.dot([[(a, a), (-square * b, b)], [(a, db), (-b, da)]])
    scale, rate = field.ring.divide(norm_and_rate, p)
    if not scale or rate is None:
        return None
    if (reduced := flow.reduced(square)).variables <= field.constants:
        square = reduced
    return Part(angle._replace(square=square) if square else Quotient(b, a), rate, scale)


def split(flow: ClearedFlow, p: Polynomial) -> tuple[Part | None, bool]:
    """Return the angle of an irreducible Darboux polynomial, and whether no split is missed."""
    field = flow.field
    most = most_conjugates(field, p)
    if most % 2 or not (template := half_support(field, p)):
        return None, most == 1
    lead = field.coefficients(p).get(tuple(sorted(template[-1] * 2)))
    if lead is None:
        return None, most == 2
    label, square = Polynomial.variable(_LABEL), Polynomial.variable(_SQUARE)
    in_a, a = undetermined("a", template[:-1])
    a += Polynomial({template[-1]: 1})
    budget, is_settled = Budget(tuning.INTEGRALS_WORK_PER_SYSTEM), most == 2
    for size in reversed(range(len(template) - 1)):
        in_b, b = undetermined("b", template[:size])
        b += Polynomial({template[size]: 1})
        solver = Solver(field, [_SQUARE, *in_a, *in_b], budget)
        equations = compared(field, (a * a - square * b * b) * lead - p)
        # A solution comes up to a factor, which the first of these four layers records.
        layers = a * label + b * label**2 + square * label**3 + 1
        for solution in solver.solve(equations, layers):
            found = solution.value.coefficients_in(_LABEL)
            if len(found) == 4 and all(found) and not solution.norm:
                angle = _tidied(field, found[1] * found[0], found[2], found[3] * found[0], p)
                if part := _part(flow, angle):
                    return part, most == 2
        is_settled &= solver.is_exhaustive
    return None, is_settled
