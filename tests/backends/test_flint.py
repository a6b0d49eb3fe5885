import numpy as np
import pytest
from flint import nmod_mat
from hypothesis import given
from hypothesis import strategies as st

import liepost as lp
from liepost_backends.flint import linear
from liepost_backends.flint.dense import kernel

PRIME = 2**31 - 1
rows = st.lists(
    st.dictionaries(
        st.integers(0, 11), st.fractions(-4, 4, max_denominator=3).filter(bool), max_size=8
    ),
    max_size=12,
)


@given(rows, st.sampled_from([0, 6000]))
def test_sparse_kernels_agree_with_sympy(matrix, most_fill):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(linear, "_MOST_FILL", most_fill)
        assert linear.FlintSolver().kernel(matrix, 12) == lp.get_backend("sympy").linear.kernel(
            matrix, 12
        )


@pytest.mark.parametrize("dependent", [[], [3], [100, 101], [259]])
def test_panels_agree_with_plain_elimination(dependent):
    matrix = np.random.default_rng(0).integers(0, PRIME, (300, 260))
    for j in dependent:
        matrix[:, j] = (5 * matrix[:, j - 2] + matrix[:, 0]) % PRIME
    basis = kernel(matrix, PRIME)
    assert basis.shape[1] == len(dependent) == 260 - nmod_mat(matrix.tolist(), PRIME).rank()
    assert not (matrix.astype(object) @ basis.astype(object) % PRIME).any()
