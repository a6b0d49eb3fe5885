"""Makes the certificate of an answer from what the answer prints, and has `verify` accept it."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial
from liepost.checker import storage
from liepost.checker.arithmetic import MalformedError, RejectedError, require
from liepost.checker.certificate import Balance, Certificate, Part
from liepost.errors import InputError, ResourceError
from liepost.framework import arguments
from liepost.framework.asking import Task
from liepost.language.printer import write
from liepost.questions.certificates.parts import proved_part, solved_form
from liepost.questions.certificates.readings import judge
from liepost.runtime.progress import report
from liepost.statements.differential import Meaning
from liepost.statements.flow import Flow
from liepost.statements.matching import defining, matched
from liepost.statements.runs import check_flow
from liepost.statements.solving import flows
from liepost.translate.generic import open_values, with_named_values
from liepost.translate.system import System


class Group(NamedTuple):
    """Claims that hold where the equations `given` do, and `with_data` for the model's data."""

    claims: Sequence[Balance]
    given: Sequence[str] = ()
    with_data: bool = False


def conserved(*fluxes: object) -> Balance:
    """Return the claim that these formulas are a density and its fluxes, or a first integral."""
    return Balance(tuple(map(str, fluxes)), is_kept=True)


def _part(system: System, backend: Backend, group: Group, helpers: Sequence[Polynomial]) -> Part:
    meaning = Meaning(system, group.given, group.with_data)
    completion = backend.completer.complete(system, backend)
    known = arguments.quantities(system, helpers if group.with_data else (), "helper").values()
    return proved_part(meaning, backend, completion, group.claims, list(known))


def _about_runs(
    system: System, backend: Backend, equations: Sequence[str], helpers: Sequence[Polynomial]
) -> Certificate:
    from liepost.questions.certificates.runs import certify_equations

    solved = solved_form(system, backend)
    claims = arguments.equations(system, equations, "claim")
    if solved and system.is_hybrid:
        # The flow has no constraints, so they are proved to last like any other invariant.
        helpers = [*helpers, *backend.completer.complete(system, backend).implicit]
    found = certify_equations(
        flows(system, solved, list(claims.values())), backend, helpers, claims
    )
    return replace(found, solved=solved)


def _about_solutions(
    system: System,
    backend: Backend,
    equations: Sequence[str],
    helpers: Sequence[Polynomial],
    with_data: bool,
) -> Certificate:
    group = Group([Balance((), text) for text in equations], with_data=with_data)
    part = _part(system.fork(), backend, group, helpers)
    # The first step refuses some statements, and then another kind may serve.
    matched(system, found := Certificate((), (), parts=(part,)))
    return found


def _for_the_data(
    system: System, backend: Backend, equations: Sequence[str], helpers: Sequence[Polynomial]
) -> Certificate:
    """Prove equations along runs, or else for power series, or else without any data."""
    ways: list[Callable[..., Certificate]] = [_about_runs] if len(system.independent) == 1 else []
    ways += (partial(_about_solutions, with_data=with_data) for with_data in (True, False))
    errors = []
    for way in ways:
        try:
            return way(system, backend, equations, helpers)
        except (RejectedError, InputError) as error:
            errors.append(error)
    raise errors[0]


def _text(certificate: Certificate, system: System) -> str:
    """Write the certificate, with the options that made the model."""
    model = system.model
    values = tuple(f"{name}={write(value)}" for name, value in model.overrides.items())
    whole = replace(certificate, entry=model.entry, set=values, symbolic=model.is_symbolic)
    return storage.to_text(whole)


def _verified(certificate: Certificate, system: System) -> str:
    """Return the text, once `verify` has accepted it for a fresh translation of the model."""
    text = _text(certificate, system)
    with storage.allowance(len(text)):
        stored = storage.from_json(json.loads(text))
        reason = judge(System(system.model), stored, storage.VERSION, None).reason
    require(not reason, str(reason))
    return text


def certify(
    task: Task,
    groups: Sequence[Group] = (),
    equations: Sequence[str] = (),
    helpers: Sequence[Polynomial] = (),
    definitions: Sequence[str] = (),
    generic: bool = False,
) -> str:
    """Return a verified certificate of the groups, and of `equations` that hold for the data.

    The `helpers` are further invariants. The claims may use the names that `definitions` give,
    and with `generic` those of the open initial values. Failure is a `ResourceError`.
    """
    report("certifying")
    backend = task.backend
    named = tuple(open_values(task.system, backend)) if generic else ()
    system = with_named_values(task.system, named)
    try:
        found = Certificate((), ())
        if equations:
            found = _for_the_data(defining(system, definitions), backend, equations, helpers)
        forks = ((defining(system, definitions), group) for group in groups if group.claims)
        parts = (*found.parts, *(_part(fork, backend, group, helpers) for fork, group in forks))
        found = replace(found, parts=parts, definitions=tuple(definitions))
        return _verified(replace(found, generic=generic, named=named), task.system)
    except (RejectedError, MalformedError, InputError) as error:
        cause = error.cause if isinstance(error, InputError) else error
        raise ResourceError(f"the answer is proved, but there is no certificate: {cause}") from None


def certify_safety(task: Task, flow: Flow, proof: Certificate) -> str:
    """Return the text of a proof that the search found on this flow, or raise `RejectedError`."""
    solved, rules = solved_form(task.system, task.backend), flow.dynamics.completion.rules
    if not solved and {rule[:2] for rule in rules} == {rule[:2] for rule in task.system.solved}:
        try:
            statement = check_flow(flow, proof)
        except RejectedError:
            # The search may have done without the derivatives of roots.
            statement = check_flow(Flow(flow.dynamics, "safety", smooth=False), proof)
        return _text(replace(proof, statement=statement), task.system)
    errors = []
    for own in flows(task.system.fork(), solved, ()):
        try:
            whole = replace(proof, statement=check_flow(own, proof), solved=solved)
            return _verified(whole, task.system)
        except RejectedError as error:
            errors.append(error)
    raise errors[0]
