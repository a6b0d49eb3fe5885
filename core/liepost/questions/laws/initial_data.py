"""The laws of one initial value problem: the divergences are a template for its invariants."""

from math import comb

from liepost import tuning
from liepost.algebra.conditions import constraints_in, equations_in
from liepost.algebra.loci import Locus
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.template import Template
from liepost.dynamics.solved import Dynamics
from liepost.questions.laws.fluxes import FluxSearch, presented
from liepost.questions.laws.result import FromData
from liepost.questions.laws.search import Conserved
from liepost.questions.laws.solutions import Solutions, tagged


def has_initial_data(dynamics: Dynamics) -> bool:
    """Tell whether the model is a PDE with data. An ODE's integrals hold for all data."""
    system = dynamics.system
    fixes_a_value = not all(map(system.is_fixed, equations_in(constraints_in(system.initial))))
    return len(system.independent) > 1 and (bool(system.slices) or fixes_a_value)


def _solutions(search: FluxSearch) -> tuple[Solutions, list[Polynomial]]:
    """Return the solutions with the data, as far as invariants tell, and those that prove it."""
    # Few models have data, and these are slow to import.
    from liepost.initial_set.problem import Problem
    from liepost.questions.invariants.search import find_invariants

    dynamics = search.dynamics
    problem = Problem(dynamics)
    solver, constants = dynamics.backend.linear, dynamics.symbols.constants
    everything = [*search.conditions, *search.forms]
    names = sorted(variables_of(everything) | set(constants))
    degree = max(p.degree for p in everything) + bool(constants)
    if comb(len(names) + degree, degree) <= tuning.LAWS_LARGEST_GRADED:
        entries = [Polynomial.variable(v) for v in names]
        template = Template.of_degree(degree, entries, dynamics.order, solver)
    else:
        template = Template.spanned_by(everything, dynamics.order, solver)
    found = find_invariants(problem, problem.modulo_identities(template))
    bound = {v for b in problem.branches for v in (*b.values, *b.later, *variables_of(b.equations))}
    anywhere = Locus([], dynamics.order, dynamics.backend)
    solutions = Solutions(dynamics, anywhere, invariants=found.generators, bound=bound)
    solutions.doubts += filter(None, [problem.doubt])
    if constants:
        doubt = "laws of this solution were sought only up to a degree in the constants"
        solutions.doubts.append(doubt)
    if found.unproved:
        solutions.doubts.append("some equations that seem to hold for this solution resisted proof")
        solutions.is_settled = False
    return solutions, found.closure


def with_initial_data(search: FluxSearch, own: Conserved) -> tuple[Conserved, FromData]:
    """Return the laws of the equations alone, which are `own`, and those that data add."""
    solutions, closure = _solutions(search)
    found = search.fluxes(search.kernel(solutions))
    laws, notes = [], ["these laws hold for the given initial data"]
    if not search.keep_trivial:
        laws = list(own.laws)
        general = search.fluxes(search.kernel(search.solutions(solutions.locus)))
        known = [tagged(enumerate(law)) for law in general]
        kept = solutions.independent((tagged(enumerate(law)) for law in found), known)
        found = [found[j] for j in kept]
        notes += [
            *own.notes,
            f"the equations alone have the first {len(laws)}; another counts as trivial "
            "if its fluxes equal, for these data, those of a law of the equations alone",
        ]
    evidence = FromData(len(laws), closure)
    laws += [presented(solutions, fluxes) for fluxes in found]
    doubts = [*own.doubts, *solutions.doubts]
    return Conserved(laws, notes, doubts, own.is_settled and solutions.is_settled), evidence
