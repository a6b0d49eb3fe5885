"""Whether a branch's ideal is that of its real points, and how to enlarge it if not."""

from dataclasses import replace
from fractions import Fraction

from liepost.algebra.interfaces import Radical
from liepost.algebra.matrices import is_positive_semidefinite
from liepost.algebra.polynomial import ONE, Polynomial, powers, variables_of
from liepost.algebra.roots import real_roots, univariate
from liepost.atoms.enclosures import enclosed_signs
from liepost.atoms.identities import are_all_relations_known
from liepost.atoms.solving import tower
from liepost.differential.assumptions import conflict_in_one_variable
from liepost.errors import UnsupportedError, option
from liepost.initial_set.branches import Branch
from liepost.initial_set.real_points import fibres


def _all_components_meet_generic_fibres(branch: Branch) -> bool:
    """Tell whether no component lies where a leading coefficient of the tower vanishes.

    By Krull's theorem k equations have no component of codimension above k.
    """
    ideal = branch.dynamics.ideal(branch.equations)
    steps = tower(branch.equations, ideal.order)
    if steps is None:
        return ideal.codimension_exceeds(len(variables_of(branch.equations)) - 1)
    for variable, equation in steps if len(steps) > 1 else ():
        rest, *_, initial = layers = equation.coefficients_in(variable)
        never_zero = initial.is_constant or (rest and rest.is_constant and not any(layers[1:-1]))
        if not never_zero and not (ideal + [initial]).codimension_exceeds(len(steps)):
            return False
    return True


def doubt(branch: Branch) -> str | None:
    """Return why a polynomial might vanish on the branch's real points, yet lie outside its ideal.

    None if every component is reduced and has a smooth real point strictly inside the
    inequalities. Its real points are then Zariski dense in it.
    """
    atoms = branch.dynamics.atoms
    arguments = atoms.leaves(filter(atoms.is_transcendental, branch.atoms))
    if (
        not are_all_relations_known(atoms, branch.atoms)
        or branch.transcendentals
        or arguments & branch.later.keys()
        or (arguments and (branch.tower is None or any(v in arguments for v, _ in branch.tower)))
    ):
        return "the initial values of elementary functions may satisfy further relations"
    if not (branch.equations or branch.inequalities):
        return None
    if branch.is_large and branch.tower is None:
        return "the initial values of the many roots and denominators may satisfy further relations"
    if _all_components_meet_generic_fibres(branch):
        for fibre in fibres(branch):
            inside = (any(p.is_admissible(strictly=True) for p in c) for c in fibre.components)
            if fibre.is_generic and all(inside):
                return None
    hint = f"try {option('radical', 'real')}"
    return f"the real initial states may satisfy more equations than were assumed; {hint}"


def _zeros_of_semidefinite(p: Polynomial) -> list[Polynomial] | None:
    """Return equations for the real zeros of p, or None unless p is visibly never negative."""
    if all(c > 0 and not any(k % 2 for _, k in powers(m)) for m, c in p.terms.items()):
        return [Polynomial({tuple(sorted(set(m))): 1}) for m in p.terms]
    if p.degree != 2:
        return None
    basis = [(), *((v,) for v in sorted(p.variables))]
    gram = [
        [Fraction(p.terms.get(tuple(sorted(a + b)), 0), 1 if a == b else 2) for a in basis]
        for b in basis
    ]
    return [p, *p.gradient().values()] if is_positive_semidefinite(gram) else None


def _real_consequences(branch: Branch) -> list[Polynomial]:
    found: list[Polynomial] = []
    for p in branch.equations:
        if len(p.variables) == 1 and not real_roots(univariate(p)):
            return [ONE]
        found += _zeros_of_semidefinite(p) or _zeros_of_semidefinite(-p) or []
    for c in branch.inequalities:
        if c.relation != "!=" and (zeros := _zeros_of_semidefinite(-c.polynomial)):
            found += zeros if c.relation == ">=" else [ONE]
    return list(filter(None, branch.reduced(found)))


def is_visibly_empty(branch: Branch) -> bool:
    dynamics, constraints, tied = branch.dynamics, branch.constraints, branch.transcendentals
    signs = enclosed_signs([c.polynomial for c in constraints], dynamics.atoms, dynamics.backend)
    nonzero = (c.polynomial for c in branch.inequalities if tied and c.relation != ">=")
    return (
        any(sign and not c.allows(sign) for c, sign in zip(constraints, signs, strict=True))
        or bool(conflict_in_one_variable(constraints, dynamics.order, dynamics.backend.ring))
        or not real_parts(branch)
        or any(map(branch.has_vanishing_power, nonzero))
    )


def real_parts(branch: Branch) -> list[Branch]:
    """Return branches with the same real points, and the equations that sums of squares force."""
    more = _real_consequences(branch)
    return [b for part in branch.restricted(more) for b in real_parts(part)] if more else [branch]


def radical_of(branch: Branch, kind: Radical, notes: list[str]) -> list[Branch]:
    """Return branches with the same real or complex points and, if possible, radical ideals."""
    dynamics, result = branch.dynamics, []
    for part in real_parts(branch) if kind == "real" else [branch]:
        # One equation was made irreducible when the branch was split off.
        if len(part.equations) <= (kind == "complex") or doubt(part) is None:
            result.append(part)
            continue
        basis = dynamics.ideal(part.equations).basis
        try:
            basis = dynamics.backend.groebner.radical(basis, dynamics.order.variables(basis), kind)
        except UnsupportedError as error:
            notes.append(f"the {kind} radical was only approximated: {error}")
        result += replace(part, equations=dynamics.ideal(basis).basis).restricted()
    return result
