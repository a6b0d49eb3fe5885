"""Sorts a model's equations: solved for a derivative, unsolved, on a slice, or at the origin."""

from graphlib import CycleError, TopologicalSorter

from liepost.algebra.conditions import Condition, Constraint
from liepost.algebra.polynomial import Polynomial
from liepost.atoms import built_ins
from liepost.dynamics.system import Rule
from liepost.errors import InputError, Place, name_lines
from liepost.language import tree
from liepost.language.printer import write
from liepost.language.symbols import Derivative, uses
from liepost.language.tree import Call, Comparison, Expression, Name
from liepost.translate.translation import Translator


class Equations:
    """A model's equations, sorted into those that are `written`, on `slices`, and `initial`."""

    def __init__(self, equations: list[Comparison], translator: Translator) -> None:
        self._translator, self._symbols = translator, translator.symbols
        self._everywhere = frozenset(self._symbols.directions)
        self.written: list[Rule | Constraint] = []
        self.slices: list[Rule] = []
        self.initial: list[Condition] = []
        self._point: tuple[Expression, ...] = ()
        self._depending: dict[str, Rule] = {}
        self._leaders: dict[Derivative, Place | None] = {}
        for equation in equations:
            translator.place = equation.place
            self._add(equation)
        self._check_circular()

    def _add(self, equation: Comparison) -> None:
        left, _, right, place = equation
        if self._add_plain(left, right, place):
            return
        if isinstance(left, Call) and self._symbols.is_point_value(left):
            self._add_datum(left, right, place)
        elif not isinstance(left, Name) and self._is_about_origin(equation):
            with self._translator.on_slice(self._everywhere):
                self.initial.append(self._translator.condition(equation))
        else:
            for side, value in self._sides(left, right):
                self._add_equation(side, value, isinstance(left, Name | Call | tree.Derived), place)

    def _add_plain(self, left: Expression, right: Expression, place: Place | None) -> bool:
        """Add the equation quickly if it reads x' = ... or x(0) = 1, and tell whether it did."""
        symbols = self._symbols
        if isinstance(left, Name):
            if found := symbols.is_function(left.text) and not symbols.complex:
                leader = Derivative(left.text, (left.primes, *symbols.no_orders[1:]))
                self._add_rule(leader, self._translator.polynomial(right), place)
            return found
        if not isinstance(left, Call) or (value := self._translator.number(right)) is None:
            return False
        name, primes, _ = left.function
        if found := left.arguments == self._point and not primes and symbols.is_function(name):
            gap = Polynomial({(name,): 1, (): -value} if value else {(name,): 1})
            self.initial.append(Constraint(gap, "=", place))
        return found

    def _is_about_origin(self, equation: Comparison) -> bool:
        """Tell whether the equation relates values at the origin, as x'(0) + 2*x(0) = 1 does."""
        symbols, translator, left = self._symbols, self._translator, equation.left
        if isinstance(left, Call) and left.function.text not in built_ins.NAMES:
            text, _, place = left.function
            name = symbols.split(left.function).function
            if name not in symbols.varying and name not in symbols.arbitrary:
                if text in symbols.reserved:
                    raise InputError(f"'{text}' is no function, so it has no initial value", place)
                translator.value(left.function)  # for its error
        return any(uses(left, symbols)) and all(
            isinstance(use, Call) and translator.slice_of(use) == self._everywhere
            for use in uses(equation, symbols)
        )

    def _as_derivative(self, side: Polynomial) -> Derivative | None:
        return self._symbols.derivatives.get(side.as_variable() or "")

    def _sides(self, left: Expression, right: Expression) -> list[tuple[Polynomial, Polynomial]]:
        """Return the sides of the real equations: one pair, or two for a complex equation."""
        lefts, rights = self._translator.parts(left), self._translator.parts(right)
        if len(lefts) == 1:
            return [(lefts[0], rights[0])]
        if isinstance(left, Name) and not lefts[1] and rights[1]:
            hint = f"write 'complex {self._symbols.split(left).function}', or take re(...)"
            raise InputError(f"{write(left)} is real, and its value is not", left.place, hint)
        pairs = list(zip(lefts, rights, strict=True))
        return [pair for pair in pairs if pair[0] != pair[1]] or pairs[:1]

    def _add_equation(
        self, left: Polynomial, right: Polynomial, may_lead: bool, place: Place | None
    ) -> None:
        if may_lead and (leader := self._as_derivative(left)):
            self._add_rule(leader, right, place)
            return
        residual = left - right
        leaves = self._translator.atoms.leaves(residual.variables)
        if residual and leaves.isdisjoint(self._symbols.derivatives):
            hint = "start the line with 'assume', or give a value with 'constants'"
            raise InputError("this equation has no unknown function", place, hint)
        self.written.append(Constraint(residual, "=", place))

    def _add_rule(self, leader: Derivative, right: Polynomial, place: Place | None) -> None:
        symbols = self._symbols
        if leader in self._leaders and len(symbols.independent) == 1:
            hint = f"the first is in {name_lines([self._leaders[leader]])}; remove one of them"
            raise InputError(f"a second equation for {symbols.name(leader)}", place, hint)
        self._leaders[leader] = place
        self.written.append(Rule(leader, right, place))

    def _add_datum(self, left: Call, right: Expression, place: Place | None) -> None:
        translator, name = self._translator, left.function
        zeroed = translator.slice_of(left)
        if zeroed != self._everywhere:
            with translator.on_slice(zeroed):
                for side, value in self._sides(name, right):
                    if not (leader := self._as_derivative(side)):
                        cause = f"only a function has data on a slice, not {write(name)}"
                        raise InputError(cause, place)
                    self.slices.append(Rule(leader, value, place, zeroed))
            return
        if all(isinstance(argument, tree.Number) for argument in left.arguments):
            self._point = left.arguments
        with translator.on_slice(zeroed), translator.apart() as scope:
            sides = self._sides(name, right)
        for side, value in sides:
            datum = Constraint(side - value, "=", place)
            self.initial.append(translator.where_defined(scope, datum))
            if value.degree and (leader := self._as_derivative(side)):
                self._depending[self._symbols.name(leader)] = Rule(leader, value, place)

    def _check_circular(self) -> None:
        rules, leaves = self._depending, self._translator.atoms.leaves
        needs = {name: leaves(rule.value.variables) & rules.keys() for name, rule in rules.items()}
        try:
            TopologicalSorter(needs).prepare()
        except CycleError as error:
            places = [rules[name].place for name in error.args[1]]
            hint = "state a relation between initial values with 'assume'"
            cause = f"circular initial data in {name_lines(places)}"
            raise InputError(cause, places[0], hint) from None
