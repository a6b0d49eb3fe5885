"""Reactions, and the rate equations that they give by the law of mass action."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from liepost.errors import InputError, Place, name_lines
from liepost.language import tree
from liepost.language.declarations import independent_variables
from liepost.language.lie.leibniz import LeibnizParser
from liepost.language.statements import Model
from liepost.language.tokens import tokenize
from liepost.language.tree import Expression, Name, Number, bare_name

ARROWS = ("->", "<->")
_EXAMPLE = "write A + B -> C : k, or A <-> B : k1, k2, or S -> P : rate V*S/(K + S)"
_ONE = Number(1)
_EMPTY_SETS, _PHIS = ("Ø", "ø"), ("φ", "ϕ", "Φ")
# In 2E2F and 2E+2F the E starts a species. Only 1e3A, 2.5e3A and 1E-3A hold a power of ten.
_GLUED = re.compile(r"([\d.]+(?=E)|(?!1e)\d+)[eE]\+?\d+")


class Share(NamedTuple):
    """A species on one side of a reaction, with its stoichiometric coefficient."""

    coefficient: Expression
    species: Name


class Reaction(NamedTuple):
    reactants: list[Share]
    products: list[Share]
    rate: Expression
    place: Place
    constant: Expression | None = None


def read_reactions(parser: LeibnizParser) -> list[Reaction]:
    """Read the one-way steps of a line. Their rates follow the colon, from left to right."""
    place = parser.next.place
    steps, left = [], _side(parser)
    while parser.next.kind in ARROWS:
        arrow, right = parser.take().kind, _side(parser)
        steps += [(left, right), (right, left)][: 1 + (arrow == "<->")]
        left = right
    if not steps:
        raise parser.unexpected("'+' or '->'")
    if not parser.accept(":") or parser.next.kind == "end":
        raise InputError("this reaction has no rate", parser.next.place, _EXAMPLE)
    start = parser.next
    rates = parser.several(lambda: (_accept_rate(parser), parser.expression()))
    if len(steps) == 2 and steps[0] == steps[1][::-1] and [whole for whole, _ in rates] == [True]:
        steps.pop()  # One whole rate for both directions is the net rate.
    if len(rates) != len(steps):
        wanted = "one rate" if len(steps) == 1 else f"{len(steps)} rates, one for each direction"
        raise InputError(f"this reaction needs {wanted}", start.place, _EXAMPLE)
    return [
        Reaction(reactants, products, rate, place)
        if whole
        else Reaction(reactants, products, _mass_action(rate, reactants), place, rate)
        for (reactants, products), (whole, rate) in zip(steps, rates, strict=True)
    ]


def _accept_rate(parser: LeibnizParser) -> bool:
    """Take the word 'rate', unless an operator follows and makes it a constant's name."""
    if parser.next.text != "rate":
        return False
    kind = parser.peek().kind
    is_word = kind in ("name", "number", "(") or (kind == "-" and not parser.is_own("rate"))
    return is_word and parser.accept("rate")


def _side(parser: LeibnizParser) -> list[Share]:
    """Read one side of a reaction. It may be empty, or 0, or the sign of the empty set."""
    word, is_alone = parser.next.text, parser.peek().kind in (*ARROWS, ":", "end")
    is_zero = word == "0" or (word in _EMPTY_SETS and not parser.is_own(word))
    if (is_zero and is_alone) or parser.next.kind == "∅":
        parser.take()
        return []
    if parser.next.kind in (*ARROWS, ":"):
        return []
    return parser.several(lambda: _share(parser), "+")


def _split_coefficient(parser: LeibnizParser) -> None:
    """Cut the next token in two if it is a coefficient and the start of a species, as in 2E2F."""
    number, after = parser.next, parser.peek()
    if number.kind != "number" or not (glued := _GLUED.fullmatch(number.text)):
        return
    source, line, column, text = number.place
    is_tight = after.kind == "name" and after.place.column == column + len(number.text)
    if is_tight or after.kind in (*ARROWS, "+", ":"):
        rest = number.text[glued.end(1) :] + (after.text if is_tight else "")
        pieces = tokenize(" " * (column - 1 + glued.end(1)) + rest, source, line)[:-1]
        parser.next = number._replace(text=glued[1])
        parser.tokens[parser.position : parser.position + 1 + is_tight] = [
            parser.next,
            *(piece._replace(place=piece.place._replace(text=text)) for piece in pieces),
        ]


def _share(parser: LeibnizParser) -> Share:
    """Read a species with its coefficient, as in 'A', '2 A', '2*A', 'f Y' or '1/2 O2'."""
    factors: list[Expression] = []
    _split_coefficient(parser)
    while parser.next.kind in ("number", "(") or (
        parser.next.kind == "name" and parser.peek().kind in ("name", "*", "/")
    ):
        start = parser.next
        factors.append(parser.as_expression(parser.factor(), start))
        if parser.accept("/"):
            _split_coefficient(parser)
            factors.append(tree.Reciprocal(parser.as_expression(parser.factor(), start)))
        parser.accept("*")
    coefficient = tree.Product(tuple(factors)) if len(factors) > 1 else (*factors, _ONE)[0]
    return Share(coefficient, parser.name())


def _is_one(node: Expression) -> bool:
    return isinstance(node, Number) and node.value == 1


def _mass_action(constant: Expression, reactants: list[Share]) -> Expression:
    """Return the constant times each reactant to the power of its coefficient."""
    powers = [s if _is_one(k) else tree.Power(s, k, s.place) for k, s in reactants]
    return tree.Product((constant, *powers)) if powers else constant


def _factors(node: Expression) -> Iterator[str]:
    """Yield the names that multiply some term of a formula."""
    match node:
        case Name() | tree.Expanded():
            yield from tree.texts(node)
        case tree.Power(base):
            yield from _factors(base)
        case tree.Product(parts) | tree.Sum(parts):
            for part in parts:
                yield from _factors(part)


def _note_surprises(model: Model, reactions: list[Reaction]) -> None:
    """Note where a rate constant looks like a whole rate, or a species like the empty set."""
    values = model.equated() | model.definitions
    doubled = []
    for reactants, _, _, place, constant in reactions:
        factors = _factors(values.get(bare_name(constant) or "", constant)) if constant else ()
        if any(name == species.text for name in factors for _, species in reactants):
            doubled.append(place)
    if doubled:
        model.notes.append(
            f"mass action multiplies the constant of {name_lines(doubled)} by a reactant that it "
            "already holds; for a whole rate, write 'rate' after the colon"
        )
    alone = {s[0].species.text for r in reactions for s in (r.reactants, r.products) if len(s) == 1}
    model.notes += (f"{phi} is a species; for nothing, write 0" for phi in _PHIS if phi in alone)


def add_rate_equations(model: Model, reactions: list[Reaction]) -> None:
    """Add an equation for each species, except those that have their own value."""
    _note_surprises(model, reactions)
    fixed = model.equated().keys() - {name.text for name in model.functions}
    fixed.update(model.definitions, model.constant_names(), (name.text for name in model.inputs))
    changes: dict[str, list[Expression]] = {}
    places: dict[str, Place | None] = {}
    for reactants, products, rate, _, _ in reactions:
        for side in (reactants, products):
            for coefficient, species in side:
                term = rate if _is_one(coefficient) else tree.Product((coefficient, rate))
                term = tree.Negation(term) if side is reactants else term
                changes.setdefault(species.text, []).append(term)
                places.setdefault(species.text, species.place)
    # A prime is by the first variable, which in u(x, t) is not the time.
    is_time_later = "t" in independent_variables(model)[1:]
    for name, terms in changes.items():
        if name not in fixed:
            left: Expression = Name(name, 1, places[name])
            if is_time_later:
                left = tree.Call(Name("diff"), (Name(name, 0, places[name]), Name("t")))
            model.equations.append(tree.Comparison(left, "=", tree.Sum(tuple(terms)), places[name]))
    if held := [name for name in changes if name in fixed]:
        model.notes.append(f"the reactions do not change what has its own value: {', '.join(held)}")
