"""The checks. Expected values come from defining identities, in the core's plain arithmetic."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from random import Random

from liepost.algebra.interfaces import Backend, Vector
from liepost.algebra.modular import ModularSpan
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
from liepost.algebra.span import Span
from liepost.errors import UnsupportedError
from liepost.language.lie.statements import read_lie
from liepost.translate.system import System

# Names that are reserved, or no identifiers, in some computer algebra system.
_NAMES = ("ring", "I", "α'", "1/(x + 1)")
_ORDER = Grevlex.of(_NAMES)
_X, _Y, _Z, _W = map(Polynomial.variable, _NAMES)
_NUMBERS: tuple[Scalar, ...] = (1, -1, 2, -3, Fraction(2, 3), Fraction(-7, 5), 2**31, 10**40 + 1)
_PRIME = 2**31 - 1


class ConformanceError(AssertionError):
    """A backend's answer differs from what its interface specifies."""


def _expect(condition: bool, complaint: str, *inputs: object) -> None:
    if not condition:
        raise ConformanceError(f"{complaint}, for {', '.join(map(repr, inputs))[:400]}")


def _polynomial(
    random: Random, terms: int, degree: int, names: Sequence[str] = _NAMES
) -> Polynomial:
    monomials = (
        tuple(sorted(random.choices(names, k=random.randint(0, degree)))) for _ in range(terms)
    )
    return Polynomial({m: random.choice(_NUMBERS) for m in monomials})


def _batches() -> Iterator[tuple[list[Polynomial], dict[str, Polynomial]]]:
    random = Random(1)
    yield [], {}
    yield [ZERO, ONE, _X], {}
    yield [_X * _Y**2 + _Z + 1], {_NAMES[0]: _Y, _NAMES[1]: _X, _NAMES[2]: ZERO}
    for terms in (3, 8, 60):
        yield (
            [_polynomial(random, terms, 4) for _ in range(4)],
            {v: _polynomial(random, 3, 2) for v in _NAMES[1:]},
        )


def derivation(backend: Backend) -> None:
    for polynomials, field in _batches():
        expected = [p.derive(field.get) for p in polynomials]
        found = backend.ring.derive(polynomials, field)
        _expect(found == expected, "wrong derivative", polynomials, field)


def substitution(backend: Backend) -> None:
    for polynomials, values in _batches():
        expected = [p.substitute(values) for p in polynomials]
        found = backend.ring.substitute(polynomials, values)
        _expect(found == expected, "wrong value", polynomials, values)


def products(backend: Backend) -> None:
    for polynomials, _ in _batches():
        pairs = list(combinations(polynomials, 2))
        expected = [a * b for a, b in pairs]
        _expect(backend.ring.multiply(pairs) == expected, "wrong product", pairs)
        sums = backend.ring.dot([pairs, []])
        _expect(sums == [Polynomial.sum(expected), ZERO], "wrong sum of products", pairs)


def division(backend: Backend) -> None:
    common = (_X * _Y * 2 - _W + Fraction(1, 3)) ** 2 * _Z
    cofactors = [ZERO, _X + 1, _Y * _Z**2 - 2**40, _X * _Y * 2 - _W]
    multiples = [common * p for p in cofactors]
    found = backend.ring.divide([*multiples, common + 1, _X], common)
    _expect(found == [*cofactors, None, None], "wrong exact quotient", multiples, common)
    _expect(backend.ring.divide([_X], ONE * 2) == [_X / 2], "wrong exact quotient", _X, 2)
    for polynomials, divisor in ((multiples, common), (cofactors, ONE), ([ZERO], ZERO), ([], ZERO)):
        found_divisor = _ORDER.primitive(backend.ring.gcd(polynomials))
        _expect(found_divisor == _ORDER.primitive(divisor), "wrong common divisor", polynomials)


def factorisation(backend: Backend) -> None:
    for known in (
        {},
        {_X: 3},
        {_X - _Y: 1, _X + _Y: 1},
        {_X**2 + 1: 2, _X * _W * 3 - 2**40: 1, _Z: 1},
    ):
        product = Polynomial.product(f**k for f, k in known.items()) * Fraction(-2, 3)
        found = {_ORDER.primitive(f): k for f, k in backend.ring.factor(product)}
        _expect(found == known, "wrong factors", product)


def _remainder(p: Polynomial, divisors: Sequence[Polynomial]) -> Polynomial:
    rest: dict[Monomial, Scalar] = {}
    while p:
        top = _ORDER.leading(p)
        for g in divisors:
            if (factor := monomial_quotient(top, _ORDER.leading(g))) is not None:
                p -= g * Polynomial({factor: ratio(p.terms[top], g.terms[_ORDER.leading(g)])})
                break
        else:
            rest[top] = p.terms[top]
            p -= Polynomial({top: rest[top]})
    return Polynomial(rest)


def _s_polynomial(f: Polynomial, g: Polynomial) -> Polynomial:
    a, b = _ORDER.leading(f), _ORDER.leading(g)
    common = tuple(sorted(v for v in {*a, *b} for _ in range(max(a.count(v), b.count(v)))))
    left, right = (monomial_quotient(common, m) or () for m in (a, b))
    return f * Polynomial({left: g.terms[b]}) - g * Polynomial({right: f.terms[a]})


def _textbook_basis(generators: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the reduced basis by Buchberger's algorithm, independently of every backend."""
    basis = list(filter(None, generators))
    pairs = list(combinations(basis, 2))
    while pairs:
        if rest := _ORDER.primitive(_remainder(_s_polynomial(*pairs.pop(0)), basis)):
            pairs += [(g, rest) for g in basis]
            basis.append(rest)
    reduced: list[Polynomial] = []
    for g in _ORDER.ascending(basis):
        if all(monomial_quotient(_ORDER.leading(g), _ORDER.leading(h)) is None for h in reduced):
            reduced.append(_remainder(g, reduced))
    return _ORDER.distinct(reduced)


def _ideals() -> Iterator[list[Polynomial]]:
    random = Random(2)
    yield from ([], [ZERO], [ONE * 3], [_X * _Y - 1, _X], [ZERO, _X * 2**40 - _Y, _X * 2**40 - _Y])
    yield [_X + _Y + _Z, _X * _Y + _Y * _Z + _Z * _X, _X * _Y * _Z - 1]
    yield [_X**2 - _Y * _Z, _Y**2 - _X * _W, _X * _Y - _Z * _W]
    yield from ([_polynomial(random, 3, 2, _NAMES[:3]) for _ in range(2)] for _ in range(6))


def groebner_bases(backend: Backend) -> None:
    for generators in _ideals():
        found = _ORDER.ascending(map(_ORDER.primitive, backend.groebner.basis(generators, _NAMES)))
        _expect(
            found == _textbook_basis(generators), "not the reduced basis in grevlex", generators
        )


def normal_forms(backend: Backend) -> None:
    random = Random(3)
    for generators in _ideals():
        basis = _textbook_basis(generators)
        polynomials = [ZERO, *(_polynomial(random, 4, 3) for _ in range(3)), ZERO]
        expected = [_remainder(p, basis) for p in polynomials]
        found = backend.groebner.reduce(polynomials, [ZERO, *basis], _NAMES)
        _expect(found == expected, "wrong remainder; it must not be scaled", polynomials, basis)


def membership(backend: Backend) -> None:
    for generators in _ideals():
        basis = _textbook_basis(generators)
        for candidates in ([g * _X for g in basis], [*basis, _W + 1], [_W + 1, *basis]):
            found = backend.groebner.basis_unless_members(generators, candidates, _NAMES)
            if found is None:
                are_members = not any(_remainder(p, basis) for p in candidates)
                _expect(are_members, "a false member", candidates, generators)
            else:
                _expect(_ORDER.distinct(found) == basis, "not the reduced basis", generators)


def radicals(backend: Backend) -> None:
    with suppress(UnsupportedError):
        found = backend.groebner.radical([_X**2, _X * _Y + _Y**3], _NAMES, "complex")
        _expect(_textbook_basis(found) == [_Y, _X], "wrong complex radical", found)
    with suppress(UnsupportedError):
        found = backend.groebner.radical([_X**2 + _Y**2], _NAMES, "real")
        _expect(_textbook_basis(found) == [_Y, _X], "wrong real radical", found)


def _matrices() -> Iterator[tuple[list[Vector], int]]:
    random = Random(4)
    yield [], 0
    yield [], 3
    yield [{}, {}], 2
    yield [{1: _PRIME}], 2
    yield [{0: 1, 1: 1}, {0: 1, 1: 1 + _PRIME}], 2
    for height, width, filled in ((3, 6, 4), (8, 5, 5), (12, 20, 2), (10, 14, 9)):
        rows = [
            {j: random.choice(_NUMBERS) for j in random.sample(range(width), filled)}
            for _ in range(height)
        ]
        yield [*rows, {j: 3 * c for j, c in rows[0].items()}], width


def echelon_forms(backend: Backend) -> None:
    for rows, _ in _matrices():
        before, span = [dict(row) for row in rows], Span(rows)
        found = backend.linear.echelon(rows)
        pivots = [min(row) for row in found]
        _expect(rows == before, "the input was changed", before)
        _expect(len(found) == len(span) == backend.linear.rank(rows), "wrong rank", rows)
        is_inside = all(span.coordinates(row) is not None for row in found)
        _expect(is_inside, "a row is outside the row space", rows)
        is_reduced = all(
            row.get(j) == (1 if j == min(row) else None) for row in found for j in pivots
        )
        _expect(is_reduced and pivots == sorted(pivots), "not in reduced echelon form", rows)
        _expect(all(c for row in found for c in row.values()), "a stored zero", rows)


def kernels(backend: Backend) -> None:
    for rows, width in _matrices():
        found = backend.linear.kernel(rows, width)
        ends = [max(vector) for vector in found]
        _expect(len(found) == width - len(Span(rows)), "wrong nullity", rows)
        products = (
            sum(c * vector.get(j, 0) for j, c in row.items()) for row in rows for vector in found
        )
        _expect(not any(products), "a vector is outside the kernel", rows)
        is_reduced = all(v.get(j) == (1 if j == max(v) else None) for v in found for j in ends)
        _expect(is_reduced and ends == sorted(set(ends)), "the basis is not in normal form", rows)


def completion(backend: Backend) -> None:
    def completed(equations: str) -> tuple[list[Polynomial], bool]:
        result = backend.completer.complete(
            System(read_lie(f"independent t, x\n{equations}", "<check>")), backend
        )
        return [c.polynomial for c in result.added], result.contradiction is None

    u_tt, u_x = Polynomial.variable("u_tt"), Polynomial.variable("u_x")
    for equations, expected in (
        ("u_t = u_xx", ([], True)),
        ("u_xx = 2*u_t\nu_tx = u", ([u_tt - u_x / 2], True)),
        ("u_t = x\nu_x = x", ([], False)),
    ):
        _expect(completed(equations) == expected, "wrong completion", equations)


def modular_arithmetic(backend: Backend) -> None:
    if (modular := backend.modular) is None:
        return
    import numpy as np

    # x' = x^2 from x = a has the coefficients a^(k + 1).
    starts, name = [3, _PRIME - 2], _NAMES[0]
    series = modular.solve({name: _X**2}, {name: np.array(starts)}, 40, _PRIME)
    expected = [[pow(a, k + 1, _PRIME) for k in range(40)] for a in starts]
    _expect(series[name].tolist() == expected, "wrong series", starts)
    doubled = [[2 * (k + 1) * pow(a, k + 2, _PRIME) % _PRIME for k in range(40)] for a in starts]
    found = modular.evaluate([_X**2 * 2], series, _PRIME)
    _expect(found.tolist() == [doubled], "wrong product of series", starts)
    for length in (97, 128, 129, 700):
        powers = np.array([[pow(a, k, _PRIME) for k in range(length)] for a in starts])
        squares = powers * np.arange(1, length + 1) % _PRIME
        found = modular.evaluate([_X**2], {name: powers}, _PRIME)
        _expect(np.array_equal(found, [squares]), "wrong product of long series", length)
    roots = modular.roots([0, 0, _PRIME - 4, 0, 1], _PRIME)
    _expect(sorted(roots) == [2, _PRIME - 2], "wrong simple roots", "x^4 - 4x^2")
    random = np.random.default_rng(5)
    for height, rank, width in ((5, 3, 7), (300, 150, 156)):
        left = random.integers(0, _PRIME, (height, rank))
        right = random.integers(0, _PRIME, (rank, width))
        matrix = modular.multiply(left, right, _PRIME)
        top = left[:5].astype(object) @ right.astype(object) % _PRIME
        _expect((matrix[:5] == top).all(), "wrong product", height, width)
        kernel, span = modular.kernel(matrix, _PRIME), ModularSpan(_PRIME)
        is_basis = all(
            span.add({j: c for j, c in enumerate(column) if c}) for column in kernel.T.tolist()
        )
        is_null = not (matrix.astype(object) @ kernel.astype(object) % _PRIME).any()
        is_reduced = np.array_equal(kernel[rank:], np.eye(width - rank))
        _expect(is_basis and is_null and is_reduced, "wrong kernel", height, width)


CHECKS: dict[str, Callable[[Backend], None]] = {
    check.__name__: check
    for check in (
        derivation, substitution, products, division, factorisation, groebner_bases, normal_forms,
        membership, radicals, echelon_forms, kernels, completion, modular_arithmetic,
    )
}  # fmt: skip
