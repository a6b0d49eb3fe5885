"""The public names, each imported on first use so that the command line starts quickly.

The imports that type checkers read are also the table of these names, as in SPEC 1 of
Scientific Python.
"""

import ast
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any


@cache
def homes(file: str = "public.py") -> dict[str, str]:
    """Return the module of each name that this file of `liepost` imports."""
    nodes = ast.walk(ast.parse((Path(__file__).parents[1] / file).read_bytes()))
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
    return {alias.name: str(node.module) for node in imports for alias in node.names}


def value_of(name: str, file: str = "public.py") -> Any:
    """Carry out the file's import of one name."""
    return getattr(__import__(homes(file)[name], fromlist=[name]), name)


def may_name_question(name: str) -> bool:
    """Tell whether `liepost.NAME` is a public name that no module and no function has yet."""
    is_public = name.isidentifier() and not name.startswith("_")
    return is_public and name not in homes() and find_spec(f"liepost.{name}") is None
