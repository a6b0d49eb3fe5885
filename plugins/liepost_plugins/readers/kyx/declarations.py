"""The names that an entry declares. A definition keeps its tokens until something uses it."""

from itertools import pairwise
from typing import NamedTuple

from liepost.plugin import InputError, Place, Token, name_lines
from liepost_plugins.readers.kyx.archive import Block, Cursor


class Symbol(NamedTuple):
    """A declared name, of sort 'Real', 'Bool', 'HP' or 'implicit'. Only a variable may change."""

    sort: str
    place: Place | None
    is_variable: bool = False
    parameters: tuple[str, ...] = ()
    body: list[Token] | None = None

    def meaning(self) -> object:
        texts = [text if kind in ("name", "number") else kind for kind, text, _ in self.body or ()]
        return self.sort, self.is_variable, self.parameters, texts


class Declarations:
    def __init__(self, blocks: list[Block], problem: list[Token]) -> None:
        self.symbols: dict[str, Symbol] = {}
        self.imported: set[str] = set()
        everything = [*(token for _, tokens in blocks for token in tokens), *problem]
        self.taken = {token.text for token in everything if token.kind == "name"}
        # Without a block of variables, KeYmaera X takes every other name for one.
        self.infers_variables = all(title != "ProgramVariables" for title, _ in blocks)
        for title, tokens in blocks:
            cursor = Cursor(tokens)
            while cursor.next.kind != "end":
                self._statement(cursor, title == "ProgramVariables")
        for token, after in pairwise(problem):
            if token.kind == "name" and after.kind in ("'", ":=") and not self.imports(token.text):
                self.symbols.setdefault(token.text, Symbol("Real", token.place, True))

    def imports(self, name: str) -> bool:
        return name in self.imported or "*" in self.imported

    def _statement(self, cursor: Cursor, of_variables: bool) -> None:
        if cursor.accept("import"):
            *path, end = _rest_of_statement(cursor)
            if [token.text for token in path[:4]] != ["kyx", ".", "math", "."]:
                raise InputError("only 'kyx.math' can be imported", end.place)
            self.imported |= {token.text for token in path[4:]}
            return
        is_implicit = cursor.accept("implicit")
        if cursor.next.text not in ("Real", "Bool", "HP"):
            raise cursor.unexpected("'Real', 'Bool' or 'HP'")
        sort = cursor.take().text
        heads = cursor.several(lambda: (cursor.name(), _parameters(cursor)))
        body = None
        if is_implicit:
            sort = "implicit"
            _rest_of_statement(cursor)
        elif not of_variables and cursor.accept({"Real": "=", "Bool": "<->", "HP": "::="}[sort]):
            body = _rest_of_statement(cursor, is_program=sort == "HP")
        else:
            cursor.expect(";")
        for head in heads:
            name, parameters = head
            own = body if head is heads[-1] else None
            symbol = Symbol(sort, name.place, of_variables and not parameters, parameters, own)
            first = self.symbols.setdefault(name.text, symbol)
            if first.meaning() != symbol.meaning():
                lines = name_lines([first.place, name.place])
                raise InputError(f"'{name.text}' is declared twice, in {lines}", name.place)


def _parameters(cursor: Cursor) -> tuple[str, ...]:
    def parameter() -> str:
        cursor.expect("Real")
        return cursor.take().text if cursor.next.kind == "name" else ""

    if not cursor.accept("(") or cursor.accept(")"):
        return ()
    names = cursor.several(parameter)
    if len(named := [name for name in names if name]) > len(set(named)):
        raise InputError("two parameters have the same name", cursor.next.place)
    cursor.expect(")")
    return tuple(names)


def _rest_of_statement(cursor: Cursor, is_program: bool = False) -> list[Token]:
    """Take the tokens up to a semicolon outside brackets. A program in braces may lack it."""
    tokens: list[Token] = []
    depth = 0
    while depth or not cursor.accept(";"):
        if is_program and not depth and cursor.next.text in ("Real", "Bool", "HP", ""):
            break
        if cursor.next.kind == "end":
            raise cursor.unexpected("a closing bracket" if depth > 0 else "';'")
        tokens.append(token := cursor.take())
        depth += (token.kind in ("(", "[", "{")) - (token.kind in (")", "]", "}"))
    return [*tokens, Token("end", "", cursor.peek(-1).place)]
