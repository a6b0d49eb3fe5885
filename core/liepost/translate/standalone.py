"""A formula without its model, as a stored result has it."""

from liepost import limits
from liepost.algebra.polynomial import Polynomial
from liepost.atoms import built_ins
from liepost.atoms.table import Atoms
from liepost.language import tree
from liepost.language.printer import write
from liepost.language.symbols import Symbols
from liepost.translate.translation import Translator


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
