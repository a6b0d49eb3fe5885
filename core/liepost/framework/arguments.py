"""Reads the formulas and numbers that a question is given: text, SymPy objects or results."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from math import isfinite
from typing import Any, Literal

from liepost.algebra.conditions import Condition, Constraint
from liepost.algebra.interfaces import Radical
from liepost.algebra.polynomial import Polynomial
from liepost.errors import InputError, Place, option
from liepost.framework.results.values import Formula
from liepost.language import tree
from liepost.language.lie.leibniz import LeibnizParser
from liepost.language.lie.statements import own_words
from liepost.language.parser import parse_expression, parse_list
from liepost.language.printer import Written, write, write_formula
from liepost.language.symbols import Symbols
from liepost.language.tokens import read_number, tokenize
from liepost.language.tree import Node
from liepost.language.variants import Variants
from liepost.translate.system import System

Values = Mapping[str, Any] | str | Iterable[str] | None


def nodes(
    system: System, given: Any, source: str, kind: Literal["list", "conditions", "one"] = "one"
) -> list[Node]:
    """Return the trees of what was given. Unless the kind is 'one', a text may have commas."""
    found = list(_nodes(system, given, source, kind))
    system.asked += found
    return found


def _symbols(system: System | None) -> Symbols:
    return system.symbols if system else Symbols(["t"], [], [])


def _nodes(system: System | None, given: Any, source: str, kind: str) -> Iterator[Node]:
    if isinstance(given, Node):
        yield given
    elif isinstance(given, Formula):
        yield given.tree
    elif isinstance(given, str):
        yield from _from_text(system, given, source, kind)
    elif isinstance(given, Polynomial):
        # A bare polynomial names each of its variables by a formula, such as q' or sin(q).
        yield tree.of_terms(given.terms.items(), lambda name: parse_expression(name, source))
    elif isinstance(given, int | Fraction) and not isinstance(given, bool):
        yield tree.Number(given)
    elif isinstance(given, float) and isfinite(given):
        yield tree.Number(read_number(float.__repr__(given)))  # Its shortest decimal.
    elif isinstance(given, Iterable) and not isinstance(given, bytes):
        for item in given:
            yield from _nodes(system, item, source, kind)
    else:
        yield from _from_sympy(system, given, source)


def _from_text(system: System | None, given: str, source: str, kind: str) -> list[Node]:
    symbols = _symbols(system)
    parser = LeibnizParser(tokenize(given, source), own_words(symbols.reserved))
    found = parser.whole(lambda: parser.several(parser.node) if kind != "one" else [parser.node()])
    # 'x, y > 0' and 'x > 0,5' would otherwise state x = 0 and 5 = 0.
    for node in found if kind == "conditions" and len(found) > 1 else ():
        if not isinstance(node, tree.Formula):
            hint = "write a whole condition between commas, and decimals with a point"
            raise InputError(f"'{write(node)}' is no condition", Place(source), hint)
    if system:
        own = symbols.reserved.union(system.model.macros)
        found = list(map(Variants(own, symbols.independent).within, found))
    return found


def _from_sympy(system: System | None, given: Any, source: str) -> Iterator[Node]:
    from liepost.language.sympy.formulas import Importer
    from liepost.language.sympy.values import basic, scalars

    importer = Importer(_symbols(system))
    yield from map(importer.node, scalars(basic(given) if given is None else given))
    for name, sign in importer.foreign_signs.items():
        if system and not _is_assumed(system, sign):
            cause = f"SymPy assumes {write_formula(sign)}, and the model does not"
            hint = f"use the model's own symbol for {name}, or assume this in the model"
            raise InputError(cause, Place(source), hint)


def _is_assumed(system: System, sign: tree.Formula) -> bool:
    constraint = system.translator.condition(sign)
    atoms = system.atoms
    return isinstance(constraint, Constraint) and atoms.signs.satisfy(constraint, atoms)


def _parts(system: System, node: tree.Expression) -> dict[str, Polynomial]:
    """Return a real quantity under the key '', or else its parts under 're' and 'im'."""
    real, *imaginary = system.translator.parts(node)
    if not any(imaginary):
        return {"": real}
    return {key: part for key, part in (("re", real), ("im", imaginary[0])) if part}


def quantities(system: System, given: Any, source: str) -> dict[str, Polynomial]:
    """Return each quantity under its text. A complex one gives its real and imaginary parts."""
    found: dict[str, Polynomial] = {}
    for node in nodes(system, given, source, "list"):
        if isinstance(node, tree.Formula):
            cause = f"expected a quantity, not the condition {write_formula(node)}"
            raise InputError(cause, Place(source))
        system.translator.place = Place(source)
        for key, p in _parts(system, node).items():
            if not key:
                found[write(node)] = p
            elif -p not in found.values():
                p = p if p.terms[system.notation.order.monomials(p)[0]] > 0 else -p
                found[system.notation.write(p)] = p
    return found


def formulas(system: System, given: Any, source: str) -> Iterator[tree.Formula]:
    """Yield the parts that the outermost `and`s join. A bare quantity is claimed to be 0."""
    pending = nodes(system, given, source)[::-1]
    while pending:
        node = pending.pop()
        if isinstance(node, tree.Connective) and node.operator == "and" and node.parts:
            pending += node.parts[::-1]
        elif isinstance(node, tree.Formula):
            yield node
        else:
            yield tree.Comparison(node, "=", tree.Number(0), Place(source))


def conditions(system: System, given: Any, source: str) -> dict[str, Condition]:
    """Return each condition under its text. Commas separate conditions."""
    found = formulas(system, nodes(system, given, source, "conditions"), source)
    return {Written.from_tree(formula): system.translator.condition(formula) for formula in found}


def equations(system: System, given: Any, source: str) -> dict[str, Polynomial]:
    """Return LHS - RHS for each equation, under its text. A complex equation makes two."""
    found: dict[str, Polynomial] = {}
    for node in formulas(system, given, source):
        if isinstance(node, tree.Connective) and not node.parts:
            # SymPy has already decided this equation.
            node = tree.Comparison(tree.Number(0), "=", tree.Number(int(node.operator == "or")))
        if not isinstance(node, tree.Comparison) or node.relation != "=":
            hint = "write LHS = RHS; for an inequality, add an 'unsafe' line and run 'safety'"
            raise InputError(f"'{write_formula(node)}' is no equation", Place(source), hint)
        left, _, right, system.translator.place = node
        for key, p in _parts(system, tree.difference(left, right)).items():
            first, second = (tree.call(key, side) if key else side for side in (left, right))
            found[Written.from_tree(tree.Comparison(first, "=", second))] = p
    return found


def named_values(given: Values, system: System | None = None) -> dict[str, tree.Expression]:
    """Read {'k': 2}, or texts such as 'k=2'. SymPy's symbols are those of `system`."""
    if isinstance(given, Mapping):
        return {_name(key, _symbols(system)): _value(value, system) for key, value in given.items()}
    values = {}
    for text in [given] if isinstance(given, str) else given or ():
        for node in parse_list(text, option("set")):
            match node:
                case tree.Comparison(tree.Name() as name, "=", value):
                    values[write(name)] = value
                case _:
                    hint = "write NAME=VALUE, with a decimal point: k=1.5"
                    raise InputError(f"cannot read '{text}'", Place(option("set")), hint)
    return values


def _name(key: Any, symbols: Symbols) -> str:
    if isinstance(key, str) or not hasattr(key, "name"):
        return str(key)
    from liepost.language.sympy.formulas import Importer

    return Importer(symbols).name(key)


def _value(given: Any, system: System | None) -> tree.Expression:
    found = list(_nodes(system, given, option("set"), "one"))
    if len(found) != 1 or isinstance(found[0], tree.Formula):
        raise InputError(f"expected one value, not {given!r:.80}", Place(option("set")))
    return found[0]


def natural_number(value: Any, name: str, least: int = 0) -> int:
    """Return the value of the option `name`, which must be a whole number from `least` on."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def radical_kind(value: Any) -> Radical | None:
    """Return the value of the option `radical`, which must name a kind or be None."""
    if value not in (None, "complex", "real"):
        raise InputError(f"radical must be 'complex' or 'real', not {value!r}")
    return "real" if value == "real" else "complex" if value else None
