"""KeYmaera X archives. Tactics and @invariant hints are dropped unread."""

from liepost.plugin import Model
from liepost_plugins.readers.kyx.archive import Archive
from liepost_plugins.readers.kyx.parser import parse
from liepost_plugins.readers.kyx.problem import Problem
from liepost_plugins.readers.kyx.scope import Scope


def entry_names(text: str, source: str) -> list[str]:
    return [entry.name for entry in Archive(text, source).entries]


def read(text: str, source: str, entry: str | None) -> Model:
    blocks, problem = Archive(text, source).blocks(entry)
    scope = Scope(blocks, problem, parse)
    return Problem(scope, source).model(parse(problem, scope, "Bool"))
