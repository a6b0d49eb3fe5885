"""The FLINT backend, through python-flint."""

from typing import Any

from liepost.framework.hooks import BackendSpec, hookimpl


def _load() -> dict[str, Any]:
    from liepost.differential.completion import GenericCompleter
    from liepost_backends.flint.balls import ArbBalls
    from liepost_backends.flint.groebner import FlintGroebner
    from liepost_backends.flint.linear import FlintSolver
    from liepost_backends.flint.modular import FlintModular
    from liepost_backends.flint.ring import FlintRing

    return {
        "ring": FlintRing(),
        "groebner": FlintGroebner(),
        "linear": FlintSolver(),
        "completer": GenericCompleter(),
        "modular": FlintModular(),
        "balls": ArbBalls(),
    }


def _version() -> str:
    import flint

    return f"python-flint {flint.__version__}"


@hookimpl
def liepost_backends() -> list[BackendSpec]:
    return [BackendSpec("flint", _load, _version, priority=100)]
