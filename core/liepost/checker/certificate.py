"""A whole certificate: its statements and their proofs, and how they come from the model."""

from dataclasses import dataclass

from liepost.algebra.polynomial import Polynomial, Scalar
from liepost.checker import derivations, rules
from liepost.checker.arithmetic import require, within
from liepost.checker.derivations import Derivation, Statement
from liepost.checker.flows import FlowStatement
from liepost.checker.proofs import Argument, Sum


@dataclass(frozen=True)
class Balance:
    """A `Claim` in the model language. Without fluxes, its source is an equation."""

    fluxes: tuple[str, ...]
    source: str = "0"
    is_kept: bool = False


@dataclass(frozen=True)
class Part:
    """Claims that hold where the equations `given` do, with their statement and its proofs.

    The statement may hold the reciprocals of `divisors`, and the identities of `related` atoms.
    A part of the solved form has no claims in words: each of its own gives one of the `leaders`.
    """

    statement: Statement
    proofs: tuple[Derivation, ...]
    claims: tuple[Balance, ...] = ()
    given: tuple[str, ...] = ()
    leaders: tuple[str, ...] = ()
    divisors: tuple[Polynomial, ...] = ()
    related: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Certificate:
    """A proof of the `claims`, which are equations about an ODE's runs, or else of safety.

    `statement` is what the `arguments` and the `starts` prove; versions 1 and 2 have none. Its flow
    has the rates that `solved` derives from the equations as written. The `margin` keeps runs away
    from where the equations are not analytic.

    `parts` prove all other kinds of answer, and may use the names that `definitions` introduce.
    `named` lists the variables whose initial values have names, as `generic` gives them. `entry`,
    `set` and `symbolic` are the options that made the model.
    """

    claims: tuple[str, ...] | None
    arguments: tuple[Argument, ...]
    margin: Scalar | None = None
    starts: tuple[Sum, ...] = ()
    statement: FlowStatement | None = None
    solved: tuple[Part, ...] = ()
    parts: tuple[Part, ...] = ()
    definitions: tuple[str, ...] = ()
    generic: bool = False
    named: tuple[str, ...] = ()
    entry: str | None = None
    set: tuple[str, ...] = ()
    symbolic: bool = False

    @property
    def is_about_runs(self) -> bool:
        return self.claims is None or bool(self.claims)


def check(certificate: Certificate) -> None:
    """Raise `RejectedError` unless each statement in the certificate is proved."""
    for kind, parts in (("solved form", certificate.solved), ("part", certificate.parts)):
        for number, part in enumerate(parts, start=1):
            with within(f"{kind} {number}"):
                derivations.check(part.statement, part.proofs)
    require(certificate.statement or not certificate.is_about_runs, "the statement is missing")
    if certificate.statement:
        rules.check(certificate.statement, certificate.arguments, certificate.starts)
