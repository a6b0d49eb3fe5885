"""`check` at a singular origin of an ODE."""

import pytest

import liepost as lp
from support import model

X = "independent x; "
EMDEN = X + "y'' + 2*y'/x + y^{} = 0; y(0) = 1"
BESSEL = X + "x*y'' + y' + x*y = 0; y(0) = 1"


@pytest.mark.parametrize(
    ("text", "claim", "status"),
    [
        (EMDEN.format(5), "y = 1/sqrt(1 + x^2/3)", "proved"),
        (EMDEN.format(1), "y = sin(x)/x", "proved"),
        (EMDEN.format(1), "y = cos(x)", "refuted"),
        (EMDEN.format(1), "y = sin(x)/x + x^20", "refuted"),
        (BESSEL, "x*y''' + 2*y'' + x*y' + y = 0", "proved"),
        (BESSEL, "y = 1 - x^2/4", "refuted"),
        (X + "(1 - x^2)*y'' - 2*x*y' + 6*y = 0; y(1) = 1", "y = (3*x^2 - 1)/2", "proved"),
        (X + "x*y' = x^30 - y; y(0) = 0", "y = 0", "unproved"),
    ],
)
def test_a_claim_is_judged_along_the_one_series(text, claim, status):
    found = lp.check(model(text), claim)
    assert found.status == status
    assert any("analytic at the singular point" in note for note in found.notes)


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        (X + "x*y' = 20*y; y(0) = 0", "y = 0"),  # x^20
        (X + "x*y' = y/2; y(0) = 0", "y = 0"),  # sqrt(x)
        (X + "x^2*y' = y; y(0) = 0", "y = 0"),  # exp(-1/x)
        (X + "x*y' = y^3/x - y; y(0) = 0", "y = 0"),  # sqrt(3*x/2)
        (X + "x*y' + y = 1", "y = 1"),  # 1 + 1/x
        (X + "y' = 1; y(0) = 0", "y/x = 1"),
        (X + "constants k; x*y' = k*y; y(0) = 0", "y = 0"),
        (EMDEN.format(1), "(x*y - sin(x))/(x*y - sin(x)) = 1"),
        (EMDEN.format(1), "sqrt(x^2)*y = sin(x)"),
    ],
)
def test_it_refuses_if_another_solution_fits_or_the_claim_has_no_series(text, claim):
    with pytest.raises(lp.InputError, match="singular point"):
        lp.check(model(text), claim)


def test_such_a_proof_has_no_certificate(tmp_path):
    with pytest.raises(lp.InputError, match="no certificate"):
        lp.check(model(EMDEN.format(1)), "x*y = sin(x)", certificate=tmp_path / "proof.json")
