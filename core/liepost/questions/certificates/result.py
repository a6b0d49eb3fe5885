"""The result of `verify`."""

from collections.abc import Iterator, Sequence

from liepost.framework.results.base import Line, Result, section


class Verified(Result):
    """The verdict on a certificate. `options` are the flags that the certificate supplied."""

    command = "verify"
    optional_keys = ("reason", "options", "definitions")

    claim: str | None = None
    equations: Sequence[str] = ()
    reason: str | None = None
    options: str | None = None
    definitions: Sequence[str] | None = None

    def lines(self) -> Iterator[Line]:
        changed = f" with {self.options}" if self.options else ""
        if self.reason:
            yield f"Rejected{changed}: {self.reason}."
            return
        if self.claim == "safety":
            yield f"Verified{changed}: no unsafe state can be reached."
        if self.claim != "safety" or self.equations:
            yield f"Verified{changed}, along every solution:"
            yield from section("", self.equations or ["0 = 0"])
            yield from section("with", self.definitions or ())
