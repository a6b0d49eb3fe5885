"""Asks one question about a model, and judges the answer by the planted solutions and facts."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from oracle import assumptions_in
from sweep import WrongVerdictError

import liepost as lp
from crossed import drawing
from crossed.solutions import solutions
from crossed.witnesses import judge_start

_SLIDING_PROOF = Path(__file__).parents[2] / "suites/sliding_claim.json"


def ask(m, command, *arguments, lines=None, **options):
    """Run a command on the model, or on other lines, and record it for the report of a failure."""
    words = [
        command,
        *(repr(x)[:200] for x in arguments),
        *(f"{key}={x!r}" for key, x in options.items()),
    ]
    m.asked.append(" ".join(words) + (f" of {'; '.join(lines)}" if lines else ""))
    return getattr(lp, command)(lp.parse("\n".join(lines or m.lines)), *arguments, **options)


def judge_always(m, conditions, notes, kind):
    """Raise if one of the conditions fails on a planted solution, within the stated assumptions."""
    for states in solutions(m, assumptions_in(notes)) if conditions else ():
        for state in states:
            for condition in conditions:
                if not state.holds(condition):
                    raise WrongVerdictError(f"{kind}: {condition} fails at {state}")


def judge_conserved(m, quantities, assumptions, **fixed):
    """Raise if one of the quantities changes along a planted solution."""
    for states in solutions(m, assumptions, **fixed) if quantities else ():
        for quantity in quantities:
            for state in states[1:]:
                if state.sign(f"{quantity} = {states[0].value(quantity)!r}"):
                    raise WrongVerdictError(
                        f"not conserved: {quantity}, from {states[0]} to {state}"
                    )


def judge_claim(m, result, claim, is_true):
    if result.status == "refuted" and is_true:
        raise WrongVerdictError(f"true claim refuted: {result.witness}")
    if result.status == "proved":
        judge_always(m, [claim], result.notes, "false claim proved")


def judge_safety(m, result, unsafe, is_safe):
    if result.status == "refuted" and is_safe:
        raise WrongVerdictError(f"safe model refuted: {result.witness}")
    for states in solutions(m, assumptions_in(result.notes)) if result.status == "proved" else ():
        for state in states:
            if state.holds(unsafe):
                raise WrongVerdictError(f"unsafe model proved: it reaches {state}")


def check(m):
    claim, is_true = drawing.claim(m)
    result = ask(m, "check", claim)
    judge_claim(m, result, claim, is_true)
    if result.status == "refuted":
        judge_start(m.lines, result.witness["state"])
    return result.status


def safety(m):
    unsafe, is_safe = drawing.unsafe_set(m)
    m.add(f"unsafe {unsafe}")
    result = ask(m, "safety", budget=m.seconds)
    judge_safety(m, result, unsafe, is_safe)
    if result.status == "refuted":
        judge_start(m.lines, result.witness["initial"])
    elif result.status == "proved" and lp.verify(lp.parse("\n".join(m.lines)), result).reason:
        raise WrongVerdictError("certificate rejected")
    return result.status


def _verify_check(m):
    """The certificate of a proved claim must pass, and must not prove a false claim too."""
    claim, _ = drawing.claim(m)
    with TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        result = ask(m, "check", claim, certificate=str(path))
        if not path.exists():
            return "without a certificate"
        proof = json.loads(path.read_text("utf-8"))
    if result.status == "proved" and (reason := ask(m, "verify", proof).reason):
        raise WrongVerdictError(f"certificate rejected: {reason}")
    other = m.pick(m.doubts or ["x = 1"])
    judge_claim(m, ask(m, "verify", proof | {"claims": [other]}), other, is_true=False)
    return result.status


def verify(m):
    """Offer a proof that holds on each branch of a sliding switch, for a claim about its rate."""
    if "w'" not in m.rates:
        return _verify_check(m)
    claim = m.pick([doubt for doubt in m.doubts if doubt.endswith("^2 = 1")])
    proof = json.loads(_SLIDING_PROOF.read_text().replace("if(x", "if(w"))
    result = ask(m, "verify", proof | {"claims": [claim]})
    judge_claim(m, result, claim, is_true=False)
    return result.status


def invariants(m):
    result = ask(m, "invariants", m.pick([1, 1, 2]))
    judge_always(m, [f"{p} = 0" for p in result.generators], result.notes, "false invariant")
    return result.status


def laws(m):
    result = ask(m, "laws", m.pick([1, 2, 3]))
    judge_conserved(m, [str(law.fluxes[0]) for law in result.laws], assumptions_in(result.notes))
    if result.complete and result.dimension < m.linear_integrals:
        raise WrongVerdictError("complete, but a planted law is missing")
    return result.status


def integrals(m):
    result = ask(m, "integrals", 1).to_json()
    for integral, domain in zip(result["integrals"], result["domains"], strict=True):
        inside = [f"{p} > 0" for p in domain["positive"]] + [f"{p} != 0" for p in domain["nonzero"]]
        judge_conserved(m, [integral], assumptions_in(result["notes"]) + inside)
    return result["status"]
