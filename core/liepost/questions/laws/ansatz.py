"""The spaces in which densities, fluxes and multipliers are sought."""

from collections.abc import Iterator, Sequence
from math import comb
from typing import Any, NamedTuple

from liepost import limits
from liepost.algebra.parametric import Weights, by_constants
from liepost.algebra.polynomial import Monomial, Polynomial, monomial_quotient, variables_of
from liepost.algebra.template import Template, monomials, size_hint
from liepost.atoms.identities import identities
from liepost.atoms.relations import without_shifts
from liepost.atoms.table import Atoms
from liepost.differential.consequences import highest_order
from liepost.dynamics.solved import Dynamics
from liepost.errors import option
from liepost.initial_set.constants import Constants
from liepost.questions.laws.scalings import derivation_weights, grading_of
from liepost.questions.laws.variational import Fluxes


class Slot(NamedTuple):
    """One unknown: the coefficient of `element` in the flux along `direction`."""

    direction: int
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


def simplest_first(dynamics: Dynamics, elements: Sequence[Polynomial]) -> list[Polynomial]:
    """Sort the elements by their most complex monomial."""
    return sorted(elements, key=lambda p: max(complexity(dynamics, m) for m in p.terms))


def varying(dynamics: Dynamics, entries: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the distinct entries that are not constant. Constants are coefficients."""
    is_constant = dynamics.notation.is_constant
    return [p for p in dict.fromkeys(entries) if not all(map(is_constant, p.variables))]


def check_template(dynamics: Dynamics, method: str, indeterminates: int, degree: int) -> None:
    """Raise an error if the template has too many unknowns, before anything is built."""
    directions = len(dynamics.symbols.independent)
    hint = size_hint()
    if method == "fluxes" and directions > 1:
        hint += f", or try {option('method', 'multipliers')}, which needs a far smaller template"
    limits.EXPONENT.check(degree, hint=hint)
    copies = directions if method == "fluxes" else len(dynamics.system.equations)
    check_size(copies * comb(indeterminates + degree, degree), hint)


def check_size(size: int, hint: str) -> None:
    """Raise an error that gives the number of unknowns, if it exceeds the limit."""
    shown = f"{size:,}" if size < 10**15 else f"about 10^{int(size.bit_length() * 0.30103)}"
    limits.TEMPLATE.check(size, hint=f"this template has {shown} unknowns; {hint}")


def elements(dynamics: Dynamics, entries: Sequence[Polynomial], degree: int) -> list[Polynomial]:
    """Return a basis of the polynomials of this degree in the entries, the simplest first."""
    template = Template.of_degree(degree, entries, dynamics.order, dynamics.backend.linear)
    return simplest_first(dynamics, template.elements)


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
    if (
        len(symbols.functions) != 1
        or dynamics.implicit
        or [r.leader.orders for r in rules] != [(1, 0)]
    ):
        return False
    is_constant, known = dynamics.notation.is_constant, symbols.derivatives
    value = rules[0].value
    terms = [[v for v in m if not is_constant(v)] for m in value.terms]
    return (
        not dynamics.flow_atoms
        and all(m and all(v in known for v in m) for m in terms)
        and any(len(m) == 1 and symbols.order_of(m[0]) >= 2 for m in terms)
    )


def screened_slots(dynamics: Dynamics, names: Sequence[str], degree: int) -> list[Slot]:
    """Return a dispersive equation's slots, for the weights with a density of degree <= 2."""
    grading, independent = grading_of(dynamics), dynamics.symbols.independent
    steps = derivation_weights(dynamics, grading)
    everything = monomials(dynamics.order.descending(names), degree)
    weights = list(map(grading.of, everything))
    alive = {
        weight + steps[0]
        for m, weight in zip(everything, weights, strict=True)
        if len(m) - sum(map(m.count, independent)) <= 2
    }
    return [
        Slot(i, element)
        for i, step in reversed(list(enumerate(steps)))
        for element in simplest_first(
            dynamics,
            [
                Polynomial({m: 1})
                for m, w in zip(everything, weights, strict=True)
                if w + step in alive
            ],
        )
    ]


def assembled(dynamics: Dynamics, slots: Sequence[Slot], weights: Weights) -> Fluxes:
    """Return the fluxes that have these coefficients in the slots."""
    return tuple(
        Polynomial.dot((w, slots[j].element) for j, w in weights.items() if slots[j].direction == i)
        for i in dynamics.symbols.directions
    )
