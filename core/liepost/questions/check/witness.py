"""The evidence that a claim fails: an initial state, or a run through switches and jumps."""

from contextlib import suppress
from typing import Any

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.functions import sample_function
from liepost.dynamics.solved import Dynamics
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


def failure_at_origin(
    dynamics: Dynamics, claims: dict[str, Polynomial], failure: Fails
) -> dict[str, Any]:
    """Return the derivative of a claim that is not 0 at the origin, with the state."""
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


def later_failure(task: Task, claims: dict[str, Polynomial]) -> dict[str, Any] | None:
    """Return a run, enclosed through switches and jumps, to a state where a claim is false."""
    from liepost.questions.safety.falsify.falsifier import find_run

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
