"""The Singular backend: a Gröbner engine behind a pipe. It borrows the other parts."""

from typing import Any

from liepost.framework.hooks import BackendSpec, hookimpl


def _load() -> dict[str, Any]:
    from liepost_backends.singular.groebner import SingularGroebner
    from liepost_backends.singular.process import current_process

    current_process()
    return {"groebner": SingularGroebner()}


def _version() -> str:
    from liepost_backends.singular.process import current_process

    return f"Singular {current_process().version}"


@hookimpl
def liepost_backends() -> list[BackendSpec]:
    return [BackendSpec("singular", _load, _version, priority=50, for_hard_ideals=True)]
