"""Assembles a backend from its own parts and those of the default."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from liepost.algebra import interfaces
from liepost.algebra.balls import BallArithmetic
from liepost.algebra.interfaces import Backend, GroebnerEngine, Radical
from liepost.algebra.polynomial import Polynomial
from liepost.algebra.semidefinite import SemidefiniteSolver
from liepost.errors import BackendError, UnsupportedError, did_you_mean, missing_extra
from liepost.framework.hooks import BackendSpec
from liepost.framework.plugins import plugins

PARTS: dict[str, type] = {
    "ring": interfaces.PolynomialRing,
    "groebner": interfaces.GroebnerEngine,
    "linear": interfaces.LinearSolver,
    "completer": interfaces.CoherenceCompleter,
    "modular": interfaces.ModularArithmetic,
    "balls": BallArithmetic,
}
_OPTIONAL = ("modular", "balls")
Answer = TypeVar("Answer")


def specs() -> dict[str, list[tuple[str, BackendSpec]]]:
    """Return the plugins that claim each backend's name, with the highest priority first."""
    found: dict[str, list[tuple[str, BackendSpec]]] = {}
    offers = plugins().offers("liepost_backends", BackendSpec)
    for plugin, spec in sorted(offers, key=lambda offer: (-offer[1].priority, offer[1].name)):
        found.setdefault(spec.name, []).append((plugin, spec))
    return found


def _spec(name: str) -> BackendSpec:
    known = specs()
    if name not in known:
        names = ["auto", *known]
        unknown = (
            f"there is no backend '{name}'; {did_you_mean(name, names)}. Known: {', '.join(names)}"
        )
        raise BackendError(
            plugins().failures.get(name) or "\n".join([unknown, *plugins().failures.values()])
        )
    if len(known[name]) > 1:
        claimants = " and ".join(f"'{plugin}'" for plugin, _ in known[name])
        raise BackendError(f"the backend '{name}' is named twice, by the plugins {claimants}")
    return known[name][0][1]


def _load(spec: BackendSpec) -> Mapping[str, Any]:
    try:
        parts = dict(spec.load())
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, BackendError) else f"{type(error).__name__}: {error}"
        raise BackendError(f"the backend '{spec.name}' is unavailable: {cause}") from error
    for key, part in parts.items():
        if key not in PARTS:
            raise BackendError(
                f"the backend '{spec.name}' has the unknown part '{key}'; known: {', '.join(PARTS)}"
            )
        if not isinstance(part, PARTS[key]) and not (part is None and key in _OPTIONAL):
            raise BackendError(
                f"the part '{key}' of the backend '{spec.name}' is no {PARTS[key].__name__}"
            )
    return parts


def _working(wanted: Callable[[BackendSpec], bool]) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for name in specs():
        with suppress(BackendError):
            if wanted(spec := _spec(name)):
                yield name, _load(spec)


class EscalatingEngine(GroebnerEngine):
    """An engine that tries the default briefly, and then one that is meant for hard ideals."""

    def __init__(self, first: GroebnerEngine) -> None:
        self.first = first

    def _second(self) -> GroebnerEngine:
        offers = (
            parts["groebner"]
            for _, parts in _working(lambda s: s.for_hard_ideals)
            if "groebner" in parts
        )
        return next(offers, self.first)

    def _escalate(self, job: Callable[[GroebnerEngine], Answer]) -> Answer:
        try:
            return job(self.first.impatient())
        except UnsupportedError:
            second = self._second()
        try:
            return job(second)
        except BackendError:
            return job(self.first)

    def basis(self, generators: Sequence[Polynomial], variables: Sequence[str]) -> list[Polynomial]:
        return self._escalate(lambda engine: engine.basis(generators, variables))

    def basis_unless_members(
        self,
        generators: Sequence[Polynomial],
        candidates: Sequence[Polynomial],
        variables: Sequence[str],
    ) -> list[Polynomial] | None:
        return self._escalate(
            lambda engine: engine.basis_unless_members(generators, candidates, variables)
        )

    def reduce(
        self,
        polynomials: Sequence[Polynomial],
        divisors: Sequence[Polynomial],
        variables: Sequence[str],
    ) -> list[Polynomial]:
        return self.first.reduce(polynomials, divisors, variables)

    def radical(
        self, generators: Sequence[Polynomial], variables: Sequence[str], kind: Radical
    ) -> list[Polynomial]:
        return self._escalate(lambda engine: engine.radical(generators, variables, kind))


def assemble(choice: str | BackendSpec) -> tuple[Backend, dict[str, str]]:
    """Return the backend, and who supplies each of its parts."""
    own = None if choice == "auto" else _spec(choice) if isinstance(choice, str) else choice
    name = own.name if own else "auto"
    parts = dict(_load(own)) if own else {}
    suppliers = {key: name for key, part in parts.items() if part is not None}
    defaults = _working(lambda spec: not spec.for_hard_ideals)
    while parts.keys() != PARTS.keys() and (offer := next(defaults, None)):
        for key, part in offer[1].items():
            if key not in parts:
                parts[key] = part
                suppliers |= {key: offer[0]} if part else {}
    if missing := [key for key in PARTS if key not in parts and key not in _OPTIONAL]:
        raise BackendError(f"no backend supplies '{missing[0]}'; run 'liepost backends' to see why")
    if own is None:
        parts["groebner"] = EscalatingEngine(parts["groebner"])
    return Backend(name, **parts), {key: suppliers[key] for key in PARTS if key in suppliers}


def default_name() -> str:
    return os.environ.get("LIEPOST_BACKEND") or "auto"


def get_backend(choice: str | BackendSpec | Backend | None = None) -> Backend:
    """Return the backend of `choice`, with its missing parts borrowed from the default.

    `choice` is a name, a `BackendSpec` or a `Backend`. Without one, it is that of
    LIEPOST_BACKEND, or else 'auto'. One that cannot run here raises `BackendError`.

    >>> import liepost as lp
    >>> lp.get_backend("sympy").name
    'sympy'
    """
    if isinstance(choice, Backend):
        return choice
    if choice is not None and not isinstance(choice, str | BackendSpec):
        raise BackendError(f"a backend is a name, a Backend or a BackendSpec, not {choice!r}")
    return assemble(choice or default_name())[0]


def describe(name: str) -> tuple[str, dict[str, str]]:
    """Return a backend's version, and who supplies each of its parts."""
    suppliers = assemble(name)[1]
    if name != "auto":
        return _spec(name).version(), suppliers
    for helper, _ in _working(lambda spec: spec.for_hard_ideals):
        suppliers["groebner"] += f", then {helper}"
    return "", suppliers


def get_sdp_solver() -> SemidefiniteSolver:
    """Return the semidefinite solver of the highest priority that can run here."""
    offers = [offer for _, offer in plugins().offers("liepost_sdp_solvers", tuple)]
    for _, load in sorted(offers, key=lambda offer: -offer[0]):
        with suppress(Exception):
            solver: SemidefiniteSolver = load()
            return solver
    raise missing_extra("the search for sums of squares", "safety")
