"""The result of `convert`."""

from collections.abc import Iterator

from liepost.framework.results.base import Line, ModelResult


class Converted(ModelResult):
    """The model as `.lie` text."""

    command = "convert"

    model: str = ""

    def lines(self) -> Iterator[Line]:
        yield from self.model.splitlines()
