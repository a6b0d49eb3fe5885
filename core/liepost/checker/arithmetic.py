"""Multiplying out and substituting, with a limit that keeps a short file from asking for ever."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf

from liepost.algebra.polynomial import ONE, Monomial, Polynomial, Scalar

# How many more products of two short terms the present certificate may ask for.
_allowance: ContextVar[float] = ContextVar("allowance", default=inf)


class RejectedError(Exception):
    """The certificate does not prove its claim."""


class MalformedError(ValueError):
    """The file is no certificate, or one past the limits."""


@dataclass(frozen=True)
class Value:
    variable: str
    value: Polynomial


def table(values: Sequence[Value]) -> dict[str, Polynomial]:
    return {entry.variable: entry.value for entry in values}


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise RejectedError(complaint)


@contextmanager
def within(where: str) -> Iterator[None]:
    """Say where a rejection inside this block happened."""
    try:
        yield
    except RejectedError as error:
        raise RejectedError(f"{where}: {error}") from None


@contextmanager
def allowing(work: int) -> Iterator[None]:
    """Raise `MalformedError` once the arithmetic inside this block exceeds `work`."""
    token = _allowance.set(work)
    try:
        yield
    finally:
        _allowance.reset(token)


def allowance_left() -> float:
    return _allowance.get()


def spend(work: float) -> None:
    if work > (left := _allowance.get()):
        raise MalformedError("it asks for far more arithmetic than its size can need")
    _allowance.set(left - work)


def _weight(p: Polynomial) -> int:
    """Return the number of terms, counting a long one several times."""
    return sum(
        1 + len(m) // 32 + (c.numerator.bit_length() + c.denominator.bit_length()) // 2048
        for m, c in p.terms.items()
    )


def dot(pairs: Iterable[tuple[Polynomial, Polynomial]]) -> Polynomial:
    """Return the sum of the products of the pairs."""
    pairs = list(pairs)
    if _allowance.get() < inf:
        spend(sum(_weight(a) * _weight(b) for a, b in pairs))
    return Polynomial.dot(pairs)


def product(factors: Iterable[Polynomial]) -> Polynomial:
    result = ONE
    for factor in factors:
        result = factor if result is ONE else dot([(result, factor)])
    return result


def substitute(p: Polynomial, values: Mapping[str, Polynomial]) -> Polynomial:
    """Replace variables by polynomials, all at once."""
    if values.keys().isdisjoint(p.variables):
        return p
    groups: dict[Monomial, dict[Monomial, Scalar]] = {}
    for m, c in p.terms.items():
        replaced = tuple([v for v in m if v in values])
        groups.setdefault(replaced, {})[tuple([v for v in m if v not in values])] = c
    return dot((product(values[v] for v in m), Polynomial(rest)) for m, rest in groups.items())


def derive(p: Polynomial, rates: Mapping[str, Polynomial]) -> Polynomial:
    """Apply the chain rule. Each variable of p must have a rate."""
    spend(sum(len(m) ** 2 for m in p.terms) // 1024)
    partials = p.gradient()
    for name in sorted(partials.keys() - rates.keys()):
        raise RejectedError(f"{name} is an unknown variable, or has no derivative")
    return dot((partial, rates[name]) for name, partial in partials.items())
