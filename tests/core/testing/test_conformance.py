import pytest

import liepost as lp
from liepost.testing import CHECKS, ConformanceError, check_backend
from support import BACKENDS, need_backend


@pytest.mark.parametrize("name", BACKENDS)
def test_each_backend_conforms(name):
    need_backend(name)
    assert check_backend(name) == list(CHECKS)


def one_at_a_time(polynomials, values):
    for name, value in values.items():
        polynomials = [p.substitute({name: value}) for p in polynomials]
    return polynomials


@pytest.mark.parametrize(
    ("part", "method", "fault", "check"),
    [
        (
            "ring",
            "derive",
            lambda right, ps, field: right(ps, dict(list(field.items())[1:])),
            "derivation",
        ),
        ("ring", "substitute", lambda right, *a: one_at_a_time(*a), "substitution"),
        ("ring", "factor", lambda right, p: [(f, 1) for f, _ in right(p)], "factorisation"),
        ("groebner", "basis", lambda right, generators, _: list(generators), "groebner_bases"),
        (
            "groebner",
            "basis",
            lambda right, generators, variables: right(generators, variables[::-1]),
            "groebner_bases",
        ),
        (
            "groebner",
            "reduce",
            lambda right, *a: [p / p.content for p in right(*a)],
            "normal_forms",
        ),
        ("groebner", "basis_unless_members", lambda *_: None, "membership"),
        ("groebner", "radical", lambda right, generators, *_: generators, "radicals"),
        ("linear", "echelon", lambda right, rows: right(rows)[:-1], "echelon_forms"),
        (
            "linear",
            "kernel",
            lambda right, *a: [{j: float(c) for j, c in v.items()} for v in right(*a)],
            "kernels",
        ),
        ("linear", "kernel", lambda right, *a: right(*a)[::-1], "kernels"),
        ("completer", "complete", lambda right, *a: right(*a)._replace(added=[]), "completion"),
        ("modular", "kernel", lambda right, *a: right(*a)[:, 1:], "modular_arithmetic"),
    ],
)
def test_planted_faults_are_found(part, method, fault, check):
    backend = lp.get_backend("flint")
    right = getattr(getattr(backend, part), method)
    setattr(getattr(backend, part), method, lambda *arguments: fault(right, *arguments))
    with pytest.raises(ConformanceError, match=f"{check}: "):
        check_backend(backend)
