"""Trees and models as SymPy objects, with the same values.

A model that came from SymPy goes back into its own objects. Any other model gets plain ones.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy

from liepost import limits
from liepost.atoms.built_ins import MEANT
from liepost.errors import InputError
from liepost.language import tree
from liepost.language.printer import antiderivative, write
from liepost.language.statements import Model
from liepost.language.symbols import Symbols, spelled_orders
from liepost.language.sympy.formulas import FUNCTIONS, is_odd_root
from liepost.language.sympy.values import application, is_nonnegative
from liepost.language.tree import Call, Expression, Name, Node

_CONNECTIVES = {"and": sympy.And, "or": sympy.Or, "not": sympy.Not}
_FUNCTIONS = FUNCTIONS | {"log10": lambda x: sympy.log(x, 10)}
_BOUND = sympy.Symbol("xi")
_UNSMOOTH = (sympy.Abs, sympy.conjugate, sympy.re, sympy.im)


class _Exporter:
    """A converter of trees. With `applied`, a function is x(t), and otherwise a plain symbol."""

    def __init__(self, symbols: Symbols, values: Mapping[str, Expression], applied: bool) -> None:
        self.symbols, self.values, self.applied = symbols, values, applied
        self.objects = dict(symbols.originals.objects)
        self.variables = [self.symbol(x) for x in symbols.independent]

    def symbol(self, name: str) -> Any:
        if name in self.objects:
            return self.objects[name]
        if name in self.values:
            return self.objects.setdefault(name, self.convert(self.values[name]))
        is_function = name in self.symbols.varying and self.applied
        new = sympy.Function(name)(*self.variables) if is_function else sympy.Symbol(name)
        return self.objects.setdefault(name, new)

    def convert(self, node: Node) -> Any:
        match node:
            case Name():
                return self._name(node)
            case Call():
                return self._call(node)
            case tree.Derived(operand, primes, subscript):
                if not self.applied:
                    return sympy.Symbol(write(node))
                orders = spelled_orders(subscript, self.symbols.independent) or ()
                by = [*zip(self.variables, orders, strict=False), (self.variables[0], primes)]
                return _derivative(self.convert(operand), by)
            case tree.Expanded():
                return self.convert(node.written_out())
            # The importer writes a principal root as power + 0*sqrt(base).
            case tree.Sum((tree.Power(base) as power, tree.Product((tree.Number(0), Call(root))))):
                if root.text == "sqrt" and self.convert(base) in self.symbols.originals.nonnegative:
                    return self.convert(power)
        parts = [self.convert(child) for child in tree.children(node)]
        try:
            return self._operation(node, parts)
        except TypeError as error:  # It refuses to compare what has no real value.
            raise InputError(f"SymPy cannot express this model: {error}") from None

    def _operation(self, node: Node, parts: list[Any]) -> Any:
        match node:
            case tree.Number(value):
                return sympy.Rational(value.numerator, value.denominator)
            case tree.Sum():
                return sympy.Add(*parts)
            case tree.Product():
                return sympy.Mul(*parts)
            case tree.Negation():
                return -parts[0]
            case tree.Reciprocal():
                return 1 / parts[0]
            case tree.Power():
                return self._power(*parts)
            case tree.If():
                return sympy.Piecewise((parts[1], _decided(parts[0])), (parts[2], True))
            case tree.Comparison(_, relation):
                return sympy.Rel(*parts, "==" if relation == "=" else relation, evaluate=False)
        assert isinstance(node, tree.Connective)
        return _CONNECTIVES[node.operator](*parts)

    def _power(self, base: Any, exponent: Any) -> Any:
        """Return a power whose odd roots are real, as SymPy's of a negative base are not."""
        known = self.symbols.originals.nonnegative
        if not is_odd_root(exponent) or base in known or is_nonnegative(base):
            return base**exponent
        return sympy.sign(base) ** (exponent.p % 2) * sympy.Abs(base) ** exponent

    def _name(self, node: Name) -> Any:
        symbols = self.symbols
        if node.text not in symbols.reserved and node.text not in self.values:
            if node.text in ("pi", "π"):
                return sympy.pi
            if node.text == "i" and symbols.complex:
                return sympy.I
        name, orders = symbols.split(node)
        if name in symbols.arbitrary:
            return self._arbitrary(node, [self._name(Name(x)) for x in symbols.arbitrary[name]])
        if not self.applied:
            return sympy.Symbol(write(node))
        return _derivative(self._quantity(name), zip(self.variables, orders, strict=True))

    def _quantity(self, name: str) -> Any:
        part = self.symbols.complex_part(name)
        return _FUNCTIONS[part[0]](self.symbol(part[1])) if part else self.symbol(name)

    def _call(self, node: Call) -> Any:
        head, arguments = node
        name, _ = self.symbols.split(head)
        if name in self.symbols.arbitrary:
            return self._arbitrary(head, list(map(self.convert, arguments)))
        if head.text == "diff" and not self.applied:
            return sympy.Symbol(write(node))
        if head.text == "integral" and (integral := antiderivative(node)):
            inner, count, point = integral
            e = self._arbitrary(inner, [_BOUND])
            return sympy.Integral(e, *[_BOUND] * (count - 1), (_BOUND, self.convert(point)))
        parts = [self.convert(argument) for argument in arguments]
        if head.text == "diff":
            return self._diff(parts[0], parts[1:])
        is_own = name in self.symbols.varying
        is_itself = is_own and self.symbols.is_everywhere(node)
        if head.text in MEANT and not (head.primes or is_itself):
            if MEANT[head.text] not in _FUNCTIONS:
                raise InputError(f"SymPy has no function '{head.text}'", head.place)
            return _FUNCTIONS[MEANT[head.text]](*parts)
        return self.value(node) if is_own and self.applied else sympy.Function(write(head))(*parts)

    def _diff(self, e: Any, steps: list[Any]) -> Any:
        """Differentiate, also by a complex quantity, its parts or its conjugate."""
        wholes = [self.symbol(name) for name in self.symbols.complex]
        if not any(v.has(*wholes) for v in steps):
            return _derivative(e, steps)
        for v, after in zip(steps, [*steps[1:], None], strict=True):
            for _ in range(0 if v.is_Integer else after if isinstance(after, sympy.Integer) else 1):
                e = _wirtinger(e, v) if v.has(*wholes) else _derivative(e, [v])
        return e

    def value(self, node: Call) -> Any:
        """Return the value of a function or a definition at a point."""
        point = zip(self.variables, map(self.convert, node.arguments), strict=True)
        return self._name(node.function).subs({x: a for x, a in point if x != a})

    def _arbitrary(self, head: Name, arguments: list[Any]) -> Any:
        name, orders = self.symbols.split(head)
        slots = [sympy.Dummy("xi") for _ in arguments]
        function = self.objects.get(name) or sympy.Function(name)
        derivative = _derivative(function(*slots), zip(slots, orders, strict=False))
        for slot, argument in zip(slots, arguments, strict=True):
            derivative = derivative.subs(slot, argument)
        return derivative


def _derivative(e: Any, by: Iterable[Any]) -> Any:
    """Differentiate, but leave abs(u)^2 or re(u) alone, where SymPy would bring in divisions."""
    by = [step for step in by if not isinstance(step, tuple) or step[1]]
    return sympy.Derivative(e, *by, evaluate=not e.has(*_UNSMOOTH)) if by else e


def _decided(condition: Any) -> Any:
    """Evaluate the comparisons of two numbers, which Piecewise cannot take."""
    return condition.replace(lambda e: e.is_Relational, lambda e: e.func(*e.args))


def _wirtinger(e: Any, by: Any) -> Any:
    z = by.args[0] if isinstance(by, _UNSMOOTH) else by
    x, y = sympy.Dummy(real=True), sympy.Dummy(real=True)
    held = {d: sympy.Dummy() for d in e.atoms(sympy.Derivative) if application(d) and d != z}
    e = e.xreplace(held | {z: x + sympy.I * y})
    half = sympy.S.Half
    weights = {sympy.re: (1, 0), sympy.im: (0, 1), sympy.conjugate: (half, sympy.I * half)}
    a, b = weights.get(by.func, (half, -sympy.I * half))
    back = {dummy: d for d, dummy in held.items()} | {x: sympy.re(z), y: sympy.im(z)}
    return (a * e.diff(x) + b * e.diff(y)).xreplace(back)


@limits.room()
def to_sympy(node: Node, symbols: Symbols | None = None) -> Any:
    """Convert a tree to the objects that the model came from, or else to plain symbols."""
    symbols = symbols or Symbols(["t"], [], [])
    return _Exporter(symbols, {}, applied=bool(symbols.originals.objects)).convert(node)


class SympyModel(list[Any]):
    """The equations, with the model's other parts as attributes. `from_sympy` reads them all."""

    initial: dict[Any, Any]
    assume: list[Any]
    domain: list[Any]
    unsafe: list[Any]
    inputs: list[Any]
    jumps: list[tuple[Any, dict[Any, Any]]]
    arbitrary: list[Any]
    complex: list[Any]


@limits.room()
def export(model: Model, symbols: Symbols) -> SympyModel:
    exporter = _Exporter(symbols, model.definitions | model.named_values(), applied=True)
    convert, exported = exporter.convert, SympyModel()
    exported.initial, exported.assume = {}, list(map(convert, model.assumptions))
    for equation in model.equations:
        left, right = equation.left, convert(equation.right)
        if isinstance(left, Call) and symbols.is_point_value(left):
            key = exporter.value(left)
            if not application(key) or exported.initial.setdefault(key, right) != right:
                exported.assume.append(sympy.Eq(key, right, evaluate=False))
        elif any(map(symbols.is_point_value, tree.calls(left))):
            exported.assume.append(convert(equation))
        elif not (symbols.originals.objects and convert(left) == 0 == right):
            exported.append(convert(equation))
    for part in ("domain", "unsafe", "inputs", "complex"):
        setattr(exported, part, list(map(convert, getattr(model, part))))
    exported.arbitrary = [convert(tree.Call(*signature)).func for signature in model.arbitrary]
    exported.jumps = [
        (convert(jump.condition), {convert(name): convert(v) for name, v in jump.assignments})
        for jump in model.jumps
    ]
    return exported
