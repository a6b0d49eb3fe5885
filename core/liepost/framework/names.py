"""The public names of `liepost` that are no questions, and the modules that hold them."""

from importlib.util import find_spec

_NAMES = {
    "errors": "LiepostError InputError LimitError InconsistentError ResourceError BackendError",
    "algebra.polynomial": "Polynomial",
    "algebra.interfaces": "Backend PolynomialRing GroebnerEngine LinearSolver CoherenceCompleter",
    "translate.system": "System",
    "framework.hooks": "BackendSpec Reader Writer hookimpl",
    "framework.results.base": "Result",
    "framework.storage": "load_result",
    "framework.selection": "get_backend",
    "framework.load": "load parse examples",
    "framework.sympy_bridge": "from_sympy to_sympy",
    "framework.batch": "batch",
    "framework.backends": "backends",
    "questions.check.verb": "equivalent",
    "questions.completion.characteristics": "characteristics",
}
HOMES = {name: f"liepost.{home}" for home, names in _NAMES.items() for name in names.split()}


def may_name_question(name: str) -> bool:
    """Tell whether `liepost.NAME` is a public name that no module and no other function has."""
    is_public = name.isidentifier() and not name.startswith("_")
    return is_public and name not in HOMES and find_spec(f"liepost.{name}") is None
