"""Gives meaning to the names in a polynomial that a reader has already expanded.

In a large network nearly all are functions, or rate constants with a value. Those numbers are
multiplied in directly, and each product of two is computed once.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from liepost.algebra import sizes
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.errors import InputError
from liepost.language import tree

if TYPE_CHECKING:
    from liepost.translate.translation import Translator


class NamedNumbers:
    """The values of the names that stand for numbers, and their products with coefficients."""

    def __init__(self) -> None:
        self._numbers: dict[str, Scalar | None] = {}
        self._multiples: dict[tuple[Scalar, str], Scalar] = {}

    def put_into(self, p: Polynomial, translator: Translator) -> Polynomial:
        position, numbers, multiples = translator.symbols.position, self._numbers, self._multiples
        named = {v: None for m in p.terms for v in m if v not in position}
        if not named:
            return p
        for name in named:
            if name not in numbers:
                numbers[name] = _number(name, translator)
        if any(numbers[name] is None for name in named):
            return translator.value(tree.of_terms(p.terms.items(), tree.Name))
        terms: dict[Monomial, Scalar] = {}
        for monomial, c in p.terms.items():
            for name in monomial:
                if name in named:
                    if (key := (c, name)) not in multiples:
                        multiples[key] = c * (numbers[name] or 0)
                    c = multiples[key]
            rest = tuple([name for name in monomial if name not in named])
            terms[rest] = terms[rest] + c if rest in terms else c
        return Polynomial.tidied(terms)


def _number(name: str, translator: Translator) -> Scalar | None:
    """Return the short number that a name stands for with no side condition, or None."""
    if isinstance(number := translator.values.get(name), tree.Number):
        return None if sizes.is_long(number.value) else number.value
    try:
        with translator.apart() as scope:
            value = translator.value(tree.Name(name))
    except InputError as error:
        # A polynomial keeps no places, so the column is looked up.
        place = translator.place
        found = place and re.search(rf"\b{re.escape(name)}\b", place.text)
        if not place or not found or error.place not in (None, place):
            raise
        place = place._replace(column=found.start() + 1)
        raise type(error)(error.cause, place, error.hint) from None
    is_plain = value.is_constant and not (scope.is_partial or sizes.is_large(value))
    return value.constant_term if is_plain else None
