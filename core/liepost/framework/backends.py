"""`backends`: what is installed, and which plugins are broken."""

from collections.abc import Iterator, Sequence
from typing import Any

from liepost.framework.plugins import plugins
from liepost.framework.registry import questions
from liepost.framework.results.base import Line, Result
from liepost.framework.selection import default_name, describe, specs


class Backends(Result):
    """A row for each backend, and for each broken plugin."""

    command = "backends"
    answers_key = "backends"

    backends: Sequence[Any] = ()

    def lines(self) -> Iterator[Line]:
        for row in self.backends:
            default = " (default)" if row.name == self.backend else ""
            state = (row.version or "available") if row.available else "unavailable"
            yield f"{row.name}{default}: {state}"
            if row.reason:
                yield f"  {row.reason}"
            yield from (f"  {part:<10} {supplier}" for part, supplier in row.supplies.items())


def _unavailable(name: str, reason: str | None) -> dict[str, Any]:
    return {"name": name, "available": False, "version": None, "reason": reason, "supplies": {}}


def _row(name: str) -> dict[str, Any]:
    try:
        version, suppliers = describe(name)
    except Exception as error:
        return _unavailable(name, str(error))
    return _unavailable(name, None) | {"available": True, "version": version, "supplies": suppliers}


def backends() -> Backends:
    """List the backends, their versions, who supplies which part, and why one is unavailable.

    >>> import liepost as lp
    >>> "sympy" in [row.name for row in lp.backends().backends if row.available]
    True
    """
    rows = [_row(name) for name in ("auto", *specs())]
    questions()  # This records the faulty ones.
    rows += (_unavailable(name, reason) for name, reason in plugins().failures.items())
    return Backends(backend=default_name(), backends=rows)
