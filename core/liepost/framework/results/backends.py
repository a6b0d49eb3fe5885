"""The result of `backends`."""

from collections.abc import Iterator, Sequence
from typing import Any

from liepost.framework.results.base import Line, Result


class Backends(Result):
    command = "backends"
    answers_key = "backends"

    backends: Sequence[Any] = ()

    def _lines(self) -> Iterator[Line]:
        for row in self.backends:
            default = " (default)" if row.name == self.backend else ""
            state = (row.version or "available") if row.available else "unavailable"
            yield f"{row.name}{default}: {state}"
            if row.reason:
                yield f"  {row.reason}"
            yield from (f"  {part:<10} {supplier}" for part, supplier in row.supplies.items())
