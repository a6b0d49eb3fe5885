"""`check` and `equivalent`: whether given equations hold along every solution."""

from dataclasses import replace
from typing import Any

from typing_extensions import Unpack

from liepost.algebra.interfaces import Radical
from liepost.errors import InputError
from liepost.framework import arguments
from liepost.framework.asking import Options, Task
from liepost.framework.certifying import ask_certified
from liepost.language import tree
from liepost.questions.certificates.claims import stated_claims, with_generic
from liepost.questions.check.decision import decide
from liepost.questions.check.result import Check
from liepost.runtime.files import PathLike
from liepost.translate.system import System


def check(
    system: System,
    *equations: Any,
    claims: Any = (),
    generic: bool = False,
    radical: Radical | None = None,
    certificate: PathLike | None = None,
    **options: Unpack[Options],
) -> Check:
    """Prove or refute that equations hold along every solution.

    `proved` carries an invariant ideal, or a note if it took inequalities. It covers every branch,
    jump, input and arbitrary function, for as long as the assumptions in the notes hold. `refuted`
    carries a real initial state, and any functions that were chosen, from which a claim fails.

    Args:
        system: the model.
        equations: claims "LHS = RHS", as text or SymPy objects. A bare quantity is claimed to be 0.
        claims: further claims, as a list.
        generic: name each open initial value, as `x_0` for `x`, so that claims can use it.
        radical: "complex" or "real", to replace the precondition by its radical.
        certificate: a file for a proof that `verify` accepts.
        options: those of every question; see `help(liepost)`.

    >>> import liepost as lp
    >>> growth = lp.parse("x' = x\\nx(0) = 1")
    >>> lp.check(growth, "x = exp(t)").status
    'proved'
    >>> lp.check(growth, "x = 1 + t").witness.derivative
    'D_t^2(x - t - 1)'
    """

    def work(task: Task) -> Check:
        task = with_generic(task, generic)
        stated = stated_claims(task.system, [*equations, claims])
        result = decide(task, stated, arguments.radical_kind(radical))
        return replace(result, claims=list(stated), _is_generic=generic)

    return ask_certified(Check, work, system, options, certificate)


def equivalent(
    system: System, p: Any, q: Any, *, radical: Radical | None = None, **options: Unpack[Options]
) -> Check:
    """Tell whether two quantities are equal along every solution (L-bisimilarity).

    This is `check` of p = q, with its guarantees. The result is true only if it is proved.

    Args:
        system: the model.
        p: a quantity, as text or a SymPy object.
        q: the other quantity.
        radical: "complex" or "real", to replace the precondition by its radical.
        options: those of every question; see `help(liepost)`.

    >>> import liepost as lp
    >>> bool(lp.equivalent(lp.parse("x' = y\\ny' = x\\nassume x = y"), "x", "y"))
    True
    """
    sides = [arguments.nodes(system.fork(), side, "quantity", "list") for side in (p, q)]
    single = [side[0] for side in sides if len(side) == 1 and isinstance(side[0], tree.Expression)]
    if len(single) != 2:
        raise InputError("equivalent takes two single quantities")
    return check(system, tree.Comparison(single[0], "=", single[1]), radical=radical, **options)
