"""The expressions and conditions of the model language.

One grammar covers both, since an opening bracket may start either; each operator then checks
which kind its operands are.
"""

from functools import partial
from typing import Literal

from liepost import limits
from liepost.atoms import built_ins
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.infix import InfixParser, Operators
from liepost.language.tokens import Token, tokenize
from liepost.language.tree import Comparison, Connective, Expression, Formula, Node

RELATIONS = ("=", "!=", "<", "<=", ">", ">=")
CONNECTIVES = ("and", "or", "not")
_OPERANDS = ("name", "number", "(")
_SQUARE = "use round brackets; square ones are for intervals, as in 'assume x in [0, 1]'"
_HINTS = {
    "[": _SQUARE,
    "]": _SQUARE,
    "|": "write 'or', or abs(x)",
    "primes": "a prime can only follow a name or a bracket",
    "end": "complete the statement; a line wraps only after an operator or inside brackets",
}


def _joined(operator: Literal["and", "or"], parts: list[Formula], _: object) -> Connective:
    return Connective(operator, tuple(parts))


_LOGIC: Operators = {"or": (1, partial(_joined, "or")), "and": (2, partial(_joined, "and"))}


class Parser(InfixParser):
    """Arithmetic with primes, subscripts and calls, and comparisons joined by the connectives."""

    def unexpected(self, wanted: str, hint: str | None = None) -> InputError:
        before = self.tokens[max(self.position - 1, 0)]
        place = self.next.place
        is_wrapped = place.line > before.place.line
        if wanted == "')'" and (self.next.kind == "end" or is_wrapped):
            if is_wrapped:  # The next line was joined to this one because of the open bracket.
                place = before.place._replace(column=before.place.column + len(before.text))
            hint = "close the open bracket with ')'"
            return InputError(f"expected ')', found {self.ending}", place, hint)
        if self.next.kind == ")" and wanted == self.ending:
            hint = "this bracket was never opened"
        return super().unexpected(wanted, hint or self._hint(before))

    def _hint(self, before: Token) -> str | None:
        """Guess what was meant by the next token, which does not fit after `before`."""
        token, after = self.next, self.peek()
        if token.kind == "=" and (line := self.tokens[0].place.line) < token.place.line:
            return f"line {line} ends in an operator or an open bracket, so it goes on here"
        if self.is_at_interval():
            return "state an interval on a line of its own, as in 'assume x in [0, 1]'"
        if token.kind == "," and before.kind == after.kind == "number":
            return f"write decimals with a point: {before.text}.{after.text}"
        is_raised = token.kind == "(" and self.position > 2 and self.peek(-2).kind == "^"
        if is_raised and self.peek(-3).text in built_ins.FUNCTIONS:
            return f"write a power of a function as {self.peek(-3).text}(x)^{before.text}"
        if token.kind in _OPERANDS and before.kind in ("name", "number", ")", "primes"):
            return f"write a product with '*': {before.text}*{token.text}"
        return _HINTS.get(token.kind)

    def name(self) -> tree.Name:
        if self.next.text in CONNECTIVES:
            raise self.unexpected("a name")
        return super().name()

    def formula(self) -> Formula:
        return self._as_formula(self.node())

    def node(self) -> Node:
        node: Node = self.climb(_LOGIC, self._negation, self._as_formula)
        return node

    def _as_formula(self, node: Node, _: Token | None = None) -> Formula:
        if not isinstance(node, Formula):
            raise self.unexpected("a comparison such as '=' or '<='")
        return node

    def _negation(self) -> Node:
        """Read a negation, a chain of comparisons such as a < b < c, or else a quantity."""
        if self.accept("not"):
            return Connective("not", (self._as_formula(self.nested(self._negation)),))
        start = self.next
        node: Node = self.arithmetic()
        if self.is_at_interval():
            return self._interval(self.as_expression(node, start), start)
        links: list[Formula] = []
        while self.next.kind in RELATIONS:
            left, relation = self.as_expression(node, start), self.take().kind
            node = self.expression()
            links.append(Comparison(left, relation, node, start.place))
        if len(links) > 1:
            return Connective("and", tuple(links))
        return links[0] if links else node

    def is_at_interval(self) -> bool:
        return self.next.kind == "∈" or (self.next.text == "in" and self.peek().kind in ("[", "("))

    def _interval(self, member: Expression, start: Token) -> Formula:
        """Read 'in [a, b]' as two comparisons. A round bracket leaves its end out."""
        self.take()
        if not (is_open := self.accept("(")):
            self.expect("[")
        low = self.nested(self.expression)
        self.expect(",")
        high = self.nested(self.expression)
        above = Comparison(low, "<" if is_open else "<=", member, start.place)
        if not (is_open := self.accept(")")):
            self.expect("]")
        below = Comparison(member, "<" if is_open else "<=", high, start.place)
        return Connective("and", (above, below))

    def exponent(self) -> Node:
        is_plain = self.next.kind == "number" and self.peek().kind != "^"
        node: Node = self.primary() if is_plain else super().exponent()
        return node

    def bracket(self) -> Node:
        start = self.next
        return self._derived(super().bracket(), start)

    def reference(self, name: tree.Name) -> Node:
        return self.applied(self.primed(name))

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
        first = self.nested(self.node if name.text == "if" else self.expression)
        rest = []
        while self.accept(",") or (name.text == "diff" and self.accept("$")):
            rest.append(self.nested(self.expression))
        self.expect(")")
        if not isinstance(first, Formula):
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


@limits.room()
def parse_list(text: str, source: str) -> list[Node]:
    """Read expressions or conditions with commas between them."""
    parser = Parser(tokenize(text, source))
    return parser.whole(lambda: parser.several(parser.node))


@limits.room()
def parse_one(text: str, source: str) -> Node:
    """Read one expression or condition."""
    parser = Parser(tokenize(text, source))
    return parser.whole(parser.node)


@limits.room()
def parse_expression(text: str, source: str, line: int = 0) -> Expression:
    """Read one expression. Errors name the source and the line."""
    parser = Parser(tokenize(text, source, line))
    return parser.whole(parser.expression)
