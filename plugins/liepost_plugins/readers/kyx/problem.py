"""A safety problem, init -> [before; {enter; {ode & domain}; leave}*; after] safe, as a model.

The model's state is the state during the differential equation. So the initial set is the image of
`init` under `before; enter`, each path through `leave; enter` is a jump, and a state is unsafe if a
path through `leave; after` breaks `safe`. A loop that runs zero times, and a conjunct outside the
box, are conditions on the start.
"""

from collections.abc import Callable
from itertools import starmap
from typing import Any

from liepost.plugin import Expression, Formula, InputError, Model, Place, When, tree
from liepost_plugins.readers.kyx.programs import SHAPE, Flow, Loop, Path, around, paths, split
from liepost_plugins.readers.kyx.scope import Scope
from liepost_plugins.readers.kyx.unspecified import Signs
from liepost_plugins.readers.traversal import names_in, shape, substituted
from liepost_plugins.readers.trees import ZERO, both, conjuncts, either, negated

_UNSPECIFIED = "KeYmaera X leaves a term such as 1/0 unspecified, so an unknown stands for it"


class Problem:
    def __init__(self, scope: Scope, source: str) -> None:
        self.scope, self.result = scope, Model(source, may_be_empty=True)
        self.unknowns: list[tree.Name] = []
        self.unspecified = 0

    def model(self, formula: Formula) -> Model:
        program, later, at_once = split(formula)
        # This names a loop or an equation that is misplaced.
        starts = [(path, safe) for steps, safe in at_once for path in paths(steps, self._constant)]
        before, loop, _ = around(program, Loop)
        enter, flow, leave = around(loop.body if loop else program, Flow)
        if flow is None:
            paths(leave, self._constant)  # names one that is misplaced
            place = loop.place if loop else Place(self.result.source)
            what = "a loop" if loop else "a problem"
            cause = f"{what} without a differential equation is not supported"
            raise InputError(cause, place, SHAPE)
        model, domain = self.result, conjuncts(flow.domain)
        entries = paths((*before, *enter), self._constant)
        rounds = paths((*leave, *enter), self._input) if loop else []
        rates = self._rates(flow, rounds)
        shared, cases = self._initial(entries)
        lasting = [test for test in shared if rates.keys().isdisjoint(names_in(test))]
        model.assumptions = self._total(shared, [], self._constant)
        if cases:
            cases = [self._total(case, shared, self._constant) for case in cases]
            model.assumptions.append(either(*starmap(both, cases)))
        model.domain = self._total(domain, lasting, self._input)
        facts = [*lasting, *domain]
        for path in rounds:
            self._add_jump(path, facts, flow.place)
        for after, safe in later:
            for path in paths((*leave, *after), self._constant):
                model.unsafe.append(self._violation(path, safe, facts))
            if loop:  # It may run zero times.
                starts += [(path, safe) for path in paths((*before, *after), self._constant)]
        for path, safe in starts:
            given = set(map(shape, path.tests))
            if not given.issuperset(map(shape, conjuncts(substituted(safe, path.values)))):
                model.unsafe_starts.append(self._violation(path, safe, []))
        if doubts := Signs(self.scope.values, facts).doubts(*rates.values()):
            # No solution starts where the equations are undefined, but such a state must be safe.
            start = [*model.assumptions, *model.domain, either(*model.unsafe)]
            model.unsafe_starts.append(both(*start, negated(both(*doubts))))
        self._declare(rates)
        return model

    def _fresh(self, wanted: str, place: Place | None, into: list[tree.Name]) -> tree.Name:
        into.append(tree.Name(self.scope.fresh(wanted), 0, place))
        return into[-1]

    def _constant(self, name: tree.Name) -> tree.Name:
        return self._fresh(f"{name.text}_any", name.place, self.unknowns)

    def _input(self, name: tree.Name) -> tree.Name:
        return self._fresh(f"{name.text}_any", name.place, self.result.inputs)

    def _rates(self, flow: Flow, rounds: list[Path]) -> dict[str, Expression]:
        rates = {name.text: rate for name, rate in flow.rates}
        for name, rate in flow.rates:
            self.result.add_ode(name.text, rate, name.place)
        for text in dict.fromkeys(n for path in rounds for n in path.values if n not in rates):
            rates[text] = ZERO
            self.result.add_ode(text, ZERO, flow.place)
        return rates

    def _initial(self, entries: list[Path]) -> tuple[list[Formula], list[list[Formula]]]:
        """Return the conditions that hold after all the paths, and the further ones for each."""
        assigned = dict.fromkeys(name for path in entries for name in path.values)
        earlier = {name: self._fresh(f"{name}_old", None, self.unknowns) for name in assigned}
        common = set.intersection(*(set(map(id, path.tests)) for path in entries))
        unknown, cases = {name.text for name in self.unknowns}, []
        changed = unknown | assigned.keys()
        shared = [t for t in entries[0].tests if id(t) in common and not names_in(t) & changed]
        taken = set(map(id, shared))
        for tests, values in entries:
            renamed: dict[str, Expression] = {name: earlier[name] for name in values}
            case = [test for test in tests if id(test) not in taken]
            for name, value in values.items():
                if (chosen := tree.bare_name(value)) in unknown and chosen not in renamed:
                    renamed[chosen] = tree.Name(name)  # what x := * chose is x itself
                else:
                    case.append(tree.Comparison(tree.Name(f"#{name}"), "=", value))
                    renamed[f"#{name}"] = tree.Name(name)
            cases.append([substituted(part, renamed) for part in case])
        return ([*shared, *cases[0]], []) if len(cases) == 1 else (shared, cases)

    def _total(
        self, roots: list[Any], facts: list[Formula], make: Callable[[tree.Name], tree.Name]
    ) -> list[Any]:
        """Return the trees with an unknown in place of each unspecified value, such as 1/0."""

        def unknown(term: Expression) -> Expression:
            self.unspecified += 1 if signs.is_one_value(term) and make == self._constant else 2
            return make(tree.Name("value"))

        signs = Signs(self.scope.values, [*facts, *roots])
        return [signs.total(root, unknown) for root in roots]

    def _add_jump(self, path: Path, facts: list[Formula], place: Place) -> None:
        if path.values:
            parts = self._total([*path.tests, *path.values.values()], facts, self._input)
            names = (tree.Name(name, 0, place) for name in path.values)
            assignments = tuple(zip(names, parts[len(path.tests) :], strict=True))
            self.result.jumps.append(When(both(*parts[: len(path.tests)]), assignments, place))

    def _violation(self, path: Path, safe: Formula, facts: list[Formula]) -> Formula:
        broken = negated(substituted(safe, path.values))
        return both(*self._total([*path.tests, broken], facts, self._constant))

    def _declare(self, rates: dict[str, Expression]) -> None:
        model, scope = self.result, self.scope
        for text, symbol in list(scope.symbols.items()):
            if symbol.sort == "Real" and not symbol.parameters:
                scope.apply(written := tree.Name(text, 0, symbol.place), None)
                name = scope.renamed(written)
                if name.text not in rates and (symbol.body is None or name.text in scope.values):
                    model.constants.append((name, scope.values.get(name.text)))
        used = names_in(*model.formulas(), *model.unsafe_starts)
        model.constants += [(name, None) for name in self.unknowns if name.text in used]
        model.inputs = [name for name in model.inputs if name.text in used]
        if self.unspecified:
            model.overapproximates = self.unspecified > 1
            model.notes.append(_UNSPECIFIED)
