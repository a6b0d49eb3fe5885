"""Solving conditions on initial values for as many variables as possible."""

from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple

from liepost.algebra.elimination import eliminate, solvable_for, solved
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.table import Atoms


class Step(NamedTuple):
    variable: str
    equation: Polynomial


def inverted(equation: Polynomial, atoms: Atoms) -> Polynomial:
    """Rewrite exp(p) = c as p = log(c), and log(p) = c as p = exp(c), if c is a number."""
    name = min(equation.variables) if len(equation.variables) == equation.degree == 1 else ""
    if name not in atoms or not (inverse := atoms[name].row.inverse) or not atoms.leaves([name]):
        return equation
    return atoms[name].argument - atoms.apply(inverse, solved(equation, name))


def _beside_atoms(
    equations: list[Polynomial], atoms: Atoms, order: Grevlex
) -> dict[str, Polynomial]:
    """Solve for variables outside the atoms, such that no value holds a solved variable."""
    found: dict[str, Polynomial] = {}
    used: set[str] = set()
    for written in equations:
        leaves = atoms.leaves(written.variables)
        for equation in () if leaves & found.keys() else (written, atoms.numerator(written)):
            inside = atoms.leaves(atoms.within(equation.variables))
            names = {v for v in solvable_for(equation) if v not in atoms} - inside
            if names and (name := max(names, key=order.rank)) not in used:
                found[name] = solved(equation, name)
                used |= leaves
            if names:
                break
    return found


def solve_through_atoms(
    equations: Iterable[Polynomial], atoms: Atoms, order: Grevlex
) -> tuple[dict[str, Polynomial], list[Polynomial]]:
    """Return values for ordinary variables, and the equations that remain."""
    values: dict[str, Polynomial] = {}
    pending = list(equations)
    while True:
        pending = [inverted(p, atoms) for p in pending] if atoms else pending
        with_atoms = [p for p in pending if atoms and not atoms.keys().isdisjoint(p.variables)]
        plain = [p for p in pending if not atoms or atoms.keys().isdisjoint(p.variables)]
        found, rest = eliminate(plain, lambda names, _: max(names, key=order.rank))
        found = found or _beside_atoms(with_atoms, atoms, order)
        if not found:
            return values, rest + with_atoms
        values = {name: atoms.substitute(value, found) for name, value in values.items()} | found
        pending = list(filter(None, (atoms.substitute(p, found) for p in rest + with_atoms)))


def tower(equations: Iterable[Polynomial], order: Grevlex) -> list[Step] | None:
    """Order the equations so that each determines one new variable, if that is possible."""
    rows = list(equations)
    degrees = [{v: max(m.count(v) for m in p.terms) for v in p.variables} for p in rows]
    users: dict[str, set[int]] = {}
    for i, own in enumerate(degrees):
        for name in own:
            users.setdefault(name, set()).add(i)
    rank = {name: k for k, name in enumerate(order.descending(users))}

    def option(name: str) -> tuple[int, int, int, int, str]:
        """Rank a variable, so that each equation is solved for its easiest one if possible."""
        (i,) = users[name]
        return degrees[i][name] - min(degrees[i].values()), -len(degrees[i]), rank[name], i, name

    options, steps = sorted(option(v) for v in users if len(users[v]) == 1), []
    while options:
        *_, i, variable = heappop(options)
        if users[variable]:
            steps.append(Step(variable, rows[i]))
            for name in degrees[i]:
                users[name].remove(i)
                if len(users[name]) == 1:
                    heappush(options, option(name))
    return steps[::-1] if len(steps) == len(rows) else None
