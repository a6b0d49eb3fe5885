"""Runs both steps of `verify` on each way in which a certificate may read its model."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from liepost.algebra.interfaces import Backend
from liepost.checker.arithmetic import MalformedError, RejectedError, require, within
from liepost.checker.certificate import Certificate, check
from liepost.differential.completion import GenericCompleter
from liepost.errors import InconsistentError, InputError, LimitError, UnsupportedError
from liepost.framework import arguments
from liepost.language import tree
from liepost.questions.certificates.result import Verified
from liepost.statements.matching import Reading, matched
from liepost.statements.patience import in_time
from liepost.statements.plain import PLAIN
from liepost.statements.solving import is_explicit
from liepost.translate.generic import open_values, with_named_values
from liepost.translate.system import System, with_values

_PROOF, _MODEL = "the proof of its statement fails", "the model does not translate to its statement"
# Loads the backend. It only suggests what versions 1 and 2 did not store.
Adviser = Callable[[], Backend]


def _brought_up_to_date(
    system: System, old: Certificate, backend: Backend
) -> tuple[System, Certificate]:
    """Add to a certificate of version 1 or 2 the names of initial values and the solved form."""
    old = replace(old, named=tuple(open_values(system, backend)) if old.generic else ())
    system = with_named_values(system, old.named)
    if backend is PLAIN or not old.is_about_runs:
        return system, old
    from liepost.questions.certificates.parts import solved_form

    solved = solved_form(system, backend)
    check(Certificate((), (), solved=solved))
    return system, replace(old, solved=solved)


def _matched_old(system: System, old: Certificate, adviser: Adviser) -> Reading:
    """Match a certificate of version 1 or 2. Load the backend only if plain algebra fails."""

    def by(backend: Backend) -> Reading:
        named, updated = _brought_up_to_date(system, old, backend)
        with in_time(system):
            return matched(named, updated)

    if is_explicit(system):
        return by(PLAIN)
    with suppress(UnsupportedError, RejectedError):
        return by(PLAIN._replace(completer=GenericCompleter()))
    return by(adviser())


def verdict(system: System, proof: Certificate, adviser: Adviser | None = None) -> Verified:
    """Return the verdict of the first step. An `adviser` marks a certificate without statements."""
    kind = "safety" if proof.claims is None else "equations"
    try:
        if adviser:
            equations, notes = _matched_old(system, proof, adviser)
        else:
            with within(_MODEL), in_time(system):
                equations, notes = matched(with_named_values(system, proof.named), proof)
    except RejectedError as error:
        return Verified(status="refuted", claim=kind, reason=str(error))
    except LimitError as error:
        raise MalformedError(error.cause) from None
    except (InputError, InconsistentError) as error:
        cause = error.cause if isinstance(error, InputError) else error
        return Verified(status="refuted", reason=f"it does not fit this model: {cause}")
    definitions = list(proof.definitions) or None
    return Verified(notes=tuple(notes), claim=kind, equations=equations, definitions=definitions)


def _of_version_1(system: System, proof: Certificate) -> Iterator[tuple[System, Certificate]]:
    """Yield the further ways in which version 1 may name things. All of them mean the same.

    It does not say whether initial values have names, and its roots ignore assumed signs.
    """
    generic = replace(proof, generic=bool(proof.claims))
    if generic != proof:
        yield system, generic
    if system.assumed and system.atoms:
        stated = tree.Connective("and", tuple(system.model.assumptions))
        hidden = System(replace(system.model, assumptions=[tree.Connective("or", (stated,) * 2)]))
        yield from ((hidden, each) for each in dict.fromkeys([proof, generic]))


def _with_its_options(
    system: System, proof: Certificate, adviser: Adviser | None
) -> Verified | None:
    """Return the verdict for the model as the certificate's `--set` and `--symbolic` change it."""
    model = system.model
    if (proof.set or proof.symbolic) and not (model.overrides or model.is_symbolic):
        flags = ["--symbolic"] * proof.symbolic + [f"--set {text}" for text in proof.set]
        with suppress(InputError):
            with in_time(system):
                values = arguments.named_values(proof.set)
                changed = System(with_values(model, values, proof.symbolic))
            return replace(verdict(changed, proof, adviser), options=" ".join(flags))
    return None


def judge(system: System, proof: Certificate, version: int, adviser: Adviser | None) -> Verified:
    """Return the verdict of the first reading that accepts the proof, or else the first one."""
    is_old = version < 3
    try:
        with within(_PROOF):
            # An old certificate's proof is checked on the statement that the model gives.
            if is_old:
                is_new = proof.statement or proof.solved or proof.parts or proof.definitions
                require(not is_new, f"version {version} has no statements")
            else:
                check(proof)
    except RejectedError as error:
        claim = "safety" if proof.claims is None else "equations"
        return Verified(status="refuted", claim=claim, reason=str(error))
    first = verdict(system, proof, adviser if is_old else None)
    if not first.reason:
        return first
    for reading in _of_version_1(system, proof) if version == 1 else ():
        if not (found := verdict(*reading, adviser)).reason:
            return found
    return _with_its_options(system, proof, adviser if is_old else None) or first
