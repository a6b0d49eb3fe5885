"""Equations between a state and its initial values, which hold for every start."""

from math import comb

from liepost import tuning
from liepost.algebra.conditions import Case, equations_in
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.template import Template
from liepost.initial_set.problem import Problem
from liepost.language import tree
from liepost.language.statements import Model
from liepost.questions.certificates.cofactors import Lifter
from liepost.questions.invariants.generators import without_redundant
from liepost.questions.invariants.search import find_invariants
from liepost.statements.flow import Flow, ghost
from liepost.translate.freezing import freeze
from liepost.translate.system import System


def generic_invariants(
    flow: Flow, initial: Case, names: frozenset[str], degree: int
) -> tuple[list[Polynomial], list[Polynomial]]:
    """Find equations between a closed subsystem's state and its ghosts, and their closure.

    Initial values that linear equations fix need no ghost (theorem 4 of the POST paper).
    """
    moving = [v for v in flow.field if v in names]
    lifter, backend = Lifter(equations_in(initial), flow.dynamics.order), flow.dynamics.backend
    fixed = {v: lifter.eliminate(Polynomial.variable(v)) for v in names if flow.is_constant(v)}
    fixed = {v: p for v, p in fixed.items() if flow.system.is_fixed(p)}
    rates = {v: flow.field[v].substitute(fixed) for v in moving}
    values = {v: lifter.eliminate(Polynomial.variable(v)) for v in moving}
    ghosts = {v: ghost(v) for v in variables_of(values.values()) if not flow.is_constant(v)}
    values = {v: p.renamed(ghosts) for v, p in values.items()}
    constants = sorted(variables_of([*rates.values(), *values.values()]) - set(moving))
    if any(map(flow.is_abrupt, constants)):
        return [], []
    is_exact = backend.modular is None
    largest = tuning.SAFETY_LARGEST_EXACT_TEMPLATE if is_exact else tuning.SAFETY_LARGEST_TEMPLATE
    if not moving or comb(len(moving) + len(constants) + degree, degree) > largest:
        return [], []

    alias = {v: f"v{i}" for i, v in enumerate((*moving, *constants))}
    model = Model(constants=[(tree.Name(alias[c]), None) for c in constants])
    for v in moving:
        model.add_ode(alias[v], tree.Expanded(rates[v].renamed(alias)))
        model.add_initial_value(alias[v], tree.Expanded(values[v].renamed(alias)))
    problem = Problem(freeze(System(model), backend))
    entries = [Polynomial.variable(v) for v in alias.values()]
    found = find_invariants(
        problem, Template.of_degree(degree, entries, problem.order, backend.linear)
    )
    generators = without_redundant(found.generators, [], backend.linear)
    back = {new: old for old, new in alias.items()}
    return [p.renamed(back) for p in generators], [p.renamed(back) for p in found.closure]
