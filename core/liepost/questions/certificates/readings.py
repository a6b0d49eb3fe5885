"""Runs the checker on each way in which a certificate may read its model."""

from collections.abc import Iterator
from dataclasses import replace

from liepost.checker import rules as checker
from liepost.checker.facts import RejectedError
from liepost.checker.flow import FEATURES
from liepost.checker.proofs import Certificate
from liepost.errors import InputError
from liepost.framework import arguments
from liepost.framework.asking import Task
from liepost.language import tree
from liepost.questions.certificates.claims import emptiness, with_generic
from liepost.questions.certificates.result import Verified
from liepost.translate.system import System, with_values


def _checked(task: Task, proof: Certificate) -> Verified:
    system, kind = task.system, "safety" if proof.claims is None else "equations"
    try:
        claims = arguments.equations(system, proof.claims or (), "claim")
    except InputError as error:
        reason = f"its claims do not fit this model: {error.cause}"
        return Verified(status="refuted", reason=reason)
    dynamics = task.dynamics(FEATURES, claims.values())
    try:
        checker.check(dynamics, proof, list(claims.values()))
    except RejectedError as error:
        return Verified(status="refuted", claim=kind, reason=str(error))
    notes = dynamics.notes(regular=kind == "equations") + emptiness(dynamics)
    return Verified(notes=tuple(notes), claim=kind, equations=list(claims))


def _readings(task: Task, proof: Certificate, generic: bool, version: int) -> Iterator[Task]:
    """Yield the model as the certificate may name its parts. All readings mean the same."""
    yield with_generic(task._replace(system=task.system.fork()), generic or proof.generic)
    if version > 1:
        return
    # Version 1 does not say whether initial values have names, and its roots ignore assumed signs.
    if proof.claims and not generic:
        yield with_generic(task, True)
    if task.system.assumed and task.system.atoms:
        stated = tree.Connective("and", tuple(task.system.model.assumptions))
        hidden = replace(task.system.model, assumptions=[tree.Connective("or", (stated,) * 2)])
        for is_generic in dict.fromkeys([generic, bool(proof.claims)]):
            yield with_generic(task._replace(system=System(hidden).fork()), is_generic)


def _with_its_options(task: Task, proof: Certificate) -> Verified | None:
    """Return the verdict for the model as the certificate's `--set` and `--symbolic` change it."""
    model = task.system.model
    if model.overrides or model.is_symbolic or not (proof.set or proof.symbolic):
        return None
    try:
        changed = System(with_values(model, arguments.named_values(proof.set), proof.symbolic))
        result = _checked(with_generic(task._replace(system=changed.fork()), proof.generic), proof)
    except InputError:
        return None
    flags = ["--symbolic"] * proof.symbolic + [f"--set {text}" for text in proof.set]
    return replace(result, options=" ".join(flags))


def judge(task: Task, proof: Certificate, generic: bool, version: int) -> Verified:
    """Return the verdict of the first reading that accepts the proof, or else the first one."""
    results = []
    for reading in _readings(task, proof, generic, version):
        results.append(_checked(reading, proof))
        if not results[-1].reason:
            return results[-1]
    return _with_its_options(task, proof) or results[0]
