"""The one evaluation of polynomials and their atoms, generic in its kind of number."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, TypeVar

from liepost.algebra.polynomial import Polynomial, Scalar
from liepost.atoms.functions import Atom
from liepost.atoms.table import Atoms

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
    def apply(self, function: str, x: Number) -> Any:
        """Compute an elementary function."""

    def of_atom(self, atom: Atom) -> Any:
        return atom.evaluate(self.value, self.apply)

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
