from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import liepost as lp
from liepost.algebra.loci import Locus
from liepost.algebra.order import Grevlex
from liepost.algebra.parametric import is_relation, kernel, kernel_by_cases
from liepost.algebra.polynomial import Polynomial
from liepost.framework.results.values import Formula

ORDER = Grevlex.of("abc")


def polynomial(text):
    return Polynomial(Formula.read(text).terms)


def locus(*equations):
    return Locus(map(polynomial, equations), ORDER, lp.get_backend())


def columns_of(rows):
    return [
        {i: p for i, row in enumerate(rows) if (p := polynomial(row[j]))}
        for j in range(len(rows[0]))
    ]


@pytest.mark.parametrize(
    ("rows", "generic", "cases"),
    [
        ([["a", "b"]], 1, {("a", "b"): 2}),
        ([["a", "1"], ["1", "a"]], 0, {("a - 1",): 1, ("a + 1",): 1}),
        ([["a", "-1"], ["1", "a"]], 0, {}),
        ([["a", "2"], ["1", "a"]], 0, {("a^2 - 2",): 1}),
        ([["a", "b"], ["b", "c"]], 0, {("b^2 - a*c",): 1, ("a", "b", "c"): 2}),
        ([["a^2 - 2"], ["b^2 - 2"]], 0, {("a - b", "b^2 - 2"): 1, ("a + b", "b^2 - 2"): 1}),
        ([["a", "0"], ["0", "b"]], 0, {("a",): 1, ("b",): 1, ("a", "b"): 2}),
    ],
)
def test_known_cases(rows, generic, cases):
    found = kernel_by_cases(columns_of(rows), locus())
    assert (len(found.generic), found.is_complete) == (generic, True)
    assert {case.locus.key: len(case.kernel) for case in found.cases} == {
        locus(*conditions).key: nullity for conditions, nullity in cases.items()
    }


def test_a_kernel_has_no_common_factor():
    (vector,) = kernel(columns_of([["a*c", "b*c"]]), locus())
    assert vector == {0: polynomial("-b"), 1: polynomial("a")}


ENTRIES = ["0", "0", "1", "a", "b", "a - 1", "a + b", "a*b", "b^2 - 1", "a^2 - b", "c", "a*c - b"]


@settings(max_examples=25, deadline=None)
@given(st.lists(st.lists(st.sampled_from(ENTRIES), min_size=3, max_size=3), min_size=2, max_size=4))
def test_the_cases_give_the_nullity_at_each_point(rows):
    columns = columns_of(rows)
    found = kernel_by_cases(columns, locus())
    assert found.is_complete
    assert all(is_relation(v, columns, case.locus) for case in found.cases for v in case.kernel)
    entries = [list(map(polynomial, row)) for row in rows]
    for values in product((-1, 0, 1), repeat=3):
        point = dict(zip("abc", values, strict=True))
        matrix = sympy.Matrix([[int(p.evaluate(point)) for p in row] for row in entries])
        applying = [
            len(case.kernel)
            for case in found.cases
            if not any(p.evaluate(point) for p in case.locus.conditions)
        ]
        assert max([len(found.generic), *applying]) == 3 - matrix.to_DM().rank()
