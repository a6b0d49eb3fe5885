"""The result of `convert`."""

from collections.abc import Iterator

from liepost.framework.results.base import Line, Result


class Converted(Result):
    command = "convert"

    model: str = ""

    def _lines(self) -> Iterator[Line]:
        yield from self.model.splitlines()
