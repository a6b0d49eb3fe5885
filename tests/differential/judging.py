"""Asks liepost about random models, and lets the oracle judge each `proved` and `refuted`.

`python tests/differential/judging.py COUNT [FIRST_SEED]` prints the counts and every wrong verdict.
"""

import sys
from fractions import Fraction
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).parent))

import drawing
from oracle import Point, UndefinedError, assumptions_in, real, runge_kutta
from sweep import WrongVerdictError, sweep

import liepost as lp

_HORIZON, _GRID = 5, 24


def _number(text):
    return Fraction(text.removeprefix("about "))


def _drift(rates, start, quantity, assumptions):
    """How far the quantity moves in a short while, and the error of that; None if unknown."""
    ends = []
    for steps in (4, 8):
        states = list(runge_kutta(rates, start, Fraction(1, 16), steps))
        if len(states) < steps or not all(s.holds(a) for s in states for a in assumptions):
            return None
        if not all(s.is_defined(quantity) for s in states):
            return real(Fraction(1)), 0
        ends.append(real(states[-1].value(quantity)) - real(Point(start).value(quantity)))
    return abs(ends[1]), abs(ends[1] - ends[0])


def _starts(known, assumption, points, rates, value):
    for x in points:
        point = Point({**known, "x": Fraction(x), "t": Fraction(0), "is_only": len(points) == 1})
        if point.holds(assumption) and point.is_defined(value):
            point["y"] = point.value(value)
            if all(map(point.is_defined, rates.values())):
                yield point


def _judge_constant(result, rates, starts, quantity, is_zero):
    """The stated assumptions may exclude some initial states, but never the only one."""
    assumptions = assumptions_in(result.notes)
    for start in starts:
        if not all(map(start.holds, assumptions)):
            if start["is_only"] and is_zero and not start.holds(f"{quantity} = 0"):
                raise WrongVerdictError(f"it assumes away the only initial state, {start}")
            continue
        if not start.is_defined(quantity) or (is_zero and not start.holds(f"{quantity} = 0")):
            raise WrongVerdictError(f"{quantity} fails at {start}")
        drift = _drift(rates, start, quantity, assumptions)
        if drift and drift[0] > 30 * drift[1] + 1e-12:
            raise WrongVerdictError(f"{quantity} moves by {drift} from {start}")


def _judge_witness(result, rates, known, assumption, value, quantity):
    state = {name: text for name, text in result.witness["state"].items() if name in "xy"}
    if len(state) < 2 or "about" in state["x"]:
        return
    starts = list(_starts(known, assumption, [state["x"]], rates, value))
    if not starts or abs(real(starts[0]["y"]) - real(_number(state["y"]))) > 1e-6 * (
        1 + abs(real(starts[0]["y"]))
    ):
        raise WrongVerdictError(f"{state} is no initial state")
    if starts[0].holds(f"{quantity} = 0") and result.witness["order"] <= 3:
        drift = _drift(rates, starts[0], quantity, [])
        if drift and drift[0] + drift[1] < 1e-13:
            raise WrongVerdictError(f"the claim holds from {state}")


def equations(random, lines):
    """y follows f(x) by its derivative. Is y = f(x), in some disguise, and what else holds?"""
    f, (assumption, points), (n, declared) = (
        drawing.formula(random),
        drawing.start(random),
        drawing.exponent(random),
    )
    speed = random.choice(["1", "-1", "x", "1 + x^2", "-x", drawing.formula(random), "1 + sqrt(x)"])
    rates = {"x": speed, "y": drawing.disguised(random, f"({drawing.derivative(f)})*v", 0.25)}
    value, known = random.choice([f, f, f, "0"]), {"n": n, "v": speed}
    lines += [
        *declared,
        f"v = {speed}",
        "x' = v",
        f"y' = {rates['y']}",
        f"y(0) = {value}",
        f"assume {assumption}",
    ]
    system, kind = lp.parse("\n".join(lines)), random.choice(["check"] * 4 + ["invariants", "laws"])
    starts = list(_starts(known, assumption, dict.fromkeys(points), rates, value))
    if kind == "check":
        claimed = drawing.disguised(random, f, 0.6)
        lines.append(f"# check y = {claimed}")
        result = lp.check(system, f"y = {claimed}", timeout=10)
        if result.status == "proved":
            _judge_constant(result, rates, starts, f"y - ({claimed})", is_zero=True)
        elif result.status == "refuted":
            _judge_witness(result, rates, known, assumption, value, f"y - ({claimed})")
        return result
    lines.append(f"# {kind} --degree 1 --over x, y, {f}")
    result = getattr(lp, kind)(system, 1, over=["x", "y", f], timeout=10)
    found = result.generators if kind == "invariants" else [law.fluxes[0] for law in result.laws]
    for quantity in found:
        _judge_constant(result, rates, starts, str(quantity), is_zero=kind == "invariants")
    return result


def _run(known, x, speed, rate, domain, until):
    """The exact states on a grid, while the domain holds and nothing that divides changes sign."""
    signs = None
    for k in range(int(until * _GRID) + 1):
        time = Fraction(k, _GRID)
        point = Point({**known, "x": x + speed * time, "t": time})
        if not (point.is_defined(rate) and point.holds(domain)):
            return
        if signs is not None and signs != point.divisors and k > 1:
            yield None
        signs = list(point.divisors)
        yield point


def safety(random, lines):
    """x moves at a constant speed, so that its states are exact and meet the edges."""
    speed, (assumption, points), (n, declared) = (
        random.choice([1, -1]),
        drawing.start(random),
        drawing.exponent(random),
    )
    rate = random.choice([f"{speed}"] * 3 + [f"{speed} + 0*({drawing.formula(random)})"])
    domain = random.choice(["0 = 0", drawing.condition(random)])
    unsafe, known = drawing.condition(random), {"n": n}
    lines += [
        *declared,
        f"x' = {rate}",
        f"assume {assumption}",
        f"domain {domain}",
        f"unsafe {unsafe}",
    ]
    system = lp.parse("\n".join(lines))
    result = lp.safety(system, budget=0.5)
    if result.status == "proved":
        for x in (
            Fraction(x)
            for x in dict.fromkeys(points)
            if Point({"x": Fraction(x)}).holds(assumption)
        ):
            for point in _run(known, x, speed, rate, domain, _HORIZON):
                if point is None:
                    break
                if point.holds(unsafe):
                    raise WrongVerdictError(f"from x = {x}, the unsafe state {point} is reached")
        if lp.verify(system, result).status != "proved":
            raise WrongVerdictError("its certificate is rejected")
    elif result.status == "refuted" and "about" not in result.witness["initial"]["x"]:
        x, (low, high) = (
            Fraction(result.witness["initial"]["x"]),
            map(Fraction, result.witness["time"]),
        )
        until = min(low, _HORIZON)
        run = list(filter(None, _run(known, x, speed, rate, domain, until)))
        if not Point({"x": x}).holds(assumption) or len(run) <= int(until * _GRID):
            raise WrongVerdictError(f"from x = {x}, no solution lasts until {low}")
        end = Point({**known, "x": x + speed * high, "t": high})
        if low == high and not (end.holds(unsafe) and end.holds(domain) and end.is_defined(rate)):
            raise WrongVerdictError(f"from x = {x}, the state at {high} is not unsafe")
    return result


def outcome(seed):
    """The command and how it ended. Raises `WrongVerdictError`, with the model, if it is wrong."""
    random, lines = Random(seed), []
    try:
        result = (safety if seed % 3 == 0 else equations)(random, lines)
    except (lp.InputError, lp.InconsistentError):
        return "refused"
    except (OverflowError, UndefinedError):
        return "beyond the oracle"
    except Exception as error:
        error.add_note(f"seed {seed}: {'; '.join(lines)}")
        raise
    return f"{result.command} {result.status}"


if __name__ == "__main__":
    sweep(outcome)
