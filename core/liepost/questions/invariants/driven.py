"""A smooth flow that stands in for all branches and inputs, for guessing."""

from collections.abc import Iterable, Sequence
from itertools import product

from liepost import tuning
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.errors import UndefinedError
from liepost.initial_set.branches import Branch
from liepost.questions.invariants.moves import Moves, Reset
from liepost.questions.invariants.sampling import SampledFlow
from liepost.runtime.seeds import random_source

Substitution = dict[str, Polynomial]


class DrivenFlow(SampledFlow):
    """A flow in which each free variable follows its own equation u' = a*u^2 + b*t + c.

    Its solutions are no elementary functions, so they satisfy no relation by accident. They start
    at the initial states, and where some jumps in a row take those.
    """

    def __init__(self, moves: Moves) -> None:
        super().__init__(moves.problem)
        self.moves, self.time = moves, moves.system.independent[0]
        self._words = self._random_words()
        self._starts: dict[tuple[int, str], list[Polynomial]] = {}
        self.variants = len(self._words)

    def _numbers(self, name: str) -> list[int]:
        return random_source(f"drive {name}").sample(range(1, 100), 4)

    def state(self, names: Iterable[str]) -> set[str] | None:
        field = self.moves.field([*variables_of(self.forms(names)), self.time])
        return None if field is None else field.keys() | variables_of(field.values())

    def field(self, state: Sequence[str]) -> dict[str, Polynomial]:
        field = self.moves.field(state) or {}
        for name in filter(self.moves.is_free, state):
            _, a, b, c = self._numbers(name)
            field[name] = Polynomial({(name, name): a, (self.time,): b, (): c})
        return field

    def starts(self, branch: Branch, name: str) -> list[Polynomial]:
        if self.moves.is_free(name):
            return [Polynomial.constant(self._numbers(name)[0])] * self.variants
        if (key := (id(branch), name)) not in self._starts:
            self._starts[key] = [self._after(branch, name, word) for word in self._words]
        return self._starts[key]

    def _after(self, branch: Branch, name: str, word: Substitution) -> Polynomial:
        return branch.evaluate(self.moves.atoms.substitute(Polynomial.variable(name), word))

    def _random_words(self) -> list[Substitution]:
        """Return random compositions of resets: the longest first, and the empty one last."""
        moves, random = self.moves, random_source("jumps")
        resets = [r.assignments for r in moves.resets if not r.equations and self._is_affine(r)]
        words: list[Substitution] = []
        for left in range(tuning.HYBRID_STARTS, 0, -1) if resets else ():
            word: Substitution = {}
            length = -(-2 * left * len(resets) // tuning.HYBRID_STARTS)
            for assignments in random.choices(resets, k=length):
                free = filter(moves.is_free, variables_of(assignments.values()))
                values = word | {v: Polynomial.constant(random.randint(1, 99)) for v in free}
                word = word | {v: p.substitute(values) for v, p in assignments.items()}
            if word not in words and self._is_defined_after(word):
                words.append(word)
        return [*filter(None, words), {}]

    def _is_affine(self, reset: Reset) -> bool:
        """Tell whether the reset is affine, so that it stays small when composed many times."""
        moves, is_constant = self.moves, self.moves.system.notation.is_constant
        for monomial in (m for p in reset.assignments.values() for m in p.terms):
            varying = [v for v in monomial if not (is_constant(v) or moves.is_free(v))]
            if len(varying) > 1 or moves.atoms.within(varying):
                return False
        return True

    def _is_defined_after(self, word: Substitution) -> bool:
        smooth = [a for a in self.problem.dynamics.flow_atoms if not self.moves.is_free(a)]
        try:
            for branch, name in product(self.problem.branches, smooth):
                self._after(branch, name, word)
        except UndefinedError:
            return False
        return True
