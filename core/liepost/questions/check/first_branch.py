"""Refutations under switching and inputs, on the branch on which a run starts.

With a value for each switch and a polynomial in time for each input, the equations are smooth.
Their solution is a run for as long as the arguments of the switches agree with those values, and
no jump has to happen. The first Taylor coefficient that is not 0 shows that it is for a while.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.conditions import Condition, Constraint, all_of, constraints_in, holds, mapped
from liepost.algebra.polynomial import ZERO, Polynomial, variables_of
from liepost.errors import InconsistentError, InputError
from liepost.initial_set.problem import Problem
from liepost.initial_set.real_points import RealPoint, real_points
from liepost.questions.invariants.equivalence import Fails, Holds, decide
from liepost.translate.freezing import freeze

Choice = dict[str, Polynomial]
"""A number for each switch, and a polynomial in time for each input."""


def refute_at_start(problem: Problem, claims: Sequence[Polynomial]) -> Fails | None:
    """Return a failure of one of the claims at the origin or right after it, if one is found."""
    for choice in islice(_choices(problem, claims), tuning.HYBRID_BRANCHES):
        # The branch may be one on which the equations are undefined, or no state starts.
        with suppress(InputError, InconsistentError):
            if failure := _on_branch(problem, claims, choice):
                return failure
    return None


def _required(problem: Problem) -> Condition:
    """Return what a run must keep to: the domain, and the side conditions of the formulas."""
    dynamics = problem.dynamics
    return all_of([problem.system.domain, *map(dynamics.system.needed, dynamics.side_conditions)])


def _choices(problem: Problem, claims: Sequence[Polynomial]) -> Iterator[Choice]:
    """Yield values of the switches and inputs at initial states, and some variations of them."""
    system, atoms = problem.system, problem.system.atoms
    required = [c.polynomial for c in constraints_in(_required(problem))]
    used = [*(rule.value for rule in problem.dynamics.rules), *problem.dynamics.implicit]
    # Solving an equation may rewrite the argument of a switch, which makes it another switch.
    used = problem.jets.normal_all([*used, *claims, *required])
    switches = atoms.switches(system.atoms_in(used))
    inputs = sorted(atoms.leaves(variables_of(used)).intersection(system.symbols.inputs))
    time = Polynomial.variable(system.independent[0]) - system.origin[0]
    for branch in problem.branches:
        for point in islice(real_points(branch), 1):
            start = {v: _near(point, Polynomial.variable(v)) for v in inputs}
            values = {a: s.value_at(_near(point, s.argument)) for a, s in switches.items()}
            choice = {v: Polynomial.constant(value) for v, value in (start | values).items()}
            yield choice
            for side in (1, -1) if inputs else ():
                ramps = {v: time * side * k + time**2 * k**2 for k, v in enumerate(inputs, 1)}
                yield choice | {v: choice[v] + ramp for v, ramp in ramps.items()}
            for name, switch in switches.items():
                yield choice | {name: Polynomial.constant(switch.neighbour(values[name]))}


def _near(point: RealPoint, polynomial: Polynomial) -> Fraction:
    """Return the polynomial's initial value if that is rational, and otherwise a close number."""
    return point.approximate(point.branch.evaluate(polynomial))


def _on_branch(problem: Problem, claims: Sequence[Polynomial], choice: Choice) -> Fails | None:
    system, atoms, completion = problem.system, problem.system.atoms, problem.dynamics.completion

    def chosen(p: Polynomial) -> Polynomial:
        return atoms.substitute(problem.jets.normal(p), choice)

    agreeing = [
        c.mapped(chosen)
        for name, switch in atoms.switches(choice).items()
        for c in switch.where(int(choice[name].constant_term))
    ]
    claims, domain = list(map(chosen, claims)), mapped(_required(problem), chosen)
    rules = [rule._replace(value=chosen(rule.value)) for rule in completion.rules]
    question = [*claims, *(c.polynomial for c in (*agreeing, *constraints_in(domain)))]
    if any(map(system.is_abrupt, filter(atoms.__contains__, variables_of(question)))):
        return None  # The choice has left a switch open.
    if completion.closed:
        completion = completion._replace(rules=rules)
        smooth = freeze(system, problem.backend, question, completion=completion)
    else:
        # Implicit equations have Taylor coefficients only if they can be solved on this branch.
        equations = [Constraint(chosen(p), "=") for p in completion.implicit]
        branch_system = replace(system, written=(*rules, *equations), jumps=(), leaping={})
        smooth = freeze(branch_system, problem.backend, question)
        if not smooth.completion.closed:
            return None
    inputs = {v: p for v, p in choice.items() if v not in atoms}
    starts = [Constraint(Polynomial.variable(v) - p, "=") for v, p in inputs.items()]
    edges = [c._replace(relation=">=") for c in agreeing]
    part = Problem(smooth, None, all_of([system.initial, system.domain, *starts, *edges]))
    for index, branch in enumerate(part.branches):
        for point in islice(real_points(branch), tuning.HYBRID_POINTS):
            run = _Run(part, index, point)
            for i, claim in enumerate(claims):
                order, value = run.leading(claim)
                if point.sign(value) and holds(all_of([*agreeing, domain]), run.keeps):
                    return Fails(i, (order,), value, point, inputs)
    return None


class _Run(NamedTuple):
    problem: Problem
    branch: int
    point: RealPoint

    def leading(self, polynomial: Polynomial) -> tuple[int, Polynomial]:
        """Return the order and value of the first derivative not known to be 0, or else ZERO."""
        for order in range(tuning.HYBRID_ORDERS):
            (value,) = self.problem.derivatives([polynomial], (order,))[self.branch]
            if self.point.sign(value) != 0:
                return order, value
        return 0, ZERO

    def keeps(self, constraint: Constraint) -> bool:
        """Tell whether the constraint certainly holds for a while after the origin."""
        _, value = self.leading(p := constraint.polynomial)
        if value:
            return constraint.allows(self.point.sign(value))
        return constraint.allows(0) and isinstance(decide(self.problem, [p]), Holds)
