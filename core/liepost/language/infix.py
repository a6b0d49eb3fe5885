"""The one parser of infix notation, by precedence climbing.

The model language and each file format subclass it, with their own tokens, their own table of
operators, and their own meaning of a name.
"""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

from liepost import limits
from liepost.errors import InputError, Place
from liepost.language import tree
from liepost.language.tokens import Token, read_number

Item = TypeVar("Item")
# For each sign, how tightly it binds, and what makes one node of a run of operands and signs.
Operators = Mapping[str, tuple[int, Callable[[list[Any], list[Token]], Any]]]


def _sum(terms: list[Any], signs: list[Token]) -> tree.Sum:
    for i, sign in enumerate(signs, start=1):
        if sign.kind == "-":
            terms[i] = tree.Negation(terms[i])
    return tree.Sum(tuple(terms))


def _product(factors: list[Any], signs: list[Token]) -> tree.Product:
    for i, sign in enumerate(signs, start=1):
        if sign.kind == "/":
            factors[i] = tree.Reciprocal(factors[i], sign.place)
    return tree.Product(tuple(factors))


class InfixParser:
    """A position in a list of tokens that ends with an 'end' token, and the grammar of arithmetic.

    A subclass that cuts its tokens one at a time sets `next` in its own `take`, and has no `peek`.

    >>> from liepost.language.printer import write
    >>> from liepost.language.tokens import tokenize
    >>> write(InfixParser(tokenize("(a*b) - (c/(d^(e^f)))", "")).expression())
    'a*b - c/d^(e^f)'
    """

    operators: ClassVar[Operators] = {
        "+": (10, _sum),
        "-": (10, _sum),
        "*": (20, _product),
        "/": (20, _product),
    }
    prefixes: tuple[str, ...] = ("+", "-")
    # How errors name the 'end' token, and what can start an operand.
    ending, an_operand = "the end of the line", "a number, a name or '('"
    depth = 0

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens, self.position, self.next = tokens, 0, tokens[0]

    def take(self) -> Token:
        token = self.next
        if token.kind != "end":
            self.position += 1
            self.next = self.tokens[self.position]
        return token

    def peek(self, ahead: int = 1) -> Token:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    def accept(self, wanted: str) -> bool:
        """Take the next token if it is this sign or this word, and tell whether it was."""
        kind, text, _ = self.next
        if found := (text if kind == "name" else kind) == wanted:
            self.take()
        return found

    def expect(self, wanted: str) -> None:
        if not self.accept(wanted):
            raise self.unexpected(f"'{wanted}'")

    def unexpected(self, wanted: str, hint: str | None = None) -> InputError:
        """Return the error that the next token is not the wanted one."""
        kind, text, place = self.next
        found = self.ending if kind == "end" else f"'{text[:40]}'"
        return InputError(f"expected {wanted}, found {found}", place, hint)

    def whole(self, rule: Callable[[], Item]) -> Item:
        """Return what the rule reads, and refuse any text after it."""
        found = rule()
        if self.next.kind != "end":
            raise self.unexpected(self.ending)
        return found

    def nested(self, rule: Callable[[], Item]) -> Item:
        """Return what the rule reads, one level deeper towards the nesting limit."""
        self.depth += 1
        limits.NESTING.check(self.depth, self.next.place)
        found = rule()
        self.depth -= 1
        return found

    def several(self, rule: Callable[[], Item], separator: str = ",") -> list[Item]:
        items = [rule()]
        while self.accept(separator):
            items.append(rule())
        return items

    def name(self) -> tree.Name:
        if self.next.kind != "name":
            raise self.unexpected("a name")
        _, text, place = self.take()
        return tuple.__new__(tree.Name, (text, 0, place))  # faster than its own constructor

    def climb(
        self,
        operators: Operators,
        operand: Callable[[], Any],
        checked: Callable[[Any, Token], Any],
        above: int = 0,
    ) -> Any:
        """Read operands, and the operators between them that bind more tightly than `above`.

        `checked` sees each operand with its first token, as soon as it is known to be one.
        """
        start, node = self.next, operand()
        level = operators.get(self.next.kind) or operators.get(self.next.text)
        while level and level[0] > above:
            (strength, join), parts, signs = level, [checked(node, start)], []
            while level and level[0] == strength:
                signs.append(self.take())
                first = self.next
                parts.append(checked(self.climb(operators, operand, checked, strength), first))
                level = operators.get(self.next.kind) or operators.get(self.next.text)
            node = join(parts, signs)
        return node

    def node(self) -> Any:
        """Read all that a bracket can hold."""
        return self.arithmetic()

    def arithmetic(self) -> Any:
        """Read up to the first token that no operator continues. It may be a lone bracket."""
        return self.climb(self.operators, self.factor, self.as_expression)

    def expression(self) -> tree.Expression:
        start = self.next
        return self.as_expression(self.arithmetic(), start)

    def as_expression(self, node: Any, start: Token) -> tree.Expression:
        """Return the node, unless it is a condition."""
        if isinstance(node, tree.Formula):
            raise InputError("expected a quantity, found a condition", start.place)
        return node  # type: ignore[no-any-return]

    def factor(self, is_exponent: bool = False) -> Any:
        """Read -a^b as -(a^b), and a^b^c as a^(b^c)."""
        negative = False
        while self.next.kind in self.prefixes:
            negative ^= self.take().kind == "-"
        start, node = self.next, self.primary()
        if self.next.kind == "^":
            place = self.take().place
            if negative or is_exponent:
                self.on_ambiguity(place)
            exponent = self.as_expression(self.exponent(), start)
            node = tree.Power(self.as_expression(node, start), exponent, place)
        return tree.Negation(self.as_expression(node, start)) if negative else node

    def exponent(self) -> Any:
        return self.nested(lambda: self.factor(is_exponent=True))

    def on_ambiguity(self, place: Place) -> None:
        """Accept the power sign of -a^b, or the second of a^b^c. Some tools read them otherwise."""

    def primary(self) -> Any:
        kind, text, place = self.next
        if kind == "name":
            return self.reference(self.name())
        if kind == "(":
            return self.bracket()
        if kind != "number":
            raise self.unexpected(self.an_operand)
        self.take()
        return tree.Number(read_number(text, place))

    def bracket(self) -> Any:
        self.expect("(")
        node = self.nested(self.node)
        self.expect(")")
        return node

    def reference(self, name: tree.Name) -> Any:
        """Return the meaning of the name that was just taken, and read its arguments, if any."""
        return name
