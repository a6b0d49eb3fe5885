"""Finds the questions that the plugins offer, and imports their parts on demand."""

from importlib import import_module
from pathlib import Path
from typing import Any

from liepost.errors import BackendError
from liepost.framework.hooks import Option, Question
from liepost.framework.names import may_name_question
from liepost.framework.options import COMMON
from liepost.framework.plugins import BUILT_IN, plugins

_TAKEN_OPTIONS = {"help", "model", "system", "progress", *(option.name for option in COMMON)}


def _check_option(option: Option, taken: set[str]) -> None:
    if not isinstance(option, Option):
        raise TypeError(f"{option!r} is no Option")
    name, kind = option.name, option.kind
    if name in taken or not (name.isidentifier() and name.islower()):
        raise ValueError(f"the option '{name}' needs a name in lower case that is not taken")
    if not isinstance(kind, tuple) and kind not in (str, bool, int, float, Path):
        raise TypeError(f"the option '{name}' has the unknown kind {kind!r}")


def _check(question: Question, others: dict[str, Question]) -> None:
    """Raise an error for a declaration that would hide a name or break the command line."""
    if question.name in others or not may_name_question(question.name):
        raise ValueError(f"the name '{question.name}' of its question is taken, or no identifier")
    if not (isinstance(question.summary, str) and isinstance(question.example, str)):
        raise TypeError(f"the summary and the example of '{question.name}' must be text")
    taken = set(_TAKEN_OPTIONS)
    for option in question.options:
        _check_option(option, taken)
        taken.add(option.name)


def questions() -> dict[str, Question]:
    """Return the questions by name, built-in ones first. A faulty one is recorded and left out."""
    found: dict[str, Question] = {}
    offers = plugins().offers("liepost_questions", Question)
    for plugin, question in sorted(offers, key=lambda offer: offer[0] != BUILT_IN):
        try:
            _check(question, found)
            found[question.name] = question
        except Exception as error:
            plugins().fail(plugin, error)
    return found


def imported(question: Question, part: Any) -> Any:
    """Return a question's function or result class, which may be given as "module:name"."""
    if not isinstance(part, str):
        return part
    module, _, name = part.partition(":")
    try:
        return getattr(import_module(module), name)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise BackendError(f"the question '{question.name}' is broken: {cause}") from error
