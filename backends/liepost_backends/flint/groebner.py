"""Buchberger's algorithm on `fmpz_mpoly`, with the criteria of Gebauer and Möller."""

import time
from collections.abc import Iterator, Sequence
from operator import le
from typing import Any, NamedTuple

from flint import fmpz_mpoly_vec

from liepost.algebra.interfaces import GroebnerEngine
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, ratio
from liepost.errors import UnsupportedError
from liepost_backends.flint.convert import Converter

Exponents = tuple[int, ...]
_PATIENCE = 0.02


class _Pair(NamedTuple):
    """Pairs sort by their least common multiple in grevlex."""

    key: tuple[int, list[int]]
    lcm: Exponents
    first: int
    second: int


def _key(exponents: Exponents) -> tuple[int, list[int]]:
    return sum(exponents), [-k for k in reversed(exponents)]


def _divides(a: Exponents, b: Exponents) -> bool:
    return all(map(le, a, b))


def _leading(element: Any) -> Exponents:
    return tuple(map(int, element.monomial(0)))


class _Buchberger:
    def __init__(self, context: Any) -> None:
        self.context = context
        self.elements: list[Any] = []
        self.leads: list[Exponents] = []
        self.active: list[int] = []
        self.pairs: list[_Pair] = []
        self.divisors = fmpz_mpoly_vec([], context)

    def remainder(self, element: Any) -> Any:
        return (
            element.reduction_primitive_part(self.divisors) if self.active and element else element
        )

    def _insert(self, element: Any) -> None:
        new, lead, leads = len(self.elements), _leading(element), self.leads
        self.elements.append(element)
        leads.append(lead)
        lcms = [tuple(map(max, other, lead)) for other in leads]
        self.pairs = [
            p
            for p in self.pairs
            if not _divides(lead, p.lcm) or p.lcm in (lcms[p.first], lcms[p.second])
        ]
        minimal: list[Exponents] = []
        degree = sum(lead)
        candidates = sorted(
            (sum(lcms[i]), sum(lcms[i]) < degree + sum(leads[i]), i) for i in self.active
        )
        for _, overlaps, i in candidates:
            if not any(_divides(other, lcms[i]) for other in minimal):
                minimal.append(lcms[i])
                if overlaps:
                    self.pairs.append(_Pair(_key(lcms[i]), lcms[i], i, new))
        self.pairs.sort(reverse=True)
        self.active = [*(i for i in self.active if not _divides(lead, leads[i])), new]
        self.active.sort(key=lambda i: _key(leads[i]))
        self.divisors = fmpz_mpoly_vec([self.elements[i] for i in self.active], self.context)

    def steps(self, generators: list[Any]) -> Iterator[bool]:
        """One reduction a step. True whenever the basis has grown."""
        waiting = sorted(generators, key=lambda g: _key(_leading(g)), reverse=True)
        while waiting or self.pairs:
            if waiting and (not self.pairs or _key(_leading(waiting[-1])) <= self.pairs[-1].key):
                element = waiting.pop()
            else:
                pair = self.pairs.pop()
                element = self.elements[pair.first].spoly(self.elements[pair.second])
            if remainder := self.remainder(element):
                self._insert(remainder)
            yield bool(remainder)

    def reduced(self) -> list[Any]:
        done: list[Any] = []
        for element in (self.elements[i] for i in self.active):
            done.append(
                element.reduction_primitive_part(fmpz_mpoly_vec(done, self.context))
                if done
                else element
            )
        return done


class FlintGroebner(GroebnerEngine):
    def __init__(self, patience: float | None = None) -> None:
        self.patience = patience

    def impatient(self) -> GroebnerEngine:
        return FlintGroebner(_PATIENCE)

    def basis(self, generators: Sequence[Polynomial], variables: Sequence[str]) -> list[Polynomial]:
        return self._run(generators, None, variables) or []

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
            if has_grown and not any(state.leads[-1]):
                return [ONE]
            # Try one candidate at a time: as long as it fails, the others need no work.
            while has_grown and targets and not state.remainder(targets[-1]):
                targets.pop()
                if not targets:
                    return None
            if self.patience and time.process_time() - started > self.patience:
                raise UnsupportedError("this ideal is hard")
        return [ring.to_plain(element) for element in state.reduced()]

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
            terms = dict(
                ring.to_plain(
                    (ring.to_flint(p / content) + marker).reduction_primitive_part(vector)
                ).terms
            )
            scale = ratio(terms.pop(("#marker",)), content)
            remainders.append(Polynomial(terms) / scale)
        return remainders
