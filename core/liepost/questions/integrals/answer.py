"""Runs the search for first integrals, and says how far its result is complete."""

from collections.abc import Sequence
from typing import Any

from liepost.algebra.conditions import equations_in
from liepost.algebra.loci import Locus
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError
from liepost.framework.asking import Task
from liepost.framework.results.values import Formula
from liepost.initial_set.constants import used_equations
from liepost.questions.integrals.cases import Case, Cases
from liepost.questions.integrals.flow import Flow
from liepost.questions.integrals.result import Integrals
from liepost.questions.integrals.search import Search
from liepost.questions.integrals.special import solved_on
from liepost.questions.integrals.terms import Term
from liepost.questions.integrals.writing import Writer, Written
from liepost.runtime.progress import checkpoint, may_be_cut_short


def answer(task: Task, degree: int, cases: bool) -> Integrals:
    """Search up to the degree, with a checkpoint after each step."""
    dynamics = task.dynamics(Feature.NONE)
    locus, flow = _assumed(dynamics)
    search = Search(flow, degree)
    notes = [*dynamics.notes(), *used_equations(dynamics, locus)]

    def record(found: Sequence[Case] = ()) -> None:
        if may_be_cut_short():
            checkpoint(_result(search, notes, found if cases else None))

    record()
    search.run(lambda _: record())
    record()
    unused = "the assumptions or the domain may force equations that were not used"
    doubts = [search.doubt() if flow.is_generic else unused]
    if task.system.model.overapproximates and not search.is_full:
        doubts.append("the model has more solutions than its file")
    special, unknown = Cases(Case(locus, search)), set(dynamics.symbols.constants)
    if (
        cases
        and unknown & flow.atoms.leaves([*flow.field.constants, *flow.field_atoms])
        and not search.is_full
    ):
        special.run(record)
        doubts.append(_doubt_about(special))
    unsure = [f"not complete: {doubt}" for doubt in doubts if doubt]
    return _result(search, notes + unsure, special.found if cases else None, not unsure)


def _assumed(dynamics: Dynamics) -> tuple[Locus, Flow]:
    """Return the flow with the assumed equations put in, if they can be solved for constants."""
    generic = Locus([], dynamics.order, dynamics.backend)
    equations = equations_in(dynamics.system.assumed)
    if equations and not dynamics.system.atoms_in(equations):
        if not (parts := generic.components(equations)):
            cause = "no values of the constants satisfy the assumptions"
            raise InputError(cause, dynamics.system.place)
        values, unsolved = solved_on(dynamics, parts[0])
        if len(parts) == 1 and not unsolved:
            return parts[0], Flow(dynamics, values)
    return generic, Flow(dynamics, {})


def _doubt_about(cases: Cases) -> str:
    doubt = "cases come from constant cofactors, linear Darboux polynomials and those listed"
    if cases.is_cut_short:
        doubt += ", and their search reached its budget"
    equation = cases.dynamics.notation.equation
    skipped = (" and ".join(map(equation, locus.conditions)) for locus in cases.skipped)
    return doubt + "".join(f"; not searched: {text}" for text in skipped)


def _formula(writer: Writer, term: Term) -> Formula:
    return Formula(term.value, term.text, writer.terms.notation)


def _domain(writer: Writer, written: Written) -> dict[str, list[Formula]]:
    return {
        key: [
            _formula(writer, writer.terms.plain(c.polynomial))
            for c in written.domain
            if c.relation == r
        ]
        for key, r in (("positive", ">"), ("nonzero", "!="))
    }


def _listed(search: Search, writer: Writer) -> dict[str, Any]:
    written = [writer.integral(integral) for integral in search.integrals]
    return {
        "dimension": len(written),
        "integrals": [_formula(writer, w.term) for w in written],
        "domains": [_domain(writer, w) for w in written],
    }


def _result(
    search: Search, notes: list[str], cases: Sequence[Case] | None, complete: bool = False
) -> Integrals:
    writer, flow = Writer(search.flow), search.flow
    factor = search.factor and writer.integrating_factor(search.factor)
    darboux = [
        {
            "polynomial": Formula.of(p, flow.dynamics.notation),
            "cofactor": _formula(writer, writer.terms.fraction(k, flow.field.clock)),
        }
        for p, k in search.cofactors.items()
    ]
    special = [
        {
            "conditions": [Formula.of(p, flow.dynamics.notation) for p in case.locus.conditions],
            **_listed(case.search, Writer(case.search.flow)),
        }
        for case in cases or ()
    ]
    return Integrals(
        notes=tuple(notes),
        degree=search.degree,
        state=flow.state,
        darboux=darboux,
        integrating_factor=_formula(writer, factor.term) if factor else None,
        integrating_factor_domain=_domain(writer, factor) if factor else None,
        cases=None if cases is None else special,
        complete=complete,
        **_listed(search, writer),
    )
