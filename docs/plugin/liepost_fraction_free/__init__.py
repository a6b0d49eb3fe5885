"""A backend that supplies one interface, and borrows the others from the default."""

from typing import Any

from liepost import BackendSpec, hookimpl


def load() -> dict[str, Any]:
    from liepost_fraction_free.solver import FractionFreeSolver

    return {"linear": FractionFreeSolver()}


@hookimpl
def liepost_backends() -> list[BackendSpec]:
    return [BackendSpec("fraction-free", load, version=lambda: "1.0")]
