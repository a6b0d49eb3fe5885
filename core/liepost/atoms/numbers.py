"""Atoms that are plain numbers, such as sin(1), and the signs that their enclosures show."""

from collections.abc import Sequence

from liepost.algebra.balls import certain_sign
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.algebra.roots import sign
from liepost.atoms.enclosures import BallPoint
from liepost.atoms.table import Atoms


def is_number(name: str, atoms: Atoms) -> bool:
    """Tell whether the variable is an atom that holds no variable and no arbitrary function."""
    return not (atoms.leaves([name]) or atoms.unspecified(atoms.within([name])))


def enclosed_signs(
    polynomials: Sequence[Polynomial], atoms: Atoms, backend: Backend
) -> list[int | None]:
    """Return 1 or -1 for each number, such as sin(1) - 1, whose enclosure shows its sign."""
    names = atoms.within(variables_of(polynomials)) if atoms else ()
    numbers = {a for a in names if is_number(a, atoms)}
    if not numbers or (balls := backend.balls) is None:
        return [sign(p.constant_term) or None if p.is_constant else None for p in polynomials]
    point = BallPoint(atoms, balls)
    with balls.precision():
        return [
            certain_sign(point.value(p)) if p.variables <= numbers else None for p in polynomials
        ]
