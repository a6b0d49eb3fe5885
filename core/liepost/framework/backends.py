"""`backends`: what is installed."""

from liepost.framework.results.backends import Backends
from liepost.framework.selection import default_name, describe_backends


def backends() -> Backends:
    """The backends, their versions, who supplies which part, and why one is unavailable.

    >>> import liepost as lp
    >>> "sympy" in [row.name for row in lp.backends().backends if row.available]
    True
    """
    return Backends(backend=default_name(), backends=describe_backends())
