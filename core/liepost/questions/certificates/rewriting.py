"""Normal forms that remember why they hold: the same rewriting as in `Jets`, with its proof."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

from liepost.algebra.elimination import solvable_for, solved
from liepost.algebra.polynomial import ONE, Polynomial
from liepost.checker.arithmetic import Value
from liepost.checker.derivations import Congruence, Directions, Equation, equation_of
from liepost.dynamics.jets import covers
from liepost.dynamics.system import Rule
from liepost.language.symbols import Orders, shifted
from liepost.statements.differential import Meaning


class Use(NamedTuple):
    """A cofactor times a derivative of a fact."""

    fact: Fact
    cofactor: Polynomial = ONE
    directions: Directions = ()


class Draft(NamedTuple):
    """An `Identity` that names facts, which have no numbers yet."""

    uses: Sequence[Use] = ()
    rewrites: Sequence[Fact] = ()
    power: int = 1


@dataclass(eq=False)
class Reason:
    """An `Inference` that names facts. It rests on those of its drafts, and on the `premises`."""

    drafts: Sequence[Draft] = ()
    premises: Sequence[Fact] = ()
    congruence: Congruence | None = None
    words: tuple[Directions, ...] = ()
    proves: list[Fact] = field(default_factory=list)


@dataclass(eq=False)
class Fact:
    """A known equation. Without a `reason` it is stated, as is an identity of `related` atoms."""

    equation: Equation
    reason: Reason | None = None
    related: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.reason:
            self.reason.proves.append(self)

    @property
    def value(self) -> Polynomial:
        """What the equation gives for its leader."""
        return Polynomial.variable(self.equation.leader or "") - self.equation.polynomial


class Rewriter:
    """Rewrites by the rules that are proved so far. `zeroed` always names a slice."""

    def __init__(self, meaning: Meaning) -> None:
        self.meaning, self.atoms, self.symbols = meaning, meaning.atoms, meaning.symbols
        self._rules: dict[str, list[tuple[Rule, Fact]]] = {}
        self._values: dict[str, list[Fact]] = {}
        self._known: dict[tuple[str, Directions], Fact | None] = {}
        self._prolonged: dict[tuple[Fact, Orders], Fact] = {}
        self._rates: dict[tuple[str, int], Polynomial] = {}

    def add_rule(self, rule: Rule, fact: Fact) -> None:
        """Rewrite the rule's leader from now on, and its derivatives within the rule's slice."""
        self._rules.setdefault(rule.leader.function, []).append((rule, fact))
        self._known.clear()

    def add_value(self, fact: Fact) -> None:
        """Rewrite the fact's leader from now on, but none of its derivatives."""
        self._values.setdefault(fact.equation.leader or "", []).append(fact)
        self._known.clear()

    def solve(self, fact: Fact) -> bool:
        """Rewrite by the fact if it can be solved for an ordinary variable, and tell whether."""
        equation = fact.equation
        p, rewrites = self.normal(equation.polynomial, equation.zeroed)
        inside = self.atoms.leaves(self.atoms.within(p.variables))
        names = [v for v in solvable_for(p) if v not in self.atoms and v not in inside]
        if names:
            name = max(names, key=self.meaning.system.notation.order.rank)
            draft = Draft([Use(fact, ONE / p.terms[(name,)])], rewrites)
            found = Equation(equation_of(Value(name, solved(p, name))), name, equation.zeroed)
            self.add_value(Fact(found, Reason([draft])))
        return bool(names) or not p

    def derivative(self, p: Polynomial, directions: Iterable[int]) -> Polynomial:
        """Differentiate by the chain rule alone."""

        def rate(name: str, i: int) -> Polynomial:
            if (name, i) not in self._rates:
                self._rates[name, i] = self.meaning.derivative(name, i)
            return self._rates[name, i]

        return reduce(lambda q, i: q.derive(lambda name: rate(name, i)), directions, p)

    def normal(self, p: Polynomial, zeroed: Directions) -> tuple[Polynomial, list[Fact]]:
        """Return the normal form, and the facts that rewrite p to it."""
        facts = {v: fact for v in sorted(p.variables) if (fact := self._fact(v, zeroed))}
        return p.substitute({v: fact.value for v, fact in facts.items()}), list(facts.values())

    def _fact(self, name: str, zeroed: Directions) -> Fact | None:
        """Return the fact that gives the variable's normal form, unless it is its own."""
        if (name, zeroed) not in self._known:
            if name in self.atoms:
                found = self._congruence(name, zeroed)
            elif (found := self._by_rule(name, zeroed)) is not None:
                found = self._tidied(Use(found), name, found.value, zeroed)
            self._known[name, zeroed] = found
        return self._known[name, zeroed]

    def _by_rule(self, name: str, zeroed: Directions) -> Fact | None:
        function, orders = self.symbols.derivatives.get(name, ("", ()))
        for rule, fact in sorted(self._rules.get(function, ()), key=lambda r: len(r[0].zeroed)):
            if rule.zeroed.issubset(zeroed) and covers(rule, orders):
                return self._prolong(rule, fact, orders)
        values = self._values.get(name, ())
        return next((f for f in values if set(f.equation.zeroed).issubset(zeroed)), None)

    def _prolong(self, rule: Rule, fact: Fact, orders: Orders) -> Fact:
        """Differentiate the rule until its leader has these orders."""
        above = [i for i, k in enumerate(orders) if k > rule.leader.orders[i]]
        if not above:
            return fact
        if (fact, orders) not in self._prolonged:
            i, zeroed = above[-1], fact.equation.zeroed
            lower = self._prolong(rule, fact, shifted(orders, i, -1))
            leader = lower.equation.leader or ""
            lower = self._tidied(Use(lower), leader, lower.value, zeroed)
            name = self.derivative(Polynomial.variable(leader), (i,)).as_variable() or ""
            value = self.derivative(lower.value, (i,))
            self._prolonged[fact, orders] = self._tidied(Use(lower, ONE, (i,)), name, value, zeroed)
        return self._prolonged[fact, orders]

    def _tidied(self, use: Use, name: str, value: Polynomial, zeroed: Directions) -> Fact:
        """Return name = value, which `use` says, with the value in normal form."""
        normal, rewrites = self.normal(value, zeroed)
        if not (rewrites or use.directions):
            return use.fact
        equation = Equation(equation_of(Value(name, normal)), name, zeroed)
        return Fact(equation, Reason([Draft([use], rewrites)]))

    def _congruence(self, atom: str, zeroed: Directions) -> Fact | None:
        leaves = sorted(self.atoms.leaves([atom]))
        if not (premises := {v: fact for v in leaves if (fact := self._fact(v, zeroed))}):
            return None
        found = self.meaning.congruence(atom, [Value(v, f.value) for v, f in premises.items()])
        equation = Equation(equation_of(found.result), atom, zeroed)
        return Fact(equation, Reason(premises=list(premises.values()), congruence=found))
