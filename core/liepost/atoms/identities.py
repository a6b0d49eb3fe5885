"""What is true of atoms by their definition, and what must be assumed for them to exist."""

from collections.abc import Container, Iterable

from liepost.algebra.conditions import TRUE, Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.algebra.span import Span
from liepost.atoms.functions import CIRCULAR, EXPONENTIAL
from liepost.atoms.relations import by_argument, relations, varying_part
from liepost.atoms.side_conditions import SideCondition, strongest
from liepost.atoms.table import Atoms


def identities(atoms: Atoms, names: Iterable[str]) -> list[Polynomial]:
    """Return polynomials in these atoms that vanish wherever the atoms are defined."""
    names = atoms.within(names)
    own = (atoms[a].row.identities(atoms[a], Polynomial.variable(a)) for a in names)
    return [p for part in own for p in part] + (relations(atoms, names) if len(names) > 1 else [])


def signs(atoms: Atoms, names: Iterable[str], known: Iterable[Constraint] = ()) -> list[Constraint]:
    """Return the inequalities that hold wherever these atoms are defined, and `known` holds."""
    found, positive = [], {c.polynomial for c in known if c.relation == ">"}
    for name in atoms.within(names):
        atom, w = atoms[name], Polynomial.variable(name)
        found += atom.row.signs(atom, w)
        if atom.kind == "power" and (atom.argument in positive or atoms.sign_of(w) == 1):
            found.append(Constraint(w, ">"))
    return list(dict.fromkeys(found))


def side_conditions(atoms: Atoms, names: Iterable[str]) -> list[SideCondition]:
    """Return the side conditions of the atoms, inner ones first. A formula may have more."""
    found = (c for name in atoms.within(names) for c in atoms.side_conditions(atoms[name]))
    return list(dict.fromkeys(found))


def requirements(atoms: Atoms, names: Iterable[str]) -> list[Constraint]:
    """Return the constraints under which these atoms are defined, or else analytic."""
    stated = (
        fact
        for c in side_conditions(atoms, names)
        for fact in c.facts or ([c.regular] if c.defined != TRUE else [])
    )
    return strongest(c for c in stated if atoms.leaves(c.polynomial.variables))


def are_all_relations_known(
    atoms: Atoms, names: Iterable[str], constants: Container[str] = ()
) -> bool:
    """Tell whether `identities` generates every algebraic relation of the transcendental atoms.

    The coefficients of a relation may be any functions of the `constants`.
    By Ax's theorem, exponentials of polynomials that are linearly independent modulo constants
    are algebraically independent. So are the logarithms of distinct variables, and the
    derivatives of arbitrary functions at distinct polynomials.
    """
    names = atoms.within(names)
    for name in filter(atoms.is_transcendental, names):
        atom = atoms[name]
        if atom.kind in ("inverse", "pi"):
            continue
        if atom.kind not in (*CIRCULAR, *EXPONENTIAL, "log", "arbitrary"):
            return False
        if atoms.within(atom.inputs) or (atom.kind == "log" and not atom.argument.as_variable()):
            return False
    for kinds in (CIRCULAR, EXPONENTIAL):
        arguments = [
            varying_part(a, constants) or varying_part(a, ())
            for a in by_argument(atoms, names, kinds)
        ]
        if len(Span(arguments)) < len(arguments):
            return False
    return True
