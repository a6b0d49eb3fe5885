"""The terms, formulas and programs of KeYmaera X, by the binding rules of its own parser.

From weakest to strongest: <->, <-, ->, |, &, then ! and [program], comparisons, sums, a leading
minus, products, powers. An opening bracket may start a term or a formula, so one grammar covers
both, and each operator checks the sort of its operands.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from liepost.plugin import Expression, Formula, InputError, Token, limits, tree
from liepost_plugins.readers.kyx import programs
from liepost_plugins.readers.kyx.archive import Cursor
from liepost_plugins.readers.kyx.programs import Assignment, Box, Choice, Flow, Loop, Program, Test
from liepost_plugins.readers.kyx.scope import Scope
from liepost_plugins.readers.traversal import RELATIONS, check_size
from liepost_plugins.readers.trees import FALSE, TRUE, both, either, negated

Item = TypeVar("Item")
_TRUTHS = {"true": TRUE, "false": FALSE}
_Modal = Formula | Box


def _implication(parts: list[Formula], _: object = None) -> Formula:
    """Return a -> b -> c, which is a -> (b -> c), as a disjunction."""
    return either(*map(negated, parts[:-1]), parts[-1])


def _equivalence(parts: list[Formula], signs: list[Token]) -> Formula:
    if len(parts) > 2:
        raise InputError("a chain of '<->' needs brackets", signs[1].place)
    return both(_implication(parts), _implication(parts[::-1]))


_CONNECTIVES: dict[str, tuple[int, Any]] = {
    "<->": (1, _equivalence),
    "<-": (2, lambda parts, _: _implication([*parts[1:], parts[0]])),
    "->": (3, _implication),
    "|": (4, lambda parts, _: either(*parts)),
    "&": (5, lambda parts, _: both(*parts)),
}


def parse(tokens: list[Token], scope: Scope, sort: str, parameters: tuple[str, ...] = ()) -> Any:
    """Parse a term, a formula or a program, for the sort 'Real', 'Bool' or 'HP'."""
    parser = _Parser(tokens, scope, parameters)
    rules = {"Real": parser.expression, "Bool": parser.formula, "HP": parser.program}
    result: Any = parser.whole(rules[sort])
    if sort != "HP":
        check_size(result, tokens[0].place)
    return result


class _Parser(Cursor):
    prefixes = ()  # A minus binds more weakly here than a product does.

    def __init__(self, tokens: list[Token], scope: Scope, parameters: tuple[str, ...]) -> None:
        super().__init__(tokens)
        self.scope, self.parameters = scope, parameters

    def nested(self, rule: Callable[[], Item]) -> Item:
        """Count the depth in the scope, so that it goes on inside a definition that is used."""
        self.scope.depth += 1
        limits.NESTING.check(self.scope.depth, self.next.place)
        found = rule()
        self.scope.depth -= 1
        return found

    def as_expression(self, node: Any, start: Token) -> Any:
        if isinstance(node, _Modal):
            raise InputError("expected a term, found a formula", start.place)
        return node

    def _as_formula(self, node: Any, _: Token | None = None) -> Any:
        if not isinstance(node, _Modal):
            raise self.unexpected("a comparison")
        return node

    def formula(self) -> Any:
        return self._as_formula(self.node())

    def condition(self) -> Any:
        place, formula = self.next.place, self.formula()
        if programs.box_in(formula):
            raise InputError("a box modality inside a program is not supported", place)
        check_size(formula, place)
        return formula

    def node(self) -> Any:
        return self.climb(_CONNECTIVES, self._unary, self._as_formula)

    def _unary(self) -> Any:
        if self.next.kind == "<":
            raise InputError("a diamond modality is not supported", self.next.place)
        return self.nested(self._prefixed) if self.next.kind in ("!", "[") else self._comparison()

    def _prefixed(self) -> Any:
        """Read !P or [program] P."""
        kind, _, place = self.take()
        if kind == "!":
            return negated(self._as_formula(self._unary()))
        if self.parameters:
            raise InputError("a box modality that has parameters is not supported", place)
        program = self.program()
        self.expect("]")
        return Box(program, self._as_formula(self._unary()), place)

    def _comparison(self) -> Any:
        start, left = self.next, self.arithmetic()
        if self.next.kind == "<-" and not isinstance(left, _Modal):  # as in x<-1
            self.next, minus = (Token(sign, sign, self.next.place) for sign in "<-")
            self.tokens[self.position : self.position + 1] = self.next, minus
        if self.next.kind not in RELATIONS:
            return left
        left = self.as_expression(left, start)
        return tree.Comparison(left, self.take().kind, self.expression(), start.place)

    def arithmetic(self) -> Any:
        return self.climb(self.operators, partial(self._signed, self._product), self.as_expression)

    def _signed(self, operand: Callable[[], Any], is_tight: bool = False) -> Any:
        """Read a signed operand. After / and ^, refuse a minus whose reach is unclear."""
        sign, start = self.next, self.peek()
        if not self.accept("-"):
            return operand()
        node = self.as_expression(self.nested(partial(self._signed, operand)), start)
        if is_tight and self.next.kind in ("*", "/"):
            hint = "add brackets: KeYmaera X reads a/-b/c as a/(-(b/c))"
            raise InputError("it is unclear how far this minus reaches", sign.place, hint)
        return tree.Negation(node)

    def _product(self) -> Any:
        def factor() -> Any:
            return self._signed(self.factor, is_tight=self.peek(-1).kind == "/")

        return self.climb(self.operators, factor, self.as_expression, self.operators["+"][0])

    def exponent(self) -> Any:
        return self.nested(partial(self._signed, self.factor, is_tight=True))

    def reference(self, name: tree.Name) -> Any:
        return _TRUTHS.get(name.text) or self.nested(partial(self._applied, name))

    def _applied(self, name: tree.Name) -> Any:
        if self.accept("("):
            arguments = [] if self.next.kind == ")" else self.several(self.expression)
            self.expect(")")
            return self.scope.apply(name, arguments)
        if name.text in self.parameters:
            return tree.Name(f"#{self.parameters.index(name.text)}")
        return self.scope.apply(name, None)

    def program(self) -> Program:
        options = self.nested(lambda: self.several(self._sequence, "++"))
        return options[0] if len(options) == 1 else (Choice(tuple(options)),)

    def _sequence(self) -> Program:
        steps = [*self._statement()]
        while self.next.kind in ("name", "?", "{"):
            steps += self._statement()
        return tuple(steps)

    def _statement(self) -> Program:
        token, steps = self.next, Program()
        if self.accept("?"):
            steps = (Test(self.condition()),)
        elif token.kind == "{":
            steps = self._block()
        elif token.text == "if" and self.peek().kind == "(":
            self.take()
            self.expect("(")
            condition = self.condition()
            self.expect(")")
            then, otherwise = self._block(), self._block() if self.accept("else") else ()
            steps = (Choice(((Test(condition), *then), (Test(negated(condition)), *otherwise))),)
        elif self.peek().kind == "'":
            rates = tuple(self.several(self._rate))
            steps = (Flow(rates, self.condition() if self.accept("&") else TRUE, token.place),)
        elif self.peek().kind == ":=":
            name = self._variable()
            self.take()
            steps = (Assignment(name, None if self.accept("*") else self.expression()),)
        elif token.text in self.scope.symbols and self.scope.symbols[token.text].sort == "HP":
            steps = self.scope.body(self.name())
            self.scope.steps += programs.length(steps)
            limits.CASES.check(self.scope.steps, token.place, "the program is too long")
        else:
            raise self.unexpected("a program")
        self.accept(";")
        return steps

    def _block(self) -> Program:
        self.expect("{")
        body = self.program()
        self.expect("}")
        place = self.next.place
        return (Loop(body, place),) if self.accept("*") else body

    def _variable(self) -> tree.Name:
        token = self.name()
        self.scope.apply(token, None)
        if token.text not in self.scope.symbols or not self.scope.symbols[token.text].is_variable:
            cause = f"'{token.text}' is no program variable, so it cannot change"
            raise InputError(cause, token.place)
        return self.scope.renamed(token)

    def _rate(self) -> tuple[tree.Name, Expression]:
        name = self._variable()
        self.expect("'")
        if self.next.kind in ("'", ":="):
            what = "a second derivative" if self.next.kind == "'" else "assigning to a differential"
            raise InputError(f"{what} is not supported", name.place)
        self.expect("=")
        return name, self.expression()
