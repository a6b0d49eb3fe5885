"""Trees and polynomials as text that the parser reads back."""

from collections.abc import Callable, Iterable
from typing import Any

from liepost import limits
from liepost.algebra.printing import join_terms, write_number, write_plain
from liepost.language import tree
from liepost.language.tree import Call, Expression, Formula, Name, Node

SUM, PRODUCT, POWER, PRIMARY = range(4)


class Written(str):
    """A printed formula that keeps the way to its tree, so that no other printer must parse it.

    The tree is `build(*parts)`, with each `Written` among the parts, or in a list there, replaced
    by its own tree. It is built only when it is asked for.
    """

    _recipe: tuple[Callable[..., Any], tuple[Any, ...]]

    @staticmethod
    def of(text: str, build: Callable[..., Any], *parts: Any) -> "Written":
        written = Written(text)
        written._recipe = build, parts
        return written

    @staticmethod
    def from_tree(node: Node, text: str = "") -> "Written":
        return Written.of(text or write(node), _as_tree, node)

    def to_tree(self) -> Any:
        build, parts = self._recipe
        return build(*map(_as_tree, parts))

    def __reduce__(self) -> tuple[Any, ...]:
        build, parts = self._recipe
        if build is _as_tree:
            import pickle

            with limits.room():  # A deep tree needs room, which the caller's pickler lacks.
                build, parts = pickle.loads, (pickle.dumps(parts[0]),)
        return Written.of, (str(self), build, *parts)


def _as_tree(part: Any) -> Any:
    if isinstance(part, list):
        return tuple(map(_as_tree, part))
    return part.to_tree() if isinstance(part, Written) else part


def as_written(text: str) -> Written:
    """Give a text that has no tree the tree of a single name."""
    return text if isinstance(text, Written) else Written.from_tree(tree.Name(text))


def compared(left: str, relation: str, right: str) -> Written:
    text = f"{left} {relation} {right}"
    return Written.of(text, tree.Comparison, as_written(left), relation, as_written(right))


def added(terms: Iterable[str]) -> Written:
    parts = list(map(as_written, terms))
    return Written.of(join_terms(parts), tree.Sum, parts)


def multiplied(factors: Iterable[tuple[str, int]]) -> Written:
    """Write a product of powers, with brackets around each base that is no plain name."""
    texts, parts = [], []
    for base, k in factors:
        texts.append((base if base.isidentifier() else f"({base})") + (f"^{k}" if k > 1 else ""))
        part = as_written(base)
        parts.append(Written.of(texts[-1], tree.Power, part, tree.Number(k)) if k > 1 else part)
    return Written.of("*".join(texts), tree.Product, parts)


def _write(node: Node) -> tuple[str, int]:
    """Return the text of a node, and how tightly it binds."""
    match node:
        case tree.Number(value):
            precedence = PRIMARY if value.denominator == 1 else PRODUCT
            return write_number(value), SUM if value < 0 else precedence
        case tree.Expanded(polynomial, written):
            text = written or write_plain(polynomial)
            return text, SUM if written or len(polynomial) > 1 or text.startswith("-") else PRODUCT
        case tree.Sum(terms):
            return _write(terms[0]) if len(terms) == 1 else (join_terms(map(write, terms)), SUM)
        case tree.Negation(operand):
            return "-" + write(operand, PRODUCT), SUM
        case tree.Reciprocal(operand):
            return "1/" + write(operand, POWER), PRODUCT
        case tree.Power(base, exponent):
            return f"{write(base, PRIMARY)}^{write(exponent, PRIMARY)}", POWER
        case tree.Product(factors):
            return _write_product(factors) if factors else ("1", PRIMARY)
    return _write_primary(node), PRIMARY


def _write_primary(node: Node) -> str:
    match node:
        case Call(function, arguments):
            return f"{write(function)}({', '.join(map(write, arguments))})"
        case tree.If(condition, then, otherwise):
            return f"if({write_formula(condition)}, {write(then)}, {write(otherwise)})"
        case tree.Derived(operand, primes, subscript):
            head = write(operand) if isinstance(operand, Call) else f"({write(operand)})"
            return head + (subscript and f"_{subscript}") + "'" * primes
    return write_formula(node) if isinstance(node, Formula) else write(node)


def _write_product(factors: tuple[Expression, ...]) -> tuple[str, int]:
    first, *rest = factors
    precedence = SUM if isinstance(first, tree.Negation) else PRODUCT
    parts = (
        "/" + write(f.operand, POWER) if isinstance(f, tree.Reciprocal) else "*" + write(f, PRODUCT)
        for f in rest
    )
    return write(first, precedence) + "".join(parts), precedence


def write(node: Node, context: int = SUM) -> str:
    """Write a tree. A quantity gets brackets if it binds more weakly than its context."""
    if isinstance(node, tree.Name):
        return node.text + "'" * node.primes
    text, precedence = _write(node)
    return f"({text})" if precedence < context else text


def write_formula(formula: Formula, bracketed: bool = False) -> str:
    """Write a condition. With `bracketed`, one with 'and' or 'or' stands in brackets."""
    if isinstance(formula, tree.Comparison):
        return f"{write(formula.left)} {formula.relation} {write(formula.right)}"
    if formula.operator == "not":
        return f"not ({write_formula(formula.parts[0])})"
    if not formula.parts:
        return "0 = 0" if formula.operator == "and" else "0 = 1"
    text = f" {formula.operator} ".join(write_formula(part, True) for part in formula.parts)
    return f"({text})" if bracketed else text


def antiderivative(node: Call) -> tuple[Name, int, Expression] | None:
    """Return D, the number of integrals, and the point of integral(D(s), s[, point])."""
    inner: Expression = node
    count, variable = 0, write(node.arguments[1]) if len(node.arguments) in (2, 3) else None
    while isinstance(inner, Call) and inner.function[:2] == ("integral", 0):
        if [*map(write, inner.arguments[1 : 2 if inner is node else None])] != [variable]:
            return None
        inner, count = inner.arguments[0], count + 1
    if isinstance(inner, Call) and [*map(write, inner.arguments)] == [variable]:
        return inner.function, count, node.arguments[-1]
    return None
