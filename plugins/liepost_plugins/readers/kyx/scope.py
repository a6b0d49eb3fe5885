"""What the names of an entry mean: its own declarations first, then the standard library."""

from collections.abc import Callable
from typing import Any

from liepost.plugin import CONNECTIVES, InputError, Token, did_you_mean, fresh_name, tree
from liepost_plugins.readers.kyx.archive import Block
from liepost_plugins.readers.kyx.declarations import Declarations, Symbol
from liepost_plugins.readers.kyx.unspecified import Signs
from liepost_plugins.readers.traversal import names_in, substituted
from liepost_plugins.readers.trees import ONE, PI

_NUMBERS = {"pi": PI, "e": tree.call("exp", ONE)}
_FUNCTIONS = (
    "abs", "min", "max", "sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan",
    "arcsin", "arccos", "arctan",
)  # fmt: skip


class Scope(Declarations):
    """The meanings of an entry's names. Each definition is parsed once, when it is first used."""

    def __init__(
        self, blocks: list[Block], problem: list[Token], parse: Callable[..., Any]
    ) -> None:
        super().__init__(blocks, problem)
        self._parse = parse
        self.taken.update(CONNECTIVES)
        self._renamed = {word: self.fresh(word) for word in CONNECTIVES}
        self._bodies: dict[str, Any] = {}
        self.values: dict[str, tree.Expression] = {}
        self.depth = self.steps = 0

    def fresh(self, wanted: str) -> str:
        self.taken.add(name := fresh_name(wanted, self.taken))
        return name

    def renamed(self, written: tree.Name) -> tree.Name:
        return written._replace(text=self._renamed.get(written.text, written.text))

    def body(self, written: tree.Name) -> Any:
        """Return a definition's term, formula or program, with '#0', '#1'... as its parameters."""
        sort, _, _, parameters, tokens = self.symbols[written.text]
        if tokens is None:
            kind = {"Real": "function", "Bool": "predicate", "HP": "program"}.get(sort)
            what = f"the uninterpreted {kind}" if kind else "the implicit definition of"
            hint = "define it, or import it from kyx.math"
            raise InputError(f"{what} '{written.text}' is not supported", written.place, hint)
        if written.text not in self._bodies:
            self._bodies[written.text] = None
            self._bodies[written.text] = self._parse(tokens, self, sort, parameters)
        if self._bodies[written.text] is None:
            raise InputError(f"circular definition of '{written.text}'", written.place)
        return self._bodies[written.text]

    def apply(self, written: tree.Name, arguments: list[tree.Expression] | None) -> Any:
        """Return the meaning of a name with its arguments, which are None without brackets."""
        text, _, place = written
        if text not in self.symbols:
            if text in _NUMBERS and not arguments and self.imports(text):
                return _NUMBERS[text]
            if text in _FUNCTIONS and arguments:
                _check_count(written, arguments, 2 if text in ("min", "max") else 1)
                return tree.Call(tree.Name(text.replace("arc", "a"), 0, place), tuple(arguments))
            if arguments or not self.infers_variables:
                hint = did_you_mean(text, self.symbols)
                raise InputError(f"'{text}' is not declared", place, hint)
            self.symbols[text] = Symbol("Real", place, arguments is None)
        symbol = self.symbols[text]
        if symbol.sort == "HP" or (symbol.is_variable and arguments is not None):
            raise InputError(f"'{text}' is no function", place)
        _check_count(written, arguments or [], len(symbol.parameters))
        if symbol.sort == "Real" and not arguments and symbol.body is None:
            return self.renamed(written)
        body = self.body(written)
        if symbol.sort == "Real" and not arguments and self._is_value(body):
            self.values[(name := self.renamed(written)).text] = body
            return name
        return substituted(body, {f"#{i}": a for i, a in enumerate(arguments or ())}, place)

    def _is_value(self, body: tree.Expression) -> bool:
        """Tell whether a definition can be a named value: it is constant, and surely defined."""
        written = {new: word for word, new in self._renamed.items()}
        symbols = filter(None, (self.symbols.get(written.get(n, n)) for n in names_in(body)))
        return not (any(s.is_variable for s in symbols) or Signs(self.values).doubts(body))


def _check_count(name: tree.Name, arguments: list[tree.Expression], count: int) -> None:
    if len(arguments) != count:
        raise InputError(f"'{name.text}' takes {count} argument{'s' * (count != 1)}", name.place)
