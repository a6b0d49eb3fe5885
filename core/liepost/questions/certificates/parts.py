"""Writes down what a `Deriver` found: the facts that are used, numbered, with their statement."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from liepost import tuning
from liepost.algebra.interfaces import Backend
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.checker.arithmetic import RejectedError, substitute, table
from liepost.checker.certificate import Balance, Part
from liepost.checker.derivations import (
    Claim,
    Congruence,
    Derivation,
    Directions,
    Equation,
    Identity,
    Inference,
    Term,
)
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Completion
from liepost.questions.certificates.deriving import Deriver
from liepost.questions.certificates.rewriting import Draft, Fact, Reason
from liepost.runtime.budget import Budget
from liepost.runtime.progress import time_limit
from liepost.statements.differential import Meaning
from liepost.statements.flow import FEATURES
from liepost.statements.solving import is_explicit
from liepost.translate.freezing import freeze
from liepost.translate.system import System

# An identity, and the equations of a jump's guard that it may use.
Conclusion = tuple[Draft, Sequence[Fact]]


def _clock() -> Budget:
    return Budget.of_processor(time_limit() or tuning.CERTIFY_SECONDS)


def _cited(drafts: Iterable[Draft]) -> Iterator[Fact]:
    for draft in drafts:
        yield from (use.fact for use in draft.uses)
        yield from draft.rewrites


def _in_order(drafts: Iterable[Draft]) -> tuple[list[Reason], list[Fact]]:
    """Return the reasons behind the drafts, each after its own, and the identities of atoms."""
    reasons: dict[Reason, None] = {}
    seen, identical = set[Reason](), list[Fact]()

    def visit(facts: Iterable[Fact]) -> None:
        for fact in facts:
            identical.extend([fact] if fact.related else ())
            if (reason := fact.reason) and reason not in seen:
                seen.add(reason)
                visit([*reason.premises, *_cited(reason.drafts)])
                reasons[reason] = None

    visit(_cited(drafts))
    return list(reasons), identical


class _Writer:
    """Gathers what the derivations from all starts need of the statement."""

    def __init__(self, meaning: Meaning, claims: Sequence[Claim]) -> None:
        self.meaning, self.claims = meaning, claims
        self.differentiated = [set[str]() for _ in meaning.system.independent]
        self.congruences: dict[Congruence, int] = {}
        self.identical: list[Fact] = []
        self.found: list[tuple[Deriver, list[Reason], Sequence[Conclusion]]] = []

    def _note(self, deriver: Deriver, p: Polynomial, directions: Directions) -> None:
        for count, i in enumerate(directions, start=1):
            self.differentiated[i] |= p.variables
            p = deriver.rewriter.derivative(p, (i,)) if count < len(directions) else p

    def add(self, deriver: Deriver, conclusions: Sequence[Conclusion]) -> None:
        drafts = [draft for draft, _ in conclusions]
        reasons, identical = _in_order(drafts)
        self.identical += identical
        self.found.append((deriver, reasons, conclusions))
        for reason in reasons:
            drafts += reason.drafts
            if reason.congruence:
                self.congruences.setdefault(reason.congruence, len(self.congruences))
            for word in reason.words:
                for fact in reason.proves:
                    self._note(deriver, fact.equation.polynomial, word)
        for use in (use for draft in drafts for use in draft.uses):
            self._note(deriver, use.fact.equation.polynomial, use.directions)
        for claim in self.claims:
            for i, flux in enumerate(claim.fluxes):
                self._note(deriver, flux, (i,))

    def part(self) -> Part:
        identical = [fact.equation for fact in self.identical]
        statement = self.meaning.statement(
            self.claims, self.differentiated, identical, self.congruences
        )
        proofs = tuple(self._derivation(statement.equations, *found) for found in self.found)
        atoms = self.meaning.atoms
        # A reciprocal that solving brought in has no other way into the model's table.
        names = atoms.within(variables_of(e.polynomial for e in identical))
        new = set(names).difference(self.meaning.system.atoms_in(self.meaning.system.equations))
        return Part(
            statement,
            proofs,
            given=self.meaning.given,
            divisors=tuple(q for w, q in atoms.denominators(names).items() if w in new),
            related=tuple(dict.fromkeys(fact.related for fact in self.identical)),
        )

    def _derivation(
        self,
        stated: Sequence[Equation],
        deriver: Deriver,
        reasons: Sequence[Reason],
        conclusions: Sequence[Conclusion],
    ) -> Derivation:
        of_stated = {equation: n for n, equation in enumerate(stated)}
        proved = [*deriver.start, *(fact for reason in reasons for fact in reason.proves)]
        numbers = {fact: n for n, fact in enumerate(proved, start=len(stated))}

        def identity(draft: Draft, guard: Sequence[Fact] = ()) -> Identity:
            def number(fact: Fact) -> int:
                if fact in guard:
                    return len(stated) + len(proved) + guard.index(fact)
                return numbers[fact] if fact in numbers else of_stated[fact.equation]

            terms = tuple(Term(number(u.fact), u.cofactor, u.directions) for u in draft.uses)
            return Identity(terms, tuple(map(number, draft.rewrites)), draft.power)

        steps = (
            Inference(
                tuple(fact.equation for fact in reason.proves),
                tuple(map(identity, reason.drafts)),
                self.congruences[reason.congruence] if reason.congruence else None,
                reason.words,
            )
            for reason in reasons
        )
        return Derivation(tuple(steps), tuple(identity(*pair) for pair in conclusions))


def _conclusions(
    deriver: Deriver, claims: Sequence[Claim], helpers: Sequence[Polynomial]
) -> Iterator[Conclusion]:
    meaning, slope = deriver.meaning, deriver.rewriter.derivative
    goals = [
        Polynomial.sum(slope(p, (i,)) for i, p in enumerate(c.fluxes)) - c.source for c in claims
    ]
    zeroed = () if meaning.is_analytic else deriver.origin
    jumps = meaning.resets(claims)
    for claim, fact in zip(claims, deriver.prove([*goals, *helpers], zeroed), strict=False):
        yield (fact.reason or Reason()).drafts[0], ()
        for jump in jumps if claim.is_kept and claim.fluxes else ():
            if change := substitute(claim.fluxes[0], table(jump.after)) - claim.fluxes[0]:
                guard = [Fact(Equation(p, None, zeroed)) for p in jump.guard]
                if (draft := deriver.at_jump(change, guard)) is None:
                    raise RejectedError("no identity shows that each jump keeps it")
                yield draft, guard


def proved_part(
    meaning: Meaning,
    backend: Backend,
    completion: Completion,
    balances: Sequence[Balance],
    helpers: Sequence[Polynomial],
) -> Part:
    """Return a derivation of the balances, or raise `RejectedError`.

    The `helpers` are further invariants, which make an induction shorter.
    """
    claims, clock = list(map(meaning.claim, balances)), _clock()

    def derived(rules: Completion, budget: Budget) -> Part:
        writer = _Writer(meaning, claims)
        for start in meaning.starts:
            deriver = Deriver(meaning, backend, rules, start, budget)
            writer.add(deriver, list(_conclusions(deriver, claims, helpers)))
        return replace(writer.part(), claims=tuple(balances))

    if completion.assumed and not meaning.is_analytic:
        # The equations as written often give a short proof, which divides by no determinant.
        stated = {rule[:2] for rule in meaning.system.solved}
        written = Completion([rule for rule in completion.rules if rule[:2] in stated], [], [])
        with suppress(RejectedError):
            return derived(written, Budget.of_processor(tuning.COFACTORS_UNSOLVED_SECONDS))
    return derived(completion, clock)


def solved_form(system: System, backend: Backend) -> tuple[Part, ...]:
    """Derive the rules that the backend suggests for an ODE, unless the model states them.

    Those that need no division come first, in a part of their own.
    """
    if is_explicit(system):
        return ()
    # Without its constraints a model only has more runs. A smooth one keeps them, as power series.
    fork, takes = system.fork(), FEATURES | Feature.CONSTRAINTS if system.is_hybrid else FEATURES
    completion = freeze(fork, backend, (), takes, "a certificate").completion
    deriver = Deriver(meaning := Meaning(fork), backend, completion, (), _clock())
    if len(deriver.rules) < len(completion.rules):
        raise RejectedError("the solved form was not derived from the equations as written")

    def part(facts: Sequence[Fact], divisors: Iterable[Polynomial] = ()) -> Part:
        writer = _Writer(meaning, [Claim((), fact.equation.polynomial) for fact in facts])
        writer.add(deriver, [(Draft(rewrites=[fact]), ()) for fact in facts])
        found, leaders = writer.part(), tuple(fact.equation.leader or "" for fact in facts)
        divisors = tuple(dict.fromkeys([*divisors, *found.divisors]))
        return replace(found, leaders=leaders, divisors=divisors)

    facts = [fact for _, fact in deriver.rules]
    divided = [f for f in facts if f.reason and meaning.further_conditions(part([f]))]
    divisors = [p for p, relation, _ in completion.assumed if relation == "!="]
    plain = part([fact for fact in facts if fact not in divided])
    return (plain, part(divided, divisors)) if divided or divisors else (plain,)
