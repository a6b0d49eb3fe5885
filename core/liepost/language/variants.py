"""Other ways to type a name: in another font or code point, or with Newton's dots."""

from collections.abc import Collection, Sequence
from functools import cached_property
from unicodedata import normalize

from liepost.atoms import built_ins
from liepost.language import tree
from liepost.language.symbols import spelled_derivative
from liepost.language.tree import Expression, Name

_DOTS = {"\u0307": 1, "\u0308": 2, "\u20db": 3}
# Cyrillic and Greek letters that print as Latin ones. Unicode's normal forms keep them apart.
_LATIN = str.maketrans("аеорсухАВЕКМНОРСТХοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "aeopcyxABEKMHOPCTXoABEZHIKMNOPTYX")


def folded(word: str) -> str:
    """Return the spelling that all look-alikes of a word share."""
    return word if word.isascii() else normalize("NFKC", word).translate(_LATIN)


def undotted(word: str) -> tuple[str, int]:
    """Return the word without the dots on its first letter, and their number."""
    letters = normalize("NFD", word)
    dots = _DOTS.get(letters[1:2], 0)
    return normalize("NFC", letters[0] + letters[2:]) if dots else word, dots


def may_vary(text: str) -> bool:
    """Tell whether a text has a dot or a look-alike of another letter."""
    return not text.isascii() and (
        folded(text) != text or any(dot in normalize("NFD", text) for dot in _DOTS)
    )


class Variants:
    """A reading of each word that is none of a model's `own` names as the name it stands for."""

    def __init__(self, own: Collection[str], independent: Sequence[str] = ()) -> None:
        self.own, self.independent = own, independent

    @cached_property
    def _by_look(self) -> dict[str, str | None]:
        """Map a folded spelling to its name, or to None if several names share it."""
        found: dict[str, str | None] = {}
        for name in {*self.own, *self.independent}:
            found[folded(name)] = None if folded(name) in found else name
        return {name: name for name in (*built_ins.NAMES, "pi", "π", "i", "t")} | found

    def word(self, text: str) -> str:
        """Return the one known name that looks like the text, or else the text."""
        if text in self.own or text in self.independent:
            return text
        if known := self._by_look.get(folded(text)):
            return known
        if found := spelled_derivative(folded(text), list(map(folded, self.independent))):
            head, _, subscript = text.rpartition("_")
            if not spelled_derivative(text, self.independent):
                subscript = "".join(map(str.__mul__, self.independent, found.orders))
            return f"{self.word(head)}_{subscript}"
        return text

    def name(self, name: Name) -> Name:
        """Return the name as the model spells it, with its dots as a derivative by the time."""
        text = self.word(name.text)
        base, dots = (text, 0) if text in self.own else undotted(text)
        if dots and "t" in self.independent[1:]:
            joint = "" if spelled_derivative(base, self.independent) else "_"
            return name._replace(text=self.word(base) + joint + "t" * dots)
        return Name(self.word(base), name.primes + dots, name.place)

    def within(self, root: tree.Tree) -> tree.Tree:
        """Return the tree with each name as the model spells it."""

        def replacement(node: Expression) -> Expression | None:
            match node:
                case Name():
                    return self.name(node)
                case tree.Call(function, arguments):
                    return tree.Call(self.name(function), tuple(map(self.within, arguments)))
                case tree.Expanded(p) if any(self.word(v) != v for v in p.variables):
                    return self.within(node.written_out())
            return None

        return tree.rewritten(root, replacement)
