"""The default indeterminates of a template."""

from liepost.algebra.polynomial import Polynomial
from liepost.questions.invariants.moves import Moves
from liepost.questions.invariants.states import States


def default_entries(states: States) -> dict[str, Polynomial]:
    """Return the functions, an ODE's further state variables, the atoms and the constants."""
    problem = states.whole
    system, dynamics, atoms = problem.system, problem.dynamics, problem.system.atoms
    names = list(system.functions)
    if len(system.independent) == 1:
        order = max((sum(rule.leader.orders) for rule in dynamics.rules), default=2)
        names += problem.jets.parametric(order - 1) or []
    divisors = atoms.denominators(dynamics.model_atoms)
    numbers = [a for a in problem.constant_atoms if a not in divisors and not atoms.is_switching(a)]
    varying = dynamics.atoms_for_templates()
    if states.singular:
        varying = [a for a in varying if a in dynamics.written_atoms]
    entries = {Polynomial.variable(v): v for v in (*names, *varying, *system.constants, *numbers)}
    usable = list(entries)
    if system.is_hybrid or states.regular is None:
        usable = Moves(problem).smooth(usable)
    return {entries[p]: p for p in usable}
