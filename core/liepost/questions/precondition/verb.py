"""`precondition`: the initial values from which some equations hold."""

from typing import Any

from typing_extensions import Unpack

from liepost.algebra.interfaces import Radical
from liepost.errors import option
from liepost.framework import arguments
from liepost.framework.asking import Options, Task, ask
from liepost.questions.certificates.claims import stated_claims
from liepost.questions.precondition.result import Precondition
from liepost.questions.precondition.weakest import conditions_for
from liepost.translate.system import System


def precondition(
    system: System,
    *equations: Any,
    claims: Any = (),
    given: Any = (),
    radical: Radical | None = None,
    **options: Unpack[Options],
) -> Precondition:
    """Find the initial values from which some equations hold along the solution.

    If `proved`, the claims hold exactly from the zeros of `ideal`, among the initial values that
    satisfy the givens and the notes' assumptions. If `unproved`, the conditions are necessary.
    The model's own values at the origin play no part, but its assumptions on constants do.
    A model with switching, jumps or inputs is refused.

    Args:
        system: the model.
        equations: claims such as "x = y", as text or SymPy objects.
        claims: further claims, as a list.
        given: equations and inequalities that the initial values are known to satisfy.
            `conditions` leaves out what they imply.
        radical: "complex" or "real", to replace `ideal` by its radical.
        options: those of every question; see `help(liepost)`.

    >>> import liepost as lp
    >>> lp.precondition(lp.parse("q'' = -sin(q)"), "sin(q) = 0", given="q = 0").conditions
    ("q' = 0",)
    """

    def work(task: Task) -> Precondition:
        stated = stated_claims(task.system, [*equations, claims])
        among = arguments.conditions(task.system, given or (), option("given"))
        return conditions_for(task, stated, among, arguments.radical_kind(radical))

    return ask(Precondition, work, system, options)
