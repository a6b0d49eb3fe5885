"""The names of a model, and the names of the derivatives of its functions."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from liepost import limits
from liepost.atoms import built_ins
from liepost.errors import Place
from liepost.language.tree import Call, Name, Node, bare_name, walk

Orders = tuple[int, ...]


class Derivative(NamedTuple):
    """A function, and how often it is differentiated in each independent variable."""

    function: str
    orders: Orders

    def shifted(self, direction: int, by: int = 1) -> "Derivative":
        return Derivative(self.function, shifted(self.orders, direction, by))


class Originals(NamedTuple):
    """The SymPy object of each name, and the bases that its roots require to be at least 0."""

    objects: dict[str, Any]
    nonnegative: set[Any]


def shifted(orders: Orders, direction: int, by: int = 1) -> Orders:
    return (*orders[:direction], orders[direction] + by, *orders[direction + 1 :])


def orders_of_total(total: int, count: int) -> list[Orders]:
    """Return the multi-indices with this sum, descending lexicographically."""
    if count == 1:
        return [(total,)]
    return [
        (k, *rest) for k in range(total, -1, -1) for rest in orders_of_total(total - k, count - 1)
    ]


def fresh_name(wanted: str, taken: Container[str]) -> str:
    """Return the wanted name, with as many underscores after it as make it new."""
    while wanted in taken:
        wanted += "_"
    return wanted


def spelled_orders(
    subscript: str, variables: Sequence[str], place: Place | None = None
) -> Orders | None:
    """Count how often a subscript such as 'txx' names each variable. Any other gives None."""
    reached: dict[int, Orders] = {0: (0,) * len(variables)}
    for start in range(len(subscript)):
        for i, name in enumerate(variables if start in reached else ()):
            if subscript.startswith(name, start):
                reached.setdefault(start + len(name), shifted(reached[start], i))
    if orders := reached.get(len(subscript)):
        limits.DERIVATIVE_ORDER.check(sum(orders), place)
    return orders


def repeated(variables: Sequence[str], orders: Orders) -> list[str]:
    """List each variable as often as its order says."""
    return [x for x, k in zip(variables, orders, strict=True) for _ in range(k)]


def spelled_derivative(
    text: str, independent: Sequence[str], place: Place | None = None
) -> Derivative | None:
    """Read 'f_tx' as a derivative of f, if its suffix spells independent variables."""
    if "_" not in text:
        return None
    for cut in reversed([i for i, c in enumerate(text[:-1]) if c == "_" and i]):
        if orders := spelled_orders(text[cut + 1 :], independent, place):
            return Derivative(text[:cut], orders)
    return None


class Symbols:
    """A model's names. Each derivative is a polynomial variable, spelled as in the language."""

    def __init__(
        self,
        independent: Iterable[str],
        functions: Iterable[str],
        constants: Iterable[str],
        inputs: Iterable[str] = (),
        arbitrary: Mapping[str, tuple[str, ...]] | None = None,
    ) -> None:
        self.independent, self.functions = tuple(independent), tuple(functions)
        self.constants, self.inputs = tuple(constants), tuple(inputs)
        self.arbitrary = dict(arbitrary or {})
        self.complex: dict[str, tuple[str, str]] = {}
        self.originals = Originals({}, set())
        # What can have a value at a point. Definitions and complex functions are added.
        self.varying = {*self.functions, *self.inputs}
        everything = (*self.functions, *self.independent, *self.constants, *self.inputs)
        self.position = {name: i for i, name in enumerate(everything)}
        self.reserved = {*everything, *self.arbitrary}
        self.no_orders: Orders = (0,) * len(self.independent)
        self.derivatives = {name: Derivative(name, self.no_orders) for name in self.functions}
        self._names = {derivative: name for name, derivative in self.derivatives.items()}

    @property
    def directions(self) -> range:
        return range(len(self.independent))

    def is_function(self, name: str) -> bool:
        return self.position.get(name, len(self.functions)) < len(self.functions)

    def name(self, derivative: Derivative) -> str:
        if (name := self._names.get(derivative)) is None:
            name = self._names[derivative] = self._spell(derivative)
            self.derivatives[name] = derivative
        return name

    def _spell(self, derivative: Derivative) -> str:
        function, orders = derivative
        if len(orders) == 1:
            return function + "'" * orders[0]
        letters = repeated(self.independent, orders)
        name = f"{function}_{''.join(letters)}"
        is_free = name not in self.reserved and sum(orders) <= limits.DERIVATIVE_ORDER.most
        if is_free and spelled_derivative(name, self.independent) == derivative:
            return name
        return f"diff({function}, {', '.join(letters)})"

    def split(self, name: Name) -> Derivative:
        """Return what the primes and the subscript of a name differentiate, and how often.

        An arbitrary function is differentiated by its arguments, and all else by the independent
        variables.
        """
        text, primes, place = name
        found = None
        if text not in self.reserved:
            found = spelled_derivative(text, self.independent, place)
            if found and (found.function in self.arbitrary or found.function not in self.reserved):
                found = None
            for function, parameters in self.arbitrary.items():
                if not found and text.startswith(f"{function}_"):
                    orders = spelled_orders(text[len(function) + 1 :], parameters, place)
                    found = Derivative(function, orders) if orders else None
        found = found or Derivative(text, (0,) * len(self.arbitrary.get(text, self.independent)))
        return found.shifted(0, primes) if primes else found

    @staticmethod
    def differentiated(function: str, orders: Orders, variables: Sequence[str]) -> Name:
        """Name a derivative: with primes for one variable, and with a subscript for several."""
        if len(orders) == 1 or not any(orders):
            return Name(function, orders[0])
        return Name(f"{function}_{''.join(repeated(variables, orders))}")

    def is_everywhere(self, call: Call) -> bool:
        """Tell whether the arguments are the independent variables, as in u(t, x)."""
        return tuple(map(bare_name, call.arguments)) == self.independent

    def is_point_value(self, call: Call) -> bool:
        """Tell whether a function is taken at a point or on a slice, as in u_x(0, x)."""
        return self.split(call.function).function in self.varying and not self.is_everywhere(call)

    def order_of(self, name: str) -> int:
        derivative = self.derivatives.get(name)
        return sum(derivative.orders) if derivative else 0

    def at_slice(self, name: str, zeroed: Container[int]) -> str:
        """Write a function with some of its arguments set to 0, as in 'u_x(0, x)'."""
        arguments = ("0" if i in zeroed else x for i, x in enumerate(self.independent))
        return f"{name}({', '.join(arguments)})"

    def complex_part(self, function: str) -> tuple[str, str] | None:
        """Return 're' or 'im', and the complex function, if this real one is a part of one."""
        for whole, parts in self.complex.items():
            if function in parts:
                return ("re", "im")[parts.index(function)], whole
        return None


def uses(root: Node, symbols: Symbols) -> Iterator[Name | Call]:
    """Yield each mention of something that varies: by its name, or as a call at some point."""
    for node in walk(root):
        if isinstance(node, Call) and node.function.text not in built_ins.RESERVED:
            if symbols.split(node.function).function in symbols.varying:
                yield node.function if symbols.is_everywhere(node) else node
        elif isinstance(node, Name) and symbols.split(node).function in symbols.varying:
            yield node


def plain_name(symbols: Symbols, name: str) -> str:
    """Name a derivative without primes or brackets: x' is dx, and x'' is d2x."""
    if name.isidentifier() or name not in symbols.derivatives:
        return name
    function, orders = symbols.derivatives[name]
    if part := symbols.complex_part(function):
        function = "_".join(part)
    if not any(orders):
        return function
    return f"d{'' if orders == (1,) else '_'.join(map(str, orders))}{function}"


def initial_name(symbols: Symbols, name: str, taken: Container[str]) -> str:
    return fresh_name(f"{plain_name(symbols, name)}_0", taken)
