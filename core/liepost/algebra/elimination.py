"""Solving the equations that are linear in some variable, with a number as its coefficient."""

from collections import Counter
from collections.abc import Callable, Iterable

from liepost.algebra.polynomial import Polynomial

Choice = Callable[[list[str], Polynomial], str | None]


def solvable_for(equation: Polynomial) -> list[str]:
    """Return the variables that occur in one term only, and alone there."""
    occurrences = Counter(name for monomial in equation.terms for name in monomial)
    return [m[0] for m in equation.terms if len(m) == 1 and occurrences[m[0]] == 1]


def solved(equation: Polynomial, name: str) -> Polynomial:
    """Return the value that the equation gives to one of the variables that it is solvable for."""
    return Polynomial.variable(name) - equation / equation.terms[(name,)]


def eliminate(
    equations: Iterable[Polynomial], choose: Choice
) -> tuple[dict[str, Polynomial], list[Polynomial]]:
    """Return values for some variables in terms of the others, and the equations that remain.

    `choose` picks which of its solvable variables an equation gives, or None to keep it.
    """
    values: dict[str, Polynomial] = {}
    pending = sorted(equations, key=lambda p: (len(p.variables), p.degree))
    progress = True
    while progress:
        progress, rest = False, []
        for equation in pending:
            while (reduced := equation.substitute(values)) is not equation:
                equation = reduced
            candidates = solvable_for(equation)
            if candidates and (name := choose(candidates, equation)):
                values[name], progress = solved(equation, name), True
            elif equation:
                rest.append(equation)
        pending = rest
    for name in reversed(values):
        values[name] = values[name].substitute(values)
    return values, pending
