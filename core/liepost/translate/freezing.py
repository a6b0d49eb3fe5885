"""The last step of the translation: solve the equations, and freeze the result."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from liepost.algebra.conditions import FALSE, TRUE, Constraint, joined
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.identities import side_conditions
from liepost.atoms.side_conditions import SideCondition
from liepost.differential.assumptions import check_assumptions, decided
from liepost.differential.completion import singular_escape
from liepost.differential.strata import corner_conditions
from liepost.dynamics.features import Feature, refuse_solved, refuse_written
from liepost.dynamics.hybrid import leaping, normal_jumps
from liepost.dynamics.jets import Jets
from liepost.dynamics.sliding import Sliding
from liepost.dynamics.solved import Completion, Dynamics
from liepost.dynamics.system import PolynomialSystem, Rule
from liepost.errors import InconsistentError, InputError, UndefinedError
from liepost.translate.system import System


def freeze(
    system: PolynomialSystem,
    backend: Backend,
    asked: Sequence[Polynomial] = (),
    takes: Feature = Feature.ALL,
    job: str = "",
    completion: Completion | None = None,
) -> Dynamics:
    """Return the system solved for its leaders, with all its parts in normal form.

    `asked` holds the polynomials of the question. A feature that is not among those that the `job`
    `takes` is an `InputError`. A given `completion` stands in for the backend's.

    >>> import liepost as lp
    >>> dynamics = freeze(lp.parse("2*q'' + 6*sin(q) = 0").fork(), lp.get_backend())
    >>> dynamics.state, dynamics.notation.write(dynamics.jets.derivative("q'", 0))
    (['q', "q'"], '-3*sin(q)')
    """
    refuse_written(system, takes, job, asked)
    completion = completion or backend.completer.complete(system, backend)
    if completion.contradiction:
        if escape := singular_escape(system):
            raise InputError(escape, system.place)
        cause = f"the equations are inconsistent: {completion.contradiction}"
        raise InconsistentError(f"{system.model.source}: {cause}")
    system = system.frozen() if isinstance(system, System) else system
    if system.is_hybrid and not completion.closed and len(system.independent) == 1:
        system = replace(system, leaping=leaping(system, completion.rules, completion.implicit))
    jets = Jets(system, [*completion.rules, *system.slices], backend.ring)
    rules, sliding = _with_normal_atoms(jets), Sliding(jets, completion.implicit, backend)
    if system.is_hybrid:
        # This refuses an equation that uses the derivative of something abrupt.
        jets.normal_all([rule.value for rule in completion.rules])
        sliding.check_model(completion.assumed)
    jumps = normal_jumps(jets, completion.implicit)
    own = side_conditions(system.atoms, variables_of(asked) if system.atoms else ())
    written = _normal(jets, [*system.side_conditions, *system.question_conditions, *own])
    solving = _normal(jets, map(SideCondition.plain, completion.assumed))
    if system.model.assumptions and not system.model.may_be_empty:
        needed = [fact for c in (*written, *solving) for fact in c.facts]
        needed += (Constraint(p, "=") for p in completion.implicit)
        fixed = [c for c in needed if system.is_fixed(c.polynomial)]
        check_assumptions(system, fixed, backend.ring)
    corners = corner_conditions(jets, backend)
    refuse_solved(jets, completion.implicit, takes, job)
    equations = [*(rule.value for rule in rules), *completion.implicit]
    return Dynamics(
        system,
        backend,
        completion,
        jets,
        sliding,
        rules,
        jumps,
        is_hybrid=system.is_hybrid or bool(system.abrupt_in(asked)),
        written_conditions=written,
        solving_conditions=solving,
        corners=corners,
        written_atoms=jets.normal_atoms(system.atoms_in([*equations, *asked])),
        model_atoms=(model_atoms := jets.with_companions(equations)),
        flow_atoms=system.atoms.within([*model_atoms, *jets.with_companions(asked)]),
    )


def _with_normal_atoms(jets: Jets) -> list[Rule]:
    written = jets.system.atoms_in(rule.value for rule in jets.rules)
    values = {a: value for a in written if (value := jets.value(a)) is not None}
    if not values:
        return list(jets.rules)
    rewritten = jets.ring.substitute([rule.value for rule in jets.rules], values)
    return [rule._replace(value=p) for rule, p in zip(jets.rules, rewritten, strict=True)]


def _normal(jets: Jets, conditions: Iterable[SideCondition]) -> list[SideCondition]:
    """Return the conditions in normal form, less those that then hold everywhere."""
    system, found = jets.system, dict[SideCondition, None]()
    for defined, regular in conditions:
        condition = SideCondition(decided(defined, jets.normal), regular.mapped(jets.normal))
        needed = joined("and", [system.needed(condition)])
        if FALSE in (condition.defined, needed):
            stated = system.notation.constraint(regular)
            cause = f"a formula needs {stated}, which the equations rule out"
            raise UndefinedError(cause, system.place)
        if needed != TRUE:
            found[condition] = None
    return list(found)
