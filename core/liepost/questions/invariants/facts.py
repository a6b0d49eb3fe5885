"""Two rules that give a proof more than the ideal of its members does."""

from collections.abc import Sequence

from liepost.algebra.factoring import factors
from liepost.algebra.ideal import Ideal
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.table import Atoms
from liepost.differential.consequences import consequences, highest_order, prolongations
from liepost.differential.leaders import derivatives_in
from liepost.initial_set.problem import Problem


def congruences(atoms: Atoms, polynomials: Sequence[Polynomial], ideal: Ideal) -> list[Polynomial]:
    """Return f(p) - f(q) for each arbitrary function f, where q is p reduced by the ideal.

    By Hadamard's lemma that is a smooth multiple of p - q. A chain would never close without it,
    since f has no end of derivatives.
    """
    found: list[Polynomial] = []
    names = atoms.within(variables_of(polynomials)) if atoms else []
    for name, atom in atoms.unspecified(names).items():
        arguments = (ideal + found if found else ideal).remainders(atom.arguments)
        reduced = atoms.arbitrary(atom.function, arguments, atom.orders)
        found += filter(None, [Polynomial.variable(name) - reduced])
    return found


def implicit_consequences(problem: Problem, targets: Sequence[Polynomial]) -> Ideal:
    """Return the ideal that the implicit equations give, up to the order of the targets.

    The data pick a branch: if g*h vanishes, and h is not 0 at the origin, then g vanishes.
    """
    jets, picked = problem.jets, []
    is_analytic = not (problem.dynamics.completion.closed or problem.system.leaping)
    for equation in problem.dynamics.implicit if is_analytic else ():
        if any(map(problem.system.is_abrupt, equation.variables)):
            continue
        found = factors(equation, problem.order, problem.backend.ring)
        kept = [f for f in found if not (_exists(problem, f) and _is_nonzero_at_origin(problem, f))]
        if len(kept) < len(found):
            picked.append(Polynomial.product(kept))
    more = prolongations(jets, picked, jets.directions, highest_order(jets, targets))
    return consequences(problem.dynamics, targets) + more


def _exists(problem: Problem, polynomial: Polynomial) -> bool:
    """Tell whether each derivative in the polynomial is sure to exist.

    An ODE must ask for it: z' may be infinite if x' = z and z^3 = x.
    """
    system = problem.system
    if len(system.independent) > 1:
        return True
    written = [d for p in system.equation_polynomials() for d in derivatives_in(system, p)]
    written += (rule.leader for rule in system.solved)
    return all(
        any(d.function == e.function and d.orders <= e.orders for e in written)
        for d in derivatives_in(system, polynomial)
    )


def _is_nonzero_at_origin(problem: Problem, polynomial: Polynomial) -> bool:
    return all(
        problem.system.is_nonzero(value := branch.remainders([polynomial])[0])
        or not branch.restricted([value])
        for branch in problem.branches
    )
