"""The SymPy backend. It takes no modular shortcut, so it checks the fast path independently."""

from typing import Any

from liepost.framework.hooks import BackendSpec, hookimpl


def _load() -> dict[str, Any]:
    from liepost.differential.completion import GenericCompleter
    from liepost_backends.sympy.parts import SympyGroebner, SympyRing, SympySolver

    return {
        "ring": SympyRing(),
        "groebner": SympyGroebner(),
        "linear": SympySolver(),
        "completer": GenericCompleter(),
        "modular": None,
    }


def _version() -> str:
    import sympy

    return f"SymPy {sympy.__version__}"


@hookimpl
def liepost_backends() -> list[BackendSpec]:
    return [BackendSpec("sympy", _load, _version, priority=10)]
