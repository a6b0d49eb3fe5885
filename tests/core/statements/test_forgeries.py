"""Certificates made by hand whose proofs are right, but of something that the model does not say."""

from dataclasses import replace

import pytest

import liepost as lp
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.checker import storage
from liepost.checker.arithmetic import Value
from liepost.checker.certificate import Balance, Certificate, Part, check
from liepost.checker.derivations import (
    Claim,
    Congruence,
    Derivation,
    Equation,
    Identity,
    Inference,
    Reset,
    Statement,
    Term,
)
from support import model

x, y, k, d = map(Polynomial.variable, "xykd")
dx, dy, ddx = map(Polynomial.variable, ["x'", "y'", "x''"])
STEP = "if(x > 0, 1, 0)"
s, w = Polynomial.variable(STEP), Polynomial.variable("1/x")
RATES = ((Value("x", dx),),)


def part(equations, claim, text, conclusion=(), steps=(), given=(), **more):
    """Return a part about an ODE in x. A conclusion that is a tuple lists rewrites."""
    own = {key: more.pop(key) for key in ("leaders", "divisors", "related") if key in more}
    statement = Statement(("t",), (), RATES, tuple(equations), (claim,))
    proof = Identity(rewrites=conclusion) if type(conclusion) is tuple else conclusion
    texts = (text,) if text else ()
    return Part(replace(statement, **more), (Derivation(steps, (proof,)),), texts, given, **own)


def about(*parts, **more):
    return Certificate((), (), parts=parts, **more)


def multiples(*cofactors):
    return Identity(tuple(Term(n, c) for n, c in enumerate(cofactors) if c))


def verified(text, certificate):
    check(certificate)
    return lp.verify(model(text), storage.to_text(certificate))


RISING, RESTING = Equation(dx - 1, "x'"), Equation(dx, "x'")
SLIDING = Equation(dx - 1 + s * 2, "x'")
AT_ONE = (Claim((x,), ONE), Balance(("x",), "1"))
KEPT = (Claim((x,), is_kept=True), Balance(("x",), is_kept=True))
SEVEN = (Claim((), x - 7), Balance((), "x = 7"))


def tautology(text, equation=RISING):
    return part([equation], Claim(()), Balance((), text))


def rate_is_one(flux="x", source="1", given=()):
    return part([RISING], AT_ONE[0], Balance((flux,), source), (0,), given=given)


FORGERIES = {
    "another equation": ("x' = 2", about(part([RISING], *AT_ONE, (0,))), "lacks"),
    "one more equation": ("x' = 1", about(part([RISING, Equation(x - 7)], *SEVEN, multiples(0, -ONE))), "the model lacks"),
    "another claim in words": ("x' = 1", about(rate_is_one(source="2")), "its claims are others"),
    "a function as a constant": ("x' = 1", about(part([RISING], *KEPT, constants=("x",), derivatives=((),))), "derivative of x"),
    "another derivative": ("x' = 1", about(part([RISING], *KEPT, derivatives=((Value("x", dx - 1),),), conclusion=(0,))), "derivative of x"),
    "a name that the model lacks": ("x' = 1", about(part([RISING], *AT_ONE, (0,), constants=("junk",))), "has no junk"),
    "data at every point": ("x' = 0; x(0) = 7", about(part([RESTING], *SEVEN, multiples(0, -ONE), starts=((x - 7,),))), "initial conditions"),
    "no start at all": ("x' = 1", about(replace(part([RISING], *SEVEN, starts=()), proofs=())), "initial conditions"),
    "a condition as an equation": ("x' = 1", about(part([RISING, Equation(x - 7)], *SEVEN, multiples(0, -ONE), given=("x = 7",))), "initial conditions"),
    "a jump that is left out": ("x' = 0; when t = 1: x := 7", about(part([RESTING], *KEPT, (0,))), "its jumps are others"),
    "a guard that never holds": (
        "x' = 0; when t = 1: x := x + 1",
        about(replace(part([RESTING], *KEPT, jumps=(Reset((ONE,), (Value("x", x + 1),)),)), proofs=(Derivation((), (Identity(rewrites=(0,)), multiples(0, ONE))),))),
        "its jumps are others",
    ),
    "a series across a switch": (f"x' = 1 - 2*{STEP}", about(part([SLIDING], Claim(()), Balance((), "0 = 0"), is_analytic=True)), "smooth equations"),
    "the derivative of an input": ("inputs d; x' = d", about(part([Equation(dx - d)], Claim((d,)), Balance(("d",)), constants=("d",))), "d has no derivative"),
    "the derivative of a driven rate": (
        "inputs d; x' = d",
        about(part([Equation(dx - d)], Claim((dx,), ddx), Balance(("x'",), "x''"), derivatives=((Value("x'", ddx),),))),
        "x' has no derivative",
    ),
    "the derivative of a switch": (f"x' = 1 - 2*{STEP}", about(part([SLIDING], Claim((s,)), Balance((STEP,)), constants=(STEP,))), "no derivative"),
    "the speed while sliding": (
        f"x' = 1 - 2*{STEP}",
        about(part([SLIDING, Equation(s * s - s)], Claim((), dx * dx - 1), Balance((), "x'^2 = 1"), multiples(s * 2 - dx - 1, ONE * -4), related=((STEP,),))),
        "slides",
    ),
    "one branch while sliding": (
        f"x' = 1 - 2*{STEP}",
        about(part([SLIDING], *AT_ONE, multiples(ONE, 0, ONE * -2), (Inference((Equation(s, None, (0,)),), congruence=0),), ("x = 0",), starts=((x,),), congruences=(Congruence((Value("x", x * 0),), Value(STEP, x * 0)),))),
        "slides",
    ),
    "another value of a function": (
        "x' = exp(x)",
        about(part([Equation(dx - Polynomial.variable("exp(x)"))], Claim(()), Balance((), "0 = 0"), congruences=(Congruence((), Value("exp(x)", ONE)),))),
        "its value of exp(x)",
    ),
    "a divisor that is 0": ("x' = 1", about(part([RISING], *AT_ONE, (0,), divisors=(x * 0,))), "does not fit"),
    "a divisor that the equations make 0": ("x' = 1", about(part([RISING], *AT_ONE, (0,), divisors=(dx - 1,))), "which fails"),
    "an imaginary flux": ("complex k; constants k; x' = 1", about(rate_is_one("i*x")), "real quantities"),
    "a complex flux": ("complex k; constants k; x' = 1", about(rate_is_one("x + i*x")), "real quantities"),
    "an imaginary source": ("complex k; constants k; x' = 1", about(rate_is_one(source="-i")), "real quantities"),
    "a comment in a source": ("x' = 1", about(rate_is_one(source="1 #\r  x' = 7")), "plain line"),
    "a comment in a flux": ("x' = 1", about(rate_is_one("x #)' = 7, and (x")), "plain line"),
    "a comment in a condition": ("x' = 1", about(part([RISING], *SEVEN, multiples(0, -ONE), given=("x = 7 # or not",), starts=((x - 7,),))), "plain line"),
    "a comment in a definition": ("x' = 1", about(rate_is_one("y"), definitions=("y = x #\r  y = 2*x",)), "plain line"),
    "a comment in an option": ("k = 2; x' = k", about(rate_is_one(), set=("k=1 #\rVerified",)), "plain line"),
    "a function defined again": ("x' = 1", about(tautology("x = 7"), definitions=("x = 7",)), "no new name"),
    "a value defined again": ("k = 1; x' = k", about(tautology("k = 7"), definitions=("k = 7",)), "no new name"),
    "a name defined twice": ("x' = 1", about(tautology("y = 7"), definitions=("y = x", "y = 7")), "no new name"),
    "a derivative defined": ("x' = 1; v = x_t", about(tautology("v = 7"), definitions=("x_t = 7",)), "no new name"),
    "a dotted name defined": ("x' = 1", about(tautology("ẋ = 7"), definitions=("ẋ = 7",)), "no new name"),
    "pi defined": ("x' = 1; v = pi", about(tautology("v = 3"), definitions=("pi = 3",)), "no new name"),
    "the imaginary unit defined": ("complex k; constants k; x' = 1; v = i^2", about(tautology("v = 1"), definitions=("i = 1",)), "no new name"),
    "a complex constant defined": ("complex k; constants k; x' = 1", about(tautology("k = 7"), definitions=("k = 7",)), "no new name"),
    "an arbitrary function defined": ("arbitrary f(x); x' = 1", about(tautology("f = 7"), definitions=("f = 7",)), "no new name"),
    "a definition with parameters defined": ("V(q) = q^2; x' = 1", about(tautology("V = 7"), definitions=("V = 7",)), "no new name"),
    "a circular definition": ("x' = 1", about(tautology("y = y"), definitions=("y = y + 1",)), "does not fit"),
}  # fmt: skip


@pytest.mark.parametrize("name", FORGERIES)
def test_a_right_proof_of_another_statement_is_rejected(name):
    text, certificate, reason = FORGERIES[name]
    result = verified(text, certificate)
    assert result.status == "refuted" and reason in result.reason, str(result)


def test_the_same_parts_are_accepted_where_they_are_true():
    assert verified("x' = 1", about(rate_is_one())).equations == ("x' = 1",)
    assert verified("x' = 0", about(part([RESTING], *KEPT, (0,)))).equations == ("x' = 0",)


@pytest.mark.parametrize(
    ("text", "certificate", "stated"),
    [
        ("x' = 1", about(part([RISING], *SEVEN, multiples(0, -ONE), given=("x = 7",), starts=((x - 7,),))), "x = 7, where x = 7"),
        ("x' = 1", about(part([RISING], *AT_ONE, (0,), divisors=(x,))), "x != 0"),
        ("x' = 1", about(tautology("x/x = 1")), "x != 0"),
        ("x' = 1", about(tautology("y = 1"), definitions=("y = x/x",)), "x != 0"),
        ("x' = 1; y = x/x", about(tautology("y = 1")), "x != 0"),
        ("k = 2; x' = k", about(rate_is_one(), set=("k=1",)), "with --set k=1"),
        ("x' = 0; when t = 1: x := 7", about(part([RESTING], Claim((x,)), Balance(("x",)), (0,))), "between jumps"),
        ("x' = 0; when t = 1: x := 7", about(part([RESTING], Claim((), dx, True), Balance((), "x' = 0", True), (0,))), "between jumps"),
    ],
)  # fmt: skip
def test_what_a_proof_assumes_is_printed(text, certificate, stated):
    result = verified(text, certificate)
    assert result.status == "proved" and stated in str(result), str(result)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("key", ["parts", "solved", "definitions"])
def test_an_old_version_has_no_statements(version, key):
    unproved = part([RISING], *SEVEN)
    forged = replace(about(), **{key: ("y = x",) if key == "definitions" else (unproved,)})
    text = storage.to_text(forged).replace('"version": 3', f'"version": {version}')
    assert "has no statements" in lp.verify(model("x' = 1"), text).reason
