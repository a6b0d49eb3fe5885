"""Conserved densities of an evolution equation by scaling weight (as in Göktaş and Hereman).

Each weight has finitely many monomials. One whose highest derivative is linear can be integrated
by parts, so only the others are tried as densities. That is also the answer's normal form.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from liepost import limits
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.algebra.scalings import Grading, scalings
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, option
from liepost.language.symbols import Derivative
from liepost.questions.laws import ansatz
from liepost.questions.laws.ansatz import Slot
from liepost.questions.laws.fluxes import FluxSearch
from liepost.questions.laws.scalings import derivation_weights, dimension, equation_terms
from liepost.questions.laws.triviality import solved_axis


def _refusal(dynamics: Dynamics, cause: str, hint: str = "") -> InputError:
    hint = hint or (
        f"use {option('method', 'multipliers')} with {option('degree')} and {option('order')}, "
        "which needs no scaling"
    )
    return InputError(f"{option('weight')} needs {cause}", dynamics.system.place, hint)


def _time_order(dynamics: Dynamics) -> int:
    return max(rule.leader.orders[0] for rule in dynamics.completion.rules)


def scaling(dynamics: Dynamics) -> Grading:
    """Return the one scaling in which a derivative in space weighs 1, and functions over 0."""
    symbols, notation = dynamics.symbols, dynamics.notation
    if len(symbols.independent) == 1:
        raise _refusal(
            dynamics, "a PDE, and this model is an ODE", f"use {option('degree')}, or 'integrals'"
        )
    if solved_axis(dynamics) != 0:
        time = symbols.independent[0]
        raise _refusal(
            dynamics, f"evolution equations, one for a {time}-derivative of each function"
        )
    names = set().union(*(rule.value.variables for rule in dynamics.completion.rules))
    if odd := sorted(v for v in names - symbols.derivatives.keys() if not notation.is_constant(v)):
        raise _refusal(
            dynamics, f"polynomials in the functions and their derivatives, without {odd[0]}"
        )
    bases, space = [*symbols.functions, *symbols.independent], symbols.independent[1:]
    homogeneous = equation_terms(dynamics)
    homogeneous.append([(x,) for x in space])
    own = partial(dimension, symbols)
    basis = scalings(homogeneous, bases, dynamics.backend.linear, own)
    if not basis or space[-1] not in basis[-1]:
        raise _refusal(
            dynamics, "a scaling, and these equations have none in which constants weigh 0"
        )
    if len(basis) > 1:
        free = next(iter(basis[0]))
        raise _refusal(
            dynamics, f"one scaling, and these equations have several: {free} may have any weight"
        )
    grading = Grading({v: -basis[0].get(v, 0) for v in bases}, own)
    for name in dynamics.jets.parametric(_time_order(dynamics)) or ():
        if grading[name] <= 0:
            raise _refusal(dynamics, f"positive weights, and {name} weighs {grading[name]}")
    return grading


def _is_normal(known: Mapping[str, Derivative], monomial: Monomial) -> bool:
    """Tell whether the monomial is the leading term of no derivative in space."""

    def rank(d: Derivative) -> tuple[object, ...]:
        return sum(d.orders), d.orders, d.function

    *others, top = sorted((known[v] for v in monomial), key=rank)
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
        self.counts: dict[Scalar, int] = {0: 1}
        for own, _ in self.variables:
            for total, number in list(self.counts.items()):
                for raised in (total + k * own for k in range(1, int((most - total) // own) + 1)):
                    self.counts[raised] = self.counts.get(raised, 0) + number
        ansatz.check_size(self.count(weight) * len(dynamics.symbols.independent), hint)

    def count(self, weight: int) -> int:
        """Count the monomials that a flux of a density of this weight may have."""
        return sum(number for total, number in self.counts.items() if total <= weight + self.shift)

    def _of(self, weight: Scalar, first: int = 0) -> Iterator[Monomial]:
        if not weight:
            yield ()
        for k in range(first, len(self.variables)):
            own, name = self.variables[k]
            if own > weight:
                break
            yield from ((name, *rest) for rest in self._of(weight - own, k))

    def _slots(self, direction: int, monomials: Iterable[Monomial]) -> list[Slot]:
        ordered = sorted((tuple(sorted(m)) for m in monomials), key=self.dynamics.order.key)
        elements = ansatz.simplest_first(self.dynamics, [Polynomial({m: 1}) for m in ordered if m])
        return [Slot(direction, p) for p in elements]

    def search(self, weight: int, keep_trivial: bool, is_generic: bool) -> FluxSearch:
        """Pose the search for the laws whose densities weigh at most this much."""
        dynamics, symbols = self.dynamics, self.dynamics.symbols
        may_screen = is_generic and not keep_trivial and ansatz.is_dispersive(dynamics)
        slots: list[Slot] = []
        for total in sorted(w for w in self.counts if 0 < w <= weight):
            densities = [
                m for m in self._of(total) if keep_trivial or _is_normal(symbols.derivatives, m)
            ]
            if densities and not (may_screen and min(map(len, densities)) > 2):
                for i in reversed(symbols.directions):
                    slots += self._slots(i, self._of(total + self.shift) if i else densities)
                    if i == 1 and total + self.shift == -1:
                        # The density's rate is a constant, which is the derivative of x.
                        slots.append(Slot(i, Polynomial.variable(symbols.independent[i])))
        return FluxSearch(dynamics, slots, len(slots), keep_trivial)
