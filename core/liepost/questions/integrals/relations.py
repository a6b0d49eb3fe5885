"""Darboux's theorem: linear relations among cofactors.

A combination of the parts whose derivative is zero is a first integral. One whose derivative is
minus the divergence is the logarithm of an integrating factor (Prelle and Singer, "Elementary first
integrals of differential equations"). Each relation is verified as an identity of polynomials.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import compress, permutations
from typing import NamedTuple

from liepost.algebra.parametric import TooHardError, Weights, as_weights
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, ratio
from liepost.algebra.span import Span
from liepost.questions.integrals.field import Field
from liepost.questions.integrals.flow import ClearedFlow
from liepost.questions.integrals.independence import (
    slopes_at_point,
    true_gradient,
    truly_independent,
)
from liepost.questions.integrals.parts import Angle, Combination, Logarithm, Part


class Factor(NamedTuple):
    """The integrating factor exp(logarithm/weight) of the polynomial field."""

    logarithm: Combination
    weight: Polynomial


def _combination(weights: Weights, parts: Sequence[Part]) -> Combination:
    return [(weights[j] * parts[j].scale, parts[j].function) for j in sorted(weights)]


def _shortened(field: Field, relations: list[Weights]) -> list[Weights]:
    """Return a basis of the same span, in which no relation can shorten another."""
    at_sample = cache(lambda p: p.evaluate(field.point))
    is_changed = True
    while is_changed:
        is_changed = False
        for i, k in permutations(range(len(relations)), 2):
            u, v = relations[i], relations[k]
            if 2 * len(shared := sorted(u.keys() & v.keys())) <= len(v):
                continue
            # The entries with one ratio cancel together, and the sample shows which those are.
            ratios = {j: ratio(at_sample(u[j]), at_sample(v[j]) or 1) for j in shared}
            counts = Counter(ratios.values())
            j = max(shared, key=lambda j: counts[ratios[j]])
            if counts[ratios[j]] <= len(v) - len(shared):
                continue
            pairs = [[(u.get(n, ZERO), v[j]), (-v.get(n, ZERO), u[j])] for n in u | v]
            if sum(map(bool, mixed := field.ring.dot(pairs))) < len(u):
                relations[i] = {n: p for n, p in zip(u | v, field.coprime(mixed), strict=True) if p}
                is_changed = True
    return relations


def first_integrals(flow: ClearedFlow, parts: Sequence[Part]) -> tuple[list[Combination], bool]:
    """Return independent integrals of the earliest parts, and whether no relation is left."""
    field, slopes, rates = flow.field, slopes_at_point(flow.field), [part.rate for part in parts]
    guesses = field.rational_relations(field.sampled(rates))  # At least as many as over K.
    span: Span[str] = Span()
    found: list[Weights] = []
    for guess in guesses:
        numbers = as_weights(guess)
        if span.coordinates(slopes(_combination(numbers, parts))) is None:
            try:
                lifted = field.relations(rates, guess) if field.constants else [numbers]
            except TooHardError:
                continue
            found += [w for w in lifted if span.add(slopes(_combination(w, parts)))]
    kept = truly_independent(flow, [_combination(w, parts) for w in found])
    found = _shortened(field, list(compress(found, kept)))
    integrals = [_combination(w, parts) for w in found if not field.weighted([w], rates)[0]]
    return integrals, len(integrals) == len(guesses)


def integrating_factor(flow: ClearedFlow, parts: Sequence[Part]) -> Factor | None:
    """Return an integrating factor, if possible a product of rational powers alone."""
    field, (top, bottom) = flow.field, flow.divergence()
    parts = [part for part in parts if part.function != flow.timer]
    parts.sort(key=lambda part: not isinstance(part.function, Logarithm | Angle))
    rates, last = [*field.ring.multiply([(part.rate, bottom) for part in parts]), top], len(parts)
    simple = [j for j, part in enumerate(parts) if isinstance(part.function, Logarithm)] + [last]
    vectors = field.rational_relations(rates[j] for j in simple)[-1:]
    found = [{simple[j]: ONE * c for j, c in vector.items()} for vector in vectors]
    if not any(last in weights for weights in found):
        guess = next((v for v in field.rational_relations(field.sampled(rates)) if last in v), None)
        try:
            found = field.relations(rates, guess) if guess else []
        except TooHardError:
            return None
    for weights in found:
        if last in weights and not field.weighted([weights], rates)[0]:
            weight = weights.pop(last)
            if flow.is_nonzero(weight):
                return Factor(_combination(weights, parts), weight)
    return None


def factor_from_integrals(flow: ClearedFlow, integrals: Sequence[Combination]) -> Factor | None:
    """Return the factor H_y/A or H_x/B, for an integral H of the plane field (A, B)."""
    field, (x, y) = flow.field, (flow.time, *flow.state)[-2:]
    rates = {flow.time: field.clock} | field.rates
    choices = []
    if len(flow.state) == 1 and flow.timer:
        choices.append((ONE, rates[y]))
    elif len(integrals) == 2 and all(map(flow.has_time, integrals)):
        (*u, (a, _)), (*v, (b, _)) = integrals
        integrals = [[(c * b, f) for c, f in u] + [(-c * a, f) for c, f in v]]
    for integral in (c for c in integrals if not flow.has_time(c)):
        slopes = true_gradient(flow, integral)
        choices += [(slopes.get(y, ZERO), rates[x]), (slopes.get(x, ZERO), rates[y])]
    for slope, rate in choices:
        if flow.is_nonzero(slope) and flow.is_nonzero(rate):
            top, bottom = flow.fraction(slope * flow.atoms.inverse(rate))
            powers = field.factors(top) | {p: -k for p, k in field.factors(bottom).items()}
            return Factor([(ONE * k, Logarithm(p)) for p, k in powers.items()], ONE)
    return None
