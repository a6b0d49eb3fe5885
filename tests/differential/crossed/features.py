"""The features. Each adds lines that read the formula g, and returns a formula for the next one.

No quantity rests at 0.37, so a switch at that level is crossed and never slid along.
"""

from crossed.model import names_in


def constraint(m, g):
    match m.pick(["circle", "circle", "sum", "product", "force"]):
        case "circle":
            m.add(
                "functions lam; a'' = -lam*a; b'' = -lam*b; a^2 + b^2 = 1; a(0) = 3/5; b(0) = 4/5",
                a="3/5*cos(t) - 4/5*sin(t)", b="4/5*cos(t) + 3/5*sin(t)", a_prime="-b", b_prime="a", lam="1",
            )  # fmt: skip
            m.add("a'(0) = -4/5" + m.pick(["", "; b'(0) = 3/5"]))
            m.facts += ["a'^2 + b'^2 = 1", "a*b' - b*a' = 1", "lam = 1", "a <= 1"]
            m.rates.append("a'")
            return m.pick(["a", f"a + {g}", f"b*({g})"])
        case "sum":
            m.add(f"functions b; a' = 1; a(0) = 1; a + b = {g}", a="1 + t", b=f"{g} - a")
            m.facts.append(f"b + t + 1 = {g}")
        case "product":
            m.add(f"functions b; a' = a; a(0) = 1; a*b = {g}", a="exp(t)", b=f"({g})/a")
            m.facts.append(f"a^2*b = a*({g})")
        case "force":
            m.add(f"functions lam; a' = lam + {g}; b' = 1; a - 2*b = 0; b(0) = 1", a="2*b", b="1 + t", lam=f"2 - ({g})")  # fmt: skip
            m.facts += [f"lam + {g} = 2", "a = 2*t + 2"]
            m.rates.append("a'")
            return m.pick(["lam", "a"])
    return "b"


def implicit(m, g):
    match m.pick(["cubic", "cubic", "root", "exponential", "rate", "sine"]):
        case "cubic":
            m.add(f"functions z; z^3 + z = ({g})^3 + {g}", z=g)
            m.add(m.pick(["", f"z(0) = {g}"]) if {"d", "v"}.isdisjoint(names_in(g)) else "")
            m.facts.append(f"z = {g}")
        case "root":
            m.add(f"functions z; z^3 + z = {g}", z=f"2/sqrt(3)*sinh(asinh(sqrt(27)/2*({g}))/3)")
            m.facts += [f"z^4 + z^2 = z*({g})", f"0 <= z*({g})"]
        case "exponential":
            m.add(f"functions z; z + exp(z) = {g} + exp({g})", z=g)
            m.facts.append(f"z = {g}")
        case "rate":
            m.add(f"functions z; z'^3 + z' = ({g})^3 + {g}; z(0) = 0", z=m.integral(g), z_prime=g)
            m.facts.append(f"z' = {g}")
            m.rates.append("z'")
        case "sine":
            m.add("functions z; z'^2 + z^2 = 1; z(0) = 0; z'(0) = 1", z="sin(t)", z_prime="cos(t)", z_prime_prime="-z")  # fmt: skip
            m.facts += ["z'*(z'' + z) = 0", "z <= 1"]
            m.rates.append("z'")
            m.simulable_until = min(m.simulable_until, 1.5)  # it may stay at 1 from pi/2 on
            return m.pick(["z", f"z + {g}"])
    return "z"


def switch(m, g):
    if m.random.random() < 0.5:
        rate = m.pick(["if(w > 0, -1, 1)", "-sign(w)", f"if(w > 0, -1, 1 + ({g})^2)"])
        m.add(f"w' = {rate}; w(0) = 1", w="max(1 - t, 0)", w_prime="if(t < 1, -1, 0)")
        m.add(m.pick(["", "", "", "domain w' <= 0"]))
        m.facts += ["0 <= w", "w*(w' + 1) = 0"]
        m.doubts += ["w'^2 = 1", "w = 1 - t"]
        m.hazards += ["w' = 0", "w = 0"]
        m.rates.append("w'")
        m.simulable_until = 0.95
        return m.pick(["w", "w'", f"w + {g}"])
    if m.random.random() < 0.25:
        m.facts.append(f"if(s > -5, {g}, 0) = {g}")
        return m.pick([f"if(s > -5, {g}, 0)", "if(s > -5, 1, 0)"])
    switched = m.pick([
        f"if(t > 1, 2, {g})", f"if({g} > 0.37, 1, 0)", f"if(s > 1.37, {g}, -1)",
        f"abs({g} - 0.37)", f"max({g}, 0.37)", f"min({g}, 0.37)", f"sign({g} - 0.37)",
    ])  # fmt: skip
    m.doubts.append(f"{switched} = {g}")
    return switched


def jump(m, g):
    kind = m.pick(["count", "count", "flip", "move", "bounce"])
    if kind == "bounce":
        floor = m.pick(["h >= 0", "0 <= h", "0 <= h <= 10", "-h <= 0"])
        m.add(
            f"h'' = -2; h(0) = 1; h'(0) = 0; domain {floor}; when h = 0 and h' < 0: h' := -h'",
            h="1 - h_prime^2/4", h_prime="if(t < 1, -2*t, 4 - 2*t)",
        )  # fmt: skip
        m.facts += ["h'^2 + 4*h = 4", "h <= 1"]
        m.doubts.append("h' = -2*t")
        m.rates.append("h'")
        return m.pick(["h", "h'", f"h + {g}"])
    m.guard = m.pick(["t >= 1.3", f"{g} >= 0.37", f"{g} <= 0.37", f"{m.rates[-1]} <= 1/2"])
    m.choices["moment"] = ["1.3", "1.3", "99"]
    after = {"count": "k + 1", "flip": "-k", "move": "k + 1, j := j - 2"}[kind]
    m.add(f"k' = 0; k(0) = 1; when {m.guard}: k := {after}", k=f"if(t > moment, {-1 if kind == 'flip' else 2}, 1)")  # fmt: skip
    if kind == "move":
        m.add("j' = 0; j(0) = 0", j="2 - 2*k")
    m.facts.append({"count": "1 <= k", "flip": "k^2 = 1", "move": "2*k + j = 2"}[kind])
    m.doubts.append("k = 1")
    return m.pick(["k", f"k + {g}", f"k*({g})", g])


def input_(m, g):
    m.add("inputs d")
    m.choices["d"] = ["if(t > 1.1, -1, 1)", "sin(3*t)", "if(t > 0.6, 1, -1/2)"]
    if m.random.random() < 0.7:
        m.add("domain -1 <= d <= 1")
        m.facts.append("d^2 <= 1")
    return m.pick(["d", f"d + {g}", f"d*({g})"])


def derivative(m, g):
    declared, rate = m.pick(["functions v; ", "functions v; ", ""]), m.rates[-1]
    if rate == "s'" or (rate != "w'" and m.random.random() < 0.25):
        rate = "p'"
        if m.random.random() < 0.25:
            m.add("p' = -p; " + m.pick(["p'(0) = -2", "v(0) = -2" if declared else "p(0) = 2"]), p="2*exp(-t)")  # fmt: skip
            m.facts.append("v + p = 0")
        else:
            m.add(f"p' = {g}; p(0) = 0", p=m.integral(g))
            m.facts.append(f"v = {g}")
        m.rates.append(rate)
    m.add(f"{declared}v = {rate}", v=rate)
    m.add(m.pick(["", "", "", "", "domain v <= 10^9"]))
    m.facts.append(f"v^2 = {rate}^2")
    if rate == "w'":
        m.seconds = 0.6  # a proof about a sliding rate, right or wrong, takes longer
    m.doubts += ["v^2 = 1"] * 6
    m.hazards += ["v = 0", "v = 0", "v^2 <= 1/4"]
    return m.pick(["v", "v", rate, "v^2"])


def transcendental(m, g):
    kind = m.pick(["graph", "graph", "graph", "upright", "separatrix"])
    m.hazards += ["q >= 0", "s >= 0.63"]  # quickly reached, so that there are witnesses to judge
    if kind == "upright":
        m.add("q'' = -sin(q); q(0) = pi; q'(0) = 0", q="pi", q_prime="0")
        m.facts += ["q = pi", "q <= 4", "2 <= q"]
        m.unreachable.append("q >= 4 or q <= 2")
        return m.pick([f"q + {g}", f"cos(q)*({g})"])
    if kind == "separatrix" or m.random.random() < 0.5:
        m.add("assume 0.2 <= q <= 1")
        m.choices["start"] = ["0.2", "1", "0.6"]
    else:
        start = m.pick(["pi", "pi/5", "exp(1)", "sin(1)", "log(2)"])
        m.add(f"q(0) = {start}", start=start)
    if kind == "separatrix":
        m.add("q' = r; r' = -sin(q); r(0) = 2*cos(q/2)", q="2*asin(tanh(t + atanh(sin(start/2))))", r="2*cos(q/2)")  # fmt: skip
        m.facts += ["r^2 = 2 + 2*cos(q)", "q <= 4"]
        return m.pick(["r", f"r + {g}"])
    f, slope, bound = m.pick([
        ("sin(q)", "cos(q)", "r <= 1"), ("cos(q)", "-sin(q)", "-1 <= r"), ("exp(-q^2)", "-2*q*exp(-q^2)", "0 <= r"),
    ])  # fmt: skip
    m.add(f"q' = {g}; r' = {slope}*({g}); r(0) = {f}", q=f"start + {m.integral(g)}", r=f)
    m.facts += [f"r = {f}", bound]
    return m.pick(["r", "q"])


def exponent(m, g):
    declared, m.choices["n"] = m.pick([
        ("constants n", ["2", "1/2", "-1/2"]), ("constants n", ["1", "0", "3/2"]),
        ("constants n; assume 1 <= n <= 2", ["1", "3/2", "2"]), ("constants n = 3/2", ["3/2"]),
    ])  # fmt: skip
    m.add(declared)
    match m.pick(["power", "power", "pair", "area"]):
        case "power":
            power = m.pick([f"(2 + sin({g}))^n", f"(1 + ({g})^2)^n", f"exp(n*sin({g}))"])
            m.facts.append(f"0 <= {power}")
            return power
        case "pair":
            m.add(f"u' = ({g})^2; o' = n*u^(n - 1)*({g})^2; u(0) = 1; o(0) = 1", u=f"1 + {m.integral(f'({g})^2')}", o="u^n")  # fmt: skip
            m.facts += ["o = u^n", "1 <= u"]
            m.doubts.append("o = u")
        case "area":
            m.add("u' = 1; o' = u^n; u(0) = 1; o(0) = 0", u="1 + t", o=m.integral("u^n"))
            m.facts.append("(n + 1)*o = u^(n + 1) - 1")
            m.doubts.append("o = t")
    return m.pick(["o", f"u^n + {g}"])


FEATURES = {
    feature.__name__.rstrip("_"): feature
    for feature in (
        constraint,
        implicit,
        switch,
        jump,
        input_,
        derivative,
        transcendental,
        exponent,
    )
}
