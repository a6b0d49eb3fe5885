"""The graded reverse lexicographic order, the only monomial order in use."""

from collections.abc import Callable, Iterable
from typing import Any

from liepost.algebra.polynomial import Monomial, Polynomial, variables_of


class _Positions(dict[str, Any]):
    def __init__(self, rank: Callable[[str], Any]) -> None:
        super().__init__()
        self.rank = rank

    def __missing__(self, name: str) -> Any:
        position = self[name] = self.rank(name)
        return position


class Grevlex:
    """Grevlex on an open set of variables. The greater a variable's rank, the greater it is."""

    def __init__(self, rank: Callable[[str], Any]) -> None:
        self.rank = _Positions(rank).__getitem__

    @staticmethod
    def of(variables: Iterable[str]) -> "Grevlex":
        """Return the order in which the first of these variables is the greatest."""
        return Grevlex({name: -i for i, name in enumerate(variables)}.__getitem__)

    def key(self, monomial: Monomial) -> tuple[int, list[Any]]:
        return len(monomial), sorted(map(self.rank, monomial))

    def descending(self, names: Iterable[str]) -> list[str]:
        return sorted(names, key=self.rank, reverse=True)

    def variables(self, polynomials: Iterable[Polynomial]) -> list[str]:
        return self.descending(variables_of(polynomials))

    def monomials(self, polynomial: Polynomial) -> list[Monomial]:
        """Return the polynomial's monomials, the greatest first."""
        return sorted(polynomial.terms, key=self.key, reverse=True)

    def leading(self, polynomial: Polynomial) -> Monomial:
        return max(polynomial.terms, key=self.key)

    def primitive(self, polynomial: Polynomial) -> Polynomial:
        """Return the multiple with coprime integer coefficients and a positive leading one."""
        if not polynomial:
            return polynomial
        positive = polynomial.terms[self.leading(polynomial)] > 0
        return polynomial / (polynomial.content if positive else -polynomial.content)

    def ascending(self, polynomials: Iterable[Polynomial]) -> list[Polynomial]:
        """Sort the non-zero polynomials by leading monomial; the later terms break ties."""

        def key(p: Polynomial) -> list[Any]:
            return sorted(((self.key(m), c) for m, c in p.terms.items()), reverse=True)

        return sorted(filter(None, polynomials), key=key)

    def distinct(self, polynomials: Iterable[Polynomial]) -> list[Polynomial]:
        """Return one primitive polynomial for each line that these span, ascending."""
        return self.ascending({self.primitive(p) for p in polynomials})
