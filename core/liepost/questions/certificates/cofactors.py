"""Members of an ideal in terms of its generators, by the extended Buchberger algorithm.

A backend's engine cannot serve here. It returns no cofactors, and tag variables would need an
elimination order, where it has only grevlex. It also cannot stop after a given number of pairs,
and most callers allow only a few. The checker verifies whatever is found.
"""

from bisect import insort
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cache, cached_property
from heapq import heappop, heappush
from itertools import count

from liepost import tuning
from liepost.algebra.elimination import solvable_for, solved
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import (
    ONE,
    ZERO,
    Monomial,
    Polynomial,
    Scalar,
    monomial_quotient,
    ratio,
)
from liepost.checker.proofs import Multiple

_ages = count()


def _lcm(a: Monomial, b: Monomial) -> Monomial:
    rest = list(b)
    for name in a:
        if name in rest:
            rest.remove(name)
    return tuple(sorted((*a, *rest)))


class Tracked:
    """A `value` that is the sum of factor * older one over its `parts`, or else is given."""

    def __init__(
        self, value: Polynomial, parts: Sequence[tuple[Polynomial, "Tracked"]] = ()
    ) -> None:
        self.value, self.parts, self.age = value, parts, next(_ages)

    @cached_property
    def record(self) -> dict[Polynomial, Polynomial]:
        return self.cofactors()

    def cofactors(self, but: "Tracked | None" = None) -> dict[Polynomial, Polynomial]:
        """Return the cofactor of each given polynomial, leaving one out.

        Cofactors are passed down from the youngest, so that only those in use are multiplied out.
        """
        shares = defaultdict(list, {self: [(ONE, ONE)]})
        found: dict[Polynomial, Polynomial] = {}
        while shares:
            item = max(shares, key=lambda other: other.age)
            cofactor = Polynomial.dot(shares.pop(item))
            if cofactor and not item.parts and item is not but:
                found[item.value] = cofactor
            for factor, older in item.parts if cofactor else ():
                shares[older].append((cofactor, factor))
        return found


class Lifter:
    """An ideal whose Gröbner basis grows on demand, each element with its cofactors.

    A generator of at most this `degree` that can be solved for a variable eliminates it first.
    The `coefficients` are variables that add nothing to that degree, and are eliminated last.
    `watch` is called at each step of a division, and may raise an error to end it.

    >>> x, y = map(Polynomial.variable, "xy")
    >>> multiples = Lifter([x * y - 1, y * y - 1], Grevlex.of("xy")).lift(x - y)
    >>> Polynomial.dot((m.cofactor, m.equation) for m in multiples) == x - y
    True
    """

    def __init__(
        self,
        generators: Iterable[Polynomial],
        order: Grevlex,
        degree: int = 1,
        coefficients: Container[str] = (),
        watch: Callable[[], None] = lambda: None,
    ) -> None:
        def is_solvable(p: Polynomial) -> bool:
            is_low = all(sum(v not in coefficients for v in m) <= degree for m in p.terms)
            return is_low and bool(solvable_for(p))

        self.order, self._key, self._watch = order, cache(order.key), watch
        self.solved: dict[str, Tracked] = {}
        self.generators = dict.fromkeys(filter(None, generators)).keys()
        pending = list(map(Tracked, sorted(self.generators, key=len)))
        while found := next((item for item in pending if is_solvable(item.value)), None):
            names = solvable_for(found.value)
            name = max(names, key=lambda v: (v not in coefficients, order.rank(v)))
            self.solved[name] = found
            pending = [new for item in pending if (new := self._eliminated(item, [name])).value]
        self.remaining = pending
        self._basis = [(self._leading(item.value), item) for item in pending]
        # The pairs of the first `_paired` elements that still wait, by degree and as a set.
        self._paired, self._waiting = 0, set[tuple[int, int]]()
        self._pairs: list[tuple[int, int, int]] = []

    def _leading(self, p: Polynomial) -> Monomial:
        return max(p.terms, key=self._key)

    def _eliminated(self, item: Tracked, names: Iterable[str]) -> Tracked:
        """Return the remainder of synthetic division by these solved equations in turn."""
        present = item.value.variables
        for name in names:
            if name in present:
                self._watch()
                equation, x = self.solved[name], Polynomial.variable(name)
                value, layers = solved(equation.value, name), item.value.coefficients_in(name)
                carry = quotient = ZERO
                for layer in reversed(layers[1:]):
                    carry = carry * value + layer
                    quotient = quotient * x + carry
                parts = (ONE, item), (quotient / -equation.value.terms[(name,)], equation)
                item = Tracked(carry * value + layers[0], parts)
                present = item.value.variables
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

    def _reduced(self, item: Tracked, is_full: bool = False) -> Tracked:
        """Cancel leading terms by the basis for as long as possible, or else all terms."""
        terms, queue = dict(item.value.terms), sorted(item.value.terms, key=self._key)
        quotients = defaultdict[Tracked, dict[Monomial, Scalar]](dict)
        while queue:
            if not terms[top := queue.pop()]:
                continue
            self._watch()
            names = set(top)
            for lead, divisor in self._basis:
                if names.issuperset(lead) and (factor := monomial_quotient(top, lead)) is not None:
                    weight = ratio(-terms[top], divisor.value.terms[lead])
                    quotients[divisor][factor] = weight
                    for m, c in divisor.value.terms.items():
                        if (product := tuple(sorted(m + factor))) not in terms:
                            insort(queue, product, key=self._key)
                        terms[product] = terms.get(product, 0) + weight * c
                    break
            else:
                if not is_full:
                    break
        parts = [(Polynomial(quotient), divisor) for divisor, quotient in quotients.items()]
        return Tracked(Polynomial.tidied(terms), [(ONE, item), *parts]) if parts else item

    def _next_pair(self) -> tuple[int, int] | None:
        """Take the lowest pair that neither of Buchberger's criteria makes superfluous."""
        leads = [lead for lead, _ in self._basis]
        for j in range(self._paired, len(leads)):
            names = set(leads[j])
            for i in (i for i in range(j) if not names.isdisjoint(leads[i])):
                heappush(self._pairs, (len(_lcm(leads[i], leads[j])), i, j))
                self._waiting |= {(i, j), (j, i)}
        self._paired = len(leads)
        while self._pairs:
            _, i, j = heappop(self._pairs)
            self._waiting -= {(i, j), (j, i)}
            names = set(common := _lcm(leads[i], leads[j]))
            if not any(
                self._waiting.isdisjoint([(i, k), (j, k)])
                and monomial_quotient(common, lead) is not None
                for k, lead in enumerate(leads)
                if names.issuperset(lead) and k not in (i, j)
            ):
                return i, j
        return None

    def _grow(self, i: int, j: int) -> bool:
        """Add the remainder of an S-polynomial to the basis, and tell whether there is one."""
        common, parts = _lcm(self._basis[i][0], self._basis[j][0]), []
        for sign, (lead, element) in ((1, self._basis[i]), (-1, self._basis[j])):
            factor = monomial_quotient(common, lead) or ()
            parts.append((Polynomial({factor: ratio(sign, element.value.terms[lead])}), element))
        item = Tracked(Polynomial.dot((factor, e.value) for factor, e in parts), parts)
        if (item := self._reduced(item, is_full=True)).value:
            scale = ONE / item.value.content
            item = Tracked(item.value * scale, [(scale, item)])
            self._basis.append((self._leading(item.value), item))
        return bool(item.value)

    def remainder(self, polynomial: Polynomial) -> Polynomial:
        """Return what is left of the polynomial after division by the basis so far."""
        return self._reduced(self._eliminated(Tracked(polynomial), self.solved), True).value

    def substituted(self, target: Polynomial) -> tuple[Polynomial, tuple[Multiple, ...]]:
        """Return `eliminate` of the target, and multiples of the generators that are the rest."""
        item = self._eliminated(given := Tracked(target), self.solved)
        return item.value, _multiples(item, given)

    def lift(
        self, target: Polynomial, most_pairs: int = tuning.COFACTORS_MOST_PAIRS
    ) -> tuple[Multiple, ...] | None:
        """Return multiples of the generators that add up to the target; None if none are found."""
        item = self._reduced(self._eliminated(given := Tracked(target), self.solved))
        while item.value and (most_pairs := most_pairs - 1) >= 0 and (pair := self._next_pair()):
            if self._grow(*pair):
                item = self._reduced(item)
        return None if item.value else _multiples(item, given)


def _multiples(rest: Tracked, target: Tracked) -> tuple[Multiple, ...]:
    """Return the multiples of the generators that were taken from the target, to leave `rest`."""
    return tuple(Multiple(g, -h) for g, h in rest.cofactors(but=target).items())
