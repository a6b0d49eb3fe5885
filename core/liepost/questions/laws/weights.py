"""Conserved densities of an evolution equation by scaling weight (as in Göktaş and Hereman).

Each weight has finitely many monomials. One whose highest derivative is linear can be integrated
by parts, so only the others are tried as densities. That is also the answer's normal form.
"""

from collections import Counter
from functools import partial

from liepost import limits
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, variables_of
from liepost.algebra.scalings import Grading, scalings
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, option
from liepost.language.symbols import Derivative, Symbols
from liepost.questions.laws import ansatz
from liepost.questions.laws.ansatz import Slot
from liepost.questions.laws.fluxes import FluxSearch
from liepost.questions.laws.scalings import derivation_weights, dimension, equation_terms
from liepost.questions.laws.triviality import solved_axis


def _time_order(dynamics: Dynamics) -> int:
    return max(rule.leader.orders[0] for rule in dynamics.completion.rules)


def scaling(dynamics: Dynamics) -> Grading:
    """Return the one scaling in which a derivative in space weighs 1, and functions over 0."""
    symbols, is_constant = dynamics.symbols, dynamics.notation.is_constant
    time, *space = symbols.independent
    advice = (
        f"use {option('method', 'multipliers')} with {option('degree')} and {option('order')}, "
        "which needs no scaling"
    )

    def refusal(cause: str, hint: str = advice) -> InputError:
        return InputError(f"{option('weight')} needs {cause}", dynamics.system.place, hint)

    if not space:
        raise refusal("a PDE, and this model is an ODE", f"use {option('degree')}, or 'integrals'")
    if solved_axis(dynamics) != 0:
        raise refusal(f"evolution equations, one for a {time}-derivative of each function")
    names = variables_of(rule.value for rule in dynamics.completion.rules)
    if odd := [v for v in names - symbols.derivatives.keys() if not is_constant(v)]:
        raise refusal(f"polynomials in the functions and their derivatives, without {min(odd)}")
    bases, own = symbols.functions + symbols.independent, partial(dimension, symbols)
    homogeneous = equation_terms(dynamics)
    homogeneous.append([(x,) for x in space])
    basis = scalings(homogeneous, bases, dynamics.backend.linear, own)
    if not basis or space[-1] not in basis[-1]:
        raise refusal("a scaling, and these equations have none in which constants weigh 0")
    if len(basis) > 1:
        free = next(iter(basis[0]))
        raise refusal(f"one scaling, and these equations have several: {free} may have any weight")
    grading = Grading({v: -basis[0].get(v, 0) for v in bases}, own)
    for name in dynamics.jets.parametric(_time_order(dynamics)) or ():
        if grading[name] <= 0:
            raise refusal(f"positive weights, and {name} weighs {grading[name]}")
    return grading


def _is_normal(symbols: Symbols, monomial: Monomial) -> bool:
    """Tell whether the monomial is the leading term of no derivative in space."""

    def rank(d: Derivative) -> tuple[object, ...]:
        return sum(d.orders), d.orders, d.function

    *others, top = sorted((symbols.derivatives[v] for v in monomial), key=rank)
    lowered = (top.shifted(i, -1) for i, k in enumerate(top.orders) if i and k)
    return not any(not others or rank(others[-1]) <= rank(d) for d in lowered)


class WeightedMonomials:
    """The monomials in the parametric derivatives that densities up to a weight need."""

    def __init__(self, dynamics: Dynamics, grading: Grading, weight: int) -> None:
        # A flux weighs as much as the density's derivative in time, less one derivative in space.
        self.dynamics, self.shift = dynamics, derivation_weights(dynamics, grading)[0] - 1
        most, hint = weight + max(self.shift, 0), f"lower {option('weight')}"
        limits.DERIVATIVE_ORDER.check(most, hint=hint)
        names = dynamics.jets.parametric(int(most) + _time_order(dynamics)) or []
        self.variables = sorted((w, v) for v in names if (w := grading[v]) <= most)
        self.counts = Counter[Scalar]([0])
        for own, _ in self.variables:
            for total, number in list(self.counts.items()):
                for k in range(1, (most - total) // own + 1):
                    self.counts[total + k * own] += number
        ansatz.check_size(self.count(weight) * len(dynamics.symbols.independent), hint)

    def count(self, weight: int) -> int:
        """Count the monomials that a flux of a density of this weight may have."""
        return sum(number for total, number in self.counts.items() if total <= weight + self.shift)

    def _of(self, weight: Scalar) -> list[Monomial]:
        found = (tuple(sorted(m)) for m in ansatz.multisets(self.variables, weight) if m)
        return sorted(found, key=self.dynamics.order.key)

    def search(self, weight: int, keep_trivial: bool, is_generic: bool) -> FluxSearch:
        """Pose the search for the laws whose densities weigh at most this much."""
        dynamics, symbols = self.dynamics, self.dynamics.symbols
        may_screen = is_generic and not keep_trivial and ansatz.is_dispersive(dynamics)
        slots: list[Slot] = []
        for total in sorted(w for w in self.counts if 0 < w <= weight):
            densities = [m for m in self._of(total) if keep_trivial or _is_normal(symbols, m)]
            if densities and not (may_screen and min(map(len, densities)) > 2):
                for i in reversed(symbols.directions):
                    monomials = self._of(total + self.shift) if i else densities
                    slots += ansatz.monomial_slots(dynamics, i, monomials)
                    if i == 1 and total + self.shift == -1:
                        # The density's rate is a constant, which is the derivative of x.
                        slots.append(Slot(i, Polynomial.variable(symbols.independent[i])))
        return FluxSearch(dynamics, slots, len(slots), keep_trivial)
