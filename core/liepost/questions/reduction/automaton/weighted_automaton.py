"""The Lie derivative as a weighted automaton on monomials (Boreale, section 8.1)."""

from collections.abc import Iterable
from typing import Any

from typing_extensions import Unpack

from liepost import limits
from liepost.algebra.polynomial import ONE, Monomial, Polynomial
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, option
from liepost.framework import arguments
from liepost.framework.asking import Options, Task, ask
from liepost.initial_set.problem import Problem
from liepost.questions.reduction.result import Automaton
from liepost.translate.system import System


def unfold(
    dynamics: Dynamics, start: Iterable[Polynomial], depth: int
) -> tuple[list[Monomial], dict[Monomial, Polynomial]]:
    """Return the states within `depth` steps, and the Lie derivative of each but the last found."""
    states = {m: None for p in start for m in dynamics.order.monomials(p)}
    transitions: dict[Monomial, Polynomial] = {}
    for _ in range(depth):
        if not (rim := [m for m in states if m not in transitions]):
            break
        # One at a time, so that the limit stops a step that would be huge.
        for state in rim:
            transitions[state] = dynamics.jets.derive(Polynomial({state: 1}), 0)
            states.update(dict.fromkeys(dynamics.order.monomials(transitions[state])))
            limits.TEMPLATE.check(len(states), hint="lower the order or the depth")
    return list(states), transitions


def automaton(
    system: System, polynomial: Any, depth: int = 3, **options: Unpack[Options]
) -> Automaton:
    """Unfold the weighted automaton of `polynomial` for `depth` steps of the ODE `system`.

    For `options`, see `help(liepost)`.

    Its states are monomials, weighted by their initial values. Summed over the runs of length n
    from `start`, the weights give the polynomial's n-th derivative at the origin, exactly.

    >>> import liepost as lp
    >>> lp.automaton(lp.parse("x' = x^2\\nx(0) = 3"), "x", depth=2).states
    {'x': 3, 'x^2': 9, 'x^3': 27}
    """
    depth = arguments.natural_number(depth, "depth")
    limits.EXPONENT.check(depth, hint=f"lower {option('depth')}")

    def work(task: Task) -> Automaton:
        given = list(arguments.quantities(task.system, polynomial, "polynomial").values())
        if len(given) != 1:
            raise InputError("the automaton takes one polynomial")
        dynamics = task.dynamics(Feature.ARBITRARY_FUNCTIONS, given)
        problem, start = Problem(dynamics), dynamics.jets.normal(given[0])
        states, images = unfold(dynamics, [start], depth)
        names = {m: dynamics.notation.write(Polynomial({m: 1})) for m in states}
        branches, weights = problem.branches, start.terms
        value = branches[0].evaluate if len(branches) == 1 else dynamics.jets.at_origin
        return Automaton(
            notes=tuple(problem.notes),
            depth=depth,
            start={names[m]: task.formula(ONE * weights[m]) for m in states if m in weights},
            states={names[m]: task.formula(value(Polynomial({m: 1}))) for m in states},
            transitions=[
                {"source": names[m], "target": names[n], "weight": str(image.terms[n])}
                for m, image in images.items()
                for n in dynamics.order.monomials(image)
            ],
            closed=len(images) == len(states),
        )

    return ask(Automaton, work, system, options)
