"""A short cut through long files: lines such as x' = -2*x*(y + z/2) and x(0) = 1 skip the parser.

Generated models consist of little else. One regular expression accepts such a line, and its terms
go straight into a polynomial. Every other line, and so every error, is left to the parser.
"""

import re
from functools import cache

from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, ratio
from liepost.errors import Place
from liepost.language.parser import CONNECTIVES
from liepost.language.tokens import read_number
from liepost.language.tree import Call, Comparison, Expanded, Expression, Name, Number

# The bounds keep every term far inside the size limits.
_NAME = r"[A-Za-z]\w*+"
_NUMBER = r"\d{1,40}+(?:\.\d{1,40}+)?+(?:[eE][-+]?\d\d?+)?+"
_DIVISOR = r"(?:/[1-9]\d{0,40}+)?+"
_FACTOR = rf"(?:{_NAME}(?:\^[1-9])?+|{_NUMBER}){_DIVISOR}"
_BRACKET = r"\(([^()]++)\)(?:\^([1-9]))?+"
_MOST_TERMS = 1000
_ORIGIN = (Number(0),)
# A named tuple's own constructor would take a third of the time.
_new = tuple.__new__
Terms = list[tuple[Monomial, Scalar]]


def _term(factor: str) -> str:
    return rf"{factor}(?: ?\* ?{factor}){{0,20}}+"


def _sum(factor: str) -> str:
    return rf"-?{_term(factor)}(?: *[-+] *{_term(factor)})*+"


class PlainLines:
    def __init__(self, source: str, keywords: tuple[str, ...]) -> None:
        self.source, self._special = source, {*CONNECTIVES, *keywords}
        factor = rf"(?:{_FACTOR}|\({_sum(_FACTOR)}\)(?:\^[1-9])?+{_DIVISOR})"
        line = rf"({_NAME})('{{1,3}}|\(0\)) *= *({_sum(factor)}) *+;? *"
        self._match = re.compile(line, re.ASCII).fullmatch
        self._terms = re.compile(rf"-?{_term(factor)}", re.ASCII).findall
        self._value = re.compile(rf"constants ({_NAME}) *= *({_NUMBER}{_DIVISOR}) *+;? *", re.ASCII)
        self._bracket = re.compile(_BRACKET)
        self._term, self._number = cache(self._read_term), cache(_product)
        self._constant = cache(lambda text: Number(self._read_term(text)[1]))

    def equation(self, line: str, number: int) -> Comparison | None:
        """Read a plain equation. Return None for any other line."""
        match = self._match(line)
        if match is None or match[1] in self._special:
            return None
        name, mark, text = match.groups()
        right: Expression
        if text.replace(".", "").isdigit():
            right = self._constant(text)
        elif (polynomial := self._polynomial(text.replace(" ", ""))) is not None:
            right = _new(Expanded, (polynomial, text))
        else:
            return None
        place = _new(Place, (self.source, number, 1, line))
        left: Expression = _new(Name, (name, mark.count("'"), place))
        if mark == "(0)":
            left = _new(Call, (left, _ORIGIN))
        return _new(Comparison, (left, "=", right, place))

    def named_value(self, line: str, number: int) -> tuple[Name, Expression] | None:
        """Read a line such as 'constants k = 1/2'. Return None for any other."""
        match = self._value.fullmatch(line)
        if match is None or match[1] in CONNECTIVES:
            return None
        place = _new(Place, (self.source, number, match.start(1) + 1, line))
        return _new(Name, (match[1], 0, place)), self._constant(match[2])

    def _polynomial(self, text: str) -> Polynomial | None:
        """Expand the text. Return None if a term cancels, whose names must still be checked."""
        if "(" not in text:
            pairs = list(map(self._term, self._terms(text)))
        else:
            parts = list(map(self._multiplied_out, self._terms(text)))
            if not all(parts):
                return None
            pairs = [pair for part in parts for pair in part]
        terms = dict(pairs)
        if len(terms) == len(pairs) and all(terms.values()):
            return Polynomial(terms)
        total = Polynomial.sum(Polynomial({m: c}) for m, c in pairs)
        return total if len(total) == len(terms) else None

    def _multiplied_out(self, text: str) -> Terms:
        """Return the terms of a product with brackets, or none if they would be many."""
        terms = [self._term(self._bracket.sub("1", text))]
        for inside, exponent in self._bracket.findall(text):
            factor = list(map(self._term, self._terms(inside)))
            for _ in range(int(exponent or 1)):
                if len(terms) * len(factor) > _MOST_TERMS or len(terms[0][0]) > _MOST_TERMS:
                    return []
                terms = [
                    (tuple(sorted(m + n)), c if d == 1 else _times(c, d))
                    for m, c in terms
                    for n, d in factor
                ]
        return terms

    def _read_term(self, text: str) -> tuple[Monomial, Scalar]:
        names: list[str] = []
        numbers = ["-1"] if text[0] == "-" else []
        for factor in text.lstrip("-").split("*"):
            if factor.isidentifier():
                names.append(factor)
            elif factor[0].isdigit():
                numbers.append(factor)
            else:
                power, _, divisor = factor.partition("/")
                name, _, exponent = power.partition("^")
                names += [name] * int(exponent or 1)
                numbers.append(f"1/{divisor or 1}")
        names.sort()
        return tuple(names), self._number(*numbers)


def _times(first: Scalar, second: Scalar) -> Scalar:
    product = -first if second == -1 else first * second
    return product.numerator if product.denominator == 1 else product


def _product(*numbers: str) -> Scalar:
    top: Scalar = 1
    bottom = 1
    for number in numbers:
        digits, _, divisor = number.partition("/")
        top, bottom = top * read_number(digits), bottom * int(divisor or 1)
    return ratio(top.numerator, top.denominator * bottom)
