"""Boundary data that `characteristics` must refuse."""

import pytest

import liepost as lp


@pytest.mark.parametrize("value", ["y/y", "sqrt(y)", "exp(log(y))"])
def test_a_value_must_be_smooth_at_the_start(value):
    with pytest.raises(lp.InputError, match="fails at 'start'"):
        lp.characteristics("independent x, y\nu_x + u_y = 0", "x = 0", value, {"x": 0, "y": 0})
