"""Leibniz's notation: dx/dt, d^2x/dt^2, ∂²u/∂t∂x, d(m*v)/dt and d/dt (m*v), each read as `diff`.

With a plain d, the same text can be a quotient of two names. It is one if the model has the
numerator, or a denominator that is longer than dt.
"""

from collections.abc import Callable
from typing import Any

from liepost import limits
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.parser import CONNECTIVES, Parser
from liepost.language.printer import write
from liepost.language.tokens import Token, read_number
from liepost.language.tree import Expression, Name, Node

_ENDS_A_FACTOR = frozenset(["*", "+", "-", ")", ",", "end"])
_D = ("d", "𝑑", "ⅆ")
_FORMS = "write dx/dt, d^2x/dt^2, ∂u/∂x, ∂^2u/∂t∂x or d/dt (m*v)"


class LeibnizParser(Parser):
    """The parser of `.lie` lines. `is_own` tells the model's names, which are never notation."""

    def __init__(self, tokens: list[Token], is_own: Callable[[str], bool]) -> None:
        super().__init__(tokens)
        self.is_own = is_own

    def factor(self, is_exponent: bool = False) -> Any:
        """Take a short cut for a bare name, which is by far the commonest factor."""
        kind, text, place = self.next
        if kind == "name" and text not in CONNECTIVES:
            after = self.tokens[self.position + 1]
            if after.kind in _ENDS_A_FACTOR:
                self.position, self.next = self.position + 1, after
                return Name(text, 0, place)
        return super().factor(is_exponent)

    def primary(self) -> Node:
        token = self.next
        if self.accept("|"):
            inner = self.nested(self.expression)
            self.expect("|")
            return tree.call("abs", inner, token.place)
        if self.accept("√"):
            radicand = self.as_expression(self.nested(self.primary), token)
            return tree.call("sqrt", radicand, token.place)
        if token.text[:1] in (*_D, "∂"):
            position = self.position
            if self._has_denominator() and (derivative := self._derivative()) is not None:
                return self._at_point(derivative)
            if token.kind == "∂":
                raise InputError("cannot read this derivative", token.place, _FORMS)
            self.position, self.next = position, token
        return self._at_point(super().primary())

    def _at_point(self, node: Node) -> Node:
        """Read dx/dt(0), Maple's D(x)(0), and re(z)(0) as answers print it."""
        if self.next.kind != "(" or not isinstance(node, tree.Call):
            return node
        (head, primes, _), (function, *variables) = node
        if primes or not isinstance(function, Name):
            return node
        if head in ("re", "im") and not variables:
            return node._replace(arguments=(self.as_expression(self.applied(function), self.next),))
        if head == "D" and not variables:
            return self.applied(function._replace(primes=function.primes + 1))
        spelled = f"{function.text}_{''.join(map(write, variables))}"
        # The last subscript is ignored in asking, so this asks about the whole name.
        if head != "diff" or not variables or self.is_own(f"{spelled}_"):
            return node
        return self.applied(function._replace(text=spelled))

    def _has_denominator(self) -> bool:
        """Tell whether '/dt' follows the numerator. Looking ahead spares parsing it twice."""
        ahead, depth = 1, 0
        while (kind := self.peek(ahead).kind) != "end":
            if not depth and kind not in ("^", "number", "name", "primes", "("):
                break
            ahead, depth = ahead + 1, depth + (kind == "(") - (kind == ")")
        first = self.peek(ahead + 1 + (self.peek(ahead + 1).kind == "("))
        return kind == "/" and self._is_differential(first, self.next)

    def _is_differential(self, token: Token, head: Token) -> bool:
        """Tell whether a token such as dt is notation, in a fraction that starts with `head`."""
        kind, text, _ = token
        if kind == "name" and text[0] in _D and text[1:2].isidentifier() and text != "diff":
            return not self.is_own(text) or (len(text) == 2 and not self.is_own(head.text))
        return kind == "∂"

    def _derivative(self) -> Expression | None:
        """Read a fraction of differentials as `diff`. Return None for a plain quotient."""
        head = self.take()
        operand: Node | None = None
        if len(head.text) > 1:
            if not self._is_differential(head, head):
                return None
            order, operand = 1, self.applied(self.primed(_without_d(head)))
        else:
            order = self._power()
            if self.next.kind in ("name", "("):
                operand = super().primary()
        if not self.accept("/"):
            return None
        is_bracketed = self.accept("(")
        variables: list[Name] = []
        while len(variables) < order and self._is_differential(self.next, head):
            token = self.take()
            variable = self.primed(self.name() if token.kind == "∂" else _without_d(token))
            variables += [variable] * self._power()
        if not order or len(variables) != order or (is_bracketed and not self.accept(")")):
            if head.kind == "name" and (len(head.text) > 1 or operand is None):
                return None
            hint = "its order must be the same above and below; write a power as (dx/dt)^2"
            raise InputError("cannot read this derivative", head.place, hint)
        if operand is None:
            if self.next.kind not in ("name", "(", "∂"):
                return None
            operand = self._operand_of_operator()
        return tree.Call(
            Name("diff", 0, head.place), (self.as_expression(operand, head), *variables)
        )

    def _power(self) -> int:
        if self.next.kind != "^" or not self.peek().text.isdecimal():
            return 1
        self.take()
        order = read_number(self.next.text, self.next.place)
        limits.DERIVATIVE_ORDER.check(order, self.take().place)
        return int(order)

    def _operand_of_operator(self) -> Node:
        """Read what follows d/dt."""
        start = self.next
        is_bracketed = self.accept("(")
        operand: Node = self.nested(self.node if is_bracketed else self.primary)
        if is_bracketed:
            self.expect(")")
        if self.next.kind in (("^",) if is_bracketed else ("^", "*", "/")):
            hint = "put it in one pair of brackets: d/dt (x^2), or (d/dt x)^2"
            raise InputError("it is not clear what is differentiated here", start.place, hint)
        return operand


def _without_d(token: Token) -> Name:
    return Name(token.text[1:], 0, token.place._replace(column=token.place.column + 1))
