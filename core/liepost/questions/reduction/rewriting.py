"""A change of variables in the formulas as they were written.

The polynomial form of a model has numbers for its named constants, and steps for its switches. A
reader wants to find k1 and min(a, b) again. So the change is also made in the written trees, whose
terms are then collected, with each call, quotient and switch standing as one factor.
"""

from collections import defaultdict
from functools import cache
from math import prod
from typing import Any

from liepost import tuning
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar, powers
from liepost.atoms import built_ins
from liepost.dynamics.solved import Dynamics
from liepost.language import tree
from liepost.language.expressions import ZERO, Expressions, UnwritableError, product, total
from liepost.language.notation import Notation
from liepost.language.printer import write
from liepost.language.symbols import Derivative, Symbols
from liepost.language.tree import Expression, Name, Tree
from liepost.questions.reduction.reduced import Forms, new_notation


def state_name(symbols: Symbols, node: Name, lowered: int = 0) -> str:
    """Return the variable of a function with primes, after dropping `lowered` of them."""
    return symbols.name(Derivative(node.text, (node.primes - lowered,)))


class Rewriting:
    """Puts `section` in place of old variables. An unchanged definition keeps its name.

    So does a variable that stands for a long sum: it becomes one of the `values`.
    """

    def __init__(self, dynamics: Dynamics, section: Forms, notation: Notation) -> None:
        self.dynamics, self.section, symbols = dynamics, section, notation.symbols
        old = dynamics.system.model
        self.values = old.definitions | old.named_values()
        most = tuning.REDUCED_LONGEST_SUBSTITUTE
        long = [x for x, form in section.items() if len(form) > most and x.isidentifier()]
        constants = [*symbols.constants, *self.values, *long]
        self.expressions = Expressions(new_notation(dynamics, symbols.functions, constants))
        self.values |= {x: self.expressions.of(section[x]) for x in long}
        self._zeros = {name for name, p in section.items() if not p}
        self._names: dict[str, Expression | None] = dict.fromkeys(long)
        self._factors: dict[str, Expression] = {}
        self._is_total_name = cache(lambda name: self._is_total(self.values[name]))
        self._done: dict[int, tuple[Any, Any]] = {}
        self._expansions: dict[int, tuple[Expression, Polynomial]] = {}

    def rewritten(self, root: Tree) -> Tree:
        """Return the tree in the new variables, as the same object if nothing changes.

        Raise `UnwritableError` if the new model cannot express it.
        """
        if self.dynamics.system.model.complex:
            raise UnwritableError
        if id(root) not in self._done:
            # A large network has only leaves.
            new = self._changed(root) if tree.children(root) else self._replacement(root)
            self._done[id(root)] = root, new or root
        result: Tree = self._done[id(root)][1]
        return result

    def _changed(self, root: tree.Node) -> tree.Node | None:
        changes: list[Expression | None] = []

        def replacement(node: Expression) -> Expression | None:
            changes.append(self._replacement(node))
            return changes[-1]

        new = tree.rewritten(root, replacement)
        return new if any(changes) else None

    def _replacement(self, node: tree.Node) -> Expression | None:
        symbols = self.dynamics.symbols
        if isinstance(node, tree.Expanded):
            return self._in_expanded(node.polynomial)
        if isinstance(node, Name):
            if not node.primes and (node.text in symbols.position or node.text in self.values):
                return self._name(node.text)
            if symbols.is_function(node.text):
                return self._name(name := state_name(symbols, node)) or Name(name)
            if node.text != "pi":
                raise UnwritableError
        if isinstance(node, tree.Call) and (called := node.function.text) not in symbols.arbitrary:
            if symbols.is_function(called) and write(node.arguments[0]) == symbols.independent[0]:
                return self._replacement(node.function) or node.function
            if called not in built_ins.FUNCTIONS or symbols.is_function(called):
                raise UnwritableError
        if isinstance(node, tree.Derived):
            raise UnwritableError
        return None

    def _name(self, name: str) -> Expression | None:
        if name not in self._names:
            new = None
            if name in self.values:
                new = self.rewritten(self.values[name])
                new = None if new is self.values[name] else new
            elif name in self.section:
                new = self.expressions.of(self.section[name])
                self._expansions[id(new)] = new, self.section[name]
            elif (value := self.dynamics.jets.value(name)) is not None:
                new = self.expressions.of(self.dynamics.atoms.substitute(value, self.section))
            self._names[name] = new
        return self._names[name]

    def _in_expanded(self, p: Polynomial) -> Expression | None:
        left = Polynomial({m: p.terms[m] for m in filter(self._zeros.isdisjoint, p.terms)})
        if p and not left:
            return ZERO
        changed = {v: new for v in left.variables if (new := self._name(v)) is not None}
        if not changed:
            return None if len(left) == len(p) else tree.Expanded(left)
        names = {v: new.text for v, new in changed.items() if isinstance(new, Name)}
        if len(names) == len(changed):
            terms: defaultdict[Monomial, Scalar] = defaultdict(int)
            for m, c in left.terms.items():
                terms[tuple(sorted(map(names.get, m, m)))] += c
            return tree.Expanded(Polynomial.tidied(terms))
        forms = {v: self.section[v] for v in changed if v in self.section}
        if len(forms) == len(changed) and not self.dynamics.system.atoms_in(forms.values()):
            return tree.Expanded(self.dynamics.backend.ring.substitute([left], forms)[0])
        trees = {v: changed.get(v) or Name(v) for v in left.variables}
        return total(
            [product(c, [(trees[v], k) for v, k in powers(m)]) for m, c in left.terms.items()]
        )

    def combination(
        self, parts: list[tuple[Scalar, Monomial, Expression]]
    ) -> tuple[Expression, bool]:
        """Return the sum of these products, rewritten, and whether no call or quotient changed."""
        match parts:
            case [(1, (), node)] if self.rewritten(node) is node:
                return node, True
        p = Polynomial.combination(
            (c, Polynomial({weight: 1}) * self._terms(new) if weight else self._terms(new))
            for c, weight, node in parts
            if (new := self.rewritten(node)) != ZERO
        )
        return self._collected(p), self._factors.keys().isdisjoint(p.variables)

    def tidied(self, root: Tree) -> Tree:
        """Collect the terms of each expression, except in comparisons that may be undefined.

        Such a comparison is false where a side is undefined, so log(x) - log(x) is not 0 there.
        """
        if isinstance(root, tree.Connective):
            return root._replace(parts=tuple(map(self.tidied, root.parts)))
        if isinstance(root, tree.Comparison) and not self._is_total(root):
            return root
        return tree.rewritten(root, lambda node: self._collected(self._terms(node)))

    def _is_total(self, root: tree.Node) -> bool:
        """Tell whether the tree is a polynomial, with its definitions filled in."""
        match root:
            case tree.Power(base, tree.Number(int(exponent))) if exponent >= 0:
                return self._is_total(base)
            case tree.Reciprocal(tree.Number(value)):
                return bool(value)
            case tree.Power() | tree.Reciprocal() | tree.Call() | tree.If():
                return False
            case Name() | tree.Expanded():
                return all(map(self._is_total_name, self.values.keys() & tree.texts(root)))
        return all(map(self._is_total, tree.children(root)))

    def _terms(self, node: Expression) -> Polynomial:
        if id(node) not in self._expansions:
            self._expansions[id(node)] = node, self._expanded(node)
        return self._expansions[id(node)][1]

    def _expanded(self, node: Expression) -> Polynomial:
        match node:
            case tree.Expanded(polynomial):
                return polynomial
            case tree.Number(value):
                return Polynomial.constant(value)
            case Name(text):
                return Polynomial.variable(text)
            case tree.Negation(operand):
                return -self._terms(operand)
            case tree.Sum(terms):
                return Polynomial.sum(map(self._terms, terms))
            case tree.Product(factors):
                return self._product([(self._terms(factor), 1) for factor in factors])
            case tree.Power(base, tree.Number(int(exponent))) if exponent >= 0:
                return self._product([(self._terms(base), exponent)])
            case tree.Reciprocal(operand) if (p := self._terms(operand)) and p.is_constant:
                return Polynomial.constant(1) / p.constant_term
        return self._factor(tree.with_children(node, list(map(self.tidied, tree.children(node)))))

    def _product(self, factors: list[tuple[Polynomial, int]]) -> Polynomial:
        if prod(len(p) ** k for p, k in factors) > tuning.REDUCED_MOST_EXPANDED_TERMS:
            factors = [
                (self._factor(self._collected(p)) if len(p) > 1 else p, k) for p, k in factors
            ]
        return Polynomial.product(p**k for p, k in factors)

    def _factor(self, node: Expression) -> Polynomial:
        """Return a variable that stands for the node and its equals. No model has its name."""
        name = f"#{write(node)}"
        self._factors.setdefault(name, node)
        return Polynomial.variable(name)

    def _collected(self, p: Polynomial) -> Expression:
        """Return p as a tree, with one bracket for the terms that share calls and quotients."""
        p = self.dynamics.atoms.simplified(p)
        if self._factors.keys().isdisjoint(p.variables):
            return self.expressions.of(p)
        groups: defaultdict[Monomial, dict[Monomial, Scalar]] = defaultdict(dict)
        for m, c in p.terms.items():
            shared = tuple(v for v in m if v in self._factors)
            groups[shared][tuple(v for v in m if v not in self._factors)] = c
        terms, expressions = [], self.expressions
        for shared, own in groups.items():
            factors = [(self._factors[v], k) for v, k in powers(shared)]
            if shared and len(own) > 1:
                terms.append(product(1, [(expressions.of(Polynomial(own)), 1), *factors]))
            else:
                ordered = expressions.notation.order.monomials(Polynomial(own))
                terms += (product(own[m], expressions.factors(m) + factors) for m in ordered)
        return total(terms)
