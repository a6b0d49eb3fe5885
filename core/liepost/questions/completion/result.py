"""The result of `complete`."""

from collections.abc import Iterator, Sequence

from liepost.framework.results.base import Line, Math, Result, section
from liepost.framework.results.wording import listing


class Completed(Result):
    """A completed system with its `free` data. `consistent` is None where that stays open.

    In a consistent system, `implicit` holds the constraints that the free data must meet.
    """

    command = "complete"
    optional_keys = ("witness",)

    consistent: bool | None = None
    added: Sequence[str] = ()
    implicit: Sequence[str] = ()
    parametric: Sequence[str] | None = None
    free: Sequence[str] = ()
    witness: str | None = None

    def lines(self) -> Iterator[Line]:
        if self.witness:
            yield "Inconsistent: the system has no solution."
        elif self.consistent:
            is_coherent = not (self.added or self.implicit)
            coherent = "The system is coherent: nothing must be added."
            yield coherent if is_coherent else "The system is consistent."
        elif self.implicit:
            yield "Unproved: these stay implicit, since solving them might divide by zero:"
            yield from map(Math, self.implicit)
        else:
            yield "Unproved: the derivatives agree, but no solution is known to have these data."
        yield from section("Added integrability conditions:", self.added, gap=False)
        if self.witness:
            yield from (f"  {step}" for step in self.witness.split("; "))
        elif self.consistent:
            if self.parametric is None:
                yield "Infinitely many derivatives are parametric."
            else:
                yield f"Parametric derivatives: {listing(self.parametric, 'none')}."
            yield from section("Free initial data:", self.free, gap=False)
            title = "subject to these constraints, which then hold for all time:"
            yield from section(title, self.implicit, gap=False)
