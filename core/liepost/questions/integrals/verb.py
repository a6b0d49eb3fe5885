"""`integrals`: runs the search for first integrals, and says how far its result is complete."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from typing_extensions import Unpack

from liepost import limits
from liepost.algebra.conditions import equations_in
from liepost.algebra.loci import Locus
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, option
from liepost.framework import arguments
from liepost.framework.asking import Options, Task
from liepost.framework.certifying import ask_certified
from liepost.framework.results.values import Formula
from liepost.initial_set.constants import used_equations
from liepost.questions.integrals.cases import Case, Cases
from liepost.questions.integrals.flow import ClearedFlow
from liepost.questions.integrals.result import Integrals
from liepost.questions.integrals.search import Search
from liepost.questions.integrals.special import solved_on
from liepost.questions.integrals.writing import Writer
from liepost.runtime.files import PathLike
from liepost.runtime.progress import checkpoint, may_be_cut_short
from liepost.translate.system import System


def integrals(
    system: System,
    degree: int = 2,
    *,
    cases: bool = False,
    certificate: PathLike | None = None,
    **options: Unpack[Options],
) -> Integrals:
    """Find first integrals of an ODE from Darboux polynomials, exponential factors and the time.

    `system` is an explicit ODE. `degree` bounds the Darboux polynomials, and the numerators and
    denominators of the exponential factors. With `cases`, the result also lists values of the
    unknown constants that have more integrals. A proof for `verify` is written to the file
    `certificate`. For `options`, see `help(liepost)`.

    Each integral is verified exactly, and they are functionally independent for generic constants.
    In the plane, an integrating factor is given if one is found. If `complete`, every integral that
    can be built at this degree is a function of those listed.

    >>> import liepost as lp
    >>> lp.integrals(lp.parse("x' = x*(1 - y)\\ny' = y*(x - 2)"), 1).integrals
    (x + y - 2*log(x) - log(y),)
    """
    degree = arguments.natural_number(degree, "degree")
    limits.EXPONENT.check(degree, hint=f"lower {option('degree')}")
    return ask_certified(
        Integrals, lambda task: _answer(task, degree, cases), system, options, certificate
    )


def _answer(task: Task, degree: int, cases: bool) -> Integrals:
    """Search up to the degree, with a checkpoint after each step."""
    dynamics = task.dynamics(Feature.NONE)
    locus, flow = _assumed(dynamics)
    search = Search(flow, degree)
    notes = [*dynamics.notes(), *used_equations(dynamics, locus)]
    special = Cases(Case(locus, search))

    def record() -> None:
        if may_be_cut_short():
            checkpoint(_result(search, notes, special.found if cases else None))

    record()
    search.run(record)
    record()
    unused = "the assumptions or the domain may force equations that were not used"
    doubts = [search.doubt() if flow.is_generic else unused]
    if task.system.model.overapproximates and not search.is_full:
        doubts.append("the model has more solutions than its file")
    used = flow.atoms.leaves([*flow.field.constants, *flow.field_atoms])
    if cases and not search.is_full and used.intersection(dynamics.symbols.constants):
        special.run(record)
        doubts.append(_doubt_about(special))
    unsure = [f"not complete: {doubt}" for doubt in doubts if doubt]
    return _result(search, notes + unsure, special.found if cases else None, not unsure)


def _assumed(dynamics: Dynamics) -> tuple[Locus, ClearedFlow]:
    """Return the flow with the assumed equations put in, if they can be solved for constants."""
    generic = Locus([], dynamics.order, dynamics.backend)
    equations = equations_in(dynamics.system.assumed)
    if equations and not dynamics.system.atoms_in(equations):
        if not (parts := generic.components(equations)):
            cause = "no values of the constants satisfy the assumptions"
            raise InputError(cause, dynamics.system.place)
        values, unsolved = solved_on(dynamics, parts[0])
        if len(parts) == 1 and not unsolved:
            return parts[0], ClearedFlow(dynamics, values)
    return generic, ClearedFlow(dynamics, {})


def _doubt_about(cases: Cases) -> str:
    doubt = "cases come from constant cofactors, linear Darboux polynomials and those listed"
    if cases.is_cut_short:
        doubt += ", and their search reached its budget"
    equation = cases.dynamics.notation.equation
    skipped = (" and ".join(map(equation, locus.conditions)) for locus in cases.skipped)
    return doubt + "".join(f"; not searched: {text}" for text in skipped)


def _listed(search: Search) -> dict[str, Any]:
    written = list(map(Writer(search.flow).integral, search.integrals))
    return {
        "dimension": len(written),
        "integrals": [formula for formula, _ in written],
        "domains": [domain for _, domain in written],
    }


def _result(
    search: Search, notes: list[str], cases: Sequence[Case] | None, complete: bool = False
) -> Integrals:
    flow, writer = search.flow, Writer(search.flow)
    formula = partial(Formula.of, notation=flow.dynamics.notation)
    factor, domain = writer.integrating_factor(search.factor) if search.factor else (None, None)
    darboux = [
        {"polynomial": formula(p), "cofactor": writer.cofactor(k)}
        for p, k in search.cofactors.items()
    ]
    special = [
        {"conditions": list(map(formula, locus.conditions)), **_listed(inner)}
        for locus, inner in cases or ()
    ]
    return Integrals(
        notes=tuple(notes),
        degree=search.degree,
        state=flow.state,
        darboux=darboux,
        integrating_factor=factor,
        integrating_factor_domain=domain,
        cases=None if cases is None else special,
        complete=complete,
        **_listed(search),
    )
