"""Finds the questions that the plugins offer, and imports their parts on demand."""

from importlib import import_module
from pathlib import Path
from typing import Any

from liepost.errors import BackendError
from liepost.framework.hooks import Option, Question
from liepost.framework.names import may_name_question
from liepost.framework.options import COMMON
from liepost.framework.plugins import BUILT_IN, plugins


def _check(question: Question, others: dict[str, Question]) -> None:
    """Raise an error for a declaration that would hide a name or break the command line."""
    if question.name in others or not may_name_question(question.name):
        raise ValueError(f"the name '{question.name}' of its question is taken, or no identifier")
    if not (isinstance(question.summary, str) and isinstance(question.example, str)):
        raise TypeError(f"the summary and the example of '{question.name}' must be text")
    taken = {"help", "model", "system", "progress", *(option.name for option in COMMON)}
    for option in question.options:
        if not isinstance(option, Option):
            raise TypeError(f"{option!r} is no Option")
        name, kind = option.name, option.kind
        if name in taken or not (name.isidentifier() and name.islower()):
            raise ValueError(f"the option '{name}' needs a name in lower case that is not taken")
        if not isinstance(kind, tuple) and kind not in (str, bool, int, float, Path):
            raise TypeError(f"the option '{name}' has the unknown kind {kind!r}")
        if kind is bool and option.positional:
            raise TypeError(f"the flag '{name}' cannot be positional")
        taken.add(name)


def questions() -> dict[str, Question]:
    """Return the questions by name, built-in ones first. A faulty one is recorded and left out."""
    offers = plugins().offers("liepost_questions", Question)
    found = {question.name: question for plugin, question in offers if plugin == BUILT_IN}
    for plugin, question in offers:
        try:
            if plugin != BUILT_IN:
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
