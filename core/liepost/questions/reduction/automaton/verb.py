"""`automaton`: the weighted automaton of a polynomial."""

from typing import Any

from typing_extensions import Unpack

from liepost import limits
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.dynamics.features import Feature
from liepost.errors import InputError, option
from liepost.framework import arguments
from liepost.framework.asking import Options, Task, ask
from liepost.initial_set.problem import Problem
from liepost.questions.reduction.automaton.weighted_automaton import unfold
from liepost.questions.reduction.result import Automaton
from liepost.translate.system import System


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
