"""Pictures of results, with Matplotlib and SciPy."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from io import BytesIO
from typing import Any

from liepost.framework.hooks import hookimpl


def _load(module: str) -> Callable[[Any, Any, str], bytes]:
    draw = import_module(f"{__name__}.{module}").draw

    def rendered(system: Any, result: Any, image_format: str) -> bytes:
        draw(system, result).savefig(image := BytesIO(), format=image_format, dpi=110)
        return image.getvalue()

    return rendered


@hookimpl
def liepost_plots() -> list[tuple[str, Callable[[], Any]]]:
    modules = {"linearize": "approximation", "safety": "phase_portrait"}
    return [(command, partial(_load, module)) for command, module in modules.items()]
