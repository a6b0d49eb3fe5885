"""`check` and `equivalent`: whether given equations hold along every solution."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from typing_extensions import Unpack

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.functions import sample_function
from liepost.dynamics.solved import Dynamics
from liepost.errors import BackendError, InputError, UnsupportedError
from liepost.framework import arguments
from liepost.framework.asking import Options, Task, ask, check_outputs
from liepost.initial_set.problem import NoInitialStateError, SingularStateError
from liepost.language import tree
from liepost.questions.certificates.claims import (
    describe_state,
    emptiness,
    stated_claims,
    store_certificate,
    with_generic,
)
from liepost.questions.check.result import Check
from liepost.questions.check.verdict import verdict
from liepost.questions.invariants.equivalence import Fails, Holds, Open
from liepost.questions.invariants.moves import assumptions_of
from liepost.questions.invariants.states import FEATURES, states_of
from liepost.questions.safety.before_events import before_events
from liepost.runtime.files import PathLike
from liepost.translate.freezing import freeze
from liepost.translate.system import System


def _chosen_functions(dynamics: Dynamics, names: list[str]) -> dict[str, str]:
    """The formula that stands for each arbitrary function among these atoms."""
    atoms, chosen = dynamics.atoms, {}
    for function in dict.fromkeys(atoms[a].function for a in names if atoms[a].function):
        parameters = atoms.parameters[function]
        variables = list(map(Polynomial.variable, parameters))
        formula = Polynomial.combination(
            (weight, atoms.apply("exp", Polynomial.combination(zip(rates, variables, strict=True))))
            for weight, rates in sample_function(function, len(parameters))
        )
        chosen[f"{function}({', '.join(parameters)})"] = dynamics.notation.write(formula)
    return chosen


def _witness(dynamics: Dynamics, claims: dict[str, Polynomial], failure: Fails) -> dict[str, Any]:
    system, (text, claim) = dynamics.system, list(claims.items())[failure.claim]
    steps = [
        f"D_{x}" + (f"^{k}" if k > 1 else "")
        for x, k in zip(system.independent, failure.orders, strict=True)
        if k
    ]
    written = system.notation.write(claim)
    names = {*system.constants, *system.atoms.leaves(failure.value.variables)}
    names.update(dynamics.jets.origin.parametric() or system.functions)
    names.difference_update(system.symbols.inputs)
    atoms = system.atoms.within([*dynamics.flow_atoms, *failure.point.branch.atoms])
    chosen = _chosen_functions(dynamics, atoms)
    chosen |= {name: system.notation.write(p) for name, p in failure.inputs.items()}
    return {
        "claim": text,
        "derivative": f"{' '.join(steps)}({written})" if steps else written,
        "order": sum(failure.orders),
        "value": failure.point.describe(failure.value),
        "state": describe_state(failure.point, system.notation.listed(names)),
        **({"functions": chosen} if chosen else {}),
    }


def _later_failure(task: Task, claims: dict[str, Polynomial]) -> dict[str, Any] | None:
    """A run that is enclosed through switches and jumps, up to a state where a claim is false."""
    from liepost.questions.safety.verb import find_run

    system, seconds = task.system, tuning.HYBRID_RUN_SECONDS / len(claims)
    for text, claim in claims.items():
        # Some models, such as those with implicit equations, cannot be followed.
        with suppress(InputError, UnsupportedError):
            if run := find_run(system.fork(), task.backend, Constraint(claim, "!="), seconds):
                return {
                    "claim": text,
                    "derivative": system.notation.write(claim),
                    "order": 0,
                    "value": "not 0",
                    "state": run["initial"],
                    "run": run,
                }
    return None


def _safety_proof(task: Task, claims: list[str]) -> str | None:
    """The method that shows that no state is reached where a claim is false.

    It sees the signs that decide a switch or a guard, which no ideal does.
    """
    from liepost.questions.safety.verb import safety

    stated = arguments.formulas(task.system, claims, "claim")
    unsafe: list[tree.Formula] = [tree.Connective("not", (claim,)) for claim in stated]
    with suppress(InputError, BackendError):
        model = replace(task.system.model, unsafe=unsafe, unsafe_starts=[])
        found = safety(System(model), budget=tuning.HYBRID_PROOF_SECONDS, backend=task.backend)
        return found.method if found.status == "proved" else None
    return None


def check(
    system: System,
    *equations: Any,
    claims: Any = (),
    generic: bool = False,
    radical: Radical | None = None,
    certificate: PathLike | None = None,
    **options: Unpack[Options],
) -> Check:
    """Whether equations hold along every solution.

    `proved` carries an invariant ideal, or a note if it took inequalities. It covers every branch,
    jump, input and arbitrary function, for as long as the assumptions in the notes hold. `refuted`
    carries a real initial state, and any functions that were chosen, from which a claim fails.

    Args:
        system: the model.
        equations: claims "LHS = RHS", as text or SymPy objects. A bare quantity is claimed to be 0.
        claims: further claims, as a list.
        generic: name each open initial value, as `x_0` for `x`, so that claims can use it.
        radical: "complex" or "real", to replace the precondition by its radical.
        certificate: a file for a proof that `verify` accepts.
        options: backend, timeout, progress, set, symbolic and seed, as in `help(liepost)`.

    >>> import liepost as lp
    >>> growth = lp.parse("x' = x\\nx(0) = 1")
    >>> lp.check(growth, "x = exp(t)").status
    'proved'
    >>> lp.check(growth, "x = 1 + t").witness.derivative
    'D_t^2(x - t - 1)'
    """
    check_outputs(system, certificate)

    def work(task: Task) -> Check:
        task = with_generic(task, generic)
        model = task.system.model
        stated = stated_claims(task.system, [*equations, claims])
        polynomials = list(stated.values())
        dynamics = task.dynamics(FEATURES, polynomials)
        try:
            states = states_of(dynamics, arguments.radical_kind(radical))
        except SingularStateError:
            from liepost.questions.check.singular_claims import check_at_singular_origin

            if (judged := check_at_singular_origin(dynamics, stated)) is None:
                raise
            if judged and certificate is not None:
                raise InputError("a proof at a singular point has no certificate") from None
            return judged
        except NoInitialStateError:
            # The model alone must be empty, and not just the set where the claims are defined.
            if empty := model.may_be_empty and emptiness(freeze(System(model), task.backend)):
                return Check(claims=list(stated), notes=tuple(empty))
            raise
        outcome = verdict(states, polynomials)
        if isinstance(outcome, Open) and outcome.obstacle and radical != "real":
            states = states_of(dynamics, "real")
            outcome = verdict(states, polynomials)
        problem = states.whole
        result = Check(claims=list(stated), notes=tuple(problem.notes))
        if isinstance(outcome, Holds):
            if certificate is not None:
                store_certificate(certificate, system, problem, outcome.closure, list(stated))
            members = problem.order.distinct([*outcome.closure, *polynomials])
            # The identities of hundreds of switches would cost more than the proof did.
            known = (
                dynamics.identities(variables_of(members))
                if dynamics.is_hybrid
                else problem.identities_near(members)
            )
            return replace(
                result,
                notes=(*result.notes, *assumptions_of(problem, outcome.closure)),
                ideal=task.formulas(known.non_members(members)),
            )
        if isinstance(outcome, Fails):
            witness: dict[str, Any] | None = _witness(dynamics, stated, outcome)
            reason = "the claim fails for the model as read, which has more runs than its source"
        else:
            atoms = dynamics.atoms
            is_abrupt = dynamics.is_hybrid or any(map(atoms.is_switching, dynamics.flow_atoms))
            witness = _later_failure(task, stated) if is_abrupt else None
            reason = outcome.reason
            if is_abrupt and not witness and (method := _safety_proof(task, list(stated))):
                if certificate is not None:
                    cause = "the equations are proved, but by inequalities, with no certificate"
                    hint = "negate them in an 'unsafe' line, and run 'safety --certificate'"
                    raise InputError(cause, hint=hint)
                note = f"no state where a claim is false can be reached, by {method}"
                return replace(result, notes=(*result.notes, note))
        if witness and not model.overapproximates:
            return replace(result, status="refuted", witness=witness)
        if exact := before_events(task.system):
            # A claim may name an input, and a trigger may hold in every initial state.
            with suppress(InputError):
                early = check(exact, claims=list(stated), backend=task.backend)
                if early.status == "refuted":
                    notes = (*result.notes, "the claim fails before any event fires")
                    return replace(early, notes=notes)
        return replace(result, status="unproved", notes=(*result.notes, reason))

    return ask(Check, work, system, options)


def equivalent(
    system: System, p: Any, q: Any, *, radical: Radical | None = None, **options: Unpack[Options]
) -> Check:
    """Whether two quantities are equal along every solution (L-bisimilarity).

    This is `check` of p = q, with its guarantees. The result is true only if it is proved.

    Args:
        system: the model.
        p: a quantity, as text or a SymPy object.
        q: the other quantity.
        radical: "complex" or "real", to replace the precondition by its radical.
        options: backend, timeout, progress, set, symbolic and seed, as in `help(liepost)`.

    >>> import liepost as lp
    >>> bool(lp.equivalent(lp.parse("x' = y\\ny' = x\\nassume x = y"), "x", "y"))
    True
    """
    sides = [arguments.nodes(system.fork(), side, "quantity", "list") for side in (p, q)]
    single = [side[0] for side in sides if len(side) == 1 and isinstance(side[0], tree.Expression)]
    if len(single) != 2:
        raise InputError("equivalent takes two single quantities")
    return check(system, tree.Comparison(single[0], "=", single[1]), radical=radical, **options)
