"""An estimate of what nested definitions expand to, before any is expanded."""

from collections.abc import Iterable, Mapping
from math import log10

from liepost import limits
from liepost.algebra.polynomial import Polynomial
from liepost.algebra.sizes import Size, checked, size_of, size_of_product
from liepost.errors import Place
from liepost.language import tree
from liepost.language.tree import Expression, Node


def _combined(node: Node, parts: list[Size], place: Place | None) -> Size:
    """Return the size of a node, given those of its children."""
    variables = frozenset[object]().union(*(part.variables for part in parts))
    match node:
        case tree.Sum() | tree.Negation() if parts:
            degree, length = max(p.degree for p in parts), max(p.digits for p in parts)
            size = Size(0, degree, length + log10(len(parts)), variables)
            return checked(sum(part.terms for part in parts), size, place)
        case tree.Product():
            return size_of_product([(part, 1) for part in parts], place)
        case tree.Power(_, tree.Number(int(k))) if 0 <= k <= limits.EXPONENT.most:
            return size_of_product([(parts[0], k)], place)
    # Any other function makes a new variable, unless it is one of numbers.
    return Size(1, 1, 0, frozenset([id(node)])) if variables else Size(1, 0, 0, variables)


def check_definitions(
    values: Mapping[str, Expression], wanted: Iterable[tuple[str, Place | None]]
) -> None:
    """Raise a `LimitError` if a wanted definition would expand past the limits.

    Nested definitions grow exponentially, and the last step that fits can take minutes.
    """
    known: dict[str, Size] = {}

    def of(node: Node, depth: int, place: Place | None) -> Size:
        if isinstance(node, tree.Number):
            return size_of(Polynomial.constant(node.value))
        if not isinstance(node, tree.Name):
            return _combined(node, [of(part, depth, place) for part in tree.children(node)], place)
        if (name := node.text) not in known:
            # A circle, or too long a chain, is for the translation to report.
            known[name] = Size(1, 1, 0, frozenset([name]))
            if name in values and depth <= limits.NESTING.most:
                known[name] = of(values[name], depth + 1, place)
        return known[name]

    for name, place in wanted:
        if not isinstance(values[name], tree.Number):
            of(tree.Name(name), 0, place)
