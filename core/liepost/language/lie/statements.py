"""The reader and the writer of `.lie` text.

No word is reserved. A keyword is one only where it cannot be a name, and notation such as dx/dt
gives way to the model's own names.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

from liepost import limits, tuning
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.decoding import split_lines
from liepost.language.infix import Item
from liepost.language.lie.definitions import define, take_definitions, would_be_equations
from liepost.language.lie.leibniz import LeibnizParser
from liepost.language.lie.own_names import own_names, respell
from liepost.language.lie.plain_lines import PlainLines
from liepost.language.lie.reactions import ARROWS, Reaction, add_rate_equations, read_reactions
from liepost.language.lie.signatures import take_macros
from liepost.language.parser import CONNECTIVES, RELATIONS, Parser
from liepost.language.printer import write
from liepost.language.statements import Model, When
from liepost.language.tokens import Token, tokenize
from liepost.language.tree import Comparison, Expression, Name, Node
from liepost.language.variants import may_vary

Piece = Node | str
_CONDITIONS = ("assume", "domain", "unsafe")
_DECLARATIONS = (
    "independent", "constants", "functions", "ranking", "inputs", "arbitrary", "complex", "define",
    "parameters",
)  # fmt: skip
KEYWORDS = (*_DECLARATIONS, *_CONDITIONS, "when")
_OPERATORS = frozenset((*"+-*/^,∈", ":=", *RELATIONS, *ARROWS, *CONNECTIVES))


@limits.room()
def read_lie(text: str, source: str) -> Model:
    """Return the model that a `.lie` text states."""
    lines = split_lines(text)
    asked: set[str] = set()

    def is_not_own(word: str) -> bool:
        asked.add(word)
        return False

    # The model's own names are known only at the end. Rarely, one of them was taken for notation.
    model, reactions = _read_lines(lines, source, is_not_own)
    if asked and any(map(is_own := own_words(own_names(model, reactions)), asked)):
        model, reactions = _read_lines(lines, source, is_own)
    if not text.isascii() and any(may_vary(line.partition("#")[0]) for line in lines):
        respell(model, reactions)
    if reactions:
        add_rate_equations(model, reactions)
    take_macros(model)
    take_definitions(model)
    return model


def own_words(names: Iterable[str]) -> Callable[[str], bool]:
    """Return a test of whether a word is one of the names, or one of them with a subscript."""
    known = set(names) - {""}
    return lambda word: word in known or word.rpartition("_")[0] in known


def _unwrapped(
    tokens: list[Token], lines: Iterator[tuple[int, str]], source: str
) -> tuple[list[Token], bool]:
    """Join lines while they end in an operator or inside brackets. Tell if there is an arrow."""
    latest, depth, is_reaction = tokens, 0, False
    while len(tokens) > 1:
        kinds = [token.kind for token in latest]
        depth += kinds.count("(") + kinds.count("[") - kinds.count(")") - kinds.count("]")
        is_reaction = is_reaction or "->" in kinds or "<->" in kinds
        kind, text, _ = tokens[-2]
        goes_on = kind in _OPERATORS or text in _OPERATORS or (is_reaction and kind == ":")
        if not (goes_on or depth > 0) or (following := next(lines, None)) is None:
            break
        if len(latest := tokenize(following[1], source, following[0])) > 1:
            tokens[-1:] = latest
    return tokens, is_reaction


def _read_lines(
    lines: list[str], source: str, is_own: Callable[[str], bool]
) -> tuple[Model, list[Reaction]]:
    """Return the model as its lines state it, and apart from it the reactions."""
    model, reactions = Model(source), list[Reaction]()
    is_long = sum(map(len, lines)) >= tuning.LANGUAGE_LONG_FILE
    plain = PlainLines(source, KEYWORDS) if is_long else None
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        if plain and (equation := plain.equation(line, number)):
            model.equations.append(equation)
            continue
        if plain and (value := plain.named_value(line, number)):
            model.constants.append(value)
            continue
        tokens, is_reaction = _unwrapped(tokenize(line, source, number), numbered, source)
        parser = LeibnizParser(tokens, is_own)
        if is_reaction:
            reactions += parser.whole(partial(read_reactions, parser))
        elif parser.next.kind != "end":
            parser.whole(partial(_read_statement, parser, model))
    return model, reactions


def _keyword(parser: Parser) -> str | None:
    """Take the keyword that starts a statement. In an equation for that word, it is a name."""
    word = parser.next.text
    if word in _CONDITIONS:
        rest = [token.text for token in parser.tokens[1:5]]
        found = parser.peek().kind not in ("primes", "=") and rest != ["(", "0", ")", "="]
    elif word == "when":
        found = any(token.kind in (":", ":=") for token in parser.tokens)
    else:
        found = word in _DECLARATIONS and parser.peek().kind in ("name", "number", "end")
    return parser.take().text if found else None


def _read_statement(parser: Parser, model: Model) -> None:
    match _keyword(parser):
        case "independent" | "functions" | "inputs" | "complex" as keyword:
            getattr(model, keyword).extend(parser.several(parser.name))
        case "ranking":
            model.ranking += parser.several(parser.name, ">")
        case "arbitrary":
            model.arbitrary += parser.several(lambda: _read_signature(parser))
        case "constants" | "parameters":
            model.constants += _listed(parser, lambda: _read_constant(parser))
        case "define":
            name = parser.name()
            parser.expect("=")
            define(model, name, parser.expression())
        case "assume":
            model.assumptions += _listed(parser, parser.formula)
        case "domain":
            model.domain += _listed(parser, parser.formula)
        case "unsafe":
            model.unsafe.append(parser.formula())
        case "when":
            model.jumps.append(_read_jump(parser))
        case _:
            model.equations += chain(*_listed(parser, lambda: _read_equations(parser)))


def _listed(parser: Parser, rule: Callable[[], Item]) -> list[Item]:
    """Read items with commas between them, but refuse a decimal comma, as in x(0) = 1,5."""
    items = [rule()]
    while (comma := parser.next).kind == ",":
        kind, _, place = parser.peek()
        is_tight = place.column == comma.place.column + 1
        if kind == "number" and (is_tight or parser.peek(2).kind == "end"):
            raise parser.unexpected("the end of the line")
        parser.take()
        items.append(rule())
    return items


def _read_constant(parser: Parser) -> tuple[Name, Expression | None]:
    return parser.name(), parser.expression() if parser.accept("=") else None


def _read_signature(parser: Parser) -> tuple[Name, tuple[Name, ...]]:
    name = parser.name()
    if not parser.accept("("):
        hint = f"name them, as in 'arbitrary {name.text}(u)'"
        raise InputError(f"'{name.text}' has no arguments", name.place, hint)
    parameters = parser.several(parser.name)
    parser.expect(")")
    if len({p.text for p in parameters}) < len(parameters):
        raise InputError(f"two arguments of '{name.text}' have the same name", name.place)
    return name, tuple(parameters)


def _read_jump(parser: Parser) -> When:
    def assignment() -> tuple[Name, Expression]:
        name = parser.primed(parser.name())
        if not parser.accept(":="):
            hint = f"write an assignment as {write(name)} := ..."
            raise InputError("expected ':='", parser.next.place, hint)
        return name, parser.expression()

    place, condition = parser.tokens[0].place, parser.formula()
    parser.expect(":")
    assignments = parser.several(assignment) if parser.next.kind != "end" else []
    return When(condition, tuple(assignments), place)


def _read_equations(parser: Parser) -> list[Comparison]:
    """Read one equation, or a chain of data such as x(0) = y(0) = 1."""
    first, second = parser.next, parser.peek()
    if first.kind == second.kind == "name" and second.text != "in":
        from difflib import get_close_matches

        for keyword in get_close_matches(first.text.lower(), KEYWORDS, n=1):
            if keyword == first.text:
                hint = "write when h = 0: v := -v"
                raise InputError("this jump has no assignment", first.place, hint)
            raise InputError(f"unknown statement '{first.text}'", first.place, f"write '{keyword}'")
    left = parser.expression()
    if parser.next.kind in ("<", "<=", ">", ">=", "!=") or parser.is_at_interval():
        hint = "start the line with 'assume', 'domain' or 'unsafe'"
        raise InputError("an inequality cannot stand alone", parser.next.place, hint)
    if parser.next.kind == ":=":
        hint = "write a definition with '=', or start a jump with 'when CONDITION:'"
        raise InputError("an assignment cannot stand alone", parser.next.place, hint)
    parser.expect("=")
    sides = [left, parser.expression()]
    while all(isinstance(side, tree.Call) for side in sides) and parser.accept("="):
        sides.append(parser.expression())
    return [Comparison(side, "=", sides[-1], first.place) for side in sides[:-1]]


def _joined(items: Iterable[list[Piece]], separator: str = ", ") -> list[Piece]:
    return [piece for item in items for piece in (separator, *item)][1:]


def write_row(row: Iterable[Piece]) -> str:
    return "".join(piece if isinstance(piece, str) else write(piece) for piece in row)


def rows_of(model: Model) -> Iterator[Sequence[Piece]]:
    """Yield the lines of a model's text, each as its words and trees."""
    yield from ([f"# {' '.join(note.split())}"] for note in model.notes)
    yield from (["# unsafe at once: ", start] for start in model.unsafe_starts)
    unknown = [name for name, value in model.constants if value is None]
    for keyword, items, separator in (
        ("independent", model.independent, ", "),
        ("functions", model.functions, ", "),
        ("complex", model.complex, ", "),
        ("inputs", model.inputs, ", "),
        ("arbitrary", [tree.Call(*signature) for signature in model.arbitrary], ", "),
        ("ranking", model.ranking, " > "),
        ("constants", unknown, ", "),
    ):
        if items:
            yield [f"{keyword} ", *_joined(([item] for item in items), separator)]
    yield from (("constants ", Comparison(c, "=", value)) for c, value in model.constants if value)
    unclear = would_be_equations(model, model.definitions) if model.definitions else set()
    for name, value in model.definitions.items():
        yield ["define " if name in unclear else "", Comparison(Name(name), "=", value)]
    yield from ([equation] for equation in model.equations)
    for jump in model.jumps:
        assignments = _joined([name, " := ", value] for name, value in jump.assignments)
        yield ["when ", jump.condition, ": " if assignments else ":", *assignments]
    conditions = {"assume": model.assumptions, "domain": model.domain, "unsafe": model.unsafe}
    for keyword, formulas in conditions.items():
        yield from ([f"{keyword} ", formula] for formula in formulas)


@limits.room()
def write_lie(model: Model) -> str:
    """Return text that reads back as the same system."""
    return "\n".join(map(write_row, rows_of(model))) + "\n"
