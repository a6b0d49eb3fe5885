"""Invariants of every run, under switching, jumps and inputs, and through singular points.

A proof is an ideal that vanishes at the origin and is closed under all `Moves`. Series see no
jump, so here the chain also guides the search: a remainder that does not vanish at the origin is
linear in the candidates, and so is a new linear condition on them.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import compress

from liepost import tuning
from liepost.algebra.chain import Link, ascend
from liepost.algebra.ideal import Ideal
from liepost.algebra.polynomial import ZERO, Monomial, Polynomial
from liepost.questions.invariants.guess import (
    Block,
    ExactGuesser,
    Guesser,
    GuessFailedError,
    restricted,
)
from liepost.questions.invariants.moves import Layers, Moves
from liepost.runtime.budget import Budget
from liepost.runtime.progress import report

Path = tuple[tuple[int, Monomial], ...]
"""Moves, one after another, each with the monomial whose coefficient is taken."""


@dataclass
class _OpenChainError(Exception):
    """A chain whose images along `paths` are not 0 at the origin; with none, out of budget.

    `ideals` has for each step the ideal that the moves used, and the one that reduced the images.
    """

    paths: set[Path]
    ideals: list[tuple[Ideal, Ideal]]


def _close(
    moves: Moves, known: Ideal, seeds: Sequence[Polynomial], budget: Budget, thorough: bool = False
) -> list[Polynomial]:
    """Return the seeds and the remainders that close their chain. `known` is closed already."""
    ideals: list[tuple[Ideal, Ideal]] = []
    paths: list[Path] = [()] * len(seeds)

    def require_vanishing(polynomials: Sequence[Polynomial]) -> None:
        values = (branch.remainders(polynomials) for branch in moves.problem.branches)
        if failing := {path for layer in values for path in compress(paths, layer)}:
            raise _OpenChainError(failing, ideals)

    def remainders(link: Link) -> tuple[list[Polynomial], Ideal]:
        sources = [paths[j] for j in link.origins]
        images: list[Polynomial] = []
        paths.clear()
        for move in range(len(moves)):
            for monomial, layer in moves.images(move, link.fresh, link.ideal, thorough).items():
                images += filter(None, layer)
                paths.extend((*source, (move, monomial)) for source in compress(sources, layer))
        ideal = link.ideal + moves.identities([*link.fresh, *images]) if images else link.ideal
        ideals.append((link.ideal, ideal))
        # Reducing changes no value at the origin, so a failure needs no Gröbner basis.
        require_vanishing(images)
        rest = ideal.remainders(images)
        budget.spend(sum(map(len, rest)))
        if any(rest) and (budget.left < 0 or len(ideals) >= tuning.HYBRID_ROUNDS):
            raise _OpenChainError(set(), ideals)
        return rest, ideal

    require_vanishing(seeds)
    return [p for link in ascend(known, seeds, remainders) for p in link.fresh]


def prove_on_runs(moves: Moves, claims: Sequence[Polynomial]) -> list[Polynomial] | None:
    """Return generators of a closed ideal that holds these normal forms, or None."""
    nothing = moves.dynamics.ideal([])
    seeds = [p for layer in moves.split(claims).values() for p in layer]
    for thorough in (False, True):
        with suppress(_OpenChainError):
            return _close(moves, nothing, seeds, Budget(tuning.HYBRID_TERMS), thorough)
    return None


class RunSearch(Guesser):
    """A guesser that proves its relations as it finds them. `closure` generates the proof."""

    def __init__(self, moves: Moves) -> None:
        super().__init__(moves.problem)
        self.moves = moves
        self.closure: list[Polynomial] = []
        self._flows = list(_flow_guessers(moves))

    def relations(self, blocks: Sequence[Block]) -> list[Polynomial]:
        return [p for block in blocks for p in self._refined(self._of_flow(block))]

    def _of_flow(self, block: Block) -> Block:
        for guesser in self._flows:
            with suppress(GuessFailedError):
                return guesser.relations([block])
        return block

    def _refined(self, kernel: Block) -> Block:
        """Shrink the kernel until its chain closes."""
        problem, budget = self.problem, Budget(tuning.HYBRID_TERMS)
        known = problem.dynamics.ideal(self.closure)
        while candidates := problem.jets.normal_all(kernel):
            report(f"proving for every branch and jump: {len(candidates)} candidates")
            try:
                self.closure += _close(self.moves, known, candidates, budget)
                break
            except _OpenChainError as failure:
                conditions = self._conditions(candidates, failure)
                smaller = restricted(kernel, conditions, problem.backend.linear)
                if not failure.paths or len(smaller) == len(kernel):
                    budget = Budget(0)
                kernel = smaller
        return kernel

    def _conditions(self, candidates: Block, failure: _OpenChainError) -> list[Block]:
        """Return linear images of the candidates that must be zero."""
        moves, ideals = self.moves, failure.ideals

        @cache
        def images(path: Path, move: int) -> Layers:
            reduced = ideals[len(path) - 1][1].remainders(along(path)) if path else candidates
            return moves.images(move, reduced, ideals[len(path)][0])

        def along(path: Path) -> Block:
            if not path:
                return candidates
            move, monomial = path[-1]
            return images(path[:-1], move).get(monomial, [ZERO] * len(candidates))

        if not failure.paths:
            # Out of budget: keep the candidates whose images lie in the ideal at once.
            layers = (layer for move in range(len(moves)) for layer in images((), move).values())
            return [ideals[0][1].remainders(layer) for layer in layers]
        branches = self.problem.branches
        return [b.remainders(along(path)) for path in sorted(failure.paths) for b in branches]


def _flow_guessers(moves: Moves) -> Iterator[Guesser]:
    """Yield guessers that see the flow alone. The exact one expands only the first branch."""
    problem = moves.problem
    if (modular := problem.backend.modular) is not None:
        from liepost.questions.invariants.driven import DrivenFlow
        from liepost.questions.invariants.modular_guess import ModularGuesser

        flow = DrivenFlow(moves)
        if flow.state(problem.system.functions) is not None:
            with suppress(GuessFailedError):
                yield ModularGuesser(flow, modular)
    if not moves.singular and len(problem.dynamics.flow_atoms) <= tuning.HYBRID_EXACT_ATOMS:
        yield ExactGuesser(problem)
