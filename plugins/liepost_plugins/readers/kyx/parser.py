"""The terms, formulas and programs of KeYmaera X, by the binding rules of its own parser.

From weakest to strongest: <->, <-, ->, |, &, then ! and [program], comparisons, sums, a leading
minus, products, powers. An opening bracket may start a term or a formula, so one grammar covers
both, and each operator checks the sort of its operands.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from liepost.plugin import (
    Expression,
    Formula,
    InputError,
    Place,
    limits,
    read_number,
    tree,
)
from liepost_plugins.readers.infix import PRODUCT, SUM, Level, infix
from liepost_plugins.readers.kyx.archive import Cursor, Token
from liepost_plugins.readers.kyx.programs import (
    Assignment,
    Box,
    Choice,
    Flow,
    Loop,
    Program,
    Test,
    length,
)
from liepost_plugins.readers.kyx.scope import Scope
from liepost_plugins.readers.trees import (
    FALSE,
    TRUE,
    both,
    check_size,
    either,
    negated,
    nodes,
)

_RELATIONS = ("=", "!=", "<", "<=", ">", ">=")


def _is_formula(node: Any) -> bool:
    return isinstance(node, tree.Comparison | tree.Connective | Box)


def _implication(parts: list[Formula], _: object = None) -> Formula:
    """Return a -> b -> c, which is a -> (b -> c), as a disjunction."""
    return either([*map(negated, parts[:-1]), parts[-1]])


def _equivalence(parts: list[Formula], signs: list[tuple[str, Place]]) -> Formula:
    if len(parts) > 2:
        raise InputError("a chain of '<->' needs brackets", signs[1][1])
    return both((_implication(parts), _implication(parts[::-1])))


_CONNECTIVES = (
    Level(("<->",), _equivalence),
    Level(("<-",), lambda parts, _: _implication([*parts[1:], parts[0]])),
    Level(("->",), _implication),
    Level(("|",), lambda parts, _: either(parts)),
    Level(("&",), lambda parts, _: both(parts)),
)


def parse(tokens: list[Token], scope: Scope, sort: str, parameters: tuple[str, ...] = ()) -> Any:
    """Parse a term, a formula or a program, for the sort 'Real', 'Bool' or 'HP'."""
    parser = _Parser(tokens, scope, parameters)
    result = {"Real": parser.term, "Bool": parser.formula, "HP": parser.program}[sort]()
    if parser.peek().kind != "end":
        raise parser.unexpected("the end")
    if sort != "HP":
        check_size([result], tokens[0].place)
    return result


class _Parser(Cursor):
    def __init__(self, tokens: list[Token], scope: Scope, parameters: tuple[str, ...]) -> None:
        super().__init__(tokens)
        self.scope, self.parameters = scope, parameters

    @property
    def token(self) -> str:
        return self.peek().kind

    def place(self) -> Place:
        return self.peek().place

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self.scope.depth += 1
        limits.NESTING.check(self.scope.depth, self.peek().place)
        yield
        self.scope.depth -= 1

    def _checked(self, node: Any, as_formula: bool = False) -> Any:
        if _is_formula(node) == as_formula:
            return node
        if as_formula:
            raise self.unexpected("a comparison")
        raise InputError("expected a term, found a formula", self.peek(-1).place)

    def term(self) -> Any:
        return self._checked(self._sum())

    def formula(self) -> Any:
        return self._checked(self._term_or_formula(), True)

    def condition(self) -> Any:
        place, formula = self.peek().place, self.formula()
        if any(isinstance(node, Box) for node in nodes([formula])):
            raise InputError("a box modality inside a program is not supported", place)
        check_size([formula], place)
        return formula

    def _term_or_formula(self) -> Any:
        return infix(self, _CONNECTIVES, self._unary, partial(self._checked, as_formula=True))

    def _unary(self) -> Any:
        kind, _, place = self.peek()
        if kind == "<":
            raise InputError("a diamond modality is not supported", place)
        if kind not in ("!", "["):
            return self._comparison()
        with self._nested():
            if self.take().kind == "!":
                return negated(self._checked(self._unary(), True))
            if self.parameters:
                raise InputError("a box modality that has parameters is not supported", place)
            program = self.program()
            self.expect("]")
            return Box(program, self._checked(self._unary(), True), place)

    def _comparison(self) -> Any:
        place, left = self.peek().place, self._sum()
        if self.peek().kind == "<-" and not _is_formula(left):  # as in x<-1
            self.tokens[self.position] = Token("-", "-", self.peek().place)
            self.tokens.insert(self.position, Token("<", "<", self.peek().place))
        if self.peek().kind not in _RELATIONS:
            return left
        return tree.Comparison(self._checked(left), self.take().kind, self.term(), place)

    def _sum(self) -> Any:
        return infix(self, [SUM], partial(self._signed, self._product), self._checked)

    def _signed(self, operand: Callable[[], Any], is_tight: bool = False) -> Any:
        """Read a signed operand. After / and ^, refuse a minus whose reach is unclear."""
        place = self.peek().place
        if not self.accept("-"):
            return operand()
        with self._nested():
            node = tree.Negation(self._checked(self._signed(operand)))
        if is_tight and self.peek().kind in ("*", "/"):
            hint = "add brackets: KeYmaera X reads a/-b/c as a/(-(b/c))"
            raise InputError("it is unclear how far this minus reaches", place, hint)
        return node

    def _product(self) -> Any:
        def factor() -> Any:
            return self._signed(self._power, is_tight=self.peek(-1).kind == "/")

        return infix(self, [PRODUCT], factor, self._checked)

    def _power(self) -> Any:
        base = self._primary()
        if self.peek().kind != "^":
            return base
        self._checked(base)
        place = self.take().place
        with self._nested():
            exponent = self._checked(self._signed(self._power, is_tight=True))
        return tree.Power(base, exponent, place)

    def _primary(self) -> Any:
        if self.peek().kind not in ("number", "name", "("):
            raise self.unexpected("a term")
        kind, text, place = token = self.take()
        if kind == "number":
            return tree.Number(read_number(text, place))
        if text in ("true", "false"):
            return TRUE if text == "true" else FALSE
        with self._nested():
            if kind == "(":
                inner = self._term_or_formula()
                self.expect(")")
                return inner
            if self.accept("("):
                arguments = [] if self.peek().kind == ")" else self.several(self.term)
                self.expect(")")
                return self.scope.apply(token, arguments)
            if text in self.parameters:
                return tree.Name(f"#{self.parameters.index(text)}")
            return self.scope.apply(token, None)

    def program(self) -> Program:
        with self._nested():
            options = self.several(self._sequence, "++")
        return options[0] if len(options) == 1 else (Choice(tuple(options)),)

    def _sequence(self) -> Program:
        steps = [*self._statement()]
        while self.peek().kind in ("name", "?", "{"):
            steps += self._statement()
        return tuple(steps)

    def _statement(self) -> Program:
        token, steps = self.peek(), Program()
        if self.accept("?"):
            steps = (Test(self.condition()),)
        elif token.kind == "{":
            steps = self._block()
        elif token.text == "if" and self.peek(1).kind == "(":
            self.position += 2
            condition = self.condition()
            self.expect(")")
            then, otherwise = self._block(), self._block() if self.accept("else") else ()
            steps = (Choice(((Test(condition), *then), (Test(negated(condition)), *otherwise))),)
        elif self.peek(1).kind == "'":
            rates = self.several(self._rate)
            steps = (
                Flow(tuple(rates), self.condition() if self.accept("&") else None, token.place),
            )
        elif self.peek(1).kind == ":=":
            name = self._variable()
            self.take()
            steps = (Assignment(name, None if self.accept("*") else self.term()),)
        elif token.text in self.scope.symbols and self.scope.symbols[token.text].sort == "HP":
            steps = self.scope.body(self.take())
            self.scope.steps += length(steps)
            limits.CASES.check(self.scope.steps, token.place, "the program is too long")
        else:
            raise self.unexpected("a program")
        self.accept(";")
        return steps

    def _block(self) -> Program:
        self.expect("{")
        body = self.program()
        self.expect("}")
        place = self.peek().place
        return (Loop(body, place),) if self.accept("*") else body

    def _variable(self) -> tree.Name:
        token = self.name()
        name = self.scope.apply(token, None)
        if token.text not in self.scope.symbols or not self.scope.symbols[token.text].is_variable:
            cause = f"'{token.text}' is no program variable, so it cannot change"
            raise InputError(cause, token.place)
        return tree.Name(*name)

    def _rate(self) -> tuple[tree.Name, Expression]:
        name = self._variable()
        self.expect("'")
        if self.peek().kind in ("'", ":="):
            what = (
                "a second derivative" if self.peek().kind == "'" else "assigning to a differential"
            )
            raise InputError(f"{what} is not supported", name.place)
        self.expect("=")
        return name, self.term()
