"""Each source of Darboux polynomials alone, on fields whose polynomials are known."""

import pytest

import liepost as lp
from liepost.questions.integrals.darboux import Darboux
from liepost.questions.integrals.flow import ClearedFlow
from liepost.translate.freezing import freeze
from support import model, need_backend


def found_by(source, text, degree):
    dynamics = freeze(model(text).fork(), lp.get_backend("auto"))
    darboux = Darboux(ClearedFlow(dynamics, {}).field)
    getattr(darboux, source)(degree)
    return set(map(dynamics.notation.write, darboux.cofactors))


@pytest.mark.parametrize(
    ("source", "text", "degree", "polynomials"),
    [
        ("try_coefficients", "x' = x*(1 - x - 2*y); y' = y*(1 - 3*x - y)", 1, {"x", "y", "2*x - y"}),
        ("try_coefficients", "x' = y; y' = 2*x", 1, {"2*x^2 - y^2"}),
        ("try_coefficients", "constants a; x' = y; y' = -x - y*(x^2 + y^2 - a)", 2, {"x^2 + y^2 - a"}),
        # Built as (u p - c p_y, v p + c p_x) from a dense cubic p.
        ("try_coefficients", "x' = -6*x^3 - 2*x^2*y - 2*x^2 - 8*x*y - 10*x + 3*y^3 + 3*y^2 - 6*y - 5; y' = 6*x^3 + 6*x^2 + x*y^2 + 2*x*y + 2*x + y^2 + 2*y + 2", 3, {"2*x^3 + x*y^2 - y^3 + 2*x*y + 2*x + 2*y + 1"}),
        ("try_eigenvectors", "constants r; x' = y - x; y' = r*x - y - x*z; z' = x*y - 2*z", 2, {"x^2 - 2*z"}),
        ("try_series", "independent x; y' = (y - x^5)^2*x + 5*x^4 + y - x^5", 12, {"x^5 - y", "x^6 - x^5 - x*y + y - 1"}),
    ],
)  # fmt: skip
def test_sources(source, text, degree, polynomials):
    if source == "try_series":
        need_backend("flint")
    assert found_by(source, text, degree) == polynomials
