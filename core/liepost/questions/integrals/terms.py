"""Formulas that are built twice at once: as a polynomial in atoms, and as the text of a book."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from liepost.algebra.factoring import cancelled
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.atoms.exact_values import HALF
from liepost.language import tree
from liepost.language.printer import POWER, PRIMARY, PRODUCT, SUM, Written, added
from liepost.questions.integrals.flow import ClearedFlow


class Term(NamedTuple):
    """A formula's value and text, with the precedence of its outermost operator."""

    value: Polynomial
    text: str
    precedence: int

    def within(self, context: int) -> str:
        """Return the text, in brackets if it binds more loosely than its context."""
        return f"({self.text})" if self.precedence < context else self.text


def _applied(function: str, argument: Term, value: Polynomial) -> Term:
    text = Written.of(f"{function}({argument.text})", tree.call, function, argument.text)
    return Term(value, text, PRIMARY)


def is_negative(p: Polynomial) -> bool:
    """Tell whether every coefficient is negative, so that a minus sign goes in front."""
    return max(p.terms.values(), default=0) < 0


class Terms:
    """The operations that build a `Term` from others."""

    def __init__(self, flow: ClearedFlow) -> None:
        self.flow, self.atoms, self.notation = flow, flow.atoms, flow.dynamics.notation

    def plain(self, p: Polynomial) -> Term:
        """Return the polynomial as a term with a positive summand first, as in K - x."""
        ordered = self.notation.order.monomials(p)
        first = [m for m in ordered if p.terms[m] > 0][:1]
        text = self.notation.in_order({m: p.terms[m] for m in first + ordered})
        if len(p) > 1 or is_negative(p):
            return Term(p, text, SUM)
        is_single = p.as_variable() or (p.is_constant and p.constant_term.denominator == 1)
        return Term(p, text, PRIMARY if is_single and not self._has_operator(p) else PRODUCT)

    def _has_operator(self, p: Polynomial) -> bool:
        """Tell whether p holds an atom that is written with / or ^, which sqrt(x) is not."""
        atoms, names = self.atoms, p.variables
        has_root = any(index != 2 for _, index in atoms.radicals(names).values())
        return has_root or bool(atoms.denominators(names) or atoms.powers(names))

    def call(self, function: str, argument: Term) -> Term:
        return _applied(function, argument, self.atoms.apply(function, argument.value))

    def power(self, base: Term, exponent: Term) -> Term:
        if exponent.value == ONE:
            return base
        value = self.atoms.power(base.value, exponent.value)
        if exponent.value == HALF:
            return _applied("sqrt", base, value)
        text = f"{base.within(PRIMARY)}^{exponent.within(PRIMARY)}"
        return Term(value, Written.of(text, tree.Power, base.text, exponent.text), POWER)

    def product(self, above: Iterable[Term], below: Iterable[Term]) -> Term:
        above, below = ([t for t in terms if t.value != ONE] for terms in (above, below))
        if len(above) <= 1 and not below:
            return above[0] if above else self.plain(ONE)
        factors = [t.value for t in above] + [self.atoms.inverse(t.value) for t in below]
        text = "*".join(t.within(PRODUCT) for t in above) or "1"
        parts = [t.text for t in above]
        if below:
            bottom = self.product(below, [])
            text += f"/{bottom.within(POWER)}"
            parts.append(Written.of("", tree.Reciprocal, bottom.text))
        value = self.atoms.simplified(Polynomial.product(factors))
        return Term(value, Written.of(text, tree.Product, parts), PRODUCT)

    def sum(self, terms: Sequence[Term]) -> Term:
        if len(terms) == 1:
            return terms[0]
        value = Polynomial.sum(t.value for t in terms)
        return Term(value, added(t.text for t in terms), SUM)

    def fraction(self, top: Polynomial, bottom: Polynomial) -> Term:
        """Return top/bottom in lowest terms, with whole numbers and a factored denominator."""
        top, found = cancelled(top, bottom, self.notation.order, self.flow.dynamics.backend)
        if not found and (top.is_constant or top.content.denominator == 1):
            return self.plain(top)
        number = top.content.denominator
        below = [self.plain(ONE * number)]
        for f in sorted(found, key=len, reverse=True)[::-1]:
            below.append(self.power(self.plain(f), self.plain(ONE * found[f])))
        return self.signed(top * number, [], below)

    def signed(self, top: Polynomial, above: list[Term], below: list[Term]) -> Term:
        """Return top times a `product`, with a minus sign in front if top is negative."""
        if not is_negative(top):
            return self.product([self.plain(top), *above], below)
        term = self.signed(-top, above, below)
        text = Written.of(f"-{term.within(PRODUCT)}", tree.Negation, term.text)
        return Term(-term.value, text, SUM)
