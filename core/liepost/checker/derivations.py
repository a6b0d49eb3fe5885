"""Proofs that polynomials vanish on every solution of some differential equations.

An equation is *known* everywhere, or on the slice where some independent variables are at the
origin. Three rules make a further one known:

identity    A power of p is a sum of multiples of derivatives of known equations, up to rewriting
            by known equations. No equation is differentiated across its slice.
congruence  The arguments of a function are known, and the statement gives its value there.
induction   Some polynomials vanish on the slice t = 0, and D_t of each is a sum as above, which
            may also use them and their derivatives along the slice. If all are O(t^n), so is each
            D_t, and so all are O(t^(n+1)). Likewise for D_t and D_x each, from the corner where
            both are 0; and for D_t D_x from both slices (Goursat's problem).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product as choices

from liepost.algebra.polynomial import ONE, ZERO, Polynomial
from liepost.checker.arithmetic import (
    Value,
    derive,
    dot,
    product,
    require,
    substitute,
    table,
    within,
)

Directions = tuple[int, ...]
_HIGHEST_POWER, _MOST_DIRECTIONS = 16, 16


@dataclass(frozen=True)
class Equation:
    """polynomial = 0 where the independent variables of the indices `zeroed` are at the origin.

    Rewriting by it replaces the variable `leader` by the equal value leader - polynomial.
    """

    polynomial: Polynomial
    leader: str | None = None
    zeroed: Directions = ()


@dataclass(frozen=True)
class Congruence:
    """The equation `result` holds wherever the variables of `given` have those values."""

    given: tuple[Value, ...]
    result: Value


@dataclass(frozen=True)
class Reset:
    """A jump that can happen only where `guard` vanishes. Other variables keep their values."""

    guard: tuple[Polynomial, ...]
    after: tuple[Value, ...]


@dataclass(frozen=True)
class Claim:
    """The divergence of the fluxes is `source`. If it `is_kept`, no jump changes the first flux."""

    fluxes: tuple[Polynomial, ...]
    source: Polynomial = ZERO
    is_kept: bool = False


@dataclass(frozen=True)
class Statement:
    """The claims hold on each solution of the equations that meets one of `starts` at the origin.

    If it `is_analytic`, solutions are power series there, and the claims hold all along them.
    Otherwise the claims are about the origin, which may be any point of a solution.
    `derivatives` has a table for each independent variable, which leaves out the `constants`.
    """

    independent: tuple[str, ...]
    constants: tuple[str, ...]
    derivatives: tuple[tuple[Value, ...], ...]
    equations: tuple[Equation, ...]
    claims: tuple[Claim, ...]
    congruences: tuple[Congruence, ...] = ()
    starts: tuple[tuple[Polynomial, ...], ...] = ((),)
    jumps: tuple[Reset, ...] = ()
    is_analytic: bool = False


@dataclass(frozen=True)
class Term:
    """A cofactor times a derivative of the known equation of this number."""

    equation: int
    cofactor: Polynomial = ONE
    directions: Directions = ()


@dataclass(frozen=True)
class Identity:
    """p^power less the terms is 0, once the known equations `rewrites` have rewritten it."""

    terms: tuple[Term, ...] = ()
    rewrites: tuple[int, ...] = ()
    power: int = 1


@dataclass(frozen=True)
class Inference:
    """Makes its equations known: one by an identity or a congruence, or several by induction.

    An induction has `words`, and an identity for each equation's derivative by each word.
    """

    equations: tuple[Equation, ...]
    identities: tuple[Identity, ...] = ()
    congruence: int | None = None
    words: tuple[Directions, ...] = ()


@dataclass(frozen=True)
class Derivation:
    """The proof for one start: steps, and an identity for each claim and each jump that it meets.

    Known equations are numbered: the statement's, the start's, the steps', and a jump's guard.
    """

    steps: tuple[Inference, ...]
    conclusions: tuple[Identity, ...]


class _Known:
    """The equations that are known so far."""

    def __init__(self, statement: Statement) -> None:
        fixed = dict.fromkeys(statement.constants, ZERO)
        self.rates = [fixed | table(values) for values in statement.derivatives]
        self.equations: list[Equation] = []
        self.slices: dict[Polynomial, list[set[int]]] = {}
        self.add(statement.equations)

    def add(self, equations: Sequence[Equation]) -> None:
        self.equations += equations
        for equation in equations:
            self.slices.setdefault(equation.polynomial, []).append(set(equation.zeroed))

    def has(self, p: Polynomial, zeroed: set[int]) -> bool:
        return not p or any(own <= zeroed for own in self.slices.get(p, ()))

    def derivative(self, p: Polynomial, directions: Directions) -> Polynomial:
        for i in directions:
            require(0 <= i < len(self.rates), "there is no such direction")
            p = derive(p, self.rates[i])
        return p

    def check(self, goal: Equation, proof: Identity, more: Sequence[Equation] = ()) -> None:
        """Check the rule `identity`, with `more` equations numbered after the known ones."""

        def cited(number: int, directions: Directions = ()) -> Equation:
            count = len(self.equations)
            require(0 <= number < count + len(more), "an equation is not known")
            equation = self.equations[number] if number < count else more[number - count]
            allowed = set(goal.zeroed).difference(directions)
            require(allowed.issuperset(equation.zeroed), "an equation leaves its slice")
            return replace(equation, polynomial=self.derivative(equation.polynomial, directions))

        require(1 <= proof.power <= _HIGHEST_POWER, "a power is out of range")
        total = dot((t.cofactor, cited(t.equation, t.directions).polynomial) for t in proof.terms)
        values = {
            e.leader: Polynomial.variable(e.leader) - e.polynomial
            for e in map(cited, proof.rewrites)
            if e.leader
        }
        rest = substitute(product([goal.polynomial] * proof.power) - total, values)
        require(not rest, "the identity does not hold")


def equation_of(entry: Value) -> Polynomial:
    return Polynomial.variable(entry.variable) - entry.value


def _check_congruence(known: _Known, goal: Equation, fact: Congruence) -> None:
    premises = (known.has(equation_of(entry), set(goal.zeroed)) for entry in fact.given)
    require(all(premises), "an argument is not known")
    require(goal.polynomial == equation_of(fact.result), "the value is another")


def _check_induction(known: _Known, step: Inference) -> None:
    words, members = step.words, step.equations
    across, length = [i for word in words for i in word], max(map(len, words))
    is_plain = len(set(across)) == len(across) <= _MOST_DIRECTIONS and 1 in (len(words), length)
    require(is_plain and all(words), "these directions make no induction")
    require(len({member.zeroed for member in members}) <= 1, "the slices differ")
    goals = list(choices(members, words))
    require(len(goals) == len(step.identities), "an identity is missing")
    for (member, word), proof in zip(goals, step.identities, strict=True):
        require(set(word).isdisjoint(member.zeroed), "an equation leaves its slice")
        for ends in choices(*words):
            is_known = known.has(member.polynomial, {*member.zeroed, *ends})
            require(is_known, "an equation is not known on the slice")
        own = (term for term in proof.terms if term.equation >= len(known.equations))
        is_lower = all(sum(i in across for i in term.directions) < length for term in own)
        require(is_lower and proof.power == 1, "the induction is circular")
        slope = known.derivative(member.polynomial, word)
        known.check(replace(member, polynomial=slope), proof, members)


def _check_step(known: _Known, statement: Statement, step: Inference) -> None:
    if step.words:
        require(statement.is_analytic, "an induction needs power series")
        _check_induction(known, step)
    elif step.congruence is None:
        require(len(step.equations) == len(step.identities) == 1, "one identity is needed")
        known.check(step.equations[0], step.identities[0])
    else:
        is_stated = len(step.equations) == 1 and 0 <= step.congruence < len(statement.congruences)
        require(is_stated, "there is no such congruence")
        _check_congruence(known, step.equations[0], statement.congruences[step.congruence])
    known.add(step.equations)


def _goals(known: _Known, statement: Statement) -> Iterator[tuple[Equation, list[Equation], str]]:
    """Yield what must vanish, each with the equations that hold just for it, and its name."""
    where = () if statement.is_analytic else tuple(range(len(statement.independent)))
    for number, claim in enumerate(statement.claims, start=1):
        slopes = (known.derivative(p, (i,)) for i, p in enumerate(claim.fluxes))
        yield Equation(Polynomial.sum(slopes) - claim.source, None, where), [], f"claim {number}"
        for jump in statement.jumps if claim.is_kept and claim.fluxes else ():
            if change := substitute(claim.fluxes[0], table(jump.after)) - claim.fluxes[0]:
                guard = [Equation(p, None, where) for p in jump.guard]
                yield Equation(change, None, where), guard, f"claim {number}, at a jump"


def check(statement: Statement, proofs: Sequence[Derivation]) -> None:
    """Raise `RejectedError` unless there is a derivation of the claims from each start.

    For x' = y and y' = -x, the derivative of x^2 + y^2 is 0 once x' and y' are rewritten:

    >>> x, y, dx, dy = map(Polynomial.variable, ["x", "y", "x'", "y'"])
    >>> rates = (Value("x", dx), Value("y", dy))
    >>> equations = (Equation(dx - y, "x'"), Equation(dy + x, "y'"))
    >>> circle = Statement(("t",), (), (rates,), equations, (Claim((x * x + y * y,)),))
    >>> check(circle, [Derivation((), (Identity(rewrites=(0, 1)),))])
    """
    origin = tuple(range(len(statement.independent)))
    require(len(set(statement.independent)) == len(origin), "two directions have one name")
    require(len(statement.derivatives) == len(origin), "a direction has no derivatives")
    require(not (statement.jumps and statement.is_analytic), "a power series does not jump")
    require(len(proofs) == len(statement.starts), "a start has no proof")
    for start, proof in zip(statement.starts, proofs, strict=True):
        known = _Known(statement)
        known.add([Equation(p, None, origin) for p in start])
        for number, step in enumerate(proof.steps, start=1):
            with within(f"step {number}"):
                _check_step(known, statement, step)
        conclusions = iter(proof.conclusions)
        for goal, guard, what in _goals(known, statement):
            with within(what):
                known.check(goal, next(conclusions, Identity()), guard)
