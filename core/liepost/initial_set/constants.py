"""The coefficients of laws: polynomials in the constants, on the locus that the model assumes."""

from math import prod

from liepost import tuning
from liepost.algebra.conditions import equations_in
from liepost.algebra.loci import Locus
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.identities import are_all_relations_known, identities
from liepost.atoms.relations import without_shifts
from liepost.dynamics.solved import Dynamics
from liepost.language.notes import assuming


class Constants:
    """The constants and their atoms, less those that depend on one in `bound`."""

    def __init__(self, dynamics: Dynamics, bound: frozenset[str] = frozenset()) -> None:
        self.dynamics, self.bound = dynamics, bound
        self._known = {name: name not in bound for name in dynamics.symbols.constants}

    def __contains__(self, name: object) -> bool:
        assert isinstance(name, str)
        if (found := self._known.get(name)) is None:
            atom = self.dynamics.atoms.get(name)
            found = self._known[name] = atom is not None and all(v in self for v in atom.inputs)
        return found


def algebraic_numbers(dynamics: Dynamics) -> list[str]:
    """Return the roots of numbers in the equations and the question, such as sqrt(2)."""
    roots = dynamics.atoms.radicals(dynamics.flow_atoms)
    return [name for name, root in roots.items() if root.radicand.is_constant]


def coefficient_identities(dynamics: Dynamics) -> list[Polynomial]:
    """Return the identities of the constant atoms, such as sin(a)^2 + cos(a)^2 - 1.

    Those of reciprocals are left out, since they are cleared like any denominator.
    """
    atoms = dynamics.atoms
    shifts = without_shifts(atoms, dynamics.flow_atoms, Constants(dynamics))
    names = [*dynamics.flow_atoms, *variables_of(shifts.values())]
    found = identities(atoms, filter(dynamics.notation.is_constant, names))
    return [p for p in found if atoms.numerator(p)]


def with_identities(dynamics: Dynamics, locus: Locus) -> Locus | None:
    """Return the locus cut down by the coefficients' identities, if that leaves one new piece."""
    known, atoms = coefficient_identities(dynamics), dynamics.atoms
    if not any(locus.reduce(known)):
        return None
    narrow = Locus([*locus.conditions, *known], locus.order, locus.backend)
    names = variables_of(known)
    # Every relation of analytic functions together generates a prime ideal.
    is_prime = all(map(atoms.is_transcendental, names)) and are_all_relations_known(atoms, names)
    return narrow if (is_prime and not locus.conditions) or narrow.is_irreducible else None


def assumed_equations(dynamics: Dynamics) -> list[Polynomial]:
    return equations_in(dynamics.system.assumed)


def used_equations(dynamics: Dynamics, locus: Locus) -> list[str]:
    """Return a note that states the assumed equations between constants that the locus uses."""
    several = [p for p in assumed_equations(dynamics) if len(p.variables) > 1]
    used = [dynamics.notation.equation(p) for p in several if not any(locus.reduce([p]))]
    return [assuming(", ".join(used))] if used else []


def assumed_locus(dynamics: Dynamics) -> Locus:
    """Return the locus on which the assumed equations and those of algebraic numbers hold.

    Coefficients must form a field, so equations that would split the locus are left out.
    """
    locus, numbers = Locus([], dynamics.order, dynamics.backend), algebraic_numbers(dynamics)
    are_few = prod(dynamics.atoms[a].root_index for a in numbers) <= tuning.LAWS_ALGEBRAIC_DEGREE
    if numbers and are_few:
        field = Locus(identities(dynamics.atoms, numbers), dynamics.order, dynamics.backend)
        locus = field if field.is_irreducible else locus
    parts = locus.components(assumed) if (assumed := assumed_equations(dynamics)) else []
    return parts[0] if len(parts) == 1 and parts[0].is_irreducible else locus
