"""Damages certificates at random, and has SymPy judge each one that `verify` still accepts.

python tests/differential/damaging.py COUNT [FIRST_SEED]
"""

import json
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache, partial
from random import Random

from believing import shown
from sweep import WrongVerdictError, sweep

import liepost as lp
from liepost.checker import storage
from liepost.checker.arithmetic import MalformedError, RejectedError
from liepost.errors import LiepostError
from liepost.framework import arguments
from liepost.statements.differential import Meaning
from liepost.statements.matching import defining
from liepost.statements.runs import flow_statement
from liepost.statements.solving import flows
from liepost.translate.generic import with_named_values


def checking(claim):
    return lambda system: lp.check(system, claim)


SOURCES = [
    ("safety", "k = 1; x' = -k*x; x(0) = 1; unsafe x <= 0", lp.safety),
    ("safety", "x' = 2*x - x^3; assume 1/2 <= x <= 1; unsafe x >= 2 or x <= 0", lp.safety),
    ("safety", "inputs d; x' = -x + d; x(0) = 0; domain -1 <= d <= 1; unsafe x >= 2", lp.safety),
    ("safety", "x' = 3 - x; x(0) = 1; when x >= 2: x := 0; unsafe x <= -1", lp.safety),
    ("safety", "x' = -sin(x); assume 0 <= x <= 1; unsafe x >= 2", lp.safety),
    ("ODE invariants", "x' = y; y' = -x; x(0) = 1; y(0) = 0", partial(lp.invariants, degree=2)),
    ("ODE invariants", "x' = x; y' = 2*y; x(0) = 1; y(0) = 1", partial(lp.invariants, degree=2)),
    ("ODE invariants", "x' = y; y' = -sin(x)", partial(lp.invariants, degree=2, generic=True)),
    ("ODE invariants", "x' = y; y' = -2; x(0) = 1; y(0) = 0; when x = 0: y := -y", checking("y^2 + 4*x = 4")),
    ("PDE invariants", "independent t, x; u_t = u_xx; u(0, x) = x^2", checking("u = x^2 + 2*t")),
    ("PDE invariants", "independent t, x; u_t = v_x; v_t = u_x; u(0, x) = x; v(0, x) = 1", checking("u = x and v = t + 1")),
    ("laws", "constants k; x' = -k*x*y; y' = k*x*y - 2*y; z' = 2*y", partial(lp.laws, degree=1)),
    ("laws", "independent t, x; u_t + 2*u*u_x = 0", partial(lp.laws, degree=2)),
    ("laws", "x' = -y; y' = x; when x = 1: y := -y", partial(lp.laws, degree=2)),
    ("laws", "x' = -2*abs(x - y); y' = abs(x - y)", partial(lp.laws, degree=1)),
    ("integrals", "x' = x - x*y; y' = x*y - 2*y", lp.integrals),
    ("integrals", "x' = x; y' = 2*y", lp.integrals),
    ("reductions", "x' = -x + z; y' = -y + 2*z; z' = -z*(x + y)", lambda system: lp.lump(system, "z")),
    ("reductions", "x' = -x; y' = -y; z' = x - y; x(0) = 1; y(0) = 1; z(0) = 0", lp.minimize),
    ("reductions", "x' = -2*x*y; y' = x*y; x(0) = 1; y(0) = 2", lp.eliminate),
    ("solved forms", "x' + y' = 0; x' - y' = 2*y; x(0) = 1; y(0) = 1", checking("x + y = 2")),
    ("solved forms", "x' = 1; x*y' = y; x(0) = 1; y(0) = 2", checking("y = 2*x")),
    ("solved forms", "(1 + x^2)*x' = -x; x(0) = 1; unsafe x >= 2", lp.safety),
]  # fmt: skip
NAMES = ["x", "y", "z", "t", "k", "u", "u_x", "x'", "y'", "x(0)", "1/x", "d", "#", "", "junk"]
JUNK = [None, [], {}, "", "x", "1/0", -1, 0, 1.5, True, 10**30, [[]], [0, 0], ["x"], [["1", {}]], {"x": 1}, "!="]  # fmt: skip
KEYS = {
    "version": [1, 2], "claims": [None, [], ["x = 1"]], "set": [["k=2"], ["k=-1"]], "symbolic": [True],
    "named": [["x"], ["x'"], ["y", "y"]], "definitions": [["x = 0"], ["w = x"], ["u_x = 0"]],
    "margin": ["0", "100"], "generic": [True], "given": [["x = 0"], ["1 = 0"], ["y = x"]],
    "divisors": [[[["1", {"x": 1}]]], [[]]], "is_analytic": [True, False], "is_kept": [True, False],
    "zeroed": [[], [0], [1], [0, 1]], "directions": [[0], [1], [-1]], "words": [[], [[0]], [[0, 1]], [[0], [1]]],
    "power": [0, 2], "leader": NAMES, "rule": ["equations", "comparison", "barrier", "enclosure"],
    "relation": ["=", "!=", ">", ">="], "strict": [True, False],
}  # fmt: skip
# A key that may be missing, and one by which its record is known.
BESIDE = dict.fromkeys(["set", "symbolic", "named", "definitions", "margin", "generic"], "format") | {
    "given": "proofs", "divisors": "proofs", "is_analytic": "independent", "is_kept": "fluxes",
    "zeroed": "leader", "directions": "equation", "words": "identities", "power": "rewrites",
}  # fmt: skip
_NUMBER = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")


@lru_cache(maxsize=2048)
def system_of(text):
    return lp.parse(text.replace("; ", "\n"))


@cache
def intact(number):
    _, text, ask = SOURCES[number]
    return ask(system_of(text)).certificate


def places(node):
    """Yield each container with each of its keys."""
    for key in list(node) if type(node) is dict else range(len(node)) if type(node) is list else ():
        yield node, key
        yield from places(node[key])


def pick(random, data, test):
    """Return a place whose value passes the test, if there is one."""
    found = [(parent, key) for parent, key in places(data) if test(parent[key])]
    return random.choice(found) if found else None


def other_formula(random, text):
    """Return the text with another number, sign or variable, or with more at its end."""
    tokens = list(re.finditer(r"(?<![\w.])\d+|(?<= )[-+](?= )|\b[xyzuv]\b", text))
    if not tokens or random.random() < 0.3:
        return text + random.choice([" + 1", " + 0", "*1", "*x", "^2", " - x + x", " + t", " # + 1", ", x", "'"])  # fmt: skip
    old = random.choice(tokens)
    new = random.choice("0123" if old[0].isdigit() else "+-" if old[0] in "+-" else "xyzt")
    return text[: old.start()] + new + text[old.end() :]


def other_model(random, text):
    """Return the model with another number or sign, or without one of its data or jumps."""
    lines = text.split("; ")
    spare = [line for line in lines if re.match(r"when|\w\(0", line) and "unsafe" not in text]
    if spare and random.random() < 0.2:
        lines.remove(random.choice(spare))
        return "; ".join(lines)
    tokens = re.finditer(r"(?<![\w(^/])\d|(?<= )[-+](?=.)|(?<=[^<>:]= )(?=[a-z])", text)
    old = random.choice(list(tokens))
    options = "1234" if old[0].isdigit() else ["+", "-", "- 2*", "+ 1 +"] if old[0] else ["2*", "-"]
    return text[: old.start()] + random.choice(options) + text[old.end() :]


def is_number(value):
    return type(value) is str and _NUMBER.fullmatch(value)


def number(random, data):
    if place := pick(random, data, is_number):
        old = Fraction(place[0][place[1]])
        place[0][place[1]] = str(random.choice([old + 1, -old, 0, old * 2, old - Fraction(1, 999)]))


def exponent_or_index(random, data):
    if place := pick(random, data, lambda value: type(value) is int):
        place[0][place[1]] += random.choice([-2, -1, 1, 1, 2, 30])


def name(random, data):
    """Rename one variable, in one place or in all."""
    found = [(p, k) for p, k in places(data) if k in NAMES or p[k] in NAMES]
    if not found:
        return
    parent, key = random.choice(found)
    old, new = key if key in NAMES else parent[key], random.choice(NAMES)
    for p, k in found if random.random() < 0.3 else [(parent, key)]:
        if k == old:
            p[new] = p.pop(k)
        elif (type(p) is list or k in p) and p[k] == old:
            p[k] = new


def words(random, data):
    """Change the text of a claim, a condition or a definition."""
    found = []
    for parent, key in places(data):
        if key in ("claims", "fluxes", "given", "definitions") and type(parent[key]) is list:
            found += ((parent[key], i) for i, item in enumerate(parent[key]) if type(item) is str)
        found += [(parent, key)] if key == "source" and type(parent[key]) is str else []
    if found:
        parent, key = random.choice(found)
        parent[key] = other_formula(random, parent[key])


def deleted(random, data):
    if place := pick(random, data, lambda value: type(value) in (list, dict)):
        del place[0][place[1]]


def duplicated(random, data):
    if place := pick(random, data, lambda value: type(value) is list and value):
        items = place[0][place[1]]
        items.insert(random.randrange(len(items)), json.loads(json.dumps(random.choice(items))))


def swapped(random, data):
    if place := pick(random, data, lambda value: type(value) is list and len(value) > 1):
        items = place[0][place[1]]
        i, j = random.sample(range(len(items)), 2)
        items[i], items[j] = items[j], items[i]


def wrong_type(random, data):
    if place := pick(random, data, lambda _: True):
        place[0][place[1]] = json.loads(json.dumps(random.choice(JUNK)))


def option(random, data):
    """Set a key that changes what is claimed, or which rule is used."""
    records = [data, *(p[k] for p, k in places(data) if type(p[k]) is dict)]
    key = random.choice([key for key in KEYS if any(BESIDE.get(key, key) in r for r in records)])
    record = random.choice([r for r in records if BESIDE.get(key, key) in r])
    record[key] = json.loads(json.dumps(random.choice(KEYS[key])))


def as_version_2(_, data):
    data["version"] = 2
    for key in ("statement", "solved"):
        data.pop(key, None)


def _restated_part(system, part):
    stored = part.statement
    meaning = Meaning(system, part.given, stored.is_analytic)
    claims = tuple(map(meaning.claim, part.claims)) or stored.claims
    equations = (*meaning.equations, *stored.equations[len(meaning.equations) :])
    jumps, starts = tuple(meaning.resets(claims)), tuple(meaning.starts)
    own = replace(stored, equations=equations, claims=claims, starts=starts, jumps=jumps)
    return replace(part, statement=own)


def restated(text, data):
    """Give the old proofs the statements that the model and the words now translate to."""
    with suppress(LiepostError, RejectedError, MalformedError):
        old = storage.from_json(data)
        fork = partial(defining, with_named_values(system_of(text), old.named), old.definitions)
        parts, solved = (tuple(_restated_part(fork(), p) for p in own) for own in (old.parts, old.solved))  # fmt: skip
        new = replace(old, parts=parts, solved=solved)
        if old.statement:
            claims = arguments.equations(system := fork(), old.claims or (), "claim").values()
            own = flow_statement(next(flows(system, solved, list(claims))), old)
            new = replace(new, statement=replace(own, lemmas=old.statement.lemmas))
        return json.loads(storage.to_text(new))
    return data


DAMAGES = [number, exponent_or_index, name, words, deleted, duplicated, swapped, wrong_type, option]


def damaged(seed):
    """Return the kind of a certificate, a model, and the certificate after some damage."""
    random, original = Random(seed), intact(seed % len(SOURCES))
    kind, own, _ = SOURCES[seed % len(SOURCES)]
    text, data = own, json.loads(original)
    while text == own and data == json.loads(original):
        if random.random() < 0.35:
            # The first step then has little to object to, so the second must.
            change = random.choice([None, None, words, words, option])
            text = text if change else other_model(random, text)
            for damage in filter(None, [change]):
                damage(random, data)
            data = restated(text, data)
        elif random.random() < 0.15:
            text = other_model(random, text)
        count = random.choice([1, 1, 1, 2, 3] if text == own and data == json.loads(original) else [0, 0, 0, 1])  # fmt: skip
        for damage in random.choices([*DAMAGES, as_version_2], [3] * len(DAMAGES) + [1], k=count):
            damage(random, data)
    return kind, text, json.dumps(data)


def _rejection(reason):
    if reason.startswith("this is no valid certificate"):
        return "malformed"
    if reason.startswith("the proof of its statement fails"):
        return "rejected by step 2"
    is_first = reason.startswith(("the model does not translate", "it does not fit"))
    return "rejected by step 1" if is_first else "rejected in an old version, which has one step"


def outcome(seed):
    """Return what became of one damaged certificate. Raise if `verify` accepts a falsehood."""
    text = certificate = None
    try:
        _, text, certificate = damaged(seed)
        result = lp.verify(system_of(text), certificate)
        if result.reason:
            return _rejection(result.reason)
        if not (method := shown(text, str(result))):
            raise WrongVerdictError(f"SymPy does not confirm: {result}")
    except Exception as error:
        error.add_note(f"seed {seed}: {text}\n  {certificate}")
        raise
    return f"accepted, and shown by {method}"


def summary(outcomes):
    accepted = Counter(SOURCES[s % len(SOURCES)][0] for s, o in outcomes.items() if "accepted" in o)
    yield f"Accepted, by kind: {', '.join(f'{kind} {count}' for kind, count in accepted.items())}."
    yield f"They make {shown.cache_info().currsize} different statements."


if __name__ == "__main__":
    sweep(outcome, summary)
