"""Buchberger's algorithm on `fmpz_mpoly`, with the criteria of Gebauer and Möller."""

import time
from bisect import insort
from collections.abc import Iterator, Sequence
from operator import lshift
from typing import Any, NamedTuple

from flint import fmpz_mpoly_vec
from typing_extensions import override

from liepost.algebra.interfaces import GroebnerEngine
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, ratio
from liepost.errors import UnsupportedError
from liepost_backends.flint.convert import Converter

_BITS = 32
_PATIENCE = 0.02


class _Packing:
    """A monomial as one integer, with a spare bit above each exponent; the last variable on top."""

    def __init__(self, count: int) -> None:
        self.shifts = range(0, count * _BITS, _BITS)
        self.ones = sum(1 << shift for shift in self.shifts)
        self.spare, self.top = self.ones << (_BITS - 1), self.shifts[-1]

    def leading(self, element: Any) -> int:
        return sum(map(lshift, map(int, element.monomial(0)), self.shifts))

    def key(self, monomial: int) -> tuple[int, int]:
        """Return a sort key for grevlex. The multiplication adds up the exponents."""
        return (monomial * self.ones >> self.top) & ((1 << _BITS) - 1), -monomial

    def lcm(self, a: int, b: int) -> int:
        a_is_larger = ((a | self.spare) - b) & self.spare
        mask = a_is_larger - (a_is_larger >> (_BITS - 1))
        return (a & mask) | (b & ~mask)


class _Pair(NamedTuple):
    key: tuple[int, int]
    lcm: int
    first: int
    second: int


class _Buchberger:
    def __init__(self, context: Any) -> None:
        self.context, self.packing = context, _Packing(context.nvars())
        self.elements: list[Any] = []
        self.leads: list[int] = []
        self.active: list[int] = []
        self.pairs: list[_Pair] = []
        self.divisors = fmpz_mpoly_vec([], context)

    def remainder(self, element: Any) -> Any:
        is_reducible = self.active and element
        return element.reduction_primitive_part(self.divisors) if is_reducible else element

    def _insert(self, element: Any) -> None:
        """Add an element and update the pairs.

        A packed monomial a divides b exactly when b - a borrows from no spare bit.
        """
        packing, spare, leads = self.packing, self.packing.spare, self.leads
        new, lead = len(leads), packing.leading(element)
        self.elements.append(element)
        leads.append(lead)
        lcms = [packing.lcm(other, lead) for other in leads]
        self.pairs = [
            p
            for p in self.pairs
            if (p.lcm - lead) & spare or p.lcm in (lcms[p.first], lcms[p.second])
        ]
        minimal: list[int] = []
        for lcm, overlaps, i in sorted(
            [(lcms[i], lcms[i] != lead + leads[i], i) for i in self.active]
        ):
            if all((lcm - other) & spare for other in minimal):
                minimal.append(lcm)
                if overlaps:
                    self.pairs.append(_Pair(packing.key(lcm), lcm, i, new))
        self.pairs.sort(reverse=True)
        self.active = [i for i in self.active if (leads[i] - lead) & spare]
        insort(self.active, new, key=lambda i: packing.key(leads[i]))
        # Reducing the tails at once keeps the coefficients from swelling.
        newest = fmpz_mpoly_vec([element], self.context)
        for i in self.active[self.active.index(new) + 1 :]:
            self.elements[i] = self.elements[i].reduction_primitive_part(newest)
        self.divisors = fmpz_mpoly_vec([self.elements[i] for i in self.active], self.context)

    def steps(self, generators: list[Any]) -> Iterator[bool]:
        """Reduce one generator or S-polynomial a step, and yield whether the basis grew."""
        keys = (self.packing.key(self.packing.leading(g)) for g in generators)
        waiting = sorted(((key, i) for i, key in enumerate(keys)), reverse=True)
        while waiting or self.pairs:
            if waiting and (not self.pairs or waiting[-1][0] <= self.pairs[-1].key):
                element = generators[waiting.pop()[1]]
            else:
                pair = self.pairs.pop()
                element = self.elements[pair.first].spoly(self.elements[pair.second])
            if remainder := self.remainder(element):
                self._insert(remainder)
            yield bool(remainder)

    def reduced(self) -> list[Any]:
        done: list[Any] = []
        for element in (self.elements[i] for i in self.active):
            lower = fmpz_mpoly_vec(done, self.context)
            done.append(element.reduction_primitive_part(lower) if done else element)
        return done


class FlintGroebner(GroebnerEngine):
    def __init__(self, patience: float | None = None) -> None:
        self.patience = patience

    @override
    def impatient(self) -> GroebnerEngine:
        return FlintGroebner(_PATIENCE)

    @override
    def basis(self, generators: Sequence[Polynomial], variables: Sequence[str]) -> list[Polynomial]:
        return self._run(generators, None, variables) or []

    @override
    def basis_unless_members(
        self,
        generators: Sequence[Polynomial],
        candidates: Sequence[Polynomial],
        variables: Sequence[str],
    ) -> list[Polynomial] | None:
        return self._run(generators, candidates, variables)

    def _run(
        self,
        generators: Sequence[Polynomial],
        candidates: Sequence[Polynomial] | None,
        variables: Sequence[str],
    ) -> list[Polynomial] | None:
        ring = Converter(variables, integral=True)
        inputs, targets = (
            [ring.to_flint(p / p.content) for p in ps if p] for ps in (generators, candidates or ())
        )
        if inputs and targets:
            divisors = fmpz_mpoly_vec(inputs, ring.context)
            targets = list(filter(None, (p.reduction_primitive_part(divisors) for p in targets)))
        if candidates is not None and not targets:
            return None
        state, started = _Buchberger(ring.context), time.process_time()
        for has_grown in state.steps(inputs):
            if has_grown and not state.leads[-1]:
                return [ONE]
            # Try one candidate at a time: as long as it fails, the others need no work.
            while has_grown and targets and not state.remainder(targets[-1]):
                targets.pop()
                if not targets:
                    return None
            if self.patience and time.process_time() - started > self.patience:
                raise UnsupportedError("this ideal is hard")
        return [ring.to_plain(element) for element in state.reduced()]

    @override
    def reduce(
        self,
        polynomials: Sequence[Polynomial],
        divisors: Sequence[Polynomial],
        variables: Sequence[str],
    ) -> list[Polynomial]:
        divisors = [p for p in divisors if p]  # FLINT aborts on a zero divisor.
        if not divisors:
            return list(polynomials)
        if any(p.is_constant for p in divisors):
            return [ZERO] * len(polynomials)
        # FLINT drops a remainder's scalar. A marker that no divisor touches records it.
        ring = Converter([*variables, "#marker"], integral=True)
        marker = ring.context.gen(len(variables))
        vector = fmpz_mpoly_vec([ring.to_flint(p / p.content) for p in divisors], ring.context)
        remainders = []
        for p in polynomials:
            content = p.content
            marked = (ring.to_flint(p / content) + marker).reduction_primitive_part(vector)
            terms = dict(ring.to_plain(marked).terms)
            scale = ratio(terms.pop(("#marker",)), content)
            remainders.append(Polynomial(terms) / scale)
        return remainders
