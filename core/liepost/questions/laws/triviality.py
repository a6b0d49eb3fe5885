"""Trivial laws: those that equal a curl on the solutions.

A law whose characteristic vanishes on the solutions is trivial. The converse holds if the
equations obey no differential identity. Otherwise the fluxes are also compared with the curls of
an ansatz, which can only show that a law is trivial.
"""

from collections.abc import Sequence
from itertools import combinations, filterfalse, product
from math import comb

from liepost import tuning
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.algebra.template import monomials
from liepost.dynamics.solved import Dynamics
from liepost.questions.laws.scalings import derivation_weights, grading_of
from liepost.questions.laws.solutions import Solutions, combined, tagged
from liepost.questions.laws.variational import Characteristics, Fluxes

CHARACTERISTIC_TEST = "a law counts as trivial if its characteristic is 0 on the solutions"
EXACT_TEST = f"{CHARACTERISTIC_TEST}, which is exact here"


def solved_axis(dynamics: Dynamics) -> int | None:
    """Return the direction, if any, in which each function has one rule, for a pure derivative."""
    rules, symbols = dynamics.completion.rules, dynamics.symbols
    if dynamics.implicit or sorted(r.leader.function for r in rules) != sorted(symbols.functions):
        return None
    for i in symbols.directions:
        if all(sum(r.leader.orders) == r.leader.orders[i] for r in rules):
            return i
    return None


def _curls(solutions: Solutions, laws: Sequence[Fluxes]) -> tuple[list[Fluxes], int]:
    """Return the curls of the monomial potentials that may give these laws, and their degree."""
    dynamics = solutions.dynamics
    symbols, jets = dynamics.symbols, dynamics.jets
    grading = grading_of(dynamics, may_scale=not solutions.invariants)
    pairs, steps = list(combinations(symbols.directions, 2)), derivation_weights(dynamics, grading)
    fluxes = [flux for law in laws for flux in law]
    present = set(filterfalse(dynamics.notation.is_constant, variables_of(fluxes)))
    written = filter(None, map(symbols.derivatives.get, dynamics.atoms.leaves(present)))
    lower = {
        symbols.name(d._replace(orders=orders))
        for d in written
        for orders in product(*(range(k + 1) for k in d.orders))
        if orders != d.orders
    }
    atoms = filterfalse(dynamics.notation.is_constant, dynamics.flow_atoms)
    pool = *symbols.independent, *symbols.functions, *lower, *atoms
    needed = {v for v in pool if jets.value(v) is None}
    degree = 1 + max((sum(v in present for v in m) for p in fluxes for m in p.terms), default=0)

    def size(names: set[str]) -> int:
        return len(pairs) * comb(len(names) + degree, degree)

    names = needed | present if size(needed | present) <= tuning.LAWS_POTENTIALS // 6 else needed
    while size(names) > tuning.LAWS_POTENTIALS:
        degree -= 1
    wanted = {
        grading.of(m) + w for f in laws for p, w in zip(f, steps, strict=True) for m in p.terms
    }
    found = []
    for monomial in monomials(dynamics.order.descending(names), degree, least=1):
        weight, potential = grading.of(monomial), Polynomial({monomial: 1})
        for i, j in (pair for pair in pairs if weight + steps[pair[0]] + steps[pair[1]] in wanted):
            curl = {i: jets.derive(potential, j), j: -jets.derive(potential, i)}
            found.append(tuple(curl.get(k, ZERO) for k in symbols.directions))
    return found, degree


def _beyond_curls(
    solutions: Solutions, laws: Sequence[Fluxes], known: Sequence[Fluxes] = ()
) -> tuple[list[int], str]:
    """Return the laws that no curls, `known` laws and earlier ones give, and the test's words."""
    laws = [tuple(solutions.jets.normal_all(law)) for law in laws]
    curls, degree = _curls(solutions, laws)
    trivial = [tagged(enumerate(law)) for law in (*curls, *known)]
    kept = solutions.independent((tagged(enumerate(law)) for law in laws), trivial)
    return kept, f"it is the curl of potentials up to degree {degree}"


def nontrivial(solutions: Solutions, laws: Sequence[Fluxes]) -> tuple[list[int], list[str]]:
    """Return the laws that no earlier and trivial ones combine to, and a note on the test."""
    dynamics = solutions.dynamics
    if len(dynamics.symbols.independent) == 1:
        return solutions.independent((p for (p,) in laws), [ONE]), []
    if not solutions.is_free:
        kept, test = _beyond_curls(solutions, laws)
        return kept, [f"a law counts as trivial if {test}"]
    characteristics = map(Characteristics(dynamics.jets).of, laws)
    columns = [tagged((dynamics.symbols.name(d), q[d]) for d in q) for q in characteristics]
    relations = {max(vector): vector for vector in solutions.relations(columns)}
    kept = [j for j in range(len(laws)) if j not in relations]
    functions = [rule.leader.function for rule in dynamics.completion.rules]
    if len(set(functions)) == len(functions):
        return kept, [EXACT_TEST]
    if not kept:
        return [], [CHARACTERISTIC_TEST]
    by_direction = list(zip(*laws, strict=True))
    trivial = [tuple(combined(v, fluxes) for fluxes in by_direction) for v in relations.values()]
    inner, test = _beyond_curls(solutions, [laws[j] for j in kept], trivial)
    return [kept[k] for k in inner], [f"{CHARACTERISTIC_TEST}, or if {test}"]
