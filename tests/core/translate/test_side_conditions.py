"""Where formulas are defined, and what their atoms equal, against mpmath on the text."""

from fractions import Fraction

import mpmath
import pytest

import liepost as lp
from liepost.algebra.conditions import Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.evaluation import FloatPoint
from liepost.atoms.identities import identities, signs
from liepost.errors import UndefinedError
from liepost.language.parser import parse_expression
from support import model

POINTS = [-2, -1, Fraction(-1, 2), 0, Fraction(1, 2), 1, 2]


class MpmathPoint(FloatPoint):
    def number(self, value):
        return mpmath.mpf(value.numerator) / value.denominator

    def apply(self, function, x):
        return getattr(mpmath, function)(x)


def value_at(system, p, x):
    p = system.atoms.substitute(p, {"x": Polynomial.constant(x)})
    return MpmathPoint(system.atoms).value(p)


def holds(system, condition, x):
    if isinstance(condition, Constraint):
        return condition.allows(
            int(mpmath.sign(mpmath.chop(value_at(system, condition.polynomial, x))))
        )
    return (all if condition.operator == "and" else any)(
        holds(system, c, x) for c in condition.parts
    )


@pytest.mark.parametrize(
    ("condition", "members"),
    [
        ("x/x = 1", "-2 -1 -1/2 1/2 1 2"),
        ("exp(log(x)) <= 1", "1/2 1"),
        ("0*sqrt(x) = 0", "0 1/2 1 2"),
        ("1/(1/x) >= 0", "1/2 1 2"),
        ("1/x^-2 >= 0", "-2 -1 -1/2 1/2 1 2"),
        ("(1/x)^0 = 1", "-2 -1 -1/2 1/2 1 2"),
        ("x^0.55 <= 0", "0"),
        ("x^0.04 <= 0", "-2 -1 -1/2 0"),
        ("x^-0.55 >= 0", "1/2 1 2"),
        ("x^(1/3) < 0", "-2 -1 -1/2"),
        ("x^x > 0", "-2 0 1/2 1 2"),
        ("asin(x) >= 0", "0 1/2 1"),
        ("acosh(x) >= 0", "1 2"),
        ("atanh(x) <= 0", "-1/2 0"),
        ("tan(pi*x) = 0", "-2 -1 0 1 2"),
        ("coth(x) != 0", "-2 -1 -1/2 1/2 1 2"),
        ("abs(1/x) >= 1", "-1 -1/2 1/2 1"),
        ("sign(x) = 0", "0"),
        ("max(x, -x/2, 3/4) < 1", "-1 -1/2 0 1/2"),
        ("min(x, 0) = x", "-2 -1 -1/2 0"),
        ("ceil(x) = floor(x)", "-2 -1 0 1 2"),
        ("if(x > 0, log(x), 0) = 0", "-2 -1 -1/2 0 1"),
        ("if(x < 1, 1/x, 1) > 0", "1/2 1 2"),
        ("if(1/x < 1, 1, 0) = 0", "0 1/2 1"),
        ("if(not sqrt(x) > 0, 1, 0) = 1", "-2 -1 -1/2 0"),
    ],
)
def test_a_condition_and_its_negation_are_exact(condition, members):
    system = model(f"x' = 1; domain {condition}; unsafe not ({condition})")
    inside = [Fraction(x) for x in members.split()]
    assert [x for x in POINTS if holds(system, system.domain, x)] == inside
    assert [x for x in POINTS if not holds(system, system.unsafe, x)] == inside


@pytest.mark.parametrize(
    ("rate", "needs"),
    [
        ("x/x", ["x != 0"]),
        ("log(x) - log(x)", ["x > 0"]),
        ("1/(1 + x^2) + 1/(2 + sin(x)) + log(exp(x))", []),
        ("1/sqrt(x)", ["x > 0", "x != 0"]),
    ],
)
def test_simplification_loses_no_side_condition(rate, needs):
    system = model(f"x' = {rate}")
    assert [system.notation.constraint(c.regular) for c in system.side_conditions] == needs


def translated(text, assume="k > 0 and m > 0"):
    system = model(f"constants k, m, a; x' = 1; assume {assume}").fork()
    return system, system.translator.polynomial(parse_expression(text, "test"))


@pytest.mark.parametrize(
    "zero",
    [
        "sqrt(2)*sqrt(3) - sqrt(6)",
        "sqrt(6)*sqrt(10) - 2*sqrt(15)",
        "4^(1/4) - sqrt(2)",
        "sqrt(k^2) - k",
        "sqrt(k/m) - k/m*sqrt(m/k)",
        "asin(1) - pi/2",
        "acos(-1/2) - 2*pi/3",
        "atan(sqrt(3)) - pi/3",
        "4*atan(1) - pi",
        "cos(x + pi/2) + sin(x)",
        "exp(2*log(3)) - 9",
        "tanh(log(2)) - 3/5",
        "0^2.5",
        "abs(k) - k",
        "min(x, a) + max(x, a) - x - a",
    ],
)
def test_equal_values_share_their_atoms(zero):
    assert not translated(zero)[1]


def test_roots_of_unknown_sign_stay_whole():
    assert (
        translated("sqrt(a^2) - a")[1] and translated("sqrt(k*m) - sqrt(k)*sqrt(m)", "k*m > 0")[1]
    )


@pytest.mark.parametrize(
    "text",
    [
        "log(4) + log(6) + log(2/3) + log(x^2) + log(2*exp(x)) + log(-x)",
        "sqrt(2) + 2^(1/4) + 2^(1/3) + sqrt(-x) + (-x)^(1/4) + sqrt(-4*x*a) + sqrt(a)",
        "a^k + a^(k + 1) + a^(-2*k) + x^0.04 + x^0.08 + a^-0.55",
        "exp(x/2) + exp(x/3) + sin(x/2) + cos(x/3) + tanh(x/2)",
        "sign(x) + floor(x) + asin(x) + acos(x) + asinh(x) + atanh(x) + acosh(1 - x) + pi",
    ],
)
def test_identities_and_signs_hold(text):
    system, p = translated(text)
    values = {"x": mpmath.mpf(-0.7), "a": mpmath.mpf(1.3), "k": mpmath.mpf(0.4)}
    point = MpmathPoint(system.atoms, values)
    found = identities(system.atoms, p.variables)
    assert found and all(abs(point.value(q)) < 1e-9 for q in found)
    assert all(point.value(c.polynomial) >= 0 for c in signs(system.atoms, p.variables))


def test_a_long_chain_of_conditions_stays_small():
    rate = (
        "".join(f"if(t > {k} and t < {k} + 1/2, 1/(x + {k}), " for k in range(60)) + "0" + ")" * 60
    )
    system = model(f"x' = {rate}")
    assert system.is_hybrid and len(system.solved[0].value) < 400


@pytest.mark.parametrize(
    "text", ["asin(2)", "acosh(0)", "atanh(1)", "tan(pi/2)", "(-1)^0.55", "0^-0.55"]
)
def test_an_undefined_number_is_refused(text):
    with pytest.raises(UndefinedError):
        lp.parse(f"x' = {text}")
