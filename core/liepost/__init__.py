"""Exact reasoning about ODEs and PDEs, with proof.

Write a model, and ask a question:

>>> import liepost as lp
>>> pendulum = lp.parse('''
... q'' = -sin(q)
... q(0) = 0
... q'(0) = 1
... ''')
>>> (energy,) = lp.invariants(pendulum)
>>> energy
q'^2 - 2*cos(q) + 1
>>> lp.check(pendulum, "q'^2 = 1").status
'refuted'

A model comes from `parse`, from `load` (.lie, SBML, COMBINE, ERODE, BioNetGen or KeYmaera X
files, and the `examples`), or from `from_sympy`. These are the questions:

    What stays true?               invariants, check, equivalent, precondition
    What is conserved?             laws, integrals
    What do the solutions do?      series, complete, characteristics
    How small can the model get?   minimize, lump, eliminate, linearize, automaton
    Can it reach a bad state?      safety, verify
    The same, for many models      batch

A result's `status` is 'proved' or 'refuted' only after an exact argument, and else 'unproved';
its `notes` say why, and what was assumed. It prints as the command does, and has `to_json()` and
`to_latex()`. One that lists answers iterates over them. Its formulas do arithmetic, and go
through `sympify`.

Every question takes these options:

    backend    a name, a `Backend` or a `BackendSpec`; `backends()` lists the names
    timeout    seconds, after which the result is 'unproved' and holds what was proved so far
    progress   a function that receives short messages
    set        values for constants, such as {"k": 2}
    symbolic   whether to treat every named value as an unknown constant
    seed       a whole number that varies the random choices; the default is fixed

Bad input raises `InputError`. To add a format or a backend, see `liepost.plugin`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from liepost.public import *  # noqa: F403

__version__ = "0.1.0"

# Names are imported on first use, so that the command line starts quickly.
_HOMES = {
    "errors": "LiepostError InputError LimitError InconsistentError ResourceError BackendError",
    "framework.hooks": "BackendSpec Reader Writer hookimpl",
    "algebra.polynomial": "Polynomial",
    "algebra.interfaces": "Backend PolynomialRing GroebnerEngine LinearSolver CoherenceCompleter",
    "translate.system": "System",
    "framework.results.base": "Result",
    "framework.results.storage": "load_result",
    "framework.selection": "get_backend",
    "framework.load": "load parse examples",
    "framework.sympy_bridge": "from_sympy to_sympy",
    "framework.batch": "batch",
    "framework.backends": "backends",
    "questions.check.verb": "check equivalent",
    "questions.completion.verb": "complete",
    "questions.completion.characteristics": "characteristics",
    "questions.certificates.verb": "verify",
    "questions.conversion.verb": "convert",
}
for _verb in ("invariants", "precondition", "series", "laws", "integrals", "safety"):
    _HOMES[f"questions.{_verb}.verb"] = _verb
for _verb in ("minimize", "lump", "linearize", "eliminate", "automaton"):
    _HOMES[f"questions.reduction.{_verb}.verb"] = _verb
_MODULE_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'liepost' has no attribute '{name}'")
        return getattr(import_module(f"liepost.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
