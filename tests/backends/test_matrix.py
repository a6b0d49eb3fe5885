"""Every command gives the same output on every backend."""

import inspect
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
    ("equivalent", "twins", {"p": "x", "q": "y"}),
    ("precondition", "running", {"claims": "x^2 = x*y"}),
    ("precondition", "trig", {"claims": "f = i*h - j*k"}),
    ("precondition", "burgers", {"claims": "u_x = 0"}),
    ("laws", "kdv", {"degree": 4}),
    ("laws", "euler", {"over": "u,v,w,p"}),
    ("laws", "independent x, y; u_x^2 + u_y^2 = 1", {"degree": 3, "over": "u,u_x,u_y"}),
    ("laws", "kovalevskaya", {}),
    ("laws", "constants m, k; m*x'' = -k*x", {}),
    ("integrals", "constants a, b, c, d; x' = x*(a - b*y); y' = y*(d*x - c)", {"degree": 1}),
    ("integrals", "x' = y; y' = -x - y", {}),
    ("integrals", "x' = sqrt(x); y' = sqrt(y)", {}),
    ("integrals", "constants a, b; x' = a*x + y; y' = b*y + x^2", {"degree": 1, "cases": True}),
    # Kamke 1.319: only the power series modulo a prime finds its integral, of degree 8.
    ("integrals", "independent x; y' = y*(5 - y^3)/(7*x*y^3 - 5*x + y)", {"degree": 4}),
    ("complete", "overdetermined", {}),
    ("complete", "inconsistent", {}),
    ("complete", "euler", {}),
    ("series", "wave_ivp", {"order": 3}),
    ("minimize", "twins", {"orthonormal": True}),
    ("lump", "sir", {"keep": "S + I"}),
    ("eliminate", "sir", {}),
    ("linearize", "twins", {"order": 4}),
    ("automaton", "twins", {"polynomial": "x"}),
    ("safety", "lotka_volterra", {}),
    ("safety", "x' = x; x(0) = 1; unsafe x > 2", {}),
    ("verify", "spring_mass", {"certificate": ROOT / "tests/stored/safety-1.json"}),
    ("convert", "kepler", {}),
]


def test_every_question_is_in_the_matrix():
    functions = [f for name in lp.__all__ if inspect.isfunction(f := getattr(lp, name))]
    asked = {
        f.__name__
        for f in functions
        if f.__module__.startswith("liepost.questions")
        and "options" in inspect.signature(f).parameters
    }
    assert asked == {command for command, _, _ in QUESTIONS}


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
