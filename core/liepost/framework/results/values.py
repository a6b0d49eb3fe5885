"""The values inside results: formulas that a SymPy user can work with, and frozen records."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from numbers import Rational
from operator import add, mul, sub, truediv
from typing import Any, NoReturn

from liepost import limits
from liepost.algebra.polynomial import Polynomial, Scalar, ratio
from liepost.algebra.printing import write_plain
from liepost.atoms.table import Atoms
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.latex import latex
from liepost.language.notation import Notation
from liepost.language.parser import parse_expression, parse_one
from liepost.language.printer import Written, as_written, write
from liepost.language.symbols import Symbols
from liepost.translate.translation import standalone_polynomial


@lru_cache(maxsize=1024)
def _parsed(text: str) -> Any:
    """Parse a text. One that is no formula, such as re(z)'(0), stays a single name."""
    try:
        return parse_one(text, "result")
    except InputError:
        return tree.Name(text)


def tree_of(text: str) -> Any:
    """Return a formula's tree. Only what came as plain text, as in a stored result, is parsed."""

    def spelled_out(node: tree.Expression) -> Any:
        is_text = isinstance(node, tree.Name) and not (node.primes or node.text.isidentifier())
        return _parsed(node[0]) if is_text else None

    return tree.rewritten(as_written(text).to_tree(), spelled_out)


def _arithmetic(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    """Make an operator, which gives a formula where it can, and else a SymPy expression."""

    def method(self: "Formula", other: Any) -> Any:
        plain, right = Polynomial(self.terms), _as_rational(other)
        if operation is truediv:
            if right and not reflected:
                return self._like(plain / right)
        elif operation is pow:
            if isinstance(right, int) and right >= 0 and not reflected:
                return self._like(plain**right)
        elif right is not None or isinstance(other, Polynomial):
            second = Polynomial(other.terms) if right is None else Polynomial.constant(right)
            value = operation(second, plain) if reflected else operation(plain, second)
            return self._like(value, other)
        if isinstance(other, Formula):
            other = other.to_sympy()
        return operation(other, self.to_sympy()) if reflected else operation(self.to_sympy(), other)

    return method


def _as_rational(value: Any) -> Scalar | None:
    if isinstance(value, Rational):
        return ratio(int(value.numerator), int(value.denominator))
    return None


def _in_sympy(name: str) -> Any:
    return lambda self, *given, **named: getattr(self.to_sympy(), name)(*given, **named)


class Formula(Polynomial):
    """A polynomial in the model's variables and atoms, which prints as the language writes it.

    It does arithmetic with numbers, other formulas and SymPy expressions, compares by value, and
    goes through `sympify`.

    >>> import liepost as lp
    >>> (total,) = lp.laws(lp.load("example:sir"), 1).laws[0].fluxes
    >>> 2 * total - 1, total - total == 0, total.subs("R", 0)
    (2*S + 2*I + 2*R - 1, True, I + S)
    """

    __slots__ = ("_atoms", "_symbols", "text")

    def __init__(self, polynomial: Polynomial, text: str, notation: Notation | None = None) -> None:
        super().__init__(polynomial.terms)
        self.text = text
        self._symbols: Symbols | None = notation.symbols if notation else None
        self._atoms: Atoms | None = notation.atoms if notation else None

    @staticmethod
    def of(polynomial: Polynomial, notation: Notation) -> "Formula":
        return Formula(polynomial, notation.write(polynomial), notation)

    @staticmethod
    @limits.room()
    def read(text: str) -> "Formula":
        """Read stored text, without its model: each name is simply a variable."""
        node = parse_expression(text, "result")
        if isinstance(node, tree.Sum) and text.startswith("(") and text[1:-1] == write(node):
            node = tree.Product((node,))  # It keeps the brackets of a series such as (t - 1).
        return Formula(standalone_polynomial(node), Written.from_tree(node, text))

    @property
    def tree(self) -> Any:
        return tree_of(self.text)

    @limits.room()
    def _like(self, value: Polynomial, other: object = None) -> "Formula":
        """Return the value in the notation of an operand that knows its model."""
        for operand in (self, other):
            if isinstance(operand, Formula) and operand._symbols and operand._atoms is not None:
                notation = Notation(operand._symbols, operand._atoms)
                return Formula.of(operand._atoms.simplified(value), notation)
        return Formula(value, write_plain(value))

    def __str__(self) -> str:
        return str(self.text)

    __repr__ = __str__
    __add__, __radd__ = _arithmetic(add), _arithmetic(add, reflected=True)
    __sub__, __rsub__ = _arithmetic(sub), _arithmetic(sub, reflected=True)
    __mul__, __rmul__ = _arithmetic(mul), _arithmetic(mul, reflected=True)
    __truediv__, __rtruediv__ = _arithmetic(truediv), _arithmetic(truediv, reflected=True)
    __pow__, __rpow__ = _arithmetic(pow), _arithmetic(pow, reflected=True)
    __lt__, __le__, __gt__, __ge__ = map(_in_sympy, ("__lt__", "__le__", "__gt__", "__ge__"))
    __float__, __abs__, subs, diff = map(_in_sympy, ("__float__", "__abs__", "subs", "diff"))

    def __neg__(self) -> "Formula":
        return self._like(super().__neg__())

    def __pos__(self) -> "Formula":
        return self

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Polynomial):
            return self.terms == other.terms
        if isinstance(other, int | float | Fraction):
            return self.is_constant and self.constant_term == other
        if getattr(other, "is_commutative", False):
            return bool((self.to_sympy() - other).expand() == 0)
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self.constant_term) if self.is_constant else super().__hash__()

    @property
    def free_symbols(self) -> Any:
        return self.to_sympy().free_symbols

    @limits.room()
    def to_sympy(self) -> Any:
        """Convert to SymPy: to the objects that the model came from, or else to plain symbols."""
        from liepost.language.sympy.export import to_sympy

        return to_sympy(self.tree, self._symbols)

    _sympy_ = to_sympy

    @limits.room()
    def _repr_latex_(self) -> str:
        return f"${latex(self.tree)}$"


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError("a result cannot be changed")


class Record(dict[str, Any]):
    """A mapping that cannot change. Its keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    __setitem__ = __delitem__ = __setattr__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Record, (dict(self),)


class Law(Mapping[str, Any]):
    """The record of a conservation law. SymPy takes it as its first integral, or as its fluxes.

    It is no `dict`, which `sympify` would convert entry by entry.
    """

    def __init__(self, entries: Mapping[str, Any]) -> None:
        vars(self).update(entries)

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return repr(vars(self))

    __setattr__ = __delattr__ = __setitem__ = __delitem__ = _refuse

    def to_sympy(self) -> Any:
        from sympy import Tuple

        fluxes = [flux.to_sympy() for flux in self["fluxes"]]
        return fluxes[0] if len(fluxes) == 1 else Tuple(*fluxes)

    _sympy_ = to_sympy


def frozen(value: Any, as_formulas: bool = False) -> Any:
    """Turn lists into tuples and dictionaries into records, at any depth."""
    if isinstance(value, list | tuple):
        return tuple(frozen(item, as_formulas) for item in value)
    if isinstance(value, dict):
        entries = {key: frozen(item, as_formulas) for key, item in value.items()}
        return Law(entries) if isinstance(entries.get("fluxes"), tuple) else Record(entries)
    return Formula.read(value) if as_formulas and isinstance(value, str) else value


def plain(value: Any) -> Any:
    """Return the value as JSON has it."""
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict | Law):
        return {plain(key): plain(item) for key, item in value.items()}
    return str(value) if isinstance(value, Formula | Written) else value
