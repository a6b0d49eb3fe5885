"""Whether a completed system has solutions, and which of their data are free (Riquier)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from liepost.algebra.conditions import TRUE, constraints_in
from liepost.algebra.polynomial import variables_of
from liepost.differential.completion import singular_escape
from liepost.differential.strata import on_slice
from liepost.dynamics.features import Feature, refuse_written
from liepost.dynamics.jets import Jets
from liepost.dynamics.solved import Dynamics
from liepost.framework.asking import Task
from liepost.language.symbols import Derivative
from liepost.questions.completion.result import Completed
from liepost.translate.freezing import freeze


def _free_data(origin: Jets) -> Iterator[str]:
    """Yield the parametric derivatives, on the slices where they are arbitrary functions."""
    symbols = origin.symbols
    leaders: dict[str, list[tuple[int, ...]]] = {f: [] for f in symbols.functions}
    for rule in origin.rules:
        function, orders = rule.leader
        leaders[function].append(tuple(k + (i in rule.zeroed) for i, k in enumerate(orders)))
    for function, own in leaders.items():
        # Past these orders, nothing changes in any direction.
        bounds = [max((orders[i] for orders in own), default=0) for i in symbols.directions]
        for orders in product(*(range(k + 1) for k in bounds)):
            if origin.rule_for(derivative := Derivative(function, orders)) is None:
                fixed = {i for i, k in enumerate(orders) if k < bounds[i]}
                yield on_slice(origin.system, symbols.name(derivative), fixed)


def _may_have_no_state(dynamics: Dynamics) -> bool:
    """Tell whether constraints, side conditions or the equations themselves restrict the data."""
    if dynamics.implicit or dynamics.corners or dynamics.side_conditions:
        return True
    given = variables_of(c.polynomial for c in constraints_in(dynamics.system.initial))
    return any(dynamics.jets.origin.value(name) is not None for name in given)


def _with_data(dynamics: Dynamics, proved: Completed, needed: list[str]) -> Completed:
    """Return `proved`, unless no real solution is known to meet the data and `needed`."""
    from liepost.initial_set.problem import NoInitialStateError, Problem, SingularStateError
    from liepost.initial_set.real_points import real_points
    from liepost.questions.series.expansion import expand

    system = dynamics.system
    undecided = replace(proved, status="unproved", consistent=None, parametric=None, free=())
    unknown = replace(undecided, notes=(*proved.notes, "no real initial state was found"))
    try:
        problem = Problem(dynamics, regular=True)
    except SingularStateError as error:
        notes = [*proved.notes, f"{error.cause}; the data are free only elsewhere"]
        try:
            if needed or system.slices or system.initial != TRUE:
                notes += expand(dynamics, 0, None).notes
        except SingularStateError as failure:
            return replace(undecided, notes=(*proved.notes, failure.cause))
        return replace(proved, notes=tuple(dict.fromkeys(notes)))
    except NoInitialStateError as error:
        if dynamics.divisors:
            return unknown
        some = "no real ones" if system.initial == TRUE else "no real ones that fit the data"
        unmet = f"the values at the origin must satisfy {', '.join(needed)}; {some} do"
        witness = unmet if needed else error.cause
        return replace(undecided, status="refuted", consistent=False, witness=witness)
    # An equation such as exp(c) = c may have no real solution, and nothing has shown that so far.
    is_plain = not needed and not any(branch.transcendentals for branch in problem.branches)
    is_real = is_plain or any(next(real_points(branch), None) for branch in problem.branches)
    return proved if is_real else unknown


def _completed(dynamics: Dynamics, added: list[str]) -> Completed:
    notation, completion = dynamics.notation, dynamics.completion
    notes = dynamics.notes(completion=False)
    implicit = [notation.factored(p, dynamics.backend.ring) for p in completion.implicit]
    corners = [notation.equation(c.polynomial) for c in dynamics.corners]
    notes += (f"where the slices meet, the values at the origin satisfy {c}" for c in corners)
    result = Completed(status="unproved", notes=tuple(notes), added=added, implicit=implicit)
    if implicit and not (completion.closed and len(dynamics.symbols.independent) == 1):
        return result
    origin = dynamics.jets.origin
    parametric, free = origin.parametric(), list(_free_data(origin))
    result = replace(result, status="proved", consistent=True, parametric=parametric, free=free)
    if _may_have_no_state(dynamics):
        return _with_data(dynamics, result, [*implicit, *corners])
    return result


def consistency(task: Task) -> Completed:
    """Complete the system, and return a contradiction or the free data."""
    forked, backend = task.system, task.backend
    refuse_written(forked, Feature.SMOOTH, task.name)
    completion = backend.completer.complete(forked, backend)
    added = [c.written(forked.notation) for c in completion.added]
    if completion.contradiction:
        if escape := singular_escape(forked):
            return Completed(status="unproved", notes=(escape,))
        witness = completion.contradiction
        return Completed(status="refuted", consistent=False, added=added, witness=witness)
    return _completed(freeze(forked, backend, completion=completion), added)
