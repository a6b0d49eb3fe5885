"""`invariants`: the polynomial equations that hold along every solution."""

from dataclasses import replace
from typing import Any, Literal

from typing_extensions import Unpack

from liepost import tuning
from liepost.algebra.interfaces import Radical
from liepost.algebra.template import check_size
from liepost.errors import InputError, option
from liepost.framework import arguments
from liepost.framework.asking import Options, Task
from liepost.framework.certifying import ask_certified
from liepost.questions.certificates.claims import with_generic
from liepost.questions.invariants.degrees import DegreeSearch, invariant_ideal
from liepost.questions.invariants.result import Invariants
from liepost.runtime import progress
from liepost.runtime.files import PathLike
from liepost.translate.system import System


def invariants(
    system: System,
    degree: int | None = None,
    *,
    over: Any = None,
    template: Any = None,
    generic: bool = False,
    basis: bool = False,
    ideal: bool = False,
    radical: Radical | None = None,
    method: Literal["auto", "chain"] = "auto",
    certificate: PathLike | None = None,
    **options: Unpack[Options],
) -> Invariants:
    """Find the polynomial equations, in a template, that hold along every solution.

    Each generator is proved, for every branch, jump, input and arbitrary function, and for as
    long as the assumptions in the notes hold. If `complete`, the template holds no other invariant
    with rational coefficients.

    Args:
        system: the model.
        degree: the template's total degree. The default is 2, or 1 if that would take more than
            a few seconds; the result's `degree` and a note then say so.
        over: the template's indeterminates. By default the state, the atoms and the constants.
        template: quantities whose span is searched, in place of `degree` and `over`.
        generic: name each open initial value, as `x_0` for `x`.
        basis: also give a basis of the vector space of invariants.
        ideal: also give a Gröbner basis of the least invariant ideal around them.
        radical: "complex" or "real", to replace the precondition by its radical.
        method: "chain" runs the plain double chain, with no guessing.
        certificate: a file for a proof that `verify` accepts.
        options: those of every question; see `help(liepost)`.

    >>> import liepost as lp
    >>> lp.invariants(lp.parse("x' = y\\ny' = -x"), generic=True).generators
    (x^2 + y^2 - x_0^2 - y_0^2,)
    """
    if template is not None and (degree is not None or over is not None):
        cause = f"{option('template')} replaces {option('degree')} and {option('over')}"
        raise InputError(f"{cause}; give only one of the two kinds")
    if method not in ("auto", "chain"):
        raise InputError(f"method must be 'auto' or 'chain', not {method!r}")
    wanted = tuning.INVARIANTS_DEFAULT_DEGREE if degree is None else degree
    top = arguments.natural_number(wanted, "degree")
    is_plain = method == "chain"
    may_stop = degree is template is certificate is None and not (is_plain or basis or ideal)

    def work(task: Task) -> Invariants:
        task = with_generic(task, generic)
        forked = task.system
        given, name = (over, "over") if template is None else (template, "template")
        entries = None if given is None else task.quantities(given, name)
        kind = arguments.radical_kind(radical)
        search = DegreeSearch(task, entries, option(name), kind, is_plain)
        if may_stop:
            return replace(search.by_default(), _is_generic=generic)
        if template is None:
            # The first test needs no initial set, and so refuses at once.
            check_size(len(entries or (*forked.functions, *forked.constants)), top)
            check_size(len(search.entries), top)
            search.checkpoint_below(top)
        problem = search.states.whole
        result, found = search.answer(top if template is None else None)
        progress.checkpoint(result)
        if basis:
            polynomials = map(problem.order.primitive, found.basis(problem))
            result = replace(result, basis=task.formulas(polynomials))
        if ideal:
            result = replace(result, ideal=task.formulas(invariant_ideal(problem, found)))
        return replace(result, _is_generic=generic)

    return ask_certified(Invariants, work, system, options, certificate)
