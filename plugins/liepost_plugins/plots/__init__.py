"""Pictures of results, with Matplotlib and SciPy."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from liepost.framework.hooks import hookimpl


@hookimpl
def liepost_plots() -> list[tuple[str, Callable[[], Any]]]:
    return [
        ("linearize", lambda: import_module(f"{__name__}.approximation").draw),
        ("safety", lambda: import_module(f"{__name__}.phase_portrait").draw),
    ]
