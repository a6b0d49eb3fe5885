"""From trees to polynomials and polynomial conditions, each with its side conditions."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import prod
from typing import Self, cast

from liepost import limits
from liepost.algebra import sizes
from liepost.algebra.conditions import Condition, Constraint, Junction, Relation
from liepost.algebra.polynomial import ONE, ZERO, Polynomial, Scalar, magnitude
from liepost.atoms import built_ins, switching
from liepost.atoms.scope import Scope
from liepost.atoms.table import Atoms
from liepost.errors import InputError, Place, UndefinedError, name_lines
from liepost.language import tree
from liepost.language.macros import Macro, filled_in
from liepost.language.printer import write
from liepost.language.symbols import Derivative, Symbols
from liepost.language.tree import Expression, Formula
from liepost.translate import advice, calculus
from liepost.translate.expanded import NamedNumbers

_ONE_POINT = "give all data at one point; an unknown constant can stand for a missing value"


class Translator:
    """Translates trees in the names of one model. `values` holds named values and definitions.

    `scope.needs` gathers the side conditions of all that `polynomial` translates. `fixed` holds
    the constants that are assumed to be numbers, which decide what an exponent means. `at`
    holds the independent variables that the statement at hand fixes at the origin.
    """

    _functions = built_ins.FUNCTIONS

    def __init__(self, symbols: Symbols, atoms: Atoms, values: Mapping[str, Expression]) -> None:
        self.symbols, self.atoms, self.values = symbols, atoms, values
        self.place: Place | None = None
        self._known: dict[str, Polynomial] = {}
        self._open: list[str] = []
        self._numbers = NamedNumbers()
        self.fixed: dict[str, Polynomial] = {}
        self.macros: Mapping[str, Macro] = {}
        self.at = frozenset[int]()
        # Each coordinate of the origin, with how and where a datum first wrote it.
        self._origin: dict[int, tuple[Polynomial, Expression, Place | None]] = {}
        self.scope = Scope(atoms, frozenset(symbols.constants).__contains__)
        self._defined: dict[object, tuple[Polynomial, Scope]] = {}

    def on(self, atoms: Atoms) -> Self:
        """Return a new translator for the same names, which adds its atoms to this table."""
        other = type(self)(self.symbols, atoms, self.values)
        other.fixed, other.macros = dict(self.fixed), self.macros
        return other

    @contextmanager
    def apart(self) -> Iterator[Scope]:
        """Open a scope whose side conditions the caller must pass on itself."""
        outer, self.scope = self.scope, self.scope.inner()
        try:
            yield self.scope
        finally:
            self.scope = outer

    @contextmanager
    def on_slice(self, fixed: frozenset[int]) -> Iterator[None]:
        """Within this block, values such as u(0, x) may stand for their functions."""
        outer, self.at = self.at, fixed
        try:
            yield
        finally:
            self.at = outer

    def polynomial(self, node: Expression) -> Polynomial:
        """Translate a real quantity."""
        return self.real(self.value(node))

    def parts(self, node: Expression) -> list[Polynomial]:
        """Return the quantity's polynomial or, in a complex model, its two real parts."""
        return [self.value(node)]

    def real(self, p: Polynomial) -> Polynomial:
        return p

    def simplified(self, p: Polynomial) -> Polynomial:
        return self.atoms.simplified(p)

    @property
    def origin(self) -> tuple[Polynomial, ...]:
        """The point at which the data are given. It is 0 unless they name another."""
        known = self._origin
        return tuple(known[i][0] if i in known else ZERO for i in self.symbols.directions)

    def slice_of(self, call: tree.Call) -> frozenset[int]:
        """Return the indices of the independent variables that a value such as u(1, x) fixes."""
        symbols, place = self.symbols, call.function.place or self.place
        if len(call.arguments) != len(symbols.independent):
            raise advice.misplaced(call, symbols, place)
        fixed = []
        for i, (argument, x) in enumerate(zip(call.arguments, symbols.independent, strict=True)):
            if tree.bare_name(argument) == x:
                continue
            value = self.polynomial(argument)
            if value and not all(map(self.scope.is_constant, self.atoms.leaves(value.variables))):
                raise advice.misplaced(call, symbols, place)
            first, written, first_place = self._origin.setdefault(i, (value, argument, place))
            if value != first:
                where = name_lines([first_place, place])
                points = f"{x} = {write(written)} and at {x} = {write(argument)}"
                cause = f"data at {points}, in {where}, make a boundary value problem"
                raise InputError(cause, place, _ONE_POINT)
            fixed.append(i)
        return frozenset(fixed)

    def number(self, node: Expression) -> Scalar | None:
        """Return the value of a number or of a name for one, and None for anything else."""
        if isinstance(node, tree.Expanded) and (name := node.polynomial.as_variable()):
            node = self.values.get(name, node)
        return node.value if isinstance(node, tree.Number) else None

    def has_used(self, name: str) -> bool:
        return name in self._known or (name, (), False) in self._defined

    def direction(self, p: Polynomial) -> dict[str, Polynomial] | None:
        """Return the partial derivation by p, or None unless p is a variable that has one."""
        name = p.as_variable()
        is_variable = name and name not in self.atoms and name not in self.symbols.independent
        return {name: ONE} if name and is_variable else None

    def value(self, node: Expression) -> Polynomial:
        """Translate a quantity. In a complex model the result may hold the imaginary unit."""
        match node:
            case tree.Name():
                return self._name(node)
            case tree.Expanded():
                return self._numbers.put_into(node.polynomial, self)
            case tree.Number(value):
                return Polynomial.constant(value)
            case tree.Product(factors):
                return self._product(factors)
            case tree.Sum(terms):
                return Polynomial.sum([self.value(term) for term in terms])
            case tree.Negation(operand):
                return -self.value(operand)
            case tree.Reciprocal() | tree.Power() | tree.Call():
                return self._partial(node)
            case tree.If():
                return self._choice(node)
            case tree.Derived():
                return calculus.of_bracket(self, node)

    def _partial(self, node: tree.Reciprocal | tree.Power | tree.Call) -> Polynomial:
        """Translate an operation that may be undefined, and name its place if it is."""
        place = (node.function if isinstance(node, tree.Call) else node).place or self.place
        try:
            match node:
                case tree.Reciprocal(tree.Number(value)) if value:
                    return ONE / value
                case tree.Reciprocal(operand):
                    return self._inverse(operand)
                case tree.Power(base, exponent):
                    power = self._exponent(exponent)
                    if self._is_principal_root(exponent, power):
                        self.value(tree.call("sqrt", base, place))  # for its side conditions
                    return self._power(base, power, place)
                case tree.Call():
                    return self._call(node)
        except UndefinedError as error:
            if error.place:
                raise
            raise UndefinedError(f"{error.cause} in {write(node)[:80]}", place) from None

    def condition(self, formula: Formula, negated: bool = False) -> Condition:
        """Translate a condition exactly: a comparison is false where a side is undefined."""
        if isinstance(formula, tree.Comparison):
            self.place = formula.place
        if isinstance(formula := self._in_real_terms(formula), tree.Comparison):
            with self.apart() as scope:
                constraint = self._constraint(formula)
            return self.where_defined(scope, constraint, negated)
        if formula.operator == "not":
            return self.condition(formula.parts[0], not negated)
        parts = tuple(self.condition(part, negated) for part in formula.parts)
        return Junction("and" if (formula.operator == "and") != negated else "or", parts)

    def where_defined(
        self, scope: Scope, constraint: Constraint, negated: bool = False
    ) -> Condition:
        """Join the constraint with the scope's side conditions, and negate that if asked to."""
        needs, used = [c.defined for c in scope.needs], constraint.polynomial.variables
        if not needs and not any(map(self.atoms.is_switching, self.atoms.keys() & used)):
            return constraint.negated() if negated else constraint
        place = constraint.place
        placed = [c._replace(place=place) if isinstance(c, Constraint) else c for c in needs]
        return switching.in_turn([*placed, constraint], negated, self.atoms)

    def _in_real_terms(self, formula: Formula) -> Formula:
        return formula

    def _constraint(self, comparison: tree.Comparison) -> Constraint:
        left, written, right, place = comparison
        difference = self.real(self.value(left) - self.value(right))
        relation = cast(Relation, written.replace("<", ">"))
        return Constraint(difference if relation == written else -difference, relation, place)

    def _indicator(self, formula: Formula) -> Polynomial:
        if isinstance(formula := self._in_real_terms(formula), tree.Comparison):
            with self.apart() as scope:
                scope.is_test, scope.branches = True, ()
                holds = switching.indicator(self._constraint(formula), self.atoms)
            return switching.every([*scope.flags, holds], self.atoms)
        parts = [self._indicator(part) for part in formula.parts]
        if formula.operator == "not":
            return ONE - parts[0]
        return (switching.every if formula.operator == "and" else switching.some)(parts, self.atoms)

    def _choice(self, node: Expression) -> Polynomial:
        """Translate a chain of `if`s, leaving out the branches that cannot be taken."""
        pairs, none_yet = [], ONE
        while none_yet:
            value, still_none = node, ZERO
            if isinstance(node, tree.If):
                still_none = self.atoms.both(none_yet, ONE - self._indicator(node.condition))
                value, node = node.then, node.otherwise
            if taken := none_yet - still_none:
                with self.scope.branch(taken):
                    pairs.append((taken, self.value(value)))
            none_yet = still_none
        limits.EXPANSION.check(sum(len(a) * len(b) for a, b in pairs), self.place)
        return self.atoms.simplified(Polynomial.dot(pairs))

    def _name(self, node: tree.Name) -> Polynomial:
        text, primes, place = node
        if not primes and text in self._known:
            return self._known[text]
        if not primes and text in self.symbols.position:
            return self._known.setdefault(text, Polynomial({(text,): 1}))
        if not primes and text in self.values:
            return self._defined_as(text, place)
        return self._other_name(node)

    def _other_name(self, node: tree.Name) -> Polynomial:
        symbols, (text, primes, place) = self.symbols, node
        name, orders = derivative = symbols.split(node)
        if name in symbols.position:
            return self._derivative(derivative, place)
        if name in symbols.arbitrary:
            return calculus.arbitrary(self, node, None)
        if name in self.values:
            if name not in symbols.varying:
                raise InputError(f"'{name}' is no function, so it has no derivative", place)
            return calculus.total_derivative(self, tree.Name(name, 0, place), orders, place)
        if text in ("pi", "π") and not primes:
            return self.atoms.pi()
        raise advice.undeclared(text, symbols, place or self.place)

    def _derivative(self, derivative: Derivative, place: Place | None) -> Polynomial:
        name, orders = derivative
        if self.symbols.is_function(name):
            return Polynomial({(self.symbols.name(derivative),): 1})
        if any(orders):
            kind = "an input" if name in self.symbols.inputs else "no function"
            raise InputError(f"'{name}' is {kind}, so it has no derivative", place or self.place)
        return Polynomial.variable(name)

    def _defined_as(self, name: str, place: Place | None) -> Polynomial:
        """Translate a definition once, or once for each branch if it has side conditions."""
        if isinstance(number := self.values[name], tree.Number):
            return self._known.setdefault(name, Polynomial.constant(number.value))
        here = name, self.scope.branches, self.scope.is_test
        if here not in self._defined:
            if name in self._open:
                cycle = " -> ".join([*self._open[self._open.index(name) :], name])
                raise InputError(f"circular definition: {cycle}", place)
            limits.NESTING.check(len(self._open), place)
            self._open.append(name)
            try:
                with self.apart() as scope, self.on_slice(frozenset()):
                    value = self.value(self.values[name])
            finally:
                self._open.pop()
            if self.atoms:
                # An atom is spelled out, so nested definitions can double its name at each step.
                lengths = (len(v) for m in value.terms for v in m if v in self.atoms)
                limits.FORMULA_LENGTH.check(sum(lengths), place or self.place)
            if not scope.is_partial:
                return self._known.setdefault(name, value)
            self._defined[here] = value, scope
        value, scope = self._defined[here]
        self.scope.include(scope)
        return value

    def _product(self, nodes: tuple[Expression, ...]) -> Polynomial:
        """Translate a product, with no polynomial arithmetic for numbers and plain variables."""
        coefficient: Scalar = 1
        sign, names, factors = 1, [], []
        for node in nodes:
            if isinstance(node, tree.Negation):
                sign, node = -sign, node.operand
            if (name := tree.bare_name(node)) and name in self.symbols.position:
                names.append(name)
            elif isinstance(node, tree.Number) and coefficient == 1:
                coefficient = node.value
            else:
                factors.append(self.value(node))
        term = Polynomial.tidied({tuple(sorted(names)): coefficient if sign > 0 else -coefficient})
        return self._multiplied([term, *factors]) if factors else term

    def _multiplied(self, factors: list[Polynomial]) -> Polynomial:
        if prod(map(len, factors)) > 100 or any(map(sizes.is_large, factors)):
            sizes.check_product([(p, 1) for p in factors], self.place)
        return self.simplified(Polynomial.product(factors))

    def _inverse(self, node: Expression) -> Polynomial:
        """Translate 1/node, with an atom of its own for each written factor."""
        match node:
            case tree.Product(factors):
                return self._multiplied([self._inverse(f) for f in factors])
            case tree.Power(base, exponent, place):
                power = self._exponent(exponent)
                if not (power.is_constant and power.constant_term > 0):
                    self._power(base, power, place)  # for its side conditions
                return self._power(base, -power, place)
        return self._reciprocal(self.value(node))

    def _reciprocal(self, p: Polynomial) -> Polynomial:
        return built_ins.inverse(self.scope, p)

    def _exponent(self, node: Expression) -> Polynomial:
        exponent = self.value(node)
        return self.atoms.substitute(exponent, self.fixed) if self.fixed else exponent

    def _is_principal_root(self, node: Expression, exponent: Polynomial) -> bool:
        """Tell whether this is SymPy's x**k, which has no real value for x < 0 and k = 1/3."""
        is_root = exponent.is_constant and exponent.constant_term.denominator > 1
        return is_root and bool(self.symbols.originals.objects) and any(tree.names(node))

    def _power(self, node: Expression, exponent: Polynomial, place: Place | None) -> Polynomial:
        value = exponent.constant_term
        limits.EXPONENT.check(magnitude(value), place)
        if exponent.is_constant and value.denominator == 1:
            base = self._inverse(node) if value < 0 else self.value(node)
            sizes.check_product([(base, int(magnitude(value)))], place)
            return self.simplified(base ** int(magnitude(value))) if value else ONE
        base = self.value(node)
        limits.NUMBER_SIZE.check(sizes.digits(base) * max(magnitude(value), 12), place)
        return self._raised(base, exponent)

    def _raised(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        return built_ins.power(self.scope, base, exponent)

    def _apply(self, name: str, arguments: list[Polynomial], place: Place | None) -> Polynomial:
        return built_ins.apply(self.scope, name, arguments, place)

    def _call(self, node: tree.Call) -> Polynomial:
        symbols, (head, arguments) = self.symbols, node
        name, place = symbols.split(head).function, head.place or self.place
        if name in symbols.arbitrary:
            return calculus.arbitrary(self, head, arguments)
        if head.text in self.macros and (value := filled_in(node, self.macros[head.text])):
            return self.value(value)
        is_itself = name in symbols.varying and symbols.is_everywhere(node)
        if not head.primes and (head.text in built_ins.ALWAYS or not is_itself):
            if head.text in ("log", "ln") and (inner := self._inside_abs(*arguments)):
                return built_ins.log_of_size(self.scope, self.parts(inner))
            is_own = head.text in symbols.varying and head.text not in built_ins.RESERVED
            if head.text in self._functions and not is_own:
                return self._apply(head.text, [self.value(a) for a in arguments], place)
            if head.text in ("diff", "integral"):
                return (calculus.diff if head.text == "diff" else calculus.integral)(self, node)
        # A value such as u(0, x) is its function, if the statement is about that slice.
        if is_itself or (name in symbols.varying and self.at and self.slice_of(node) <= self.at):
            return self._name(head)
        raise advice.bad_call(node, symbols, place)

    def _inside_abs(self, node: Expression, *more: Expression) -> Expression | None:
        """Return x if the one argument is abs(x), and otherwise None."""
        if more or not isinstance(node, tree.Call) or node.function[:2] != ("abs", 0):
            return None
        is_itself = "abs" in self.symbols.varying and self.symbols.is_everywhere(node)
        is_own = is_itself or "abs" in self.symbols.arbitrary
        return None if is_own or node.arguments[1:] else node.arguments[0]


def _as_variable(node: tree.Expression) -> tree.Name | None:
    if isinstance(node, tree.Call):
        is_variable = node.function.primes or node.function.text not in built_ins.FUNCTIONS
    else:
        is_variable = isinstance(node, tree.Derived | tree.Name)
    return tree.Name(write(node)) if is_variable else None


@limits.room()
def standalone_polynomial(node: tree.Expression) -> Polynomial:
    """Translate a formula without its model, taking each name and unknown call for a variable."""
    plain = tree.rewritten(node, _as_variable)
    names = dict.fromkeys(n.text for n in tree.walk(plain) if isinstance(n, tree.Name))
    return Translator(Symbols(["#"], names, []), Atoms(), {}).polynomial(plain)
