"""The three algebraic interfaces on `PolyRing`, `groebnertools` and `DomainMatrix`."""

from collections.abc import Mapping, Sequence
from typing import Any

from sympy import QQ
from sympy.polys.groebnertools import groebner
from sympy.polys.matrices import DomainMatrix
from sympy.polys.orderings import grevlex
from sympy.polys.rings import PolyRing
from typing_extensions import override

from liepost.algebra.interfaces import GroebnerEngine, LinearSolver, PolynomialRing, Vector
from liepost.algebra.polynomial import Polynomial, Scalar, ratio, variables_of


def _rational(value: Scalar) -> Any:
    return QQ(value.numerator, value.denominator)


def _scalar(value: Any) -> Scalar:
    return ratio(int(value.numerator), int(value.denominator))


class _Ring:
    def __init__(self, variables: Sequence[str]) -> None:
        self.variables = list(variables) or ["#"]
        self.ring = PolyRing([f"x{i}" for i in range(len(self.variables))], QQ, grevlex)
        self.generator = dict(zip(self.variables, self.ring.gens, strict=True))

    def element(self, p: Polynomial) -> Any:
        return self.ring.from_dict(
            {tuple(map(m.count, self.variables)): _rational(c) for m, c in p.terms.items()}
        )

    def plain(self, element: Any) -> Polynomial:
        terms = {}
        for exponents, c in element.items():
            factors = (v for v, k in zip(self.variables, exponents, strict=True) for _ in range(k))
            terms[tuple(sorted(factors))] = _scalar(c)
        return Polynomial(terms)


def _with_images(
    polynomials: Sequence[Polynomial], images: Mapping[str, Polynomial]
) -> tuple[_Ring, dict[str, Any]]:
    names = variables_of(polynomials)
    used = {name: images[name] for name in names if name in images}
    ring = _Ring(sorted(names | variables_of(used.values())))
    return ring, {name: ring.element(image) for name, image in used.items()}


class SympyRing(PolynomialRing):
    @override
    def derive(
        self, polynomials: Sequence[Polynomial], field: Mapping[str, Polynomial]
    ) -> list[Polynomial]:
        ring, images = _with_images(polynomials, field)
        results = []
        for p in polynomials:
            element = ring.element(p)
            terms = (
                element.diff(ring.generator[v]) * images[v] for v in p.variables & images.keys()
            )
            results.append(ring.plain(sum(terms, ring.ring.zero)))
        return results

    @override
    def substitute(
        self, polynomials: Sequence[Polynomial], values: Mapping[str, Polynomial]
    ) -> list[Polynomial]:
        ring, images = _with_images(polynomials, values)
        results = []
        for p in polynomials:
            # `compose` cannot raise 0 to the power 0, and copies its sum at every term.
            alive = Polynomial(
                {m: c for m, c in p.terms.items() if all(images.get(v, True) for v in m)}
            )
            pairs = [(ring.generator[v], images[v]) for v in alive.variables & images.keys()]
            results.append(ring.plain(ring.element(alive).compose(pairs)) if pairs else alive)
        return results

    @override
    def gcd(self, polynomials: Sequence[Polynomial]) -> Polynomial:
        ring = _Ring(sorted(variables_of(polynomials)))
        common = ring.ring.zero
        for p in filter(None, polynomials):
            common = common.gcd(ring.element(p))
        return ring.plain(common)

    @override
    def factor(self, polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
        ring = _Ring(sorted(polynomial.variables))
        return [(ring.plain(f), k) for f, k in ring.element(polynomial).factor_list()[1]]


class SympyGroebner(GroebnerEngine):
    @override
    def basis(self, generators: Sequence[Polynomial], variables: Sequence[str]) -> list[Polynomial]:
        ring = _Ring(variables)
        return [
            ring.plain(g) for g in groebner([ring.element(p) for p in generators if p], ring.ring)
        ]

    @override
    def reduce(
        self,
        polynomials: Sequence[Polynomial],
        divisors: Sequence[Polynomial],
        variables: Sequence[str],
    ) -> list[Polynomial]:
        ring = _Ring(variables)
        elements = [ring.element(p) for p in divisors if p]
        return [
            ring.plain(ring.element(p).rem(elements)) if p and elements else p for p in polynomials
        ]


class SympySolver(LinearSolver):
    @override
    def echelon(self, rows: Sequence[Vector]) -> list[Vector]:
        rows = [row for row in rows if row]
        if not rows:
            return []
        entries = {i: {j: _rational(c) for j, c in row.items()} for i, row in enumerate(rows)}
        matrix = DomainMatrix(entries, (len(rows), 1 + max(map(max, rows))), QQ)
        reduced = matrix.rref()[0].to_dod()
        return [{j: _scalar(c) for j, c in reduced[i].items()} for i in sorted(reduced)]
