"""A model as its statements: what every reader builds and every writer prints."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from liepost.errors import Place
from liepost.language import tree
from liepost.language.macros import Macro
from liepost.language.symbols import Originals
from liepost.language.tree import Comparison, Expression, Formula, Name


class Event(NamedTuple):
    """When a simulator carries out a jump. Only writers read it: a proof covers every time."""

    name: str
    trigger: Formula
    delay: Expression | None = None
    priority: Expression | None = None
    initially_true: bool = True
    persistent: bool = True
    values_at_trigger: bool = True


class When(NamedTuple):
    """A jump, which may happen whenever its condition holds. Assignments are simultaneous."""

    condition: Formula
    assignments: tuple[tuple[Name, Expression], ...]
    place: Place | None = None
    event: Event | None = None


@dataclass
class Model:
    """What a reader produces. `equations` holds differential equations and initial data alike.

    `definitions` name expressions, which equations and questions may use. `arbitrary` holds the
    unspecified functions with their parameters, and `complex` the names that have two real parts.
    """

    source: str = "<model>"
    independent: list[Name] = field(default_factory=list)
    constants: list[tuple[Name, Expression | None]] = field(default_factory=list)
    functions: list[Name] = field(default_factory=list)
    ranking: list[Name] = field(default_factory=list)
    equations: list[Comparison] = field(default_factory=list)
    assumptions: list[Formula] = field(default_factory=list)
    domain: list[Formula] = field(default_factory=list)
    unsafe: list[Formula] = field(default_factory=list)
    definitions: dict[str, Expression] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    inputs: list[Name] = field(default_factory=list)
    jumps: list[When] = field(default_factory=list)
    arbitrary: list[tuple[Name, tuple[Name, ...]]] = field(default_factory=list)
    complex: list[Name] = field(default_factory=list)
    # The definitions that a person wrote. They are checked even if nothing uses them.
    definition_places: dict[str, Place | None] = field(default_factory=dict)
    # An empty initial set or domain is then no error: the model is safe, with a note.
    may_be_empty: bool = False
    # The model has more runs than its source, so no run refutes, and no search is complete.
    overapproximates: bool = False
    # Safety fails if one of these has a real point, whatever the initial set and the flow are.
    unsafe_starts: list[Formula] = field(default_factory=list)
    # What an input stands for in the source. Only writers read it.
    meanings: dict[str, Expression] = field(default_factory=dict)
    originals: Originals = field(default_factory=lambda: Originals({}, set()))
    # The definitions with parameters. The reader has filled them in, and questions may use them.
    macros: dict[str, Macro] = field(default_factory=dict)
    # What `--entry` chose, and what `--set` and `--symbolic` changed. Certificates hold it.
    entry: str | None = None
    overrides: dict[str, Expression] = field(default_factory=dict)
    is_symbolic: bool = False
    # The values that `--symbolic` took away. A file for a simulator gets them back.
    former_values: dict[str, Expression] = field(default_factory=dict)

    def declared(self) -> list[Name]:
        """Return the names that statements declare. `complex` only qualifies a name."""
        pairs = (*self.constants, *self.arbitrary)
        return [*self.independent, *(name for name, _ in pairs), *self.functions, *self.inputs]

    def declared_or_complex(self) -> set[str]:
        return {name.text for name in (*self.declared(), *self.complex)}

    def constant_names(self) -> set[str]:
        return {name.text for name, _ in self.constants}

    def named_values(self) -> dict[str, Expression]:
        return {name.text: value for name, value in self.constants if value is not None}

    def left_sides(self) -> list[Expression]:
        return [equation.left for equation in self.equations]

    def equated(self) -> dict[str, Expression]:
        """Return the right side of each equation whose left side is a bare name."""
        return {name: e.right for e in self.equations if (name := tree.bare_name(e.left))}

    def built_in_numbers(self) -> set[str]:
        """Return the names that stand for a number, unless the model has another use for them."""
        return {"pi", "π", "i"} if self.complex else {"pi", "π"}

    def formulas(self) -> list[tree.Node]:
        """Return all that the model states, without its definitions and named values."""
        found: list[tree.Node] = [*self.equations, *self.assumptions, *self.domain, *self.unsafe]
        for jump in self.jumps:
            found += [jump.condition, *(value for _, value in jump.assignments)]
        return found

    def rewrite(self, change: Callable[[Any], Any]) -> None:
        """Replace each of the model's trees by `change(tree)`."""
        for formulas in (self.equations, self.assumptions, self.domain, self.unsafe):
            formulas[:] = map(change, formulas)
        self.constants = [(name, value and change(value)) for name, value in self.constants]
        self.definitions = {name: change(value) for name, value in self.definitions.items()}
        self.jumps = [
            When(change(test), tuple((name, change(v)) for name, v in assignments), place, event)
            for test, assignments, place, event in self.jumps
        ]

    def add_ode(self, name: str, rate: Expression, place: Place | None = None) -> None:
        self.equations.append(Comparison(Name(name, 1, place), "=", rate, place))

    def add_initial_value(self, name: str, value: Expression, place: Place | None = None) -> None:
        self.equations.append(Comparison(tree.call(name, tree.Number(0), place), "=", value, place))
