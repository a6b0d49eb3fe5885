"""The search for a derivation: of a solved form from the equations, and of claims from both.

It follows the searches that found the answer, and keeps the cofactors that they drop. It may fail,
and then there is no certificate. The checker verifies whatever it finds.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import combinations, combinations_with_replacement, product

from liepost import tuning
from liepost.algebra.factoring import factors
from liepost.algebra.interfaces import Backend
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import ONE, Polynomial, variables_of
from liepost.atoms.identities import identities
from liepost.checker.arithmetic import RejectedError
from liepost.checker.derivations import Directions, Equation
from liepost.differential.consequences import highest_order, slices_for
from liepost.differential.division import Division
from liepost.dynamics.jets import Jets
from liepost.dynamics.solved import Completion
from liepost.dynamics.system import Rule
from liepost.questions.certificates.cofactors import Lifter
from liepost.questions.certificates.membership import Eliminating, cofactors
from liepost.questions.certificates.rewriting import Draft, Fact, Reason, Rewriter, Use
from liepost.runtime.budget import Budget
from liepost.statements.differential import Meaning
from liepost.statements.plain import PLAIN

# The normal form of a derivative of a fact, with that derivative and the facts that rewrite it.
Generators = dict[Polynomial, tuple[Use, list[Fact]]]


class Deriver:
    """Finds identities for the solutions that meet `start` at the origin.

    The `completion` only suggests rules. `rules` holds those that could be derived.
    """

    def __init__(
        self,
        meaning: Meaning,
        backend: Backend,
        completion: Completion,
        start: Sequence[Polynomial],
        clock: Budget,
    ) -> None:
        self.meaning, self.system = meaning, meaning.system
        self._division = Division(self.system, backend)
        self.rewriter, self.origin = Rewriter(meaning), tuple(meaning.symbols.directions)
        self.rules: list[tuple[Rule, Fact]] = []
        self._lifter = lru_cache(tuning.COFACTORS_KEPT_BASES)(self._new_lifter)
        # The facts that rewriting does not use up.
        self._loose = [Fact(e) for e in meaning.on_constants]
        self._factored: set[Polynomial] = set()
        # A claim may follow without the rules that are too hard to derive.
        self.clock = clock.share(tuning.COFACTORS_SOLVING_SHARE)
        with suppress(RejectedError):
            self._solve(completion)
        self.clock = clock
        for fact in map(Fact, meaning.origin):
            self.rewriter.add_value(fact)
        data = self.system.slices if meaning.is_analytic else ()
        for rule in data:
            self.rewriter.add_rule(rule, fact := Fact(meaning.equation_of(rule)))
            self._loose.append(fact)
        self.start = [Fact(Equation(p, None, self.origin)) for p in start]
        fixed = self._loose[: len(meaning.on_constants)]
        self._loose[: len(fixed)] = [f for f in (*fixed, *self.start) if not self.rewriter.solve(f)]
        self._jets = Jets(self.system, [*completion.rules, *data], PLAIN.ring)

    def _solve(self, completion: Completion) -> None:
        """Derive each rule from the equations as written, and from the rules before it."""
        written = {fact.equation: fact for fact in map(Fact, self.meaning.written)}
        counts = Counter(rule.leader.function for rule in completion.rules)
        pending = []
        for rule in completion.rules:
            if fact := written.pop(self.meaning.equation_of(rule), None):
                self._add_rule(rule, fact, counts[rule.leader.function] > 1)
            else:
                pending.append(rule)
        self._loose += written.values()
        divisors = (p for p, relation, _ in completion.assumed if relation == "!=")
        units = sorted(variables_of(map(self.system.atoms.inverse, divisors)))
        levels = product(range(tuning.COFACTORS_ORDERS + 1), range(len(tuning.COFACTORS_EFFORTS)))
        for k, effort in sorted(levels, key=sum):
            while pending:
                found = self._next_rules(pending, units, k, effort)
                for rule, fact in found:
                    self._add_rule(rule, fact, may_clash=True)
                    pending.remove(rule)
                if not found and (effort or not self._cancel_factors(k)):
                    break
        if completion.implicit:
            self._cancel_factors(0)

    def _cancel_factors(self, k: int) -> bool:
        """Free the equations of repeated factors and of those that are never 0, if they have any.

        This takes their derivatives up to the order k.
        """
        division, atoms, count = self._division, self.system.atoms, len(self._loose)
        order, known = division.order, self._generators(self._loose, (), self.origin, k)
        for g in [g for g in known if g not in self._factored]:
            self._factored.add(g)
            powers = factors(numerator := atoms.numerator(g), order, division.backend.ring)
            doubtful = division.doubtful_factors(numerator)
            if doubtful and sum(powers.values()) > len(doubtful):
                units = variables_of(atoms.inverse(f) for f in powers if f not in doubtful)
                p, power = Polynomial.product(doubtful), max(powers[f] for f in doubtful)
                if draft := self._lift(p**power, (), {g: known[g]}, order, 0, sorted(units)):
                    self._loose.append(Fact(Equation(p), Reason([draft._replace(power=power)])))
        return len(self._loose) > count

    def _next_rules(
        self, pending: Sequence[Rule], units: Sequence[str], k: int, effort: int
    ) -> list[tuple[Rule, Fact]]:
        """Derive some rules from derivatives up to the order k, if possible without dividing."""
        leaders = (self.system.symbols.name(rule.leader) for rule in pending)
        order = Eliminating(self.system.notation.order, leaders)
        generators = self._generators(self._loose, (), self.origin, k)
        found = []
        for allowed in [(), units][: 1 + bool(units)]:
            for rule in pending:
                goal = self.meaning.equation_of(rule)
                if draft := self._lift(goal.polynomial, (), generators, order, effort, allowed):
                    found.append((rule, Fact(goal, Reason([draft]))))
            if found:
                break
        return found

    def _add_rule(self, rule: Rule, fact: Fact, may_clash: bool) -> None:
        self.rewriter.add_rule(rule, fact)
        self.rules.append((rule, fact))
        self._loose += [fact] * may_clash

    def _generators(
        self, facts: Sequence[Fact], zeroed: Directions, along: Sequence[int], k: int
    ) -> Generators:
        """Return the facts that hold on the slice, and their derivatives up to the order k."""
        found: Generators = {}
        for fact in (f for f in facts if set(f.equation.zeroed).issubset(zeroed)):
            own = [i for i in along if i not in fact.equation.zeroed]
            for word in _words(own, k):
                with suppress(RejectedError):  # What switches has no derivative.
                    found |= self._generator(fact, word, zeroed)
        return found

    def _generator(self, fact: Fact, word: Directions, zeroed: Directions) -> Generators:
        slope = self.rewriter.derivative(fact.equation.polynomial, word)
        normal, rewrites = self.rewriter.normal(slope, zeroed)
        return {normal: (Use(fact, ONE, word), rewrites)} if normal else {}

    def _with_identities(self, near: Sequence[Polynomial], generators: Generators) -> Generators:
        group = tuple(self.system.atoms_in([*near, *generators]))
        facts = (Fact(Equation(q), None, group) for q in identities(self.system.atoms, group))
        return generators | {f.equation.polynomial: (Use(f), []) for f in facts}

    def _watch(self) -> None:
        if self.clock.is_up:
            raise RejectedError("the search for its cofactors ran out of time")

    def _new_lifter(self, generators: Sequence[Polynomial], order: Grevlex, degree: int) -> Lifter:
        """Return their ideal, whose coefficients are the atoms that hold no unknown function."""
        atoms, unknowns = self.system.atoms, self.system.symbols.derivatives.keys()
        names = atoms.within(variables_of(generators))
        explicit = {a for a in names if unknowns.isdisjoint(atoms.leaves([a]))}
        return Lifter(generators, order, degree, explicit, self._watch)

    def _lift(
        self,
        goal: Polynomial,
        zeroed: Directions,
        generators: Generators,
        order: Grevlex,
        effort: int,
        units: Sequence[str] = (),
    ) -> Draft | None:
        """Show that the goal is in the ideal. It may use the reciprocals `units`."""
        self._watch()
        p, rewrites = self.rewriter.normal(goal, zeroed)
        if not p:
            return Draft((), rewrites)
        units = [w for w in units if not self.rewriter.normal(Polynomial.variable(w), ())[1]]
        generators = self._with_identities([p, *map(Polynomial.variable, units)], generators)
        degree, pairs = tuning.COFACTORS_EFFORTS[effort]
        lifter = self._lifter(tuple(generators), order, degree)
        found = cofactors(p, lifter, self.system.atoms, pairs, units)
        if found is None:
            return None
        uses = [generators[m.equation][0]._replace(cofactor=m.cofactor) for m in found]
        rewrites += (fact for m in found for fact in generators[m.equation][1])
        return Draft(uses, list(dict.fromkeys(rewrites)))

    def identity(
        self, goal: Polynomial, zeroed: Directions, more: Generators | None = None, efforts: int = 3
    ) -> Draft | None:
        """Return an identity for the goal from what is known and from `more`, or None."""
        order, more = self.system.notation.order, more or {}
        p, rewrites = self.rewriter.normal(goal, zeroed)
        if not p:
            return Draft((), rewrites)
        if draft := self._lift(goal, zeroed, more, order, 0):
            return draft
        seen: list[Generators] = []
        for k in range(highest_order(self._jets, [p]) + tuning.COFACTORS_ORDERS):
            generators = self._generators(self._loose, zeroed, self.origin, k)
            if generators not in seen[-1:]:
                seen.append(generators)
                if draft := self._lift(goal, zeroed, generators | more, order, 0):
                    return draft
        attempts = product(range(1, efforts), seen)
        drafts = (self._lift(goal, zeroed, found | more, order, e) for e, found in attempts)
        return next(filter(None, drafts), None)

    def at_jump(self, change: Polynomial, guard: Sequence[Fact]) -> Draft | None:
        return self.identity(change, self.origin, self._generators(guard, self.origin, (), 0))

    def prove(self, polynomials: Sequence[Polynomial], zeroed: Directions) -> list[Fact]:
        """Return that each polynomial vanishes on the slice, or raise `RejectedError`."""
        is_point = zeroed == self.origin
        drafts = {p: self.identity(p, zeroed, efforts=3 if is_point else 1) for p in polynomials}
        if pending := [p for p, draft in drafts.items() if draft is None]:
            if not is_point:
                self._by_induction(pending, zeroed)
            drafts |= {p: self._radical(p, zeroed) for p in pending}
        return [
            Fact(Equation(p, None, zeroed), Reason([drafts[p] or Draft()])) for p in polynomials
        ]

    def _radical(self, p: Polynomial, zeroed: Directions) -> Draft:
        for power in range(1, tuning.SAFETY_HIGHEST_POWER + 2):
            if draft := self.identity(p**power, zeroed):
                return draft._replace(power=power)
        raise RejectedError(f"no identity shows {self.system.notation.equation(p):.100}")

    def _by_induction(self, polynomials: Sequence[Polynomial], zeroed: Directions) -> None:
        normal = (self.rewriter.normal(p, zeroed)[0] for p in polynomials)
        seeds, level = self.system.notation.order.distinct(normal), self._jets.on_slice(zeroed)
        names, everywhere = variables_of(seeds), [(i,) for i in level.directions]
        is_finite = level.closure(names) is not None
        *options, last = (
            [everywhere] if is_finite else [[word] for word in slices_for(level, names)]
        )
        for words in options:
            with suppress(RejectedError):
                return self._induct(seeds, zeroed, tuple(words))
        return self._induct(seeds, zeroed, tuple(last))

    def _induct(
        self, fresh: list[Polynomial], zeroed: Directions, words: tuple[Directions, ...]
    ) -> None:
        """Close the polynomials under D_w for each word, and make them all known."""
        reason, drafts, premises = Reason(words=words), list[Draft](), list[Fact]()
        members, order = reason.proves, self.system.notation.order
        for _ in range(tuning.COFACTORS_ROUNDS):
            for ends in product(*words):
                premises += self.prove(fresh, tuple(sorted({*zeroed, *ends})))
            for p in fresh:
                Fact(Equation(p, None, zeroed), reason)
            fresh, goals = [], list(product(members, words))[len(drafts) :]
            slopes = [self.rewriter.derivative(m.equation.polynomial, word) for m, word in goals]
            hypotheses = self._hypotheses(members, words, slopes)
            for slope in slopes:
                draft = self.identity(slope, zeroed, hypotheses)
                if draft is None:
                    fresh.append(self._remainder(slope, zeroed, hypotheses))
                elif not fresh:
                    drafts.append(draft)
            if not (fresh := order.distinct(fresh)):
                reason.drafts, reason.premises = drafts, premises
                self._loose += members
                return
        raise RejectedError("the induction did not close")

    def _hypotheses(
        self, members: Sequence[Fact], words: Sequence[Directions], slopes: Sequence[Polynomial]
    ) -> Generators:
        """Return the members' derivatives along the slices, and the lower ones across them."""
        zeroed, across = members[0].equation.zeroed, {i for word in words for i in word}
        along = [i for i in self.origin if i not in across and i not in zeroed]
        lower = [part for k in range(len(words[0])) for part in combinations(words[0], k)]

        def order_of(p: Polynomial) -> int:
            return highest_order(self._jets, [self.rewriter.normal(p, zeroed)[0]])

        found: Generators = {}
        top = max(map(order_of, slopes), default=0) if along else 0
        for member, part in product(members, lower):
            gap = top - order_of(member.equation.polynomial) if along else 0
            for word in _words(along, max(gap, 0)):
                found |= self._generator(member, (*part, *word), zeroed)
        return found

    def _remainder(self, p: Polynomial, zeroed: Directions, hypotheses: Generators) -> Polynomial:
        p = self.rewriter.normal(p, zeroed)[0]
        known = self._generators(self._loose, zeroed, (), 0) | hypotheses
        generators = tuple(self._with_identities([p], known))
        lifter = self._lifter(generators, self.system.notation.order, 1)
        return lifter.remainder(p) or p


def _words(directions: Sequence[int], most: int) -> Iterator[Directions]:
    for k in range(most + 1):
        yield from combinations_with_replacement(directions, k)
