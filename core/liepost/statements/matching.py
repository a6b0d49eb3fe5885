"""The whole first step: a certificate's statements against its model, and what they then say."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from liepost.algebra.conditions import Constraint
from liepost.checker.arithmetic import RejectedError, require, within
from liepost.checker.certificate import Balance, Certificate, Part
from liepost.framework import arguments
from liepost.language import tree
from liepost.language.notes import NO_START, assuming
from liepost.language.parser import parse_one
from liepost.language.variants import Variants
from liepost.statements.differential import Meaning
from liepost.statements.runs import check_flow, has_no_start, match_flow
from liepost.statements.solving import flows
from liepost.translate.sizes import check_definitions
from liepost.translate.system import System


class Reading(NamedTuple):
    """What a certificate says in the model's terms: equations, and notes on when they hold."""

    equations: list[str]
    notes: list[str]


def defining(system: System, definitions: Iterable[str]) -> System:
    """Return a fork in whose questions the texts "name = formula" define further names."""
    fork = system.fork()
    values = fork.translator.values = dict(fork.translator.values)
    taken = fork.symbols.reserved.union(fork.model.macros, fork.model.built_in_numbers())
    variants = Variants(taken, fork.independent)

    def is_new(name: str) -> bool:
        """Tell whether the name has no meaning yet, not even as a derivative or a look-alike."""
        is_plain = variants.name(tree.Name(name))[:2] == (name, 0)
        is_free = name not in values and name not in taken
        return is_plain and is_free and fork.symbols.split(tree.Name(name)).function == name

    for text in definitions:
        match parse_one(text, "definition"):
            case tree.Comparison(tree.Name(name, 0), "=", formula) if is_new(name):
                values[name] = formula
            case _:
                raise RejectedError(f"'{text:.60}' defines no new name")
    if definitions:
        check_definitions(
            values, [(name, None) for name in values.keys() - system.translator.values]
        )
    return fork


def _about_runs(system: System, certificate: Certificate) -> Reading:
    """Match the statement about runs. Without one, check the proof on the model's own."""
    claims, errors = arguments.equations(system, certificate.claims or (), "claim"), []
    for flow in flows(system, certificate.solved, list(claims.values())):
        try:
            if certificate.statement:
                match_flow(flow, certificate, certificate.statement)
            else:
                check_flow(flow, certificate)
        except RejectedError as error:
            errors.append(error)
            continue
        notes = flow.dynamics.notes(regular=bool(claims))
        if has_no_start(flow):
            require(system.model.may_be_empty, "the model has no initial state")
            notes.append(NO_START)
        return Reading(list(claims), notes)
    raise errors[0]


def _written(balance: Balance, independent: Sequence[str]) -> str:
    if not balance.fluxes:
        return balance.source
    if len(independent) == 1:
        (flux,) = balance.fluxes
        return f"{flux if flux.isidentifier() else f'({flux})'}' = {balance.source}"
    terms = (f"({flux})_{x}" for flux, x in zip(balance.fluxes, independent, strict=True))
    return f"{' + '.join(terms)} = {balance.source}"


def _conditions(system: System, part: Part) -> list[Constraint]:
    meaning = Meaning(system, part.given, part.statement.is_analytic)
    meaning.match(part, list(map(meaning.claim, part.claims)))
    return meaning.conditions(part)


def _about_parts(system: System, certificate: Certificate) -> Reading:
    """Match each part. What only some of them need stands beside their claims."""
    forks = [defining(system, certificate.definitions) for _ in certificate.parts]
    needs: list[list[str]] = []
    for number, (fork, part) in enumerate(zip(forks, certificate.parts, strict=True), start=1):
        with within(f"part {number}"):
            needs.append(fork.assumptions(_conditions(fork, part)))
    shared = [text for text in needs[0] if all(text in own for own in needs)]
    equations, notes = (
        list[str](),
        [*system.model.notes, *([assuming(", ".join(shared))] if shared else ())],
    )
    for part, own in zip(certificate.parts, needs, strict=True):
        given = [text for text in part.given if text not in (certificate.claims or ())]
        where = " and ".join([*given, *(text for text in own if text not in shared)])
        texts = (_written(balance, system.independent) for balance in part.claims)
        equations += (f"{text}, where {where}" if where else text for text in texts)
    balances = [balance for part in certificate.parts for balance in part.claims]
    if system.jumps and not all(b.is_kept and b.fluxes for b in balances):
        notes.append("the equations for derivatives hold between jumps")
    if any(map(system.atoms.is_switching, system.abrupt)) and any(
        b.source != "0" for b in balances
    ):
        notes.append("an equation with a switch holds in each of its branches")
    if any(part.statement.is_analytic for part in certificate.parts):
        notes.append("this is about the solutions with the model's data, taken as power series")
    return Reading(equations, notes)


def _check_texts(certificate: Certificate) -> None:
    """Require that the texts which are printed as they stand hide nothing from the parser."""
    texts = [*certificate.definitions, *certificate.set]
    for part in certificate.parts:
        texts += (*part.given, *(text for b in part.claims for text in (*b.fluxes, b.source)))
    for text in texts:
        require(text.isprintable() and "#" not in text, f"{text!r:.60} is no plain line")


def matched(system: System, certificate: Certificate) -> Reading:
    """Raise `RejectedError` unless the model translates to the certificate's statements."""
    _check_texts(certificate)
    readings = []
    is_used = certificate.is_about_runs or not (certificate.statement or certificate.solved)
    require(is_used, "it has a statement about runs, but no claim about them")
    if certificate.is_about_runs:
        readings.append(_about_runs(defining(system, certificate.definitions), certificate))
    if certificate.parts:
        readings.append(_about_parts(system, certificate))
    notes = dict.fromkeys(note for reading in readings for note in reading.notes)
    return Reading([text for reading in readings for text in reading.equations], list(notes))
