"""Functional independence. Gradients that are independent at one point are so almost everywhere.

For a rational field the point is rational and the test exact. Atoms are related to their arguments,
so with them the chain rule gives the gradients, and balls or the atoms' identities decide.
"""

from collections.abc import Callable, Sequence
from functools import cache

from liepost.algebra.polynomial import ZERO, Scalar, ratio, variables_of
from liepost.algebra.span import Echelon, add_multiple
from liepost.atoms.identities import are_all_relations_known
from liepost.atoms.real_samples import CertainPivots
from liepost.errors import UnsupportedError
from liepost.questions.integrals.field import Field
from liepost.questions.integrals.flow import ClearedFlow
from liepost.questions.integrals.interior import Point
from liepost.questions.integrals.parts import Angle, Combination, Function, Gradient, gradient


def slopes_at_point(field: Field) -> Callable[[Combination], dict[str, Scalar]]:
    """Return the gradient at the field's random point, with each atom as a variable of its own.

    At a pole it is empty, and so never independent.
    """

    @cache
    def slopes(function: Function) -> tuple[dict[str, Scalar], Scalar]:
        partials, bottom = gradient(function)
        tops = {v: p.evaluate(field.point) for v, p in partials.items() if v not in field.constants}
        return tops, bottom.evaluate(field.point)

    def of(combination: Combination) -> dict[str, Scalar]:
        total: dict[str, Scalar] = {}
        for weight, function in combination:
            tops, bottom = slopes(function)
            if not bottom:
                return {}
            add_multiple(total, ratio(weight.evaluate(field.point), bottom), tops)
        return total

    return of


def true_gradient(flow: ClearedFlow, combination: Combination) -> Gradient:
    """Return the partial derivatives in the state and the time, as polynomials in atoms."""
    total: Gradient = {}
    for weight, function in combination:
        partials, bottom = gradient(function, flow.atoms.gradient)
        varying = {v: p for v, p in partials.items() if not flow.dynamics.notation.is_constant(v)}
        add_multiple(total, weight * flow.atoms.inverse(bottom), varying)
    return total


def _has_exact_zero_test(flow: ClearedFlow, names: set[str]) -> bool:
    """Tell whether a polynomial in these atoms is zero only if their identities say so."""
    roots = [root.radicand for root in flow.atoms.radicals(flow.atoms.within(names)).values()]
    radicands = (flow.ring.factor(p) for p in roots if not p.is_constant)
    return (
        len(roots) <= 1
        and not flow.atoms.within(variables_of(roots))
        and all(power == 1 for found in radicands for _, power in found)
        and are_all_relations_known(flow.atoms, names)
    )


def _by_identities(flow: ClearedFlow, gradients: Sequence[Gradient]) -> list[bool]:
    """Mark the independent gradients, by Gaussian elimination without division."""
    if not _has_exact_zero_test(flow, variables_of(p for g in gradients for p in g.values())):
        raise UnsupportedError(
            "with these functions, integrals needs a backend with ball arithmetic, such as flint"
        )
    pivots: list[tuple[str, Gradient]] = []
    is_new = []
    for row in gradients:
        for name, other in pivots:
            if name in row:
                row = {
                    v: row.get(v, ZERO) * other[name] - other.get(v, ZERO) * row[name]
                    for v in (row.keys() | other.keys()) - {name}
                }
        if pivot := next((v for v in sorted(row) if flow.is_nonzero(row[v])), None):
            pivots.append((pivot, row))
        is_new.append(pivot is not None)
    return is_new


def _at_point(point: Point, gradients: Sequence[Gradient]) -> list[bool]:
    """Mark the gradients that are certainly independent at the point."""
    assert point.balls
    column = {v: j for j, v in enumerate(sorted(set().union(*gradients)))}
    echelon = Echelon(CertainPivots())
    with point.balls.precision():
        return [echelon.add({column[v]: point.value(p) for v, p in g.items()}) for g in gradients]


def _is_defined(flow: ClearedFlow, function: Function) -> bool:
    """Tell whether neither the function's denominator nor an angle's radicand is zero."""
    # An angle is written with the root of its square, which may be zero by an identity.
    if isinstance(function, Angle) and not flow.is_nonzero(function.square):
        return False
    return flow.is_nonzero(gradient(function)[1])


def truly_independent(flow: ClearedFlow, integrals: Sequence[Combination]) -> list[bool]:
    """Mark the integrals that are defined and independent when atoms follow their arguments."""
    if not integrals or (not flow.field_atoms and flow.is_generic):
        return [True] * len(integrals)
    gradients = [
        true_gradient(flow, c) if all(_is_defined(flow, f) for _, f in c) else {} for c in integrals
    ]
    return _at_point(flow.point, gradients) if flow.point else _by_identities(flow, gradients)
