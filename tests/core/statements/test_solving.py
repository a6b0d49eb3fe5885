"""Solved forms that are derived rightly, and still must not be believed."""

from dataclasses import replace

import pytest

import liepost as lp
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.checker import storage
from liepost.checker.arithmetic import RejectedError, Value
from liepost.checker.certificate import Certificate, Part, check
from liepost.checker.derivations import Claim, Derivation, Equation, Identity, Statement, Term
from liepost.checker.proofs import Argument, Sum
from liepost.errors import InputError
from liepost.statements.runs import check_flow
from liepost.statements.solving import flows
from support import model

x, y, z, dx, dy, ddx, w, v = map(Polynomial.variable, ["x", "y", "z", "x'", "y'", "x''", "1/x", "1/z"])  # fmt: skip


def solved(equations, rules, divisor=None, inverse=None, derivatives=()):
    """Return a part. Each rule is a leader, its value, and the terms that derive it."""
    identities = [Equation(divisor * inverse - 1)] if divisor else []
    claims = tuple(Claim((), Polynomial.variable(name) - value) for name, value, _ in rules)
    stated = (*map(Equation, equations), *identities)
    conclusions = tuple(
        Identity(tuple(Term(n, -c, tuple(directions)) for n, c, *directions in terms))
        for _, _, terms in rules
    )
    return Part(
        Statement(("t",), (), (derivatives,), stated, claims),
        (Derivation((), conclusions),),
        leaders=tuple(name for name, _, _ in rules),
        divisors=(divisor,) if divisor else (),
        related=((inverse.as_variable(),),) if divisor else (),
    )


def complaint(text, *parts):
    """Return why the parts do not even serve to prove 0 = 0 along the runs, or None."""
    check(Certificate((), (), solved=parts))
    certificate = Certificate(("0 = 0",), (Argument((), (Sum(),)),), solved=parts)
    try:
        flow = next(flows(model(text).fork(), parts, [ONE * 0]))
        certificate = replace(certificate, statement=check_flow(flow, certificate))
    except (RejectedError, InputError) as error:
        return str(error)
    return lp.verify(model(text), storage.to_text(certificate)).reason


COUPLED = [dx + dy, dx - dy - 2]
BOTH = [("x'", ONE, [(0, ONE / 2), (1, ONE / 2)]), ("y'", -ONE, [(0, ONE / 2), (1, -ONE / 2)])]
PAIR = "x' + y' = 0; x' - y' = 2"
FROZEN = "functions z; x' = 0; x*z = x^2"


def dividing(*more):
    """Return the parts that solve x*z = x^2 for z, and copy the other equations."""
    equations = [dx, x * z - x * x, *(dy - p for p in more)]
    plain = [("x'", ONE * 0, [(0, ONE)]), *(("y'", p, [(2, ONE)]) for p in more)]
    divided = [("z", x, [(1, w), (len(equations), x - z)])]
    return solved(equations, plain), solved(equations, divided, x, w)


def test_an_honest_solved_form_is_accepted():
    assert complaint(PAIR, solved(COUPLED, BOTH)) is None
    assert complaint(f"{FROZEN}; x(0) = 1", *dividing()) is None
    assert complaint(f"{FROZEN}; y' = 1/z; x(0) = 1", *dividing(v)) is None


SECOND = [("x''", ONE * 0, [(0, ONE / 2, 0), (1, ONE / 2, 0)]), BOTH[1]]
SLOPES = (Value("x'", ddx), Value("y'", Polynomial.variable("y''")))
FORGERIES = {
    "no solved form": (PAIR, [], "not solved for their derivatives"),
    "a rule left out": (PAIR, [solved(COUPLED, BOTH[:1])], "an equation for every function"),
    "an equation left out": (f"{PAIR}; x' = y", [solved(COUPLED, BOTH)], "it lacks"),
    "a rule with no leader": (PAIR, [replace(solved(COUPLED, BOTH), leaders=("x'",))], "no list of rules"),
    "time as a leader": (PAIR, [replace(solved(COUPLED, BOTH), leaders=("x'", "t"))], "no list of rules"),
    "a rule that needs itself": (PAIR, [solved(COUPLED, [("x'", dx, []), BOTH[1]])], "circular"),
    "a rate as a state": (f"{PAIR}; when x = 1: x := 0", [solved(COUPLED, SECOND, derivatives=SLOPES)], "x' may follow a jump"),
    "a divisor that starts at 0": (f"{FROZEN}; assume x^2 <= 0", dividing(), "x != 0 is not proved"),
    "a divisor shown by its own rule": (f"{FROZEN}; z(0) = 1", dividing(), "x != 0 is not proved"),
    "a divisor shown by the domain": (f"{FROZEN}; domain z >= 1", dividing(), "x != 0 is not proved"),
    "a divisor shown by an atom": (f"{FROZEN}; y' = 1/z; assume -1 <= x <= 1", dividing(v), "x != 0 is not proved"),
    "a divisor shown by an atom's value": (f"constants k; {FROZEN}; y' = 1/z; x(0) = k; assume -1 <= k <= 1", dividing(v), "x != 0 is not proved"),
    "a divisor shown by an atom of the domain": (f"{FROZEN}; domain 1/z >= 1; assume -1 <= x <= 1", dividing(), "x != 0 is not proved"),
    "a divisor that a jump makes 0": (f"{FROZEN}; x(0) = 1; when t = 1: x := 0", dividing(), "jump"),
}  # fmt: skip


@pytest.mark.parametrize("name", FORGERIES)
def test_a_solved_form_proves_no_more_than_the_equations(name):
    text, parts, reason = FORGERIES[name]
    assert reason in str(complaint(text, *parts))
