"""The conformance suite. Any backend can run it:

from liepost.testing import check_backend

def test_my_backend():
    check_backend("my-backend")
"""

from liepost.algebra.interfaces import Backend
from liepost.errors import BackendError
from liepost.framework.hooks import BackendSpec
from liepost.framework.selection import get_backend
from liepost.testing.checks import CHECKS, ConformanceError

__all__ = ["CHECKS", "ConformanceError", "check_backend"]


def check_backend(backend: str | Backend | BackendSpec) -> list[str]:
    """Run every check and return their names, or raise `ConformanceError` with all failures."""
    assembled, failures = get_backend(backend), []
    for name, check in CHECKS.items():
        try:
            check(assembled)
        except Exception as error:
            cause = error if isinstance(error, ConformanceError | BackendError) else repr(error)
            failures.append(f"{name}: {cause}")
    if failures:
        raise ConformanceError(
            "\n".join([f"the backend '{assembled.name}' does not conform", *failures])
        )
    return list(CHECKS)
