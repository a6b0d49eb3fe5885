"""Exact reasoning about ODEs and PDEs.

Names are imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from liepost.api.public import *  # noqa: F403

__version__ = "0.1.0"

_HOMES = {
    "errors": "LiepostError InputError LimitError InconsistentError ResourceError BackendError",
    "hooks": "BackendSpec Reader hookimpl",
    "algebra.polynomial": "Polynomial",
    "algebra.interfaces": "Backend PolynomialRing GroebnerEngine LinearSolver CoherenceCompleter",
    "model.system": "System",
    "results.base": "Result",
    "results.storage": "load_result",
    "registry.selection": "get_backend",
    "api.models": "load parse from_sympy to_sympy convert examples",
    "api.postconditions": "invariants",
    "api.equivalence": "check equivalent",
    "api.preconditions": "precondition",
    "api.structure": "complete series backends",
    "api.conserved": "laws",
    "api.boundary": "characteristics",
    "api.smaller": "minimize lump linearize automaton",
    "api.reachable": "safety verify",
    "api.many": "batch",
}
_MODULE_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'liepost' has no attribute '{name}'")
        return getattr(import_module(f"liepost.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
