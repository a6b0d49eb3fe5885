"""One Positivstellensatz identity inside a program, in well-scaled coordinates."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb

from liepost import tuning
from liepost.algebra.conditions import Constraint, equations_in
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, Scalar, ratio, variables_of
from liepost.algebra.template import monomials
from liepost.checker.proofs import Multiple, Square, Sum
from liepost.questions.certificates.cofactors import Lifter
from liepost.questions.certificates.sos.programs import Block, Free, Program

Frame = Mapping[str, tuple[Scalar, Scalar]]
"""The centre and the radius of the interesting range of each variable."""

Inequality = tuple[Polynomial, Polynomial, bool]
"""A fact, its image in the region's coordinates, and whether it is strict."""


def _size(p: Polynomial) -> Fraction:
    """Return a power of 2 near the largest coefficient."""
    largest = p.height or 1
    return Fraction(2) ** (largest.numerator.bit_length() - largest.denominator.bit_length())


class Region:
    """A conjunction of facts, after its linear equations have eliminated some variables."""

    def __init__(self, facts: Iterable[Constraint], order: Grevlex, frame: Frame) -> None:
        self.facts = list(dict.fromkeys(c._replace(place=None) for c in facts))
        self.order, self.frame = order, frame
        self.lifter = Lifter(equations_in(self.facts), order)
        self._forward = {
            v: Polynomial.variable(v) * r + c for v, (c, r) in frame.items() if (c, r) != (0, 1)
        }
        self._backward = {
            v: (Polynomial.variable(v) - c) / r for v, (c, r) in frame.items() if (c, r) != (0, 1)
        }
        self.equations = [(item, self.into(item.value)) for item in self.lifter.remaining]
        self.inequalities = []
        for p, relation, _ in self.facts:
            if relation != "=":
                g = p * p if relation == "!=" else p
                image = self.into(g)
                if Constraint(image, ">=" if relation == ">=" else ">").truth is not True:
                    self.inequalities.append((g, image, relation != ">="))

    def into(self, p: Polynomial) -> Polynomial:
        """Write p in the region's scaled coordinates, without the eliminated variables."""
        return self.lifter.eliminate(p).substitute(self._forward)

    def back(self, p: Polynomial) -> Polynomial:
        """Write a polynomial in the scaled coordinates in the model's variables."""
        return p.substitute(self._backward)

    @property
    def images(self) -> list[Polynomial]:
        return [image for _, image in self.equations] + [image for _, image, _ in self.inequalities]

    def connected(self, names: Iterable[str]) -> set[str]:
        """Return these variables, and those that facts tie to them."""
        found, groups = set(names), [p.variables for p in self.images]
        while more := set().union(*(g for g in groups if g & found)) - found:
            found |= more
        return found


class Identity:
    """target = squares + multiples, over the facts within `names`, up to `degree`.

    The target is a sum of free unknowns times polynomials. With `refuting`, it includes a
    positive term. `light` variables occur in the squares to the first power only. If `products`
    of facts are given, these take the place of all squares but those of linear forms.
    """

    def __init__(
        self,
        program: Program,
        region: Region,
        names: set[str],
        degree: int,
        refuting: bool,
        light: Iterable[str] = (),
        products: Sequence[tuple[Inequality, ...]] = (),
    ) -> None:
        self.program, self.region, self.number = (
            program,
            region,
            len({b.identity for b in program.blocks}),
        )
        self._names, self._light = region.order.descending(names), set(light)
        self._squares: list[tuple[Block, tuple[Polynomial, ...], Scalar]] = []
        self._multiples: list[tuple[Free, int, Polynomial]] = []
        usable = [
            item
            for item in region.inequalities
            if item[1].variables <= names and item[1].degree <= degree
        ]
        pairs = [
            (a, b)
            for a, b in combinations(usable, 2)
            if a[1].degree + b[1].degree <= degree
            and (
                len(usable) <= tuning.SAFETY_FEW_FACTS
                or (a[1].degree == b[1].degree == 1 and a[1].variables == b[1].variables)
            )
        ]
        boxed = {
            id(item) for pair in pairs for item in pair if len(usable) > tuning.SAFETY_FEW_FACTS
        }
        for items in products or ((), *((item,) for item in usable), *pairs):
            product = Polynomial.product(image for _, image, _ in items)
            factors, size = tuple(g for g, _, _ in items), _size(product)
            # The product of a box's two sides serves in place of each side.
            room = (
                0 if len(items) == 1 and id(items[0]) in boxed else (degree - product.degree) // 2
            )
            room = int(not items and degree > 1) if products else room
            if refuting and all(is_strict for _, _, is_strict in items):
                self._add_block(
                    Block(self.number, product / size, [ONE], is_witness=True), factors, size
                )
                if room == 0:
                    continue
            self._add_block(
                Block(self.number, product / size, self._basis(room, product)), factors, size
            )
        for index, (_, image) in enumerate(region.equations):
            if image.variables <= names:
                for m in monomials(self._names, degree - image.degree):
                    cofactor = Polynomial({m: 1}) / _size(image)
                    program.free.append(unknown := Free({self.number: cofactor * image}))
                    self._multiples.append((unknown, index, cofactor))

    def _basis(self, degree: int, factor: Polynomial) -> list[Polynomial]:
        most = 0 if factor.variables & self._light else 1
        chosen = (
            m for m in monomials(self._names, degree) if sum(v in self._light for v in m) <= most
        )
        return [Polynomial({m: 1}) for m in chosen]

    def _add_block(self, block: Block, factors: tuple[Polynomial, ...], size: Scalar) -> None:
        self.program.blocks.append(block)
        self._squares.append((block, factors, size))

    def include(self, unknown: Free, polynomial: Polynomial) -> None:
        """Add unknown * polynomial to the target."""
        unknown.parts[self.number] = -self.region.into(polynomial)

    def proof(self, target: Polynomial, scale: Scalar = 1) -> Sum | None:
        """Return the solution times `scale`, as a sum that equals `target`."""
        region = self.region
        squares = tuple(
            Square(
                factors,
                tuple(map(region.back, block.basis)),
                tuple(tuple(ratio(c * scale, size) for c in row) for row in block.gram),
            )
            for block, factors, size in self._squares
            if block.basis
        )
        cofactors: dict[Polynomial, Polynomial] = {}
        for index, (item, _) in enumerate(region.equations):
            total = Polynomial.combination(
                (u.value * scale, m) for u, i, m in self._multiples if i == index
            )
            for equation, h in item.record.items() if total else ():
                cofactors[equation] = cofactors.get(equation, ZERO) + region.back(total) * h
        partial = Sum(squares, tuple(Multiple(*pair) for pair in cofactors.items()))
        rest = region.lifter.lift(target - partial.expanded, most_pairs=0)
        return None if rest is None else Sum(squares, partial.multiples + rest)


def largest_block(names: Sequence[str] | set[str], degree: int, light: Iterable[str] = ()) -> int:
    """Return the size of the largest Gram matrix in an identity of this degree."""
    heavy, half = len(set(names) - set(light)), degree // 2
    beside_a_light_name = comb(heavy + half - 1, heavy) if half else 1
    return comb(heavy + half, half) + (len(names) - heavy) * beside_a_light_name


def even(degree: int) -> int:
    """Round up to an even number."""
    return degree + degree % 2


def variables_in(facts: Iterable[Constraint]) -> set[str]:
    return variables_of(c.polynomial for c in facts)
