"""Parse infix operators by a table of precedence levels. Each format brings its own operands."""

from collections.abc import Callable, Container, Sequence
from typing import Any, NamedTuple, Protocol

from liepost.plugin import Place, tree


class Tokens(Protocol):
    @property
    def token(self) -> str: ...
    def place(self) -> Place: ...
    def take(self) -> object: ...


class Level(NamedTuple):
    """Operators that bind equally tightly.

    `join` makes one node of two or more operands, given the signs between them and their places.
    """

    signs: Container[str]
    join: Callable[[list[Any], list[tuple[str, Place]]], Any]


def _sum(terms: list[Any], signs: list[tuple[str, Place]]) -> tree.Sum:
    pairs = zip(terms[1:], signs, strict=True)
    return tree.Sum((terms[0], *(x if s == "+" else tree.Negation(x) for x, (s, _) in pairs)))


def _product(factors: list[Any], signs: list[tuple[str, Place]]) -> tree.Product:
    pairs = zip(factors[1:], signs, strict=True)
    rest = (x if sign == "*" else tree.Reciprocal(x, place) for x, (sign, place) in pairs)
    return tree.Product((factors[0], *rest))


SUM, PRODUCT = Level(("+", "-"), _sum), Level(("*", "/"), _product)


def infix(
    tokens: Tokens,
    levels: Sequence[Level],
    operand: Callable[[], Any],
    checked: Callable[[Any], Any] = lambda node: node,
) -> Any:
    """Read operands and operators by precedence climbing. The first level binds weakest.

    `checked` sees each operand of an operator, as soon as it is known to be one.
    """
    node = operand()
    for index in reversed(range(len(levels))):
        if tokens.token in levels[index].signs:
            parts, signs = [checked(node)], []
            while tokens.token in levels[index].signs:
                signs.append((tokens.token, tokens.place()))
                tokens.take()
                parts.append(checked(infix(tokens, levels[index + 1 :], operand, checked)))
            node = levels[index].join(parts, signs)
    return node
