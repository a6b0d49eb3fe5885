"""A first integral must keep its value across each jump, where the jump's condition holds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import filterfalse
from math import prod

from liepost import tuning
from liepost.algebra.conditions import (
    FALSE,
    Condition,
    Constraint,
    Junction,
    all_of,
    cases,
    conjuncts,
    equations_in,
    mapped,
)
from liepost.algebra.elimination import eliminate
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.table import Atoms
from liepost.dynamics.solved import Dynamics
from liepost.errors import UndefinedError
from liepost.questions.laws.completeness import Obligation


def _count(condition: Condition) -> int:
    """Count the cases of the condition, without listing them."""
    if isinstance(condition, Constraint):
        return 1
    return (prod if condition.operator == "and" else sum)(map(_count, condition.parts))


def _alternatives(guard: Condition) -> list[tuple[list[Polynomial], Condition]]:
    """Return sets of equations of which one holds at the jump, each with its condition."""
    if _count(guard) > tuning.LAWS_GUARD_CASES:
        return [(equations_in(c for c in conjuncts(guard) if isinstance(c, Constraint)), guard)]
    groups = defaultdict(list)
    for case in cases(guard):
        if all(c.truth is not False for c in case):
            groups[tuple(equations_in(case))].append(all_of(case))
    return [(list(equations), Junction("or", tuple(parts))) for equations, parts in groups.items()]


def _change(atoms: Atoms, element: Polynomial, values: dict[str, Polynomial], j: int) -> Polynomial:
    holding = (a for a in atoms.keys() & element.variables if atoms.leaves([a]) & values.keys())
    stays = {*values, *holding}.isdisjoint
    part = Polynomial({m: element.terms[m] for m in filterfalse(stays, element.terms)})
    try:
        return atoms.substitute(part, values) - part
    except UndefinedError:
        # A new variable keeps this element out of every law.
        return Polynomial.variable(f"#undefined {j}")


def jump_obligations(dynamics: Dynamics, elements: Sequence[Polynomial]) -> Iterator[Obligation]:
    """Yield the changes of the elements at each jump, reduced by its condition's equations."""
    atoms, holders = dynamics.atoms, defaultdict(list)
    for j, element in enumerate(elements if dynamics.jumps else ()):
        for name in atoms.leaves(element.variables):
            holders[name].append(j)

    def choose(names: list[str], equation: Polynomial) -> str | None:
        inside = dynamics.system.inside_atoms(equation)
        plain = (v for v in names if v not in atoms and v not in inside)
        return max(plain, key=dynamics.order.rank, default=None)

    domain = mapped(dynamics.system.domain, dynamics.jets.normal)
    for guard, assignments, _ in dynamics.jumps:
        touched = sorted({j for name in assignments for j in holders[name]})
        changes = [_change(atoms, elements[j], assignments, j) for j in touched]
        for equations, condition in _alternatives(guard) if any(changes) else ():
            values, rest = eliminate(equations, choose)
            try:
                # The jump happens only if its result lies in the domain.
                landing = mapped(domain, partial(atoms.substitute, values=assignments))
                condition = all_of([condition, landing])
                condition = mapped(condition, partial(atoms.substitute, values=values))
                reduced = [atoms.substitute(p, values) for p in changes]
            except UndefinedError:
                values, rest, reduced, condition = {}, equations, changes, FALSE
            reduced = dynamics.ideal(rest).remainders(reduced)
            polynomials = {j: p for j, p in zip(touched, reduced, strict=True) if p}
            yield Obligation(polynomials, condition, values)
