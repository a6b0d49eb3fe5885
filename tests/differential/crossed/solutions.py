"""The planted solutions of a model, in floating point. It imports no liepost."""

import ast
import math
import warnings
from functools import cache

from oracle import parsed
from scipy.integrate import odeint

# None is a time at which a planted solution switches or jumps.
TIMES = [0, 0.0731, 0.2917, 0.5573, 0.9199, 1.0643, 1.2281, 1.4419, 1.8853, 2.3167, 2.8291]
_TOLERANCE = 1e-6
_BUILT_IN = vars(math) | {
    "sign": lambda x: (x > 0) - (x < 0),
    "choose": lambda condition, a, b: a if condition else b,
}
_SIGNS = {ast.Eq: [0], ast.NotEq: [-1, 1], ast.Lt: [-1], ast.LtE: [-1, 0], ast.Gt: [1], ast.GtE: [0, 1]}  # fmt: skip


class BeyondOracleError(Exception):
    pass


def _terms(node, sign=1):
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        flip = -1 if isinstance(node.op, ast.Sub) else 1
        return _terms(node.left, sign) + _terms(node.right, sign * flip)
    return [(sign, compile(ast.Expression(node), "", "eval"))]


@cache
def _sum(text):
    """Return the signed terms of a formula, or of the left side of a comparison less its right."""
    try:
        node = parsed(text)
    except SyntaxError:
        raise BeyondOracleError(text) from None
    if isinstance(node, ast.Compare):
        return _terms(node.left) + _terms(node.comparators[0], -1)
    return _terms(node)


class State(dict):
    """The values at one time, each worked out from its formula when it is first read."""

    def __init__(self, formulas, known):
        super().__init__(known)
        self.formulas = formulas

    def __missing__(self, name):
        self[name] = self.value(self.formulas[name])
        return self[name]

    def terms(self, text):
        """Return the values of the formula's terms, or NaN where it is undefined."""
        try:
            return [sign * float(eval(code, _BUILT_IN, self)) for sign, code in _sum(text)]
        except (ValueError, ZeroDivisionError, TypeError):
            return [math.nan]
        except (NameError, OverflowError):
            raise BeyondOracleError(text) from None

    def value(self, text):
        return sum(self.terms(text))

    def sign(self, text):
        """Return 0 if the terms cancel up to the error of the integration, and None if undefined."""
        terms = self.terms(text)
        if math.isnan(total := sum(terms)):
            return None
        return (
            0 if abs(total) <= _TOLERANCE * (1 + sum(map(abs, terms))) else math.copysign(1, total)
        )

    def holds(self, condition):
        for joint, combine in ((" or ", any), (" and ", all)):
            if joint in condition:
                return combine(map(self.holds, condition.split(joint)))
        return self.sign(condition) in _SIGNS[type(parsed(condition).ops[0])]


def solution(m, choices):
    """Return the states at the `TIMES` of the solution that these choices pick."""
    formulas, names = m.exact | choices, list(m.integrands.values())

    def state(integrals, t):
        return State(formulas, zip([*names, "t"], [*map(float, integrals), t], strict=True))

    def rates(integrals, t):
        return list(map(state(integrals, t).value, m.integrands))

    times = sorted([*TIMES, 1.3])
    with warnings.catch_warnings(action="ignore"):
        table, report = odeint(rates, [0] * len(names), times, rtol=1e-10, atol=1e-11, hmax=0.1, mxstep=2000, full_output=True)  # fmt: skip
    if "successful" not in report["message"] or not abs(table).max() < 1e6:
        raise BeyondOracleError(report["message"])
    states = dict(zip(times, map(state, table, times), strict=True))
    if choices.get("moment") == "1.3" and not states[1.3].holds(m.guard):
        return solution(m, choices | {"moment": "99"})
    return [states[t] for t in TIMES if t <= m.horizon]


def solutions(m, assumptions=(), **fixed):
    """Yield up to two solutions, each for as long as the assumptions hold and keep their signs."""
    drawn = [{name: m.pick(options) for name, options in m.choices.items()} | fixed for _ in "12"]
    for choices in drawn[: 1 + (drawn[0] != drawn[1])]:
        states, kept = solution(m, choices), []
        for state in states:
            if not all(state.sign(a) == states[0].sign(a) and state.holds(a) for a in assumptions):
                break
            kept.append(state)
        yield kept
