"""Which linear combinations of polynomials vanish on the solutions. Every method asks this.

The coefficients are polynomials in the constants. Denominators are cleared where that is cheap.
Otherwise most relations are found because their terms simply cancel, and random points tell
whether there are more, and between which polynomials.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from liepost import tuning
from liepost.algebra import parametric
from liepost.algebra.ideal import Ideal
from liepost.algebra.loci import Locus
from liepost.algebra.parametric import Column, TooHardError, Weights, as_weights
from liepost.algebra.polynomial import ONE, Polynomial, by_constants, variables_of
from liepost.atoms.identities import identities
from liepost.atoms.relations import without_shifts
from liepost.differential.consequences import consequences
from liepost.dynamics.jets import Jets
from liepost.dynamics.solved import Dynamics
from liepost.errors import BackendError
from liepost.initial_set.constants import Constants
from liepost.questions.laws.clearing import as_rules, cleared
from liepost.questions.laws.implicit import relations_modulo

_UNUSED = "not every identity between the atoms could be used"


class Abbreviated(NamedTuple):
    """Polynomials in which some variables stand for the long polynomials of `definitions`."""

    polynomials: Sequence[Polynomial]
    definitions: Mapping[str, Polynomial]


def tagged(parts: Iterable[tuple[object, Polynomial]]) -> Polynomial:
    """Return the sum of the polynomials, each times a new variable for its label."""
    return Polynomial.dot((Polynomial.variable(f"#{label}"), p) for label, p in parts)


def combined(weights: Weights, polynomials: Sequence[Polynomial] | Weights) -> Polynomial:
    """Return the combination of the polynomials with these polynomial weights."""
    return Polynomial.dot((weight, polynomials[j]) for j, weight in weights.items())


class Solutions:
    """The solutions for the constants on a locus; with `jets` that have no rules, all functions.

    `invariants` hold on the solutions of one initial value problem, which fixes `bound`.
    `doubts` collects why a relation might have been missed.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        locus: Locus,
        jets: Jets | None = None,
        invariants: Sequence[Polynomial] = (),
        bound: Iterable[str] = (),
    ) -> None:
        self.dynamics, self.locus, self.jets = dynamics, locus, jets or dynamics.jets
        self.atoms, self.backend = dynamics.atoms, dynamics.backend
        self.invariants, self.constants = list(invariants), Constants(dynamics, frozenset(bound))
        self.is_free = jets is not None or not (invariants or dynamics.implicit)
        self.doubts: list[str] = []
        self.is_settled = True

    @cached_property
    def shifts(self) -> dict[str, Polynomial]:
        """The expansions of atoms such as sin(z + p)."""
        return without_shifts(self.atoms, self.dynamics.flow_atoms, self.constants)

    def _unshifted(self, polynomials: Sequence[Polynomial]) -> Sequence[Polynomial]:
        ring = self.backend.ring
        return ring.substitute(polynomials, self.shifts) if self.shifts else polynomials

    def _identities(self, polynomials: Iterable[Polynomial]) -> list[Polynomial]:
        names = self.dynamics.system.atoms_in(polynomials)
        return list(filter(None, self.jets.normal_all(identities(self.atoms, names))))

    def _ideal(self, polynomials: Sequence[Polynomial]) -> Ideal:
        return consequences(self.dynamics, polynomials) + self.invariants

    def _forms(self, polynomials: Sequence[Polynomial], most_terms: int) -> list[Polynomial]:
        """Return polynomials with the same relations, reduced by the varying atoms' identities."""
        polynomials = self._unshifted(polynomials)
        rules, others = as_rules(self.atoms, self._identities(polynomials))
        varying = {name: rule for name, rule in rules.items() if name not in self.constants}
        ring, order = self.backend.ring, self.dynamics.order
        forms = cleared(polynomials, varying, ring, most_terms)
        others = [p for p in others if not all(v in self.constants for v in p.variables)]
        if not others or not any(forms):
            return forms
        reciprocals = {a: p for a, p in varying.items() if p.coefficients_in(a)[-1] != ONE}
        others += (p for a, p in varying.items() if a not in reciprocals)
        if len(others) > tuning.LAWS_IDENTITIES:
            self.doubts.append(_UNUSED)
            return forms
        generators = [cleared([p], reciprocals, ring, most_terms)[0] for p in others]
        ideal = self.dynamics.ideal(generators)
        if not all(self.atoms.within(g.variables) for g in ideal.basis):
            # As for sqrt(x) beside sqrt(-x). The check of one law would not see these identities.
            self.doubts.append("the equations are defined on no open set of states")
            return forms
        if any(v in self.constants for g in ideal.basis for v in order.leading(g)):
            self.doubts.append(_UNUSED)
        return ideal.remainders(forms)

    def _columns(self, forms: Sequence[Polynomial]) -> list[Column]:
        """Return the coefficients of the monomials, each row cleared of constant denominators."""
        columns = [by_constants(p, self.constants) for p in forms]
        names = [a for a in self.dynamics.system.atoms_in(forms) if a in self.constants]
        rules, _ = as_rules(self.atoms, identities(self.atoms, names))
        rows = defaultdict(list)
        for column in columns if rules else ():
            for m in column:
                rows[m].append(column)
        for m, holders in rows.items():
            entries = [column[m] for column in holders]
            try:
                entries = cleared(entries, rules, self.backend.ring, tuning.LAWS_QUICK_CLEARING)
            except TooHardError:
                self.doubts.append(_UNUSED)
            for column, entry in zip(holders, entries, strict=True):
                column[m] = entry
        return list(columns)

    def matrix(self, polynomials: Sequence[Polynomial]) -> list[Column]:
        """Return columns whose relations vanish on the solutions, for any constants."""
        if self.is_free:
            return self._columns(self._forms(polynomials, tuning.LAWS_CLEARING))
        return self._columns(self._ideal(polynomials).remainders(polynomials))

    def cancelling(self, forms: Sequence[Polynomial]) -> list[Weights]:
        """Return a basis of the combinations that vanish with the varying atoms taken as free."""
        if any(name in self.constants for name in variables_of(forms)):
            columns = self._columns(forms)
            with suppress(TooHardError):
                return parametric.kernel(columns, self.locus)
            self.doubts.append("the coefficients grew too large in the constants")
            with suppress(TooHardError):
                if self.locus.bound:
                    return parametric.kernel(columns, Locus([], self.locus.order, self.backend))
            self.is_settled = False
        return list(map(as_weights, self.backend.linear.relations([p.terms for p in forms])))

    def vanishes(self, polynomial: Polynomial) -> bool:
        """Tell whether the polynomial is proved to be 0 on the solutions."""
        with suppress(TooHardError):
            forms = self._forms([polynomial], tuning.LAWS_CLEARING)
            if parametric.is_relation({0: ONE}, self._columns(forms), self.locus):
                return True
        if self.is_free:
            return False
        return (self._ideal([polynomial]) + self.locus.conditions).contains([polynomial])

    def verify(self, residual: Polynomial) -> None:
        """Raise an error unless the residual is proved to be 0 on the solutions."""
        if not self.vanishes(residual):
            name = self.backend.name
            raise BackendError(f"the backend '{name}' gave a kernel that fails its exact check")

    def relations(
        self, polynomials: Sequence[Polynomial], short: Callable[[], Abbreviated] | None = None
    ) -> list[Weights]:
        """Return a basis of the combinations that vanish on the solutions, by last index.

        `short` gives the same polynomials in a form that is quicker to evaluate.
        """
        if not self.is_free:
            if len(self._identities(polynomials)) <= tuning.LAWS_IDENTITIES:
                return self._relations_modulo(polynomials)
            self.doubts.append("the implicit equations were not used, among so many atoms")
        try:
            return self.cancelling(self._forms(polynomials, tuning.LAWS_QUICK_CLEARING))
        except TooHardError:
            plain = self.cancelling(polynomials)
        others = _unrelated(plain, len(polynomials))
        if not 0 < len(others) <= tuning.LAWS_SAMPLED_COLUMNS:
            self.doubts += [_UNUSED] if others else []
            return plain
        forms, definitions = short() if short else (polynomials, {})
        more = self._sampled_relations(
            {j: polynomials[j] for j in others}, [forms[j] for j in others], definitions
        )
        return sorted(plain + more, key=max)

    def _relations_modulo(self, polynomials: Sequence[Polynomial]) -> list[Weights]:
        ideal = self._ideal(polynomials)
        if not any(name in self.constants for name in variables_of(ideal.generators)):
            return self.cancelling(ideal.remainders(polynomials))
        found, missing = relations_modulo(polynomials, ideal, self.constants, self.locus)
        if missing:
            self.doubts.append(f"{missing} more seem to exist, too large in the constants")
            self.is_settled = False
        return found

    def _sampled_relations(
        self, columns: Weights, forms: Sequence[Polynomial], definitions: Mapping[str, Polynomial]
    ) -> list[Weights]:
        """Guess relations at random points, and prove each or solve exactly on its support."""
        from liepost.questions.laws.samples import sampled_kernel

        known = self._identities(self._unshifted(list(columns.values()))) + self.locus.conditions
        values = self._unshifted(list(definitions.values()))
        guesses, is_bound = sampled_kernel(
            dict(zip(columns, self._unshifted(forms), strict=True)),
            dict(zip(definitions, values, strict=True)),
            known,
            self.constants,
        )
        self.doubts += [] if is_bound else [_UNUSED]
        found, support = [], set[int]()
        for guess in guesses:
            lifted = as_weights(guess.rationals() or {})
            if lifted and self.vanishes(combined(lifted, columns)):
                found.append(lifted)
            else:
                support.update(guess.residues)
        indices = sorted(support)
        try:
            reduced = self._forms([columns[j] for j in indices], tuning.LAWS_CLEARING)
        except TooHardError:
            self.doubts.append(_UNUSED)
            return found
        taken = set(map(max, found))
        more = ({indices[k]: w for k, w in vector.items()} for vector in self.cancelling(reduced))
        return found + [vector for vector in more if max(vector) not in taken]

    def independent(
        self, polynomials: Iterable[Polynomial], known: Sequence[Polynomial] = ()
    ) -> list[int]:
        """Return the indices of those that no `known` and earlier ones combine to, on solutions."""
        forms = self.jets.normal_all([*known, *polynomials])
        kept = _unrelated(self.relations(forms), len(forms))
        return [j - len(known) for j in kept if j >= len(known)]


def _unrelated(relations: Iterable[Weights], count: int) -> list[int]:
    """Return the indices at which no relation ends."""
    return sorted(set(range(count)).difference(map(max, relations)))
