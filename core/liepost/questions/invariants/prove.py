"""The exact proof that some polynomials vanish along every solution.

With finitely many parametric derivatives: they vanish at the origin, and their ideal is closed
under every derivation. Otherwise by the slice rule: they vanish on the slice t = 0, which is a
problem with one variable fewer, and D_t of each lies in the ideal of their other derivatives.
If all members are O(t^n), then so is each D_t, so all members are O(t^(n+1)).

The same holds for several slices at once, as in Goursat's problem: the members vanish on t = 0
and on x = 0, and D_t D_x of each lies in the ideal of the members, their D_t and their D_x. If
all vanish to total order n, then D_t D_x does to order n - 1, and so all do to order n + 1.

A derivative that is not in the ideal joins the members, and must vanish in its turn.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.chain import Link, ascend
from liepost.algebra.ideal import Ideal
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.differential.consequences import highest_order, prolongations, slices_for
from liepost.dynamics.jets import Jets
from liepost.initial_set.problem import Problem
from liepost.language.symbols import Orders, shifted
from liepost.questions.invariants.facts import congruences
from liepost.runtime.progress import report

Word = tuple[int, ...]


class Member(NamedTuple):
    """A multiple of one derivative of the candidate number `source`, modulo earlier members."""

    polynomial: Polynomial
    source: int
    orders: Orders


@dataclass
class NotVanishingError(Exception):
    """A derivative of the candidate number `source` that is not known to vanish at the origin."""

    source: int
    orders: Orders


class UndecidedError(Exception):
    """The chain did not close within its budget."""


def prove_vanishing(
    problem: Problem, candidates: Sequence[Polynomial], rounds: int | None
) -> list[Polynomial]:
    """Return the candidates and the remainders that close their chain in `rounds` steps."""
    no_orders = problem.system.symbols.no_orders
    members = [Member(p, i, no_orders) for i, p in enumerate(candidates)]
    return _prove(problem, problem.jets, members, rounds)


def _prove(
    problem: Problem, level: Jets, members: list[Member], rounds: int | None
) -> list[Polynomial]:
    """Prove that the members vanish on a slice, and return them with those that joined."""
    members = [m._replace(polynomial=p) for m in members if (p := level.normal(m.polynomial))]
    polynomials = [m.polynomial for m in members]
    if not members or not level.directions:
        if (failing := problem.first_not_vanishing(polynomials)) is not None:
            raise NotVanishingError(members[failing].source, members[failing].orders)
        return polynomials
    names = variables_of(polynomials)
    if level.closure(names) is not None:
        return _close(problem, level, [(i,) for i in level.directions], members, rounds)
    budget = min(rounds or tuning.PROOF_SLICE_ROUNDS, tuning.PROOF_SLICE_ROUNDS)
    for slices in slices_for(level, names):
        with suppress(UndecidedError):
            return _close(problem, level, [slices], members, budget)
    raise UndecidedError


def _close(
    problem: Problem, level: Jets, words: list[Word], seeds: list[Member], rounds: int | None
) -> list[Polynomial]:
    """Close the members under D_w for each word: all single directions, or one set of slices."""
    boundaries = [level.on_slice(level.zeroed.union(ends)) for ends in product(*words)]
    along = [i for i in level.directions if not any(i in word for word in words)]
    lower = [part for word in words for k in range(1, len(word)) for part in combinations(word, k)]
    members: list[Polynomial] = []
    vanishing: list[Polynomial] = []
    identities: set[Polynomial] = set()

    def remainders(link: Link) -> tuple[list[Polynomial], Ideal]:
        derivatives = [p for word in words for p in reduce(level.derive_all, word, link.fresh)]
        more = [p for word in lower for p in reduce(level.derive_all, word, link.fresh)]
        vanishing.extend([*link.fresh, *more])
        if along and any(derivatives):
            more = prolongations(level, vanishing, along, highest_order(level, derivatives))
        needed = problem.identities_near([*link.fresh, *more, *derivatives]).generators
        ideal = link.ideal + [*(level.normal(p) for p in needed if p not in identities), *more]
        identities.update(needed)
        if equal := congruences(level.atoms, derivatives, ideal):
            ideal += equal
        return ideal.remainders(derivatives), ideal

    sources, degree = seeds, 0
    nothing = problem.dynamics.ideal([])
    for step, link in enumerate(ascend(nothing, [m.polynomial for m in seeds], remainders)):
        pairs = zip(link.fresh, link.origins, strict=True)
        fresh = [sources[j]._replace(polynomial=p) for p, j in pairs]
        for boundary in boundaries:
            _prove(problem, boundary, fresh, None)
        members += link.fresh
        before, degree = degree, max(p.degree for p in link.fresh)
        if rounds is not None and (
            _is_hopeless(link.fresh, step, rounds, degree < before)
            if boundaries[0].directions
            else step >= rounds
        ):
            raise UndecidedError
        report(f"proving: step {step + 1}, {len(members)} polynomials")
        sources = [m._replace(orders=reduce(shifted, w, m.orders)) for w in words for m in fresh]
    return members


def _is_hopeless(fresh: list[Polynomial], step: int, rounds: int, is_shrinking: bool) -> bool:
    """Tell whether to give up a PDE's chain. Helpers are dear, so tiny remainders go on."""
    terms = sum(map(len, fresh))
    if step < rounds:
        return step > 0 and terms > tuning.PROOF_SLICE_TERMS
    return terms > tuning.PROOF_TINY_TERMS or (step >= rounds + 2 and not is_shrinking)
