"""Each demand of the rules for differential statements, with a forgery that it stops."""

import ast
import inspect
from dataclasses import replace

import pytest

from liepost.algebra.polynomial import ONE, ZERO, Polynomial
from liepost.checker import derivations
from liepost.checker.arithmetic import RejectedError, Value
from liepost.checker.derivations import (
    Claim,
    Congruence,
    Derivation,
    Equation,
    Identity,
    Inference,
    Reset,
    Statement,
    Term,
    check,
)

T, X = 0, 1
u, ut, ux, utx, f = map(Polynomial.variable, ["u", "u_t", "u_x", "u_tx", "f"])
DERIVATIVES = (
    (Value("u", ut), Value("u_t", Polynomial.variable("u_tt")), Value("u_x", utx)),
    (Value("u", ux), Value("u_t", utx)),
)
AT_T, AT_X, AT_CORNER = (Equation(u, None, zeroed) for zeroed in [(T,), (X,), (T, X)])


def vanishes(p, *equations, **more):
    """Return the statement that p = 0 for each power series that solves the equations."""
    return replace(Statement(("t", "x"), (), DERIVATIVES, equations, (Claim((), -p),), is_analytic=True), **more)  # fmt: skip


def by(*terms, **more):
    """Return an identity. A number stands for that equation, taken once."""
    return Identity(tuple(Term(t) if isinstance(t, int) else t for t in terms), **more)


def slope(number, *directions):
    return Term(number, ONE, directions)


def at_once(identity):
    return [Derivation((), (identity,))]


def after(step, number):
    return [Derivation((step,), (by(number),))]


def induction(words, *identities, members=None):
    return Inference(members or (Equation(u),), identities, words=words)


TRANSPORT, GOURSAT = Equation(ut - ux), Equation(utx - u)
ALONG_T = induction(((T,),), by(0, slope(2, X)))
F_OF_0 = Congruence((Value("u", ZERO),), Value("f", ONE))
F_IS_1 = Inference((Equation(f - 1),), congruence=0)
KEPT = {"claims": (Claim((u, ZERO), is_kept=True),), "is_analytic": False}
DOUBLING = Reset((u,), (Value("u", u * 2),))

PROOFS = {
    "a root": (vanishes(u, Equation(u * u)), at_once(by(0, power=2))),
    "rewriting": (vanishes(u * u - 1, Equation(u - 1, "u")), at_once(by(rewrites=(0,)))),
    "a congruence": (vanishes(f - 1, Equation(u), congruences=(F_OF_0,)), after(F_IS_1, 1)),
    "the slice rule": (vanishes(u, TRANSPORT, AT_T), after(ALONG_T, 2)),
    "from the corner": (vanishes(u, Equation(ut), Equation(ux), AT_CORNER), after(induction(((T,), (X,)), by(0), by(1)), 3)),
    "Goursat's problem": (vanishes(u, GOURSAT, AT_T, AT_X), after(induction(((T, X),), by(0, 3)), 3)),
    "a guard": (vanishes(u, Equation(ut), jumps=(DOUBLING,), **KEPT), [Derivation((), (by(0), by(1)))]),
}  # fmt: skip

# Each statement is false, unless the forgery is one of form alone.
FORGERIES = {
    "no proof": (vanishes(u), [], "a start has no proof"),
    "one proof for two starts": (vanishes(u, starts=((u,), ()), is_analytic=False), at_once(by(0)), "a start has no proof"),
    "the start of another proof": (vanishes(u, starts=((u,), ()), is_analytic=False), at_once(by(0)) * 2, "an equation is not known"),
    "no conclusion": (vanishes(u), [Derivation((), ())], "the identity does not hold"),
    "a wrong sum": (vanishes(u, Equation(u - 1)), at_once(by(0)), "the identity does not hold"),
    "rewriting another variable": (vanishes(u, Equation(f, "u")), at_once(by(rewrites=(0,))), "the identity does not hold"),
    "the power 0": (vanishes(u), at_once(by(power=0)), "a power is out of range"),
    "a huge power": (vanishes(u + 1), at_once(by(power=10**9)), "a power is out of range"),
    "a step that cites itself": (vanishes(u), after(Inference((Equation(u),), (by(0),)), 0), "an equation is not known"),
    "a step that rewrites by itself": (vanishes(u), after(Inference((Equation(u, "u"),), (by(rewrites=(0,)),)), 0), "an equation is not known"),
    "a member counted from the end": (vanishes(u, AT_T), after(induction(((T,),), by(slope(-1, T))), 1), "an equation is not known"),
    "two equations for one identity": (vanishes(u), after(Inference((Equation(ZERO), Equation(u)), (by(),)), 1), "one identity is needed"),
    "data that hold everywhere": (vanishes(u, AT_T), at_once(by(0)), "an equation leaves its slice"),
    "rewriting by data": (vanishes(u, replace(AT_T, leader="u")), at_once(by(rewrites=(0,))), "an equation leaves its slice"),
    "differentiating across a slice": (vanishes(ut, AT_T, is_analytic=False), at_once(by(slope(0, T))), "an equation leaves its slice"),
    "differentiating a start": (vanishes(ux, starts=((u,),), is_analytic=False), at_once(by(slope(0, X))), "an equation leaves its slice"),
    "crossing a slice from the end": (vanishes(ux, AT_X, is_analytic=False), at_once(by(slope(0, -1))), "there is no such direction"),
    "a third flux": (vanishes(u, claims=(Claim((u, u, u)),)), at_once(by()), "there is no such direction"),
    "a variable with no derivative": (vanishes(u, claims=(Claim((f, ZERO)),)), at_once(by()), "f is an unknown variable"),
    "a missing table": (vanishes(u, derivatives=DERIVATIVES[:1]), at_once(by()), "a direction has no derivatives"),
    "t in the place of x": (vanishes(u, TRANSPORT, AT_T, independent=("t", "t")), after(ALONG_T, 2), "two directions have one name"),
    "no congruence": (vanishes(f - 1, Equation(u)), after(F_IS_1, 1), "there is no such congruence"),
    "a congruence with a passenger": (vanishes(f, Equation(u), congruences=(F_OF_0,)), after(replace(F_IS_1, equations=(Equation(f - 1), Equation(f))), 2), "there is no such congruence"),
    "an unknown argument": (vanishes(f - 1, congruences=(F_OF_0,)), after(F_IS_1, 0), "an argument is not known"),
    "an argument on a slice": (vanishes(f - 1, AT_T, congruences=(F_OF_0,)), after(F_IS_1, 1), "an argument is not known"),
    "another value": (vanishes(f, Equation(u), congruences=(F_OF_0,)), after(replace(F_IS_1, equations=(Equation(f),)), 1), "the value is another"),
    "induction on smooth functions": (vanishes(u, TRANSPORT, AT_T, is_analytic=False), after(ALONG_T, 2), "an induction needs power series"),
    "induction with no data": (vanishes(u, TRANSPORT, Equation(ZERO)), after(ALONG_T, 2), "an equation is not known on the slice"),
    "induction from the corner alone": (vanishes(u, TRANSPORT, AT_CORNER), after(ALONG_T, 2), "an equation is not known on the slice"),
    "Goursat with one slice": (vanishes(u, GOURSAT, AT_T), after(induction(((T, X),), by(0, 2)), 2), "an equation is not known on the slice"),
    "a slope by itself": (vanishes(u, AT_T), after(induction(((T,),), by(slope(1, T))), 1), "the induction is circular"),
    "two slopes by each other": (vanishes(u, TRANSPORT, AT_CORNER), after(induction(((T,), (X,)), by(0, slope(2, X)), by(Term(0, -ONE), slope(2, T))), 2), "the induction is circular"),
    "Goursat by itself": (vanishes(u, AT_T, AT_X), after(induction(((T, X),), by(slope(2, X, T))), 2), "the induction is circular"),
    "the square of a slope": (vanishes(u, Equation(ut * ut - u), AT_T), after(induction(((T,),), by(0, 2, power=2)), 2), "the induction is circular"),
    "a second derivative": (vanishes(u, Equation(Polynomial.variable("u_tt")), AT_T), after(induction(((T, T),), by(0)), 2), "these directions make no induction"),
    "an empty word": (vanishes(u), after(induction(((),), by(0)), 0), "these directions make no induction"),
    "an empty word beside another": (vanishes(u, Equation(ut)), after(induction(((T,), ()), by(0), by(1)), 1), "these directions make no induction"),
    "a missing slope": (vanishes(u, Equation(ut), AT_CORNER), after(induction(((T,), (X,)), by(0)), 2), "an identity is missing"),
    "induction off its own slice": (vanishes(u), after(induction(((T,),), by(), members=(AT_T,)), 0), "an equation leaves its slice"),
    "members on two slices": (vanishes(u, AT_T), after(induction(((T,),), by(), by(), members=(Equation(u), AT_X)), 1), "the slices differ"),
    "a series that jumps": (vanishes(u, jumps=(DOUBLING,)), at_once(by()), "a power series does not jump"),
    "a jump with no proof": (vanishes(u, Equation(ut), jumps=(replace(DOUBLING, guard=()),), **KEPT), at_once(by(0)), "at a jump: the identity does not hold"),
    "a guard between jumps": (vanishes(u, jumps=(replace(DOUBLING, guard=(ut, u)),), **KEPT), [Derivation((), (by(0), by(1)))], "an equation is not known"),
}  # fmt: skip


@pytest.mark.parametrize("name", PROOFS)
def test_each_rule_proves_something_and_not_its_neighbour(name):
    statement, proofs = PROOFS[name]
    check(statement, proofs)
    (claim,) = statement.claims
    with pytest.raises(RejectedError, match="the identity does not hold"):
        check(replace(statement, claims=(replace(claim, source=claim.source + 1),)), proofs)


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_stopped_by_its_rule(name):
    statement, proofs, complaint = FORGERIES[name]
    with pytest.raises(RejectedError, match=complaint):
        check(statement, proofs)


def test_each_demand_stops_a_forgery():
    calls = (n for n in ast.walk(ast.parse(inspect.getsource(derivations))) if type(n) is ast.Call)
    demands = {call.lineno for call in calls if getattr(call.func, "id", "") == "require"}
    tripped = set()
    for statement, proofs, _ in FORGERIES.values():
        with pytest.raises(RejectedError) as caught:
            check(statement, proofs)
        first = caught.value
        while first.__context__:
            first = first.__context__
        frames = inspect.getinnerframes(first.__traceback__, 0)
        tripped.add([f.lineno for f in frames if f.filename == derivations.__file__][-1])
    assert demands and not demands - tripped
