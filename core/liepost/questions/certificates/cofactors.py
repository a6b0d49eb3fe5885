"""Members of an ideal in terms of its generators, by the extended Buchberger algorithm.

A backend's engine cannot serve here. It returns no cofactors, and tag variables would need an
elimination order, where it has only grevlex. It also cannot stop after a given number of pairs,
and most callers allow only a few. The checker verifies whatever is found.
"""

from collections import Counter
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.elimination import solvable_for, solved
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, ZERO, Monomial, Polynomial, monomial_quotient, ratio
from liepost.checker.proofs import Multiple

Record = dict[Polynomial, Polynomial]


def _lcm(a: Monomial, b: Monomial) -> Monomial:
    return tuple(sorted((Counter(a) | Counter(b)).elements()))


class Tracked(NamedTuple):
    """A `value` that is some fixed polynomial plus cofactor * generator for each in `record`."""

    value: Polynomial
    record: Record

    def minus(self, factor: Polynomial, other: "Tracked") -> "Tracked":
        changes = {g: self.record.get(g, ZERO) - factor * h for g, h in other.record.items()}
        return Tracked(self.value - factor * other.value, self.record | changes)


class Lifter:
    """An ideal whose Gröbner basis grows on demand, each element with its cofactors.

    A generator of at most this `degree` that can be solved for a variable eliminates it first.

    >>> x, y = map(Polynomial.variable, "xy")
    >>> multiples = Lifter([x * y - 1, y * y - 1], Grevlex.of("xy")).lift(x - y)
    >>> Polynomial.dot((m.cofactor, m.equation) for m in multiples) == x - y
    True
    """

    def __init__(self, generators: Iterable[Polynomial], order: Grevlex, degree: int = 1) -> None:
        self.order = order
        self.solved: dict[str, Tracked] = {}
        shortest_first = sorted(dict.fromkeys(filter(None, generators)), key=len)
        pending = [Tracked(g, {g: ONE}) for g in shortest_first]
        while True:
            pending = [item for item in map(self._eliminated, pending) if item.value]
            solvable = (e for e in pending if e.value.degree <= degree and solvable_for(e.value))
            if (found := next(solvable, None)) is None:
                break
            self.solved[max(solvable_for(found.value), key=order.rank)] = found
        self.remaining = pending
        self._basis: list[tuple[Monomial, Tracked]] = []
        self._pairs: list[tuple[int, int, int]] = []
        for item in pending:
            self._insert(item)

    def _eliminated(self, item: Tracked) -> Tracked:
        """Return the remainder of synthetic division by each solved equation in turn."""
        for name, equation in self.solved.items():
            if name in item.value.variables:
                value, layers = solved(equation.value, name), item.value.coefficients_in(name)
                carry = quotient = ZERO
                for layer in reversed(layers[1:]):
                    carry = carry * value + layer
                    quotient = quotient * Polynomial.variable(name) + carry
                item = item.minus(quotient / equation.value.terms[(name,)], equation)
        return item

    def eliminate(self, polynomial: Polynomial) -> Polynomial:
        """Return the polynomial with each solved variable replaced by its value."""
        for name, equation in self.solved.items():
            polynomial = polynomial.substitute({name: solved(equation.value, name)})
        return polynomial

    def cancelled(self, polynomial: Polynomial) -> Polynomial:
        """Return `eliminate` of it, less each product that equals a number, such as k * 1/k."""
        polynomial = self.eliminate(polynomial)
        for p in (item.value for item in self.remaining):
            if len(p) == 2 and p.constant_term:
                factor = max(p.terms)
                value, terms = ratio(-p.constant_term, p.terms[factor]), []
                for m, c in polynomial.terms.items():
                    while (rest := monomial_quotient(m, factor)) is not None:
                        m, c = rest, c * value
                    terms.append(Polynomial({m: c}))
                polynomial = Polynomial.sum(terms)
        return polynomial

    def _insert(self, item: Tracked) -> None:
        lead = self.order.leading(item.value)
        for i, (other, _) in enumerate(self._basis):
            if set(lead) & set(other):
                heappush(self._pairs, (len(_lcm(lead, other)), i, len(self._basis)))
        self._basis.append((lead, item))

    def _reduced(self, item: Tracked) -> Tracked:
        """Cancel leading terms by the basis for as long as possible."""
        while item.value:
            top = self.order.leading(item.value)
            for lead, divisor in self._basis:
                if (factor := monomial_quotient(top, lead)) is not None:
                    weight = ratio(item.value.terms[top], divisor.value.terms[lead])
                    item = item.minus(Polynomial({factor: weight}), divisor)
                    break
            else:
                break
        return item

    def _grow(self) -> None:
        """Add the remainder of the lowest S-polynomial to the basis."""
        _, i, j = heappop(self._pairs)
        common, item = _lcm(self._basis[i][0], self._basis[j][0]), Tracked(ZERO, {})
        for sign, (lead, element) in ((1, self._basis[i]), (-1, self._basis[j])):
            factor = monomial_quotient(common, lead) or ()
            item = item.minus(Polynomial({factor: ratio(sign, element.value.terms[lead])}), element)
        if (item := self._reduced(item)).value:
            self._insert(item)

    def remainder(self, polynomial: Polynomial) -> Polynomial:
        """Return what is left of the polynomial after division by the basis so far."""
        return self._reduced(self._eliminated(Tracked(polynomial, {}))).value

    def lift(
        self, target: Polynomial, most_pairs: int = tuning.COFACTORS_MOST_PAIRS
    ) -> tuple[Multiple, ...] | None:
        """Return multiples of the generators that add up to the target; None if none are found."""
        item = self._reduced(self._eliminated(Tracked(target, {})))
        while item.value and self._pairs and (most_pairs := most_pairs - 1) >= 0:
            self._grow()
            item = self._reduced(item)
        return None if item.value else tuple(Multiple(g, -h) for g, h in item.record.items() if h)
