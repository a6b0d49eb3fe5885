"""What the reductions share: names, the rates of the variables, and orthogonal bases."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from liepost.algebra.polynomial import Polynomial, Scalar, ratio, variables_of
from liepost.atoms.exact_values import HALF
from liepost.atoms.table import Atoms
from liepost.dynamics.features import Feature
from liepost.dynamics.solved import Dynamics
from liepost.errors import LimitError, UndefinedError
from liepost.language import tree
from liepost.language.notation import Notation
from liepost.language.statements import Event
from liepost.language.symbols import Symbols, fresh_name, plain_name
from liepost.language.tree import Expression, Node

# The completed flow preserves the constraints, so they may tie the state variables.
FEATURES = Feature.HYBRID | Feature.ARBITRARY_FUNCTIONS | Feature.CONSTRAINTS

Forms = dict[str, Polynomial]

Rows = dict[int, dict[int, int]]
"""An echelon form modulo a prime, by pivot."""


def names_reached(roots: Iterable[Node], values: Mapping[str, Expression]) -> set[str]:
    """Return the names in these trees, and in the values of those names."""
    found: set[str] = set()
    while new := tree.texts(*roots) - found:
        found |= new
        roots = [values[name] for name in new if name in values]
    return found


def timing(events: Iterable[Event]) -> list[Node]:
    """Return the triggers, delays and priorities of these events."""
    return [part for e in events for part in (e.trigger, e.delay, e.priority) if part]


def numbered_names(count: int, taken: set[str]) -> list[str]:
    """Return the names y1, y2, ..., with a longer stem if one of them is taken."""
    stem = "y"
    while any(f"{stem}{i + 1}" in taken for i in range(count)):
        stem += "y"
    return [f"{stem}{i + 1}" for i in range(count)]


def variable_name(symbols: Symbols, name: str, taken: set[str]) -> str:
    """Take a name for a state variable in a first-order real model: x' is dx, re(u) is re_u."""
    if name.isidentifier():
        return name
    words = re.findall(r"\w+", plain_name(symbols, name) if symbols.order_of(name) else name)
    taken.add(wanted := fresh_name("_".join(words), taken))
    return wanted


def new_notation(dynamics: Dynamics, names: Sequence[str], constants: Sequence[str]) -> Notation:
    """Return the notation of a model with these functions and constants, and the old inputs."""
    old = dynamics.symbols
    symbols = Symbols(old.independent, names, constants, old.inputs, old.arbitrary)
    symbols.originals = old.originals
    return Notation(symbols, dynamics.atoms)


def rates_of(dynamics: Dynamics, variables: Sequence[str]) -> list[Polynomial]:
    """Return the derivatives of these variables, as stated if those are in normal form."""
    stated = {r.leader.function: r.value for r in dynamics.rules if r.leader.orders == (1,)}
    if not variables_of(stated.values()) <= set(variables):
        stated = {}
    return [stated[v] if v in stated else dynamics.jets.derivative(v, 0) for v in variables]


def lost_sliding(dynamics: Dynamics, section: Forms) -> list[str]:
    """Return a note if the section puts the state on a switch, or makes two switches one."""
    atoms, is_constant = dynamics.atoms, dynamics.notation.is_constant
    used = dynamics.system.atoms_in(rule.value for rule in dynamics.rules) if section else ()
    images = []
    for p in {atoms.oriented(q) for a, q in atoms.steps(used).items() if not is_constant(a)}:
        with suppress(LimitError, UndefinedError):
            images.append(atoms.substitute(p, section))
    crossing = [atoms.oriented(p) for p in images if not p.is_constant]
    if all(images) and len(set(crossing)) == len(crossing):
        return []
    return [
        "the relations put the state on a switch, or make two switches one: the reduced model "
        "takes the branches as written, and lacks the runs that only sliding there allows"
    ]


def inner_product(a: Polynomial, b: Polynomial) -> Scalar:
    return sum(c * b.terms[m] for m, c in a.terms.items() if m in b.terms)


def orthogonal(vector: Polynomial, basis: Mapping[Polynomial, Scalar]) -> Polynomial:
    """Take a step of Gram and Schmidt. `basis` maps orthogonal vectors to their squared lengths."""
    rest = vector - Polynomial.combination(
        (ratio(c, square), b) for b, square in basis.items() if (c := inner_product(vector, b))
    )
    return rest / rest.content


def square_root(atoms: Atoms, value: Scalar) -> Polynomial:
    return atoms.power(Polynomial.constant(value), HALF)
