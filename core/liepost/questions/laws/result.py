"""The result of `laws`."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from liepost.algebra.polynomial import Polynomial
from liepost.framework.asking import Task
from liepost.framework.certifying import Certifiable
from liepost.framework.results.base import Line, Math, counted
from liepost.framework.results.wording import against_zero, listing
from liepost.language.printer import multiplied


class FromData(NamedTuple):
    """The laws from the index `first` on need the initial data, and follow from the `closure`."""

    first: int
    closure: Sequence[Polynomial]


class Laws(Certifiable):
    """Laws, each with `fluxes`, one for each independent variable, and a `characteristic` or None.

    `products` lists, for each first integral, the indices of those whose product it is, if any.
    Each of the `cases` has `conditions`, `dimension` and `laws`; `complete` covers that list too.
    """

    command = "laws"
    formula_keys = ("laws", "cases")
    optional_keys = ("functionally_independent", "products", "weight", "weights", "cases", "hint")
    answers_key = "laws"

    method: str = "fluxes"
    degree: int = 0
    over: Sequence[str] = ()
    independent: Sequence[str] = ()
    template: int | None = None
    dimension: int = 0
    laws: Sequence[Any] = ()
    complete: bool = False
    keep_trivial: bool = False
    functionally_independent: int | None = None
    products: Sequence[Sequence[int]] | None = None
    weight: int | None = None
    weights: Mapping[str, int | str] | None = None
    cases: Sequence[Any] | None = None
    hint: str | None = None

    def _certify(self, task: Task) -> str:
        from liepost.questions.certificates.certify import Group, certify, conserved

        first, closure = self._evidence or FromData(len(self.laws), ())
        claims = [conserved(*law.fluxes) for law in self.laws]
        groups = [Group(claims[:first]), Group(claims[first:], with_data=True)]
        for case in self.cases or ():
            given = [f"{p} = 0" for p in case.conditions]
            groups.append(Group([conserved(*law.fluxes) for law in case.laws], given))
        return certify(task, groups, helpers=closure)

    @property
    def _is_ode(self) -> bool:
        return len(self.independent) == 1

    @property
    def _noun(self) -> str:
        if self._is_ode:
            return "first integral"
        return "conservation law" if self.keep_trivial else "nontrivial conservation law"

    @property
    def _scope(self) -> str:
        if self.weight is not None:
            return f"with a density of weight at most {self.weight}"
        prefix = "with multipliers " if self.method == "multipliers" else ""
        return f"{prefix}of degree at most {self.degree}"

    def lines(self) -> Iterator[Line]:
        count = counted(self.dimension, self._noun) if self.dimension else f"No {self._noun}"
        among = f" in {listing(self.over)}"
        if self.weights is not None:
            among = f", where {listing([f'{f} weighs {w}' for f, w in self.weights.items()])}"
        generic = "" if self.cases is None else ", for all values of the constants"
        end = ":" if self.laws else "." if self.status == "proved" else " was proved."
        yield f"{count} {self._scope}{among}{generic}{end}"
        is_plain = self._is_ode and self.method == "fluxes"
        yield from self._integrals() if is_plain else self._numbered(self.laws)
        for case in self.cases or ():
            yield ""
            yield f"{counted(case.dimension, self._noun)} where"
            yield from (Math(against_zero(p)) for p in case.conditions)
            yield from self._numbered(case.laws)
        if self.laws or self.cases:
            first, *others = self.independent
            divergence = " + ".join([f"D_{first}(density)", *(f"D_{x}(flux {x})" for x in others)])
            yield ""
            if self._is_ode:
                yield "Proved: each is constant along every solution."
            else:
                yield f"Proved: {divergence} = 0 on every solution."
        yield self._completeness("polynomial" if is_plain else "law")
        if self.hint and not (self.laws or self.cases):
            yield self.hint

    def _completeness(self, what: str) -> str:
        if not self.complete:
            more = "more" if self.cases is None else "more laws, or more cases"
            return f"Not shown to be complete: there may be {more}."
        if self.cases is None:
            return f"Complete: there is no other {what} {self._scope}."
        return f"Complete: no real values of the constants give another {what} {self._scope}."

    def _integrals(self) -> Iterator[Line]:
        shown = [law.fluxes[0].text for law in self.laws]
        products = [factors for factors in self.products or () if factors]
        for i, text in enumerate(shown[: len(shown) - len(products)]):
            if i in (0, self.functionally_independent):
                yield ""
            if i == self.functionally_independent:
                others = "Others, which appear to be functions of those above:"
                yield others if i else "Trivial ones:"
            yield Math(text)
        if products:
            yield ""
            yield "Each of these follows from those above, as a product:"
            for factors in products:
                yield Math(multiplied((shown[j], k) for j, k in Counter(factors).items()))

    def _numbered(self, laws: Sequence[Any]) -> Iterator[Line]:
        labels = ["integral" if self._is_ode else "density"]
        labels += (f"flux {x}" for x in self.independent[1:])
        for number, law in enumerate(laws, start=1):
            rows = list(zip(labels, (p.text for p in law.fluxes), strict=True))
            for i, p in enumerate(law.characteristic or ()):
                rows.append(("" if i else "characteristic", p.text))
            yield ""
            for i, (label, text) in enumerate(rows):
                yield Math(text, f"{'' if i else f'{number}.':<4}{label:<15}")
