"""A reaction network as differential equations, for the readers of ERODE and BioNetGen.

A reaction changes each species at its rate, times the species' net stoichiometry. Nearly all rates
of a large network are monomials, which are summed as polynomials and never become trees.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from liepost.plugin import (
    CONNECTIVES,
    InputError,
    Model,
    Monomial,
    Place,
    Polynomial,
    Scalar,
    did_you_mean,
    fresh_name,
    tree,
)


class Term(NamedTuple):
    """A number times some names, and times the formula that `Network.scales` has for `scale`."""

    weight: Scalar
    names: list[str]
    scale: str = ""


def _polynomial(terms: dict[Monomial, Scalar]) -> Polynomial:
    is_tidy = all(terms.values()) and set(map(type, terms.values())) <= {int}
    return Polynomial(terms) if is_tidy else Polynomial.tidied(terms)


class Network:
    """Declarations and reactions, collected in any order. `finish` gives the model."""

    def __init__(self, source: str) -> None:
        self.model = Model(source)
        self.declared: set[str] = set()
        self.species: dict[str, tuple[tree.Expression, Place]] = {}
        self.used: dict[str, Place | None] = {}
        self.scales: dict[str, tree.Expression] = {}
        # For each scale and each species, the polynomial that the scale multiplies.
        self._terms: defaultdict[str, defaultdict[str, dict[Monomial, Scalar]]] = defaultdict(
            lambda: defaultdict(dict)
        )
        self._trees: defaultdict[str, list[tree.Expression]] = defaultdict(list)

    def _declare(self, name: str, place: Place) -> None:
        if name in self.declared:
            raise InputError(f"'{name}' is declared twice", place)
        if name in CONNECTIVES:
            raise InputError(f"'{name}' cannot be a name: it joins conditions", place, "rename it")
        self.declared.add(name)

    def add_constant(self, name: str, value: tree.Expression | None, place: Place) -> None:
        self._declare(name, place)
        self.model.constants.append((tree.Name(name, 0, place), value))

    def add_species(self, name: str, value: tree.Expression, place: Place) -> None:
        self._declare(name, place)
        self.species[name] = value, place

    def add_definition(self, name: str, value: tree.Expression, place: Place) -> None:
        self._declare(name, place)
        self.model.definitions[name] = value

    def add_rate(self, name: str, rate: tree.Expression) -> None:
        self._trees[name].append(rate)

    def react(
        self, reagents: Sequence[str], products: Sequence[str], rate: tree.Expression
    ) -> None:
        """Add a reaction that has this whole rate."""
        changes = Counter(products)
        changes.subtract(reagents)
        for name, change in changes.items():
            if change:
                self.add_rate(name, tree.scaled(change, rate))

    def react_by_mass_action(
        self, reagents: list[str], products: list[str], constant: Term | tree.Expression
    ) -> None:
        """Add a reaction whose rate is `constant` times each of its reagents."""
        if not isinstance(constant, Term):
            self.react(reagents, products, tree.Product((constant, *map(tree.Name, reagents))))
            return
        weight, names, scale = constant
        monomial, made = tuple(sorted(reagents + names)), products.copy()
        all_terms = self._terms[scale]
        for name in reagents:
            if name in made:
                made.remove(name)
            else:
                terms = all_terms[name]
                terms[monomial] = terms[monomial] - weight if monomial in terms else -weight
        for name in made:
            terms = all_terms[name]
            terms[monomial] = terms[monomial] + weight if monomial in terms else weight

    def finish(self) -> Model:
        model = self.model
        # Left to the model language, an undeclared `t`, `pi` or `x_t` would get a meaning.
        for name, place in self.used.items():
            if name not in self.declared:
                hint = did_you_mean(name, self.declared)
                raise InputError(f"'{name[:60]}' is not declared", place, hint)
        if "t" in self.declared and not model.independent:
            model.independent.append(tree.Name(fresh_name("time", self.declared)))
        for scale, factor in self.scales.items():
            for name, terms in self._terms[scale].items():
                self.add_rate(name, tree.Product((factor, tree.Expanded(_polynomial(terms)))))
        for name, (_, place) in self.species.items():
            expanded, others = _polynomial(self._terms[""][name]), self._trees[name]
            parts = [tree.Expanded(expanded), *others] if expanded or not others else others
            model.add_ode(name, parts[0] if len(parts) == 1 else tree.Sum(tuple(parts)), place)
        for name, (value, place) in self.species.items():
            model.add_initial_value(name, value, place)
        return model
