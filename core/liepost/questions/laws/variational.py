"""The calculus of variations that conservation laws need: integration by parts, in three forms."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import prod

from liepost import tuning
from liepost.algebra.polynomial import ONE, ZERO, Polynomial
from liepost.dynamics.jets import Jets
from liepost.language.symbols import Derivative
from liepost.runtime.seeds import random_source

Fluxes = tuple[Polynomial, ...]


def partials(jets: Jets, polynomial: Polynomial) -> dict[Derivative, Polynomial]:
    """Return the partial derivatives by the functions and their derivatives."""
    known = jets.symbols.derivatives
    return {known[v]: p for v, p in jets.atoms.gradient(polynomial).items() if v in known}


def divergence(jets: Jets, fluxes: Fluxes) -> Polynomial:
    """Return the sum of each flux's total derivative in its direction, in normal form."""
    return Polynomial.sum(jets.derive(jets.normal(p), i) for i, p in enumerate(fluxes))


def euler_operator(free: Jets, polynomial: Polynomial) -> dict[str, Polynomial]:
    """Return the variational derivative by each function. `free` has no rules.

    They all vanish exactly when the polynomial is a divergence.
    """
    pending = partials(free, polynomial)
    while raised := [d for d in pending if any(d.orders)]:
        top = max(raised, key=lambda d: sum(d.orders))
        i = next(i for i, k in enumerate(top.orders) if k)
        lower, part = top.shifted(i, -1), pending.pop(top)
        pending[lower] = pending.get(lower, ZERO) - free.derive(part, i)
    return {d.function: p for d, p in pending.items()}


class Characteristics:
    """The multipliers Q of the rules with Div F = sum of Q*(leader - value), up to trivial laws.

    The divergence of a flux in normal form is a combination of principal derivatives less their
    normal forms. Each of those is integrated by parts down to the rule that gave it.
    """

    def __init__(self, jets: Jets) -> None:
        self.jets = jets
        self._raised = cache(lambda d, i: self._principal_part(jets.system.variable(d), i))

    def _principal_part(self, p: Polynomial, i: int) -> dict[Derivative, Polynomial]:
        """Return the coefficients of the principal derivatives in D_i of p's normal form."""
        jets, known, form = self.jets, self.jets.symbols.derivatives, self.jets.normal(p)
        leaves = [known[v] for v in jets.atoms.leaves(form.variables) if v in known]
        if not any(jets.rule_for(d.shifted(i)) for d in leaves):
            return {}
        raised = ((d.shifted(i), slope) for d, slope in partials(jets, form).items())
        return {d: slope for d, slope in raised if jets.rule_for(d)}

    def of(self, fluxes: Fluxes) -> dict[Derivative, Polynomial]:
        """Return the multiplier of each leader's rule."""
        jets = self.jets
        pending: dict[Derivative, Polynomial] = defaultdict(lambda: ZERO)
        result: dict[Derivative, Polynomial] = defaultdict(lambda: ZERO)
        for i, flux in enumerate(fluxes):
            for d, p in self._principal_part(flux, i).items():
                pending[d] += p
        while pending:
            top = max(pending, key=lambda d: (sum(d.orders), d.orders))
            weight, rule = pending.pop(top), jets.rule_for(top)
            assert rule is not None
            if top == rule.leader:
                result[top] += weight
            elif weight:
                i = max(i for i in jets.directions if top.orders[i] > rule.leader.orders[i])
                lower = top.shifted(i, -1)
                pending[lower] -= jets.derive(weight, i)
                for d, slope in self._raised(lower, i).items():
                    pending[d] += weight * slope
        return result


def principal_symbol(jets: Jets, equations: Sequence[Polynomial]) -> Polynomial:
    """Return the leading part of the linearised equations' determinant at a random covector.

    This is the symbol of Douglis and Nirenberg. Where it is not 0, the equations obey no
    differential identity. It is 0 if there are more equations than functions, or too many.
    """
    symbols, random = jets.symbols, random_source("covector")
    if not len(equations) <= len(symbols.functions) <= tuning.LAWS_SYMBOL_FUNCTIONS:
        return ZERO
    covector = [random.randrange(1, 2**16) for _ in symbols.directions]
    # For each set of functions, the order and the leading part of the minor of the rows so far.
    minors: dict[frozenset[int], tuple[int, Polynomial]] = {frozenset(): (0, ONE)}
    for equation in equations:
        expanded: dict[frozenset[int], tuple[int, Polynomial]] = {}
        for (function, orders), partial in partials(jets, equation).items():
            j = symbols.position[function]
            entry = jets.normal(partial) * prod(map(pow, covector, orders))
            for used, (order, minor) in minors.items():
                best, total = expanded.get(used | {j}, (-1, ZERO))
                if j not in used and (order := order + sum(orders)) >= best:
                    term = entry * minor * (-1) ** sum(k > j for k in used)
                    expanded[used | {j}] = order, total + term if order == best else term
        minors = expanded
    return max(minors.values(), key=lambda pair: (pair[0], bool(pair[1])), default=(0, ZERO))[1]
