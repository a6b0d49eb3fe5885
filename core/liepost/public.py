"""The public names. Only type checkers run these imports; `framework/names.py` reads them."""

from liepost.algebra.interfaces import (
    Backend,
    CoherenceCompleter,
    GroebnerEngine,
    LinearSolver,
    PolynomialRing,
)
from liepost.algebra.polynomial import Polynomial
from liepost.errors import (
    BackendError,
    InconsistentError,
    InputError,
    LiepostError,
    LimitError,
    ResourceError,
)
from liepost.framework.backends import backends
from liepost.framework.batch import batch
from liepost.framework.hooks import BackendSpec, Reader, Writer, hookimpl
from liepost.framework.load import examples, load, parse
from liepost.framework.results.base import Result
from liepost.framework.selection import get_backend
from liepost.framework.storage import load_result
from liepost.framework.sympy_bridge import from_sympy, to_sympy
from liepost.questions.certificates.verb import verify
from liepost.questions.check.verb import check, equivalent
from liepost.questions.completion.characteristics import characteristics
from liepost.questions.completion.verb import complete
from liepost.questions.conversion.verb import convert
from liepost.questions.integrals.verb import integrals
from liepost.questions.invariants.verb import invariants
from liepost.questions.laws.verb import laws
from liepost.questions.precondition.verb import precondition
from liepost.questions.reduction.automaton.weighted_automaton import automaton
from liepost.questions.reduction.eliminate.elimination import eliminate
from liepost.questions.reduction.linearize.linearization import linearize
from liepost.questions.reduction.lump.lumping import lump
from liepost.questions.reduction.minimize.minimization import minimize
from liepost.questions.safety.verb import safety
from liepost.questions.series.verb import series
from liepost.translate.system import System

__all__ = [
    "Backend", "BackendError", "BackendSpec", "CoherenceCompleter", "GroebnerEngine",
    "InconsistentError", "InputError", "LiepostError", "LimitError", "LinearSolver", "Polynomial",
    "PolynomialRing", "Reader", "ResourceError", "Result", "System", "Writer", "automaton",
    "backends", "batch", "characteristics", "check", "complete", "convert", "eliminate",
    "equivalent", "examples", "from_sympy", "get_backend", "hookimpl", "integrals", "invariants",
    "laws", "linearize", "load", "load_result", "lump", "minimize", "parse", "precondition",
    "safety", "series", "to_sympy", "verify",
]  # fmt: skip
