"""Integrals and integrating factors in real terms, each with the conditions under which it exists.

An angle becomes an arctangent, or the logarithms of two real factors. A sum of logarithms and of
a function of the time is written as its exponential, a product of powers.
"""

from collections.abc import Sequence
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.factoring import factors
from liepost.algebra.parametric import by_constants
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, variables_of
from liepost.atoms.exact_values import HALF
from liepost.framework.results.values import Formula
from liepost.questions.integrals.flow import ClearedFlow
from liepost.questions.integrals.parts import Angle, Combination, Logarithm, Quotient
from liepost.questions.integrals.regions import Reference
from liepost.questions.integrals.relations import Factor
from liepost.questions.integrals.terms import Term, Terms, is_negative

Written = tuple[Formula, dict[str, list[Formula]]]
"""A formula, with what must be positive and what nonzero for it to be defined."""


class _RealSum(NamedTuple):
    """Logarithms and arctangents with their coefficients, and numerators over their denominators.

    Their sum is `scale` times the combination that they come from.
    """

    logarithms: dict[Polynomial, Polynomial]
    arctangents: dict[tuple[Polynomial, Polynomial], Polynomial]
    quotients: dict[Polynomial, Polynomial]
    scale: Polynomial


class _Sums(dict[Polynomial, Polynomial]):
    def __missing__(self, key: Polynomial) -> Polynomial:
        return ZERO


class Writer(Terms):
    """Writes the integrals and the integrating factor of one flow as formulas."""

    def __init__(self, flow: ClearedFlow) -> None:
        super().__init__(flow)
        self.field, self.system, self.reference = flow.field, flow.dynamics.system, Reference(flow)
        self._domain: dict[Polynomial, tuple[str, Polynomial]] = {}

    def _need_positive(self, p: Polynomial) -> None:
        if self.system.sign_of(p) != 1:
            self._domain[self.field.order.primitive(p)] = "positive", p / p.content

    def _need_nonzero(self, p: Polynomial) -> None:
        for f in factors(p, self.field.order, self.flow.ring):
            if (name := f.as_variable()) and (roots := self.atoms.radicals([name])):
                self._need_nonzero(roots[name].radicand)
            elif not self.system.is_nonzero(f):
                self._domain.setdefault(f, ("nonzero", f))

    def _formula(self, term: Term) -> Formula:
        return Formula(term.value, term.text, self.notation)

    def _done(self, term: Term) -> Written:
        domain: dict[str, list[Formula]] = {"positive": [], "nonzero": []}
        for key, p in self._domain.values():
            domain[key].append(self._formula(self.plain(p)))
        self._domain = {}
        return self._formula(term), domain

    def _real(self, combination: Combination) -> _RealSum:
        """Return the combination in real terms, times each root that an angle would divide by."""
        roots = {}
        for square in (f.square for _, f in combination if isinstance(f, Angle)):
            self._need_positive(size := self.reference.positive(square))
            roots[size] = self.atoms.power(size, HALF)
        scale, arctangents = Polynomial.product(roots.values()), {}
        logarithms, quotients, positive = _Sums(), _Sums(), _Sums()
        for weight, function in combination:
            match function:
                case Quotient(top, bottom):
                    quotients[bottom] += weight * scale * top
                case Logarithm(p):
                    logarithms[p] += weight * scale
                case Angle(a, b, square, norm):
                    size = self.reference.positive(square)
                    weight *= Polynomial.product(s for key, s in roots.items() if key != size)
                    if size == square:
                        shared = logarithms.pop(norm, ZERO)
                        logarithms[a + roots[size] * b] += shared + weight / 2
                        logarithms[a - roots[size] * b] += shared - weight / 2
                    elif self.field.degree(b):
                        arctangents[roots[size] * b, a] = weight
                    else:
                        arctangents[a, roots[size] * b] = -weight
        # With a root in the model, an angle's factor may be a Darboux polynomial up to its sign.
        for p, weight in logarithms.items():
            positive[self.reference.positive(p)] += weight
        return _RealSum({p: c for p, c in positive.items() if c}, arctangents, quotients, scale)

    def _defined(self, top: Polynomial, bottom: Polynomial) -> Term:
        """Return the fraction, and note that its denominator must not vanish."""
        self._need_nonzero(self.flow.cancelled(top, bottom)[1])
        return self.fraction(top, bottom)

    def _times(self, top: Polynomial, bottom: Polynomial, term: Term) -> Term:
        top, bottom = self.flow.cancelled(top, bottom)
        self._need_nonzero(bottom)
        return self.signed(top, [term], [self.plain(bottom)])

    def _summands(self, real: _RealSum, divisor: Polynomial) -> list[Term]:
        """Return the quotients and arctangents, each over a constant divisor."""
        found = [self._defined(top, bottom * divisor) for bottom, top in real.quotients.items()]
        for argument, weight in real.arctangents.items():
            angle = self.call("atan", self._defined(*argument))
            found.append(self._times(weight, divisor, angle))
        return found

    def _exponential(self, real: _RealSum, divisor: Polynomial) -> Term:
        """Return exp(real/divisor) as a product of powers."""
        summands = self._summands(real, divisor)
        above = [self.call("exp", self.sum(summands))] if summands else []
        below: list[Term] = []
        for p, weight in sorted(real.logarithms.items(), key=lambda item: len(item[0])):
            top, bottom = self.flow.cancelled(weight, divisor)
            is_below = is_negative(top)
            exponent = self._defined(-top if is_below else top, bottom)
            if not exponent.value.is_constant or exponent.value.constant_term.denominator != 1:
                self._need_positive(p)
            else:
                p = self.field.order.primitive(p) if len(p) == 1 else p
                if is_below:
                    self._need_nonzero(p)
            (below if is_below else above).append(self.power(self.plain(p), exponent))
        return self.product(above, below)

    def _common(self, weights: Sequence[Polynomial]) -> tuple[Polynomial, list[Polynomial]]:
        """Return the greatest common divisor, and the quotients with coprime coefficients."""
        divisor = self.flow.ring.gcd(weights)
        quotients = [p or ZERO for p in self.flow.ring.divide(weights, divisor)]
        content = Polynomial({(str(i),): p.content for i, p in enumerate(quotients)}).content
        return divisor * content, [p / content for p in quotients]

    def _unit(self, real: _RealSum) -> Polynomial | None:
        """Return the divisor that gives a product of small powers; None if a sum reads better."""
        inside = self.atoms.leaves(variables_of([*real.quotients, *real.quotients.values()]))
        if not real.logarithms or real.arctangents or inside.intersection(self.flow.state):
            return None
        unit, exponents = self._common(list(real.logarithms.values()))
        pairs = list(zip(real.logarithms, exponents, strict=True))
        degree = sum(p.degree * (k.height if k.is_constant else 1) for p, k in pairs)
        if len(pairs) > 1 and degree > tuning.INTEGRALS_HIGHEST_PRODUCT:
            return None
        # The longer factors go above the line.
        sizes = [-len(p) if is_negative(k) else len(p) for p, k in pairs]
        return unit if (sum(sizes) or sizes[-1]) > 0 else -unit

    def integral(self, combination: Combination) -> Written:
        """Return the integral as a product of powers or as a sum, whichever reads better."""
        (_, function), *others = combination
        if isinstance(function, Logarithm) and not others:
            p = function.argument
            combination = [(ONE, Quotient(p - self.field.coefficients(p).get((), ZERO)))]
        real = self._real(combination)
        if unit := self._unit(real):
            return self._done(self._exponential(real, unit))
        weights = [c for p in real.quotients.values() for c in self._constant_parts(p)]
        weights += (*real.arctangents.values(), *real.logarithms.values())
        unit, (first, *_) = self._common(weights)
        unit *= -1 if first.terms[self.field.order.leading(first)] < 0 else 1
        summands = self._summands(real, unit)
        for p, weight in real.logarithms.items():
            self._need_positive(p)
            summands.append(self._times(weight, unit, self.call("log", self.plain(p))))
        return self._done(self.sum(summands))

    def _constant_parts(self, p: Polynomial) -> list[Polynomial]:
        """Return the coefficients of the varying monomials, from the greatest."""
        parts = by_constants(p, set(filter(self.notation.is_constant, p.variables)))
        return [parts[m] for m in sorted(parts, key=self.field.order.key, reverse=True)]

    def cofactor(self, k: Polynomial) -> Formula:
        """Return the field's cofactor k as one of the equations as written."""
        return self._formula(self.fraction(k, self.field.clock))

    def integrating_factor(self, factor: Factor) -> Written:
        """Return the factor for the equations as written, which lack the field's `clock`."""
        clock = self.field.factors(self.field.clock).items()
        logarithms = [(factor.weight * power, Logarithm(p)) for p, power in clock]
        real = self._real([*logarithms, *factor.logarithm])
        return self._done(self._exponential(real, factor.weight * real.scale))
