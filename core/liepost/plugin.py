"""All that a question, a reader, a writer or a backend needs to import.

A `Question` names a function, which passes its work to `ask`. A reader builds a `Model` from the
nodes in `tree`, or from `parse_expression`, and reports faults as an `InputError` with a `Place`.
A writer prints a `Model`. All are offered through `hookimpl`.
"""

from typing import TYPE_CHECKING, Any

from liepost import limits
from liepost.errors import (
    BackendError,
    InputError,
    Place,
    UnsupportedError,
    did_you_mean,
    missing_extra,
    name_lines,
    option,
)
from liepost.framework.hooks import BackendSpec, Option, Question, Reader, Writer, hookimpl
from liepost.framework.names import value_of

if TYPE_CHECKING:
    from liepost.algebra.polynomial import Monomial, Polynomial, Scalar
    from liepost.dynamics.features import Feature
    from liepost.framework.asking import Task, ask
    from liepost.framework.results.base import section
    from liepost.language import tree
    from liepost.language.decoding import decode, split_lines
    from liepost.language.infix import InfixParser
    from liepost.language.parser import CONNECTIVES, parse_expression
    from liepost.language.printer import write, write_formula
    from liepost.language.statements import Event, Model, When
    from liepost.language.symbols import fresh_name
    from liepost.language.tokens import NAME, NUMBER, Token, read_number
    from liepost.language.tree import Expression, Formula
    from liepost.runtime.files import read_bytes
else:

    def __getattr__(name: str) -> Any:
        """Import the names above on first use, since every command loads the plugins."""
        if name in __all__:
            return value_of(name, "plugin.py")
        raise AttributeError(f"module 'liepost.plugin' has no attribute '{name}'")


__all__ = [  # noqa: RUF022
    # What a plugin offers
    "hookimpl", "BackendSpec", "Reader", "Writer", "Question", "Option",
    # Answering a question
    "ask", "Task", "Feature", "section",
    # Models
    "Model", "When", "Event", "tree", "Expression", "Formula", "Polynomial", "Monomial", "Scalar",
    # Text in and out. NAME and NUMBER are patterns, and no name may be one of the CONNECTIVES.
    "read_bytes", "decode", "split_lines", "parse_expression", "read_number", "NAME", "NUMBER",
    "CONNECTIVES", "fresh_name", "write", "write_formula", "InfixParser", "Token",
    # Errors
    "InputError", "Place", "did_you_mean", "name_lines", "limits", "BackendError",
    "UnsupportedError", "missing_extra", "option",
]  # fmt: skip
