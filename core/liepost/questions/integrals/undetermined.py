"""The method of undetermined coefficients: small polynomial systems, solved by triangulation.

An equation that is linear in an unknown eliminates it, and one that factors splits the system into
branches. An irreducible equation in one unknown adjoins its root to the coefficients. The systems
that come from comparing coefficients are nearly triangular, so these steps mostly suffice. Where
they do not, or the budget is spent, the solver says that it may have missed solutions.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.factoring import factors
from liepost.algebra.order import Grevlex
from liepost.algebra.parametric import TooHardError, by_constants
from liepost.algebra.polynomial import ONE, ZERO, Monomial, Polynomial
from liepost.questions.integrals.field import Field
from liepost.runtime.budget import Budget

_ORDER = Grevlex(str)
# The one algebraic number of a branch: a root of its monic irreducible `minimal` polynomial.
_ROOT = "#root"


def undetermined(letter: str, template: Sequence[Monomial]) -> tuple[list[str], Polynomial]:
    """Return an unknown for each monomial, and the polynomial with these as coefficients."""
    names = [f"#{letter}{i}" for i in range(len(template))]
    terms = (tuple(sorted((name, *m))) for name, m in zip(names, template, strict=True))
    return names, Polynomial(dict.fromkeys(terms, 1))


def compared(field: Field, identity: Polynomial) -> list[Polynomial]:
    """Return the coefficient of each monomial in the variables, from the greatest."""
    parts = by_constants(identity, identity.variables - field.rates.keys())
    return [parts[m] for m in sorted(parts, key=field.order.key, reverse=True)]


class Solution(NamedTuple):
    """The template at a solution, up to a factor. If that is algebraic, `norm` is its norm.

    Where unknowns stay free, the solution `is_family`, and they were given arbitrary values.
    """

    value: Polynomial
    norm: Polynomial | None
    is_family: bool


class _Equation(NamedTuple):
    polynomial: Polynomial
    unknowns: set[str]
    degree: int


class _Branch(NamedTuple):
    """A case of the system. Each step is an unknown, with the equation that was solved for it."""

    equations: list[_Equation]
    nonzero: tuple[Polynomial, ...] = ()
    steps: tuple[tuple[str, Polynomial], ...] = ()
    minimal: Polynomial | None = None
    waiting: Sequence[Polynomial] = ()


class Solver:
    """Solves one system over the field's constants, and eliminates earlier unknowns first."""

    def __init__(self, field: Field, unknowns: Sequence[str], budget: Budget) -> None:
        self.field, self.ring, self.budget = field, field.ring, budget
        self.position = {name: i for i, name in enumerate(unknowns)}
        self.floor = max(0, budget.left - tuning.INTEGRALS_WORK_PER_SYSTEM)
        self.is_exhaustive = True
        self._factored = cache(self._factors)

    def _spend(self, work: int) -> None:
        if self.budget.left - work < self.floor:
            raise TooHardError("the undetermined coefficients grew too large")
        self.budget.spend(work)

    def solve(
        self,
        equations: Iterable[Polynomial],
        template: Polynomial,
        later: Sequence[Polynomial] = (),
    ) -> list[Solution]:
        """Return every solution, and perhaps values that are none. Give the top equations first.

        The equations in `later` wait until the others are solved, so that they stay short.
        """
        found: list[Solution] = []
        try:
            pending = [_Branch(self._equations(equations), waiting=later)]
            while pending:
                # Rational branches go first: they are the cheaper, and the likelier to succeed.
                pending.sort(key=lambda branch: branch.minimal is None)
                branch = pending.pop()
                self._spend(len(branch.equations) // 4)
                if not all(branch.nonzero) or not all(e.unknowns for e in branch.equations):
                    continue
                if branch.equations:
                    pending += self._advance(branch)
                elif branch.waiting:
                    pending.append(self._admit(branch))
                else:
                    found += self._solutions(branch, template)
        except TooHardError:
            self.is_exhaustive = False
        return found

    def _admit(self, branch: _Branch) -> _Branch:
        """Take in the waiting equations, once back substitution has made the steps short."""
        solved: dict[str, Polynomial] = {}

        def reduced(p: Polynomial) -> Polynomial:
            for name in sorted(p.variables & solved.keys()):
                p = self._reduced(p, name, solved[name], branch.minimal)
            return p

        for name, divisor in reversed(branch.steps):
            solved[name] = self._equation(reduced(divisor)).polynomial
        equations = branch.equations + self._equations(map(reduced, branch.waiting))
        return branch._replace(equations=equations, steps=tuple(solved.items()), waiting=())

    def _equations(self, polynomials: Iterable[Polynomial]) -> list[_Equation]:
        return [self._equation(p) for p in polynomials if p]

    def _equation(self, p: Polynomial) -> _Equation:
        """Return p without its factors from K, and charge the budget for its size."""
        # Long numbers cost more, and without a limit they could double in length at each step.
        words = p.height.numerator.bit_length() // 256
        self._spend(len(p) * (1 + words * words) + 5)
        position, constants = self.position, self.field.constants
        if constants and p.variables & constants:
            parts = sorted(by_constants(p, constants).values(), key=len)
            if not parts[0].is_constant and not (common := self.ring.gcd(parts)).is_constant:
                p = self.field.quotient(p, common)
            self._spend(3 * len(p))
        content = p.content
        degree = max([len([v for v in m if v in position]) for m in p.terms])
        return _Equation(p if content == 1 else p / content, p.variables & position.keys(), degree)

    def _remainder(self, p: Polynomial, name: str, divisor: Polynomial) -> Polynomial:
        """Return the pseudo-remainder of p by the divisor, as polynomials in `name`."""
        layers = p.coefficients_in(name)
        *lower, lead = divisor.coefficients_in(name)
        if len(layers) <= len(lower):
            return p
        if lower == [ZERO]:
            return layers[0]
        while len(layers) > len(lower):
            if top := -layers.pop():
                shifted = [ZERO] * (len(layers) - len(lower)) + lower
                self._spend(sum(map(len, layers)) * len(lead) + len(top) * len(divisor))
                sums = [[(a, lead), (b, top)] for a, b in zip(layers, shifted, strict=True)]
                layers = self.ring.dot(sums)
        return Polynomial.dot((c, Polynomial({(name,) * k: 1})) for k, c in enumerate(layers))

    def _norm(self, p: Polynomial, minimal: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Return the norm of p up to sign, and its quotient by p (Faddeev and LeVerrier)."""
        *lower, _ = minimal.coefficients_in(_ROOT)
        size = len(lower)
        # The traces of the powers of the root, by Newton's identities.
        traces = [Polynomial.constant(size)]
        for k in range(1, size):
            earlier = Polynomial.dot((lower[size - i], traces[k - i]) for i in range(1, k))
            traces.append(-earlier - lower[size - k] * k)
        adjugate, product = ONE, p
        for k in range(1, size):
            trace = Polynomial.dot(zip(product.coefficients_in(_ROOT), traces, strict=False))
            adjugate = product - trace / k
            self._spend(len(p) * len(adjugate))
            product = self._remainder(self.ring.multiply([(p, adjugate)])[0], _ROOT, minimal)
        return product, adjugate

    def _reduced(
        self, p: Polynomial, name: str, divisor: Polynomial, minimal: Polynomial | None
    ) -> Polynomial:
        p = self._remainder(p, name, divisor)
        return self._remainder(p, _ROOT, minimal) if minimal else p

    def _eliminate(self, branch: _Branch, name: str, divisor: Polynomial) -> _Branch:
        """Solve an equation that is linear in `name`, with a coefficient that is not zero."""
        minimal, lead = branch.minimal, divisor.coefficients_in(name)[1]
        if minimal and _ROOT in lead.variables and not lead.variables & self.position.keys():
            scaled = divisor * self._norm(lead, minimal)[1]
            divisor = self._equation(self._remainder(scaled, _ROOT, minimal)).polynomial
        equations = []
        for e in branch.equations:
            if name not in e.unknowns:
                equations.append(e)
            elif rest := self._reduced(e.polynomial, name, divisor, minimal):
                equations.append(self._equation(rest))
        nonzero = tuple(self._reduced(p, name, divisor, minimal) for p in branch.nonzero)
        steps = (*branch.steps, (name, divisor))
        return branch._replace(equations=equations, nonzero=nonzero, steps=steps)

    def _pivot(self, equation: _Equation) -> str | None:
        """Return an unknown that occurs linearly with a known coefficient, at best a number."""
        weights: dict[str, int] = {}
        barred: set[str] = set()
        for m in equation.polynomial.terms:
            inside = [v for v in m if v in self.position]
            if len(inside) == 1:
                weights[inside[0]] = weights.get(inside[0], 0) + len(m)
            else:
                barred.update(inside)
        usable = weights.keys() - barred
        return min(usable, key=lambda v: (weights[v], self.position[v]), default=None)

    def _factors(self, p: Polynomial) -> list[Polynomial]:
        self._spend(100 + 10 * len(p))
        return [f for f in factors(p, _ORDER, self.ring) if f.variables & self.position.keys()]

    def _advance(self, branch: _Branch) -> list[_Branch]:
        """Return simpler branches that together have the same solutions."""
        equations = branch.equations
        linear = [e for e in equations if e.degree == 1]
        easy = linear or [e for e in equations if len(e.unknowns) == 1]
        easy.sort(key=lambda e: (len(e.unknowns), e.degree, len(e.polynomial)))
        for e in (*easy, *equations):
            if name := self._pivot(e):
                return [self._eliminate(branch, name, e.polynomial)]
            parts = self._factored(e.polynomial)
            if len(parts) > 1 or self._equation(parts[0]).degree < e.degree:
                return self._split(branch, e, parts)
            if len(e.unknowns) == 1 and (simpler := self._univariate(branch, e)):
                return [simpler]
        return [self._admit(branch)] if branch.waiting else self._by_leading_coefficient(branch)

    def _split(self, branch: _Branch, split: _Equation, parts: list[Polynomial]) -> list[_Branch]:
        """Return a branch for each factor, in which it is zero and the earlier ones are not."""
        known = {f for p in branch.nonzero for f in self._factored(p)}
        parts = [f for f in parts if f not in known]
        return [
            branch._replace(
                equations=[self._equation(f) if e is split else e for e in branch.equations],
                nonzero=(*branch.nonzero, *parts[:i]),
            )
            for i, f in reversed(list(enumerate(parts)))
        ]

    def _univariate(self, branch: _Branch, equation: _Equation) -> _Branch | None:
        """Adjoin a root of an irreducible equation. If one is adjoined, take a step of Euclid's."""
        (name,) = equation.unknowns
        if branch.minimal is None and equation.degree <= tuning.INTEGRALS_HIGHEST_EXTENSION:
            *lower, lead = equation.polynomial.coefficients_in(name)
            root = Polynomial.variable(_ROOT)
            # With root = lead * unknown, the minimal polynomial is monic.
            minimal = root ** len(lower) + Polynomial.dot(
                (c * lead ** (len(lower) - 1 - i), root**i) for i, c in enumerate(lower)
            )
            step = lead * Polynomial.variable(name) - root
            return self._eliminate(branch._replace(minimal=minimal), name, step)
        for e in branch.equations:
            if e is not equation and e.unknowns == {name} and e.degree >= equation.degree:
                rest = self._reduced(e.polynomial, name, equation.polynomial, branch.minimal)
                others = [other for other in branch.equations if other is not e]
                return branch._replace(equations=self._equations([rest]) + others)
        return None

    def _by_leading_coefficient(self, branch: _Branch) -> list[_Branch]:
        """Split on an equation a u + b: either a and b vanish, or u = -b/a."""
        choices = [
            (e, name, layers)
            for e in branch.equations
            for name in sorted(e.unknowns)
            if len(layers := e.polynomial.coefficients_in(name)) == 2
        ]
        self._spend(sum(len(e.polynomial) * len(e.unknowns) for e in branch.equations))
        if not choices:
            self.is_exhaustive = False
            return []
        equation, name, layers = min(choices, key=lambda c: (len(c[2][1]), len(c[2][0])))
        others = [e for e in branch.equations if e is not equation]
        regular = branch._replace(nonzero=(*branch.nonzero, layers[1]))
        return [
            self._eliminate(regular, name, equation.polynomial),
            branch._replace(equations=self._equations(layers[::-1]) + others),
        ]

    def _solutions(self, branch: _Branch, template: Polynomial) -> Iterator[Solution]:
        """Yield a general solution, after the plainest members if the family is algebraic."""
        for name, divisor in branch.steps:
            template = self._reduced(template, name, divisor, branch.minimal)
        free = sorted(template.variables & self.position.keys())
        points = [{v: 11 + 6 * i * i for i, v in enumerate(free)}]
        if free and _ROOT in template.variables:
            points[:0] = ({v: int(v == one) for v in free} for one in (None, *free))
        for point in points:
            value = template.substitute({v: Polynomial.constant(c) for v, c in point.items()})
            if branch.minimal and _ROOT in value.variables:
                yield Solution(value, self._norm(value, branch.minimal)[0], bool(free))
            elif point is points[-1]:
                yield Solution(value, None, bool(free))
