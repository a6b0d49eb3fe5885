"""Coefficients as decimals, for the eye.

Exponents, the arguments of a model's functions, the tests of switches, and constants such as
sin(125) or the shift in exp(t - 125) stay exact.
"""

from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from liepost.algebra.polynomial import Scalar
from liepost.atoms import built_ins
from liepost.language import tree
from liepost.language.tree import Expression, Node, Number


def _decimal(value: Scalar, digits: int) -> Expression:
    if value < 0:
        return tree.Negation(_decimal(-value, digits))
    context = Context(prec=digits, Emax=10**9, Emin=-(10**9))
    near = context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)
    return tree.Rounded(
        f"{near:f}" if -5 <= near.adjusted() < 9 else f"{near:e}".replace("e+", "e")
    )


def _with_fractions(factors: tuple[Expression, ...]) -> list[Expression]:
    """Join the two numbers of each fraction, which the parser leaves as separate factors."""
    joined: list[Expression] = []
    for factor in factors:
        match (joined[-1] if joined else None), factor:
            case Number(top), tree.Reciprocal(Number(bottom)) if bottom:
                joined[-1] = Number(Fraction(top, bottom))
            case _:
                joined.append(factor)
    return joined


def _is_number(node: Node) -> bool:
    names = (n.text for n in tree.names(node))
    return all(name in built_ins.FUNCTIONS or name in ("pi", "π") for name in names)


class _Rounding(NamedTuple):
    digits: int
    in_brackets: bool

    def visit(self, node: Any) -> Any:
        return tree.rewritten(node, self.replacement)

    def factor(self, node: Expression) -> Any:
        return self.visit(node) if self.in_brackets or isinstance(node, Number) else node

    def argument(self, node: Expression) -> Any:
        if isinstance(node, tree.Sum):
            return tree.Sum(tuple(map(self.argument, node.terms)))
        return node if _is_number(node) else self.factor(node)

    def replacement(self, node: Expression) -> Expression | None:
        match node:
            case Number(value):
                return _decimal(value, self.digits)
            case tree.Expanded(polynomial):
                return self.replacement(tree.of_terms(polynomial.terms.items(), tree.Name))
            case tree.Sum(terms):
                # A sum within a sum is a bracket.
                parts = (
                    self.factor(t) if isinstance(t, tree.Sum) else self.visit(t) for t in terms
                )
                return tree.Sum(tuple(parts))
            case tree.Negation(tree.Sum() as bracket):
                return tree.Negation(self.factor(bracket))
            case tree.Product(factors):
                return tree.Product(tuple(map(self.factor, _with_fractions(factors))))
            case tree.Power(base, _, _):
                return node if _is_number(base) else node._replace(base=self.factor(base))
            case tree.Call(function, arguments) if function.text in built_ins.FUNCTIONS:
                return tree.Call(function, tuple(map(self.argument, arguments)))
            case tree.Call():
                return node
            case tree.If(_, then, otherwise, _):
                return node._replace(then=self.visit(then), otherwise=self.visit(otherwise))
        return None


def rounded(root: Node, digits: int, in_brackets: bool = True) -> Node:
    """Round each coefficient. Without `in_brackets`, a factor such as (t - 125) stays exact."""
    result: Node = _Rounding(digits, in_brackets).visit(root)
    return result
