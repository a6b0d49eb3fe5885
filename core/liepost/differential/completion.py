"""Completion to a coherent system, in the manner of Riquier and Janet.

Where two rules reach the same derivative, their values must agree. A difference is a new
equation, with a lower leader. By Dickson's lemma only finitely many of those can be added.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any

from liepost.algebra import chain
from liepost.algebra.interfaces import Backend, CoherenceCompleter
from liepost.algebra.polynomial import Polynomial, variables_of
from liepost.atoms.side_conditions import edges_of
from liepost.differential.division import Division
from liepost.differential.index_reduction import solved_together
from liepost.differential.leaders import ClashError, Orientation, meets_data, orientations
from liepost.dynamics.jets import Jets
from liepost.dynamics.solved import Completion, Consequence
from liepost.dynamics.system import PolynomialSystem, Rule
from liepost.errors import InputError, UndefinedError, name_lines
from liepost.language.symbols import Derivative
from liepost.runtime.progress import report


def critical_pairs(rules: list[Rule]) -> Iterator[tuple[Rule, Rule, Derivative]]:
    """Yield each two rules for one function, with the least derivative above both leaders."""
    by_function: dict[str, list[Rule]] = {}
    for rule in rules:
        by_function.setdefault(rule.leader.function, []).append(rule)
    for function, group in by_function.items():
        for a, b in combinations(group, 2):
            yield a, b, Derivative(function, tuple(map(max, a.leader.orders, b.leader.orders)))


def singular_escape(system: PolynomialSystem) -> str | None:
    """Return why a solution may exist despite a contradiction, or None if none can.

    Completion differentiates, so it misses u = 0 for u_t = x*sqrt(u) and u_x = 0.
    """
    for _, regular in edges_of(system.side_conditions):
        if system.unknowns_in(regular.polynomial):
            needed = system.notation.constraint(regular)
            return f"no solution has {needed}, but one may stay at a singular point, where it fails"
    return None


def _settled_divisors(found: Completion, division: Division) -> dict[Polynomial, Polynomial]:
    """Map each divisor that holds unknown functions to its normal form, if that holds none."""
    system = division.system
    divisors = [p for p, r, _ in found.assumed if r == "!=" and system.unknowns_in(p)]
    if not divisors or found.contradiction:
        return {}
    values = Jets(system, found.rules, division.backend.ring).normal_all(divisors)
    return {p: v for p, v in zip(divisors, values, strict=True) if not system.unknowns_in(v)}


class GenericCompleter(CoherenceCompleter):
    """The completer that works over any backend's ring and Gröbner engine.

    Here (u_t)_x = (u_x)_t holds only if u = 0:

    >>> import liepost as lp
    >>> system = lp.parse("independent t, x\\nu_t = x*u\\nu_x = u")
    >>> completion = GenericCompleter().complete(system, lp.get_backend())
    >>> [added.written(system.notation) for added in completion.added]
    ['u = 0']
    """

    def complete(self, system: PolynomialSystem, backend: Backend) -> Completion:
        careful = Division(system, backend, may_assume=False)
        try:
            found = _complete(Division(system, backend))
            settled = _settled_divisors(found, careful)
        except UndefinedError:
            return _complete(careful)
        if found.contradiction and any(c.relation == "!=" for c in found.assumed):
            # The solutions, if there are any, lie where a divisor is 0.
            return _complete(careful)
        if settled:
            # A division must not be what shows that its divisor is not 0.
            undivided = _complete(careful)
            jets = Jets(system, undivided.rules, backend.ring)
            if any(not value or jets.normal(p) != value for p, value in settled.items()):
                return undivided
        return found


def _complete(division: Division) -> Completion:
    """Solve the equations one by one, or else all together, and complete the result."""
    system = division.system
    try:
        choices = orientations(division)
        first = next(choices)
    except ClashError:
        if (together := solved_together(division)) is None:
            raise
        return _Completer(division, together).run()
    is_free = not system.model.ranking
    tried = is_free and _is_coupled(system, first)
    if tried and (together := solved_together(division)):
        return _Completer(division, together).run()
    best, most = _Completer(division, first).run(), len(first.unsolved)
    if not best.contradiction and len(best.implicit) > most:
        others = (_Completer(division, orientation).run() for orientation in choices)
        best = next((c for c in others if c.contradiction or len(c.implicit) <= most), best)
    if is_free and not (best.closed or tried) and (together := solved_together(division)):
        return _Completer(division, together).run()
    return best


def _is_coupled(system: PolynomialSystem, found: Orientation) -> bool:
    """Tell whether solving one by one failed, may have assumed too much, or met the data."""
    if found.unsolved:
        return True
    if any(critical_pairs(found.rules)):
        return bool(found.assumed)
    return any(meets_data(system, rule.leader) for rule in found.rules)


class _Completer:
    def __init__(self, division: Division, orientation: Orientation) -> None:
        self.division, self.system, self.backend = division, division.system, division.backend
        self.ranking, self.is_closed = orientation.ranking, orientation.is_closed
        self.rules, self.assumed = list(orientation.rules), list(orientation.assumed)
        self.pending = [
            Consequence(equation, name_lines([place]), place, is_new=False)
            for equation, _, place in orientation.unsolved
        ]
        self.added = list(orientation.added)

    def run(self) -> Completion:
        if self.is_closed:
            constraints = [c.polynomial for c in self.pending]
            return Completion(self.rules, self.added, constraints, assumed=self.assumed)
        while True:
            jets = Jets(self.system, self.rules, self.backend.ring)
            conditions = list(self._essential(jets, self._conditions(jets)))
            if impossible := next((c for c in conditions if c.polynomial.is_constant), None):
                return self._inconsistent(impossible.reason)
            if self._add_lowest_rule(conditions):
                continue
            basis, closed = self._algebraic_closure(jets, conditions)
            reason = "; ".join(c.reason for c in conditions[:3])
            place = conditions[0].place if conditions else None
            derived = list(self._essential(jets, (Consequence(p, reason, place) for p in basis)))
            if any(c.polynomial.is_constant for c in derived):
                return self._inconsistent(f"{reason}; and differentiating")
            if not self._add_lowest_rule(derived):
                added = self.added + [c for c in conditions if c.is_new]
                implicit = basis if closed else [c.polynomial for c in conditions]
                return Completion(self.rules, added, implicit, closed, None, self.assumed)
            self.pending += derived

    def _inconsistent(self, reason: str) -> Completion:
        return Completion(self.rules, self.added, [], True, f"{reason}; so 1 = 0", self.assumed)

    def _conditions(self, jets: Jets) -> Iterator[Consequence]:
        for condition in self.pending:
            yield condition._replace(polynomial=jets.normal(condition.polynomial))
        for a, b, common in critical_pairs(self.rules):
            first, second = jets.prolong(a, common.orders), jets.prolong(b, common.orders)
            if difference := first - second:
                name = self.system.symbols.name(common)
                # With v = x' and v' = abs(x), the difference is just the equation for x''.
                leaves = self.system.atoms.leaves(difference.variables)
                is_tie = len(common.orders) > 1 or all(jets.is_bounded(v, 0) for v in leaves)
                if is_tie and (abrupt := self.system.abrupt_in([difference])):
                    cause = f"{name} has two equations, which differ by {abrupt[0]}"
                    raise InputError(cause, b.place or a.place)
                lines = (name_lines([r.place]) if r.place else "an added equation" for r in (a, b))
                values = map(self.system.notation.write, (first, second))
                sides = (f"{name} = {p} by {line}" for p, line in zip(values, lines, strict=True))
                yield Consequence(difference, ", and ".join(sides), b.place or a.place)

    def _essential(self, jets: Jets, conditions: Iterable[Consequence]) -> Iterator[Consequence]:
        """Drop identities, multiplicities, and the factors that cannot vanish identically."""
        system, independent = self.system, set(self.system.independent)
        for condition in conditions:
            p = condition.polynomial
            if system.atoms_in([p]) and jets.identities(p.variables, self.backend).contains([p]):
                continue
            if p and system.assumed:
                reduced, used = self.division.modulo_assumed(system.atoms.numerator(p))
                # An assumption that is contradicted outright is left for its own error.
                if used and not (reduced and reduced.is_constant):
                    p = reduced
                    self.assumed += (c for c in used if c not in self.assumed)
            if p:
                kept = (f for f in self.division.doubtful_factors(p) if f.variables - independent)
                yield condition._replace(polynomial=Polynomial.product(kept))

    def _add_lowest_rule(self, conditions: list[Consequence]) -> bool:
        """Solve the condition with the lowest leader that needs no division, if there is one."""
        system, solvable = self.system, []

        def rank(name: str) -> Any:
            return self.ranking(system.symbols.derivatives[name])

        for condition in conditions:
            if name := max(system.unknowns_in(condition.polynomial), key=rank, default=None):
                slope = system.slope(condition.polynomial, name)
                if slope and self.division.is_unit(slope):
                    solvable.append((name, condition))
        if not solvable:
            return False
        name, condition = min(solvable, key=lambda pair: rank(pair[0]))
        report(f"completing: an equation for {name}")
        place = None if condition.is_new else condition.place
        rule, needed = self.division.solve(condition.polynomial, name, place)
        self.rules = [*self.rules, rule]
        self.assumed += needed
        if condition.is_new:
            equation = system.equation(rule).polynomial
            self.added.append(condition._replace(polynomial=equation, leader=rule.leader))
        return True

    def _smooth_closure(self, jets: Jets, names: set[str]) -> set[str] | None:
        """Return the variables that differentiating reaches, if they are finite and smooth."""
        found = jets.closure(names)
        is_abrupt = found and self.system.is_hybrid and any(map(self.system.is_abrupt, found))
        return None if is_abrupt else found

    def _algebraic_closure(
        self, jets: Jets, conditions: list[Consequence]
    ) -> tuple[list[Polynomial], bool]:
        """Return a basis of the conditions and their derivatives, and whether those are all."""
        fresh = [c.polynomial for c in conditions]
        if not fresh:
            return [], True
        variables = self._smooth_closure(jets, variables_of(fresh))
        known = jets.identities(variables or variables_of(fresh), self.backend)
        if variables is None:
            # Conditions on finitely many variables can be closed even so.
            closures = ((c, self._smooth_closure(jets, c.polynomial.variables)) for c in conditions)
            finite = [c for c, closure in closures if closure is not None]
            ideal = known + fresh + self._algebraic_closure(jets, finite)[0]
        else:
            _, ideal = chain.close(known, fresh, jets.all_derivatives)
        return known.non_members(ideal.basis), variables is not None
