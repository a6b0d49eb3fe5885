"""Operations on trees that several readers need."""

from collections.abc import Iterable, Iterator, Mapping

from liepost.plugin import Expression, Formula, Place, limits, tree

TRUE = tree.Connective("and", ())
FALSE = tree.Connective("or", ())
PI = tree.Name("pi")


def both(parts: Iterable[Formula]) -> Formula:
    found = tuple(parts)
    return found[0] if len(found) == 1 else tree.Connective("and", found)


def either(parts: Iterable[Formula]) -> Formula:
    found = tuple(parts)
    return found[0] if len(found) == 1 else tree.Connective("or", found)


def negated(formula: Formula) -> Formula:
    if isinstance(formula, tree.Connective) and formula.operator == "not":
        return formula.parts[0]
    return tree.Connective("not", (formula,))


def conjuncts(formula: Formula) -> Iterator[Formula]:
    if isinstance(formula, tree.Connective) and formula.operator == "and":
        for part in formula.parts:
            yield from conjuncts(part)
    else:
        yield formula


def nodes(roots: Iterable[Expression | Formula]) -> Iterator[Expression | Formula]:
    """Yield every node. One that several trees share comes once."""
    pending = list(roots)
    seen = {}
    while pending:
        if id(node := pending.pop()) not in seen:
            seen[id(node)] = node
            yield node
            pending += tree.children(node)


def names_in(*roots: Expression | Formula) -> set[str]:
    found: set[str] = set()
    for node in nodes(roots):
        if isinstance(node, tree.Name):
            found.add(node.text)
        elif isinstance(node, tree.Expanded):
            found |= node.polynomial.variables
    return found


def check_size(roots: Iterable[Expression | Formula], place: Place | None) -> None:
    """Refuse trees that are small only while their shared parts are not written out."""
    known: dict[int, tuple[int, int]] = {}

    def measure(node: Expression | Formula, depth: int) -> tuple[int, int]:
        # A bracket of the model language holds up to three levels: a sum, a product and a power.
        limits.NESTING.check((depth + known.get(id(node), (0, 0))[1]) // 3, place)
        if id(node) not in known:
            parts = [measure(child, depth + 1) for child in tree.children(node)]
            height = 1 + max((height for _, height in parts), default=0)
            known[id(node)] = 1 + sum(size for size, _ in parts), height
        return known[id(node)]

    limits.EXPANSION.check(sum(measure(root, 0)[0] for root in list(roots)), place)


def substituted(
    root: tree.Tree, values: Mapping[str, Expression], place: Place | None = None
) -> tree.Tree:
    """Replace the names by their values, all at once."""
    if not values:
        return root
    result = tree.rewritten(
        root, lambda n: values.get(n.text) if isinstance(n, tree.Name) else None
    )
    check_size([result], place)
    return result
