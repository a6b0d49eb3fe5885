"""Power series at a singular point of an ODE, by undetermined coefficients.

Denominators are cleared, and the equations' Taylor coefficients are solved in turn. That can stop:
once enough terms are known, the next term of each function enters the next coefficient of each
equation linearly, through the indicial matrix of the linearised system (Frobenius; Hurwitz for
nonlinear equations). If its determinant has no later whole root, exactly one series continues.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.conditions import Case, Constraint, all_of, cases
from liepost.algebra.polynomial import ONE, Polynomial, variables_of
from liepost.algebra.roots import real_roots, univariate
from liepost.atoms.solving import inverted, solve_through_atoms
from liepost.differential.consequences import highest_order
from liepost.differential.division import Division
from liepost.differential.index_reduction import written_equations
from liepost.differential.strata import on_slice
from liepost.differential.taylor import ExactTaylor
from liepost.dynamics.solved import Completion
from liepost.initial_set.branches import equations_of
from liepost.language.notes import assuming
from liepost.language.symbols import Derivative, fresh_name
from liepost.questions.series.indicial import INDEX, Indicial, indicial_equation, last_whole_root
from liepost.runtime.progress import report
from liepost.translate.freezing import freeze


class NotUniqueError(Exception):
    """Says why it is not known that exactly one power series fits."""


class Fit(NamedTuple):
    """Values of derivatives at the origin, and what they must still satisfy."""

    values: dict[str, Polynomial]
    pending: list[Polynomial]
    inequalities: list[Constraint]
    indicial: Indicial | None = None


class Frobenius:
    """The method for one system. It collects what it assumes, also in ruling a fit out.

    Each polynomial of `families` is assumed to have no whole root from its number on.
    """

    def __init__(self, division: Division) -> None:
        self.division, self.system, self.atoms = division, division.system, division.atoms
        self.symbols = self.system.symbols
        definitions, equations, assumed = written_equations(division)
        completion = Completion(list(definitions.rules), [], [], assumed=assumed)
        self.dynamics = freeze(self.system, division.backend, completion=completion)
        self.jets = self.dynamics.jets
        self.equations = [self.atoms.numerator(c.polynomial) for c in equations]
        self.assumed: list[Constraint] = []
        self.families: dict[Polynomial, int] = {}
        self.functions = [f for f in self.symbols.functions if self.jets.value(f) is None]

    def solve(self, order: int) -> Fit:
        """Return the one series that fits, through this order, or raise `NotUniqueError`.

        Bessel's equation forces y''(0) = -1/2:

        >>> import liepost as lp
        >>> bessel = lp.parse("t*y'' + y' + t*y = 0\\ny(0) = 1").fork()
        >>> fit = Frobenius(Division(bessel, lp.get_backend())).solve(2)
        >>> fit.values["y''"].constant_term
        Fraction(-1, 2)
        """
        if len(self.equations) != len(self.functions):
            raise NotUniqueError("a series there needs one equation for each function")
        found: list[Fit] = []
        for case in cases(all_of([self.system.initial, self.system.domain])):
            for fit in self._from_data(case, order):
                found.append(fit)
                shared = {*self.system.constants, *(fit.values.keys() & found[0].values.keys())}
                names = map(Polynomial.variable, shared)
                if any(self.value(p, fit) != self.value(p, found[0]) for p in names):
                    raise NotUniqueError("several power series fit")
        if not found:
            raise NotUniqueError("no power series fits the equations and the data")
        return found[0]

    def notes(self, more: Iterable[Constraint] = ()) -> list[str]:
        system = self.system
        notes = [*system.model.notes, *system.assuming([*self.assumed, *more])]
        n = fresh_name("k" if "n" in system.symbols.reserved else "n", system.symbols.reserved)
        for factor, start in self.families.items():
            text = system.notation.write(factor.renamed({INDEX: n}))
            notes.append(assuming(f"{text} != 0 for each whole {n} >= {start}"))
        return notes

    def value(self, p: Polynomial, fit: Fit) -> Polynomial:
        return self.atoms.substitute(self.jets.at_origin(p), fit.values)

    def table(self, fit: Fit) -> ExactTaylor:
        return ExactTaylor(self.jets, lambda name: self.value(Polynomial.variable(name), fit))

    def _unknowns(self, p: Polynomial) -> list[str]:
        """Return the derivatives at the origin that p holds, the highest first."""
        return self.division.order.descending(self.system.unknowns_in(p))

    def _first_open(self, function: str, fit: Fit) -> int:
        """Return the order of the function's first derivative that the fit leaves open."""
        values = (fit.values.get(self.symbols.name(Derivative(function, (k,)))) for k in count())
        return next(k for k, p in enumerate(values) if p is None or self._unknowns(p))

    def _from_data(self, case: Case, order: int) -> Iterator[Fit]:
        data = [c.mapped(self.jets.at_origin) for c in case]
        values, rest = solve_through_atoms(equations_of(data), self.atoms, self.division.order)
        highest = highest_order(self.jets, (c.polynomial for c in data))
        waiting = [(0, Fit(values, rest, [c for c in data if c.relation != "="]))]
        while waiting:
            n, fit = waiting.pop()
            report(f"expanding at a singular point: order {n}")
            table = self.table(fit)
            new = [table.term(p, n) for p in self.equations]
            for settled in self._settled(fit._replace(pending=fit.pending + new)):
                if indicial := self._continuation(settled, n, order, highest):
                    self.assumed += self._regular(settled, n)
                    self.assumed += self.unmet(settled.inequalities, settled)
                    yield settled._replace(indicial=indicial)
                else:
                    waiting.append((n + 1, settled))

    def unmet(self, constraints: Sequence[Constraint], fit: Fit) -> list[Constraint]:
        """Return the constraints that are not proved at the origin, evaluated there."""
        values = [self.value(c.polynomial, fit) for c in constraints]
        signs = self.division.signs(values)
        asked = (
            c._replace(polynomial=Polynomial.constant(sign) if sign else value)
            for c, value, sign in zip(constraints, values, signs, strict=True)
        )
        return [c for c in asked if not c.truth]

    def _settled(self, fit: Fit) -> Iterator[Fit]:
        """Solve each pending equation that can be solved, and yield the fits that are left."""
        if any(c.truth is False for c in self.unmet(fit.inequalities, fit)):
            return
        reduced = (self.value(p, fit) for p in fit.pending)
        pending = [self.atoms.numerator(p) for p in reduced if not self.dynamics.vanishes(p)]
        for equation in pending:
            options = self._solutions(equation, fit)
            if options is not None:
                rest = [p for p in pending if p is not equation]
                for option in options:
                    yield from self._settled(option._replace(pending=[*option.pending, *rest]))
                return
        yield fit._replace(pending=pending)

    def _solutions(self, equation: Polynomial, fit: Fit) -> list[Fit] | None:
        """Return the fits that one equation leaves, or None if it must wait for others."""
        division, found = self.division, self.division.doubtful_factors(equation)
        if hidden := next(filter(division.seems_zero, found), None):
            raise NotUniqueError(f"it is not known whether {self.system.notation.equation(hidden)}")
        parts = [inverted(f, self.atoms) for f in found if self._unknowns(f)]
        if found and not parts:
            needed = self.system.notation.equation(Polynomial.product(found))
            raise NotUniqueError(f"a power series fits only if {needed}")
        parts = [f for f in parts if len(f.variables) > 1 or real_roots(univariate(f))]
        fit = fit._replace(pending=[])
        self.assumed += (Constraint(f, "!=") for f in found if not self._unknowns(f))
        if len(parts) != 1:
            is_choice = len(self._unknowns(equation)) <= 1 or not parts
            return [fit._replace(pending=[f]) for f in parts] if is_choice else None
        for name in self._unknowns(parts[0]):
            slope = self.system.slope(parts[0], name)
            if slope and not self._unknowns(slope):
                rule, divisors = division.solve(parts[0], name, None)
                self.assumed += divisors
                return [self._with_value(fit, name, rule.value)]
        if parts[0].variables == {name} and parts[0].degree == 2:
            c, b, a = univariate(parts[0])
            width = self.atoms.power(Polynomial.constant(b * b - 4 * a * c), ONE / 2)
            return [self._with_value(fit, name, (width * s - b) / (2 * a)) for s in (1, -1)]
        return None

    def _with_value(self, fit: Fit, name: str, value: Polynomial) -> Fit:
        values = {v: self.atoms.substitute(p, {name: value}) for v, p in fit.values.items()}
        return fit._replace(values=values | {name: value})

    def _continuation(self, fit: Fit, n: int, order: int, highest_datum: int) -> Indicial | None:
        """Return an indicial equation that shows the fit to be unique, or None if it is short."""
        known = {f: self._first_open(f, fit) for f in self.functions}
        function = min(known, key=known.__getitem__)
        lag = max(p.degree for p in self.equations) + tuning.SINGULAR_ORDERS_OF_PATIENCE
        if n > known[function] + lag:
            name = self.symbols.name(Derivative(function, (known[function],)))
            raise self._undetermined(name, fit, n)
        if known[function] <= order:
            return None
        indicial = indicial_equation(self.dynamics, self.table(fit), self.equations, known, n)
        if indicial is None or indicial.start + indicial.least_shift <= highest_datum:
            if known[function] > max(order, highest_datum) + 4 * lag:
                raise NotUniqueError("it could not be shown that exactly one power series fits")
            return None
        found = self.division.doubtful_factors(indicial.determinant)
        roots = {f: last_whole_root(self.division, f, indicial.start) for f in found}
        last = max((r for r in roots.values() if r is not None), default=indicial.start - 1)
        if last > order + tuning.SINGULAR_HIGHEST_INDEX:
            raise NotUniqueError(f"a coefficient of order about {last} may be free")
        if last >= indicial.start:
            return None
        for factor in found:
            if INDEX not in factor.variables:
                self.assumed.append(Constraint(factor, "!="))
            elif roots[factor] is None:
                self._assume_no_root(factor, indicial.start)
        return indicial

    def _undetermined(self, name: str, fit: Fit, order: int) -> NotUniqueError:
        where = on_slice(self.system, name, {0})
        if any(name in self._unknowns(p) for p in fit.pending):
            return NotUniqueError(f"the equations could not be solved for {where}")
        cause = f"the data and the equations through order {order} do not determine {where}"
        return NotUniqueError(cause)

    def _assume_no_root(self, factor: Polynomial, start: int) -> None:
        """Assume that the factor has no whole root from `start` on, and merge single cases."""
        while True:
            value = factor.substitute({INDEX: Polynomial.constant(start - 1)})
            instance = Constraint(self.division.order.primitive(value), "!=")
            if instance not in self.assumed:
                break
            self.assumed = [c for c in self.assumed if c != instance]
            start -= 1
        self.families[factor] = min(start, self.families.get(factor, start))

    def valuation(self, p: Polynomial, fit: Fit, most: int) -> int | None:
        """Return the order, up to `most`, of the first term of p that is surely not 0."""
        table = self.table(fit)
        for k in range(most + 1):
            term = self.atoms.simplified(table.term(p, k))
            if term and not self.division.doubtful_factors(term):
                return k
        return None

    def check_atoms(self, names: Iterable[str], fit: Fit) -> None:
        """Raise `UndefinedError` for an atom like exp(1/t), which has no Laurent series."""
        for name in self.atoms.within(names):
            if not self.atoms.denominators([name]):
                self.value(Polynomial.variable(name), fit)

    def _regular(self, fit: Fit, order: int) -> list[Constraint]:
        """Return the side conditions that remain once denominators in t are cleared."""
        self.check_atoms(variables_of(self.equations), fit)
        kept = []
        for condition in self.dynamics.side_conditions:
            parts = [regular := condition.regular]
            if regular.relation == "!=" and not condition.is_singular_somewhere:
                found = self.division.doubtful_factors(self.atoms.numerator(regular.polynomial))
                cleared = set(self.system.independent)
                parts = [
                    Constraint(f, "!=")
                    for f in found
                    if not cleared & self.atoms.leaves(f.variables)
                    or (self._unknowns(f) and self.valuation(f, fit, order) is None)
                ]
            for part in parts:
                if any(self.division.is_number(c.polynomial) for c in self.unmet([part], fit)):
                    stated = self.system.notation.constraint(part)
                    raise NotUniqueError(f"the equations are analytic only where {stated}")
            kept += parts
        return kept
