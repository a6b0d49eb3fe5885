"""What a backend implements.

Every call takes and returns plain polynomials or sparse rows, a whole batch at a time. So parts
of different backends work together, and a process behind a pipe is not slow. Each answer is
specified uniquely, which makes the output of liepost the same on every backend.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from liepost.algebra.balls import BallArithmetic
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, Scalar
from liepost.errors import UnsupportedError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Residues = NDArray[Any]

Vector = dict[int, Scalar]
Radical = Literal["complex", "real"]


class PolynomialRing(ABC):
    """Arithmetic on polynomials with rational coefficients.

    An implementation decides for each call whether a conversion repays itself, so a caller only
    has to hand over whole batches.
    """

    @abstractmethod
    def derive(
        self, polynomials: Sequence[Polynomial], field: Mapping[str, Polynomial]
    ) -> list[Polynomial]:
        """Apply the derivation v -> field[v]. A variable that is not in `field` is constant."""

    @abstractmethod
    def substitute(
        self, polynomials: Sequence[Polynomial], values: Mapping[str, Polynomial]
    ) -> list[Polynomial]:
        """Replace each variable v of `values` by values[v], all at once."""

    @abstractmethod
    def factor(self, polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
        """Return the varying irreducible factors with multiplicities, in any order and scale."""

    def dot(self, sums: Sequence[Sequence[tuple[Polynomial, Polynomial]]]) -> list[Polynomial]:
        """Return, for each list of pairs, the sum of their products. Optional."""
        return [Polynomial.dot(pairs) for pairs in sums]

    def multiply(self, pairs: Sequence[tuple[Polynomial, Polynomial]]) -> list[Polynomial]:
        """Return the product of each pair. Optional."""
        return self.dot([[pair] for pair in pairs])

    def divide(
        self, polynomials: Sequence[Polynomial], divisor: Polynomial
    ) -> list[Polynomial | None]:
        """Return each quotient by a non-zero divisor, or None where it is not exact. Optional."""
        return [p.exact_quotient(divisor) for p in polynomials]

    def gcd(self, polynomials: Sequence[Polynomial]) -> Polynomial:
        """Return the greatest common divisor in any scale; zero if all are zero. Optional."""
        rest = sorted(filter(None, polynomials), key=len)
        common = ONE if rest else ZERO
        for factor, power in self.factor(rest[0]) if rest and not rest[0].is_constant else ():
            for _ in range(power):
                quotients = list(filter(None, self.divide(rest, factor)))
                if len(quotients) < len(rest):
                    break
                rest, common = quotients, common * factor
        return common


class GroebnerEngine(ABC):
    """Gröbner bases in grevlex. `variables` lists every variable in use, the greatest first."""

    @abstractmethod
    def basis(self, generators: Sequence[Polynomial], variables: Sequence[str]) -> list[Polynomial]:
        """Return the reduced Gröbner basis, in any order and scale."""

    @abstractmethod
    def reduce(
        self,
        polynomials: Sequence[Polynomial],
        divisors: Sequence[Polynomial],
        variables: Sequence[str],
    ) -> list[Polynomial]:
        """Return the exact, unscaled remainders. The divisors need not be a basis."""

    def basis_unless_members(
        self,
        generators: Sequence[Polynomial],
        candidates: Sequence[Polynomial],
        variables: Sequence[str],
    ) -> list[Polynomial] | None:
        """Return the `basis`, or perhaps None if all candidates lie in the ideal."""
        if not any(self.reduce(candidates, generators, variables)):
            return None
        return self.basis(generators, variables)

    def impatient(self) -> GroebnerEngine:
        """Return an engine that raises `UnsupportedError` on a hard ideal. Optional."""
        return self

    def radical(
        self, generators: Sequence[Polynomial], variables: Sequence[str], kind: Radical
    ) -> list[Polynomial]:
        """Return generators of the complex or the real radical. Optional."""
        raise UnsupportedError("this Gröbner engine computes no radicals; Singular does")


class LinearSolver(ABC):
    """Exact linear algebra. A vector maps indices to its non-zero entries."""

    @abstractmethod
    def echelon(self, rows: Sequence[Vector]) -> list[Vector]:
        """Return the non-zero rows of the reduced row echelon form, by ascending pivot."""

    def rank(self, rows: Sequence[Vector]) -> int:
        return len(self.echelon(rows))

    def kernel(self, rows: Sequence[Vector], width: int) -> list[Vector]:
        """Return the null space's basis in which each vector ends in a 1 where others have 0.

        The vectors ascend by that last index.
        """
        reduced = {min(row): row for row in self.echelon(rows)}
        basis: dict[int, Vector] = {j: {j: 1} for j in range(width) if j not in reduced}
        for pivot, row in reduced.items():
            for j, entry in row.items():
                if j != pivot:
                    basis[j][pivot] = -entry
        return list(basis.values())

    def relations(self, columns: Sequence[Mapping[Any, Scalar]]) -> list[Vector]:
        """Return the kernel of a matrix that is given by columns, with any row labels."""
        rows: dict[Hashable, Vector] = {}
        for j, column in enumerate(columns):
            for label, entry in column.items():
                rows.setdefault(label, {})[j] = entry
        return self.kernel(list(rows.values()), len(columns))


class CoherenceCompleter(ABC):
    """Adds the integrability conditions of a system of PDEs."""

    @abstractmethod
    def complete(self, system: Any, backend: Backend) -> Any:
        """Take a `System` to its `Completion`; see `liepost.differential.completion`."""


class ModularArithmetic(ABC):
    """The optional capability behind the fast path, modulo a prime below 2^31.

    Arrays hold 64-bit residues. A series is an array indexed by point and then by order.
    """

    @abstractmethod
    def solve(
        self,
        field: Mapping[str, Polynomial],
        start: Mapping[str, Residues],
        length: int,
        prime: int,
    ) -> dict[str, Residues]:
        """Return the series that solve v' = field[v] from each point of `start`."""

    @abstractmethod
    def evaluate(
        self, polynomials: Sequence[Polynomial], series: Mapping[str, Residues], prime: int
    ) -> Residues:
        """Return the polynomials on these series, indexed by polynomial, point and order."""

    @abstractmethod
    def multiply(self, left: Residues, right: Residues, prime: int) -> Residues:
        """Return the matrix product."""

    @abstractmethod
    def kernel(self, matrix: Residues, prime: int) -> Residues:
        """Return the null space as columns, in the normal form of `LinearSolver.kernel`."""

    @abstractmethod
    def roots(self, coefficients: Sequence[int], prime: int) -> list[int]:
        """Return the simple roots of a polynomial whose coefficients ascend by degree."""


class Backend(NamedTuple):
    """A named bundle of implementations. The registry fills in what a backend leaves out."""

    name: str
    ring: PolynomialRing
    groebner: GroebnerEngine
    linear: LinearSolver
    completer: CoherenceCompleter
    modular: ModularArithmetic | None = None
    balls: BallArithmetic | None = None
