"""Judges whether a witness is an initial state of the model as written. It imports no liepost."""

import re
from decimal import Decimal
from fractions import Fraction

from oracle import Point, UndefinedError, real
from sweep import WrongVerdictError

from crossed.model import names_in

_EXACT = Fraction(1, 10**50)


def _comparisons(lines):
    """Yield (left, relation, right) for all that the lines say of time 0."""
    for line in lines:
        if not line.startswith(("when ", "unsafe ")):
            text = re.sub(r"^(assume|domain|constants) |(?<=[\w'])\(0\)(?= =)", "", line)
            parts = re.split(r" (=|<=|>=) ", text)
            yield from zip(parts[::2], parts[1::2], parts[2::2], strict=False)


def judge_start(lines, state):
    """Raise unless the state meets each line: to 50 digits, or to those of an `about` value."""
    values, errors = {"t": Fraction(0)}, {}
    for name, text in state.items():
        key = name.replace("'", "_prime")
        if text.startswith("about "):
            number = Decimal(text.removeprefix("about "))
            values[key], errors[key] = Fraction(number), Fraction(10) ** number.as_tuple().exponent
        else:
            values[key] = Point().value(text)
    for left, relation, right in _comparisons(lines):
        gap = f"{left} - ({right})"
        if not {*names_in(gap)} <= {*state, "t"}:
            continue
        try:
            value = real(Point(values).value(gap))
            moved = (
                Point(values | {k: values[k] + error}).value(gap) for k, error in errors.items()
            )
            slack = real(_EXACT) + sum(abs(real(other) - value) for other in moved)
        except UndefinedError:
            raise WrongVerdictError(f"witness: {gap} is undefined at {state}") from None
        if {"=": abs(value), "<=": value, ">=": -value}[relation] > slack:
            raise WrongVerdictError(f"witness: {state} does not meet {left} {relation} {right}")
