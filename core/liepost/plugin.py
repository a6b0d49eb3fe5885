"""All that a reader, a writer or a backend needs to import.

A reader builds a `Model` from the nodes in `tree`, or from `parse_expression`, and reports faults
as an `InputError` with a `Place`. A writer prints a `Model`. Both are offered through `hookimpl`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from liepost import limits
from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
from liepost.errors import (
    BackendError,
    InputError,
    Place,
    UnsupportedError,
    did_you_mean,
    missing_extra,
    name_lines,
)
from liepost.framework.hooks import BackendSpec, Reader, Writer, hookimpl
from liepost.language.decoding import decode, split_lines
from liepost.runtime.files import read_bytes

if TYPE_CHECKING:
    from liepost.language import tree
    from liepost.language.parser import CONNECTIVES, parse_expression
    from liepost.language.printer import write, write_formula
    from liepost.language.statements import Event, Model, When
    from liepost.language.symbols import fresh_name
    from liepost.language.tokens import NAME, NUMBER, read_number
    from liepost.language.tree import Expression, Formula
else:
    # Every command loads the plugins, so the model language is imported on first use.
    _HOMES = "tree printer statements symbols tokens parser"

    def __getattr__(name: str) -> Any:
        if name == "tree":
            return import_module("liepost.language.tree")
        for home in _HOMES.split() if name in __all__ else ():
            if name in vars(module := import_module(f"liepost.language.{home}")):
                return getattr(module, name)
        raise AttributeError(f"module 'liepost.plugin' has no attribute '{name}'")


__all__ = [  # noqa: RUF022
    # What a plugin offers
    "hookimpl", "BackendSpec", "Reader", "Writer",
    # Models
    "Model", "When", "Event", "tree", "Expression", "Formula", "Polynomial", "Monomial", "Scalar",
    # Text in and out. NAME and NUMBER are patterns, and no name may be one of the CONNECTIVES.
    "read_bytes", "decode", "split_lines", "parse_expression", "read_number", "NAME", "NUMBER",
    "CONNECTIVES", "fresh_name", "write", "write_formula",
    # Errors
    "InputError", "Place", "did_you_mean", "name_lines", "limits", "BackendError",
    "UnsupportedError", "missing_extra",
]  # fmt: skip
