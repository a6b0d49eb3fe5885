"""The public names for type checkers. `liepost/__init__.py` loads the same names lazily."""

from liepost.algebra.interfaces import (
    Backend,
    CoherenceCompleter,
    GroebnerEngine,
    LinearSolver,
    PolynomialRing,
)
from liepost.algebra.polynomial import Polynomial
from liepost.api.boundary import characteristics
from liepost.api.conserved import laws
from liepost.api.equivalence import check, equivalent
from liepost.api.many import batch
from liepost.api.models import convert, examples, from_sympy, load, parse, to_sympy
from liepost.api.postconditions import invariants
from liepost.api.preconditions import precondition
from liepost.api.reachable import safety, verify
from liepost.api.smaller import automaton, linearize, lump, minimize
from liepost.api.structure import backends, complete, series
from liepost.errors import (
    BackendError,
    InconsistentError,
    InputError,
    LiepostError,
    LimitError,
    ResourceError,
)
from liepost.hooks import BackendSpec, Reader, hookimpl
from liepost.model.system import System
from liepost.registry.selection import get_backend
from liepost.results.base import Result
from liepost.results.storage import load_result

__all__ = [
    "Backend", "BackendError", "BackendSpec", "CoherenceCompleter", "GroebnerEngine",
    "InconsistentError", "InputError", "LiepostError", "LimitError", "LinearSolver", "Polynomial",
    "PolynomialRing", "Reader", "ResourceError", "Result", "System", "automaton", "backends",
    "batch", "characteristics", "check", "complete", "convert", "equivalent", "examples",
    "from_sympy", "get_backend", "hookimpl", "invariants", "laws", "linearize", "load",
    "load_result", "lump", "minimize", "parse", "precondition", "safety", "series", "to_sympy",
    "verify",
]  # fmt: skip
