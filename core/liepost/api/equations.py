"""Questions about equations that hold along solutions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, Unpack

from liepost.algebra.conditions import Constraint, all_of
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.template import Template, check_size
from liepost.api import arguments
from liepost.api.asking import Options, Question, ask, check_outputs, inputs_of
from liepost.differential.dynamics import Dynamics
from liepost.errors import InputError
from liepost.model.system import System
from liepost.origin.generic import with_generic_values
from liepost.origin.problem import Problem
from liepost.origin.real_points import RealPoint
from liepost.proving.closure import UndecidedError, prove_vanishing
from liepost.proving.equivalence import Fails, Holds, Open, decide
from liepost.proving.generators import shortened, without_redundant
from liepost.proving.preconditions import weakest_precondition
from liepost.proving.search import Found, find_by_plain_chain, find_invariants
from liepost.results.equations import Check, Invariants, Precondition
from liepost.running import progress
from liepost.running.files import PathLike, write_atomically


def _with_generic(question: Question, generic: bool) -> Question:
    return question._replace(system=with_generic_values(*question).fork()) if generic else question


def _hidden(identities: Ideal, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
    """Without the defining identities of atoms."""
    return [
        p for p, rest in zip(polynomials, identities.remainders(polynomials), strict=True) if rest
    ]


def _store_certificate(
    path: PathLike,
    system: System,
    problem: Problem,
    closure: Sequence[Polynomial],
    texts: Sequence[str],
) -> None:
    """The claims are read from their text again, exactly as `verify` will read them."""
    from liepost.certificates.flow import Flow
    from liepost.certificates.storage import to_text
    from liepost.reachability.certify import certify_equations
    from liepost.registry.selection import get_sdp_solver

    claims = list(arguments.equations(problem.system, texts, "claim").values())
    flow = Flow(Dynamics(problem.system, problem.backend, claims), "a certificate")
    write_atomically(
        path,
        to_text(certify_equations(flow, closure, claims, texts, get_sdp_solver)),
        inputs_of(system),
    )


def _default_entries(problem: Problem) -> list[str]:
    system, dynamics = problem.system, problem.dynamics
    names = list(system.functions)
    if len(system.independent) == 1:
        names += (
            problem.jets.parametric()
            or problem.jets.parametric(
                max(sum(r.leader.orders) for r in dynamics.rules) - 1 if dynamics.rules else 1
            )
            or []
        )
    return list(
        dict.fromkeys([*names, *dynamics.model_atoms, *system.constants, *problem.constant_atoms])
    )


def _present(
    question: Question, problem: Problem, found: Found, basis: bool, ideal: bool
) -> Invariants:
    solver, notation = question.backend.linear, question.system.notation
    generators = without_redundant(found.generators, problem.identities.generators, solver)
    generators = shortened(generators, problem.order, found.template.graded)
    notes = problem.notes + ([f"not complete: {problem.doubt}"] if problem.doubt else [])
    if found.unproved:
        notes.append(
            f"the unproved candidates hold through order {found.order_checked}, but no proof was found"
        )
    closed = None
    if ideal:
        try:
            members = (
                prove_vanishing(problem, generators, None)
                if problem.dynamics.completion.closed
                else found.closure
            )
        except UndecidedError:
            members = found.closure
        closed = question.formulas(
            _hidden(problem.identities, (problem.identities + [*generators, *members]).basis)
        )
    return Invariants(
        status="unproved" if found.unproved else "proved",
        notes=tuple(notes),
        template=len(found.template.elements),
        dimension=found.dimension,
        generators=question.formulas(generators),
        equations=[notation.equation(p) for p in generators],
        complete=not (problem.doubt or found.unproved),
        unproved=question.formulas(map(problem.order.primitive, found.unproved)),
        basis=question.formulas(map(problem.order.primitive, found.basis(problem)))
        if basis
        else None,
        ideal=closed,
    )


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
    """The polynomial equations, in a template, that hold along every solution.

    Each generator is proved. If `complete`, the template holds no other invariant. The template
    is the span of `template`, or all polynomials up to `degree` (by default 2) in `over`.
    """
    if template is not None and (degree is not None or over is not None):
        raise InputError("--template replaces --degree and --over; give only one of the two kinds")
    if method not in ("auto", "chain"):
        raise InputError(f"method must be 'auto' or 'chain', not {method!r}")
    top = arguments.natural_number(2 if degree is None else degree, "degree")
    search = find_invariants if method == "auto" else find_by_plain_chain
    check_outputs(system, certificate)

    def work(question: Question) -> Invariants:
        question = _with_generic(question, generic)
        forked, solver = question.system, question.backend.linear
        given = over if template is None else template
        entries = (
            {}
            if given is None
            else arguments.quantities(forked, given, "--over" if template is None else "--template")
        )
        check_size(
            len(entries or (*forked.functions, *forked.constants)),
            1 if template is not None else top,
        )
        problem = Problem(
            Dynamics(forked, question.backend, list(entries.values())),
            arguments.radical_kind(radical),
        )
        if given is None:
            entries = {name: Polynomial.variable(name) for name in _default_entries(problem)}
        if template is not None:
            found = search(
                problem,
                Template.spanned_by(list(entries.values()), problem.order, solver).modulo(
                    problem.identities
                ),
            )
            result = _present(question, problem, found, basis, ideal)
        for d in (
            ()
            if template is not None
            else range(min(top, 1), top + 1)
            if progress.may_be_cut_short()
            else [top]
        ):
            found = search(
                problem,
                Template.of_degree(d, list(entries.values()), problem.order, solver).modulo(
                    problem.identities
                ),
            )
            result = replace(
                _present(question, problem, found, False, False), degree=d, over=list(entries)
            )  # type: ignore[type-var]
            progress.checkpoint(replace(result, complete=result.complete and d == top))  # type: ignore[type-var]
        if template is None and (basis or ideal):
            result = replace(
                _present(question, problem, found, basis, ideal), degree=top, over=list(entries)
            )  # type: ignore[type-var]
        if certificate is not None:
            _store_certificate(
                certificate, system, problem, found.closure, [f"{p} = 0" for p in result.generators]
            )
        return result

    return ask(Invariants, work, system, options)


def describe_state(point: RealPoint, names: Sequence[str]) -> dict[str, str]:
    return {name: point.describe(point.branch.value(name)) for name in names}


def _witness(problem: Problem, claims: dict[str, Polynomial], failure: Fails) -> dict[str, Any]:
    system, (text, claim) = problem.system, list(claims.items())[failure.claim]
    steps = [
        f"D_{x}" + (f"^{k}" if k > 1 else "")
        for x, k in zip(system.independent, failure.orders, strict=True)
        if k
    ]
    written = system.notation.write(claim)
    names = {*system.constants, *system.atoms.leaves(failure.value.variables)}
    names.update(problem.jets.origin.parametric() or system.functions)
    return {
        "claim": text,
        "derivative": f"{' '.join(steps)}({written})" if steps else written,
        "order": sum(failure.orders),
        "value": failure.point.describe(failure.value),
        "state": describe_state(failure.point, system.notation.listed(names)),
    }


def _claims(system: System, given: Any) -> dict[str, Polynomial]:
    found = arguments.equations(system, given, "claim")
    if not found:
        raise InputError("no equation was given", hint='pass one such as "x = y"')
    return found


def check(
    system: System,
    *equations: Any,
    claims: Any = (),
    generic: bool = False,
    radical: Radical | None = None,
    certificate: PathLike | None = None,
    **options: Unpack[Options],
) -> Check:
    """Whether equations "LHS = RHS" hold along every solution.

    `proved` carries an invariant ideal, and `refuted` a real initial state from which they fail.
    """
    check_outputs(system, certificate)

    def work(question: Question) -> Check:
        question = _with_generic(question, generic)
        stated = _claims(question.system, [*equations, claims])
        polynomials = list(stated.values())
        dynamics = Dynamics(*question, polynomials)
        problem = Problem(dynamics, arguments.radical_kind(radical))
        outcome = decide(problem, polynomials)
        if isinstance(outcome, Open) and outcome.obstacle and radical != "real":
            problem = Problem(dynamics, "real")
            outcome = decide(problem, polynomials)
        result = Check(claims=list(stated), notes=tuple(problem.notes))
        if isinstance(outcome, Holds):
            if certificate is not None:
                _store_certificate(certificate, system, problem, outcome.closure, list(stated))
            members = problem.order.distinct([*outcome.closure, *polynomials])
            return replace(result, ideal=question.formulas(_hidden(problem.identities, members)))  # type: ignore[type-var]
        if isinstance(outcome, Fails):
            return replace(result, status="refuted", witness=_witness(problem, stated, outcome))  # type: ignore[type-var]
        return replace(result, status="unproved", notes=(*problem.notes, outcome.reason))  # type: ignore[type-var]

    return ask(Check, work, system, options)


def equivalent(
    system: System, p: Any, q: Any, *, radical: Radical | None = None, **options: Unpack[Options]
) -> Check:
    """Whether two quantities are equal along every solution. The result is true only if proved."""
    sides = [list(arguments.quantities(system.fork(), side, "quantity")) for side in (p, q)]
    if any(len(texts) != 1 for texts in sides):
        raise InputError("equivalent takes two single quantities")
    return check(system, f"{sides[0][0]} = {sides[1][0]}", radical=radical, **options)


def _radical_ideal(dynamics: Dynamics, ideal: Ideal, kind: Radical, notes: list[str]) -> Ideal:
    from liepost.errors import UnsupportedError
    from liepost.origin.problem import NoInitialStateError

    try:
        problem = Problem(dynamics, kind, all_of(Constraint(p, "=") for p in ideal.basis))
    except NoInitialStateError:
        return ideal + [Polynomial.constant(1)]
    branch, *others = problem.branches
    if not others:
        return (
            ideal
            + [Polynomial.variable(v) - branch.value(v) for v in variables_of(ideal.basis)]
            + branch.equations
        )
    try:
        return ideal + dynamics.backend.groebner.radical(
            ideal.basis, dynamics.order.variables(ideal.basis), kind
        )
    except UnsupportedError as error:
        notes.append(f"the {kind} radical was not taken: {error}")
        return ideal


def precondition(
    system: System,
    *equations: Any,
    claims: Any = (),
    given: Any = (),
    radical: Radical | None = None,
    **options: Unpack[Options],
) -> Precondition:
    """Exactly the initial values from which equations hold. The model's own play no part."""

    def work(question: Question) -> Precondition:
        forked, notation = question.system, question.system.notation
        stated, among = (
            _claims(forked, [*equations, claims]),
            arguments.equations(forked, given or (), "--given"),
        )
        dynamics = Dynamics(*question, [*stated.values(), *among.values()])
        conditions, ideal, is_proved = weakest_precondition(
            dynamics, list(stated.values()), list(among.values())
        )
        notes = dynamics.notes()
        if kind := arguments.radical_kind(radical):
            ideal = _radical_ideal(dynamics, ideal, kind, notes)
        identities = dynamics.identities(variables_of(ideal.generators))
        basis = _hidden(identities, ideal.basis)
        known = identities + map(dynamics.jets.at_origin, among.values())
        shortest = _hidden(known, basis)
        if not kind and sum(map(len, conditions)) < sum(map(len, shortest)) / 2:
            shortest = _hidden(known, conditions)
        return Precondition(
            status="proved" if is_proved else "unproved",
            notes=tuple(notes),
            claims=list(stated),
            given=list(among),
            ideal=question.formulas(basis),
            conditions=[notation.factored(p, question.backend.ring) for p in shortest],
        )

    return ask(Precondition, work, system, options)
