"""Darboux polynomials: those p with X(p) = k p for a polynomial k, the cofactor.

Each factor of a Darboux polynomial is one, so only the irreducible ones are kept. They come from
the factors of the field, from eigenvectors, from a power series in the plane, and from undetermined
coefficients (Man and MacCallum, "A rational approach to the Prelle-Singer algorithm"). Only the
last can show that none is missing. Whatever its source, each is verified by exact division.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from liepost import tuning
from liepost.algebra.parametric import TooHardError
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, ratio
from liepost.algebra.span import Span
from liepost.framework.selection import get_backend
from liepost.questions.integrals.eigen import eigenspaces
from liepost.questions.integrals.field import Field
from liepost.questions.integrals.lifting import lifted_cofactor
from liepost.questions.integrals.polytope import cofactor_support, top_forms
from liepost.questions.integrals.series import PlaneSeries
from liepost.questions.integrals.undetermined import Solution, Solver, compared, undetermined
from liepost.runtime.budget import Budget


def _solve(
    field: Field,
    template: Sequence[Monomial],
    support: Sequence[Monomial],
    budget: Budget,
    top_form: Polynomial | None = None,
) -> tuple[list[Solution], bool]:
    """Return the Darboux polynomials that lead with the last monomial, and whether that is all."""
    head = top_form or Polynomial({template[-1]: 1})
    lower = [m for m in template[:-1] if not top_form or len(m) < len(template[-1])]
    images = field.images(lower)
    if (work := sum(map(len, images)) + len(template) * len(support)) > budget.left:
        return [], False
    budget.spend(work)
    in_p, p = undetermined("p", lower)
    in_k, k = undetermined("k", support)
    p += head
    image = Polynomial.dot(zip(map(Polynomial.variable, in_p), images, strict=True))
    # The equations are linear in either group, and the larger one is the better to eliminate.
    solver = Solver(field, [*in_p, *in_k] if len(in_p) > len(in_k) else [*in_k, *in_p], budget)
    identity = image + field.derive([head])[0] - k * p
    equations, highest = compared(field, identity), field.degree(identity)
    top = sum(len(m) == highest for m in field.support(identity))
    return solver.solve(equations[:top], p, equations[top:]), solver.is_exhaustive


def _members(field: Field, solution: Solution, template: Sequence[Monomial]) -> list[Polynomial]:
    """Return polynomials over K whose factors include the solution, or that span its family."""
    if solution.norm:
        return [solution.norm]
    if solution.is_family and solution.value and (k := field.cofactor(solution.value)) is not None:
        return field.with_cofactor(k, template)
    return [solution.value]


class Darboux:
    """The irreducible Darboux polynomials found so far, as the keys of `cofactors`.

    Where a rational first integral makes whole families of them, a member is kept only if it
    brings a new cofactor or a new integral.

    >>> import liepost as lp
    >>> from liepost.algebra.order import Grevlex
    >>> x, y = map(Polynomial.variable, "xy")
    >>> field = Field({"x": x * y - x, "y": y}, Grevlex.of("xy"), lp.get_backend())
    >>> search = Darboux(field)
    >>> search.try_coefficients(1)
    >>> [field.derive([p]) == [k * p] for p, k in search.cofactors.items()]
    [True, True]
    """

    def __init__(self, field: Field, work: int = tuning.INTEGRALS_WORK) -> None:
        self.field, self.sample, self.budget = field, field.sample, Budget(work)
        self._top_budget = Budget(work // 2)
        self.cofactors: dict[Polynomial, Polynomial] = {}
        self.has_families = False
        self._tried: set[Polynomial] = set()
        self._signatures: Span[Hashable] = Span()
        self._is_exhaustive: dict[Monomial, bool] = {}

    @cached_property
    def _support(self) -> list[Monomial] | None:
        return cofactor_support(self.field)

    def _signature(self, p: Polynomial, cofactor: Polynomial) -> dict[Hashable, Scalar]:
        """Return the cofactor's terms, and the gradient of log p at the field's point."""
        point = self.field.point
        value = p.evaluate(point) or 1
        slopes = {v: ratio(slope.evaluate(point), value) for v, slope in p.gradient().items()}
        return dict([*cofactor.terms.items(), *slopes.items()])

    def add(self, polynomials: Iterable[Polynomial], in_family: bool = False) -> None:
        """Keep those of their factors that are Darboux polynomials."""
        for p in (f for whole in polynomials for f in self.field.factors(whole)):
            if p not in self.cofactors and (k := self.field.cofactor(p)) is not None:
                guess, cofactor = self.field.sampled([p, k])
                if self._signatures.add(self._signature(guess, cofactor)) or not in_family:
                    self.cofactors[p] = k
                    self._tried.add(self.field.order.primitive(guess))

    def _novel(
        self, guesses: Iterable[Polynomial], in_family: bool
    ) -> Iterator[tuple[Polynomial, Polynomial]]:
        """Yield the factors that `add` would keep at the sample, with their cofactors."""
        for p in (f for whole in guesses for f in self.sample.factors(whole)):
            if p in self._tried or (k := self.sample.cofactor(p)) is None:
                continue
            if not in_family or self._signatures.coordinates(self._signature(p, k)) is None:
                self._tried.add(p)
                yield p, k

    def _search(
        self,
        template: Sequence[Monomial],
        support: Sequence[Monomial],
        budget: Budget | None = None,
        top_form: Polynomial | None = None,
    ) -> bool:
        """Add what undetermined coefficients find over K. Tell whether none is missed."""
        budget = budget or Budget(tuning.INTEGRALS_WORK_PER_SYSTEM)
        solutions, is_exhaustive = _solve(self.field, template, support, budget, top_form)
        for solution in solutions:
            self.has_families |= solution.is_family
            try:
                self.add(_members(self.field, solution, template), solution.is_family)
            except TooHardError:
                is_exhaustive = False
        return is_exhaustive

    def _lift(self, guesses: Iterable[Polynomial], in_family: bool) -> None:
        """Add the polynomials over K that have the monomials of these at the sample."""
        if not self.field.constants:
            self.add(guesses, in_family)
            return
        for p, k in self._novel(guesses, in_family):
            if not self._search(self.sample.support(p), self.sample.support(k)):
                self._lift_linearly(p, k, in_family)

    def _lift_linearly(self, p: Polynomial, k: Polynomial, in_family: bool) -> None:
        """Guess the cofactor over K from p and k at the sample, and solve for its polynomials."""
        if (cofactor := lifted_cofactor(self.field, p, k)) is not None:
            with suppress(TooHardError):
                self.add(self.field.with_cofactor(cofactor, self.sample.support(p)), in_family)

    def try_factors(self) -> None:
        """Try the variables, and the factors of the rates and of their denominator."""
        rates, most = self.field.rates, tuning.INTEGRALS_MOST_FACTORED_VARIABLES
        self.add(Polynomial.variable(v) for v in rates if all(v in m for m in rates[v].terms))
        self.add(p for p in (*rates.values(), self.field.clock) if len(p.variables) <= most)

    def try_eigenvectors(self, degree: int) -> None:
        """Try the polynomials up to this degree whose cofactor is a constant."""
        for value, basis in eigenspaces(self.sample, degree).items():
            self._lift(basis, in_family=len(basis) > 1 or not value)

    def try_series(self, degree: int) -> None:
        """In the plane, try the curves of an integral or of an integrating factor."""
        sample = self.sample
        if not self._support or len(sample.rates) != 2 or not all(sample.rates.values()):
            return
        # No exact method reaches these degrees. So that every backend finds as much, one without
        # residues borrows them for this guess.
        if modular := sample.backend.modular or get_backend("auto").modular:
            for k, highest in PlaneSeries(sample, self._support, modular).cofactors(degree):
                basis = sample.with_cofactor(k, sample.template(highest))
                self._lift(basis, in_family=len(basis) > 1)

    def _templates(self, degree: int) -> Iterator[list[Monomial]]:
        """Yield, for each leading monomial of this degree, the monomials up to it."""
        template = self.field.template(degree)
        return (template[: i + 1] for i, m in enumerate(template) if len(m) == degree)

    def _exhaust(self, template: Sequence[Monomial], support: Sequence[Monomial]) -> bool:
        """Search over K, once for each leading monomial. Tell whether none is missed."""
        if template[-1] not in self._is_exhaustive:
            self._is_exhaustive[template[-1]] = self._search(template, support, self.budget)
        return self._is_exhaustive[template[-1]]

    def _try_leading(self, template: Sequence[Monomial], support: Sequence[Monomial]) -> bool:
        """Solve for the coefficients at the sample. Tell whether none is missed there."""
        if not self.field.constants:
            return self._exhaust(template, support)
        solutions, is_exhaustive = _solve(self.sample, template, support, self.budget)
        for solution in solutions:
            guesses = _members(self.sample, solution, template)
            if not solution.norm:
                self._lift(guesses, solution.is_family)
                continue
            novel = list(self._novel(guesses, solution.is_family))
            if novel and not self._search(self.sample.support(solution.value), support):
                for p, k in novel:
                    self._lift_linearly(p, k, solution.is_family)
        return is_exhaustive

    def try_coefficients(self, degree: int) -> None:
        """Try undetermined coefficients for the polynomials of exactly this degree."""
        if (support := self._support) is None:
            return
        hard = {t[-1]: t for t in self._templates(degree) if not self._try_leading(t, support)}
        # The terms of the highest degree are the hard part, and in the plane they can be listed.
        for form in top_forms(self.field, degree) if hard else ():
            if self._top_budget.left < tuning.INTEGRALS_WORK_PER_SYSTEM // 10:
                return
            if template := hard.get(self.field.support(form)[-1]):
                self._search(template, support, self._top_budget, form)

    def confirm(self, degree: int) -> bool:
        """Tell whether every Darboux polynomial up to this degree is shown to be found.

        The sample cannot show that, so with unknown constants the search is repeated over K.
        """
        if (support := self._support) is None:
            return False
        templates = (t for d in range(1, degree + 1) for t in self._templates(d))
        return all(self._exhaust(t, support) and not self.has_families for t in templates)
