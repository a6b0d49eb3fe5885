"""The spaces in which densities, fluxes and multipliers are sought."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from liepost import limits
from liepost.algebra.parametric import Weights
from liepost.algebra.polynomial import (
    Monomial,
    Polynomial,
    Scalar,
    by_constants,
    monomial_quotient,
    variables_of,
)
from liepost.algebra.template import Template, monomials
from liepost.atoms.identities import identities
from liepost.atoms.relations import without_shifts
from liepost.atoms.table import Atoms
from liepost.differential.consequences import highest_order
from liepost.dynamics.solved import Dynamics
from liepost.initial_set.constants import Constants
from liepost.questions.laws.scalings import derivation_weights, grading_of

Item = TypeVar("Item")


class Slot(NamedTuple):
    """One unknown: the coefficient of `element` in one of the fluxes or multipliers."""

    component: int
    element: Polynomial


def _potentials(atoms: Atoms, names: Sequence[str]) -> Iterator[Polynomial]:
    """Yield V(q) for an arbitrary force V'(q), and H(q, p) for its derivatives."""
    for atom in atoms.unspecified(names).values():
        orders = [atom.orders[0] - 1] if len(atom.orders) == 1 else [0] * len(atom.orders)
        yield atoms.arbitrary(atom.function, atom.arguments, orders)


def default_indeterminates(dynamics: Dynamics, degree: int, order: int | None) -> list[str]:
    """Return the variables of a template for which the user names none."""
    system, jets = dynamics.system, dynamics.jets
    if order is None:
        leaders = [system.variable(rule.leader) for rule in system.solved]
        order = highest_order(jets, [*leaders, *system.equation_polynomials()])
    names = jets.parametric(order) or []
    atoms = [a for a in dynamics.atoms_for_templates() if not system.is_abrupt(a)]
    atoms += sorted(variables_of(_potentials(system.atoms, atoms)).difference(atoms))
    if len(system.independent) > 1:
        return [*system.independent, *names, *atoms]
    # Totals of a reaction network are sought in its species, whatever the rate laws are.
    atoms = [a for a in atoms if system.independent[0] not in system.atoms.leaves([a])]
    return names + atoms if degree > 1 else names


def complexity(dynamics: Dynamics, monomial: Monomial) -> tuple[Any, ...]:
    """Return a sort key that avoids independent variables first, and then high derivatives."""
    symbols = dynamics.symbols
    orders = [symbols.order_of(v) for v in monomial]
    explicit = sum(v in symbols.independent for v in monomial)
    return explicit, max(orders, default=0), sum(orders), len(monomial)


def check_size(size: int, hint: str) -> None:
    """Raise an error that gives the number of unknowns, if it exceeds the limit."""
    shown = f"{size:,}" if size < 10**15 else f"about 10^{int(size.bit_length() * 0.30103)}"
    limits.TEMPLATE.check(size, hint=f"this template has {shown} unknowns; {hint}")


def elements(dynamics: Dynamics, entries: Sequence[Polynomial], degree: int) -> list[Polynomial]:
    """Return a basis of the polynomials of this degree in the entries, the simplest first."""
    template = Template.of_degree(degree, entries, dynamics.order, dynamics.backend.linear)
    return sorted(template.elements, key=lambda p: max(complexity(dynamics, m) for m in p.terms))


def without_rewritten(
    dynamics: Dynamics, entries: Sequence[Polynomial], basis: Sequence[Polynomial]
) -> list[Polynomial]:
    """Leave out the monomials that an identity between the entries expresses by smaller ones."""
    names = {p.as_variable() or "" for p in entries}
    known = identities(dynamics.atoms, names) if "" not in names else []
    constants = Constants(dynamics)
    # sin(z + p) is linear in sin(z) and cos(z). It stays, to be read, but its products go.
    shifted = {
        name
        for name, value in without_shifts(dynamics.atoms, dynamics.flow_atoms, constants).items()
        if all(len(m) == 1 and m[0] in names for m in by_constants(value, constants))
    }
    leading = [dynamics.order.leading(g) for g in known if g and g.variables <= names - shifted]
    leading += (tuple(sorted((a, b))) for a in shifted for b in dynamics.atoms.within(names))
    return [
        p
        for p in basis
        if all(monomial_quotient(m, divisor) is None for divisor in leading for m in p.terms)
    ]


def is_dispersive(dynamics: Dynamics) -> bool:
    """Tell whether the equation is u_t = L u + terms of higher degree, in one space variable.

    If L has constant coefficients and order m >= 2, then each law has a part of degree at most 2
    in u. For its part of lowest degree n is conserved by L, which multiplies the symbol of a
    density by a sum over the n frequencies. That sum starts with k_1^m + ... + k_n^m, which for
    n >= 3 is no multiple of k_1 + ... + k_n.
    """
    symbols, rules = dynamics.symbols, dynamics.completion.rules
    if len(symbols.functions) != 1 or [r.leader.orders for r in rules] != [(1, 0)]:
        return False
    is_constant, known = dynamics.notation.is_constant, symbols.derivatives
    terms = [[v for v in m if not is_constant(v)] for m in rules[0].value.terms]
    return (
        not (dynamics.implicit or dynamics.flow_atoms)
        and all(m and all(v in known for v in m) for m in terms)
        and any(len(m) == 1 and symbols.order_of(m[0]) >= 2 for m in terms)
    )


def screened_slots(dynamics: Dynamics, names: Sequence[str], degree: int) -> list[Slot]:
    """Return a dispersive equation's slots, for the weights with a density of degree <= 2."""
    grading, independent = grading_of(dynamics), dynamics.symbols.independent
    steps = derivation_weights(dynamics, grading)
    weights = {m: grading.of(m) for m in monomials(dynamics.order.descending(names), degree)}
    alive = {w + steps[0] for m, w in weights.items() if sum(v not in independent for v in m) <= 2}
    slots: list[Slot] = []
    for i in reversed(dynamics.symbols.directions):
        fitting = (m for m, weight in weights.items() if weight + steps[i] in alive)
        slots += monomial_slots(dynamics, i, fitting)
    return slots


def monomial_slots(dynamics: Dynamics, component: int, ascending: Iterable[Monomial]) -> list[Slot]:
    """Return a slot in this component for each monomial, the simplest first."""
    ordered = sorted(ascending, key=partial(complexity, dynamics))
    return [Slot(component, Polynomial({m: 1})) for m in ordered]


def multisets(
    items: Sequence[tuple[Scalar, Item]], total: Scalar, first: int = 0
) -> Iterator[tuple[Item, ...]]:
    """Yield the multisets of items of this total weight. The weights are positive and ascend."""
    if not total:
        yield ()
    for k in range(first, len(items)):
        weight, item = items[k]
        if weight > total:
            break
        yield from ((item, *rest) for rest in multisets(items, total - weight, k))


def assembled(slots: Sequence[Slot], weights: Weights, count: int) -> tuple[Polynomial, ...]:
    """Return the `count` fluxes or multipliers that have these coefficients in the slots."""
    return tuple(
        Polynomial.dot((w, slots[j].element) for j, w in weights.items() if slots[j].component == i)
        for i in range(count)
    )
