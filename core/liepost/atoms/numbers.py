"""Atoms that are plain numbers, such as sin(1), and the signs that their enclosures show."""

from collections.abc import Sequence

from liepost.algebra.balls import Ball, certain_sign
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.roots import sign
from liepost.atoms.table import Atoms


def is_number(name: str, atoms: Atoms) -> bool:
    is_arbitrary = any(atoms[a].kind == "arbitrary" for a in atoms.within([name]))
    return not (atoms.leaves([name]) or is_arbitrary)


def enclosed_signs(
    polynomials: Sequence[Polynomial], atoms: Atoms, backend: Backend
) -> list[int | None]:
    """1 or -1 for each number, such as sin(1) - 1, whose enclosure shows its sign."""
    names = atoms.within(variables_of(polynomials)) if atoms else ()
    numbers = {a for a in names if is_number(a, atoms)}
    if not numbers or (balls := backend.balls) is None:
        return [sign(p.constant_term) or None if p.is_constant else None for p in polynomials]
    with balls.precision():
        point: dict[str, Ball] = {}
        atoms.enclose(numbers, point, balls)
        return [
            certain_sign(p.evaluate(point, balls.number)) or None
            if p.variables <= numbers
            else None
            for p in polynomials
        ]
