"""ERODE's .ode files, with reactions or with equations, by a grammar that ignores line ends."""

import re

from liepost.plugin import NUMBER, InputError, Model, Place, did_you_mean, limits, read_number, tree
from liepost_plugins.readers.network import STRING, Network, Term
from liepost_plugins.readers.trees import ZERO

_COMMENT = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_ID = r"[A-Za-z_]\w*+"
_COMPLEX = rf"{_ID}(?:\s*\+\s*{_ID})*+"
# The commonest reaction: no multiplicities, and a rate that no operator or bracket continues.
_PLAIN_REACTION = re.compile(
    rf"\s*({_COMPLEX})\s*->\s*({_COMPLEX})\s*,\s*(?!arbitrary\b|Hill\b)"
    rf"((?>({NUMBER})(?:\s*\*\s*({_ID}))?|({_ID})))(?:\s*\[[\w\s]*\])?+(?=\s+\w)"
)
_PLAIN_SPECIES = re.compile(rf"\s*(?!end\b|begin\b)({_ID})(?:\s*=\s*((?>{NUMBER})))?(?=\s+[^\W\d])")
_ORIGINAL_NAME = re.compile(rf"\(\s*(?:{STRING})\s*\)")
# It may be any word, as exported models are named after files.
_MODEL_NAME = re.compile(rf"(?:{STRING}|[^\s\[])+")
_FUNCTIONS = (
    "min", "max", "abs", "sqrt", "exp", "log", "ln", "sin", "cos", "tan", "atan", "sinh", "cosh",
    "tanh",
)  # fmt: skip
_SECTIONS = ("symbolic parameters", "parameters", "init", "partition", "reactions", "ODE", "views")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def _blanked(match: re.Match[str]) -> str:
    return match[0] if match[0][0] == '"' else re.sub(r"[^\n]", " ", match[0])


class _Reader(Network):
    ending = "the end of the file"

    def __init__(self, text: str, source: str) -> None:
        super().__init__(text, source)
        if "//" in text or "/*" in text:
            self.code = _COMMENT.sub(_blanked, self.text)
        self.seek(0)
        self.used: dict[str, Place | None] = {}
        self.reacting: dict[str, int] = {}
        # One string for each species makes its monomials quick to hash and to compare.
        self.listed: dict[str, str] = {}
        self.differentiated: dict[str, Place | None] = {}
        self.views: dict[str, tuple[tree.Expression, Place]] = {}

    def file(self) -> Model:
        if self.accept("precision"):
            self.expect("=")
            self.expression()
        if self.next.text == "unique":
            raise InputError("the setting 'unique reagents' is not supported", self.next.place)
        if not (self.accept("begin") and self.accept("model")):
            raise self.unexpected("'begin model'", "a file starts with 'begin model NAME'")
        if self.next.text != "begin":
            self._skip(_MODEL_NAME)
            self._skip_label()
        while self._goes_on("model"):
            if self.accept("begin"):
                self._section()
            else:
                self._command()
        if self.next.kind != "end":
            raise self.unexpected(self.ending, "a file holds one model")
        self._add_unlisted()
        return self._checked()

    def _skip(self, pattern: re.Pattern[str]) -> None:
        if match := pattern.match(self.code, self.start):
            self.seek(match.end())

    def _skip_label(self) -> None:
        if self.next.text == "[":
            self._skip_brackets()

    def _goes_on(self, section: str) -> bool:
        """Tell whether the section has more entries. If not, take its end."""
        if self.next.kind == "end":
            raise InputError(f"the file ends before 'end {section}'", self.next.place)
        if not self.accept("end"):
            return True
        if not all(map(self.accept, section.split())):
            raise self.unexpected(f"'end {section}'")
        return False

    def _section(self) -> None:
        _, section, place = self.take()
        if section == "symbolic" and self.accept("parameters"):
            section += " parameters"
        if section not in _SECTIONS:
            hint = f"one model with: {', '.join(_SECTIONS)}"
            raise InputError(f"the section '{section[:40]}' is not supported", place, hint)
        while self._goes_on(section):
            if self.next.text == "begin":
                raise self.unexpected(f"'end {section}'")
            self._entries(section)

    def _entries(self, section: str) -> None:
        """Read the next entry of a section, or a run of plain ones."""
        if section == "reactions":
            if not self._plain_reactions():
                self._reaction()
        elif section == "ODE":
            self._equation()
        elif section == "partition" and self.next.text == "{":
            self._skip_brackets()
        elif section == "partition":
            self.expect(",")
        elif not (section == "init" and self._plain_species()):
            self._declaration(section)

    def _command(self) -> None:
        if self.accept("newline"):
            return
        if self.accept("this"):
            self.expect("=")
        command, _, place = self.name()
        if command.startswith("import") or command == "load":
            raise InputError(f"'{command}' is refused: a model cannot import another file", place)
        if self.next.text != "(":
            raise InputError("expected a section, or a command of ERODE", place)
        if command in ("setParam", "setIC"):
            self.note(f"'{command}' is not applied: the model has its declared values")
        self._skip_brackets()

    def _skip_brackets(self) -> None:
        closers = [_CLOSERS[self.take().text]]
        while closers:
            if self.next.text in _CLOSERS:
                closers.append(_CLOSERS[self.take().text])
            elif self.next.kind == "end" or self.next.text in ("begin", "end", *_CLOSERS.values()):
                self.expect(closers.pop())
            else:
                self.take()

    def _declaration(self, section: str) -> None:
        place, name = self.next.place, self.name().text
        if section == "symbolic parameters":
            self.add_constant(name, None, place)
        elif section == "init":
            value = self.expression() if self.accept("=") else ZERO
            self.add_species(self.listed.setdefault(name, name), value, place)
            self._skip(_ORIGINAL_NAME)
        else:
            self.expect("=")
            if section == "parameters":
                self.add_constant(name, self.expression(), place)
            elif name in self.views:
                raise InputError(f"the view '{name}' is declared twice", place)
            else:
                self.views[name] = self.expression(), place

    def _plain_species(self) -> bool:
        """Take the species that come next and start at a plain number, if there are any."""
        position = start = self.start
        while match := _PLAIN_SPECIES.match(self.code, position):
            place, position = self.place(match.start(1)), match.end()
            value = tree.Number(read_number(match[2], place) if match[2] else 0)
            self.add_species(self.listed.setdefault(name := match[1], name), value, place)
        self.seek(position)
        return position > start

    def _equation(self) -> None:
        if not (self.accept("d") and self.accept("(")):
            raise self.unexpected("d(NAME) = RATE")
        name, _, place = self.name()
        self.expect(")")
        self.expect("=")
        if name in self.differentiated:
            raise InputError(f"a second equation for {name}", place)
        self.differentiated[name] = place
        self.rates[name].append(self.expression())

    def _plain_reactions(self) -> bool:
        """Take the plain reactions that come next, and say whether there were any."""
        position = self.start
        constants: dict[str, Term] = {}
        listed = self.listed.__getitem__
        while match := _PLAIN_REACTION.match(self.code, position):
            left, right, rate, number, scaled, alone = match.groups()
            if rate not in constants:
                place, name = self.place(match.start(3)), scaled or alone
                constants[rate] = Term(read_number(number or "1", place), [name] if name else [])
                if name:
                    self.used.setdefault(name, place)
            reagents, products = left.replace("+", " ").split(), right.replace("+", " ").split()
            try:
                reagents, products = [*map(listed, reagents)], [*map(listed, products)]
            except KeyError:
                for name in reagents + products:
                    self.reacting.setdefault(name, match.start(1))
            self.react_by_mass_action(reagents, products, constants[rate])
            position = match.end()
        self.seek(position)
        return bool(constants)

    def _reaction(self) -> None:
        place, reagents = self.next.place, self._complex()
        arrow = self.take().text
        products = self._complex() if arrow in ("->", "<->") else None
        if products is None or not self.accept(","):
            raise InputError("expected REAGENTS -> PRODUCTS , RATE", place)
        self._rate(reagents, products)
        if arrow == "<->":
            self.expect(",")
            self._rate(products, reagents)
        self._skip_label()

    def _complex(self) -> list[str]:
        members: list[str] = []
        while self.accept("+") if members else self.next.kind in ("name", "number"):
            count, place = 1, self.next.place
            if self.next.kind == "number":
                digits = self.next.text
                if not (digits.isdecimal() and len(digits) < 10 and int(digits)):
                    raise self.unexpected("a species, or how many of it")
                count = int(self.take().text)
                self.accept("*")
            limits.EXPONENT.check(len(members) + count, place)
            self.reacting.setdefault(self.next.text, self.start)
            members += [self.name().text] * count
        return members

    def _rate(self, reagents: list[str], products: list[str]) -> None:
        if self.next.text == "Hill":
            hint = "write the whole rate after 'arbitrary'"
            raise InputError("a 'Hill' rate is not supported", self.next.place, hint)
        if self.accept("arbitrary"):
            self.react(reagents, products, self.expression())
        else:
            self.react_by_mass_action(reagents, products, self.expression())

    def reference(self, name: tree.Name) -> tree.Expression:
        if name.text in ("begin", "end"):
            raise InputError(f"expected a number or a name, found '{name.text}'", name.place)
        if self.next.text != "(" or _ORIGINAL_NAME.match(self.code, self.start):
            self.used.setdefault(name.text, name.place)
            return name
        if name.text not in _FUNCTIONS:
            raise InputError(f"the function '{name.text}' is not supported", name.place)
        self.take()
        return tree.Call(name, self.arguments())

    def on_ambiguity(self, place: Place) -> None:
        reading = "-a^b is read as -(a^b), and a^b^c as a^(b^c)"
        self.note(f"{reading}; ERODE itself reads (-a)^b and (a^b)^c, so add brackets")

    def _add_unlisted(self) -> None:
        unlisted = [name for name in self.reacting if name not in self.species]
        for name in unlisted:
            if name in self.declared:
                raise InputError(f"'{name}' is no species", self.place(self.reacting[name]))
            self.add_species(name, ZERO, self.place(self.reacting[name]))
        if unlisted:
            names = ", ".join(unlisted[:8]) + (", ..." if len(unlisted) > 8 else "")
            self.note(f"species that 'init' does not list start at 0: {names}")

    def _checked(self) -> Model:
        for name, where in self.differentiated.items():
            if name not in self.species:
                cause = f"the species '{name[:60]}' is not declared in 'init'"
                raise InputError(cause, where, did_you_mean(name, self.species))
        for name, (value, place) in self.views.items():
            if name not in self.declared:
                self.add_definition(name, value, place)
            elif tree.bare_name(value) != name:
                self.note(f"the view '{name}' is left out: the name is already in use")
        # Left to the model language, an undeclared `t`, `pi` or `x_t` would get a meaning.
        for name, where in self.used.items():
            if name not in self.declared:
                hint = did_you_mean(name, self.declared)
                raise InputError(f"'{name[:60]}' is not declared", where, hint)
        return self.finish()


def read(text: str, source: str, entry: str | None) -> Model:
    return _Reader(text, source).file()
