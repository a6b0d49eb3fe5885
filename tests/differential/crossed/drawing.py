"""Draws a model that crosses some features, and the claims and unsafe sets to ask about."""

from itertools import combinations

from crossed.features import FEATURES
from crossed.model import Model

CROSSINGS = [*combinations(FEATURES, 2), *combinations(FEATURES, 2), *combinations(FEATURES, 3)]


def features_of(seed):
    """Return the features of a seed's model. Seeds take the crossings in turn, half of them pairs."""
    return CROSSINGS[seed * 37 % len(CROSSINGS)]


def drawn(random, features):
    """Chain the features in a random order. Most read the one before, and some stand beside it."""
    m, start = Model(random), random.choice(["0", "1/2"])
    m.add(f"s' = 1; s(0) = {start}", s=f"{start} + t")
    m.rates.append("s'")
    order = random.sample(features, len(features))
    if random.random() < 0.5:  # a name for a derivative is best tried on another feature's
        order.sort(key=lambda name: name == "derivative")
    for name in order:
        read = m.signals[-1] if m.signals and random.random() < 0.75 else m.pick(["s", "s", "1"])
        m.signals.append(FEATURES[name](m, read))
    _accumulate(m, m.signals[-1])
    return m


def _accumulate(m, g):
    """Integrate g into x, and plant a first integral beside it."""
    kind = m.pick(["alone", "alone", "total", "total", "twin", "square", "pi"])
    m.add(f"x' = {g}; x(0) = 0", x=m.integral(g))
    m.doubts += ["x = t", f"x = t*({g})", "x' = 0"]
    if kind == "pi":
        m.add(f"y' = (pi - 3)*x + {g}; y(0) = 0", y=f"(pi - 3)*{m.integral('x')} + x")
        m.doubts.append("y = x")
    elif kind != "alone":
        rate, start, value = {
            "total": ("-x'" if m.random.random() < 0.3 else f"-({g})", 1, "1 - x"),
            "twin": (g, 0, "x"),
            "square": (f"2*x*({g})", 1, "1 + x^2"),
        }[kind]
        m.add(f"y' = {rate}; y(0) = {start}", y=value)
        m.facts.append(f"y = {value}")
        m.linear_integrals += kind != "square"


def add_partial_condition(m):
    """Add twins that fall through 0, and a condition on them that is true only until then."""
    m.add("A' = -1; B' = -1; A(0) = 1; B(0) = 1", A="1 - t", B="1 - t")
    m.seconds = max(m.seconds, 0.3)
    partial = m.pick(["log(A) - log(B)", "sqrt(A) - sqrt(B)", "sqrt(A)*sqrt(B)"])
    match m.pick(["domain", "domain", "guard", "unsafe"]):
        case "domain":
            m.add(f"domain {partial} <= 1")
            m.horizon, m.simulable_until, m.unreachable = 0.95, 0.95, ["A <= -1"]
        case "guard":
            m.add(f"C' = 0; C(0) = 0; when {partial} <= 1 and A <= -1: C := 1", C="0")
            m.unreachable = ["C >= 1"]
        case "unsafe":
            m.unreachable = [f"{partial} <= 1 and A <= -1"]


def _sides(fact):
    return fact.partition(" <= " if " <= " in fact else " = ")


def claim(m):
    """Return an equation, and whether it is true by construction."""
    left, relation, right = _sides(m.pick(m.facts or ["s' = 1"]))
    if m.random.random() < 0.4:
        return m.pick([*m.doubts, *m.doubts, f"{left} = {right} + t^3/100"]), False
    if relation == " <= " or m.random.random() < 0.15:
        return f"max({left} - ({right}), 0) = 0", True
    return f"{left} = {right}", True


def unsafe_set(m):
    """Return a condition, and whether it is unreachable by construction."""
    if m.unreachable and m.random.random() < 0.85:
        return m.pick(m.unreachable), True
    if m.facts and m.random.random() < 0.55:
        left, _, right = _sides(m.pick(m.facts))
        return m.pick([f"{left} > {right}", f"{left} >= {right} + 1/10"]), True
    left, _, right = _sides(m.pick(m.doubts or ["x = 0"]))
    level = (
        f"{m.pick([*m.signals, 'x'])} {m.pick(['>=', '<='])} {m.pick(['-0.63', '0.63', '1.63'])}"
    )
    return m.pick([*m.hazards, *m.hazards, f"({left} - ({right}))^2 >= 1/10", level]), False
