"""The results of `complete`, `series`, `laws`, `convert` and `backends`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from liepost.results.base import Line, Math, Result, counted, section
from liepost.results.equations import listing
from liepost.results.values import Formula, Record


class Completed(Result):
    """`consistent` is None where implicit equations leave it open. `free` names the free data."""

    command = "complete"
    optional_keys = ("witness",)

    consistent: bool | None = None
    added: Sequence[str] = ()
    implicit: Sequence[str] = ()
    parametric: Sequence[str] | None = None
    free: Sequence[str] = ()
    witness: str | None = None

    def _lines(self) -> Iterator[Line]:
        if self.witness:
            yield "Inconsistent: the system has no solution."
        elif self.implicit:
            yield "Unproved: these stay implicit, since solving them might divide by zero:"
            yield from map(Math, self.implicit)
        else:
            yield (
                "The system is consistent."
                if self.added
                else "The system is coherent: nothing must be added."
            )
        yield from section("Added integrability conditions:", self.added, gap=False)
        if self.witness:
            yield from (f"  {step}" for step in self.witness.split("; "))
        elif not self.implicit:
            if self.parametric is None:
                yield "Infinitely many derivatives are parametric."
            else:
                yield f"Parametric derivatives: {listing(self.parametric, 'none')}."
            yield from section("Free initial data:", self.free, gap=False)


class Series(Result):
    """`symbols` says which free initial value each new symbol stands for."""

    command = "series"
    formula_keys = ("series",)

    order: int = 0
    series: Mapping[str, Formula] = Record()
    symbols: Mapping[str, str] = Record()

    def _lines(self) -> Iterator[Line]:
        yield from (f"Taylor expansion at the origin, through total degree {self.order}:", "")
        yield from (Math(f"{name} = {p}") for name, p in self.series.items())
        yield from section(
            "with the free initial values:", (f"{s} = {v}" for s, v in self.symbols.items())
        )


class Laws(Result):
    """Each law has `fluxes`, one for each independent variable, and a `characteristic` or None."""

    command = "laws"
    formula_keys = ("laws",)
    optional_keys = ("functionally_independent",)

    degree: int = 0
    over: Sequence[str] = ()
    independent: Sequence[str] = ()
    template: int | None = None
    dimension: int = 0
    laws: Sequence[Any] = ()
    complete: bool = False
    keep_trivial: bool = False
    functionally_independent: int | None = None

    def _lines(self) -> Iterator[Line]:
        is_ode = len(self.independent) == 1
        noun = (
            "first integral"
            if is_ode
            else "conservation law"
            if self.keep_trivial
            else "nontrivial conservation law"
        )
        count = counted(self.dimension, noun) if self.dimension else f"No {noun}"
        scope = f"of degree at most {self.degree} in {listing(self.over)}"
        yield f"{count} {scope}{':' if self.laws else '.'}"
        yield from self._integrals() if is_ode else self._fluxes()
        if self.laws:
            first, *others = self.independent
            divergence = " + ".join([f"D_{first}(density)", *(f"D_{x}(flux {x})" for x in others)])
            yield ""
            yield (
                "Proved: each is constant along every solution."
                if is_ode
                else f"Proved: {divergence} = 0 on every solution."
            )
        yield (
            "Complete: there is no other."
            if self.complete
            else "Not shown to be complete: there may be more."
        )

    def _integrals(self) -> Iterator[Line]:
        for i, law in enumerate(self.laws):
            if i in (0, self.functionally_independent):
                yield ""
            if i == self.functionally_independent:
                yield (
                    "Others, which appear to be functions of those above:" if i else "Trivial ones:"
                )
            yield Math(str(law.fluxes[0]))

    def _fluxes(self) -> Iterator[Line]:
        labels = ["density", *(f"flux {x}" for x in self.independent[1:])]
        for number, law in enumerate(self.laws, start=1):
            rows = list(zip(labels, map(str, law.fluxes), strict=True))
            if law.characteristic is not None:
                rows += [
                    ("" if i else "characteristic", str(p))
                    for i, p in enumerate(law.characteristic)
                ]
            yield ""
            for i, (label, text) in enumerate(rows):
                yield Math(text, f"{'' if i else f'{number}.':<4}{label:<15}")


class Converted(Result):
    command = "convert"

    model: str = ""

    def _lines(self) -> Iterator[Line]:
        yield from self.model.splitlines()


class Backends(Result):
    command = "backends"

    backends: Sequence[Any] = ()

    def _lines(self) -> Iterator[Line]:
        for row in self.backends:
            default = " (default)" if row.name == self.backend else ""
            state = (row.version or "available") if row.available else "unavailable"
            yield f"{row.name}{default}: {state}"
            if row.reason:
                yield f"  {row.reason}"
            yield from (f"  {part:<10} {supplier}" for part, supplier in row.supplies.items())
