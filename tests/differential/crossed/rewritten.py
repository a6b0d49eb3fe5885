"""A reduced or converted model must mean what its source does."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from sweep import WrongVerdictError

from crossed import drawing
from crossed.model import names_in
from crossed.questions import ask, judge_always, judge_claim, judge_safety
from crossed.solutions import solution
from sbml_courses import assert_consistent, simulated


def _rewritten(m, command):
    """Ask the new model about a claim or an unsafe set, and judge it as if it were the source."""
    if m.random.random() < 0.35:
        drawing.add_partial_condition(m)
    claim, is_true = drawing.claim(m)
    unsafe, is_safe = drawing.unsafe_set(m)
    m.add(f"unsafe {unsafe}")
    kept = [name for name in names_in(f"x {claim} {unsafe}") if name not in ("t", "d", "n")]
    result = ask(m, command, *[kept] * (command == "lump"))
    if result.status != "proved":
        return result.status
    answer, lines = result.to_json(), result.model.splitlines()
    old_by_new = answer.get("observables") or answer.get("reconstruction", {})
    if command == "minimize":
        new_by_old = answer["variables"]
        identities = [f"{x} = {_substituted(f, new_by_old)}" for x, f in old_by_new.items()]
        judge_always(m, identities, result.notes, "false reconstruction")
    has_more_runs = any("left out" in note for note in result.notes)
    claimed = _substituted(claim, old_by_new)
    if not m.unreachable and m.random.random() < 0.6 and _declares(result.model, claimed):
        verdict = ask(m, "check", claimed, lines=lines)
        judge_claim(m, verdict, claim, is_true and not has_more_runs)
    elif any(line.startswith("unsafe") for line in lines):
        verdict = ask(m, "safety", lines=lines, budget=m.seconds)
        judge_safety(m, verdict, unsafe, is_safe and not has_more_runs)
    else:
        return "not asked further"
    return verdict.status


def _substituted(formula, values):
    return re.sub(r"\w+'*", lambda x: f"({values[x[0]]})" if x[0] in values else x[0], formula)


def _declares(model, formula):
    return {*names_in(formula)} <= {*names_in(model), "t"}


def lump(m):
    return _rewritten(m, "lump")


def minimize(m):
    return _rewritten(m, "minimize")


def eliminate(m):
    return _rewritten(m, "eliminate")


def convert(m):
    return _rewritten(m, "convert")


def sbml(m):
    """Validate the written file. If the model has one run only, libRoadRunner must find that run."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "model.xml")
        ask(m, "convert", output=str(path), symbolic=m.random.random() < 0.2)
        text = path.read_text("utf-8")
    try:
        assert_consistent(text)
    except AssertionError:
        raise WrongVerdictError("invalid SBML") from None
    is_open = any(len(options) > 1 for name, options in m.choices.items() if name != "moment")
    # libRoadRunner has no algebraic rules, and an event fires as soon as it can.
    if is_open or "algebraicRule" in text or m.guard not in (None, "t >= 1.3"):
        return "valid"
    states = solution(m, {name: options[0] for name, options in m.choices.items()})
    states = [state for state in states if state["t"] <= m.simulable_until]
    names = [name for name in re.findall(r'<species id="(\w+)"', text) if name in m.exact]
    try:
        courses = simulated(text, [state["t"] for state in states], names)
    except RuntimeError as error:
        raise WrongVerdictError(f"SBML does not run: {error}") from None
    for name, course in courses.items():
        for state, value in zip(states, course, strict=True):
            if not abs(value - state[name]) <= 1e-4 * (1 + abs(state[name])):
                raise WrongVerdictError(f"SBML runs wrongly: {name} = {value} for {state}")
    return "simulated"
