"""The results of the reductions."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from liepost import limits
from liepost.algebra.polynomial import Polynomial
from liepost.errors import InputError
from liepost.framework.asking import Task
from liepost.framework.certifying import Certifiable
from liepost.framework.results.base import Line, Math, ModelResult, Result, counted, section
from liepost.framework.results.values import Formula, Record
from liepost.language.lie.statements import KEYWORDS, read_lie, rows_of, write_lie
from liepost.language.notation import Notation
from liepost.language.printer import compared, write
from liepost.language.statements import Model
from liepost.questions.reduction.reduced import variable_name
from liepost.translate.system import System

if TYPE_CHECKING:
    from liepost.dynamics.arrays import Floats

Forms = Mapping[str, Formula]


def written(forms: Mapping[str, Polynomial], notation: Notation) -> Forms:
    """Return each polynomial as a formula in this notation."""
    return {name: Formula.of(form, notation) for name, form in forms.items()}


def definitions(title: str, forms: Forms) -> list[Line]:
    return section(title, (compared(y, "=", f.text) for y, f in forms.items() if f.text != y))


class ModelText(str):
    """A model as `.lie` text, which remembers the statements that it was printed from."""

    statements: Model

    @staticmethod
    def of(statements: Model) -> "ModelText":
        text = ModelText(write_lie(statements))
        text.statements = statements
        return text


def _matrix(forms: Forms, columns: Collection[str]) -> "Floats":
    """Return the coefficients of the columns' variables. Other terms are left out."""
    import numpy as np

    index = {name: j for j, name in enumerate(columns)}
    matrix = np.zeros((len(forms), len(columns)))
    for i, (label, form) in enumerate(forms.items()):
        for monomial, c in form.terms.items():
            for name in index.keys() & monomial:
                try:
                    matrix[i, index[name]] = form.diff(name) if monomial[1:] else c
                except TypeError:
                    raise InputError(f"{label} is no linear form with numerical weights") from None
    return matrix


class ReducedModel(ModelResult):
    """A new model with `dimension` variables."""

    dimension: int | None = None
    model: str = ""

    @cached_property
    def system(self) -> System:
        """The reduced model, ready for further questions and for NumPy."""
        if self.dimension == 0:
            cause = f"{self.command} left no variable, so there is no model with equations"
            raise InputError(cause)
        if isinstance(self.model, ModelText):
            return System(self.model.statements)
        with limits.room():
            return System(read_lie(self.model, f"<{self.command}>"))

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "system"}

    def _model_lines(self) -> list[Line]:
        lines = self.model.splitlines()
        if isinstance(self.model, ModelText):
            rows = zip(lines, rows_of(self.model.statements), strict=True)
            return section("", (Math(line, row=row) for line, row in rows))
        words = ((line, *line.split(" ", 1)) for line in lines)
        return section("", (Math(w[-1], w[1]) if w[1] in KEYWORDS else w[0] for w in words))


class _Exact(ReducedModel, Certifiable):
    """An exact reduction, whose certificate shows that the map and the two fields commute."""

    def _certify_map(self, task: Task, variables: Mapping[str, object], outputs: Forms) -> str:
        from liepost.questions.reduction.claims import certify_reduction

        reduced = self.model.statements if isinstance(self.model, ModelText) else self.system.model
        # A derivative that slides is kept as a function, which its equation defines.
        kept = {name.text for name in reduced.functions} - {*variables, *task.system.functions}
        named = {write(e.left): write(e.right) for e in reduced.equations if write(e.left) in kept}
        return certify_reduction(task, reduced, {**variables, **named}, outputs, self._evidence)


class Minimized(_Exact):
    """The smallest model. `reconstruction` gives the old variables in the new `variables`."""

    command = "minimize"
    formula_keys = ("reconstruction", "variables")

    reconstruction: Forms = Record()
    variables: Forms = Record()
    classes: Sequence[Sequence[str]] = ()

    def _certify(self, task: Task) -> str:
        return self._certify_map(task, self.variables, self.reconstruction)

    def matrix(self) -> "Floats":
        """Return B in x = B y: its rows follow `reconstruction`, and its columns `variables`."""
        return _matrix(self.reconstruction, self.variables)

    def lines(self) -> Iterator[Line]:
        before = counted(len(self.reconstruction), "variable")
        is_smaller = self.dimension != len(self.reconstruction)
        if is_smaller:
            yield f"Reduced from {before} to {self.dimension}:"
        else:
            yield f"No rational linear relation was found, so the model keeps its {before}:"
        yield from self._model_lines()
        yield from definitions("The original variables:", self.reconstruction)
        equal = (" = ".join(c) for c in self.classes if len(c) > 1)
        yield from section("Equal along every solution:", equal)
        if is_smaller:
            yield from ("", "Proved: the reduction is exact.")


class Lumped(_Exact):
    """A lumping of the `original` variables. `states` is the `dimension` less the constants."""

    command = "lump"
    formula_keys = ("variables", "observables")

    states: int | None = None
    variables: Forms = Record()
    observables: Forms = Record()
    original: Sequence[str] = ()

    def _certify(self, task: Task) -> str:
        return self._certify_map(task, self.variables, self.observables)

    def matrix(self) -> "Floats":
        """Return C in y = C x: its rows follow `variables`, and its columns `original`."""
        names = (name for form in self.variables.values() for (name,) in form.terms)
        return _matrix(self.variables, self.original or dict.fromkeys(names))

    def lines(self) -> Iterator[Line]:
        size = counted(self.dimension, "variable")
        if self.dimension and self.states is not None and self.states < self.dimension:
            size += f", {self.dimension - self.states:,} of them constant"
        if self.original and self.dimension == len(self.original):
            yield f"No smaller model was found, so it keeps its {size}:"
        else:
            yield f"Lumped to {size}:"
        yield from self._model_lines()
        yield from definitions("The new variables:", self.variables)
        yield from definitions("The observables:", self.observables)
        yield from ("", "Proved: the reduction is exact for every initial state.")


class Eliminated(_Exact):
    """A model with fewer variables. `totals` writes each new constant in the old variables."""

    command = "eliminate"
    formula_keys = ("reconstruction", "totals")

    reconstruction: Forms = Record()
    totals: Forms = Record()

    def _certify(self, task: Task) -> str:
        # A variable such as x' has a plain name in the reduced model.
        symbols, taken = task.system.symbols, set(task.system.symbols.reserved)
        names = {variable_name(symbols, x, taken): x for x in self.reconstruction}
        return self._certify_map(task, {**names, **self.totals}, self.reconstruction)

    def matrix(self) -> "Floats":
        """Return the weights of the `totals` as rows. The columns follow `reconstruction`."""
        return _matrix(self.totals, self.reconstruction)

    def lines(self) -> Iterator[Line]:
        before = counted(len(self.reconstruction), "variable")
        if self.totals:
            yield f"Reduced from {before} to {self.dimension}, by conserved totals:"
        else:
            yield f"No conserved total can replace a variable, so the model keeps its {before}:"
        yield from self._model_lines()
        yield from definitions("The totals:", self.totals)
        if self.totals:
            yield from ("", "Proved: the totals are conserved, and the reduction is exact.")


class Linearized(ReducedModel):
    """A linear model whose `outputs` have an error of O(t^order), or none if `exact`."""

    command = "linearize"
    formula_keys = ("outputs",)

    order: int = 0
    outputs: Forms = Record()
    exact: bool = False

    def matrix(self) -> "Floats":
        """Return A in y' = A y, in the order of `system.functions`."""
        rates = {rule.leader.function: rule.value for rule in self.system.solved}
        return _matrix(written(rates, self.system.notation), self.system.functions)

    def output_matrix(self) -> "Floats":
        """Return the weights of the `outputs` as rows. The columns follow `system.functions`."""
        return _matrix(self.outputs, self.system.functions)

    def lines(self) -> Iterator[Line]:
        yield f"A linear system in {counted(self.dimension, 'variable')}:"
        yield from self._model_lines()
        yield from definitions("Its outputs:", self.outputs)
        yield ""
        if self.exact:
            yield "Proved: the outputs are exact."
        else:
            time = self.system.independent[0] if self.dimension else "t"
            if self.dimension and (origin := self.system.origin[0]):
                time = f"({self.system.notation.write(Polynomial.variable(time) - origin)})"
            yield f"Proved: the error of each output is O({time}^{self.order})."


class Automaton(Result):
    """An automaton of weighted monomials. A transition has `source`, `target` and `weight`."""

    command = "automaton"
    formula_keys = ("states", "start")

    depth: int = 0
    start: Forms = Record()
    states: Forms = Record()
    transitions: Sequence[Any] = ()
    closed: bool = False

    def to_dot(self) -> str:
        def quoted(text: object) -> str:
            return json.dumps(str(text), ensure_ascii=False)

        lines = ["digraph automaton {", "  rankdir=LR;"]
        for state, weight in self.states.items():
            label = quoted(f"{state}\n{weight}")
            rim = ", peripheries=2" if state in self.start else ""
            lines.append(f"  {quoted(state)} [label={label}{rim}];")
        lines += [
            f"  {quoted(t.source)} -> {quoted(t.target)} [label={quoted(t.weight)}];"
            for t in self.transitions
        ]
        return "\n".join([*lines, "}"])

    def lines(self) -> Iterator[Line]:
        yield from self.to_dot().splitlines()
