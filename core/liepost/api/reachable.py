"""Questions about unsafe states, and about certificates."""

from collections.abc import Iterator, Mapping
from typing import Any, Unpack

from liepost.api import arguments
from liepost.api.asking import Options, Question, ask, check_outputs, inputs_of, plotter
from liepost.api.claims import describe_state, with_generic
from liepost.certificates import checker, storage
from liepost.certificates.flow import Flow
from liepost.certificates.proofs import Certificate, Step
from liepost.differential.dynamics import Dynamics
from liepost.errors import InputError, Place
from liepost.model.system import System
from liepost.origin.problem import Problem
from liepost.registry.selection import get_sdp_solver
from liepost.results.reachable import Safety, Verified
from liepost.results.storage import load_json, read_json
from liepost.running.files import PathLike, write_atomically

_DEFAULT_SECONDS = 20.0
_METHODS = {
    "equations": "algebraic invariants",
    "comparison": "inequality invariants",
    "barrier": "strict barriers",
    "enclosure": "a bounding ball",
}


def search_seconds(timeout: float | None) -> float:
    """The search stops a little before a hard limit, to leave time for checking its proof."""
    return _DEFAULT_SECONDS if not timeout else max(0.9 * timeout - 0.5, timeout / 2)


def _steps(steps: tuple[Step, ...]) -> Iterator[Step]:
    for step in steps:
        yield from _steps(step.steps)
        yield step


def _proved(dynamics: Dynamics, certificate: Certificate) -> Safety:
    steps = [step for argument in certificate.arguments for step in _steps(argument.steps)]
    statements = (checker.statement(step.rule, member) for step in steps for member in step.members)
    methods = [
        *dict.fromkeys(_METHODS[step.rule] for step in steps),
        "a Positivstellensatz certificate",
    ]
    notes = dynamics.notes()
    if len(certificate.arguments) > 1:
        notes.append(
            "the initial set has several alternatives, and each invariant holds for one of them"
        )
    return Safety(
        notes=tuple(notes),
        method=", ".join(methods[:-1]) + (" and " if steps else "") + methods[-1],
        invariants=list(
            dict.fromkeys(
                dynamics.notation.equation(c.polynomial / c.polynomial.content, c.relation)
                for c in statements
            )
        ),
        certificate=storage.to_text(certificate),
    )


def safety(
    system: System,
    *,
    certificate: PathLike | None = None,
    plot: PathLike | None = None,
    budget: float | None = None,
    **options: Unpack[Options],
) -> Safety:
    """Whether a solution can reach an unsafe state without leaving the domain.

    `proved` comes with a certificate that has passed `verify`, and `refuted` with a rigorously
    enclosed trajectory. The search takes up to `budget` seconds: by default 20, or the timeout.
    """
    check_outputs(system, certificate, plot)
    draw = plotter("safety", plot)

    def work(question: Question) -> Safety:
        from liepost.reachability.enclosure import Counterexample
        from liepost.reachability.verdict import decide_safety

        if not system.model.unsafe:
            raise InputError(
                "the model has no unsafe set",
                Place(system.model.source),
                "add a line such as 'unsafe x >= 2'",
            )
        dynamics = Dynamics(*question)
        flow = Flow(dynamics, "safety")
        verdict = decide_safety(
            Problem(dynamics),
            flow,
            get_sdp_solver,
            budget or search_seconds(options.get("timeout")),
        )
        if isinstance(verdict, Certificate):
            result = _proved(dynamics, verdict)
        elif isinstance(verdict, Counterexample):
            start = describe_state(verdict.start, [*flow.state, *question.system.constants])
            witness = {
                "initial": start,
                "time": [str(t) for t in verdict.times],
                "state": verdict.state,
            }
            method = "an enclosure in ball arithmetic" if verdict.state else "exact evaluation"
            result = Safety(
                status="refuted", notes=tuple(dynamics.notes()), method=method, witness=witness
            )
        else:
            result = Safety(status="unproved", notes=(*dynamics.notes(), verdict.reason))
        if certificate is not None and result.certificate:
            write_atomically(certificate, result.certificate, inputs_of(system))
        draw(question.system, result)
        return result

    return ask(Safety, work, system, options)


def _content(certificate: Any) -> Any:
    if isinstance(certificate, Safety):
        if certificate.certificate is None:
            raise InputError("this result holds no certificate")
        certificate = certificate.certificate
    if isinstance(certificate, Mapping):
        return dict(certificate)
    if isinstance(certificate, str) and certificate.lstrip().startswith("{"):
        return read_json(certificate, "certificate")
    return load_json(certificate)


def verify(
    system: System, certificate: Any, *, generic: bool = False, **options: Unpack[Options]
) -> Verified:
    """Whether a certificate proves its claim for this model, by rational arithmetic alone.

    `certificate` is a file, its text, its JSON object, or the result of `safety`.
    """

    def work(question: Question) -> Verified:
        data = _content(certificate)
        forked = with_generic(question, generic).system
        try:
            proof = storage.from_json(data)
            claims = (
                None if proof.claims is None else arguments.equations(forked, proof.claims, "claim")
            )
        except storage.MalformedError as error:
            return Verified(status="refuted", reason=f"this is no valid certificate: {error}")
        except InputError as error:
            return Verified(
                status="refuted", reason=f"its claims do not fit this model: {error.cause}"
            )
        polynomials = None if claims is None else list(claims.values())
        dynamics = Dynamics(forked, question.backend, polynomials or ())
        kind = "safety" if claims is None else "equations"
        try:
            checker.check(Flow(dynamics, "verify"), proof, polynomials)
        except checker.RejectedError as error:
            return Verified(status="refuted", claim=kind, reason=str(error))
        return Verified(notes=tuple(dynamics.notes()), claim=kind, equations=list(claims or ()))

    return ask(Verified, work, system, options)
