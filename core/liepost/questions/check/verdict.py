"""The verdict on some claims, whatever the model: smooth, hybrid, or with singular states."""

from collections.abc import Sequence

from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.questions.check.first_branch import refute_at_start
from liepost.questions.invariants.equivalence import Fails, Holds, Open, decide
from liepost.questions.invariants.facts import implicit_consequences
from liepost.questions.invariants.hybrid import prove_on_runs
from liepost.questions.invariants.moves import Moves
from liepost.questions.invariants.states import States

_LEAVE_OUT = "leave such states out with 'assume'"


def verdict(states: States, claims: Sequence[Polynomial]) -> Holds | Fails | Open:
    """Prove that the claims vanish on every run, find a failure, or say why neither was done."""
    whole, regular, singular = states
    system, forms = whole.system, whole.jets.normal_all(claims)
    sliding = list(filter(None, map(whole.dynamics.sliding.breaks, claims)))
    switches = sorted(filter(system.is_abrupt, variables_of(forms)))
    is_smooth = not whole.dynamics.is_hybrid and not switches
    on_regular = decide(regular, claims) if regular and is_smooth else None
    if on_regular is not None and (regular is whole or isinstance(on_regular, Fails)):
        return on_regular
    if not sliding and (not is_smooth or len(system.independent) == 1):
        forms = implicit_consequences(whole, forms).non_members(forms)
        if (closure := prove_on_runs(Moves(whole), forms)) is not None:
            return Holds(closure)
    if isinstance(on_regular, Holds):
        return Open(
            f"the claim holds from the regular initial states, but {singular}; {_LEAVE_OUT}"
        )
    if not is_smooth and regular and (failure := refute_at_start(regular, claims)):
        return failure
    if sliding:
        return Open(f"while a run slides along a switch, no branch gives {sliding[0]}")
    if not whole.dynamics.completion.closed:
        return Open("the claim is no algebraic consequence of the implicit equations")
    if switches:
        return Open(f"the claim depends on {switches[0]}, and was not shown for all its values")
    if singular:
        return on_regular or Open(f"no proof with continuous cofactors was found, and {singular}")
    return Open("no ideal was found that every branch, input and jump keeps")
