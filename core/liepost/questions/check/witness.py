"""The evidence that a claim fails: an initial state, or a run through switches and jumps."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.functions import sample_function
from liepost.dynamics.solved import Dynamics
from liepost.dynamics.system import PolynomialSystem
from liepost.errors import InputError, UnsupportedError
from liepost.framework.asking import Task
from liepost.questions.certificates.claims import describe_state
from liepost.questions.invariants.equivalence import Fails


def _chosen_functions(dynamics: Dynamics, names: list[str]) -> dict[str, str]:
    """Return the formula that stands for each arbitrary function among these atoms."""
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


def failing_derivative(
    system: PolynomialSystem, text: str, claim: Polynomial, orders: Sequence[int]
) -> dict[str, Any]:
    """Return the part of a witness that names the claim, and its derivative of these orders."""
    pairs = zip(system.independent, orders, strict=False)
    operator = " ".join(f"D_{x}^{k}" if k > 1 else f"D_{x}" for x, k in pairs if k)
    written = system.notation.write(claim)
    derivative = f"{operator}({written})" if operator else written
    return {"claim": text, "derivative": derivative, "order": sum(orders)}


def failure_at_origin(
    dynamics: Dynamics, claims: dict[str, Polynomial], failure: Fails
) -> dict[str, Any]:
    """Return the derivative of a claim that is not 0 at the origin, with the state."""
    system, (text, claim) = dynamics.system, list(claims.items())[failure.claim]
    names = {*system.constants, *system.atoms.leaves(failure.value.variables)}
    names.update(dynamics.jets.origin.parametric() or system.functions)
    names.difference_update(system.symbols.inputs)
    atoms = system.atoms.within([*dynamics.flow_atoms, *failure.point.branch.atoms])
    chosen = _chosen_functions(dynamics, atoms)
    chosen |= {name: system.notation.write(p) for name, p in failure.inputs.items()}
    return failing_derivative(system, text, claim, failure.orders) | {
        "value": failure.point.describe(failure.value),
        "state": describe_state(failure.point, system.notation.listed(names)),
        **({"functions": chosen} if chosen else {}),
    }


def later_failure(task: Task, claims: dict[str, Polynomial]) -> dict[str, Any] | None:
    """Return a run, enclosed through switches and jumps, to a state where a claim is false."""
    from liepost.questions.safety.falsify.falsifier import find_run

    system, seconds = task.system, tuning.HYBRID_RUN_SECONDS / len(claims)
    for text, claim in claims.items():
        # Some models, such as those with implicit equations, cannot be followed.
        with suppress(InputError, UnsupportedError):
            if run := find_run(system.fork(), task.backend, Constraint(claim, "!="), seconds):
                end = {"value": "not 0", "state": run["initial"], "run": run}
                return failing_derivative(system, text, claim, ()) | end
    return None
