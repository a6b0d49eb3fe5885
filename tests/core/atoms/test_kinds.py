"""Only `liepost.atoms` knows the kinds of atoms. All other code asks the table for data."""

import ast

import pytest

from liepost.atoms.functions import KINDS
from support import ROOT

ATOMS = ROOT / "core" / "liepost" / "atoms"
PRIVATE = {"KINDS", "INDICATORS", "CIRCULAR", "EXPONENTIAL"}


def reads_a_kind(node):
    """Tokens have a `kind` too, so go by the owner's name and by what it is compared with."""
    if isinstance(node, ast.ImportFrom):
        return ".atoms" in (node.module or "") and any(a.name in PRIVATE for a in node.names)
    if isinstance(node, ast.Attribute):
        return node.attr == "KINDS" or (node.attr == "kind" and "atom" in ast.unparse(node.value))
    if isinstance(node, ast.Compare) and getattr(node.left, "attr", "") == "kind":
        return any(isinstance(n, ast.Constant) and n.value in KINDS for n in ast.walk(node))
    return False


def offences(source):
    return sorted({node.lineno for node in ast.walk(ast.parse(source)) if reads_a_kind(node)})


@pytest.mark.parametrize(
    ("source", "lines"),
    [
        ("self.atoms[name].kind", [1]),
        ("a.kind in ('step', 'floor')", [1]),
        ("from liepost.atoms.functions import KINDS", [1]),
        ("token.kind == 'name'", []),
    ],
)
def test_what_counts_as_reading_a_kind(source, lines):
    assert offences(source) == lines


def test_no_other_source_reads_the_kind_of_an_atom():
    paths = (p for top in ("core", "backends", "plugins") for p in (ROOT / top).rglob("*.py"))
    texts = {p: p.read_text("utf-8") for p in paths if ATOMS not in p.parents}
    suspects = {p: text for p, text in texts.items() if "kind" in text.lower()}
    assert not [
        f"{p.relative_to(ROOT)}:{n}" for p, text in suspects.items() for n in offences(text)
    ]
