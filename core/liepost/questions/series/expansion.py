"""The Taylor expansion of a solution, with its free initial values as symbols."""

from dataclasses import replace
from functools import partial

from liepost.algebra.conditions import Constraint, cases
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.identities import identities
from liepost.differential.division import Division
from liepost.differential.strata import on_slice
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.errors import InputError, UndefinedError
from liepost.initial_set.branches import Branch
from liepost.initial_set.problem import Problem
from liepost.initial_set.singularities import Extent, SingularStateError
from liepost.language.symbols import initial_name
from liepost.questions.series.result import Series
from liepost.questions.series.writing import truncated


def expand(dynamics: Dynamics, order: int, radical: Radical | None) -> Series:
    """Return the Taylor expansion of each function, through this total degree."""
    if not dynamics.completion.closed:
        return _at_singular_point(dynamics, order, None)
    try:
        problem = Problem(dynamics, radical, regular=True)
        if problem.singularity and problem.singularity.extent >= Extent.BRANCH:
            raise problem.singularity.error(dynamics)
    except SingularStateError as error:
        return _at_singular_point(dynamics, order, error)
    return _at_regular_point(problem, order)


def _shared_values(problem: Problem) -> tuple[Branch, list[Polynomial]]:
    """Return initial values that hold on every branch, and equations for the open ones.

    Atoms keep their own form here: sqrt(x_0) reads better than a new symbol whose square is x_0.
    """
    dynamics, atoms = problem.dynamics, problem.dynamics.atoms
    first, *others = problem.branches
    if others:
        known = first.values.items()
        values = {v: p for v, p in known if all(b.values.get(v) == p for b in others)}
        equations = [*dynamics.implicit, *(c.polynomial for c in dynamics.corners)]
    else:
        later = {v: p for v, p in first.later.items() if atoms.keys().isdisjoint({v, *p.variables})}
        values = {v: atoms.substitute(p, later) for v, p in first.values.items()} | later
        equations = first.equations + [Polynomial.variable(v) - p for v, p in first.later.items()]
    shared = Branch(dynamics, values)
    own = set(identities(atoms, first.atoms))
    unknown = (shared.evaluate(p) for p in equations if p not in own)
    stated = (p for p in unknown if not dynamics.vanishes(p))
    return shared, dynamics.order.distinct(map(atoms.numerator, stated))


def _at_regular_point(problem: Problem, order: int) -> Series:
    system, symbols = problem.system, problem.system.symbols
    branch, equations = _shared_values(problem)
    if problem.dynamics.is_hybrid:
        _check_away_from_switches(branch)
    renamed: dict[str, Polynomial] = {}
    meaning: dict[str, str] = {}
    taken = set(symbols.reserved)

    def with_symbols(p: Polynomial) -> Polynomial:
        for name in sorted(system.unknowns_in(p) - renamed.keys()):
            taken.add(new := initial_name(symbols, name, taken))
            renamed[name] = Polynomial.variable(new)
            meaning[new] = on_slice(system, name, symbols.directions)
        return system.atoms.substitute(p, renamed)

    constraints = problem.dynamics.ideal(equations if problem.dynamics.implicit else ())

    def tidy(p: Polynomial) -> Polynomial:
        return with_symbols(min(p, *constraints.remainders([p]), key=len))

    series = truncated(branch.taylor, order, tidy)
    notes = problem.notes + [
        f"the initial values satisfy {system.notation.equation(with_symbols(p))}" for p in equations
    ]
    if len(problem.branches) > 1:
        notes.append("the initial values satisfy the model's assumptions, which have several cases")
    if problem.singular_is_stated:
        notes.append(f"{problem.singular}; the series leaves it out")
    return replace(series, symbols=meaning, notes=tuple(notes))


def _is_steady(branch: Branch, name: str) -> bool:
    """Tell whether an abrupt variable is an atom that keeps its own value near the origin."""
    system = branch.dynamics.system
    for switch in system.atoms.switches([name]).values():
        distance = branch.evaluate(switch.argument)
        if switch.is_binary:
            return system.is_nonzero(distance)
        return distance.is_constant and distance.constant_term.denominator > 1
    return name in system.atoms and system.atoms.is_computable(name)


def _check_away_from_switches(branch: Branch) -> None:
    """Raise an `InputError` unless each switch keeps its value at first, and no jump can occur."""
    dynamics, system = branch.dynamics, branch.dynamics.system
    is_steady = partial(_is_steady, branch)

    def fails_nearby(c: Constraint) -> bool:
        try:
            sign = system.sign_of(branch.evaluate(c.polynomial))
            is_smooth = all(map(is_steady, system.abrupt_in([c.polynomial])))
        except UndefinedError:
            return False
        return is_smooth and sign is not None and not c.allows(sign)

    hint = "a series needs initial values that are away from every switch and jump"
    written = [*(rule.value for rule in dynamics.rules), *dynamics.implicit]
    for name in system.abrupt_in(written):
        if name not in system.atoms:
            raise InputError(f"a series cannot take the input '{name}'", system.place)
        if not is_steady(name):
            raise InputError(f"the solution may start at the switch {name}", system.place, hint)
    for jump in dynamics.jumps:
        if not all(any(map(fails_nearby, case)) for case in cases(jump.guard)):
            raise InputError("this jump may happen at the start", jump.place, hint)


def _at_singular_point(dynamics: Dynamics, order: int, error: SingularStateError | None) -> Series:
    """Expand by Frobenius' method. Without an `error`, the equations were never solved."""
    from liepost.questions.series.frobenius import Frobenius, NotUniqueError

    system = dynamics.system
    dynamics.require(Feature.SMOOTH, "a series at a singular point")
    unsolved = "a series needs equations that can be solved for their leading derivatives"
    if len(system.independent) > 1:
        raise error or InputError(unsolved, system.place)
    point = f"{system.independent[0]} = {system.notation.write(system.origin[0])}"
    try:
        method = Frobenius(Division(system, dynamics.backend))
        series = truncated(method.table(method.solve(order)), order, system.atoms.simplified)
    except (NotUniqueError, UndefinedError) as failure:
        is_undefined = isinstance(failure, UndefinedError)
        reason = "the equations are not analytic there" if is_undefined else str(failure)
        cause = f"{point} is a singular point, and {reason}"
        if error is None:
            cause = f"{unsolved}: {point} may be a singular point, and {reason}"
        hint = "give more initial values, as numbers or constants, or give them at another point"
        raise SingularStateError(cause, system.place, hint) from None
    where = f"{point} is a singular point" if error else "the equations are not solved"
    return replace(series, notes=(*method.notes(), f"{where}, and exactly one power series fits"))
