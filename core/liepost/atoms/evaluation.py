"""The one evaluation of polynomials and their atoms, generic in its kind of number."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, TypeVar

from liepost.algebra.polynomial import Polynomial, Scalar
from liepost.atoms.table import Atom, Atoms

Number = TypeVar("Number")


class Point(dict[str, Number], ABC):
    """The values of variables in some arithmetic. An atom is computed when it is first needed."""

    def __init__(self, atoms: Atoms, values: Mapping[str, Number] = {}) -> None:
        super().__init__(values)
        self.atoms = atoms

    @abstractmethod
    def number(self, value: Scalar) -> Number:
        """Take a rational number into this arithmetic."""

    @abstractmethod
    def of_atom(self, atom: Atom) -> Number:
        """Compute an atom from its arguments, by its row in the table of functions."""

    def of_free(self, name: str) -> Number:
        """Return a value for an ordinary variable that has none."""
        raise KeyError(name)

    def __missing__(self, name: str) -> Number:
        atom = self.atoms.get(name)
        self[name] = value = self.of_atom(atom) if atom else self.of_free(name)
        return value

    def value(self, polynomial: Polynomial) -> Number:
        value: Number = polynomial.evaluate(self, self.number)
        return value


class FloatPoint(Point[Any]):
    """A point in Python's floats. A function raises an error outside its domain.

    >>> atoms, x = Atoms(), Polynomial.variable("x")
    >>> FloatPoint(atoms, {"x": 3.0}).value(x * atoms.inverse(x + 1))
    0.75
    """

    def number(self, value: Scalar) -> Any:
        return float(value)

    def of_atom(self, atom: Atom) -> Any:
        return atom.evaluate(self.value, self.apply)

    def apply(self, function: str, x: Any) -> Any:
        return getattr(math, function)(x)

    def anywhere(self, test: Any) -> bool:
        """Tell whether a comparison of values holds. For arrays, one entry is enough."""
        return bool(test)

    def where(self, test: Any, x: Any) -> Any:
        """Return x where a comparison of values holds, and 0 elsewhere."""
        return x if test else 0
