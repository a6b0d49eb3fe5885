"""Relations between two answers, which hold whatever the model means."""

import re
from fractions import Fraction

import numpy as np
from oracle import Point, assumptions_in
from sweep import WrongVerdictError

from crossed import drawing
from crossed.model import names_in
from crossed.questions import ask, judge_claim, judge_conserved, judge_safety
from crossed.solutions import State

_PDES = ["(u^n*u_x)_x", "(exp(n*u)*u_x)_x", "u^n*u_x", "u^n*u_xx", "u_xx + u^n*u_x", "u_x + u^n"]


def _agree(first, second):
    if {first.status, second.status} == {"proved", "refuted"}:
        raise WrongVerdictError(f"verdicts differ: {first.status}, then {second.status}")
    return second.status


def _same_verdict(m, extra, rewrite=lambda line: line):
    """Ask one question before and after a change that keeps the meaning."""
    if m.random.random() < 0.75:
        question, is_true = drawing.claim(m)
        call, judge, options = ["check", question], judge_claim, {}
    else:
        question, is_true = drawing.unsafe_set(m)
        m.add(f"unsafe {question}")
        call, judge, options = ["safety"], judge_safety, {"budget": m.seconds}
    changed = ask(m, *call, lines=[*map(rewrite, m.lines), *extra], **options)
    judge(m, changed, question, is_true)
    if changed.status == "unproved" or is_true:
        return changed.status
    return _agree(ask(m, *call, **options), changed)


def counter(m):
    guard = m.pick(["t >= 1", "x = 0", f"{m.signals[0]} >= 0.37"])
    return _same_verdict(m, ["N' = 0", "N(0) = 0", f"when {guard}: N := N + 1"])


def naming(m):
    """Name a formula that a feature passes on, by a definition or by a function."""
    formula = m.pick(m.signals)
    extra = m.pick([[], ["functions G"]]) + [f"G = {formula}"]
    whole = re.compile(rf"(?<=\(){re.escape(formula)}(?=\))|(?<=^x' = ){re.escape(formula)}$")
    return _same_verdict(m, extra, lambda line: line if "(0)" in line else whole.sub("(G)", line))


def larger_template(m):
    command, degree = m.pick([("laws", 1), ("laws", 2), ("laws", 3), ("invariants", 1)])
    small, large = ask(m, command, degree), ask(m, command, degree + 1)
    if large.status == "proved" and large.dimension < small.dimension:
        raise WrongVerdictError(f"larger template: {small.dimension}, then {large.dimension}")
    return large.status


def addition_formula(m):
    """A list of laws that is complete has no fewer than with a sine of a sum written out."""
    g = m.pick([*m.signals, "Z"])
    shared = [*m.lines, "constants c", "Z' = 1 + Z^2", f"X' = sin({g})", f"Y' = cos({g})"]
    short = ask(m, "laws", 1, lines=[*shared, f"F' = sin({g} + c)"])
    if short.complete:
        long = ask(m, "laws", 1, lines=[*shared, f"F' = sin({g})*cos(c) + cos({g})*sin(c)"])
        if short.dimension < long.dimension:
            raise WrongVerdictError(f"complete, but it lacks one of {long.laws}")
    return short.status


def _are_independent(m, formulas, **fixed):
    """Test linear independence by the rank of the values at random points."""
    names = [name.replace("'", "_prime") for name in names_in(" ".join(formulas))]
    points = [{name: m.random.uniform(0.3, 1.7) for name in names} | fixed for _ in formulas * 3]
    table = np.array([[State({}, point).value(f) for f in formulas] for point in points])
    if not np.isfinite(table).all():
        return True
    return np.linalg.matrix_rank(table / (abs(table).max(0) + 1e-9), tol=1e-12) == len(formulas)


def cases(m):
    """Compare each case `n = value` of `laws` with the answer for that value."""
    lines, options = None, {"degree": m.pick([1, 2])}
    if "constants n" in m.lines and m.random.random() < 0.15:
        lines = ["independent t, x", "constants n", f"u_t = {m.pick(_PDES)}"]
        options["method"] = "multipliers"
    result = ask(m, "laws", lines=lines, cases=True, **options).to_json()
    for case in result["cases"]:
        condition, *others = case["conditions"]
        if not all(map(names_in, case["conditions"])):
            raise WrongVerdictError(f"case without a constant: {case['conditions']}")
        if others or not re.fullmatch(r"(\d+\*)?n( [-+] \d+)?", condition):
            continue
        at_0, at_1 = (Point({"n": Fraction(n)}).value(condition) for n in (0, 1))
        n = at_0 / (at_0 - at_1)
        found = [law["characteristic" if lines else "fluxes"][0] for law in case["laws"]]
        if not _are_independent(m, found if lines else ["1", *found], n=float(n)):
            raise WrongVerdictError(f"case lists a law twice: n = {n}, {found}")
        if not lines:
            judge_conserved(m, found, assumptions_in(result["notes"]), n=str(n))
        fixed = ask(m, "laws", lines=lines, set=f"n={n}", **options)
        if result["status"] == "proved" and fixed.dimension > case["dimension"]:
            raise WrongVerdictError(f"case lacks a law: n = {n}, {found}, {fixed.laws}")
    return result["status"]
