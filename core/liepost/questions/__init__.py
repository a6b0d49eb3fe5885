"""The plugin of the built-in questions. Each folder's `__init__.py` may declare a `QUESTION`."""

from functools import cache
from importlib import import_module
from pathlib import Path

from liepost.framework.hooks import Question, hookimpl


@cache
def built_in() -> dict[str, Question]:
    """Return the questions that the folders declare, by name. No algorithm is imported."""
    root = Path(__file__).parent
    paths = [*root.glob("*/__init__.py"), *root.glob("*/*/__init__.py")]
    folders = (
        import_module(".".join([__name__, *p.parent.relative_to(root).parts])) for p in paths
    )
    found = (folder.QUESTION for folder in folders if hasattr(folder, "QUESTION"))
    return {question.name: question for question in sorted(found, key=lambda q: q.name)}


@hookimpl
def liepost_questions() -> list[Question]:
    return list(built_in().values())
