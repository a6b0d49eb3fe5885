"""A precedence parser for expressions and conditions.

One grammar covers both, since an opening bracket may start either; each operator then checks
which kind its operands are.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Literal, TypeVar

from liepost import limits
from liepost.atoms import built_ins
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.tokens import Token, read_number, tokenize
from liepost.language.tree import Comparison, Connective, Expression, Formula

RELATIONS = ("=", "!=", "<", "<=", ">", ">=")
CONNECTIVES = ("and", "or", "not")
Node = Expression | Formula
Item = TypeVar("Item")


class Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self._depth = 0
        self.start(tokens)

    def start(self, tokens: list[Token]) -> None:
        self.tokens, self.position, self.next = tokens, 0, tokens[0]

    def take(self) -> Token:
        token = self.next
        if token.kind != "end":
            self.position += 1
            self.next = self.tokens[self.position]
        return token

    def peek(self, ahead: int = 1) -> Token:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    def accept(self, kind: str) -> bool:
        """Take the next token if it is this sign or this word."""
        token = self.next
        found = token.text == kind if token.kind == "name" else token.kind == kind
        if found:
            self.take()
        return found

    def expect(self, kind: str) -> None:
        if not self.accept(kind):
            raise self.unexpected(f"'{kind}'")

    def finish(self) -> None:
        if self.next.kind != "end":
            raise self.unexpected("the end of the line")

    def unexpected(self, wanted: str) -> InputError:
        token = self.next
        before = self.tokens[max(self.position - 1, 0)]
        after = self.peek()
        earlier = [
            t.text if t.kind == "name" else t.kind for t in self.tokens[: self.position][-3:-1]
        ]
        hint = None
        if token.place.line > before.place.line and wanted == "')'":
            place = before.place._replace(column=before.place.column + len(before.text))
            token = Token("end", "", place)
        if token.kind == "=" and (line := self.tokens[0].place.line) < token.place.line:
            hint = f"line {line} ends in an operator or an open bracket, so it goes on here"
        elif token.kind in ("[", "]"):
            hint = "use round brackets; square ones are for intervals, as in 'assume x in [0, 1]'"
        elif self.is_at_interval():
            hint = "state an interval on a line of its own, as in 'assume x in [0, 1]'"
        elif token.kind == "," and before.kind == after.kind == "number":
            hint = f"write decimals with a point: {before.text}.{after.text}"
        elif token.kind == "(" and earlier[1:] == ["^"] and earlier[0] in built_ins.FUNCTIONS:
            hint = f"write a power of a function as {earlier[0]}(x)^{before.text}"
        elif token.kind in ("name", "number", "(") and before.kind in (
            "name",
            "number",
            ")",
            "primes",
        ):
            hint = f"write a product with '*': {before.text}*{token.text}"
        elif token.kind == ")" and wanted.startswith("the end"):
            hint = "this bracket was never opened"
        elif token.kind == "end" and wanted == "')'":
            hint = "close the open bracket with ')'"
        elif token.kind == "end":
            hint = "complete the statement; a line wraps only after an operator or inside brackets"
        elif token.kind == "|":
            hint = "write 'or', or abs(x)"
        elif token.kind == "primes":
            hint = "a prime can only follow a name or a bracket"
        found = "the end of the line" if token.kind == "end" else f"'{token.text[:40]}'"
        return InputError(f"expected {wanted}, found {found}", token.place, hint)

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        limits.NESTING.check(self._depth, self.next.place)
        yield
        self._depth -= 1

    def name(self) -> tree.Name:
        if self.next.kind != "name" or self.next.text in CONNECTIVES:
            raise self.unexpected("a name")
        token = self.take()
        return tree.Name(token.text, 0, token.place)

    def several(self, item: Callable[[], Item], separator: str = ",") -> list[Item]:
        items = [item()]
        while self.accept(separator):
            items.append(item())
        return items

    def expression(self) -> Expression:
        start = self.next
        return self.as_expression(self._sum(), start)

    def formula(self) -> Formula:
        return self.as_formula(self.node())

    def node(self) -> Node:
        return self._joined("or", lambda: self._joined("and", self.negation))

    def as_expression(self, node: Node, start: Token) -> Expression:
        if isinstance(node, Comparison | Connective):
            raise InputError("expected a quantity, found a condition", start.place)
        return node

    def as_formula(self, node: Node) -> Formula:
        if not isinstance(node, Comparison | Connective):
            raise self.unexpected("a comparison such as '=' or '<='")
        return node

    def _joined(self, operator: Literal["and", "or"], operand: Callable[[], Node]) -> Node:
        node = operand()
        if self.next.text != operator:
            return node
        parts = [self.as_formula(node)]
        while self.accept(operator):
            parts.append(self.as_formula(operand()))
        return Connective(operator, tuple(parts))

    def negation(self) -> Node:
        if self.accept("not"):
            with self.nested():
                return Connective("not", (self.as_formula(self.negation()),))
        start, node = self.next, self._sum()
        if self.is_at_interval():
            return self._interval(self.as_expression(node, start), start)
        links: list[Formula] = []
        while self.next.kind in RELATIONS:
            left, relation = self.as_expression(node, start), self.take().kind
            node = self.expression()
            links.append(Comparison(left, relation, node, start.place))
        return (
            node if not links else links[0] if len(links) == 1 else Connective("and", tuple(links))
        )

    def is_at_interval(self) -> bool:
        return self.next.kind == "∈" or (self.next.text == "in" and self.peek().kind in ("[", "("))

    def _interval(self, member: Expression, start: Token) -> Formula:
        """Read 'in [a, b]' as two comparisons. A round bracket leaves its end out."""
        self.take()
        if not (is_open := self.accept("(")):
            self.expect("[")
        with self.nested():
            low = self.expression()
            self.expect(",")
            high = self.expression()
        above = Comparison(low, "<" if is_open else "<=", member, start.place)
        if not (is_open := self.accept(")")):
            self.expect("]")
        below = Comparison(member, "<" if is_open else "<=", high, start.place)
        return Connective("and", (above, below))

    def _sum(self) -> Node:
        start, first = self.next, self._product()
        if self.next.kind not in ("+", "-"):
            return first
        terms = [self.as_expression(first, start)]
        while self.next.kind in ("+", "-"):
            sign, start = self.take(), self.next
            term = self.as_expression(self._product(), start)
            terms.append(term if sign.kind == "+" else tree.Negation(term))
        return tree.Sum(tuple(terms))

    def _product(self) -> Node:
        start, first = self.next, self.factor()
        if self.next.kind not in ("*", "/"):
            return first
        factors = [self.as_expression(first, start)]
        while self.next.kind in ("*", "/"):
            sign, start = self.take(), self.next
            factor = self.as_expression(self.factor(), start)
            factors.append(factor if sign.kind == "*" else tree.Reciprocal(factor, sign.place))
        return tree.Product(tuple(factors))

    def factor(self) -> Node:
        negative = False
        while self.next.kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        start, node = self.next, self.primary()
        if self.next.kind == "^":
            place = self.take().place
            is_plain = self.next.kind == "number" and self.tokens[self.position + 1].kind != "^"
            with nullcontext() if is_plain else self.nested():
                exponent = self.as_expression(self.factor(), start)
            node = tree.Power(self.as_expression(node, start), exponent, place)
        return tree.Negation(self.as_expression(node, start)) if negative else node

    def primary(self) -> Node:
        token = self.next
        if token.kind == "number":
            return tree.Number(read_number(self.take().text, token.place))
        if self.accept("("):
            with self.nested():
                node = self.node()
            self.expect(")")
            return self._derived(node, token)
        if token.kind != "name":
            raise self.unexpected("a number, a name or '('")
        return self.applied(self.primed(self.name()))

    def primed(self, name: tree.Name) -> tree.Name:
        """Add the primes that follow a name to it."""
        while self.next.kind == "primes":
            name = name._replace(primes=name.primes + len(self.take().text))
            limits.DERIVATIVE_ORDER.check(name.primes, name.place)
        return name

    def applied(self, name: tree.Name) -> Node:
        """Read the arguments that follow a name, if any do."""
        start = self.next
        if start.kind != "(":
            return name
        self.take()
        with self.nested():
            first = self.node() if name.text == "if" else self.expression()
            rest = []
            while self.accept(",") or (name.text == "diff" and self.accept("$")):
                rest.append(self.expression())
        self.expect(")")
        if not isinstance(first, Comparison | Connective):
            return self._derived(tree.Call(name, (first, *rest)), start)
        if len(rest) != 2 or name.primes:
            hint = "write if(x < 1, a, b)"
            raise InputError("'if' takes a condition and two values", name.place, hint)
        return self._derived(tree.If(first, rest[0], rest[1], name.place), start)

    def _derived(self, node: Node, start: Token) -> Node:
        """Read the subscript and the primes that follow a bracket."""
        mark = self.next
        has_subscript = mark.kind == "name" and mark.text[0] == "_" and len(mark.text) > 1
        if not has_subscript and mark.kind != "primes":
            return node
        subscript = self.take().text[1:] if has_subscript else ""
        primes = self.primed(tree.Name("", 0, mark.place)).primes
        return tree.Derived(self.as_expression(node, start), primes, subscript, mark.place)

    def whole(self, rule: Callable[[], Item]) -> Item:
        """Return what the rule reads, and refuse any text after it."""
        with limits.room():
            found = rule()
        self.finish()
        return found


def parse_list(text: str, source: str) -> list[Node]:
    """Read expressions or conditions with commas between them."""
    parser = Parser(tokenize(text, source))
    return parser.whole(lambda: parser.several(parser.node))


def parse_one(text: str, source: str) -> Node:
    parser = Parser(tokenize(text, source))
    return parser.whole(parser.node)


def parse_expression(text: str, source: str, line: int = 0) -> Expression:
    parser = Parser(tokenize(text, source, line))
    return parser.whole(parser.expression)
