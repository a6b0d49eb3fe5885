"""`verify`: whether a certificate proves its claim."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from typing_extensions import Unpack

from liepost.checker import rules as checker
from liepost.checker import storage
from liepost.checker.facts import RejectedError
from liepost.checker.flow import FEATURES
from liepost.checker.proofs import Certificate
from liepost.errors import InputError
from liepost.framework import arguments
from liepost.framework.asking import Options, Task, ask
from liepost.framework.results.base import Result
from liepost.framework.storage import load_json, read_json
from liepost.language import tree
from liepost.questions.certificates.claims import emptiness, with_generic
from liepost.questions.certificates.result import Verified
from liepost.translate.system import System, with_values


def _content(certificate: Any) -> Any:
    if isinstance(certificate, Result):
        certificate = getattr(certificate, "certificate", None)
        if certificate is None:
            raise InputError("this result holds no certificate")
    if isinstance(certificate, Mapping):
        return dict(certificate)
    if isinstance(certificate, str) and certificate.lstrip().startswith("{"):
        return read_json(certificate, "certificate")
    return load_json(certificate)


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
    """The model as the certificate may name its parts. All readings mean the same."""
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
    """The verdict for the model as the certificate's `--set` and `--symbolic` change it."""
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


def verify(
    system: System, certificate: Any, *, generic: bool = False, **options: Unpack[Options]
) -> Verified:
    """Whether a certificate proves its claim for this model, by rational arithmetic alone.

    `system` is the model. `certificate` is a file, its text, its JSON object, or the result of
    `safety`. `generic` names the open initial values; it is never needed, since the certificate
    tells. `options` are backend, timeout, progress, set, symbolic and seed, as in `help(liepost)`.

    If the proof was made with `set` or `symbolic` and needs them, and you give neither, they are
    taken from the certificate. The result names them in `options`.

    The status is `proved` only if every step is an exact identity, and every side condition and
    bound that a step uses is proved too. Otherwise it is `refuted`, and `reason` says why.

    >>> import liepost as lp
    >>> proof = lp.safety(lp.parse("x' = -x\\nx(0) = 1\\nunsafe x <= 0"))
    >>> lp.verify(lp.parse("x' = -x\\nx(0) = 1\\nunsafe x <= 0"), proof).status
    'proved'
    >>> lp.verify(lp.parse("x' = -1\\nx(0) = 1\\nunsafe x <= 0"), proof).status
    'refuted'
    """

    def work(task: Task) -> Verified:
        data = _content(certificate)
        try:
            proof = storage.from_json(data)
        except storage.MalformedError as error:
            return Verified(status="refuted", reason=f"this is no valid certificate: {error}")
        results = []
        for reading in _readings(task, proof, generic, data["version"]):
            results.append(_checked(reading, proof))
            if not results[-1].reason:
                return results[-1]
        return _with_its_options(task, proof) or results[0]

    return ask(Verified, work, system, options)


def verify_named_entry(
    system_of: Callable[[str | None], System], certificate: Any, **options: Any
) -> Verified:
    """Verify a certificate against the entry of an archive that it names."""
    stored = load_json(certificate)
    entry = stored.get("entry") if isinstance(stored, dict) else None
    result = verify(system_of(entry), stored, **options)
    return replace(result, options=f"--entry {entry} {result.options or ''}".strip())
