"""A reaction network as differential equations, for the readers of ERODE and BioNetGen.

A reaction changes each species at its rate, times the species' net stoichiometry. Nearly all rates
of a large network are monomials, which are summed as polynomials and never become trees.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from typing import ClassVar, NamedTuple

from liepost.plugin import CONNECTIVES, InputError, Model, Place, Polynomial, fresh_name, tree
from liepost_plugins.readers.scanner import Scanner, token_pattern
from liepost_plugins.readers.trees import plus, times

STRING = r""""[^"\n]*"|'[^'\n]*'"""
Terms = dict[tuple[str, ...], int | Fraction]


class Term(NamedTuple):
    """A number times some names, and times the formula that `Network.scales` has for `scale`."""

    weight: int | Fraction
    names: list[str]
    scale: str = ""


def _polynomial(terms: Terms) -> Polynomial:
    is_tidy = all(terms.values()) and set(map(type, terms.values())) <= {int}
    return Polynomial(terms) if is_tidy else Polynomial.tidied(terms)


class Network(Scanner):
    """A reader that collects declarations and reactions in any order. `finish` gives the model."""

    pattern = token_pattern(rf"{STRING}|<->|->|\*\*|[<>=!~]=|&&|\|\|")
    spellings: ClassVar = {"**": "^"}

    def __init__(self, text: str, source: str) -> None:
        super().__init__(text, source)
        self.model = Model(source)
        self.declared: set[str] = set()
        self.species: dict[str, tuple[tree.Expression, Place]] = {}
        self.scales: dict[str, tree.Expression] = {}
        # For each scale and each species, the polynomial that the scale multiplies.
        self._terms: dict[str, dict[str, Terms]] = defaultdict(lambda: defaultdict(dict))
        self.rates: dict[str, list[tree.Expression]] = defaultdict(list)

    def arguments(self) -> tuple[tree.Expression, ...]:
        """Read the rest of a call, after its opening bracket."""
        found = self.nested(lambda: self.several(self.expression))
        self.expect(")")
        return tuple(found)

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

    def note(self, text: str) -> None:
        self.model.notes.append(text)

    def react(self, reagents: list[str], products: list[str], rate: tree.Expression) -> None:
        """Add a reaction that has this whole rate."""
        changes = Counter(products)
        changes.subtract(reagents)
        for name, change in changes.items():
            if change:
                self.rates[name].append(tree.scaled(change, rate))

    def react_by_mass_action(
        self, reagents: list[str], products: list[str], constant: Term | tree.Expression
    ) -> None:
        """Add a reaction whose rate is `constant` times each of its reagents."""
        if not isinstance(constant, Term):
            self.react(reagents, products, times(constant, *map(tree.Name, reagents)))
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
        model.notes = [*dict.fromkeys(model.notes)]
        if "t" in self.declared:
            model.independent.append(tree.Name(fresh_name("time", self.declared)))
        for scale, factor in self.scales.items():
            for name, terms in self._terms[scale].items():
                self.rates[name].append(times(factor, tree.Expanded(_polynomial(terms))))
        for name, (_, place) in self.species.items():
            expanded, others = _polynomial(self._terms[""][name]), self.rates[name]
            parts = [tree.Expanded(expanded), *others] if expanded or not others else others
            model.add_ode(name, parts[0] if len(parts) == 1 else plus(*parts), place)
        for name, (value, place) in self.species.items():
            model.add_initial_value(name, value, place)
        return model
