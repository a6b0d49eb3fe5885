from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from liepost.algebra.polynomial import Polynomial
from liepost.atoms.functions import KINDS, Atom
from liepost.atoms.intervals import Interval
from liepost.checker.proofs import ARGUMENT, Bound
from liepost.errors import UndefinedError
from liepost.framework.arguments import quantities
from liepost.statements.bounds import holds
from support import model

FUNCTIONS = [name for name, row in KINDS.items() if row.names and row.slopes]
U = Polynomial.variable("u")
NUMBERS = st.fractions(-40, 40, max_denominator=16) | st.fractions(-1, 1, max_denominator=64)


def exact(x):
    return mpmath.mpf(x.numerator) / x.denominator


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from(FUNCTIONS),
    NUMBERS,
    st.fractions(0, 4, max_denominator=4),
    st.fractions(0, 1, max_denominator=8),
)
def test_an_enclosure_holds_the_value_and_is_tight_at_a_point(function, low, width, share):
    try:
        ends = Atom(function, (U,)).enclose(lambda _: Interval.between(low, low + width)).ends
    except UndefinedError:
        assert function in ("log", "tan", "asin", "acos", "acosh", "atanh")
        return
    with mpmath.workdps(60):
        value = getattr(mpmath, function)(exact(low + share * width))
        assert exact(ends[0]) <= value <= exact(ends[1])
        assert width or exact(ends[1] - ends[0]) < 1e-9 * (1 + value**2)


@pytest.mark.parametrize(
    ("text", "low", "high", "is_true"),
    [
        ("u^2 - sin(u)^2", None, None, True),
        ("u*tanh(u)", None, None, True),
        ("cos(u) - 1 + u^2/2", None, None, True),
        ("exp(u) - 1 - u", None, None, True),
        ("u - 1 - log(u)", 1, None, True),
        ("u*sin(u) - 0.66*u^2", "-1.5", "1.5", True),
        ("u*sin(u) - 0.67*u^2", "-1.5", "1.5", False),
        ("cos(u) - 1 + u^2/2.001", None, None, False),
        ("sin(u)", 0, "3.14", True),
        ("sin(u)", 0, "3.15", False),
        ("tan(u)", 0, 4, False),
        ("log(u)^2", -1, 1, False),
        ("1/u + 1", -2, 1, False),
        ("sin(2*u) + 1", 0, 1, False),  # true, but of another argument
        ("1 - floor(u)", 0, 5, False),
        ("pi - 3.14159265", None, None, True),
        ("pi - 3.14159266", None, None, False),
    ],
)
def test_bounds(text, low, high, is_true):
    system = model("u' = 1").fork()
    (p,) = quantities(system, text, "bound").values()
    ends = (None if x is None else Fraction(x) for x in (low, high))
    assert holds(Bound(U, p.renamed({"u": ARGUMENT}), *ends), system.atoms) == is_true
