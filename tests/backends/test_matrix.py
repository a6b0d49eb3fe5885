"""Every command gives the same output on every backend."""

from functools import cache

import pytest

import liepost as lp
from support import BACKENDS, ROOT, comparable, model, need_backend

ELLIPSE = "r*(1 + e*c) = a*(1 - e^2)"
QUESTIONS = [
    ("invariants", "kepler", {"degree": 4, "over": "GM,a,e,r,u,dA", "ideal": True}),
    ("invariants", "collision", {"basis": True, "ideal": True}),
    ("invariants", "q'' = -sin(q)", {"generic": True}),
    ("invariants", "union", {"method": "chain"}),
    ("invariants", "burgers", {"degree": 3, "over": "t,x,u,b,c"}),
    ("invariants", "kdv_soliton", {"degree": 3, "over": "u,u_x,u_t"}),
    ("check", "kepler", {"claims": ELLIPSE}),
    ("check", "kepler", {"claims": "vr = 0"}),
    ("check", "nagumo_front", {"claims": "u_t = (2*a - 1)*u_x"}),
    ("check", "flat_burgers", {"claims": "u_x = 0"}),
    ("precondition", "running", {"claims": "x^2 = x*y"}),
    ("precondition", "trig", {"claims": "f = i*h - j*k"}),
    ("precondition", "burgers", {"claims": "u_x = 0"}),
    ("laws", "kdv", {"degree": 4}),
    ("laws", "euler", {"over": "u,v,w,p"}),
    ("laws", "independent x, y; u_x^2 + u_y^2 = 1", {"degree": 3, "over": "u,u_x,u_y"}),
    ("laws", "kovalevskaya", {}),
    ("laws", "constants m, k; m*x'' = -k*x", {}),
    ("complete", "overdetermined", {}),
    ("complete", "inconsistent", {}),
    ("complete", "euler", {}),
    ("series", "wave_ivp", {"order": 3}),
    ("minimize", "twins", {"orthonormal": True}),
    ("lump", "sir", {"keep": "S + I"}),
    ("linearize", "twins", {"order": 4}),
    ("automaton", "twins", {"polynomial": "x"}),
    ("safety", "lotka_volterra", {}),
    ("safety", "x' = x; x(0) = 1; unsafe x > 2", {}),
    ("verify", "spring_mass", {"certificate": ROOT / "tests/stored/safety-1.json"}),
    ("convert", "kepler", {}),
]


@cache
def answer(index, backend):
    command, text, options = QUESTIONS[index]
    result = getattr(lp, command)(model(text), backend=backend, **options)
    return comparable(result), str(result)


@pytest.mark.parametrize("backend", BACKENDS[1:])
@pytest.mark.parametrize(
    "index", range(len(QUESTIONS)), ids=[f"{q[0]}-{i}" for i, q in enumerate(QUESTIONS)]
)
def test_identical_output(index, backend):
    need_backend(backend)
    assert answer(index, backend) == answer(index, "flint")
