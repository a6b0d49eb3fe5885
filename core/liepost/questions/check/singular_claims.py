"""`check` at a singular origin of an ODE, where exactly one power series fits the data.

Away from the origin the equations are solved, and some derivative of a claim p is a combination of
the lower ones. So along the series, p obeys a linear ODE. The first term of p that is not 0 has a
root of that ODE's indicial equation as its order, and finitely many terms decide whether p is 0.
"""

from contextlib import suppress
from math import factorial
from typing import Any

from liepost import tuning
from liepost.algebra.conditions import constraints_in, equations_in
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.algebra.roots import univariate
from liepost.differential.division import Division
from liepost.dynamics.solved import Dynamics
from liepost.errors import UndefinedError
from liepost.initial_set.singularities import SingularStateError, check_origin
from liepost.language.notes import assuming
from liepost.questions.certificates.cofactors import Lifter
from liepost.questions.check.result import Check
from liepost.questions.check.witness import failing_derivative
from liepost.questions.series.frobenius import Fit, Frobenius, NotUniqueError
from liepost.questions.series.indicial import INDEX, falling_power, last_whole_root
from liepost.translate.freezing import freeze
from liepost.translate.system import System


def _pole_order(method: Frobenius, fit: Fit, equation: Polynomial) -> int | None:
    """Return the most by which the linearised equation lowers a power of t - t0 along the fit."""
    table, derivatives = method.table(fit), method.symbols.derivatives
    drops = (
        derivatives[name].orders[0] - k
        for name, partial in method.atoms.gradient(equation).items()
        if name in derivatives
        for k in range(tuning.SINGULAR_CLAIM_POLE_ORDERS)
        if not method.dynamics.vanishes(table.coefficient(partial, (k,)) or ZERO)
    )
    return max(drops, default=None)


def _stands_alone(method: Frobenius, fit: Fit, order: int) -> bool:
    """Tell whether the point is regular singular, and no other power of t - t0 tends to 0 there.

    Otherwise the data would also fit solutions like sqrt(t) or exp(-1/t).
    """
    exponents = fit.indicial.exponents if fit.indicial else ZERO
    if len(exponents.coefficients_in(INDEX)) != order + 1:
        return False
    # The indicial equation misses a stronger pole in a nonlinear term, as in t*x' = x^3/t - x.
    anywhere = Fit({}, [], [])
    for equation in method.equations:
        if _pole_order(method, fit, equation) != _pole_order(method, anywhere, equation):
            return False
    for factor in method.division.doubtful_factors(exponents):
        if INDEX in factor.variables:
            if len(factor.variables) > 1 or factor.degree > 2:
                return False
            *lower, top = univariate(factor)
            is_whole = factor.degree == 1 and (lower[0] / top).denominator == 1
            if not is_whole and any(c * top < 0 for c in lower):
                return False
    return True


def _linear_equation(dynamics: Dynamics, claim: Polynomial) -> list[Polynomial] | None:
    """Return coefficients a[k] without denominators, such that the sum of a[k] * D^k claim is 0."""
    derivatives = [dynamics.jets.normal(claim)]
    for _ in range(tuning.SINGULAR_CLAIM_MOST_DERIVATIVES):
        top = dynamics.jets.derive(derivatives[-1], 0)
        names = variables_of([top, *derivatives, *dynamics.implicit])
        known = [*derivatives, *dynamics.identities(names).generators, *dynamics.implicit]
        if dynamics.ideal(known).contains([top]):
            multiples = Lifter(known, dynamics.order).lift(top, tuning.SINGULAR_CLAIM_MOST_PAIRS)
            if multiples is None:
                return None
            marks = {p: Polynomial.variable(f"#{k}") for k, p in enumerate(derivatives)}
            lower = Polynomial.dot((marks.get(m.equation, ZERO), m.cofactor) for m in multiples)
            cleared = dynamics.atoms.numerator(Polynomial.variable(f"#{len(derivatives)}") - lower)
            gradient = cleared.gradient()
            return [gradient.get(f"#{k}", ZERO) for k in range(len(derivatives) + 1)]
        derivatives.append(top)
    return None


def _deciding_order(
    dynamics: Dynamics, method: Frobenius, fit: Fit, claim: Polynomial, most: int
) -> int | None:
    """Return an order such that the claim is 0 if its series is 0 through that order."""
    coefficients = _linear_equation(dynamics, claim)
    if not coefficients or (top := method.valuation(coefficients[-1], fit, most)) is None:
        return None
    table, index = method.table(fit), Polynomial.variable(INDEX)
    for shift in range(1 - len(coefficients), top + 1):
        indicial = Polynomial.dot(
            (table.coefficient(a, (shift + k,)) or ZERO, falling_power(index, k))
            for k, a in enumerate(coefficients)
            if shift + k >= 0
        )
        if not dynamics.vanishes(indicial):
            factors = method.division.doubtful_factors(dynamics.atoms.simplified(indicial))
            roots = [last_whole_root(method.division, f, 0) for f in factors]
            return None if None in roots else max(filter(None, roots), default=0)
    return None


def _witness(
    method: Frobenius, fit: Fit, text: str, claim: Polynomial, order: int, term: Polynomial
) -> dict[str, Any]:
    (function,), write = method.functions, method.system.notation.write
    return failing_derivative(method.system, text, claim, [order]) | {
        "value": write(term * factorial(order)),
        "state": {function: write(method.value(Polynomial.variable(function), fit))},
    }


def _verdict(dynamics: Dynamics, claims: dict[str, Polynomial], order: int) -> Check | None:
    system, atoms, most = dynamics.system, dynamics.atoms, tuning.SINGULAR_CLAIM_ORDERS
    # A truncated series is refuted by its next terms, and would swell in the search for a proof.
    most += min(max(p.degree for p in claims.values()), most)
    method = Frobenius(Division(system, dynamics.backend))
    fit = method.solve(most + order)
    method.check_atoms(dynamics.written_atoms, fit)
    denominators = atoms.denominators(dynamics.flow_atoms).values()
    divisors = map(atoms.numerator, [*denominators, *dynamics.divisors])
    orders = (method.valuation(p, fit, most) for p in divisors if not system.is_fixed(p))
    if not _stands_alone(method, fit, order) or None in orders:
        return None
    point = f"{system.independent[0]} = {system.notation.write(system.origin[0])}"
    analytic = assuming(f"the solution is analytic at the singular point {point}")
    notes = (*method.notes(c.regular for c in dynamics.side_conditions), analytic)
    table, is_proved = method.table(fit), True
    # At a regular singular point of one equation the series converges (Maillet, Malgrange).
    is_real = len(method.functions) == 1 and not (
        system.constants
        or system.domain.parts
        or system.model.overapproximates
        or method.families
        or method.unmet(method.assumed, fit)
    )
    for text, written in claims.items():
        claim = atoms.numerator(method.jets.normal(written))
        terms = (atoms.simplified(table.coefficient(claim, (k,)) or ZERO) for k in range(most + 1))
        for k, term in enumerate(terms):
            if not dynamics.vanishes(term):
                if is_real and not method.division.doubtful_factors(term):
                    witness = _witness(method, fit, text, claim, k, term)
                    return Check(status="refuted", witness=witness, notes=notes)
                reason = f"the term of order {k} in {text} is not known to be 0"
                return Check(status="unproved", notes=(*notes, reason))
        last = _deciding_order(dynamics, method, fit, claim, most)
        is_proved = is_proved and last is not None and last <= most
    if is_proved:
        return Check(notes=notes)
    reason = f"the power series obeys the claims through order {most}"
    return Check(status="unproved", notes=(*notes, reason))


def _starts_at_singular_point(dynamics: Dynamics) -> bool:
    """Tell whether the model itself is singular at the origin, and has data for each function."""
    system = System(dynamics.system.model)
    data = equations_in(constraints_in(system.initial))
    alone = freeze(system, dynamics.backend)
    try:
        check_origin(alone, is_regular=True)
    except SingularStateError:
        given = system.functions_in(data)
        return all(f in given or alone.jets.value(f) is not None for f in system.functions)
    return False


def check_at_singular_origin(dynamics: Dynamics, claims: dict[str, Polynomial]) -> Check | None:
    """Judge the claims along the one analytic solution, or return None if others may exist."""
    state = dynamics.jets.parametric()
    is_smooth_ode = len(dynamics.symbols.independent) == 1 and not dynamics.is_hybrid
    if state is None or not (is_smooth_ode and _starts_at_singular_point(dynamics)):
        return None
    with suppress(NotUniqueError, UndefinedError):
        return _verdict(dynamics, claims, len(state))
    return None
