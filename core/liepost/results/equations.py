"""The results of `invariants`, `check` and `precondition`."""

from collections.abc import Iterator, Sequence
from typing import Any

from liepost.results.base import Line, Math, Result, counted, section
from liepost.results.values import Formula

Formulas = Sequence[Formula]


def listing(names: Sequence[Any], otherwise: str = "no variable") -> str:
    shown = [*map(str, names[:24])] + ([f"and {len(names) - 24:,} more"] if len(names) > 24 else [])
    return ", ".join(shown) or otherwise


def state_lines(state: dict[str, str]) -> Iterator[Line]:
    for name, value in state.items():
        yield Math(f"{name} = {value}") if not value.startswith("about") else f"  {name} is {value}"


class Invariants(Result):
    """`equations` holds the generators as they are displayed."""

    command = "invariants"
    formula_keys = ("generators", "unproved", "basis", "ideal")
    optional_keys = ("basis", "ideal")

    degree: int | None = None
    over: Sequence[str] = ()
    template: int | None = None
    dimension: int = 0
    generators: Formulas = ()
    equations: Sequence[str] = ()
    complete: bool = False
    unproved: Formulas = ()
    basis: Formulas | None = None
    ideal: Formulas | None = None

    def _lines(self) -> Iterator[Line]:
        scope = (
            "in the given template"
            if self.degree is None
            else f"of degree at most {self.degree} in {listing(self.over)}"
        )
        if self.generators:
            yield f"Invariants {scope}:"
            yield from section("", self.equations)
            yield ""
            template = f"a template of dimension {self.template:,}"
            one, count = len(self.generators) == 1, counted(self.dimension, "independent invariant")
            yield f"Proved: {'this holds' if one else 'these hold'} along every solution."
            yield f"{'It gives' if one else 'They give'} {count} in {template}."
        else:
            yield f"No invariant {scope}{'' if self.complete else ' was found'}."
        yield (
            ("Complete: there is no other." if self.generators else "Proved: there is none.")
            if self.complete
            else "Not shown to be complete: there may be more."
        )
        yield from section("Unproved candidates:", self.unproved)
        yield from section("Basis of the vector space:", self.basis or ())
        yield from section("Gröbner basis of the invariant ideal:", self.ideal or ())


class Check(Result):
    """`ideal` generates an invariant ideal that holds the claims and vanishes at the origin."""

    command = "check"
    formula_keys = ("ideal",)
    optional_keys = ("ideal", "witness")

    claims: Sequence[str] = ()
    ideal: Formulas | None = None
    witness: dict[str, Any] | None = None

    def __bool__(self) -> bool:
        return self.status == "proved"

    def _lines(self) -> Iterator[Line]:
        if self.witness:
            witness = self.witness
            yield from ("Refuted: this fails along some solution.", "", Math(witness["claim"]), "")
            yield f"At the origin, {witness['derivative']} is {witness['value']}, not 0" + (
                ", when:" if witness["state"] else "."
            )
            yield from state_lines(witness["state"])
            return
        yield "Proved, along every solution:" if self else "Unproved, and not refuted:"
        yield from section("", self.claims)
        if self.ideal:
            yield from (
                "",
                f"The proof is an invariant ideal with {counted(len(self.ideal), 'generator')}.",
            )


class Precondition(Result):
    """`conditions` are factored equations that, with the given ones, generate `ideal`."""

    command = "precondition"
    formula_keys = ("ideal",)

    claims: Sequence[str] = ()
    given: Sequence[str] = ()
    ideal: Formulas = ()
    conditions: Sequence[str] = ()

    def _lines(self) -> Iterator[Line]:
        yield from map(Math, self.claims)
        among = f"Given {' and '.join(self.given)}, this" if self.given else "This"
        if [str(p) for p in self.ideal] == ["1"]:
            yield from ("", f"{among} holds from no initial values.")
        elif self.conditions:
            how = "exactly when" if self.status == "proved" else "only if"
            yield from ("", f"{among} holds along a solution {how} its initial values satisfy:", "")
            yield from map(Math, self.conditions)
        elif self.status == "proved":
            yield from ("", f"{among} holds from all initial values.")
        if self.status != "proved":
            yield from ("", "Unproved: further conditions may be needed.")
