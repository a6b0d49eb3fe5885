"""The result of `invariants`."""

from collections.abc import Iterator, Sequence

from liepost.framework.asking import Task
from liepost.framework.certifying import Certifiable
from liepost.framework.results.base import Line, counted, section
from liepost.framework.results.wording import Formulas, listing


class Invariants(Certifiable):
    """The `generators` of the invariants, which `equations` holds as they are displayed."""

    command = "invariants"
    formula_keys = ("generators", "unproved", "basis", "ideal")
    optional_keys = ("basis", "ideal")
    answers_key = "generators"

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

    def _certify(self, task: Task) -> str:
        from liepost.questions.certificates.certify import certify

        equations = [f"{p} = 0" for p in self.generators]
        return certify(task, (), equations, self._evidence or (), (), self._is_generic)

    def lines(self) -> Iterator[Line]:
        scope, searched = "in the given template", "in the template"
        if self.degree is not None:
            searched = f"of degree at most {self.degree}"
            scope = f"{searched} in {listing(self.over)}"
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
        if not self.complete:
            yield "Not shown to be complete: there may be more."
        else:
            which = "Complete: there is no other" if self.generators else "Proved: there is no such"
            yield f"{which} polynomial {searched} with rational coefficients."
        yield from section("Unproved candidates:", self.unproved)
        yield from section("Basis of the vector space:", self.basis or ())
        yield from section("Gröbner basis of the invariant ideal:", self.ideal or ())
