"""BioNetGen's .net files: the reaction network that a model's rules generate.

A block has one numbered entry a line. Species are known by number, and become S1, S2 and so on.
"""

import re
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import ClassVar, Literal

from liepost.plugin import (
    NAME,
    NUMBER,
    InputError,
    Model,
    Place,
    Polynomial,
    Scalar,
    Token,
    did_you_mean,
    fresh_name,
    limits,
    read_number,
    tree,
)
from liepost_plugins.readers.bionetgen_rates import OPERATIONS, simple_fraction, whole_rate
from liepost_plugins.readers.network import Network, Term, Terms
from liepost_plugins.readers.traversal import evaluator
from liepost_plugins.readers.trees import ONE, TWO, ZERO, plus, times

_BLOCKS = ("parameters", "species", "groups", "functions", "reactions")
# What the network was generated from. Its effect is already in the blocks above.
_RULE_BLOCKS = (
    "molecule types", "seed species", "observables", "reaction rules", "compartments",
    "energy patterns", "reactions_text",
)  # fmt: skip
_SPECIES = re.compile(r"\s*([0-9]{1,9})\s+(\S+)\s")
_FIXED = re.compile(r"(?:@\w+::?)?\$")
_MEMBER = re.compile(rf"(?:({NUMBER})\*)?([0-9]+)")
_RELATIONS = {"<": "<", "<=": "<=", ">": ">", ">=": ">=", "==": "=", "!=": "!=", "~=": "!="}
_FUNCTIONS = (
    "exp", "ln", "log10", "sqrt", "abs", "sign", "min", "max", "floor", "ceil", "sin", "cos",
    "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
)  # fmt: skip
_RATE_LAW = re.compile(rf"(?:(\S+)\*)?({NAME})(?=\s+[\w.])")
_FACTOR = re.compile(rf"({NUMBER})\*(?={NAME}(?:\(\))?(?:$|\s+[\w.]))")
_CONVERSION = "unit_conversion="
_HALF = tree.Number(Fraction(1, 2))
# The rate constant of mass action, or what gives the whole rate from the reagents.
_Rate = Term | tree.Expression | partial[tree.Expression]


def _compared(sides: list[tree.Expression], signs: list[Token]) -> tree.Expression:
    """Return 1 where the comparison holds, and 0 elsewhere. a < b < c is (a < b) < c."""
    limits.NESTING.check(len(signs), signs[0].place)
    node = sides[0]
    for side, (sign, _, place) in zip(sides[1:], signs, strict=True):
        node = tree.If(tree.Comparison(node, _RELATIONS[sign], side, place), ONE, ZERO, place)
    return node


def _joined(operator: Literal["and", "or"], parts: list[tree.Expression], _: object) -> tree.If:
    return tree.If(tree.Connective(operator, tuple(map(_condition, parts))), ONE, ZERO)


class _Reader(Network):
    operators: ClassVar = {
        "||": (1, partial(_joined, "or")),
        "&&": (2, partial(_joined, "and")),
        **dict.fromkeys(_RELATIONS, (3, _compared)),
        **Network.operators,
    }

    def __init__(self, text: str, source: str) -> None:
        super().__init__(text, source)
        self.entries = [line.partition("#")[0] for line in self.lines]
        self.blocks: dict[str, list[int]] = {block: [] for block in _BLOCKS}
        self._find_blocks()
        if not self.blocks["species"]:
            hint = "run BioNetGen's generate_network on the rules, and give its .net file"
            raise InputError("the network has no species", Place(self.source), hint)
        named = (*self.blocks["parameters"], *self.blocks["groups"], *self.blocks["functions"])
        self.own = {self._heading(line)[0] for line in named}
        self.by_number: dict[str, str] = {}
        self.local = {self._heading(i)[0] for i in self.blocks["functions"] if self._is_local(i)}

    def _find_blocks(self) -> None:
        opened, lines = None, list[int]()
        for i, entry in enumerate(map(str.lstrip, self.entries)):
            if opened and entry[:1].isdigit():
                lines.append(i)
                continue
            keyword, *words = entry.split() if entry.startswith(("begin", "end")) else [""]
            block = " ".join(words)
            if keyword == "begin" and not opened:
                if block not in (*_BLOCKS, *_RULE_BLOCKS, "model"):
                    cause = f"the block '{block[:40]}' is not supported"
                    raise InputError(cause, self._at(i), f"a network has: {', '.join(_BLOCKS)}")
                opened, lines = None if block == "model" else block, self.blocks.get(block, [])
            elif keyword in ("begin", "end"):
                if (keyword, block) != ("end", opened or "model"):
                    raise InputError(f"expected 'end {opened or 'model'}'", self._at(i))
                opened = None
            elif entry and opened:
                lines.append(i)
            elif entry and not re.match(r"(substanceUnits|setOption|version)\(", entry):
                raise InputError("expected 'begin' and the name of a block", self._at(i))
        if opened:
            raise InputError(f"the file ends before 'end {opened}'", Place(self.source))

    def _at(self, line: int, word: str = "") -> Place:
        entry = self.entries[line]
        return self.place(self.offsets[line] + max(entry.find(word or entry.strip()), 0))

    def _open(self, line: int, column: int = 0) -> None:
        """Read this line from this column, up to its comment."""
        self.seek(self.offsets[line] + column, self.offsets[line] + len(self.entries[line]))

    def _heading(self, line: int) -> tuple[str, Place]:
        """Read the name of an entry, after its optional number."""
        self._open(line)
        if self.next.kind == "number":
            self.take()
        place = self.next.place
        return self.name().text, place

    def _is_local(self, line: int) -> bool:
        """Tell whether a function has arguments. If not, move past its empty brackets."""
        self._heading(line)
        return not self.text[self.start - 1].isspace() and self.accept("(") and not self.accept(")")

    def _rest(self) -> tree.Expression:
        return self.whole(self.expression)

    def file(self) -> Model:
        for line in self.blocks["parameters"]:
            name, place = self._heading(line)
            self.accept("=")
            self.add_constant(name, self._rest(), place)
        self._species()
        for line in self.blocks["groups"]:
            name, place = self._heading(line)
            self.add_definition(name, self._group(line), place)
        for line in self.blocks["functions"]:
            name, place = self._heading(line)
            # BioNetGen has evaluated a local function for each reaction, under other names.
            if not self._is_local(line):
                self.accept("=")
                self.add_definition(name, self._rest(), place)
        self.estimate = evaluator(self.model.named_values(), float, OPERATIONS)
        self._reactions()
        return self.finish()

    def _species(self) -> None:
        stem = "S"
        while any(re.fullmatch(rf"{stem}[0-9]+", name) for name in self.own):
            stem += "S"
        if stem != "S":
            self.note(f"the species are named {stem}1, {stem}2 and so on")
        for line in self.blocks["species"]:
            place = self._at(line)
            if not (match := _SPECIES.match(self.entries[line])) or not int(match[1]):
                raise InputError("expected NUMBER SPECIES AMOUNT", place)
            number = str(int(match[1]))
            name = self.by_number[number] = stem + number
            self._open(line, match.end())
            add = self.add_constant if _FIXED.match(match[2]) else self.add_species
            add(name, self._rest(), place)

    def _named(self, numbers: str, line: int) -> list[str]:
        """Return the species of a list such as 1,7. The number 0 stands for nothing."""
        try:
            return [self.by_number[number] for number in numbers.split(",") if number != "0"]
        except KeyError as error:
            cause = f"there is no species number '{error.args[0][:40]}'"
            raise InputError(cause, self._at(line, numbers)) from None

    def _group(self, line: int) -> tree.Expression:
        members = self.entries[line][self.start - self.offsets[line] :].strip()
        weights: Terms = {}
        for member in map(str.strip, members.split(",") if members else ()):
            if not (match := _MEMBER.fullmatch(member)):
                raise InputError("expected a list such as 1,2*7", self._at(line, member))
            weight = read_number(match[1], self.next.place) if match[1] else 1
            for name in self._named(match[2], line):
                weights[name,] = weights.get((name,), 0) + weight
        return tree.Expanded(Polynomial.tidied(weights))

    def _reactions(self) -> None:
        constants: dict[tuple[str, str], _Rate] = {}
        lists: dict[str, list[str]] = {}
        for line in self.blocks["reactions"]:
            fields = self.entries[line].strip().split(None, 3)
            if len(fields) < 4 or not fields[0].isdecimal():
                raise InputError("expected NUMBER REAGENTS PRODUCTS RATE", self._at(line))
            _, left, right, rate = fields
            if (key := (rate, self.lines[line].partition(_CONVERSION)[2])) not in constants:
                constants[key] = self._rate_constant(*key, line)
            if left not in lists:
                lists[left] = self._named(left, line)
            if right not in lists:
                lists[right] = self._named(right, line)
            if callable(law := constants[key]):
                self.react(lists[left], lists[right], law(lists[left], self._at(line)))
            else:
                self.react_by_mass_action(lists[left], lists[right], law)

    def _rate_constant(self, rate: str, conversion: str, line: int) -> _Rate:
        weight: Scalar = 1
        scale = ""
        if factor := _FACTOR.match(rate):
            weight, scale = self._exact_factor(factor[1], conversion.strip(), line)
            rate = rate[factor.end() :]
        factors: list[tree.Expression] = [] if weight == 1 else [tree.Number(weight)]
        factors += [self.scales[scale]] if scale else []
        self._open(line, self.entries[line].rindex(rate))
        if law := _RATE_LAW.match(rate):
            if law[1]:
                factors.append(self.factor())
                self.expect("*")
            name, constants = self.name().text, []
            while self.next.kind != "end":
                constants.append(self.factor())
            return partial(whole_rate, name, factors, constants)
        if self.next.kind == "number" and self.next.text == rate:
            return Term(read_number(rate, self.next.place), [])
        if rate in self.own and not (rate in self.local or rate in self.model.definitions):
            return Term(weight, [rate], scale)
        return times(*factors, self._rest()) if factors else self._rest()

    def _exact_factor(self, digits: str, conversion: str, line: int) -> tuple[Scalar, str]:
        """Return the fraction and the unit conversion whose product was printed as these digits.

        If there are none, return the number as it stands, and no conversion.
        """
        printed = read_number(digits, self._at(line, digits))
        size = self.estimate(self._conversion(conversion, line)) if conversion else 1
        if (fraction := simple_fraction(printed, size)) is None:
            if conversion:
                cause = f"does not fit its {_CONVERSION}{conversion[:60]}"
                self.note(f"a factor that {cause} is kept, whatever the volumes are set to")
            return printed, ""
        if conversion:
            self.note("rounded factors are restored from each reaction's unit_conversion")
        elif fraction != printed:
            self.note(f"the rounded factor {digits} is read as {fraction}")
        return fraction, conversion

    def _conversion(self, text: str, line: int) -> tree.Expression | None:
        """Parse the formula of a unit conversion. A comment that is no formula gives None."""
        if text not in self.scales:
            start = self.offsets[line] + self.lines[line].rindex(text)
            with suppress(InputError):
                self.seek(start, self.offsets[line + 1] - 1)
                self.scales[text] = self._rest()
            self.depth = 0
        return self.scales.get(text)

    def reference(self, name: tree.Name) -> tree.Expression:
        text, _, place = name
        if text in self.local:
            raise InputError(f"the local function '{text}' has no value in a network", place)
        if self.accept("(") and not self.accept(")"):
            arguments = self.arguments()
            if text in self.own or (value := _built_in(name, arguments)) is None:
                raise InputError(f"the function '{text}' is not supported", place)
            return value
        if text in self.own:
            return name
        if text == "time":
            return tree.Name(fresh_name("time", self.own) if "t" in self.own else "t", 0, place)
        if text == "_pi":
            return tree.scaled(4, tree.call("atan", ONE, place))
        if text == "_e":
            return tree.call("exp", ONE, place)
        # The names of the species are made up, so the file cannot mean them.
        raise InputError(f"'{text[:60]}' is not declared", place, did_you_mean(text, self.own))

    def on_ambiguity(self, place: Place) -> None:
        hint = "add brackets: -(a^b) or (-a)^b, and a^(b^c) or (a^b)^c"
        raise InputError("this power can be read in two ways", place, hint)


def _built_in(name: tree.Name, arguments: tuple[tree.Expression, ...]) -> tree.Expression | None:
    """Return the value of a built-in function, as BioNetGen's simulator run_network defines it."""
    text, _, place = name
    match text, arguments:
        case "if", (test, then, otherwise):
            return tree.If(_condition(test, ">", _HALF), then, otherwise, place)
        case "log2", (x,):
            return tree.quotient(tree.call("ln", x, place), tree.call("ln", TWO, place), place)
        case "rint", (x,):
            return tree.call("floor", plus(x, _HALF), place)
        case ("sum", _) | ("min" | "max", (_,)):
            return tree.Sum(arguments)
        case "avg", _:
            return tree.quotient(tree.Sum(arguments), tree.Number(len(arguments)), place)
    return tree.Call(name, arguments) if text in _FUNCTIONS else None


def _condition(
    node: tree.Expression, relation: str = "!=", bound: tree.Expression = ZERO
) -> tree.Formula:
    """Return the condition under which a number counts as true."""
    if isinstance(node, tree.If) and node.then is ONE and node.otherwise is ZERO:
        return node.condition
    return tree.Comparison(node, relation, bound)


def read(text: str, source: str, entry: str | None) -> Model:
    return _Reader(text, source).file()
