"""`Dynamics`, the frozen polynomial system that every algorithm works on."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from liepost import tuning
from liepost.algebra.conditions import Constraint
from liepost.algebra.ideal import Ideal
from liepost.algebra.interfaces import Backend
from liepost.algebra.order import Grevlex
from liepost.algebra.polynomial import Polynomial
from liepost.atoms.identities import requirements
from liepost.atoms.side_conditions import SideCondition, edges_of
from liepost.atoms.table import Atoms
from liepost.dynamics.features import Feature, refuse_solved, refuse_written
from liepost.dynamics.jets import Jets
from liepost.dynamics.sliding import Sliding
from liepost.dynamics.system import Jump, PolynomialSystem, Rule
from liepost.errors import InputError, Place
from liepost.language.notation import Notation
from liepost.language.symbols import Derivative, Symbols


class Consequence(NamedTuple):
    """An equation p = 0 that follows from the model, and how."""

    polynomial: Polynomial
    reason: str
    place: Place | None
    is_new: bool = True
    leader: Derivative | None = None

    def written(self, notation: Notation) -> str:
        """Write the equation, solved for its leader if it has one."""
        if self.leader is None:
            return notation.equation(self.polynomial)
        return notation.solved(notation.symbols.name(self.leader), self.polynomial)


class Completion(NamedTuple):
    """A system as rules for its leaders, and the `implicit` equations that no rule expresses.

    It is `closed` if differentiating the implicit equations gives nothing new.
    The rules and `implicit` are equivalent to the model wherever `assumed` holds.
    """

    rules: list[Rule]
    added: list[Consequence]
    implicit: list[Polynomial]
    closed: bool = True
    contradiction: str | None = None
    assumed: Sequence[Constraint] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Dynamics:
    """A system that is solved for its leaders. `translate.freezing.freeze` makes it.

    `jets` holds a derivation for each independent variable. A switch or an input is a variable
    without a derivative. `jets` differentiates as if those stood still, so a proof must never
    differentiate a normal form that holds one.
    """

    system: PolynomialSystem
    backend: Backend
    completion: Completion
    jets: Jets
    sliding: Sliding
    # The rules, those on slices included, and the jumps, all in normal form.
    rules: Sequence[Rule]
    jumps: Sequence[Jump]
    # Whether the model or the question has a switch, an input or a jump.
    is_hybrid: bool
    # Where the formulas as written are defined, and what solving the equations assumed.
    written_conditions: Sequence[SideCondition]
    solving_conditions: Sequence[SideCondition]
    # What the initial values must satisfy where slices meet.
    corners: Sequence[Constraint]
    # The atoms of the equations and the question; those of the equations with the atoms that
    # their derivatives add; and those of the question too.
    written_atoms: list[str]
    model_atoms: list[str]
    flow_atoms: list[str]

    @property
    def symbols(self) -> Symbols:
        return self.system.symbols

    @property
    def atoms(self) -> Atoms:
        return self.system.atoms

    @property
    def notation(self) -> Notation:
        return self.system.notation

    @property
    def order(self) -> Grevlex:
        return self.system.notation.order

    @property
    def implicit(self) -> list[Polynomial]:
        """The equations that no rule expresses."""
        return self.completion.implicit

    @property
    def state(self) -> list[str]:
        """The state variables of an ODE whose equations give each function."""
        return list(self.jets.state or ())

    @property
    def side_conditions(self) -> list[SideCondition]:
        return [*self.written_conditions, *self.solving_conditions]

    @property
    def divisors(self) -> list[Polynomial]:
        """What solving the equations divided by."""
        return [c.polynomial for _, c in self.solving_conditions if c.relation == "!="]

    def require(self, takes: Feature, job: str) -> None:
        """Raise an `InputError` if the system has a feature that a further job does not take."""
        refuse_written(self.system, takes, job)
        refuse_solved(self.jets, self.implicit, takes, job)

    @cached_property
    def edges(self) -> list[Constraint]:
        """The constraints that fail where a formula is defined and not analytic."""
        edges = edges_of(self.written_conditions)
        return [c.regular for c in edges if self.system.needed(c) != c.defined]

    def atoms_for_templates(self) -> list[str]:
        """Return the equations' smooth varying atoms, or none if many are denominators."""
        varying = [a for a in self.model_atoms if not self.notation.is_constant(a)]
        varying = [a for a in varying if not (self.is_hybrid and self.system.is_abrupt(a))]
        are_few = len(self.atoms.denominators(varying)) <= tuning.TEMPLATE_MOST_DENOMINATORS
        return varying if are_few else []

    def ideal(self, generators: Iterable[Polynomial]) -> Ideal:
        return Ideal(generators, self.order, self.backend)

    def identities(self, names: Iterable[str] | None = None) -> Ideal:
        """Return the ideal of the relations of these atoms, by default of all that are involved."""
        return self.jets.identities(self.flow_atoms if names is None else names, self.backend)

    def vanishes(self, polynomial: Polynomial) -> bool:
        """Tell whether the polynomial is zero by the definitions of its atoms."""
        numerator = self.atoms.numerator(polynomial)
        return not numerator or self.identities(numerator.variables).contains([numerator])

    def notes(
        self, more_atoms: Iterable[str] = (), *, completion: bool = True, regular: bool = True
    ) -> list[str]:
        """Return notes on what the answer assumes and, with `completion`, on added equations.

        `regular` assumes that the formulas stay analytic, and not just defined.
        """
        notes = [
            *self.system.model.notes,
            *self.system.assuming(self._assumed(more_atoms, regular)),
        ]
        if completion and (added := self.completion.added):
            short = [c for c in added if len(c.polynomial) <= tuning.NOTE_MOST_TERMS]
            texts = [c.written(self.notation) for c in short]
            if len(short) < len(added):
                texts.append("long equations that 'complete' prints")
            notes.append(f"the system was completed with {', '.join(texts)}")
        return notes

    def _assumed(self, more_atoms: Iterable[str], regular: bool) -> Iterator[Constraint]:
        yield from requirements(self.atoms, more_atoms)
        # Where a divisor is 0 the rules may fail, so its normal form does not say as much.
        yield from (c for c in self.completion.assumed if self._rests_on_solving(c.polynomial))
        asked = (c.regular for c in self.system.question_conditions)
        yield from (c for c in asked if self.sliding.variables([c.polynomial]))
        for condition in self.side_conditions:
            yield from self.system.constraints_of(condition, regular)

    def _rests_on_solving(self, p: Polynomial) -> bool:
        """Tell whether the normal form of p uses rules that the model does not state as such."""
        rewritten = self.jets.normal(p)
        return rewritten != p and rewritten != self._written_jets.normal(p)

    @cached_property
    def _written_jets(self) -> Jets:
        own = [rule for rule in self.system.solved if rule in self.completion.rules]
        return Jets(self.system, own, self.backend.ring)

    def check_template(self, entries: Mapping[str, Polynomial], option: str) -> None:
        """Raise an `InputError` for an entry that has no derivative along every run."""
        for text, entry in entries.items() if self.is_hybrid else ():
            if self.system.abrupt_in([self.jets.normal(entry)]):
                cause = f"{text} depends on a switch or an input, so it has no derivative"
                raise InputError(cause, Place(option))
        self.sliding.refuse(entries.values(), option)
