"""Assembles a backend from its own parts and those of the default."""

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from liepost.algebra import interfaces
from liepost.algebra.balls import BallArithmetic
from liepost.algebra.interfaces import Backend, GroebnerEngine
from liepost.algebra.semidefinite import SemidefiniteSolver
from liepost.errors import BackendError, UnsupportedError, did_you_mean, missing_extra
from liepost.framework.hooks import BackendSpec
from liepost.framework.plugins import offered, plugins

PARTS: dict[str, type] = {
    "ring": interfaces.PolynomialRing,
    "groebner": interfaces.GroebnerEngine,
    "linear": interfaces.LinearSolver,
    "completer": interfaces.CoherenceCompleter,
    "modular": interfaces.ModularArithmetic,
    "balls": BallArithmetic,
}
_OPTIONAL = ("modular", "balls")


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
        hint, failures = did_you_mean(name, names), plugins().failures
        unknown = f"there is no backend '{name}'; {hint}. Known: {', '.join(names)}"
        raise BackendError(failures.get(name) or "\n".join([unknown, *failures.values()]))
    if len(known[name]) > 1:
        claimants = " and ".join(f"'{plugin}'" for plugin, _ in known[name])
        raise BackendError(f"the backend '{name}' is named twice, by the plugins {claimants}")
    return known[name][0][1]


def _load(spec: BackendSpec) -> dict[str, Any]:
    try:
        parts = dict(spec.load())
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, BackendError) else f"{type(error).__name__}: {error}"
        raise BackendError(f"the backend '{spec.name}' is unavailable: {cause}") from error
    subject = f"the backend '{spec.name}'"
    for key, part in parts.items():
        if key not in PARTS:
            raise BackendError(f"{subject} has the unknown part '{key}'; known: {', '.join(PARTS)}")
        if not isinstance(part, PARTS[key]) and not (part is None and key in _OPTIONAL):
            raise BackendError(f"the part '{key}' of {subject} is no {PARTS[key].__name__}")
    return parts


def _working(for_hard_ideals: bool) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the name and the parts of each backend of this kind that can run here."""
    for name in specs():
        with suppress(BackendError):
            if (spec := _spec(name)).for_hard_ideals == for_hard_ideals:
                yield name, _load(spec)


def _escalating(method: str) -> Any:
    """Make a method that tries the default briefly, and then an engine for hard ideals."""

    def run(self: "EscalatingEngine", *job: Any, **named: Any) -> Any:
        with suppress(UnsupportedError):
            return getattr(self.first.impatient(), method)(*job, **named)
        for _, parts in _working(for_hard_ideals=True):
            if "groebner" in parts:
                with suppress(BackendError):
                    return getattr(parts["groebner"], method)(*job, **named)
                break
        return getattr(self.first, method)(*job, **named)

    return run


class EscalatingEngine(GroebnerEngine):
    """The engine of 'auto'. If the engine for hard ideals fails, the default runs to its end."""

    def __init__(self, first: GroebnerEngine) -> None:
        self.first = first

    basis = _escalating("basis")
    basis_unless_members = _escalating("basis_unless_members")
    radical = _escalating("radical")

    def reduce(self, *job: Any, **named: Any) -> Any:
        return self.first.reduce(*job, **named)


def assemble(choice: str | BackendSpec) -> tuple[Backend, dict[str, str]]:
    """Return the backend, and who supplies each of its parts."""
    own = None if choice == "auto" else _spec(choice) if isinstance(choice, str) else choice
    name = own.name if own else "auto"
    parts = _load(own) if own else {}
    suppliers, defaults = dict.fromkeys(parts, name), _working(for_hard_ideals=False)
    while parts.keys() != PARTS.keys() and (offer := next(defaults, None)):
        parts, suppliers = offer[1] | parts, dict.fromkeys(offer[1], offer[0]) | suppliers
    if missing := [key for key in PARTS if key not in parts and key not in _OPTIONAL]:
        raise BackendError(f"no backend supplies '{missing[0]}'; run 'liepost backends' to see why")
    if own is None:
        parts["groebner"] = EscalatingEngine(parts["groebner"])
    return Backend(name, **parts), {
        key: suppliers[key] for key in PARTS if parts.get(key) is not None
    }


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


def backend_name(choice: str | BackendSpec | Backend | None) -> str:
    """Return the name of the backend that `get_backend` would give, without loading it."""
    choice = choice or default_name()
    if not isinstance(choice, str | BackendSpec):
        return get_backend(choice).name
    return (
        choice.name
        if isinstance(choice, BackendSpec)
        else choice
        if choice == "auto"
        else _spec(choice).name
    )


def describe(name: str) -> tuple[str, dict[str, str]]:
    """Return a backend's version, and who supplies each of its parts."""
    suppliers = assemble(name)[1]
    if name != "auto":
        return _spec(name).version(), suppliers
    for helper, _ in _working(for_hard_ideals=True):
        suppliers["groebner"] += f", then {helper}"
    return "", suppliers


def get_sdp_solver() -> SemidefiniteSolver:
    """Return the semidefinite solver of the highest priority that can run here."""
    for _, load in sorted(offered("liepost_sdp_solvers", tuple), key=lambda offer: -offer[0]):
        with suppress(Exception):
            solver: SemidefiniteSolver = load()
            return solver
    raise missing_extra("the search for sums of squares", "safety")
